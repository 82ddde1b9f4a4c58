//! Which documents a job comes to.

use std::time::Duration;

use serde_json::json;

use super::mock::{Manner, Reply};
use super::{Crawl, counts};
use crate::desk::prefixed;

fn tree() -> Crawl {
    let crawl = Crawl::new();
    (crawl.web)
        .turtle(
            "a.test/0",
            "<#it> :down </1#it> ; :aside </side>, <http://b.test/0> .",
        )
        .turtle("a.test/1", "<#it> :down </2>, </0#it> .")
        .turtle("a.test/2", "<> :down </3> .")
        .turtle("a.test/3", "<> :p 1 .")
        .turtle("a.test/side", "<> :p 1 .")
        .turtle("b.test/0", "<> :p 1 .");
    crawl
}

#[test]
fn depth_scope_follow_and_max_documents_bound_a_crawl() {
    for (flags, expected) in [
        ("", "a.test/0 a.test/1 a.test/2 a.test/side"),
        ("--depth 0", "a.test/0"),
        (
            "--follow d:aside --prefix d=https://data.example/",
            "a.test/0 a.test/side",
        ),
        (
            "--depth 1 --scope *",
            "a.test/0 a.test/1 a.test/side b.test/0",
        ),
        (
            "--scope http://b.test/ --scope http://a.test/s",
            "a.test/0 a.test/side b.test/0",
        ),
        (
            "--depth 9 --follow https://data.example/down",
            "a.test/0 a.test/1 a.test/2 a.test/3",
        ),
        (
            "--depth 9 --max-documents 3",
            "a.test/0 a.test/1 a.test/side",
        ),
    ] {
        let crawl = tree();
        crawl.harvest(&format!("http://a.test/0#it {flags}"));

        assert_eq!(crawl.documents().join(" "), expected, "{flags}");
        let requests = crawl
            .web
            .log()
            .into_iter()
            .filter(|asked| !asked.is_for_robots());
        assert_eq!(requests.count(), expected.split(' ').count());
    }
}

#[test]
fn a_short_way_that_is_found_late_still_counts() {
    let crawl = Crawl::new();
    let slow = Manner::After(Duration::from_secs(1));
    (crawl.web)
        .set(
            "slow.test/",
            Reply::turtle("<> :p <http://a.test/2> .").manner(slow),
        )
        .turtle("a.test/0", "<> :p </1> .")
        .turtle("a.test/1", "<> :p </2> .")
        .turtle("a.test/2", "<> :p </3> .")
        .turtle("a.test/3", "<> :p </4> .");

    let job = crawl.harvest("http://slow.test/ http://a.test/0");

    assert_eq!(counts(&job), "5 fetched");
    assert_eq!(
        (crawl.web.count("a.test/2"), crawl.web.count("a.test/4")),
        (1, 0)
    );
}

#[test]
fn a_document_is_downloaded_once_and_named_by_its_final_url() {
    let crawl = Crawl::new();
    (crawl.web)
        .set("a.test/id/1", Reply::redirect(303, "/moved"))
        .set("a.test/id/2", Reply::redirect(302, "http://b.test/doc#2"))
        .set("a.test/moved", Reply::redirect(301, "//b.test/doc"))
        .turtle(
            "b.test/doc",
            "<#1> :p <http://a.test/id/1>, <http://a.test/id/2> .",
        );

    let job = crawl.harvest("http://a.test/id/1");

    assert_eq!(
        (crawl.documents(), crawl.web.count("b.test/doc")),
        (vec!["b.test/doc".to_owned()], 1)
    );
    assert_eq!(
        crawl.report(&job, "http://a.test/id/1#x"),
        json!({"url": "http://a.test/id/1", "depth": 0, "outcome": "fetched", "status": 200,
            "redirects": ["http://a.test/moved", "http://b.test/doc"], "graph": "http://b.test/doc",
            "format": "ttl", "guessed": false, "triples": 2, "warnings": [], "error": null})
    );
}

