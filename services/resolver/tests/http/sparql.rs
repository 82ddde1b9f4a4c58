//! `/sparql` and `/.well-known/void`.

use std::io::Write;
use std::net::TcpStream;
use std::time::Duration;

use reqwest::Method;
use reqwest::blocking::RequestBuilder;

use crate::graphs::BASE;
use crate::test_site::{Answer, TOKEN, TestSite, send};

const VAST: &str = "{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o }";

impl TestSite {
    pub(crate) fn query(&self, query: &str) -> RequestBuilder {
        self.request(Method::GET, "/sparql")
            .query(&[("query", query)])
    }

    pub(crate) fn update(&self, token: &str, update: &str) -> Answer {
        send(
            self.request(Method::POST, "/sparql")
                .bearer_auth(token)
                .form(&[("update", update)]),
        )
    }
}

fn numbers() -> String {
    (0..300).map(|n| format!(":a :p {n} .")).collect()
}

#[test]
fn results_come_in_the_format_that_is_asked_for() {
    let site = TestSite::new(":a :p 'x,y' .");
    for (accept, media_type, part) in [
        (
            "*/*",
            "application/sparql-results+json",
            "\"value\":\"x,y\"",
        ),
        (
            "application/sparql-results+xml, application/rdf+xml",
            "application/sparql-results+xml",
            "<literal>x,y<",
        ),
        ("text/csv", "text/csv", "\"x,y\"\r\n"),
        (
            "text/tab-separated-values",
            "text/tab-separated-values",
            "?o\n\"x,y\"\n",
        ),
    ] {
        let answer = send(
            site.query("SELECT ?o { <a> ?p ?o }")
                .header("Accept", accept),
        );
        assert!(
            answer.header("Content-Type").starts_with(media_type) && answer.text().contains(part),
            "{accept}"
        );
    }
    send(
        site.query("DESCRIBE <a>")
            .header("Accept", "application/ld+json"),
    )
    .assert_graph(":a :p 'x,y' .");
    send(site.query("ASK {}").header("Accept", "image/png")).assert_problem(406, "text/csv");
    assert_eq!(
        send(
            site.query("SELECT * { ?s ?p ?o }")
                .query(&[("explain", "true")])
        )
        .json()["rows"],
        1
    );
}

#[test]
fn a_syntax_error_gives_its_line_and_column() {
    let answer = send(TestSite::new("").query("SELECT *\n{ ?s ?p }"));

    answer.assert_problem(400, "line 2, column ");
    assert!(answer.json()["line"] == 2 && answer.json()["column"].is_u64());
}

#[test]
fn an_update_needs_the_token_and_is_seen_at_once() {
    let site = TestSite::new(":a rdfs:label 'old' .");
    let update = "DELETE { ?s ?p 'old' } INSERT { ?s ?p 'new' } WHERE { ?s ?p 'old' }";
    assert_eq!(
        (site.update("guess", update).status, site.label("a")),
        (401, "old".to_owned())
    );

    assert_eq!(site.update(TOKEN, update).header("Lodeway-Revision"), "2");
    assert_eq!(site.label("a"), "new");
}

#[test]
fn past_its_time_a_query_gets_a_status_or_else_a_broken_transfer() {
    let site = TestSite::configured(&numbers(), |settings| {
        settings.query.time = Duration::from_secs(1)
    });

    send(site.query(&format!("SELECT (COUNT(*) AS ?x) {VAST}"))).assert_problem(503, "time limit");
    let mut begun = site.query(&format!("SELECT * {VAST}")).send().unwrap();
    assert!(begun.status() == 200 && begun.copy_to(&mut std::io::sink()).is_err());
}

#[test]
fn a_query_holds_up_no_description_and_stops_when_its_client_leaves() {
    let site = TestSite::configured(&numbers(), |settings| {
        (settings.max_queries, settings.query.time) = (1, Duration::from_secs(3_600))
    });
    for projection in ["(COUNT(*) AS ?x)", "*"] {
        let request = site
            .query(&format!("SELECT {projection} {VAST}"))
            .build()
            .unwrap();
        let mut client = TcpStream::connect(site.address).unwrap();
        write!(
            client,
            "GET /sparql?{} HTTP/1.1\r\nHost: x\r\n\r\n",
            request.url().query().unwrap()
        )
        .unwrap();
        while site
            .query("ASK {}")
            .timeout(Duration::from_millis(300))
            .send()
            .is_ok()
        {}
        assert_eq!(site.get("/a").status, 200);

        drop(client);

        assert_eq!(
            send(site.query("ASK {}").timeout(Duration::from_secs(60))).json()["boolean"],
            true
        );
    }
}

#[test]
fn the_service_and_the_dataset_describe_themselves() {
    let site = TestSite::configured(":a a :T ; :p 1 . :b a :T .", |settings| {
        settings.public_url = Some(BASE.parse().unwrap());
        settings.license = Some("urn:licence".to_owned());
    });

    assert!(
        site.get("/sparql?format=nt")
            .text()
            .contains("#endpoint> <https://data.example/sparql>")
    );
    let void = site.get("/.well-known/void?format=nt").text();
    for part in [
        "#triples> \"3\"",
        "#distinctSubjects> \"2\"",
        "#entities> \"2\"",
        "license> <urn:licence>",
        "#dataDump> <https://data.example/-/dump>",
    ] {
        assert!(void.contains(part), "{part} in {void}");
    }
}

#[test]
fn what_cannot_be_done_as_asked_is_refused() {
    let site = TestSite::new(":a :p 'x\\u0001' .");
    let preview = site
        .request(Method::POST, "/sparql?explain=true")
        .bearer_auth(TOKEN)
        .form(&[("update", "DROP ALL")]);
    let as_xml = site
        .query("SELECT * { ?s ?p ?o }")
        .query(&[("format", "xml")]);

    assert!(send(preview).text().contains("was not run"));
    assert!(send(as_xml).text().contains("U+0001"));
}
