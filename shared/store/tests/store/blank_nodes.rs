use lodeway_store::{Change, Mode, Revision, Store};

use crate::{add_document, contents, write};

fn store() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    (folder, store)
}

#[test]
fn renaming_and_reordering_blank_nodes_adds_no_revision() {
    let (_folder, store) = store();
    write(
        &store,
        "g",
        Mode::Replace,
        "<a> <p> _:x, _:y . _:x <q> _:u . _:y <q> _:v . _:u <r> 1 . _:v <r> 1 . _:c <n> _:d . _:d <n> _:c .",
    );

    let again = write(
        &store,
        "g",
        Mode::Replace,
        "_:l <n> _:k . _:k <n> _:l . _:n <r> 1 . <a> <p> [ <q> [ <r> 1 ] ], [ <q> _:n ] .",
    );

    assert_eq!((again, store.snapshot().triple_count()), (Revision(1), 8));
}

#[test]
fn documents_that_share_a_label_do_not_share_a_node() {
    let (_folder, store) = store();
    let mut merged = Change::new("tester");
    add_document(&mut merged, "g", Mode::Replace, "_:b0 <p> 1 .");
    add_document(&mut merged, "g", Mode::Replace, "_:b0 <p> 1 .");
    store.commit(merged).unwrap();
    write(&store, "h", Mode::Replace, "_:b0 <p> 1 .");
    write(&store, "h", Mode::Append, "_:b0 <p> 1 . <a> <b> <c> .");
    write(&store, "i", Mode::Replace, "_:g { _:b0 <p> 1 }");
    write(&store, "j", Mode::Replace, "_:g { _:b0 <p> 1 }");

    let mut subjects: Vec<_> = contents(&store.snapshot())
        .into_iter()
        .filter(|q| q.starts_with("_:"))
        .map(|q| q[..27].to_owned())
        .collect();
    subjects.dedup();
    assert_eq!(subjects.len(), 6);
}

#[test]
fn appending_the_same_document_again_adds_no_revision() {
    let (_folder, store) = store();
    let (first, second) = ("<a> <p> [ <q> 1 ] .", "<b> <p> [ <q> 2 ] .");
    write(&store, "g", Mode::Replace, first);
    write(&store, "g", Mode::Append, second);

    assert_eq!(write(&store, "g", Mode::Append, first), Revision(2));
    assert_eq!(write(&store, "g", Mode::Append, second), Revision(2));
}

#[test]
fn an_edit_leaves_other_blank_nodes_alone() {
    let (_folder, store) = store();
    write(
        &store,
        "g",
        Mode::Replace,
        "<a> <p> [ <q> 1 ] . <b> <p> [ <q> 2 ] .",
    );
    let before = contents(&store.snapshot());

    write(
        &store,
        "g",
        Mode::Replace,
        "<a> <p> [ <q> 3 ] . <b> <p> [ <q> 2 ] .",
    );

    assert_eq!(contents(&store.snapshot()).intersection(&before).count(), 2);
}

#[test]
fn the_cells_of_a_list_of_equal_members_stay_distinct() {
    let (_folder, store) = store();
    let list = format!("<a> <p> ({}) .", "1 ".repeat(2_000));

    write(&store, "g", Mode::Replace, &list);

    assert_eq!(store.snapshot().triple_count(), 4_001);
    assert_eq!(write(&store, "g", Mode::Replace, &list), Revision(1));
}
