//! Answers triple patterns with SQL.
//!
//! Each pattern may be matched by several rules. A *branch* is one choice of a rule for every pattern
//! that their terms do not rule out, and becomes one statement.

mod branch;
mod select;

use std::ops::ControlFlow;

use foldhash::HashSet;
use oxrdf::{Literal, Term};

pub(crate) use self::branch::{Branch, branches};
pub(crate) use self::select::{PADDED, Select};
use crate::SqlError;
use crate::connection::{Connection, Statement};
use crate::mapping::{RuleBook, TermMap};

/// A place in a triple pattern.
#[derive(Clone, Debug)]
pub enum Place {
    /// It must be this.
    Term(Term),
    /// Variables are numbered from 0, with no gap.
    Variable(usize),
}

/// How a value is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// `=`
    Equal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
    /// `CONTAINS`
    Contains,
    /// `STRSTARTS`
    Starts,
}

/// A filter of SPARQL that the database may be able to apply. The caller applies it in any case.
#[derive(Clone, Debug)]
pub struct Condition {
    /// What is compared.
    pub variable: usize,
    /// How.
    pub operator: Operator,
    /// With what.
    pub value: Literal,
}

/// Triple patterns that must all match. Start from the default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pattern {
    /// Subject, predicate and object.
    pub triples: Vec<[Place; 3]>,
    /// The caller's filters.
    pub conditions: Vec<Condition>,
    /// The caller needs no more solutions than this that pass them.
    pub limit: Option<usize>,
}

/// Gives the value of each variable in each solution, once. `connect` is called for each statement.
pub(crate) fn solve<'c>(
    rules: &RuleBook,
    pattern: &Pattern,
    connect: &dyn Fn() -> Result<&'c Connection, SqlError>,
    on_statement: &mut dyn FnMut(&Statement),
    emit: &mut dyn FnMut(&[Term]) -> ControlFlow<()>,
) -> Result<ControlFlow<()>, SqlError> {
    if pattern
        .triples
        .iter()
        .any(|triple| matches!(triple[0], Place::Term(Term::Literal(_))))
    {
        return Ok(ControlFlow::Continue(()));
    }
    let mut branches = branches(rules, &pattern.triples, usize::MAX).unwrap_or_default();
    // Those that need no statement go first, so that what follows a statement comes from it.
    branches.sort_by_key(|branch| !branch.rows.sources.is_empty());
    let may_repeat = branches.iter().any(|branch| branch.may_repeat);
    let (mut seen, mut solution) = (HashSet::default(), Vec::new());
    for branch in &branches {
        let maps = Vec::from_iter(
            branch
                .variables
                .iter()
                .flatten()
                .chain(branch.checks.iter().flat_map(|(a, b)| [a, b])),
        );
        let mut on_row = |row: &[crate::connection::Cell<'_>], places: &[Vec<usize>]| {
            solution.clear();
            solution.extend(
                maps.iter()
                    .zip(places)
                    .map_while(|(map, places): (&&TermMap, _)| map.term(row, places)),
            );
            let (values, checks) = solution.split_at(branch.variables.len().min(solution.len()));
            // A range or an inverse of a column that holds any term may have put a literal first.
            let is_subject = |triple: &[Place; 3]| !matches!(triple[0], Place::Variable(number) if values[number].is_literal());
            let holds = solution.len() == maps.len()
                && pattern.triples.iter().all(is_subject)
                && checks.chunks(2).all(|pair| pair[0] == pair[1]);
            if holds && (!may_repeat || seen.insert(values.to_vec())) {
                emit(values)
            } else {
                ControlFlow::Continue(())
            }
        };
        let flow = if branch.rows.sources.is_empty() {
            on_row(&[], &vec![Vec::new(); maps.len()])
        } else {
            let connection = connect()?;
            let mut select = Select::new(&branch.rows, connection.dialect());
            let places = Vec::from_iter(maps.iter().map(|map| select.show(map, true)));
            select.restrict(branch, pattern, may_repeat);
            let Some(statement) = select.finish() else {
                continue;
            };
            on_statement(&statement);
            connection.query(&statement, &mut |row| on_row(row, &places))?
        };
        if flow.is_break() {
            return Ok(flow);
        }
    }
    Ok(ControlFlow::Continue(()))
}
