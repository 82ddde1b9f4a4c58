use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use lodeway_store::{Change, Mode, Order, Revision, Store};

use crate::{add_document, contents, iri, numbered_triples, write};

#[test]
fn literals_come_back_as_they_went_in() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let literals = [
        r#""+1"^^<http://www.w3.org/2001/XMLSchema#int>"#,
        r#""25.00"^^<http://www.w3.org/2001/XMLSchema#decimal>"#,
    ];

    write(
        &store,
        "g",
        Mode::Replace,
        &format!("<s> <p> {} .", literals.join(",")),
    );

    let expected = literals.map(|o| format!("<http://x/s> <http://x/p> {o} <http://x/g>"));
    assert_eq!(contents(&store.snapshot()), expected.into());
}

#[test]
fn a_plan_that_is_dropped_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    write(&store, "g", Mode::Replace, "<s> <p> 1, 2 .");
    let mut change = Change::new("tester");
    add_document(&mut change, "g", Mode::Replace, "<s> <p> 2, 3, 4 .");
    change.note("key", Some(b"value".to_vec()));

    let plan = store.writer().unwrap().plan(change).unwrap();
    assert_eq!((plan.effects()[0].added, plan.effects()[0].removed), (2, 1));
    drop(plan);

    assert_eq!(
        (store.revision(), store.note("key").unwrap()),
        (Revision(1), None)
    );
}

#[test]
fn readers_never_see_half_of_a_concurrent_commit() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let heard = Arc::new(AtomicU64::new(0));
    let listener = Arc::clone(&heard);
    store.subscribe(move |commit| {
        assert_eq!(
            listener.fetch_add(1, Ordering::SeqCst) + 1,
            commit.snapshot().revision().0
        );
    });

    std::thread::scope(|scope| {
        for writer in 0..4 {
            let store = &store;
            scope.spawn(move || {
                for round in 0..25 {
                    let triples = numbered_triples(round * 300..round * 300 + 500);
                    let revision = write(store, &format!("g{writer}"), Mode::Replace, &triples);
                    assert!(store.revision() >= revision);
                }
            });
        }
        while store.revision() < Revision(100) {
            let snapshot = store.snapshot();
            assert!(heard.load(Ordering::SeqCst) >= snapshot.revision().0);
            assert_eq!(
                snapshot.scan(Order::Posg, &[]).count() as u64,
                snapshot.graph_count() * 500
            );
        }
    });
}

#[test]
fn merging_large_layers_keeps_every_quad_and_few_files() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    for round in 0..6 {
        write(
            &store,
            "g",
            Mode::Replace,
            &numbered_triples(round * 8_000..round * 8_000 + 12_000),
        );
    }

    store.settle().unwrap();

    let expected_folder = tempfile::tempdir().unwrap();
    let expected = Store::open(&expected_folder).unwrap();
    write(
        &expected,
        "g",
        Mode::Replace,
        &numbered_triples(40_000..52_000),
    );
    assert!(contents(&store.snapshot()) == contents(&expected.snapshot()));
    assert!(
        std::fs::read_dir(folder.path().join("index"))
            .unwrap()
            .count()
            < 5
    );
}

#[test]
fn a_document_is_found_under_every_spelling_with_its_fragments() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    write(
        &store,
        "g",
        Mode::Replace,
        "<æ> <p> <%C3%A6#a>, <æb>, <æ/#c> .",
    );
    write(&store, "h", Mode::Replace, "<%c3%a6#b> <p> <%C3%A6> .");

    let found = store.snapshot().iris_in_document(iri("æ").as_str());

    let mut names: Vec<_> = found
        .iter()
        .map(|(_, term)| &term.as_iri().unwrap().as_str()[9..])
        .collect();
    names.sort_unstable();
    assert_eq!(names, ["%C3%A6", "%C3%A6#a", "%c3%a6#b", "æ"]);
}
