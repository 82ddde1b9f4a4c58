use rayon::slice::ParallelSliceMut;

use crate::TermId;

/// The four ids of a quad, in the sequence of some [`Order`].
pub(crate) type Row = [u32; 4];

/// For fewer rows, waking other threads costs more than it saves.
pub(crate) const WORTH_SHARING: usize = 50_000;

/// A stored quad.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IdQuad {
    /// Its subject.
    pub subject: TermId,
    /// Its predicate.
    pub predicate: TermId,
    /// Its object.
    pub object: TermId,
    /// The name of its graph.
    pub graph: TermId,
}

/// A sequence of a quad's parts by which the store is sorted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    /// Graph, subject, predicate, object.
    Gspo,
    /// Subject, predicate, object, graph.
    Spog,
    /// Predicate, object, subject, graph.
    Posg,
    /// Object, predicate, subject, graph.
    Opsg,
    /// As [`Self::Opsg`], but only the quads whose subject is a blank node.
    BlankOpsg,
}

impl Order {
    pub(crate) const ALL: [Self; 5] = [
        Self::Gspo,
        Self::Spog,
        Self::Posg,
        Self::Opsg,
        Self::BlankOpsg,
    ];

    pub(crate) fn row(self, quad: IdQuad) -> Row {
        let [s, p, o, g] = [quad.subject, quad.predicate, quad.object, quad.graph].map(|id| id.0);
        match self {
            Self::Gspo => [g, s, p, o],
            Self::Spog => [s, p, o, g],
            Self::Posg => [p, o, s, g],
            Self::Opsg | Self::BlankOpsg => [o, p, s, g],
        }
    }

    pub(crate) fn quad(self, [a, b, c, d]: Row) -> IdQuad {
        let [subject, predicate, object, graph] = match self {
            Self::Gspo => [b, c, d, a],
            Self::Spog => [a, b, c, d],
            Self::Posg => [c, a, b, d],
            Self::Opsg | Self::BlankOpsg => [c, b, a, d],
        }
        .map(TermId);
        IdQuad {
            subject,
            predicate,
            object,
            graph,
        }
    }
}

/// A number that orders as the row does, and compares faster.
pub(crate) fn key(row: Row) -> u128 {
    row.iter().fold(0, |key, &id| key << 32 | u128::from(id))
}

pub(crate) fn sort(rows: &mut [Row]) {
    if rows.len() < WORTH_SHARING {
        rows.sort_unstable_by_key(|&row| key(row));
    } else {
        rows.par_sort_unstable_by_key(|&row| key(row));
    }
}
