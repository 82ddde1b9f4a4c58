//! The Graph Store Protocol, the list of graphs and dumps.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use lodeway_formats::Format;
use reqwest::Method;

use crate::graphs::{canonical, graph, quads};
use crate::test_site::{TOKEN, TestSite, send};

const G: &str = "/-/graphs?graph=urn:g";

#[test]
fn a_graph_is_created_replaced_extended_and_dropped() {
    let site = TestSite::new("");
    let write = |method, turtle| {
        let answer = site.write(method, G, turtle);
        (answer.status, answer.header("Lodeway-Revision").to_owned())
    };

    assert_eq!(write(Method::PUT, ":a :p 1 ."), (201, "2".to_owned()));
    assert_eq!(write(Method::PUT, ":a :p [] ."), (204, "3".to_owned()));
    assert_eq!(write(Method::PUT, ":a :p _:x ."), (204, "3".to_owned()));
    assert_eq!(write(Method::POST, ":a :q _:x ."), (204, "4".to_owned()));
    site.get(G).assert_graph(":a :p [] ; :q [] .");
    assert_eq!(write(Method::DELETE, ""), (204, "5".to_owned()));
    site.get(G).assert_problem(404, "urn:g");
    assert_eq!(write(Method::DELETE, "").0, 404);
}

#[test]
fn the_default_graph_is_a_graph_of_its_own() {
    let site = TestSite::new(":a :p 1 .");
    site.write(Method::PUT, "/-/graphs?default", ":a :p 2 .");

    site.get("/-/graphs?default").assert_graph(":a :p 2 .");
    site.get("/a").assert_graph(":a :p 1, 2 .");
}

#[test]
fn a_post_that_names_no_graph_makes_one() {
    let site = TestSite::new("");
    let answer = site.write(Method::POST, "/-/graphs", ":a :p 1 .");

    assert_eq!(answer.status, 201);
    site.get(&format!("/-/{}", answer.header("Location")))
        .assert_graph(":a :p 1 .");
}

#[test]
fn a_form_upload_adds_each_of_its_files() {
    let site = TestSite::new("");
    let part = |name: &str, value: u8| {
        format!(
            "--cut\r\nContent-Disposition: form-data; name=\"f\"; filename=\"{name}\"\r\n\
             Content-Type: text/turtle\r\n\r\n_:b <p> {value} .\r\n"
        )
    };
    let request = site.request(Method::POST, G).bearer_auth(TOKEN);
    let request = request.header("Content-Type", "multipart/form-data; boundary=cut");
    let answer = send(request.body(part("a.ttl", 1) + &part("b.ttl", 2) + "--cut--\r\n"));

    assert_eq!(answer.status, 201, "{}", answer.text());
    site.get(G).assert_graph("[] :p 1 . [] :p 2 .");
}

#[test]
fn writes_need_the_token_and_a_server_with_none_takes_none() {
    let (open, closed) = (
        TestSite::new(""),
        TestSite::configured("", |s| s.token = None),
    );
    for (method, path) in [
        (Method::PUT, G),
        (Method::POST, G),
        (Method::DELETE, G),
        (Method::POST, "/-/load"),
    ] {
        let bare = send(open.request(method.clone(), path));
        assert_eq!(
            (bare.status, bare.header("WWW-Authenticate")),
            (401, "Bearer")
        );
        send(open.request(method.clone(), path).bearer_auth("guess")).assert_problem(401, "wrong");
        closed
            .write(method, path, "")
            .assert_problem(403, "LODEWAY_TOKEN");
    }
}

