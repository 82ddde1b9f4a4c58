//! Aggregate functions.

use std::cmp::Ordering;

use oxrdf::TermRef;
use spargebra::algebra::{AggregateExpression, AggregateFunction};

use crate::Error;
use crate::context::{Context, Flow, Id, Slot, UNBOUND};
use crate::expression::{Expr, Number, Operator, SortKey, Value};

pub(crate) struct Aggregate {
    function: AggregateFunction,
    pub(super) is_distinct: bool,
    /// The variables that `*` stands for.
    pub(super) all: Vec<Slot>,
}

/// What an aggregate has gathered of one group.
pub(super) enum Tally {
    Count(i64),
    /// With how many were added; `None` once one was no number.
    Sum(Option<Number>, i64),
    Best(Option<(SortKey, Id)>),
    Text(Option<String>),
    /// One was no text.
    Spoiled,
}

impl Aggregate {
    pub(crate) fn new(written: &AggregateExpression, all: &[Slot]) -> Flow<Self> {
        let (function, is_distinct) = match written {
            AggregateExpression::CountSolutions { distinct } => {
                (AggregateFunction::Count, *distinct)
            }
            AggregateExpression::FunctionCall {
                name: AggregateFunction::Custom(iri),
                ..
            } => {
                return Err(Error::Invalid(format!("the aggregate {iri} is not supported")).into());
            }
            AggregateExpression::FunctionCall { name, distinct, .. } => (name.clone(), *distinct),
        };
        Ok(Self {
            function,
            is_distinct,
            all: all.to_vec(),
        })
    }

    pub(crate) fn is_plain_count(&self) -> bool {
        self.function == AggregateFunction::Count && !self.is_distinct
    }

    pub(super) fn start(&self) -> Tally {
        match self.function {
            AggregateFunction::Count => Tally::Count(0),
            AggregateFunction::Sum | AggregateFunction::Avg => {
                Tally::Sum(Some(Number::Integer(0)), 0)
            }
            AggregateFunction::GroupConcat { .. } => Tally::Text(None),
            _ => Tally::Best(None),
        }
    }

    #[inline]
    pub(super) fn add(
        &self,
        tally: &mut Tally,
        argument: Option<&Expr>,
        cx: &Context<'_>,
        row: &mut [Id],
    ) -> Flow {
        match (&mut *tally, argument) {
            (Tally::Count(count), None) => *count += 1,
            (Tally::Count(count), Some(Expr::Slot(slot))) => {
                *count += i64::from(row[*slot] != UNBOUND)
            }
            (Tally::Count(count), Some(argument)) => {
                *count += i64::from(argument.value(cx, row).is_some())
            }
            (Tally::Sum(sum, count), Some(argument)) => {
                (*sum, *count) = (
                    sum.and_then(|sum| sum.apply(Operator::Add, argument.number(cx, row)?)),
                    *count + 1,
                );
            }
            (Tally::Best(Some(_)), _) if self.function == AggregateFunction::Sample => {}
            (Tally::Best(best), Some(argument)) => {
                let Some(value) = argument.value(cx, row) else {
                    return Ok(());
                };
                let key = SortKey::of(Some(&value));
                let better = if self.function == AggregateFunction::Max {
                    Ordering::Greater
                } else {
                    Ordering::Less
                };
                if best
                    .as_ref()
                    .is_none_or(|(best, _)| key.cmp(best) == better)
                {
                    *best = Some((key, cx.id(&value.term())));
                }
            }
            (Tally::Text(text), Some(argument)) => {
                let Some(value) = argument.value(cx, row) else {
                    return Ok(());
                };
                let term = value.term();
                let piece = match term.as_term() {
                    Some(TermRef::NamedNode(iri)) => iri.as_str(),
                    Some(TermRef::Literal(literal)) => literal.value(),
                    _ => {
                        *tally = Tally::Spoiled;
                        return Ok(());
                    }
                };
                cx.hold(piece.len() + self.separator().len())?;
                let separator = if text.is_some() { self.separator() } else { "" };
                text.get_or_insert_default().extend([separator, piece]);
            }
            _ => {}
        }
        Ok(())
    }

    fn separator(&self) -> &str {
        match &self.function {
            AggregateFunction::GroupConcat {
                separator: Some(separator),
            } => separator,
            _ => " ",
        }
    }

    pub(super) fn finish(&self, tally: &Tally, cx: &Context<'_>) -> Option<Id> {
        let value = match *tally {
            Tally::Count(count) => Value::Number(Number::Integer(count)),
            Tally::Sum(sum, count @ 1..) if self.function == AggregateFunction::Avg => {
                Value::Number(sum?.apply(Operator::Divide, Number::Integer(count))?)
            }
            Tally::Sum(sum, _) => Value::Number(sum?),
            Tally::Best(ref best) => return best.as_ref().map(|(_, id)| *id),
            Tally::Text(ref text) => Value::string(text.as_deref().unwrap_or_default(), None),
            Tally::Spoiled => return None,
        };
        Some(cx.id(&value.term()))
    }
}
