//! Triple patterns that an attached database joins by itself.

use lodeway_sql::Condition;

use super::{Next, with_all};
use crate::attachment::Question;
use crate::context::{Context, Flow, Id, SqlLog};
use crate::plan::Place;

pub(crate) struct Sql {
    pub(crate) triples: Vec<[Place; 3]>,
    /// Each names a slot. The steps after this one test them too.
    pub(crate) conditions: Vec<Condition>,
    /// How many rows that pass them are wanted.
    pub(crate) limit: Option<usize>,
    pub(crate) log: SqlLog,
}

impl Sql {
    pub(super) fn run(&self, cx: &Context<'_>, row: &mut [Id], next: Next<'_>) -> Flow {
        let (Some(attachment), Some(mut question)) = (
            &cx.dataset.attachment,
            Question::new(cx, &self.triples, row),
        ) else {
            return Ok(());
        };
        let added = self
            .conditions
            .iter()
            .filter(|condition| question.add(condition))
            .count();
        question.pattern.limit = self.limit.filter(|_| added == self.conditions.len());
        attachment.ask(cx, &question, true, &self.log, &mut |ids| {
            with_all(row, &question.slots, ids, next)
        })
    }
}
