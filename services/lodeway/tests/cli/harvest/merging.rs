//! How documents become graphs.

use super::mock::Reply;
use super::{Crawl, counts};
use crate::desk::prefixed;
use crate::running::Running;

#[test]
fn a_bad_line_costs_one_statement_and_no_later_export() {
    let crawl = Crawl::new();
    let lines = "<urn:a> <http://a.test/p> <urn:b> .\n<urn:a> <http://a.test/p> <urn:c> .\n<urn:a> <http://a.test/p> <urn:d e> .\n";
    crawl
        .web
        .set("a.test/", Reply::new("application/n-triples", lines));

    let report = crawl.report(&crawl.harvest("http://a.test/"), "http://a.test/");

    assert_eq!(report["triples"], 2);
    assert!(
        report["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("http://a.test/:3: ")
    );
    for format in ["nq", "trig", "jsonld", "rdf"] {
        crawl
            .desk
            .run(&format!("dump --to {format}"))
            .prints("urn:c");
    }
}

#[test]
fn turtle_under_a_vague_type_is_read_and_the_guess_recorded() {
    let crawl = Crawl::new();
    for (number, media_type) in ["text/plain", "application/octet-stream", ""]
        .into_iter()
        .enumerate()
    {
        let url = format!("http://a.test/{number}");
        crawl.web.set(
            &url["http://".len()..],
            Reply::new(media_type, prefixed(":a :p 1 .")),
        );
        let report = crawl.report(&crawl.harvest(&url), &url);

        assert_eq!(
            (&report["format"], &report["guessed"]),
            (&"ttl".into(), &true.into())
        );
    }
}

#[test]
fn blank_nodes_of_two_documents_stay_two_also_in_the_merge() {
    let crawl = Crawl::new();
    crawl
        .web
        .turtle("a.test/1", "_:b0 :p 1 . :a :p 2 .")
        .turtle("a.test/2", "_:b0 :p 1 . :a :p 2 .");
    let harvest = || crawl.harvest("http://a.test/1 http://a.test/2 --into urn:all");
    harvest();
    crawl.assert_graph("urn:all", "[] :p 1 . [] :p 1 . :a :p 2 .");
    let before = crawl.desk.run("dump").out;

    crawl.web.turtle("a.test/1", ":a :p 2 . _:other :p 1 .");

    assert_eq!(counts(&harvest()), "2 unchanged");
    assert_eq!(crawl.desk.run("dump").out, before);
}

#[test]
fn the_merge_is_right_after_every_refresh() {
    let crawl = Crawl::new();
    crawl
        .web
        .turtle("a.test/1", ":a :p 1, 2 .")
        .turtle("a.test/2", ":a :p 2, 3 .");
    for (second, merged) in [
        (Reply::turtle(":a :p 2, 3 ."), ":a :p 1, 2, 3 ."),
        (Reply::turtle(":a :p 4 ."), ":a :p 1, 2, 4 ."),
        (Reply::status(403), ":a :p 1, 2, 4 ."),
        (Reply::status(410), ":a :p 1, 2 ."),
    ] {
        crawl.web.set("a.test/2", second);
        crawl.harvest("http://a.test/1 http://a.test/2 --into urn:all");
        crawl.assert_graph("urn:all", merged);
    }
}

#[test]
fn a_harvest_never_touches_the_publishers_graphs() {
    let crawl = Crawl::new();
    crawl
        .desk
        .turtle("own.ttl", ":a :p 1 .")
        .run("load own.ttl --graph http://a.test/own")
        .succeeds();
    let trig = prefixed("<http://a.test/own> { :a :p 2 } :a :p <http://a.test/own> .");
    crawl
        .web
        .set("a.test/", Reply::new("application/trig", trig))
        .turtle("a.test/own", ":a :p 3 .");

    assert_eq!(
        counts(&crawl.harvest("http://a.test/")),
        "1 fetched, 1 skipped"
    );
    crawl
        .run("http://a.test/ --into http://a.test/own")
        .fails(1, "is no merge of a harvest");
    crawl.assert_graph("http://a.test/own", ":a :p 1 .");
    crawl.assert_graph("http://a.test/", ":a :p 2, <http://a.test/own> .");
}

#[test]
fn provenance_tells_the_source_time_validators_and_job_of_the_present_copy() {
    let crawl = Crawl::new();
    for version in ["1", "2"] {
        crawl.web.set(
            "a.test/",
            Reply::turtle(&format!(":a :p {version} .")).header("ETag", version),
        );
        crawl.harvest("http://a.test/");
    }
    let dump = crawl
        .desk
        .run("dump --to nt --graph urn:lodeway:provenance")
        .out;
    let about_copy: Vec<&str> = dump
        .lines()
        .filter_map(|line| line.strip_prefix("<urn:lodeway:copy:http://a.test/> "))
        .collect();

    assert_eq!(about_copy.len(), 5, "{dump}");
    for part in [
        "prov#Entity",
        "wasDerivedFrom> <http://a.test/>",
        "generatedAtTime",
        "#etag> \"2\"",
        "wasGeneratedBy> <urn:lodeway:harvest:2>",
    ] {
        assert!(about_copy.iter().any(|line| line.contains(part)), "{part}");
    }
}

#[test]
fn a_crawled_page_cannot_retitle_the_publishers_resource_not_even_through_the_merge() {
    let crawl = Crawl::new();
    crawl.web.turtle(
        "a.test/",
        ":a <http://www.w3.org/2004/02/skos/core#prefLabel> 'theirs'@fi .",
    );
    let server = Running::start(
        crawl.desk.turtle("own.ttl", ":a rdfs:label 'own' ."),
        &format!("own.ttl {}", crawl.proxy()),
    );
    crawl.harvest(&format!(
        "http://a.test/ --into urn:all --server {}",
        server.url
    ));

    let label = |more: &str| {
        server.json(&format!(
            "/-/label?iri=https://data.example/a&lang=fi{more}"
        ))["label"]
            .take()
    };
    assert_eq!([label(""), label("&merged=true")], ["own", "theirs"]);
    assert!(!server.get("/a").1.contains("theirs"));
}

#[test]
fn a_merge_survives_a_mistyped_job_and_holds_no_more_than_max_documents() {
    let crawl = Crawl::new();
    for value in [1, 2] {
        crawl.web.set(
            "a.test/map",
            Reply::new("", format!("http://a.test/{value}\r")),
        );
        crawl
            .web
            .turtle(&format!("a.test/{value}"), &format!(":a :p {value} ."));
        crawl.harvest("http://a.test/map --max-documents 1 --into urn:all");
    }
    crawl
        .run("http://a.test/typo --into urn:all")
        .fails(1, "404");

    crawl.assert_graph("urn:all", ":a :p 2 .");
}
