//! A description's triples, found by subject.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::{HashMap, HashSet};
use oxrdf::{GraphNameRef, NamedOrBlankNodeRef, QuadRef, TermRef, TripleRef};

use crate::describe::INFERRED;

/// No graph's name has a space.
pub(super) const INFERRED_SOURCE: &str = "what is inferred";
/// A longer page would stall a browser. The other formats have no such limit.
const MOST_STATEMENTS: usize = 25_000;

pub(super) struct Statements<'t> {
    pub(super) triples: Vec<TripleRef<'t>>,
    /// For each triple, the names of its graphs.
    pub(super) sources: Vec<Cow<'t, str>>,
    pub(super) left_out: usize,
    by_subject: HashMap<NamedOrBlankNodeRef<'t>, Range<usize>>,
}

impl<'t> Statements<'t> {
    /// Takes quads that are grouped by subject, predicate and object.
    pub(super) fn new(quads: &[QuadRef<'t>]) -> Self {
        let is_same = |&a: &QuadRef<'t>, &b: &QuadRef<'t>| TripleRef::from(a) == TripleRef::from(b);
        let mut copies = quads.chunk_by(is_same);
        let most = quads.len().min(MOST_STATEMENTS);
        let (mut triples, mut sources) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut by_subject: HashMap<_, Range<usize>> = HashMap::default();
        for (position, copies) in copies.by_ref().take(MOST_STATEMENTS).enumerate() {
            triples.push(copies[0].into());
            sources.push(names_of_graphs(copies));
            by_subject
                .entry(copies[0].subject)
                .or_insert(position..position)
                .end += 1;
        }
        Self {
            triples,
            sources,
            left_out: copies.count(),
            by_subject,
        }
    }

    /// The positions of a subject's triples.
    pub(super) fn about(&self, subject: NamedOrBlankNodeRef<'t>) -> Range<usize> {
        self.by_subject.get(&subject).cloned().unwrap_or_default()
    }

    /// Blank nodes that something points at come last, so that they can be nested there.
    pub(super) fn subjects(&self) -> Vec<NamedOrBlankNodeRef<'t>> {
        let objects = self.triples.iter().map(|triple| triple.object);
        let inner: HashSet<TermRef<'t>> = objects.filter(TermRef::is_blank_node).collect();
        let mut subjects: Vec<_> = self.triples.iter().map(|triple| triple.subject).collect();
        subjects.dedup();
        subjects.sort_by_key(|&subject| inner.contains(&subject.into()));
        subjects
    }
}

fn names_of_graphs<'t>(copies: &[QuadRef<'t>]) -> Cow<'t, str> {
    let name = |quad: &QuadRef<'t>| name_of_graph(quad.graph_name);
    let first = || Vec::from_iter(copies.iter().take(3).map(name)).join(", ");
    match copies {
        [only] => name(only).into(),
        [_, _] | [_, _, _] => first().into(),
        _ => format!("{} and {} more", first(), copies.len() - 3).into(),
    }
}

pub(super) fn name_of_graph(graph: GraphNameRef<'_>) -> &str {
    match graph {
        GraphNameRef::NamedNode(INFERRED) => INFERRED_SOURCE,
        GraphNameRef::NamedNode(iri) => {
            let file = iri.as_str().strip_prefix(lodeway_transfer::FILE_GRAPHS);
            file.unwrap_or(iri.as_str())
        }
        GraphNameRef::BlankNode(_) => "an unnamed graph",
        GraphNameRef::DefaultGraph => "the default graph",
    }
}
