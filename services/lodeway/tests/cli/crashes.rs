//! `kill -9` at random moments.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::thread;
use std::time::{Duration, Instant};

use reqwest::Method;
use xxhash_rust::xxh3::xxh3_64;

use crate::desk::{Desk, prefixed};
use crate::running::Running;

/// A seeded share of `whole`.
fn moment(seed: u64, whole: Duration) -> Duration {
    whole.mul_f64((xxh3_64(&seed.to_le_bytes()) % 1_000) as f64 / 1_000.0)
}

/// So many triples that carry a version, with text that does not compress.
fn document(version: u64, triples: u64) -> String {
    let noise = |n: u64| xxh3_64(&(version << 32 | n).to_le_bytes());
    let statement = |n| {
        format!(
            ":s{n} :v{version} '{:x}{:x}' .\n",
            noise(n),
            noise(n + triples)
        )
    };
    prefixed(&(0..triples).map(statement).collect::<String>())
}

/// The one version that all of a graph's N-Triples carry.
fn version_of(lines: &str, triples: impl Fn(u64) -> u64) -> u64 {
    let version = |line: &str| line.split("/v").nth(1)?.split('>').next()?.parse().ok();
    let versions: BTreeSet<u64> = lines.lines().map(|line| version(line).unwrap()).collect();
    let [version] = Vec::from_iter(versions)[..] else {
        panic!("the graph is not one version");
    };
    assert_eq!(lines.lines().count() as u64, triples(version));
    version
}

#[test]
fn a_killed_server_keeps_every_acknowledged_commit_whole() {
    // Now and then a commit is large enough for chunks and an index file of its own.
    let size = |version: u64| if version % 40 == 39 { 20_000 } else { 20 };
    let desk = Desk::new();
    let mut acknowledged: [Option<u64>; 3] = [None; 3];
    let mut revisions = 0;
    for round in 0..12 {
        let server = Running::start(&desk, "");
        assert!(server.json("/-/ready")["revision"].as_u64().unwrap() >= revisions);
        let path = |writer: usize| format!("/-/graphs?graph=urn:g{writer}");
        for (writer, last) in acknowledged.iter_mut().enumerate() {
            let (status, lines) = server.get(&(path(writer) + "&format=nt"));
            let stored = (status == 200).then(|| version_of(&lines, size));
            let in_flight = Some(last.map_or(0, |last| last + 1));
            assert!(
                stored == *last || stored == in_flight,
                "{stored:?} after {last:?}"
            );
            *last = stored;
        }
        let write = |writer, last: &mut Option<u64>| {
            let mut revision = 0;
            loop {
                let next = last.map_or(0, |last| last + 1);
                let request = server.request(Method::PUT, &path(writer));
                let Ok(response) = request.body(document(next, size(next))).send() else {
                    return revision;
                };
                revision = response.headers()["Lodeway-Revision"]
                    .to_str()
                    .unwrap()
                    .parse()
                    .unwrap();
                *last = Some(next);
            }
        };
        thread::scope(|scope| {
            let writers: Vec<_> = (acknowledged.iter_mut().enumerate())
                .map(|(writer, last)| scope.spawn(move || write(writer, last)))
                .collect();
            thread::sleep(moment(round, Duration::from_millis(1_500)));
            server.signal("KILL");
            revisions = writers
                .into_iter()
                .map(|w| w.join().unwrap())
                .fold(revisions, u64::max);
        });
    }
    assert!(acknowledged.iter().all(Option::is_some));
}

#[test]
fn a_killed_load_leaves_the_old_graph_or_the_new_one() {
    const TRIPLES: u64 = 25_000;
    let desk = Desk::new();
    let start = Instant::now();
    desk.write("a.ttl", document(0, TRIPLES))
        .run("load a.ttl")
        .succeeds();
    let (duration, mut stored) = (start.elapsed() * 2, 0);

    for version in 1..=8 {
        let mut load = desk
            .write("a.ttl", document(version, TRIPLES))
            .command("load a.ttl");
        let mut child = load.stdout(Stdio::piped()).spawn().unwrap();
        thread::sleep(moment(version, duration));
        child.kill().unwrap();
        let was_reported = !child.wait_with_output().unwrap().stdout.is_empty();

        let found = version_of(&desk.run("dump --to nt").succeeds().out, |_| TRIPLES);
        assert!(found == version || (found == stored && !was_reported));
        stored = found;
    }
    std::fs::remove_dir_all(desk.path("lodeway-data/index")).unwrap();
    assert_eq!(
        version_of(&desk.run("dump --to nt").succeeds().out, |_| TRIPLES),
        stored
    );
}