#[test]
fn a_refused_body_leaves_the_graph_as_it_was() {
    let site = TestSite::configured("", |settings| settings.max_body_bytes = 10_000);
    site.write(Method::PUT, G, ":a :p 1 .");
    for (media_type, body, status, detail) in [
        (
            "text/turtle",
            "<a> <p> 2 .\n<a> <p> <b c> .".to_owned(),
            400,
            "request body:2",
        ),
        (
            "text/turtle",
            "<a> <p> 'cut".to_owned(),
            400,
            "request body:1",
        ),
        (
            "application/ld+json",
            r#"{"@id": "a b", "urn:p": 1}"#.to_owned(),
            400,
            "a b",
        ),
        (
            "application/trig",
            "<urn:main> { <a> <p> 2 }".to_owned(),
            400,
            "another graph",
        ),
        ("text/csv", "a,b\n1,2\n".to_owned(), 415, "not RDF"),
        (
            "text/turtle",
            format!("<a> <p> {} .", "(".repeat(5_000)),
            413,
            "nesting",
        ),
        ("text/turtle", " ".repeat(10_001), 413, "10000 bytes"),
    ] {
        let request = site.request(Method::PUT, G).bearer_auth(TOKEN);
        send(request.header("Content-Type", media_type).body(body)).assert_problem(status, detail);
    }
    site.get(G).assert_graph(":a :p 1 .");
    assert_eq!(site.store.revision().0, 2);
}

#[test]
fn a_body_that_breaks_off_commits_nothing() {
    let site = TestSite::new("");
    for framing in [
        "Content-Length: 99\r\n\r\n",
        "Transfer-Encoding: chunked\r\n\r\n63\r\n",
    ] {
        let mut stream = TcpStream::connect(site.address).unwrap();
        let head = format!("PUT {G} HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer {TOKEN}\r\n");
        writeln!(stream, "{head}{framing}<a> <p> 1 .").unwrap();
        stream.shutdown(Shutdown::Write).unwrap();
        let _ = stream.read_to_end(&mut Vec::new());
    }
    assert_eq!(site.get(G).status, 404);
}

#[test]
fn a_lenient_write_keeps_what_it_can_and_reports_the_rest() {
    let site = TestSite::new("");
    let answer = site
        .write(
            Method::PUT,
            &format!("{G}&lenient=true"),
            ":a :p 1, <b c>, 2 .",
        )
        .json();

    assert_eq!(
        (&answer["triples"], &answer["skipped"]),
        (&2.into(), &1.into())
    );
    assert!(answer["warnings"][0].as_str().unwrap().contains("b c"));
}

#[test]
fn graphs_are_listed_in_pages() {
    let site = TestSite::new(":a :p 1, 2 .");
    site.load("urn:a", "");
    site.load("urn:z", "");
    let first = site.get("/-/graphs?limit=2").json();
    let rest = site
        .get(&format!(
            "/-/graphs?after={}",
            first["next"].as_str().unwrap()
        ))
        .json();

    assert_eq!(first["graphs"][1]["iri"], "urn:main");
    assert_eq!(first["graphs"][1]["triples"], 2);
    assert_eq!(rest["graphs"][0]["iri"], "urn:z");
    assert!(rest["next"].is_null());
}

#[test]
fn the_dump_holds_the_publishers_own_graphs() {
    let site = TestSite::new(":a :p [ :q 1 ] .");
    site.harvest("https://other.example/doc", "o:a :p 2 .");
    let answer = site.get("/-/dump");
    let dumped = quads(&answer.body, Format::NQuads);

    assert_eq!(answer.header("Content-Type"), "application/gzip");
    assert!(
        dumped
            .iter()
            .all(|quad| quad.graph_name.to_string() == "<urn:main>")
    );
    assert_eq!(canonical(dumped), graph(":a :p [ :q 1 ] ."));
}

#[test]
fn a_write_can_require_that_nobody_else_has_written() {
    let site = TestSite::new("");
    let write = |method, condition: &str, tag: &str, value: u8| {
        let request = site
            .request(method, G)
            .bearer_auth(TOKEN)
            .header(condition, tag);
        send(request.body(format!("<a> <p> {value} ."))).status
    };
    assert_eq!(write(Method::PUT, "If-Match", "*", 1), 412);
    assert_eq!(write(Method::PUT, "If-None-Match", "*", 1), 201);
    assert_eq!(write(Method::PUT, "If-None-Match", "*", 2), 412);

    let read = site.get(G);
    assert_eq!(write(Method::PUT, "If-Match", read.header("ETag"), 3), 204);
    assert_eq!(write(Method::PUT, "If-Match", read.header("ETag"), 4), 412);
    assert_eq!(
        write(Method::DELETE, "If-Match", read.header("ETag"), 0),
        412
    );
    site.get(G).assert_graph(":a :p 3 .");
}
