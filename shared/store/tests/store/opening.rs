use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use lodeway_store::{Error, Mode, Store};

use crate::{contents, numbered_triples, write};

fn fill(folder: &Path, first: usize) -> BTreeSet<String> {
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

fn index_file(folder: &Path) -> PathBuf {
    fs::read_dir(folder.join("index"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path()
}

/// Edits the record of a closed store, whose sled may take a moment to let go.
fn tamper(folder: &Path, edit: impl Fn(&sled::Db)) {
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
fn an_index_file_that_is_cut_short_is_rebuilt() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);

    let file = fs::File::options()
        .write(true)
        .open(index_file(folder.path()))
        .unwrap();
    file.set_len(1_000).unwrap();

    assert!(contents(&Store::open(&folder).unwrap().snapshot()) == expected);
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
fn a_damaged_commit_is_reported_and_not_served() {
    let folder = tempfile::tempdir().unwrap();
    fill(folder.path(), 0);

    tamper(folder.path(), |db| {
        let (key, value) = db.scan_prefix("c").next_back().unwrap().unwrap();
        let mut value = value.to_vec();
        *value.last_mut().unwrap() ^= 1;
        db.insert(key, value).unwrap();
    });

    let error = Store::open(&folder).err().unwrap();
    assert_eq!(
        error.to_string(),
        "the store's record is damaged: commit 2 fails its checksum"
    );
}
