//! A damaged file never quietly replaces a good graph.

use crate::desk::{Desk, prefixed};

const GOOD: &str = "f:a.ttl { :a :p 1, 2 }";

fn desk_with_a_good_graph() -> Desk {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1, 2 .")
        .run("load a.ttl")
        .succeeds();
    desk
}

#[test]
fn a_bad_line_is_skipped_and_reported_unless_reading_is_strict() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1 .\n:a :p <b c> .\n:a :p 2 .");

    desk.run("load a.ttl --strict").fails(1, "a.ttl:2");
    desk.run("load a.ttl")
        .warns("a.ttl:2: ")
        .warns("1 statement skipped, 2 read");
    desk.assert_store(GOOD);
}

#[test]
fn input_that_is_cut_short_or_no_rdf_commits_nothing_even_by_force() {
    let desk = desk_with_a_good_graph();
    let packed = zstd::encode_all(prefixed(":a :p 3 .").as_bytes(), 1).unwrap();
    for (content, cause) in [
        (prefixed(":a :p 3 . :a :p").into_bytes(), "cut short"),
        (packed[..packed.len() - 3].to_vec(), "cut short"),
        (
            b"<!DOCTYPE html><title>502 Bad Gateway</title>".to_vec(),
            "not RDF",
        ),
        (
            prefixed(":a :p 3, <a b>, <c d> .").into_bytes(),
            "mostly errors",
        ),
    ] {
        desk.write("a.ttl", content)
            .run("load a.ttl --force")
            .fails(1, cause);
        desk.assert_store(GOOD);
    }
}

#[test]
fn a_likely_mistake_takes_force() {
    for (path, statements, reason, forced) in [
        ("a.ttl", "", "holds no statements", ""),
        (
            "a.ttl",
            ":a :p 3, 4, <b c> .",
            "newly has unreadable",
            "f:a.ttl { :a :p 3, 4 }",
        ),
        (
            "other/a.ttl",
            ":a :p 5 .",
            "belongs to another file",
            "f:a.ttl { :a :p 5 }",
        ),
    ] {
        let desk = desk_with_a_good_graph();
        desk.turtle(path, statements)
            .run(&format!("load {path}"))
            .fails(1, reason);
        desk.assert_store(GOOD);

        desk.run(&format!("load {path} --force")).succeeds();
        desk.assert_store(forced);
    }
}

#[test]
fn one_refused_file_does_not_stop_the_others() {
    let desk = Desk::new();
    desk.turtle("in/0.ttl", ":a :p")
        .turtle("in/a.ttl", ":a :p 1, 2 .");

    desk.run("load in")
        .fails(1, "1 of 2 inputs were not loaded");
    desk.assert_store(GOOD);
}

#[test]
fn two_files_cannot_replace_each_others_named_graph() {
    let desk = Desk::new();
    desk.turtle("a.trig", ":g { :a :p 1 }")
        .turtle("b.trig", ":g { :a :p 2 }");

    desk.run("load a.trig b.trig")
        .fails(1, "both hold the graph");
    desk.assert_store(":g { :a :p 1 }");
}
