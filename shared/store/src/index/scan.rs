//! Reads several layers as one.

use std::sync::Arc;

use super::layer::Layer;
use super::order::{IdQuad, Order, Row, key};
use super::run::{Cursor, Run};

/// The keys of the first and the last row that can start with `prefix`.
pub(crate) fn bounds(prefix: impl Iterator<Item = u32>) -> (u128, u128) {
    let (mut low, mut high) = ([0; 4], [u32::MAX; 4]);
    for (column, id) in (0..4).zip(prefix) {
        (low[column], high[column]) = (id, id);
    }
    (key(low), key(high))
}

/// The rows that some layers add on balance, or those that they remove, in order.
///
/// A layer adds only what was absent and removes only what was present, so a row's balance is
/// always 1, 0 or -1.
pub(crate) struct Rows<'a> {
    cursors: Vec<(Cursor<'a>, i32)>,
    wanted: i32,
}

impl<'a> Rows<'a> {
    pub(crate) fn added(layers: &'a [Arc<Layer>], order: Order, range: (u128, u128)) -> Self {
        let (low, high) = range;
        let mut cursors = Vec::new();
        // A layer cannot mention a term that is younger than itself.
        let leading_id = (low >> 96) as u32;
        for layer in layers.iter().filter(|layer| leading_id < layer.end_id()) {
            let mut read = |run: Run<'a>, sign| {
                if let Some(cursor) = run.cursor(low, high) {
                    cursors.push((cursor, sign));
                }
            };
            read(layer.added(order), 1);
            read(layer.removed(order), -1);
        }
        Self { cursors, wanted: 1 }
    }

    pub(crate) fn touched(layers: &'a [Arc<Layer>], (low, high): (u128, u128)) -> Self {
        let cursors = layers
            .iter()
            .filter_map(|layer| Some((layer.touched().cursor(low, high)?, 1)));
        Self {
            cursors: cursors.collect(),
            wanted: 1,
        }
    }

    pub(crate) fn removed(layers: &'a [Arc<Layer>], order: Order, range: (u128, u128)) -> Self {
        let mut rows = Self::added(layers, order, range);
        rows.wanted = -1;
        if rows.cursors.iter().all(|&(_, sign)| sign > 0) {
            rows.cursors.clear();
        }
        rows
    }
}

impl Iterator for Rows<'_> {
    type Item = Row;

    #[inline]
    fn next(&mut self) -> Option<Row> {
        loop {
            if let [(cursor, sign)] = &mut self.cursors[..]
                && *sign == self.wanted
            {
                let row = cursor.row;
                if !cursor.advance() {
                    self.cursors.clear();
                }
                return Some(row);
            }
            let rows = self.cursors.iter().map(|(cursor, _)| cursor.row);
            let row = rows.min_by_key(|&row| key(row))?;
            let mut balance = 0;
            self.cursors.retain_mut(|(cursor, sign)| {
                if cursor.row != row {
                    return true;
                }
                balance += *sign;
                cursor.advance()
            });
            if balance == self.wanted {
                return Some(row);
            }
        }
    }
}

/// Quads of a snapshot, sorted by id in one [`Order`].
pub struct Scan<'a> {
    rows: Rows<'a>,
    order: Order,
}

impl<'a> Scan<'a> {
    pub(crate) fn new(rows: Rows<'a>, order: Order) -> Self {
        Self { rows, order }
    }

    /// Scans what comes after `quad` among the quads in `range`.
    pub(crate) fn after(
        layers: &'a [Arc<Layer>],
        order: Order,
        (low, high): (u128, u128),
        quad: IdQuad,
    ) -> Self {
        let low = low.max(key(order.row(quad)).saturating_add(1));
        Self::new(Rows::added(layers, order, (low, high)), order)
    }
}

impl Iterator for Scan<'_> {
    type Item = IdQuad;

    #[inline]
    fn next(&mut self) -> Option<IdQuad> {
        self.rows.next().map(|row| self.order.quad(row))
    }
}
