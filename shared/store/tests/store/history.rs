//! Past states, the changes to a resource, and forgetting.

use std::collections::BTreeSet;
use std::path::Path;
use std::time::Duration;

use lodeway_store::{Change, Mode, Revision, Store};
use xxhash_rust::xxh3::xxh3_64;

use crate::{add_document, contents, iri, numbered_triples, spell, write};

fn random_change(step: u64) -> Change {
    let roll = |salt: u64, sides: u64| xxh3_64(&(step * 100 + salt).to_le_bytes()) % sides;
    let (mut change, graph) = (
        Change::new(format!("author {step}")),
        format!("g{}", roll(0, 3)),
    );
    let statements: String = (0..roll(1, 5))
        .map(|n| format!("<s{}> <p> {} .", roll(10 + n, 3), roll(20 + n, 4)))
        .collect();
    match roll(2, 5) {
        0 => change.drop_graph(iri(&graph).as_ref().into()),
        1 | 2 => add_document(&mut change, &graph, Mode::Replace, &statements),
        _ => add_document(&mut change, &graph, Mode::Append, &statements),
    }
    change
}

type State = (BTreeSet<String>, u64);

fn state_at(store: &Store, revision: u64) -> Option<State> {
    let snapshot = store.history().unwrap().at(Revision(revision)).unwrap()?;
    assert_eq!(snapshot.revision().0, revision);
    Some((contents(&snapshot), snapshot.graph_count()))
}

/// Each edit as its revision, and its statements' predicates and objects with `+` or `-`.
fn changes_of(store: &Store, subject: &str) -> Vec<(u64, Vec<String>)> {
    let history = store.history().unwrap();
    let snapshot = history.snapshot();
    let edits = history
        .changes(&[snapshot.id(&iri(subject)).unwrap()])
        .flat_map(Result::unwrap);
    edits
        .map(|edit| {
            let signed = |sign, quads: Vec<_>| {
                quads
                    .into_iter()
                    .map(move |quad| format!("{sign}{}", spell(snapshot, quad)))
            };
            (
                edit.stamp.revision.0,
                signed('+', edit.added)
                    .chain(signed('-', edit.removed))
                    .collect(),
            )
        })
        .collect()
}

#[test]
fn every_past_state_and_change_can_be_read_also_after_reopening_and_squashing() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let mut states = vec![State::default()];
    for step in 0..120 {
        if store.commit(random_change(step)).unwrap().0 == states.len() as u64 {
            states.push((contents(&store.snapshot()), store.snapshot().graph_count()));
        }
    }
    let check = |store: &Store, oldest: u64| {
        for (revision, state) in (0..).zip(&states) {
            assert_eq!(
                state_at(store, revision).as_ref(),
                (revision >= oldest).then_some(state),
                "{revision}"
            );
        }
        let mut expected = BTreeSet::new();
        for (revision, pair) in (1..).zip(states.windows(2)).skip(oldest as usize) {
            let (before, after) = (&pair[0].0, &pair[1].0);
            expected.extend(
                after
                    .difference(before)
                    .map(|quad| (revision, format!("+{quad}"))),
            );
            expected.extend(
                before
                    .difference(after)
                    .map(|quad| (revision, format!("-{quad}"))),
            );
        }
        expected.retain(|(_, line)| line.contains("/s1>"));
        let found = changes_of(store, "s1")
            .into_iter()
            .flat_map(|(revision, lines)| lines.into_iter().map(move |line| (revision, line)));
        assert_eq!(BTreeSet::from_iter(found), expected);
    };
    check(&store, 0);
    store.purge(Revision(40), None, "tester").unwrap();
    check(&store, 40);
    drop(store);
    std::fs::remove_dir_all(folder.path().join("index")).unwrap();
    check(&Store::open(&folder).unwrap(), 40);
}

