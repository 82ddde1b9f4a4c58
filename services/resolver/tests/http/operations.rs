//! Metrics and probes.

use lodeway_resolver::Settings;
use lodeway_store::Store;

use crate::test_site::TestSite;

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
