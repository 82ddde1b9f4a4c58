//! `query`, `update` and `purge`.

use crate::desk::{BASE, Desk, Run};
use crate::running::Running;

fn sparql(desk: &Desk, line: &str, text: &str) -> Run {
    Run::of(desk.command(&format!("{line} --base {BASE}")).arg(text), "")
}

#[test]
fn the_commands_work_alike_on_a_folder_and_on_a_server() {
    for is_served in [false, true] {
        let desk = Desk::new();
        desk.turtle("a.ttl", ":a rdfs:label '灯台'@ja .")
            .run("load a.ttl")
            .succeeds();
        let server = is_served.then(|| Running::start(&desk, ""));
        let place = server
            .as_ref()
            .map(|server| format!("--server {}", server.url))
            .unwrap_or_default();
        let run = |line: &str, text| sparql(&desk, &format!("{line} {place}"), text);

        run("query --to table", "SELECT ?o ?p { <a> ?p ?o }")
            .prints("o         p\n────────  ──────────\n灯台 @ja  rdfs:label\n1 row\n");
        run(
            "update",
            "DELETE WHERE { ?s ?p ?o } ; INSERT DATA { <a> <p> 1 }",
        )
        .prints("revision 2");
        run("query", "DESCRIBE <a>").assert_quads(":a :p 1 .");
        run("query --at 1 --to csv", "SELECT ?o { ?s ?p ?o }").prints("灯台");
        run("query --explain", "ASK { ?s ?p ?o }").prints("1    scan ?s ?p ?o");
        run("query", "ASK {\n?s }").fails(1, "line 2");
        desk.run(&format!("purge --before 2 {place}"))
            .prints("revision 3");
        run("query --at 1", "ASK {}").fails(1, "no longer kept");
    }
}

#[test]
fn service_calls_only_listed_endpoints_and_like_load_obeys_the_fetch_policy() {
    let (source, desk) = (Desk::new(), Desk::new());
    let server = Running::start(source.turtle("a.ttl", ":a :p 1 . :b :p 2 ."), "a.ttl");
    let (url, host) = (&server.url, &server.url["http://".len()..]);
    let load = format!("LOAD <{url}/b> INTO GRAPH <urn:g>");
    let query = format!(
        "SELECT ?o {{ GRAPH <urn:g> {{ ?s ?p [] }} SERVICE <{url}/sparql> {{ ?s ?p ?o }} }}"
    );

    sparql(&desk, "update", &load).fails(1, "refused");
    sparql(&desk, &format!("update --allow-host {host}"), &load).succeeds();
    sparql(&desk, &format!("query --allow-host {host}"), &query).fails(1, "--service");
    sparql(&desk, &format!("query --service {url}/sparql"), &query).fails(1, "refused");
    assert_eq!(
        sparql(
            &desk,
            &format!("query --service {url}/sparql --allow-host {host}"),
            &query
        )
        .out,
        "?o\n2\n"
    );
}

#[test]
fn named_tokens_say_who_made_a_change() {
    let desk = Desk::new();
    let server = Running::start(
        desk.write("c.toml", "[tokens]\nada = 'hers'"),
        "--config c.toml",
    );
    let mut update = desk.command(&format!("update --server {} --file -", server.url));

    Run::of(
        update.env("LODEWAY_TOKEN", "hers"),
        "INSERT DATA { <urn:a> <urn:p> 1 }",
    )
    .succeeds();

    assert_eq!(
        server.json("/-/history?iri=urn:a")["changes"][0]["by"],
        "ada"
    );
}
