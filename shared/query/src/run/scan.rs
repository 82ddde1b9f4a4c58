//! A triple pattern. It looks each row up in the index until that has cost as much as reading all
//! its matches into a hash table would, and then does that.

use std::cell::{Cell, OnceCell};

use foldhash::HashMap;

use super::with;
use crate::context::{Context, Flow, Id, Slot, UNBOUND};
use crate::dataset::{Source, Triple};
use crate::plan::Place;

/// Fewer look-ups than this are over before a table could help, or are cut short by a limit.
const LEAST_PROBES: u64 = 256;
/// How many triples can be put in a table for the cost of one look-up in the index.
const ROWS_A_PROBE: f64 = 14.0;
const BYTES_A_ROW: usize = 32;
const END: u32 = u32::MAX;

pub(crate) struct Scan {
    pub(crate) places: [Place; 3],
    graph: Option<Slot>,
    expected_probes: f64,
    probes: Cell<u64>,
    hashed: OnceCell<Hashed>,
}

/// The matches of the pattern's constants, chained by the values at some of its slots.
struct Hashed {
    keyed: [bool; 3],
    heads: HashMap<u64, u32>,
    triples: Vec<(Triple, u32)>,
}

/// Three ids do not fit, so a key only narrows the search.
#[inline]
fn key(triple: Triple, keyed: [bool; 3]) -> u64 {
    (0..3)
        .filter(|&place| keyed[place])
        .fold(0, |key, place| key << 32 | u64::from(triple[place]))
}

impl Scan {
    pub(crate) fn new(places: [Place; 3], graph: Option<Slot>, expected_probes: f64) -> Self {
        Self {
            places,
            graph,
            expected_probes,
            probes: Cell::new(0),
            hashed: OnceCell::new(),
        }
    }

    pub(crate) fn is_hashed(&self) -> bool {
        self.hashed.get().is_some()
    }

    #[inline]
    pub(super) fn run(
        &self,
        cx: &Context<'_>,
        row: &mut [Id],
        mut next: impl FnMut(&mut [Id]) -> Flow,
    ) -> Flow {
        let pattern = self.places.map(|place| place.get(row));
        if let Some(slot) = self.graph {
            return cx
                .dataset
                .each(cx, pattern, Source::Named(row[slot]), |triple, graph| {
                    with(row, slot, graph, |row| {
                        self.bind(row, pattern, triple, &mut next)
                    })
                });
        }
        let keyed = std::array::from_fn(|place| {
            self.places[place].slot().is_some() && pattern[place] != UNBOUND
        });
        let Some(hashed) = self
            .table(cx, pattern, keyed)?
            .filter(|hashed| hashed.keyed == keyed)
        else {
            return cx.dataset.each(cx, pattern, Source::Default, |triple, _| {
                self.bind(row, pattern, triple, &mut next)
            });
        };
        let mut at = hashed
            .heads
            .get(&key(pattern, keyed))
            .copied()
            .unwrap_or(END);
        while let Some(&(triple, following)) = hashed.triples.get(at as usize) {
            cx.tick()?;
            if !keyed[0] || triple[0] == pattern[0] {
                self.bind(row, pattern, triple, &mut next)?;
            }
            at = following;
        }
        cx.tick()
    }

    #[inline]
    fn bind(
        &self,
        row: &mut [Id],
        pattern: Triple,
        triple: Triple,
        next: &mut impl FnMut(&mut [Id]) -> Flow,
    ) -> Flow {
        let mut agrees = true;
        for (place, id) in self.places.into_iter().zip(triple) {
            if let Place::Slot(slot) = place {
                // One variable may stand in two places.
                agrees &= row[slot] == UNBOUND || row[slot] == id;
                row[slot] = id;
            }
        }
        let flow = if agrees { next(row) } else { Ok(()) };
        for (place, before) in self.places.iter().zip(pattern) {
            if let Place::Slot(slot) = place {
                row[*slot] = before;
            }
        }
        flow
    }

    #[inline]
    fn table(&self, cx: &Context<'_>, pattern: Triple, keyed: [bool; 3]) -> Flow<Option<&Hashed>> {
        let probes = self.probes.get() + 1;
        self.probes.set(probes);
        if !probes.is_multiple_of(LEAST_PROBES)
            || self.is_hashed()
            || !keyed.contains(&true)
            || !cx.options.planner
        {
            return Ok(self.hashed.get());
        }
        let constants = std::array::from_fn(|place| {
            if keyed[place] {
                UNBOUND
            } else {
                pattern[place]
            }
        });
        let rows = cx.dataset.count(constants) as usize;
        // The planner's guess counts only as far as the look-ups so far bear it out.
        let likely = (probes as f64).max(self.expected_probes.min(16.0 * probes as f64));
        if likely * ROWS_A_PROBE < rows as f64 || rows * BYTES_A_ROW > cx.memory_left() / 4 {
            return Ok(None);
        }
        cx.hold(rows * BYTES_A_ROW)?;
        let mut hashed = Hashed {
            keyed,
            heads: HashMap::with_capacity_and_hasher(rows, Default::default()),
            triples: Vec::with_capacity(rows),
        };
        cx.dataset
            .each(cx, constants, Source::Default, |triple, _| {
                hashed.triples.push((triple, END));
                Ok(())
            })?;
        // On its own, this loop's waits for memory overlap.
        for (at, (triple, following)) in (0..).zip(&mut hashed.triples) {
            *following = hashed.heads.insert(key(*triple, keyed), at).unwrap_or(END);
        }
        Ok(Some(self.hashed.get_or_init(|| hashed)))
    }
}
