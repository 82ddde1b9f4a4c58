//! Solutions that are computed alone, or given, and then joined or subtracted.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashMap;

use super::{Next, Step, with_all};
use crate::context::{Context, Flow, Id, Slot, UNBOUND};

pub(crate) struct Table {
    pub(crate) columns: Vec<Slot>,
    /// The columns that both sides always bind.
    keys: Vec<usize>,
    source: Option<Box<Step>>,
    graph: Option<Slot>,
    /// The rows, and the active graph that they were computed in.
    rows: RefCell<Option<(Id, Rc<Rows>)>>,
}

#[derive(Default)]
struct Rows {
    cells: Vec<Id>,
    /// The numbers of the rows whose keys have each hash.
    by_key: HashMap<u64, Vec<u32>>,
    count: u32,
}

fn hash(ids: impl Iterator<Item = Id>) -> u64 {
    ids.fold(0, |hash: u64, id| hash.rotate_left(29) ^ u64::from(id))
}

impl Rows {
    fn push(&mut self, keys: &[usize], row: impl Iterator<Item = Id>) {
        let start = self.cells.len();
        self.cells.extend(row);
        let key = hash(keys.iter().map(|column| self.cells[start + column]));
        self.by_key.entry(key).or_default().push(self.count);
        self.count += 1;
    }
}

impl Table {
    fn new(columns: Vec<Slot>, keys: &BTreeSet<Slot>) -> Self {
        let keys = (0..columns.len())
            .filter(|&column| keys.contains(&columns[column]))
            .collect();
        Self {
            columns,
            keys,
            source: None,
            graph: None,
            rows: RefCell::default(),
        }
    }

    pub(crate) fn given(columns: Vec<Slot>, keys: &BTreeSet<Slot>, given: &[Vec<Id>]) -> Self {
        let (table, mut rows) = (Self::new(columns, keys), Rows::default());
        given
            .iter()
            .for_each(|row| rows.push(&table.keys, row.iter().copied()));
        table.rows.replace(Some((UNBOUND, Rc::new(rows))));
        table
    }

    pub(crate) fn computed(
        source: Step,
        columns: Vec<Slot>,
        keys: &BTreeSet<Slot>,
        graph: Option<Slot>,
    ) -> Self {
        Self {
            source: Some(Box::new(source)),
            graph,
            ..Self::new(columns, keys)
        }
    }

    pub(crate) fn source(&self) -> Option<&Step> {
        self.source.as_deref()
    }

    fn rows(&self, cx: &Context<'_>, row: &[Id]) -> Flow<Rc<Rows>> {
        let graph = self.graph.map_or(UNBOUND, |slot| row[slot]);
        if let Some((_, rows)) = self
            .rows
            .borrow()
            .as_ref()
            .filter(|(known, _)| *known == graph)
        {
            return Ok(Rc::clone(rows));
        }
        let (mut fresh, mut rows) = (vec![UNBOUND; row.len()], Rows::default());
        self.graph.inspect(|&slot| fresh[slot] = graph);
        if let Some(source) = &self.source {
            source.run(cx, &mut fresh, &mut |found| {
                rows.push(&self.keys, self.columns.iter().map(|&slot| found[slot]));
                cx.hold(
                    size_of::<Id>() * self.columns.len()
                        + if self.keys.is_empty() { 4 } else { 48 },
                )
            })?;
        }
        let rows = Rc::new(rows);
        self.rows.replace(Some((graph, Rc::clone(&rows))));
        Ok(rows)
    }

    fn candidates<'r>(
        &self,
        rows: &'r Rows,
        row: &[Id],
    ) -> impl Iterator<Item = &'r [Id]> + use<'r> {
        let numbers = rows.by_key.get(&hash(
            self.keys.iter().map(|&column| row[self.columns[column]]),
        ));
        let width = self.columns.len();
        numbers
            .into_iter()
            .flatten()
            .map(move |&number| &rows.cells[number as usize * width..][..width])
    }

    pub(super) fn join(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let rows = self.rows(cx, row)?;
        for found in self.candidates(&rows, row) {
            cx.tick()?;
            with_all(row, &self.columns, found, next)?;
        }
        Ok(())
    }

    /// Whether one of its rows agrees with `row`, and shares a binding with it.
    pub(super) fn excludes(&self, cx: &Context<'_>, row: &[Id]) -> Flow<bool> {
        let rows = self.rows(cx, row)?;
        if self.columns.iter().all(|&slot| row[slot] == UNBOUND) {
            return Ok(false);
        }
        for found in self.candidates(&rows, row) {
            cx.tick()?;
            let pairs = self
                .columns
                .iter()
                .map(|&slot| row[slot])
                .zip(found.iter().copied());
            let mut shared = pairs
                .filter(|&(a, b)| a != UNBOUND && b != UNBOUND)
                .peekable();
            if shared.peek().is_some() && shared.all(|(a, b)| a == b) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
