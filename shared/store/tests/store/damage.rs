//! Bytes that change behind the store's back.

use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::time::Duration;

use lodeway_store::replication::Replica;
use lodeway_store::{Change, Error, Mode, Store};
use xxhash_rust::xxh3::xxh3_64;

use crate::opening::{fill, index_file, tamper};
use crate::{add_document, contents, numbered_triples, write};

/// Changes one byte as a failing disk would, leaving the file's time as it is.
fn flip(path: &Path, offset: u64) {
    let file = fs::File::options()
        .read(true)
        .write(true)
        .open(path)
        .unwrap();
    let (modified, mut byte) = (file.metadata().unwrap().modified().unwrap(), [0]);
    file.read_exact_at(&mut byte, offset).unwrap();
    file.write_all_at(&[byte[0] ^ 0x04], offset).unwrap();
    file.set_modified(modified).unwrap();
}

fn somewhere_in(path: &Path, seed: u64) -> u64 {
    xxh3_64(&seed.to_le_bytes()) % fs::metadata(path).unwrap().len()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().flatten() {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => drop(fs::copy(entry.path(), to.join(entry.file_name()))),
        }
    }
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

#[test]
fn an_index_file_with_any_byte_changed_is_rebuilt() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);
    let file = index_file(folder.path());

    for seed in 0..4 {
        flip(&file, somewhere_in(&file, seed));
        let store = Store::open(&folder).unwrap();

        assert!(contents(&store.snapshot()) == expected);
        assert!(!store.check(false).unwrap().rebuilt);
    }
}

#[test]
fn a_check_mends_an_index_that_was_damaged_while_open() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);
    let (store, file) = (Store::open(&folder).unwrap(), index_file(folder.path()));

    flip(&file, 600);

    assert!(store.check(false).unwrap().rebuilt);
    assert!(contents(&store.snapshot()) == expected);
}

#[test]
fn damage_in_the_index_never_reaches_a_rewritten_record() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);
    let store = Store::open(&folder).unwrap();
    flip(&index_file(folder.path()), 600);

    let refusal = store.purge(store.revision(), None, "tester").unwrap_err();

    assert!(refusal.to_string().contains("the index is damaged"));
    store.check(true).unwrap();
    assert!(contents(&store.snapshot()) == expected);
}

/// Writes one large commit, which gets an index file, and alters a chunk of it in the record.
fn fill_and_damage_the_record(folder: &Path) -> BTreeSet<String> {
    let store = Store::open(folder).unwrap();
    let noise = |n: u64| format!("<s{n}> <p> '{:x}' .", xxh3_64(&n.to_le_bytes()));
    write(
        &store,
        "g",
        Mode::Replace,
        &String::from_iter((0..20_000).map(noise)),
    );
    let expected = contents(&store.snapshot());
    drop(store);
    tamper(folder, |db| {
        let (key, _) = db.scan_prefix("d").next().unwrap().unwrap();
        db.insert(key, "something else").unwrap();
    });
    expected
}

#[test]
fn damage_that_a_purge_comes_by_is_mended_without_a_check() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill(folder.path(), 0);
    let store = Store::open(&folder).unwrap();
    flip(&index_file(folder.path()), 600);

    store.purge(store.revision(), None, "tester").unwrap_err();
    store.settle().unwrap();

    store.ensure_sound().unwrap();
    assert!(contents(&store.snapshot()) == expected);
}

