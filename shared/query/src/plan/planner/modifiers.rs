//! Plans projections, slices, sorts and groups.

use super::{Known, Planner};
use crate::context::{Flow, Slot};
use crate::expression::Expr;
use crate::plan::estimate::constants;
use crate::plan::node::{Formula, Kind, Modifier, Node, Place, Slots};
use crate::run::{Counted, Group, Op, Sort};

impl Planner<'_> {
    pub(super) fn modified(&mut self, inner: Node, modifier: Modifier, shown: &Slots) -> Flow<Op> {
        let after = Known {
            maybe: inner.maybe.clone(),
            certain: inner.certain.clone(),
            rows: None,
        };
        if let Some(counted) = self.counted(&inner, &modifier) {
            return Ok(Op::Counted(counted));
        }
        let mut inner = Box::new(self.step(inner, Known::default())?);
        Ok(match modifier {
            Modifier::Project => Op::Project(inner),
            Modifier::Distinct => Op::Distinct(inner, shown.iter().copied().collect()),
            Modifier::Slice(offset, limit) => {
                if let Some(limit) = limit.filter(|_| self.cx.options.planner) {
                    inner.keep_only_first(offset.saturating_add(limit));
                }
                Op::Slice(inner, offset, limit)
            }
            Modifier::Order(keys) => {
                let keys = keys
                    .into_iter()
                    .map(|(key, descends)| Ok((self.expression(key, &after)?.0, descends)));
                Op::Sort(Sort {
                    keys: keys.collect::<Flow<_>>()?,
                    inner,
                    columns: after.maybe.iter().copied().collect(),
                    limit: None,
                })
            }
            Modifier::Group(keys, aggregates) => {
                let mut planned = Vec::new();
                for (slot, aggregate, argument) in aggregates {
                    planned.push((
                        slot,
                        aggregate,
                        argument
                            .map(|argument| self.expression(argument, &after))
                            .transpose()?
                            .map(|(expr, _)| expr),
                    ));
                }
                Op::Group(Group {
                    inner,
                    keys,
                    aggregates: planned,
                })
            }
        })
    }

    /// Counts over one pattern come from the index, where the store's quads are the default graph.
    fn counted(&self, inner: &Node, modifier: &Modifier) -> Option<Counted> {
        let (Kind::Join(parts), Modifier::Group(keys, aggregates)) = (&inner.kind, modifier) else {
            return None;
        };
        let [
            Node {
                kind: Kind::Triple(places),
                certain,
                ..
            },
        ] = &parts[..]
        else {
            return None;
        };
        let counts_rows =
            |(_, aggregate, argument): &(Slot, crate::run::Aggregate, Option<Formula>)| {
                aggregate.is_plain_count()
                && argument.as_ref().is_none_or(
                    |argument| matches!(&argument.expr, Expr::Slot(slot) if certain.contains(slot)),
                )
            };
        let has_no_repeats =
            certain.len() == places.iter().filter_map(|place| place.slot()).count();
        let key = match keys[..] {
            [] => None,
            [slot] => Some((
                slot,
                places
                    .iter()
                    .position(|&place| place == Place::Slot(slot))?,
            )),
            _ => return None,
        };
        let applies =
            self.cx.options.planner && self.graph.is_none() && self.cx.dataset.is_whole_store();
        (applies && has_no_repeats && aggregates.iter().all(counts_rows)).then_some(())?;
        Counted::new(
            constants(places),
            key,
            aggregates.iter().map(|(slot, ..)| *slot).collect(),
        )
    }
}
