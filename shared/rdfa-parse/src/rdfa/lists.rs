//! The lists that `inlist` builds (steps 8 and 14).

use std::collections::HashMap;

use oxrdf::vocab::rdf;

use super::names::Names;
use super::output::{Output, Value};
use crate::error::Fault;
use crate::limits::Budget;

/// The lists of one subject, open until the element that introduced the subject ends.
pub(super) struct ListMapping {
    subject: Value,
    /// Each predicate's members, in order of first appearance.
    lists: Vec<(Value, Vec<Value>)>,
    positions: HashMap<Value, usize>,
}

impl ListMapping {
    pub(super) fn new(subject: Value) -> Self {
        Self {
            subject,
            lists: Vec::new(),
            positions: HashMap::new(),
        }
    }

    /// Starts the list of `predicate` if need be, and adds `member` if there is one.
    pub(super) fn extend(
        &mut self,
        predicate: &Value,
        member: Option<&Value>,
        budget: &Budget,
    ) -> Result<(), Fault> {
        let hashed = match predicate {
            Value::Iri(text) | Value::Invalid { cause: text, .. } => text.len(),
            _ => 0,
        };
        budget.spend(size_of::<Value>() + hashed)?;
        let position = *self.positions.entry(predicate.clone()).or_insert_with(|| {
            self.lists.push((predicate.clone(), Vec::new()));
            self.lists.len() - 1
        });
        self.lists[position].1.extend(member.cloned());
        Ok(())
    }

    pub(super) fn emit(self, names: &mut Names<'_>, output: &mut Output<'_>) -> Result<(), Fault> {
        for (predicate, members) in self.lists {
            let is_invalid = |value: &Value| matches!(value, Value::Invalid { .. });
            let is_dropped = is_invalid(&self.subject) || is_invalid(&predicate);
            let (first, rest) = (Value::from(rdf::FIRST), Value::from(rdf::REST));
            let (mut tail, mut link) = (self.subject.clone(), &predicate);
            for member in &members {
                if is_dropped || is_invalid(member) {
                    // Reported as skipped; the list closes over the gap and stays well-formed.
                    output.emit(&self.subject, &predicate, member)?;
                    continue;
                }
                let cell = names.blank_node();
                output.emit(&tail, link, &cell)?;
                output.emit(&cell, &first, member)?;
                (tail, link) = (cell, &rest);
            }
            if !is_dropped || members.is_empty() {
                output.emit(&tail, link, &rdf::NIL.into())?;
            }
        }
        Ok(())
    }
}
