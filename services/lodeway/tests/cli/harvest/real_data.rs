//! Real data under its real IRIs, and another Lodeway.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use lodeway_writers::{Style, Syntax, write_description};
use oxrdf::{NamedOrBlankNode, Quad, QuadRef, Term};
use reqwest::Url;

use super::mock::Reply;
use super::{Crawl, counts};
use crate::desk::{Desk, Run, beside};
use crate::running::Running;

fn on_the_wire(iri: &str) -> String {
    Url::parse(iri).unwrap().as_str()["http://".len()..].to_owned()
}

/// Serves a document behind a 303.
fn publish(crawl: &Crawl, iri: &str, suffix: &str, reply: Reply) {
    let url = on_the_wire(iri);
    crawl
        .web
        .set(&url, Reply::redirect(303, &format!("http://{url}{suffix}")))
        .set(&(url + suffix), reply);
}

fn assert_no_body_on_a_second_run(crawl: &Crawl, arguments: &str, documents: usize) {
    crawl.web.take_log();
    assert_eq!(crawl.harvest(arguments)["unchanged"], documents);
    assert!(crawl.web.log().iter().all(|asked| asked.status != 200));
}

#[test]
#[ignore = "needs ../shared"]
fn all_of_nomisma_is_stored_from_a_sitemap() {
    let (crawl, mut sitemap) = (Crawl::new(), "<urlset>".to_owned());
    for file in fs::read_dir(beside("data/nomisma/id"))
        .unwrap()
        .map(Result::unwrap)
    {
        let name = file.path().file_stem().unwrap().display().to_string();
        let iri = format!(
            "http://{}",
            on_the_wire(&format!("http://nomisma.org/id/{name}"))
        );
        publish(
            &crawl,
            &iri,
            ".rdf",
            Reply::new("application/rdf+xml", fs::read(file.path()).unwrap()),
        );
        sitemap += &format!("<url><loc><![CDATA[{iri}]]></loc></url>");
    }
    crawl.web.set(
        "nomisma.org/sitemap.xml",
        Reply::new("text/xml", sitemap + "</urlset>"),
    );
    let arguments = "http://nomisma.org/sitemap.xml --depth 0 --into urn:all";

    assert_eq!(counts(&crawl.harvest(arguments)), "4101 fetched");
    assert_eq!(crawl.documents().len(), 4_101);
    assert_eq!(
        crawl.desk.run("dump --graph urn:all").out.lines().count(),
        179_023 - 2
    );
    assert_no_body_on_a_second_run(&crawl, arguments, 4_101);
}

#[test]
#[ignore = "needs ../shared"]
fn from_one_concept_of_stw_exactly_what_a_walk_reaches_is_stored() {
    const SEED: &str = "http://zbw.eu/stw/descriptor/11506-6";
    let crawl = Crawl::new();
    let triples = Run::of(
        crawl
            .desk
            .command("convert --to nt")
            .arg(beside("data/stw")),
        "",
    )
    .out;
    let mut documents: HashMap<String, Vec<Quad>> = HashMap::new();
    for quad in oxttl::NQuadsParser::new()
        .for_slice(&triples)
        .map(Result::unwrap)
    {
        if let NamedOrBlankNode::NamedNode(subject) = &quad.subject
            && subject.as_str().starts_with("http://zbw.eu/")
        {
            documents
                .entry(subject.as_str().split('#').next().unwrap().to_owned())
                .or_default()
                .push(quad);
        }
    }
    let syntaxes = [
        (Syntax::Turtle, "text/turtle"),
        (Syntax::RdfXml, "application/rdf+xml"),
        (Syntax::JsonLd, "application/ld+json"),
        (Syntax::NTriples, "text/plain"),
    ];
    for ((iri, quads), &(syntax, media_type)) in documents.iter().zip(syntaxes.iter().cycle()) {
        let quads: Vec<QuadRef<'_>> = quads.iter().map(Quad::as_ref).collect();
        publish(
            &crawl,
            iri,
            "/about",
            Reply::new(
                media_type,
                write_description(&quads, syntax, &Style::default()).unwrap(),
            ),
        );
    }
    let mut reached = BTreeSet::from([SEED]);
    for _ in 0..3 {
        let objects =
            reached
                .iter()
                .flat_map(|iri| &documents[*iri])
                .filter_map(|quad| match &quad.object {
                    Term::NamedNode(object) => object.as_str().split('#').next(),
                    _ => None,
                });
        reached.extend(Vec::from_iter(
            objects.filter(|iri| documents.contains_key(*iri)),
        ));
    }
    assert!(
        (100..documents.len()).contains(&reached.len()),
        "{}",
        reached.len()
    );

    let arguments = format!("{SEED} --depth 3");
    crawl.harvest(&arguments);

    let expected: BTreeSet<String> = reached
        .iter()
        .map(|iri| on_the_wire(iri) + "/about")
        .collect();
    assert!(BTreeSet::from_iter(crawl.documents()) == expected);
    assert_no_body_on_a_second_run(&crawl, &arguments, expected.len());
}

#[test]
fn another_lodeway_gives_the_same_triples_through_turtle_json_ld_and_rdfa() {
    let data = r#":a rdfs:label "Æ <b>\n"@fi ; :p "+1"^^<http://www.w3.org/2001/XMLSchema#int>, ( 1 [ :q :b ] ) .
        <https://data.example/a#part> :p :a ."#;
    let source = Desk::new();
    let server = Running::start(source.turtle("a.ttl", data), "a.ttl");
    let crawl = Crawl::new();
    for format in ["ttl", "jsonld", "html"] {
        let url = format!("{}/a?format={format}", server.url);
        let line = format!(
            "harvest {url} --json --delay-ms 0 --allow-host {}",
            &server.url["http://".len()..]
        );

        assert_eq!(
            crawl.report(&crawl.desk.run(&line).json(), &url)["format"],
            format
        );
        crawl.assert_graph(&url, data);
    }
}
