//! `ORDER BY`. Under a limit it keeps only the best rows, and drops most after reading one key.

use std::cmp::Ordering;

use super::{Next, Step, with_all};
use crate::context::{Context, Flow, Id, Slot};
use crate::expression::{Expr, SortKey};

pub(crate) struct Sort {
    pub(crate) inner: Box<Step>,
    /// Each with whether it descends.
    pub(crate) keys: Vec<(Expr, bool)>,
    pub(crate) columns: Vec<Slot>,
    pub(crate) limit: Option<usize>,
}

type Entry = (Vec<SortKey>, Box<[Id]>);

impl Sort {
    fn compare(&self, a: &[SortKey], b: &[SortKey]) -> Ordering {
        let mut orderings = (self.keys.iter().zip(a.iter().zip(b)))
            .map(|((_, descends), (a, b))| if *descends { b.cmp(a) } else { a.cmp(b) });
        orderings
            .find(|ordering| ordering.is_ne())
            .unwrap_or(Ordering::Equal)
    }

    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let limit = self.limit.unwrap_or(usize::MAX);
        let (mut entries, mut keys, mut most) = (Vec::<Entry>::new(), Vec::new(), 0);
        // Once enough rows are known, the worst that is still among the best.
        let mut bar: Option<Vec<SortKey>> = None;
        self.inner.run(cx, row, &mut |row| {
            keys.clear();
            for (expr, _) in &self.keys {
                keys.push(SortKey::of(expr.value(cx, row).as_ref()));
                if bar
                    .as_ref()
                    .is_some_and(|bar| self.compare(&keys, bar).is_gt())
                {
                    return Ok(());
                }
            }
            if entries.len() == most {
                most += 1;
                cx.hold(
                    size_of::<Entry>()
                        + size_of::<Id>() * self.columns.len()
                        + keys.iter().map(SortKey::bytes).sum::<usize>(),
                )?;
            }
            entries.push((
                std::mem::take(&mut keys),
                self.columns.iter().map(|&slot| row[slot]).collect(),
            ));
            if entries.len() > limit.saturating_mul(2).saturating_add(32) {
                entries.sort_by(|a, b| self.compare(&a.0, &b.0));
                entries.truncate(limit);
                bar = entries.last().map(|(keys, _)| keys.clone());
            }
            Ok(())
        })?;
        // A stable sort keeps ties in one order, so that pages by OFFSET fit together.
        entries.sort_by(|a, b| self.compare(&a.0, &b.0));
        cx.check()?;
        entries.iter().take(limit).try_for_each(|(_, ids)| {
            cx.tick()
                .and_then(|()| with_all(row, &self.columns, ids, next))
        })
    }
}
