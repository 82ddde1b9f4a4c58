//! `backup`, `restore` and `check`.

use std::fs;

use reqwest::Method;

use crate::desk::Desk;
use crate::running::Running;

#[test]
fn a_running_server_is_backed_up_with_its_history_and_its_base() {
    let desk = Desk::new();
    let server = Running::start(desk.turtle("a.ttl", ":a :p 1 ."), "a.ttl");
    let remote = format!("--server {}", server.url);
    desk.turtle("a.ttl", ":a :p 2 .")
        .run(&format!("load a.ttl {remote}"))
        .succeeds();

    desk.run(&format!("backup b {remote}")).prints("wrote b: ");
    desk.run(&format!("check {remote}"))
        .prints("sound up to revision 2; the index is sound too");
    desk.run("restore b --data copy")
        .prints("restored 1 triple in 1 graph, at revision 2");

    desk.run("dump --data copy")
        .assert_quads("f:a.ttl { :a :p 2 }");
    desk.run("query SELECT*{<a><p>?o} --at 1 --to csv --data copy")
        .prints("o\r\n1\r\n");
    for (method, route) in [(Method::GET, "/-/backup"), (Method::POST, "/-/check")] {
        let client = reqwest::blocking::Client::builder()
            .no_proxy()
            .build()
            .unwrap();
        let answer = client
            .request(method, format!("{}{route}", server.url))
            .send()
            .unwrap();
        assert_eq!(answer.status(), 401);
    }
}

#[test]
fn a_backup_replaces_only_a_backup_and_a_restore_replaces_nothing() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1 .")
        .run("load a.ttl")
        .succeeds();

    desk.run("backup a.ttl")
        .fails(1, "a.ttl: this is not a backup, and so is not replaced");
    desk.run("backup b").succeeds();
    desk.run("backup b").succeeds();
    desk.run("restore b").fails(1, "lodeway-data is not empty");
    desk.run("restore a.ttl --data copy")
        .fails(1, "a.ttl: this is not a backup");
    let backup = fs::read(desk.path("b")).unwrap();
    desk.write("cut", &backup[..backup.len() - 1])
        .run("restore cut --data copy")
        .fails(1, "cut: the backup is cut short");

    desk.run("restore b --data copy").succeeds();
    desk.assert_store("f:a.ttl { :a :p 1 }");
}

#[test]
fn with_every_derived_file_damaged_or_deleted_a_server_answers_as_before() {
    let desk = Desk::new();
    let statement = |n| format!(":r{n} rdfs:label 'name {n}' ; :next :r{} .\n", n + 1);
    desk.turtle("a.ttl", &String::from_iter((0..5_000).map(statement)))
        .run("load a.ttl")
        .succeeds();
    let answers = || {
        let mut server = Running::start(&desk, "");
        server.wait_until(|| server.json("/-/search?q=a")["complete"] == true);
        let answers = [
            "/r7",
            "/r7?inbound=true",
            "/-/search?q=name+4321",
            "/-/graphs?graph=urn:lodeway:file:a.ttl",
        ]
        .map(|path| server.get(path));
        server.signal("TERM");
        assert_eq!(server.exit_status(), Some(0));
        answers
    };
    let (before, derived) = (
        answers(),
        ["index", "search"].map(|name| desk.path("lodeway-data").join(name)),
    );
    assert!(before.iter().all(|(status, _)| *status == 200));

    for folder in &derived {
        let files = Vec::from_iter(
            fs::read_dir(folder)
                .unwrap()
                .map(|file| file.unwrap().path()),
        );
        assert!(!files.is_empty());
        for file in files {
            let mut bytes = fs::read(&file).unwrap();
            let middle = bytes.len() / 2;
            bytes
                .iter_mut()
                .skip(middle)
                .take(8)
                .for_each(|byte| *byte ^= 1);
            fs::write(file, bytes).unwrap();
        }
    }
    assert!(answers() == before);

    derived
        .iter()
        .for_each(|folder| fs::remove_dir_all(folder).unwrap());
    let check = desk.run("check").prints("the index was rebuilt");
    assert_eq!(check.err.matches("rebuilt an index file").count(), 1);
    assert!(answers() == before);
}

#[test]
fn keep_history_is_accepted_with_a_warning_but_not_offered() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1 .")
        .run("load a.ttl")
        .succeeds();

    for command in ["backup b", "restore b --data copy"] {
        desk.run(&format!("{command} --keep-history 0"))
            .warns("--keep-history has no effect");
        let help = desk.run(&format!("{command} --help")).succeeds();
        assert!(!help.out.contains("--keep-history"));
    }
}

#[test]
fn a_path_of_the_wrong_kind_is_named_and_leaves_no_store() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1 .")
        .run("load a.ttl")
        .succeeds();
    desk.run("backup b").succeeds();

    for (line, advice) in [
        ("load b --data new", "`lodeway restore`"),
        ("load http://a.test/x --data new", "`lodeway harvest`"),
        ("restore b --data a.ttl", "a.ttl: this is a file"),
        ("restore b --data a.ttl/new", "a.ttl: this is a file"),
        ("load a.ttl --data b", "b: this is a file"),
    ] {
        desk.run(line).fails(1, advice);
    }
    assert!(!desk.path("new").exists());
}

#[test]
fn a_check_that_finds_damage_names_the_next_step() {
    let desk = Desk::new();
    desk.turtle("a.ttl", ":a :p 1 .")
        .run("load a.ttl")
        .succeeds();
    let record = desk.path("lodeway-data/record");
    let current = fs::read_to_string(record.join("current")).unwrap();
    fs::remove_file(record.join(current.trim()).join("db")).unwrap();

    desk.run("check").fails(1, "`lodeway restore`");
}

#[test]
fn rebuilding_the_index_of_many_small_commits_is_logged() {
    let desk = Desk::new();
    for number in 0..20 {
        desk.turtle(&format!("in/{number}.ttl"), &format!(":a :p {number} ."));
    }
    desk.run("load in").succeeds();
    fs::remove_dir_all(desk.path("lodeway-data/index")).unwrap();

    desk.run("graphs").warns("rebuilt the part of the index");
}
