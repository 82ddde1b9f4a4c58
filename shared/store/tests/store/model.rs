use std::collections::{BTreeSet, HashSet};

use lodeway_store::{Batch, Change, Destination, Mode, Order, Snapshot, Store};
use oxrdf::{BlankNode, GraphName, Literal, NamedOrBlankNode, Quad, Term, Triple};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::{iri, spell};

#[derive(Clone, Debug)]
enum Edit {
    Document(GraphName, Mode, Vec<Triple>),
    Add(Quad),
    Remove(Quad),
    Drop(GraphName),
}

#[derive(Clone, Debug)]
enum Step {
    Commit(Vec<Edit>),
    Reopen,
    ReopenWithoutIndex,
}

#[derive(Clone, Default, PartialEq)]
struct Model {
    quads: HashSet<Quad>,
    graphs: HashSet<GraphName>,
}

impl Model {
    fn apply(&mut self, edits: &[Edit]) {
        for edit in edits {
            match edit {
                Edit::Drop(graph) | Edit::Document(graph, Mode::Replace, _) => {
                    self.quads.retain(|quad| quad.graph_name != *graph);
                    self.graphs.remove(graph);
                }
                Edit::Remove(quad) => drop(self.quads.remove(quad)),
                _ => {}
            }
        }
        for edit in edits {
            match edit {
                Edit::Document(graph, _, triples) => {
                    self.graphs.insert(graph.clone());
                    self.quads
                        .extend(triples.iter().map(|t| t.clone().in_graph(graph.clone())));
                }
                Edit::Add(quad) => {
                    self.graphs.insert(quad.graph_name.clone());
                    self.quads.insert(quad.clone());
                }
                _ => {}
            }
        }
    }

    fn assert_matches(&self, snapshot: &Snapshot) {
        for order in [
            Order::Gspo,
            Order::Spog,
            Order::Posg,
            Order::Opsg,
            Order::BlankOpsg,
        ] {
            let found: Vec<_> = snapshot
                .scan(order, &[])
                .map(|q| spell(snapshot, q))
                .collect();
            let expected: HashSet<_> = (self.quads.iter())
                .filter(|quad| order != Order::BlankOpsg || quad.subject.is_blank_node())
                .cloned()
                .collect();
            assert_eq!(found.len(), expected.len());
            assert_eq!(snapshot.count(order, &[]), expected.len() as u64);
            assert_eq!(found.into_iter().collect::<HashSet<_>>(), expected);
        }
        for quad in &self.quads {
            let prefix = [
                snapshot.id(&quad.object).unwrap(),
                snapshot.id(&quad.predicate).unwrap(),
            ];
            let alike = |q: &&Quad| q.object == quad.object && q.predicate == quad.predicate;
            let found: Vec<_> = snapshot.scan(Order::Opsg, &prefix).collect();
            assert_eq!(found.len(), self.quads.iter().filter(alike).count());
            assert_eq!(snapshot.count(Order::Opsg, &prefix), found.len() as u64);
            assert!(
                snapshot
                    .scan_after(Order::Opsg, &prefix, found[0])
                    .eq(found[1..].iter().copied())
            );
        }
        let listed: BTreeSet<_> = (snapshot.graphs(None))
            .map(|(id, info)| (snapshot.term(id).as_graph_name().to_string(), info.triples))
            .collect();
        let size =
            |graph: &GraphName| self.quads.iter().filter(|q| q.graph_name == *graph).count() as u64;
        assert_eq!(
            listed,
            self.graphs
                .iter()
                .map(|g| (g.to_string(), size(g)))
                .collect()
        );
        assert_eq!(snapshot.graph_count(), self.graphs.len() as u64);
        assert_eq!(snapshot.triple_count(), self.quads.len() as u64);
    }
}

fn change_of(edits: &[Edit]) -> Change {
    let mut change = Change::new("tester");
    for edit in edits {
        match edit {
            Edit::Document(graph, mode, triples) => {
                let mut document = change.document(Destination::new(graph.clone(), *mode, "test"));
                for triples in triples.chunks(7) {
                    let mut batch = Batch::default();
                    for triple in triples {
                        batch.push(triple.as_ref().in_graph(&GraphName::DefaultGraph));
                    }
                    document.add(batch);
                }
                document.finish();
            }
            Edit::Add(quad) => change.add(quad.as_ref()),
            Edit::Remove(quad) => change.remove(quad.as_ref()),
            Edit::Drop(graph) => change.drop_graph(graph.as_ref()),
        }
    }
    change
}

fn graph() -> impl Strategy<Value = GraphName> {
    (0..4).prop_map(|n| {
        if n == 0 {
            GraphName::DefaultGraph
        } else {
            iri(&format!("r{n}")).into()
        }
    })
}

fn triple() -> impl Strategy<Value = Triple> {
    let resource = || (0..3).prop_map(|n| iri(&format!("r{n}")));
    let object = prop_oneof![
        4 => resource().prop_map(Term::from),
        1 => "[a\"@^\\n\\x00é]{0,3}".prop_map(|text| Literal::from(text).into()),
        1 => "[a\"]{0,2}".prop_map(|t| Literal::new_language_tagged_literal(t, "en").unwrap().into()),
        1 => "[+01\"]{0,2}".prop_map(|text| Literal::new_typed_literal(text, iri("int")).into()),
    ];
    (resource(), resource(), object).prop_map(|(s, p, o)| Triple::new(s, p, o))
}

fn quad() -> impl Strategy<Value = Quad> {
    (triple(), graph(), 0..4).prop_map(|(mut triple, graph, blank)| {
        if blank == 0 {
            triple.subject = NamedOrBlankNode::from(BlankNode::new("stored").unwrap());
        }
        triple.in_graph(graph)
    })
}

fn step() -> impl Strategy<Value = Step> {
    let mode = prop_oneof![Just(Mode::Replace), Just(Mode::Append)];
    let edit = prop_oneof![
        3 => (graph(), mode, vec(triple(), 0..25)).prop_map(|(g, m, t)| Edit::Document(g, m, t)),
        3 => quad().prop_map(Edit::Add),
        4 => quad().prop_map(Edit::Remove),
        1 => graph().prop_map(Edit::Drop),
    ];
    prop_oneof![
        30 => vec(edit, 1..4).prop_map(Step::Commit),
        1 => Just(Step::Reopen),
        1 => Just(Step::ReopenWithoutIndex),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_store_agrees_with_a_set_of_quads(steps in vec(step(), 20..90)) {
        let folder = tempfile::tempdir()?;
        let mut store = Store::open(&folder)?;
        let mut model = Model::default();
        for step in steps {
            let (before, model_before) = (store.snapshot(), model.clone());
            if let Step::Commit(edits) = &step {
                model.apply(edits);
                store.commit(change_of(edits))?;
            } else {
                drop(store);
                if matches!(step, Step::ReopenWithoutIndex) {
                    std::fs::remove_dir_all(folder.path().join("index"))?;
                }
                store = Store::open(&folder)?;
            }
            model.assert_matches(&store.snapshot());
            model_before.assert_matches(&before);
            prop_assert_eq!(store.revision().0, before.revision().0 + u64::from(model != model_before));
        }
    }
}
