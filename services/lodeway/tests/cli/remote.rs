//! `--server`.

use crate::desk::{Desk, Run};
use crate::running::Running;

#[test]
fn a_locked_folder_points_to_the_server_flag() {
    let desk = Desk::new();
    let _server = Running::start(&desk, "");

    desk.run("graphs").fails(1, "--server");
}

#[test]
fn commands_act_on_a_running_server_with_the_same_guards() {
    let desk = Desk::new();
    let server = Running::start(&desk, "");
    let run = |line: &str| desk.run(&format!("{line} --server {}", server.url));
    desk.turtle(
        "a.trig",
        ":a :p [ :q 'x'@en-toolongsubtag ] . :g { :b :p 2 }",
    );

    run("load a.trig").prints("3 triples in 2 graphs");
    assert_eq!(server.get("/a").0, 200);
    assert_eq!(run("graphs --json").json()["graphs"][0]["source"], "a.trig");
    desk.turtle("a.trig", "");
    run("load a.trig").fails(1, "--force");
    run("drop urn:lodeway:file:a.trig").prints("dropped");
    run("drop urn:lodeway:file:a.trig").fails(1, "there is no graph");
    run("dump").assert_quads(":g { :b :p 2 }");
}

#[test]
fn a_wrong_token_is_reported() {
    let desk = Desk::new();
    let server = Running::start(&desk, "");
    let mut load = desk
        .turtle("a.ttl", ":a :p 1 .")
        .command(&format!("load a.ttl --server {}", server.url));

    Run::of(load.env("LODEWAY_TOKEN", "guess"), "").fails(1, "token is wrong");
    Run::of(load.env_remove("LODEWAY_TOKEN"), "").fails(1, "LODEWAY_TOKEN");
}

#[test]
fn flags_that_only_the_server_can_take_are_warned_of() {
    let desk = Desk::new();
    let server = Running::start(&desk, "");
    let run = |line: &str| desk.run(&format!("{line} --server {}", server.url));
    desk.turtle("a.ttl", ":a :p 1 .");

    run("query ASK{} --contact me").warns("--contact has no effect with --server");
    run("graphs --keep-history 0").warns("--keep-history has no effect with --server");
    for quiet in [run("query ASK{}"), run("load a.ttl --contact me")] {
        assert!(!quiet.succeeds().err.contains("no effect"));
    }
}
