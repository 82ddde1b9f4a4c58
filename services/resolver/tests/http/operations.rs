//! Metrics and probes.

use std::fs;
use std::os::unix::fs::FileExt;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use lodeway_resolver::{Role, Settings};
use lodeway_store::Store;
use reqwest::Method;

use crate::test_site::{TOKEN, TestSite, send};

#[test]
fn a_loading_site_is_healthy_but_not_ready_and_never_says_not_found() {
    let folder = tempfile::tempdir().unwrap();
    let site = TestSite::loading(Store::open(folder.path()).unwrap(), Settings::default());
    let paths = [
        "/-/healthy",
        "/-/ready",
        "/a",
        "/-/label?iri=urn:a",
        "/-/sameas?iri=urn:a",
        "/-/dump",
    ];
    assert_eq!(
        paths.map(|path| site.get(path).status),
        [200, 503, 503, 503, 503, 503]
    );

    site.site.set_ready().unwrap();

    assert_eq!(
        paths.map(|path| site.get(path).status),
        [200, 200, 404, 404, 200, 200]
    );
}

#[test]
fn a_damaged_index_is_not_served_until_it_is_rebuilt() {
    let folder = tempfile::tempdir().unwrap();
    let mut settings = Settings::default();
    settings.token = Some(TOKEN.to_owned());
    let site = TestSite::loading(Store::open(folder.path()).unwrap(), settings);
    let triples = (0..21_000).map(|n| format!(":s{n} :p {n} ."));
    site.load("urn:main", &String::from_iter(triples));
    let mut files = fs::read_dir(folder.path().join("index")).unwrap();
    let path = files.next().unwrap().unwrap().path();
    let file = fs::File::options().write(true).open(path).unwrap();
    // A rebuild ends by telling the listeners, so this one holds it up.
    let gate = Arc::new(Mutex::new(()));
    let (listener, closed) = (Arc::clone(&gate), gate.lock().unwrap());
    site.store.subscribe(move |_| drop(listener.lock()));

    file.write_all_at(b"damage", 600).unwrap();
    site.store
        .purge(site.store.revision(), None, "tester")
        .unwrap_err();

    for path in ["/s1", "/-/", "/-/ready", "/-/dump", "/sparql?query=ASK{}"] {
        site.get(path).assert_problem(503, "the index is damaged");
        site.browse(path)
            .assert_problem(503, "the index is damaged");
    }
    assert_eq!(
        ["/-/healthy", "/metrics", "/-/backup"].map(|path| site.get(path).status),
        [200, 200, 401]
    );
    assert_eq!(send(site.request(Method::POST, "/-/check")).status, 401);

    drop(closed);
    assert_eq!(site.write(Method::POST, "/-/check", "").status, 200);
    site.site.set_ready().unwrap();
    assert_eq!(site.get("/-/ready").status, 200);
}

#[test]
fn metrics_count_requests_and_data_with_no_label_from_a_request() {
    let site = TestSite::new(":a :p 1, 2 .");
    site.load("urn:copy", ":a :p 1 .");
    for path in ["/a", "/a", "/private", "/-/private"] {
        site.get(path);
    }
    for (series, value) in [
        (
            r#"lodeway_http_requests_total{route="resource",status="200"}"#,
            2.0,
        ),
        (
            r#"lodeway_http_requests_total{route="unknown",status="404"}"#,
            1.0,
        ),
        (
            r#"lodeway_http_request_duration_seconds_count{route="resource"}"#,
            3.0,
        ),
        (
            r#"lodeway_cache_requests_total{cache="description",result="hit"}"#,
            1.0,
        ),
        ("lodeway_store_triples", 3.0),
        ("lodeway_store_graphs", 2.0),
        ("lodeway_store_revision", 2.0),
    ] {
        assert_eq!(site.metric(series), value, "{series}");
    }
    assert!(!site.get("/metrics").text().contains("private"));
}

#[test]
fn a_request_can_wait_for_a_revision() {
    let site = TestSite::new(":a :p 1 .");
    let get = |revision| site.get_with("/b", &[("Lodeway-Min-Revision", revision)]);
    assert_eq!(get("1").status, 404);
    get("soon").assert_problem(400, "whole number");

    thread::scope(|threads| {
        let waiting = threads.spawn(|| get("2").status);
        thread::sleep(Duration::from_millis(100));
        site.load("urn:later", ":b :p 1 .");
        assert_eq!(waiting.join().unwrap(), 200);
    });
    get("3").assert_problem(503, "is at revision 2");
}

#[test]
fn a_node_answers_only_the_reads_of_its_roles_but_takes_any_write() {
    for (role, statuses) in [
        (Role::Resolver, [200, 421, 200]),
        (Role::Lookup, [421, 200, 200]),
        (Role::Harvester, [421, 421, 200]),
    ] {
        let site = TestSite::configured(":a :p 1 .", |settings| settings.roles = vec![role]);
        assert_eq!(
            ["/a", "/-/sameas?iri=urn:a", "/-/ready"].map(|path| site.get(path).status),
            statuses
        );
        assert_eq!(
            site.write(Method::PUT, "/-/graphs?graph=urn:g", ":b :p 1 .")
                .status,
            201
        );
    }
}
