//! The order of a join.

use foldhash::HashMap;

use super::estimate::Estimate;
use crate::context::Slot;

/// Up to this many parts, each is tried as the first.
const MOST_TRIED: usize = 14;
/// Looking a row up costs about as much as reading this many in sequence.
const PROBE_COST: f64 = 4.0;

/// The parts in order, each with the rows expected after it for one row before the join.
pub(super) fn order(parts: &[Estimate], bound: &HashMap<Slot, f64>) -> Vec<(usize, f64)> {
    let firsts: Vec<Option<usize>> = match parts.len() {
        ..=MOST_TRIED => (0..parts.len()).map(Some).collect(),
        _ => vec![None],
    };
    let tries = firsts
        .into_iter()
        .map(|first| greedy(parts, bound.clone(), first));
    tries
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, order)| order)
        .unwrap_or_default()
}

/// Takes the part that gives the fewest rows, again and again, and gives the cost too.
fn greedy(
    parts: &[Estimate],
    mut bound: HashMap<Slot, f64>,
    mut first: Option<usize>,
) -> (f64, Vec<(usize, f64)>) {
    let mut left: Vec<usize> = (0..parts.len()).collect();
    let (mut order, mut rows, mut cost) = (Vec::new(), 1.0_f64, 0.0);
    loop {
        let merit = |&index: &usize| {
            let part = &parts[index];
            let growth = part.fan_out(&bound) * part.passing;
            let is_cross_product = growth > 1.0
                && !part
                    .distinct
                    .iter()
                    .any(|(slot, _)| bound.contains_key(slot));
            (is_cross_product, growth, index)
        };
        let best = || {
            left.iter()
                .map(merit)
                .min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))
        };
        let Some(next) = first.take().or_else(|| Some(best()?.2)) else {
            return (cost, order);
        };
        let part = &parts[next];
        let found = (rows * part.fan_out(&bound)).min(1e30);
        cost += rows * PROBE_COST + found * if part.passing < 1.0 { PROBE_COST } else { 1.0 };
        rows = found * part.passing;
        for &(slot, values) in &part.distinct {
            bound
                .entry(slot)
                .and_modify(|known| *known = known.min(values))
                .or_insert(values);
        }
        left.retain(|&index| index != next);
        order.push((next, rows));
    }
}
