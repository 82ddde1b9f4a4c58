//! Finds what a change really changes.

use jiff::Timestamp;

use super::{Change, Intent, blank_nodes};
use crate::delta::{Delta, NewTerms};
use crate::graph::GraphUpdate;
use crate::index::{self, Order, Row};
use crate::{Error, GraphEffect, GraphInfo, Snapshot, StoredTerm};

impl Change {
    /// The difference between `snapshot` and the state after this change.
    pub(crate) fn compare(
        mut self,
        snapshot: &Snapshot,
        time: Timestamp,
    ) -> Result<(Delta, Vec<GraphEffect>), Error> {
        let digest = blank_nodes::label(&mut self, snapshot);
        self.terms.seal();

        let mut needed = vec![false; self.terms.len()];
        let created = self.graphs.iter().filter(|(_, intent)| intent.create);
        for &number in self
            .additions
            .iter()
            .flatten()
            .chain(created.map(|(g, _)| g))
        {
            needed[number as usize] = true;
        }
        let (terms, ids) = NewTerms::resolve(self.terms, snapshot, |n| needed[n as usize])?;
        let mut added = ids.translate(self.additions);
        let removals = ids.translate(self.removals);

        let mut intents: Vec<_> = (self.graphs.iter())
            .filter_map(|(&graph, intent)| Some((ids.get(graph)?, intent)))
            .collect();
        intents.sort_unstable_by_key(|&(graph, _)| graph);

        let (mut removed, mut graphs, mut effects) = (Vec::new(), Vec::new(), Vec::new());
        // The additions are filtered in place, as they may be most of the process's memory.
        let (mut read, mut kept) = (0, 0);
        for (graph, intent) in intents {
            let end = read + added[read..].partition_point(|row| row[0] == graph);
            let removed_before = removed.len();
            let rows = &mut added[read..end];
            let fresh = if intent.clear {
                against_whole_graph(snapshot, graph, rows, &mut removed)
            } else {
                let start = removals.partition_point(|row| row[0] < graph);
                let removals = removals[start..].iter().take_while(|row| row[0] == graph);
                removed.extend(removals.filter(|row| {
                    rows.binary_search(row).is_err() && snapshot.contains_row(**row)
                }));
                move_to_front(rows, |row| !snapshot.contains_row(row))
            };
            added.copy_within(read..read + fresh, kept);
            (read, kept) = (end, kept + fresh);

            let name = terms.text(graph, snapshot).into_owned();
            let mut effect = GraphEffect {
                name: StoredTerm(name.clone()).as_graph_name().into_owned(),
                before: snapshot.graph_by_encoded_name(&name),
                after: None,
                added: fresh as u64,
                removed: (removed.len() - removed_before) as u64,
            };
            effect.after = intent.outcome(&effect, digest, snapshot, time);
            if effect.changes() {
                let info = effect.after.clone();
                graphs.push((
                    graph,
                    GraphUpdate {
                        name,
                        info,
                        before: effect.before.clone(),
                    },
                ));
            }
            effects.push(effect);
        }
        added.truncate(kept);
        index::sort(&mut removed);
        let delta = Delta {
            terms,
            added,
            removed,
            graphs,
        };
        Ok((delta, effects))
    }
}

impl Intent {
    /// The graph's entry after the change, which is the old one if nothing happens to it.
    fn outcome(
        &self,
        effect: &GraphEffect,
        digest: Option<u64>,
        snapshot: &Snapshot,
        time: Timestamp,
    ) -> Option<GraphInfo> {
        let before = effect.before.as_ref();
        if !self.create && (self.clear || before.is_none()) {
            return None;
        }
        let kept = before.filter(|_| !self.clear);
        let (source, origin) = match (kept, &self.source) {
            (Some(info), _) => (info.source.clone(), info.origin.clone()),
            (None, source) => source.as_deref().cloned().unwrap_or_default(),
        };
        if effect.added + effect.removed == 0 && before.is_some_and(|info| info.origin == origin) {
            return before.cloned();
        }
        Some(GraphInfo {
            triples: before.map_or(0, |info| info.triples) + effect.added - effect.removed,
            source,
            origin,
            revision: snapshot.revision().next(),
            modified: time,
            digest: digest
                .filter(|_| self.clear)
                .or(kept.and_then(|info| info.digest)),
        })
    }
}

/// Moves the rows that the graph lacks to the front and counts them; lists those that only the
/// graph has in `removed`.
fn against_whole_graph(
    snapshot: &Snapshot,
    graph: u32,
    rows: &mut [Row],
    removed: &mut Vec<Row>,
) -> usize {
    let mut stored = snapshot.rows(Order::Gspo, &[graph]).peekable();
    let fresh = move_to_front(rows, |row| {
        removed.extend(std::iter::from_fn(|| stored.next_if(|old| *old < row)));
        stored.next_if_eq(&row).is_none()
    });
    removed.extend(stored);
    fresh
}

fn move_to_front(rows: &mut [Row], mut wanted: impl FnMut(Row) -> bool) -> usize {
    let mut count = 0;
    for index in 0..rows.len() {
        if wanted(rows[index]) {
            rows[count] = rows[index];
            count += 1;
        }
    }
    count
}
