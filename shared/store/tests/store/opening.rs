use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use lodeway_store::{Change, Error, Mode, Store};

use crate::{contents, numbered_triples, write};

pub(crate) fn fill(folder: &Path, first: usize) -> BTreeSet<String> {
    let store = Store::open(folder).unwrap();
    write(
        &store,
        "large",
        Mode::Replace,
        &numbered_triples(first..first + 21_000),
    );
    write(&store, "small", Mode::Replace, "<a> <p> [ <q> 1 ] .");
    contents(&store.snapshot())
}

pub(crate) fn index_file(folder: &Path) -> PathBuf {
    fs::read_dir(folder.join("index"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path()
}

/// Edits the record of a closed store, whose sled may take a moment to let go.
pub(crate) fn tamper(folder: &Path, edit: impl Fn(&sled::Db)) {
    let db = (0..500).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        sled::open(folder.join("record/1")).ok()
    });
    let db = db.unwrap();
    edit(&db);
    db.flush().unwrap();
}

#[test]
fn an_open_store_is_locked() {
    let folder = tempfile::tempdir().unwrap();
    let _open = Store::open(&folder).unwrap();

    assert!(matches!(Store::open(&folder), Err(Error::Locked(_))));
}

#[test]
#[cfg(target_os = "linux")]
fn a_store_whose_blob_could_not_be_written_closes_and_opens_again() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    write(&store, "g", Mode::Replace, "<a> <p> 1 .");
    let [blobs, aside] = ["record/1/blobs", "aside"].map(|name| folder.path().join(name));
    let mut change = Change::new("tester");
    change.note("too large for the log", Some(vec![7; 200 << 10]));

    fs::rename(&blobs, &aside).unwrap();
    assert!(matches!(store.commit(change), Err(Error::Io(_))));
    fs::rename(&aside, &blobs).unwrap();
    assert!(matches!(store.writer(), Err(Error::Halted(_))));
    drop(store);

    let store = Store::open(&folder).unwrap();
    write(&store, "g", Mode::Append, "<a> <p> 2 .");
    assert_eq!(store.snapshot().triple_count(), 2);
    assert_eq!(store.note("too large for the log").unwrap(), None);
}

#[test]
fn a_ballast_that_was_cut_short_takes_up_its_room_again() {
    let folder = tempfile::tempdir().unwrap();
    let ballast = folder.path().join("ballast");
    fs::write(&ballast, "half").unwrap();

    drop(Store::open(&folder).unwrap());

    assert!(fs::metadata(ballast).unwrap().blocks() * 512 >= 8 << 20);
}

#[test]
fn a_newer_format_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    drop(Store::open(&folder).unwrap());

    tamper(folder.path(), |db| {
        drop(db.insert("format", &9_u32.to_be_bytes()).unwrap())
    });

    assert!(matches!(
        Store::open(&folder),
        Err(Error::NewerFormat { found: 9, .. })
    ));
}

#[test]
fn an_index_file_from_another_history_is_not_used() {
    let (ours, theirs) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let expected = fill(ours.path(), 0);
    fill(theirs.path(), 5);

    fs::copy(index_file(theirs.path()), index_file(ours.path())).unwrap();

    assert!(contents(&Store::open(&ours).unwrap().snapshot()) == expected);
}

#[test]
fn a_snapshot_that_sled_left_half_written_is_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);

    fs::write(
        folder
            .path()
            .join("record/1/snap.7000000000000000.generating"),
        "half",
    )
    .unwrap();

    assert!(contents(&Store::open(&folder).unwrap().snapshot()) == expected);
}