#[test]
fn a_seed_with_other_letters_is_encoded_on_the_wire_only() {
    let crawl = Crawl::new();
    crawl.web.turtle("a.test/%C3%A6", "<#it> :p </%c3%a6> .");

    assert_eq!(counts(&crawl.harvest("http://a.test/æ")), "1 fetched");
    crawl.assert_graph(
        "http://a.test/æ",
        "<http://a.test/æ#it> :p <http://a.test/%c3%a6> .",
    );
}

#[test]
fn alternates_in_headers_and_pages_lead_to_rdf() {
    let crawl = Crawl::new();
    let page = "<!DOCTYPE html><link rel=alternate type=application/rss+xml href=feed>
        <link rel=alternate type=text/turtle href=page.ttl>";
    let link = "<header.ttl>; rel=alternate; type=\"text/turtle\"";
    (crawl.web)
        .set("a.test/page", Reply::new("text/html", page))
        .set(
            "a.test/header",
            Reply::new("text/html", "<p>Hello").header("Link", link),
        )
        .turtle("a.test/page.ttl", ":a :p 1 .")
        .set(
            "a.test/header.ttl",
            Reply::turtle(":a :p 2 .").header("Link", "<x>; rel=alternate; type=text/turtle"),
        );

    assert_eq!(
        counts(&crawl.harvest("http://a.test/page http://a.test/header --depth 0")),
        "2 fetched"
    );
    assert_eq!(crawl.documents(), ["a.test/header.ttl", "a.test/page.ttl"]);
}

#[test]
fn a_sitemap_index_leads_to_sitemaps_and_they_to_documents() {
    let crawl = tree();
    let index = "<sitemapindex><sitemap><loc>http://a.test/map</loc></sitemap></sitemapindex>";
    let map = "<urlset><url><loc>http://a.test/3</loc></url><url><loc>http://b.test/0</loc></url></urlset>";
    (crawl.web)
        .set("a.test/sitemap.xml", Reply::new("application/xml", index))
        .set(
            "a.test/map",
            Reply::new("", zstd::encode_all(map.as_bytes(), 1).unwrap()),
        );

    assert_eq!(
        counts(&crawl.harvest("http://a.test/sitemap.xml --depth 0")),
        "1 fetched"
    );
    assert_eq!(crawl.documents(), ["a.test/3"]);
}

#[test]
fn void_and_dcat_descriptions_lead_to_their_compressed_dumps() {
    let crawl = Crawl::new();
    let dump = Reply::new(
        "application/zstd",
        zstd::encode_all(prefixed(":a :p 1 .").as_bytes(), 1).unwrap(),
    );
    let description = "@prefix d: <http://www.w3.org/ns/dcat#> .
        <#set> <http://rdfs.org/ns/void#dataDump> <http://files.test/void.zst> ; d:distribution
        [ d:downloadURL <http://files.test/dcat.zst> ], [ d:downloadURL <http://files.test/table> ;
          d:mediaType <https://www.iana.org/assignments/media-types/text/csv> ] .";
    crawl
        .web
        .turtle("a.test/void", description)
        .set("files.test/void.zst", dump.clone())
        .set("files.test/dcat.zst", dump);

    assert_eq!(
        counts(&crawl.harvest("http://a.test/void --depth 0")),
        "3 fetched"
    );
    crawl.assert_graph("http://files.test/dcat.zst", ":a :p 1 .");
}

#[test]
fn the_outside_links_of_a_local_graph_can_be_the_seeds() {
    let crawl = tree();
    let own = "<http://own.test/a> :p <http://own.test/b>, <http://a.test/0#it>, <http://b.test/0>, <urn:x> .";
    crawl
        .desk
        .turtle("own.ttl", own)
        .run("load own.ttl")
        .succeeds();

    assert_eq!(
        counts(&crawl.harvest("--links-from urn:lodeway:file:own.ttl")),
        "2 fetched"
    );
    assert_eq!(crawl.documents(), ["a.test/0", "b.test/0"]);
    crawl
        .run("--links-from urn:none")
        .fails(2, "there is no graph urn:none");
}
