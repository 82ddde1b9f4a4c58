//! The graphs that a layer's commits changed, by name and by id.

use std::io;

use serde::{Deserialize, Serialize};

use super::output::{Output, Section, partition_point, u32_at, u64_at};
use crate::GraphInfo;

/// Where an entry's name starts, where its details start, the name's id, and whether it is own.
const ENTRY: usize = 21;
/// An id, then the number of its entry.
const BY_ID: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct GraphTableLayout {
    pub(super) count: usize,
    text: Section,
    entries: Section,
    by_id: Section,
}

#[derive(Clone, Copy)]
pub(crate) struct GraphEntry<'a> {
    /// The encoded name.
    pub(crate) name: &'a [u8],
    pub(crate) id: u32,
    /// Repeats the origin, since descriptions ask for it with every statement.
    pub(crate) own: bool,
    /// The [`GraphInfo`] as JSON, or nothing if the graph was dropped.
    pub(crate) details: &'a [u8],
}

impl GraphEntry<'_> {
    pub(crate) fn info(&self) -> Option<GraphInfo> {
        serde_json::from_slice(self.details).ok()
    }
}

/// Writes entries that are sorted by name.
pub(super) fn write<'a>(
    out: &mut Output<'_>,
    graphs: impl Iterator<Item = GraphEntry<'a>>,
) -> io::Result<GraphTableLayout> {
    let start = out.position();
    let (mut entries, mut by_id) = (Vec::new(), Vec::new());
    for (number, graph) in (0_u32..).zip(graphs) {
        for part in [graph.name, graph.details] {
            entries.extend(((out.write(part)?.start - start) as u64).to_le_bytes());
        }
        entries.extend(graph.id.to_le_bytes());
        entries.push(graph.own.into());
        by_id.push([graph.id, number]);
    }
    // The last entry ends where another would start.
    entries.extend(((out.position() - start) as u64).to_le_bytes());
    by_id.sort_unstable();
    let by_id_bytes: Vec<u8> = by_id
        .iter()
        .flatten()
        .flat_map(|n| n.to_le_bytes())
        .collect();
    Ok(GraphTableLayout {
        count: by_id.len(),
        text: start..out.position(),
        entries: out.write(&entries)?,
        by_id: out.write(&by_id_bytes)?,
    })
}

#[derive(Clone, Copy)]
pub(crate) struct GraphTable<'a> {
    count: usize,
    text: &'a [u8],
    entries: &'a [u8],
    by_id: &'a [u8],
}

impl<'a> GraphTable<'a> {
    pub(super) fn new(bytes: &'a [u8], layout: &GraphTableLayout) -> Self {
        Self {
            count: layout.count,
            text: &bytes[layout.text.clone()],
            entries: &bytes[layout.entries.clone()],
            by_id: &bytes[layout.by_id.clone()],
        }
    }

    pub(crate) fn get(&self, id: u32) -> Option<GraphEntry<'a>> {
        let id_at = |index| u32_at(self.by_id, index * BY_ID);
        let index = partition_point(self.count, |index| id_at(index) < id);
        (index < self.count && id_at(index) == id)
            .then(|| self.entry(u32_at(self.by_id, index * BY_ID + 4) as usize))
    }

    fn after(self, name: &[u8]) -> impl Iterator<Item = GraphEntry<'a>> + use<'a> {
        let first = partition_point(self.count, |number| self.entry(number).name <= name);
        (first..self.count).map(move |number| self.entry(number))
    }

    fn entry(&self, number: usize) -> GraphEntry<'a> {
        let at = number * ENTRY;
        let [name, details, end] =
            [at, at + 8, at + ENTRY].map(|at| u64_at(self.entries, at) as usize);
        GraphEntry {
            name: &self.text[name..details],
            id: u32_at(self.entries, at + 16),
            own: self.entries[at + 20] != 0,
            details: &self.text[details..end],
        }
    }

    /// The newest entry of each graph whose name is after `name`. Tables come oldest first.
    pub(crate) fn newest_after<I: Iterator<Item = Self>>(
        tables: I,
        name: &[u8],
    ) -> impl Iterator<Item = GraphEntry<'a>> + use<'a, I> {
        let mut tables: Vec<_> = tables.map(|table| table.after(name).peekable()).collect();
        std::iter::from_fn(move || {
            let name = (tables.iter_mut())
                .filter_map(|t| Some(t.peek()?.name))
                .min()?;
            let entries = tables.iter_mut();
            entries
                .filter_map(|t| t.next_if(|entry| entry.name == name))
                .fold(None, |_, e| Some(e))
        })
    }
}
