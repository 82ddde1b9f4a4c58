use lodeway_store::{IdQuad, Order, TermId};

use super::{Next, with_all};
use crate::context::{Context, Flow, Id, Slot, UNBOUND};
use crate::dataset::{Triple, triple_of};
use crate::expression::{Number, Value};

/// Counts the matches of one pattern, in all or for each value of one place, without reading them.
pub(crate) struct Counted {
    constants: Triple,
    order: Order,
    prefix: Vec<TermId>,
    /// The slot to group by, and its place in the pattern.
    key: Option<(Slot, usize)>,
    counts: Vec<Slot>,
}

impl Counted {
    /// `None` unless some index has the constants first and the key next.
    pub(crate) fn new(
        constants: Triple,
        key: Option<(Slot, usize)>,
        counts: Vec<Slot>,
    ) -> Option<Self> {
        let bound = constants.iter().filter(|&&id| id != UNBOUND).count();
        let orders = [
            (Order::Spog, [0, 1, 2]),
            (Order::Posg, [1, 2, 0]),
            (Order::Opsg, [2, 1, 0]),
        ];
        let (order, places) = orders.into_iter().find(|(_, places)| {
            places[..bound]
                .iter()
                .all(|&place| constants[place] != UNBOUND)
                && key.is_none_or(|(_, place)| places[bound] == place)
        })?;
        let prefix = places[..bound]
            .iter()
            .map(|&place| TermId::new(constants[place]))
            .collect();
        // With a key that has many values, reading the rows is quicker than skipping them.
        let is_worth_it = key.is_none_or(|(_, place)| place != 0);
        is_worth_it.then_some(Self {
            constants,
            order,
            prefix,
            key,
            counts,
        })
    }

    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let mut emit = |row: &mut [Id], count: u64| {
            let count = cx.id(&Value::Number(Number::Integer(count as i64)).term());
            with_all(row, &self.counts, &vec![count; self.counts.len()], next)
        };
        let Some((slot, place)) = self.key else {
            return emit(row, cx.snapshot.count(self.order, &self.prefix));
        };
        let mut first = cx.snapshot.scan(self.order, &self.prefix).next();
        while let Some(quad) = first {
            cx.tick()?;
            let value = TermId::new(triple_of(quad)[place]);
            let count = cx
                .snapshot
                .count(self.order, &[&self.prefix[..], &[value]].concat());
            super::with(row, slot, value.number(), |row| emit(row, count))?;
            let last = |id: TermId, at: usize| {
                if at == place || self.constants[at] != UNBOUND {
                    id
                } else {
                    TermId::new(UNBOUND)
                }
            };
            let end = IdQuad {
                subject: last(quad.subject, 0),
                predicate: last(quad.predicate, 1),
                object: last(quad.object, 2),
                graph: TermId::new(UNBOUND),
            };
            first = cx.snapshot.scan_after(self.order, &self.prefix, end).next();
        }
        Ok(())
    }
}
