//! The protocol tests, which spell out their requests and responses.

use lodeway_formats::Format;
use lodeway_query::DefaultGraph;
use lodeway_store::Origin;

use super::manifest::{Node, file};
use super::results::require_same;
use crate::graphs::{canonical, quads};
use crate::test_site::{Answer, TOKEN, TestSite, send};

pub(super) fn run(test: &Node) -> Result<(), String> {
    let site = TestSite::configured("", |settings| {
        settings.query.default_graph = DefaultGraph::Stored
    });
    test.named_files()
        .iter()
        .for_each(|(name, url)| site.commit(name, &file(url), Origin::Own));
    let mut location = String::new();
    for step in test.get("action").unwrap().list("requests") {
        let path = step
            .string("absolutePath")
            .unwrap()
            .replace("$LOCATION$", &location);
        let path = path.replacen("/sparql/", "/sparql", 1).replacen(
            "/gsp",
            "/-/graphs",
            usize::from(path.starts_with("/gsp")),
        );
        let mut request = site
            .request(step.string("methodName").unwrap().parse().unwrap(), &path)
            .bearer_auth(TOKEN);
        for header in step.list("headers") {
            request = request.header(
                header.string("fieldName").unwrap(),
                header.string("fieldValue").unwrap(),
            );
        }
        let answer = send(
            request.body(
                step.get("body")
                    .map(|body| bytes_of(&body))
                    .unwrap_or_default(),
            ),
        );
        check(&answer, &step.get("resp").unwrap()).map_err(|fault| format!("{path}: {fault}"))?;
        if let Some((_, graph)) = answer.header("Location").split_once("graph=") {
            location = graph.to_owned();
        }
    }
    Ok(())
}

fn bytes_of(body: &Node) -> Vec<u8> {
    let text = body.string("chars").unwrap();
    match body.string("characterEncoding").as_deref() {
        Some("UTF-16") => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        _ => text.into_bytes(),
    }
}

fn check(answer: &Answer, expected: &Node) -> Result<(), String> {
    let is_status = |status: &Node| match status.text().rsplit('#').next().unwrap() {
        "OK" => answer.status == 200,
        "Created" => answer.status == 201,
        "NoContent" => answer.status == 204,
        "NotFound" => answer.status == 404,
        class => class == format!("StatusCode{}xx", answer.status / 100),
    };
    let is_format = |format: String| match format.as_str() {
        "RDF" => answer.format().is_some(),
        "boolean" => answer.json()["boolean"].is_boolean(),
        _ => answer.json()["results"].is_object(),
    };
    let holds = expected.all("expectedStatus").iter().any(is_status)
        && expected.string("expectedFormat").is_none_or(is_format)
        && expected
            .string("expectedBoolean")
            .is_none_or(|truth| answer.json()["boolean"] == (truth == "true"))
        && (expected.list("headers").iter()).all(|header| {
            Some(answer.header(&header.string("fieldName").unwrap()))
                == header.string("fieldValue").as_deref()
        });
    holds
        .then_some(())
        .ok_or_else(|| format!("{} {}", answer.status, answer.text()))?;
    expected.get("body").map_or(Ok(()), |body| {
        require_same(
            &canonical(answer.quads()),
            &canonical(quads(&bytes_of(&body), Format::Turtle)),
        )
    })
}