#[test]
fn with_both_damaged_nothing_is_served_or_written_and_the_index_is_kept() {
    let finders: [fn(&Store) -> Error; 2] = [
        |store| store.check(false).unwrap_err(),
        |store| {
            store.purge(store.revision(), None, "tester").unwrap_err();
            store.settle().unwrap_err()
        },
    ];
    for find in finders {
        let folder = tempfile::tempdir().unwrap();
        let expected = fill_and_damage_the_record(folder.path());
        let (store, file) = (Store::open(&folder).unwrap(), index_file(folder.path()));
        store.ensure_sound().unwrap();
        let replica = Replica::of(&store);
        let entry = replica.empty_entry().unwrap();
        flip(&file, 600);

        for error in [
            find(&store),
            store.ensure_sound().unwrap_err(),
            store.commit(Change::new("tester")).unwrap_err(),
            store.history().err().unwrap(),
            replica.apply(&entry, Vec::new()).unwrap_err(),
        ] {
            assert_eq!(
                error.to_string(),
                "the store's record is damaged: the index is damaged too, and cannot be rebuilt, \
                 as commit 1 has a missing or altered chunk"
            );
        }
        assert!(replica.is_halted());
        assert!(matches!(replica.resume(), Err(Error::Halted(_))));
        assert!(matches!(replica.export(Vec::new()), Err(Error::Halted(_))));
        drop((store, replica));
        assert!(matches!(Store::open(&folder), Err(Error::Damaged(_))));

        flip(&file, 600);
        assert!(contents(&Store::open(&folder).unwrap().snapshot()) == expected);
    }
}

#[test]
fn a_damaged_chunk_fails_a_check_and_a_backup_and_the_index_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill_and_damage_the_record(folder.path());

    let store = Store::open(&folder).unwrap();

    for error in [
        store.check(true).unwrap_err(),
        store.backup(Vec::new()).unwrap_err(),
    ] {
        assert!(
            error
                .to_string()
                .ends_with("commit 1 has a missing or altered chunk")
        );
    }
    assert!(contents(&store.snapshot()) == expected);
}

#[test]
fn a_changed_byte_in_the_record_is_reported_or_does_no_harm() {
    let original = tempfile::tempdir().unwrap();
    let mut expected = Default::default();
    // sled trusts what an opening has seen, and scans what came after.
    for part in 0..2 {
        let store = Store::open(&original).unwrap();
        for number in 10 * part..10 * part + 10 {
            let mut change = Change::new("tester");
            add_document(
                &mut change,
                "g",
                Mode::Append,
                &numbered_triples(50 * number..50 * number + 50),
            );
            change.note(format!("note {number}"), Some(vec![7; 100]));
            store.commit(change).unwrap();
        }
        expected = contents(&store.snapshot());
    }
    std::thread::sleep(Duration::from_millis(100));
    let log = fs::read(original.path().join("record/1/db")).unwrap();
    // sled fills the unused end of its log with zeros.
    let used = Vec::from_iter((0..log.len() as u64).filter(|&at| log[at as usize] != 0));

    let mut reported = 0;
    for seed in 0..40_u64 {
        let folder = tempfile::tempdir().unwrap();
        copy_folder(
            &original.path().join("record"),
            &folder.path().join("record"),
        );
        flip(
            &folder.path().join("record/1/db"),
            used[xxh3_64(&seed.to_le_bytes()) as usize % used.len()],
        );

        match Store::open(&folder).and_then(|store| Ok((store.check(false)?, store))) {
            Ok((checked, store)) => assert!(
                checked.notes == 20 && contents(&store.snapshot()) == expected,
                "{seed}"
            ),
            Err(Error::Damaged(_)) => reported += 1,
            Err(other) => panic!("{seed}: {other}"),
        }
    }
    assert!(reported > 20, "{reported}");
}

#[test]
fn a_record_whose_log_is_gone_is_not_taken_for_a_new_one() {
    let folder = tempfile::tempdir().unwrap();
    write(
        &Store::open(&folder).unwrap(),
        "g",
        Mode::Replace,
        "<a> <p> 1 .",
    );

    fs::remove_file(folder.path().join("record/1/db")).unwrap();

    let error = Store::open(&folder).err().unwrap().to_string();
    assert!(
        error.contains("the last 1 of its 1 writes are lost"),
        "{error}"
    );
}

#[test]
fn a_damaged_record_is_not_reindexed_and_keeps_its_index() {
    let folder = tempfile::tempdir().unwrap();
    let expected = fill_and_damage_the_record(folder.path());

    assert!(matches!(
        Store::open_reindexed(&folder),
        Err(Error::Damaged(_))
    ));

    assert!(contents(&Store::open(&folder).unwrap().snapshot()) == expected);
}
