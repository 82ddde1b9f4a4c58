use std::cell::Cell;

use crate::context::{Context, Flow, Id, Slot};
use crate::expression::Expr;

/// A filter. One that reads a single slot is evaluated once for a run of rows with one id there.
pub(crate) struct Condition {
    expr: Expr,
    only_slot: Option<Slot>,
    last: Cell<Option<(Id, bool)>>,
}

impl Condition {
    pub(crate) fn new(expr: Expr, only_slot: Option<Slot>) -> Self {
        Self {
            expr,
            only_slot,
            last: Cell::new(None),
        }
    }

    pub(super) fn holds(&self, cx: &Context<'_>, row: &mut [Id]) -> Flow<bool> {
        let id = self.only_slot.map(|slot| row[slot]);
        if let Some((_, verdict)) = self.last.get().filter(|&(last, _)| Some(last) == id) {
            return Ok(verdict);
        }
        let verdict = self.expr.truth(cx, row) == Some(true);
        self.last.set(id.map(|id| (id, verdict)));
        cx.raise_deferred().map(|()| verdict)
    }
}
