//! `/-/harvests`.

use reqwest::Method;
use serde_json::{Value, json};

use super::mock::Reply;
use super::{Crawl, counts};
use crate::running::Running;

fn post(server: &Running, spec: &Value) -> (u16, Value) {
    let response = server
        .request(Method::POST, "/-/harvests")
        .json(spec)
        .send()
        .unwrap();
    (response.status().as_u16(), response.json().unwrap())
}

fn chain(length: usize) -> Crawl {
    let crawl = Crawl::new();
    for number in 0..length {
        crawl.web.turtle(
            &format!("a.test/{number}"),
            &format!("<> :p </{}> .", number + 1),
        );
    }
    crawl
}

#[test]
fn a_job_is_made_watched_listed_and_measured() {
    let crawl = chain(2);
    let server = Running::start(&crawl.desk, &crawl.proxy());

    let (status, job) = post(
        &server,
        &json!({"seeds": ["http://a.test/0"], "delay_ms": 0}),
    );
    assert_eq!(
        (status, &job["id"], &job["state"]),
        (201, &1.into(), &"running".into())
    );
    server.wait_until(|| server.json("/-/harvests/1")["state"] == "done");

    assert_eq!(
        counts(&server.json("/-/harvests")["harvests"][0]),
        "2 fetched, 1 failed"
    );
    assert_eq!(
        server.json("/-/harvests/1/urls?outcome=failed")["urls"][0]["status"],
        404
    );
    let next = server.json("/-/harvests/1/urls?limit=2")["next"].take();
    let rest = server.json(&format!(
        "/-/harvests/1/urls?after={}",
        next.as_str().unwrap()
    ));
    assert_eq!(
        (&rest["urls"][0]["url"], &rest["next"]),
        (&"http://a.test/2".into(), &Value::Null)
    );
    let metrics = server.get("/metrics").1;
    for line in [
        "documents_total{outcome=\"fetched\"} 2",
        "requests_total{status=\"4xx\"} 2",
        "queued_urls 0",
        "running_jobs 0",
    ] {
        assert!(
            metrics.contains(&format!("lodeway_harvest_{line}\n")),
            "{line}"
        );
    }
}

#[test]
fn a_bad_request_names_its_fault_and_every_route_needs_the_token() {
    let crawl = Crawl::new();
    let server = Running::start(&crawl.desk, &crawl.proxy());
    for (spec, cause) in [
        (json!({}), "`seeds`"),
        (json!({"seeds": ["file:///x"]}), "only http and https"),
        (
            json!({"seeds": "http://a.test/", "deep": 1}),
            "unknown field `deep`",
        ),
        (
            json!({"seeds": "http://a.test/", "scope": "a.test"}),
            "`scope`",
        ),
        (
            json!({"seeds": "http://a.test/", "every": "often"}),
            "often",
        ),
    ] {
        let (status, problem) = post(&server, &spec);
        assert!(
            status == 400 && problem["detail"].as_str().unwrap().contains(cause),
            "{problem}"
        );
    }
    assert_eq!(server.get("/-/harvests/1").0, 404);
    let stranger = reqwest::blocking::Client::builder()
        .no_proxy()
        .build()
        .unwrap();
    for (method, path) in [
        (Method::POST, ""),
        (Method::GET, ""),
        (Method::GET, "/1"),
        (Method::DELETE, "/1"),
        (Method::GET, "/1/urls"),
    ] {
        let response = stranger
            .request(method, format!("{}/-/harvests{path}", server.url))
            .send();
        assert_eq!(response.unwrap().status(), 401);
    }
}

#[test]
fn a_killed_server_takes_its_job_up_where_it_was() {
    let crawl = chain(30);
    let server = Running::start(&crawl.desk, &crawl.proxy());
    post(
        &server,
        &json!({"seeds": "http://a.test/0", "depth": 29, "delay_ms": 100}),
    );
    server.wait_until(|| server.json("/-/harvests/1")["fetched"].as_u64() >= Some(5));
    drop(server);

    let server = Running::start(&crawl.desk, &crawl.proxy());
    server.wait_until(|| server.json("/-/harvests/1")["state"] == "done");

    assert_eq!(server.json("/-/harvests/1")["triples"], 30);
    assert!((31..=32).contains(&crawl.web.log().len()));
}

#[test]
fn a_job_repeats_across_restarts_until_it_is_cancelled() {
    let crawl = chain(1);
    crawl
        .run("http://a.test/0 --depth 0 --every 1s")
        .warns("lodeway serve");
    crawl.web.turtle("a.test/0", "<> rdfs:label 'new' .");

    let server = Running::start(&crawl.desk, &crawl.proxy());
    server.wait_until(|| server.json("/-/harvests/1")["runs"].as_u64() >= Some(3));
    assert_eq!(server.json("/-/label?iri=http://a.test/0")["label"], "new");

    let cancelled: Value = server
        .request(Method::DELETE, "/-/harvests/1")
        .send()
        .unwrap()
        .json()
        .unwrap();
    assert_eq!(
        (&cancelled["state"], &cancelled["next_run"]),
        (&"cancelled".into(), &Value::Null)
    );
    drop(server);
    assert_eq!(
        crawl.desk.run("harvests --json").json()["harvests"][0],
        cancelled
    );
}

#[test]
fn a_predicate_to_follow_may_have_a_prefix() {
    let crawl = chain(1);
    let server = Running::start(&crawl.desk, &crawl.proxy());

    let (_, job) = post(
        &server,
        &json!({"seeds": "http://a.test/0", "follow": "rdfs:seeAlso"}),
    );

    assert_eq!(
        job["spec"]["follow"],
        json!(["http://www.w3.org/2000/01/rdf-schema#seeAlso"])
    );
}

#[test]
fn the_outcome_redirected_lists_the_urls_that_led_elsewhere() {
    let crawl = chain(1);
    crawl
        .web
        .set("a.test/old", Reply::redirect(301, "http://a.test/0"));
    crawl.harvest("http://a.test/old --depth 0");

    let listed = crawl.desk.run("harvests 1 --outcome redirected");

    let listed = listed.prints("http://a.test/old -> http://a.test/0");
    assert_eq!(listed.out.lines().count(), 1);
}
