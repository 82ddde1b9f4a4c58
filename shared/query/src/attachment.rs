//! An attached database, as a query reads it.

use std::cell::Cell;
use std::ops::ControlFlow;

use lodeway_sql::{Condition, Pattern, Place as SqlPlace, Session};
use lodeway_store::TermId;
use oxrdf::TermRef;

use crate::context::{Context, Flow, Id, Slot, SqlLog, UNBOUND};
use crate::dataset::Triple;
use crate::plan::Place;

/// Counting would read the tables. These are guesses, for a subject, for an object and for neither.
const GUESSES: [u64; 3] = [4, 1_000, 100_000];

pub(crate) struct Attachment<'a> {
    pub(crate) session: &'a Session<'a>,
    pub(crate) graph: Id,
    pub(crate) is_in_default: bool,
}

/// Triple patterns for the database.
pub(crate) struct Question {
    pub(crate) pattern: Pattern,
    /// The slot of each of its variables.
    pub(crate) slots: Vec<Slot>,
}

impl Question {
    /// What `row` has bound goes as a constant.
    pub(crate) fn new(cx: &Context<'_>, triples: &[[Place; 3]], row: &[Id]) -> Option<Self> {
        let (mut pattern, mut slots) = (Pattern::default(), Vec::new());
        let mut place = |place: Place| match (place, place.slot().and_then(|slot| row.get(slot))) {
            (Place::Slot(slot), None | Some(&UNBOUND)) => Some(SqlPlace::Variable(
                slots
                    .iter()
                    .position(|&known| known == slot)
                    .unwrap_or_else(|| {
                        slots.push(slot);
                        slots.len() - 1
                    }),
            )),
            _ => cx
                .term(place.get(row))
                .as_term()
                .map(TermRef::into_owned)
                .map(SqlPlace::Term),
        };
        for triple in triples {
            pattern
                .triples
                .push([place(triple[0])?, place(triple[1])?, place(triple[2])?]);
        }
        Some(Self { pattern, slots })
    }

    /// Adds a condition whose variable is a slot, and tells whether that is one of its own.
    pub(crate) fn add(&mut self, condition: &Condition) -> bool {
        let variable = self
            .slots
            .iter()
            .position(|&slot| slot == condition.variable);
        self.pattern
            .conditions
            .extend(variable.map(|variable| Condition {
                variable,
                ..condition.clone()
            }));
        variable.is_some()
    }
}

impl Attachment<'_> {
    /// Gives the ids of each solution, in the order of the question's slots.
    pub(crate) fn ask(
        &self,
        cx: &Context<'_>,
        question: &Question,
        infers: bool,
        log: &SqlLog,
        emit: &mut dyn FnMut(&[Id]) -> Flow,
    ) -> Flow {
        let (mut flow, mut ids) = (cx.check(), Vec::new());
        if flow.is_ok() {
            let running = Cell::new(None);
            let mut on_sql = |sql: &str| running.set(log.note(sql));
            let solved = self
                .session
                .solve(&question.pattern, infers, &mut on_sql, &mut |terms| {
                    if let Some(place) = running.get() {
                        log.count_row(place);
                    }
                    ids.clear();
                    ids.extend(terms.iter().map(|term| cx.id_of(term)));
                    flow = cx.tick().and_then(|()| emit(&ids));
                    if flow.is_ok() {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                });
            // If the time is up, that is the cause to report.
            let _ = solved.or_else(|error| cx.check().and(Err(error.into())))?;
        }
        flow
    }

    pub(crate) fn each(
        &self,
        cx: &Context<'_>,
        pattern: Triple,
        infers: bool,
        emit: &mut dyn FnMut(Triple) -> Flow,
    ) -> Flow {
        let places: [Place; 3] = std::array::from_fn(|at| {
            if pattern[at] == UNBOUND {
                Place::Slot(at)
            } else {
                Place::Fixed(pattern[at])
            }
        });
        let Some(question) = Question::new(cx, &[places], &[]) else {
            return Ok(());
        };
        self.ask(cx, &question, infers, &cx.sql, &mut |ids| {
            let mut triple = pattern;
            question
                .slots
                .iter()
                .zip(ids)
                .for_each(|(&at, &id)| triple[at] = id);
            emit(triple)
        })
    }

    /// About how many rows of the database match a pattern.
    pub(crate) fn guess(&self, [subject, predicate, object]: Triple, infers: bool) -> u64 {
        let snapshot = self.session.snapshot();
        let known =
            (predicate < snapshot.term_count()).then(|| snapshot.term(TermId::new(predicate)));
        let places = known.and_then(|term| {
            Some([
                SqlPlace::Variable(0),
                SqlPlace::Term(term.as_term()?.into_owned()),
                SqlPlace::Variable(1),
            ])
        });
        match (subject, object) {
            _ if places.is_some_and(|places| {
                self.session.statements_for(&[places], infers) == Some(0)
            }) =>
            {
                0
            }
            (UNBOUND, UNBOUND) => GUESSES[2],
            (UNBOUND, _) => GUESSES[1],
            _ => GUESSES[0],
        }
    }
}
