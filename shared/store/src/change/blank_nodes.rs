//! Names blank nodes after their surroundings.
//!
//! A node's label is a hash of the statements, graph names included, of the cluster of blank
//! nodes that it belongs to. The same content therefore gets the same labels whatever the document
//! called them, an edit relabels only the cluster that it touches, and nodes of different graphs
//! differ. Nodes that the hash cannot tell apart are numbered in document order, so labels are
//! always distinct; at worst a reordered document is taken for a changed one.

use foldhash::HashMap;
use rayon::prelude::*;
use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use super::Change;
use crate::index::{self, Row};
use crate::{Snapshot, term};

const PROVISIONAL: char = '#';
/// How many links away a statement still shapes a node's colour. It is fixed so that one long
/// list costs linear time, and so that a cluster's labels do not depend on other clusters.
const ROUNDS: usize = 6;

/// Spells a document's blank node so that no other document's can equal it.
pub(super) fn provisional(document: u32, encoded: &str) -> String {
    format!("{PROVISIONAL}{document}{encoded}")
}

fn is_provisional(encoded: &str) -> bool {
    encoded.starts_with(PROVISIONAL)
}

/// Gives all provisional nodes their labels. Returns a digest of the additions, if there were any
/// such nodes.
pub(super) fn label(change: &mut Change, snapshot: &Snapshot) -> Option<u64> {
    let nodes = Nodes::of(change)?;
    let labels = nodes.labels(change);
    let digest = nodes.digest(change, &labels);

    // Appended nodes must not meet like-shaped ones from another document, so their labels also
    // depend on the whole content. Content that the graphs were replaced with keeps its labels.
    let meets_other_content = change.graphs.iter().any(|(&graph, intent)| {
        let stored = || snapshot.graph_by_encoded_name(change.terms.get(graph));
        !intent.clear && stored().is_none_or(|info| info.digest != Some(digest))
    });
    let salt = if meets_other_content { digest } else { 0 };

    let renamed: Vec<u32> = labels
        .iter()
        .map(|&label| {
            let label = xxh3_128(&bytes_of([(label >> 64) as u64, label as u64, salt, 0])) >> 32;
            change.terms.intern(&format!("_b{label:024x}"))
        })
        .collect();
    let rename = |number: u32| nodes.node(number).map_or(number, |node| renamed[node]);
    for row in &mut change.additions {
        *row = row.map(rename);
    }
    change.graphs = std::mem::take(&mut change.graphs)
        .into_iter()
        .map(|(graph, intent)| (rename(graph), intent))
        .collect();
    Some(digest)
}

/// The provisional nodes of a change, numbered in document order.
struct Nodes {
    /// For every 64 terms, a bit for each that is a node, and the count of nodes before them.
    /// Unlike a number for each term, this stays in the processor's cache.
    by_term: Vec<(u64, u32)>,
    count: usize,
    /// The distinct additions that mention one.
    rows: Vec<Row>,
}

impl Nodes {
    fn of(change: &Change) -> Option<Self> {
        let mut count = 0;
        let mut by_term = vec![(0, 0); change.terms.len().div_ceil(64)];
        for number in 0..change.terms.len() {
            let (bits, before) = &mut by_term[number / 64];
            if number % 64 == 0 {
                *before = count;
            }
            if is_provisional(change.terms.get(number as u32)) {
                *bits |= 1 << (number % 64);
                count += 1;
            }
        }
        if count == 0 {
            return None;
        }
        let mut nodes = Self {
            by_term,
            count: count as usize,
            rows: Vec::new(),
        };
        let mentions_one = |row: &Row| row.iter().any(|&number| nodes.node(number).is_some());
        let mut rows = Vec::from_iter(change.additions.iter().copied().filter(mentions_one));
        index::sort(&mut rows);
        rows.dedup();
        nodes.rows = rows;
        Some(nodes)
    }

    fn node(&self, term: u32) -> Option<usize> {
        let ((bits, before), bit) = (self.by_term[term as usize / 64], 1 << (term % 64));
        (bits & bit != 0).then(|| (before + (bits & (bit - 1)).count_ones()) as usize)
    }

    fn labels(&self, change: &Change) -> Vec<u128> {
        let colours = self.colours(change);
        let clusters = self.clusters();
        let mut cluster_colours = vec![0_u64; self.count];
        for (&cluster, &colour) in clusters.iter().zip(&colours) {
            cluster_colours[cluster] = cluster_colours[cluster].wrapping_add(colour);
        }
        let mut order: Vec<usize> = (0..self.count).collect();
        order.sort_by_key(|&node| clusters[node]);
        let mut alike: HashMap<(u64, u64), u64> = HashMap::default();
        let mut labels = vec![0; self.count];
        for node in order {
            let (cluster, colour) = (cluster_colours[clusters[node]], colours[node]);
            let rank = alike.entry((cluster, colour)).or_default();
            labels[node] = xxh3_128(&bytes_of([cluster, colour, *rank, 0]));
            *rank += 1;
        }
        labels
    }

    fn colours(&self, change: &Change) -> Vec<u64> {
        let mut colours = vec![term::hash("_"); self.count];
        for _ in 0..ROUNDS {
            let mut next = vec![0_u64; self.count];
            for row in &self.rows {
                let mut hashes = row.map(|number| match self.node(number) {
                    Some(node) => colours[node],
                    None => change.terms.hash(number),
                });
                if self.node(row[0]).is_some() {
                    hashes[0] ^= change.blank_graph_scope;
                }
                let statement = mix(hashes);
                for (place, &number) in (0..).zip(row) {
                    if let Some(node) = self.node(number) {
                        next[node] = next[node].wrapping_add(mix([statement, place, 0, 0]));
                    }
                }
            }
            colours = next;
        }
        colours
    }

    /// For each node, the first node of those that statements connect it with.
    fn clusters(&self) -> Vec<usize> {
        fn root(parents: &mut [usize], mut node: usize) -> usize {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            node
        }
        let mut parents: Vec<usize> = (0..self.count).collect();
        for row in &self.rows {
            let mut nodes = row.iter().filter_map(|&number| self.node(number));
            let Some(first) = nodes.next() else { continue };
            for other in nodes {
                let (a, b) = (root(&mut parents, first), root(&mut parents, other));
                parents[a.max(b)] = a.min(b);
            }
        }
        (0..self.count)
            .map(|node| root(&mut parents, node))
            .collect()
    }

    /// A hash of the additions that does not depend on their order.
    fn digest(&self, change: &Change, labels: &[u128]) -> u64 {
        let hash = |number: u32| match self.node(number) {
            Some(node) => labels[node] as u64,
            None => change.terms.hash(number),
        };
        let rows = change
            .additions
            .par_iter()
            .with_min_len(index::WORTH_SHARING);
        let sum = (rows.map(|row| mix(row.map(hash)))).reduce(|| 0, u64::wrapping_add);
        sum.wrapping_add(1)
    }
}

fn mix(words: [u64; 4]) -> u64 {
    xxh3_64(&bytes_of(words))
}

fn bytes_of(words: [u64; 4]) -> [u8; 32] {
    let mut bytes = [0; 32];
    for (place, word) in bytes.chunks_exact_mut(8).zip(words) {
        place.copy_from_slice(&word.to_le_bytes());
    }
    bytes
}
