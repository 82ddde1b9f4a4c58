//! The disk that a store takes when it keeps no history.

use std::fs;
use std::path::Path;
use std::time::Duration;

use lodeway_store::{Mode, Store};
use xxhash_rust::xxh3::xxh3_64;

use crate::write;

fn bytes_in(path: &Path) -> u64 {
    match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| bytes_in(&entry.path())).sum(),
        Err(_) if path.ends_with("ballast") => 0,
        Err(_) => fs::metadata(path).map_or(0, |file| file.len()),
    }
}

/// Replaces a graph 200 times with text that is new each time and does not compress, and gives the
/// most disk taken in the first and in the second half.
fn peaks(triples: u64, words: u64) -> [u64; 2] {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    store.keep_history_for(Duration::ZERO);
    let (mut peaks, mut noise) = (
        [0; 2],
        (0_u64..).map(|n| format!("{:x}", xxh3_64(&n.to_le_bytes()))),
    );
    for round in 0..200 {
        let statement = |n| {
            format!(
                "<s{n}> <p> '{}' .",
                String::from_iter(noise.by_ref().take(words as usize))
            )
        };
        write(
            &store,
            "g",
            Mode::Replace,
            &String::from_iter((0..triples).map(statement)),
        );
        store.settle().unwrap();
        peaks[round / 100] = peaks[round / 100].max(bytes_in(folder.path()));
    }
    assert_eq!(store.snapshot().triple_count(), triples);
    peaks
}

#[test]
fn replacing_a_graph_of_many_triples_again_and_again_takes_no_more_disk() {
    let [first, second] = peaks(500, 4);

    assert!(second < first * 3 / 2, "{first} and then {second}");
}

#[test]
fn replacing_a_graph_of_one_large_literal_again_and_again_takes_no_more_disk() {
    let [first, second] = peaks(1, 8_000);

    assert!(second < first * 3 / 2, "{first} and then {second}");
}
