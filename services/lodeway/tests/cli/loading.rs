//! `load`, `dump`, `graphs` and `drop`.

use crate::desk::{BASE, Desk, Run, prefixed};

#[test]
fn a_folders_files_become_graphs_named_by_their_paths_and_quads_keep_theirs() {
    let desk = Desk::new();
    desk.turtle("in/a.ttl", ":a :p 1 .")
        .write(
            "in/sub/b c.ttl.zst",
            zstd::encode_all(prefixed(":b :p 2 .").as_bytes(), 1).unwrap(),
        )
        .turtle("in/c.trig", ":g { :c :p 3 }")
        .turtle("in/.hidden.ttl", ":d :p 4 .")
        .write("in/README.md", "# Data")
        .write("in/package.json", r#"{"name": "x"}"#);

    desk.run("load in")
        .prints("3 triples in 3 graphs")
        .warns("package.json");

    desk.assert_store(
        "f:a.ttl { :a :p 1 } <urn:lodeway:file:sub/b%20c.ttl.zst> { :b :p 2 } :g { :c :p 3 }",
    );
}

#[test]
fn replacing_is_reported_and_the_same_content_adds_no_revision() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1, _:x .")
        .run("load a.ttl")
        .prints("created");
    desk.turtle("a.ttl", ":a :p _:y, 1 .");
    assert_eq!(desk.run("load a.ttl --json").json()["revision"], 1);

    desk.turtle("a.ttl", ":a :p 2, 3, _:x .");
    desk.run("load a.ttl")
        .prints("replaced urn:lodeway:file:a.ttl: 3 triples (2 added, 1 removed)");
}

#[test]
fn inputs_merge_into_a_given_graph_with_their_blank_nodes_apart() {
    let desk = Desk::new();
    desk.turtle("a/x.ttl", "_:b0 :p 1 .")
        .turtle("b/x.ttl", "_:b0 :p 2 .");
    desk.run("load a/x.ttl b/x.ttl")
        .fails(1, "would both be the graph");

    desk.run("load a/x.ttl b/x.ttl --graph urn:g").succeeds();
    let mut piped = desk.command("load - --graph urn:g --append");
    Run::of(&mut piped, &prefixed("_:b0 :p 3 .")).prints("extended");
    desk.run("load a/x.ttl --graph default").succeeds();

    desk.assert_store("<urn:g> { [] :p 1 . [] :p 2 . [] :p 3 } [] :p 1 .");
}

#[test]
fn relative_iris_never_show_a_local_path() {
    let desk = Desk::new();
    desk.write("a.ttl", "<#a> <urn:p> 1 .");
    for (flags, subject) in [
        (String::new(), "<http://lodeway.invalid/a.ttl#a>"),
        (format!("--base {BASE}"), "<https://data.example/a.ttl#a>"),
        (format!("--base {BASE} --base-iri urn:x"), "<urn:x#a>"),
    ] {
        let run = desk.run(&format!("load a.ttl {flags}")).succeeds();
        assert_eq!(run.err.contains("--base-iri"), flags.is_empty());
        desk.assert_store(&format!("f:a.ttl {{ {subject} <urn:p> 1 }}"));
    }
}

#[test]
fn graphs_are_listed_dumped_and_dropped_one_by_one() {
    let desk = Desk::new();
    desk.turtle("a.trig", ":g { :a :p 1, 2 } :h { :a :p 3 }")
        .run("load a.trig")
        .succeeds();

    let first = desk.run("graphs --json").json()["graphs"][0].take();
    assert_eq!(
        (&first["triples"], &first["source"]),
        (&2.into(), &"a.trig".into())
    );
    desk.run(&format!("dump --graph {BASE}h --to ttl"))
        .assert_quads(":a :p 3 .");
    desk.run(&format!("drop {BASE}g")).prints("dropped");
    desk.run(&format!("drop {BASE}g"))
        .fails(1, "there is no graph");
    desk.assert_store(":h { :a :p 3 }");
}

#[test]
fn a_missing_store_or_file_is_named_and_wrong_usage_has_its_own_status() {
    let desk = Desk::new();

    desk.run("dump --data nowhere")
        .fails(1, "no store in nowhere");
    desk.run("load missing.ttl").fails(1, "missing.ttl");
    desk.run("load").fails(2, "PATH");
    desk.run("dump --to html").fails(2, "ttl, nt");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 0);
}