#[test]
fn a_resource_from_a_large_load_has_its_first_statements_and_their_blank_nodes() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let bulk: String = (0..20_000_u64)
        .map(|n| format!("<b{:x}> <p> 1 .", xxh3_64(&n.to_le_bytes())))
        .collect();
    write(
        &store,
        "g",
        Mode::Replace,
        &format!("<a> <p> 1, [ <q> 2 ] . {bulk}"),
    );
    write(
        &store,
        "g",
        Mode::Replace,
        &format!("<a> <p> 1, [ <q> 3 ] . {bulk}"),
    );

    let signs = |(revision, lines): (u64, Vec<String>)| {
        (
            revision,
            lines.iter().map(|line| &line[..1]).collect::<String>(),
        )
    };
    let changes: Vec<_> = changes_of(&store, "a").into_iter().map(signs).collect();
    assert_eq!(changes, [(2, "++--".to_owned()), (1, "+++".to_owned())]);
}

fn bytes_below(path: &Path) -> Vec<u8> {
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| bytes_below(&entry.unwrap().path()))
            .collect(),
        Err(_) => std::fs::read(path).unwrap_or_default(),
    }
}

#[test]
fn a_purge_leaves_no_byte_of_a_graphs_past_and_spares_all_else() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    let is_on_disk = || {
        bytes_below(folder.path())
            .windows(7)
            .any(|bytes| bytes == b"Zq9secr")
    };
    let mut noted = Change::new("");
    noted.note("key", Some(b"value".into()));
    store.commit(noted).unwrap();
    write(&store, "other", Mode::Replace, "<a> <p> 1 .");
    write(&store, "g", Mode::Replace, "<a> <p> 'Zq9secret', 2 .");
    write(&store, "other", Mode::Replace, "<a> <p> 3 .");
    write(&store, "g", Mode::Replace, "<a> <p> 2 .");
    let (present, first) = (contents(&store.snapshot()), state_at(&store, 1));
    assert!(is_on_disk());

    assert_eq!(
        store
            .purge(Revision(0), Some(iri("g").as_ref().into()), "tester")
            .unwrap(),
        Revision(5)
    );

    assert!(!is_on_disk());
    assert_eq!(
        (contents(&store.snapshot()), state_at(&store, 2)),
        (present, first)
    );
    assert_eq!(store.note("key").unwrap().unwrap(), b"value");
    assert_eq!(write(&store, "g", Mode::Append, "<a> <p> 4 ."), Revision(6));
}

#[test]
fn with_no_history_replacing_a_graph_does_not_grow_the_disk() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::open(&folder).unwrap();
    store.keep_history_for(Duration::ZERO);
    let mut sizes = Vec::new();
    for round in 0..6 {
        write(
            &store,
            "g",
            Mode::Replace,
            &numbered_triples(round * 11_000..(round + 1) * 11_000),
        );
        store.settle().unwrap();
        sizes.push(bytes_below(folder.path()).len());
    }

    assert!(sizes[5] < sizes[1] * 3 / 2, "{sizes:?}");
    assert_eq!(state_at(&store, store.revision().0 - 1), None);
    assert_eq!(store.snapshot().triple_count(), 11_000);
}

#[test]
fn a_transaction_commits_the_net_effect_of_its_changes_as_one_revision() {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let [stepwise, grouped] = folders
        .each_ref()
        .map(|folder| Store::open(folder).unwrap());
    for group in 0..20 {
        let mut transaction = grouped.transaction().unwrap();
        for step in (0..group % 7).map(|step| group * 7 + step) {
            stepwise.commit(random_change(step)).unwrap();
            transaction.apply(random_change(step)).unwrap();
        }
        let before = grouped.revision();
        assert!(transaction.commit("tester").unwrap().wait().unwrap().0 <= before.0 + 1);
        assert_eq!(
            state_at(&grouped, grouped.revision().0),
            state_at(&stepwise, stepwise.revision().0)
        );
    }
}
