//! Data that a release has stored opens, whole, in every later one.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;
use walkdir::WalkDir;

use crate::desk::Desk;
use crate::running::Running;

fn kept(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/stores/format-1")
        .join(name)
}

fn assert_whole(desk: &Desk) {
    let dump = desk.run("dump").succeeds().out;
    let (long, mut quads): (Vec<_>, Vec<_>) =
        dump.lines().partition(|line| line.contains("urn:chunked"));
    quads.sort_unstable();
    assert_eq!(
        quads,
        Vec::from_iter(fs::read_to_string(kept("quads.nq")).unwrap().lines())
    );
    assert_eq!(long[0].split('"').nth(1).unwrap().len(), 166_400);
    for list in ["graphs", "harvests"] {
        let expected: Value =
            serde_json::from_slice(&fs::read(kept(&format!("{list}.json"))).unwrap()).unwrap();
        assert_eq!(
            desk.run(&format!("{list} --json")).json()[list],
            expected[list]
        );
    }
    desk.run("harvests 1 --outcome skipped")
        .prints("http://a.test/private");
    desk.run("query SELECT*{<a><p>?o} --at 2 --to csv")
        .prints("o\r\nfirst\r\n");
    desk.run("query ASK{} --at 1").fails(1, "revision 2");
    let checked = desk.run("check --json").json();
    assert_eq!(
        (&checked["revision"], &checked["notes"]),
        (&13.into(), &24.into())
    );
    desk.turtle("a.ttl", ":a :p 9 .")
        .run("load a.ttl")
        .fails(1, "--force");

    let server = Running::start(desk, "");
    assert_eq!(server.banner["bases"][0], "https://data.example/");
    desk.run(&format!("load a.ttl --force --server {}", server.url))
        .succeeds();
    assert_eq!(
        server.json("/-/history?iri=https://data.example/a")["changes"][1]["revision"],
        4
    );
}

#[test]
fn a_store_of_format_1_opens() {
    let desk = Desk::new();
    for file in WalkDir::new(kept("record"))
        .into_iter()
        .flatten()
        .filter(|file| file.path().is_file())
    {
        let name = file.path().strip_prefix(kept("")).unwrap();
        desk.write(
            &format!("lodeway-data/{}", name.display()),
            fs::read(file.path()).unwrap(),
        );
    }

    assert_whole(&desk);
}

#[test]
fn a_backup_of_format_1_is_restored() {
    let desk = Desk::new();

    desk.write("backup", fs::read(kept("backup")).unwrap())
        .run("restore backup")
        .succeeds();

    assert_whole(&desk);
}

/// Only a cluster reads a job's post and reports, which its scenario `harvest-earlier` checks.
#[test]
fn a_backup_from_amid_a_clusters_job_is_restored_with_its_notes() {
    let (desk, backup) = (Desk::new(), kept("../format-1-amid-a-job/backup"));

    desk.write("backup", fs::read(backup).unwrap())
        .run("restore backup")
        .succeeds();

    assert_eq!(desk.run("check --json").json()["notes"], 7);
    let jobs = desk.run("harvests --json").json();
    assert_eq!(jobs["harvests"][0]["state"], "running");
}
