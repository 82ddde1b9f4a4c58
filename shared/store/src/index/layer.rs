use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::dictionary::{Dictionary, DictionaryLayout, Symbols};
use super::file::LayerFile;
use super::graph_table::{GraphTable, GraphTableLayout};
use super::guide::Guide;
use super::order::Order;
use super::run::{Run, RunLayout};
use crate::Revision;

/// The commits that a layer covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Span {
    pub(crate) first: Revision,
    pub(crate) last: Revision,
    /// The record's chain value at `last`, which ties the layer to one history.
    pub(crate) chain: u64,
}

/// The size of the whole store.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub(crate) triples: u64,
    pub(crate) graphs: u64,
}

/// Says what is where in a layer's bytes.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Contents {
    pub(super) span: Span,
    pub(super) totals: Totals,
    pub(super) first_id: u32,
    pub(super) dictionary: DictionaryLayout,
    pub(super) graphs: GraphTableLayout,
    pub(super) added: [RunLayout; 5],
    pub(super) removed: [RunLayout; 5],
    /// Each subject with the high and low half of each revision that changed its statements.
    pub(super) touched: RunLayout,
}

pub(super) enum Bytes {
    Memory(Vec<u8>),
    File(LayerFile),
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(bytes) => bytes,
            Self::File(file) => &file.map,
        }
    }
}

pub(crate) struct Layer {
    bytes: Bytes,
    contents: Contents,
    symbols: Option<Symbols>,
    /// For the added rows in each order.
    guides: [Guide; 5],
}

impl Layer {
    /// Layers of this weight are kept in files, and merged in the background.
    pub(crate) const LARGE: usize = 20_000;

    pub(super) fn new(bytes: Bytes, contents: Contents) -> Self {
        let end_id = contents.first_id + contents.dictionary.count as u32;
        Self {
            bytes,
            symbols: contents.dictionary.symbols(),
            guides: contents.added.each_ref().map(|run| run.guide(end_id)),
            contents,
        }
    }

    pub(crate) fn span(&self) -> Span {
        self.contents.span
    }

    /// The store's size after the layer's last commit.
    pub(crate) fn totals(&self) -> Totals {
        self.contents.totals
    }

    pub(crate) fn first_id(&self) -> u32 {
        self.contents.first_id
    }

    pub(crate) fn end_id(&self) -> u32 {
        self.contents.first_id + self.contents.dictionary.count as u32
    }

    /// A measure of the work that rewriting the layer takes.
    pub(crate) fn weight(&self) -> usize {
        let contents = &self.contents;
        let rows = contents.added[0].rows + contents.removed[0].rows + contents.touched.rows;
        1 + rows + contents.dictionary.count + contents.graphs.count + self.bytes.len() / 1024
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.bytes.len() as u64
    }

    pub(super) fn file(&self) -> Option<&LayerFile> {
        match &self.bytes {
            Bytes::Memory(_) => None,
            Bytes::File(file) => Some(file),
        }
    }

    /// Whether its file was opened without being verified.
    pub(crate) fn is_taken_on_trust(&self) -> bool {
        self.file().is_some_and(|file| file.is_taken_on_trust)
    }

    pub(crate) fn is_in_memory(&self) -> bool {
        matches!(self.bytes, Bytes::Memory(_))
    }

    #[inline]
    pub(crate) fn dictionary(&self) -> Dictionary<'_> {
        Dictionary {
            bytes: &self.bytes,
            layout: &self.contents.dictionary,
            symbols: self.symbols.as_ref(),
        }
    }

    pub(crate) fn graphs(&self) -> GraphTable<'_> {
        GraphTable::new(&self.bytes, &self.contents.graphs)
    }

    #[inline]
    pub(crate) fn added(&self, order: Order) -> Run<'_> {
        Run::new(&self.bytes, &self.contents.added[order as usize])
            .guided_by(&self.guides[order as usize])
    }

    pub(crate) fn touched(&self) -> Run<'_> {
        Run::new(&self.bytes, &self.contents.touched)
    }

    #[inline]
    pub(crate) fn removed(&self, order: Order) -> Run<'_> {
        Run::new(&self.bytes, &self.contents.removed[order as usize])
    }
}
