//! Running a crawl again.

use super::mock::{Manner, Reply};
use super::{Crawl, counts};
use crate::running::Running;

const URL: &str = "http://a.test/doc";

fn with_a_good_copy() -> Crawl {
    let crawl = Crawl::new();
    crawl.web.turtle("a.test/doc", ":a :p 1 .");
    crawl.harvest(URL);
    crawl
}

#[test]
fn a_refresh_asks_by_either_validator_and_follows_the_stored_links() {
    let crawl = Crawl::new();
    let dated = Reply::turtle("<> :p 1 .")
        .header("ETag", "")
        .header("Last-Modified", "Sun, 06 Nov 1994 08:49:37 GMT");
    crawl
        .web
        .turtle("a.test/doc", "<> :p </next> .")
        .set("a.test/next", dated);
    crawl.harvest(URL);
    crawl.web.take_log();

    assert_eq!(counts(&crawl.harvest(URL)), "2 unchanged");
    assert_eq!(
        Vec::from_iter(crawl.web.log().iter().map(|asked| asked.status)),
        [404, 304, 304]
    );
}

#[test]
fn a_graph_that_was_dropped_by_hand_is_downloaded_again() {
    let crawl = with_a_good_copy();
    crawl.desk.run(&format!("drop {URL}")).succeeds();

    assert_eq!(counts(&crawl.harvest(URL)), "1 fetched");
}

#[test]
fn look_ups_follow_a_source_through_a_change_an_outage_and_its_end() {
    let crawl = Crawl::new();
    let server = Running::start(&crawl.desk, &crawl.proxy());
    let a = "<#a> rdfs:label 'A' .";
    let b = "<#b> rdfs:label 'B' ; <http://www.w3.org/2002/07/owl#sameAs> <urn:b> .";
    for (reply, expected) in [
        (Reply::turtle(&format!("{a} {b}")), (200, 200, 2)),
        (Reply::turtle(a), (200, 404, 1)),
        (Reply::status(503), (200, 404, 1)),
        (Reply::status(410), (404, 404, 1)),
    ] {
        crawl.web.set("a.test/doc", reply);
        crawl.harvest(&format!("{URL} --server {}", server.url));
        let label = |name| server.get(&format!("/-/label?iri={URL}%23{name}")).0;
        let size = server.json("/-/sameas?iri=urn:b")["size"].as_u64().unwrap();
        assert_eq!((label("a"), label("b"), size), expected);
    }
    assert!(
        !server
            .get("/-/graphs?graph=urn:lodeway:provenance")
            .1
            .contains(URL)
    );
}

#[test]
fn a_failure_keeps_the_last_good_copy() {
    let crawl = with_a_good_copy();
    let branded = "<!DOCTYPE html><meta property=og:title content=Oops>";
    for (reply, cause) in [
        (
            Reply::new("text/html", "<!DOCTYPE html><h1>Oops</h1>"),
            "not RDF",
        ),
        (Reply::new("text/html", branded), "shares no statement"),
        (Reply::new("text/turtle", ""), "holds no statements"),
        (Reply::turtle(":a :p 2 . :a :p"), "cut short"),
        (
            Reply::turtle(":a :p 2 .").manner(Manner::CutShort),
            "broken",
        ),
        (Reply::redirect(302, "/doc"), "circle"),
        (Reply::redirect(301, "/nowhere"), "404"),
    ] {
        crawl.web.set("a.test/doc", reply);
        crawl.run(URL).fails(1, cause);
        crawl.assert_graph(URL, ":a :p 1 .");
    }
}

#[test]
fn it_takes_three_404s_in_a_row_to_drop_a_graph() {
    let crawl = with_a_good_copy();
    for (status, is_kept) in [
        (404, true),
        (404, true),
        (403, true),
        (404, true),
        (404, true),
        (404, false),
    ] {
        crawl.web.set("a.test/doc", Reply::status(status));
        crawl.harvest(URL);
        assert_eq!(!crawl.documents().is_empty(), is_kept);
    }
}

#[test]
fn a_document_that_has_moved_leaves_no_old_copy() {
    let crawl = with_a_good_copy();
    crawl
        .web
        .set("a.test/doc", Reply::redirect(301, "/new"))
        .turtle("a.test/new", ":a :p 2 .");
    crawl.harvest(URL);

    assert_eq!(crawl.documents(), ["a.test/new"]);
}

#[test]
fn a_document_that_is_unlinked_and_gone_is_noticed() {
    let crawl = Crawl::new();
    crawl
        .web
        .turtle("a.test/doc", "<> :p </gone>, </stays> .")
        .turtle("a.test/gone", ":a :p 1 .")
        .turtle("a.test/stays", ":a :p 1 .");
    crawl.harvest(URL);
    crawl
        .web
        .turtle("a.test/doc", "<> :p 1 .")
        .set("a.test/gone", Reply::status(410));

    assert_eq!(
        counts(&crawl.harvest(URL)),
        "1 fetched, 1 unchanged, 1 dropped"
    );
    assert_eq!(crawl.documents(), ["a.test/doc", "a.test/stays"]);
}

#[test]
fn an_error_page_with_a_feed_or_a_brand_replaces_nothing() {
    let crawl = with_a_good_copy();
    let with_feed = "<!DOCTYPE html><link rel=alternate type=text/turtle href=/feed>";
    crawl
        .web
        .set("a.test/doc", Reply::new("text/html", with_feed))
        .turtle("a.test/feed", ":news :p 1 .");
    crawl.harvest(URL);
    crawl.assert_graph(URL, ":a :p 1 .");

    for page in [
        "<p about=urn:a property='urn:p urn:q'>x",
        "<meta property=og:site_name content=Oops>",
    ] {
        crawl.web.set(
            "a.test/page",
            Reply::new("text/html", format!("<!DOCTYPE html>{page}")),
        );
        crawl.harvest("http://a.test/page");
        crawl.assert_graph("http://a.test/page", "<urn:a> <urn:p> 'x' ; <urn:q> 'x' .");
    }
}
