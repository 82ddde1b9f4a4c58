//! `GROUP BY`.

use foldhash::{HashMap, HashSet};

use super::aggregate::Tally;
use super::{Aggregate, Next, Step, with_all};
use crate::context::{Context, Flow, Id, Slot, UNBOUND};
use crate::expression::Expr;

pub(crate) struct Group {
    pub(crate) inner: Box<Step>,
    pub(crate) keys: Vec<Slot>,
    pub(crate) aggregates: Vec<(Slot, Aggregate, Option<Expr>)>,
}

/// The groups, numbered in the order that they were met.
#[derive(Default)]
struct Groups {
    numbers: HashMap<Box<[Id]>, u32>,
    keys: Vec<Id>,
    tallies: Vec<Tally>,
    last: Option<u32>,
    /// What each distinct aggregate has seen in each group: a value, or the number of a whole row.
    seen: HashSet<[u32; 3]>,
    whole_rows: HashMap<Box<[Id]>, u32>,
}

impl Group {
    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let (mut groups, width) = (Groups::default(), self.aggregates.len());
        if self.keys.is_empty() {
            self.find(&mut groups, cx, row)?;
        }
        self.inner.run(cx, row, &mut |row| {
            let group = self.find(&mut groups, cx, row)?;
            for (index, (_, aggregate, argument)) in self.aggregates.iter().enumerate() {
                if !aggregate.is_distinct
                    || groups.is_new(
                        [group, index as u32],
                        aggregate,
                        argument.as_ref(),
                        cx,
                        row,
                    )?
                {
                    aggregate.add(
                        &mut groups.tallies[group as usize * width + index],
                        argument.as_ref(),
                        cx,
                        row,
                    )?;
                }
            }
            Ok(())
        })?;
        let slots: Vec<Slot> = self
            .keys
            .iter()
            .copied()
            .chain(self.aggregates.iter().map(|(slot, ..)| *slot))
            .collect();
        for group in 0..groups.numbers.len() {
            let keys = groups.keys[group * self.keys.len()..][..self.keys.len()]
                .iter()
                .copied();
            let values = (self.aggregates.iter().zip(&groups.tallies[group * width..]))
                .map(|((_, aggregate, _), tally)| aggregate.finish(tally, cx).unwrap_or(UNBOUND));
            let ids: Vec<Id> = keys.chain(values).collect();
            cx.tick()?;
            with_all(row, &slots, &ids, next)?;
        }
        Ok(())
    }

    #[inline]
    fn find(&self, groups: &mut Groups, cx: &Context<'_>, row: &[Id]) -> Flow<u32> {
        let key = || self.keys.iter().map(|&slot| row[slot]);
        // Rows often come sorted by their key.
        if let Some(last) = groups.last.filter(|&last| {
            key().eq(
                groups.keys[last as usize * self.keys.len()..][..self.keys.len()]
                    .iter()
                    .copied(),
            )
        }) {
            return Ok(last);
        }
        let (start, fresh) = (groups.keys.len(), groups.numbers.len() as u32);
        groups.keys.extend(key());
        let number = match groups.numbers.get(&groups.keys[start..]) {
            Some(&number) => {
                groups.keys.truncate(start);
                number
            }
            None => {
                cx.hold(32 + 8 * self.keys.len() + size_of::<Tally>() * self.aggregates.len())?;
                groups.numbers.insert(groups.keys[start..].into(), fresh);
                groups.tallies.extend(
                    self.aggregates
                        .iter()
                        .map(|(_, aggregate, _)| aggregate.start()),
                );
                fresh
            }
        };
        groups.last = Some(number);
        Ok(number)
    }
}

impl Groups {
    fn is_new(
        &mut self,
        [group, index]: [u32; 2],
        aggregate: &Aggregate,
        argument: Option<&Expr>,
        cx: &Context<'_>,
        row: &mut [Id],
    ) -> Flow<bool> {
        let value = match argument {
            Some(argument) => argument.id(cx, row).unwrap_or(UNBOUND),
            None => {
                let fresh = self.whole_rows.len() as u32;
                *self
                    .whole_rows
                    .entry(aggregate.all.iter().map(|&slot| row[slot]).collect())
                    .or_insert(fresh)
            }
        };
        let is_new = self.seen.insert([group, index, value]);
        let bytes = 16 + argument.map_or(32 + 4 * aggregate.all.len(), |_| 0);
        cx.hold(if is_new { bytes } else { 0 }).map(|()| is_new)
    }
}
