//! Look-ups that fetch.

use std::thread;
use std::time::Duration;

use reqwest::Method;
use serde_json::{Value, json};

use super::Crawl;
use super::mock::{Manner, Reply};
use crate::running::Running;

const LABEL: &str = "/-/label?iri=http://a.test/id/1";

fn serve(crawl: &Crawl, flags: &str) -> Running {
    let wait = if flags.contains("wait") {
        ""
    } else {
        "--on-demand-wait-ms 60000"
    };
    let flags = format!(
        "{} --on-demand http://a.test/id/ --on-demand-delay-ms 0 {wait} {flags}",
        crawl.proxy()
    );
    Running::start(&crawl.desk, &flags)
}

fn labelled(label: &str) -> Reply {
    Reply::turtle(&format!("</id/1> rdfs:label '{label}' ."))
}

fn ask_a_hundred_times(server: &Running, expected: u16) {
    thread::scope(|scope| {
        for _ in 0..100 {
            scope.spawn(|| assert_eq!(server.get(LABEL).0, expected));
        }
    });
}

#[test]
fn nothing_is_fetched_by_default_or_outside_the_prefixes() {
    let crawl = Crawl::new();

    assert_eq!(
        Running::start(&crawl.desk, &crawl.proxy()).get(LABEL).0,
        404
    );
    assert_eq!(
        serve(&crawl, "")
            .get("/-/label?iri=http://a.test/id/../other")
            .0,
        404
    );
    assert!(crawl.web.log().is_empty());
}

#[test]
fn callers_share_one_fetch_and_every_kind_of_look_up_starts_one() {
    let crawl = Crawl::new();
    (crawl.web)
        .set("a.test/id/1", Reply::redirect(303, "/doc/1"))
        .set(
            "a.test/doc/1",
            labelled("One").manner(Manner::After(Duration::from_millis(300))),
        )
        .turtle("a.test/id/2", "<> :p 2 .")
        .turtle("a.test/id/3", "<> rdfs:label 'Three' .");
    let server = serve(&crawl, "");

    ask_a_hundred_times(&server, 200);
    assert_eq!(server.get("/-/resource?iri=http://a.test/id/2").0, 200);
    let batch = server
        .request(Method::POST, "/-/labels")
        .json(&json!({"iris": ["http://a.test/id/3"]}));
    assert_eq!(
        batch.send().unwrap().json::<Value>().unwrap()["labels"]["http://a.test/id/3"]["label"],
        "Three"
    );
    assert_eq!(crawl.web.log().len(), 5);
}

#[test]
fn a_failure_is_remembered_and_retry_after_holds_for_the_whole_host() {
    let crawl = Crawl::new();
    crawl.web.set(
        "a.test/id/1",
        Reply::status(429).header("Retry-After", "3600"),
    );
    let server = serve(&crawl, "");

    ask_a_hundred_times(&server, 404);
    assert_eq!(server.get("/-/label?iri=http://a.test/id/2").0, 404);
    assert_eq!(
        (
            crawl.web.count("a.test/id/1"),
            crawl.web.count("a.test/id/2")
        ),
        (1, 0)
    );
}

#[test]
fn a_caller_waits_only_so_long() {
    let crawl = Crawl::new();
    crawl.web.set(
        "a.test/id/1",
        labelled("Late").manner(Manner::After(Duration::from_secs(3))),
    );
    let server = serve(&crawl, "--on-demand-wait-ms 50");

    assert_eq!(server.get(LABEL).0, 404);
    server.wait_until(|| server.get(LABEL).0 == 200);
    assert_eq!(crawl.web.count("a.test/id/1"), 1);
}

#[test]
fn a_stale_copy_is_served_while_it_refreshes_and_when_that_fails() {
    let crawl = Crawl::new();
    let busy = Reply::status(503).header("Retry-After", "3600");
    crawl
        .web
        .set_in_turn("a.test/id/1", [labelled("Old"), labelled("New"), busy]);
    let server = serve(&crawl, "--on-demand-max-age 1s");
    assert_eq!(server.json(LABEL)["label"], "Old");

    thread::sleep(Duration::from_millis(1_100));
    assert_eq!(server.json(LABEL)["label"], "Old");
    server
        .wait_until(|| server.json(LABEL)["label"] == "New" && crawl.web.count("a.test/id/1") == 3);
    ask_a_hundred_times(&server, 200);
    assert_eq!(crawl.web.count("a.test/id/1"), 3);
}
