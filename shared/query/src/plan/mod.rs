//! From SPARQL's algebra to steps.

mod estimate;
mod explain;
mod joins;
mod lower;
mod lower_expression;
mod node;
mod planner;

use foldhash::HashMap;
use oxiri::Iri;
use oxrdf::Variable;
use spargebra::algebra::GraphPattern;

pub use self::explain::Explanation;
use self::lower::Lowering;
pub(crate) use self::node::{Path, Place};
use self::planner::{Known, Planner};
use crate::context::{Context, Flow, Id, Slot, UNBOUND};
use crate::run::Step;

/// A pattern that is ready to run.
pub(crate) struct Plan {
    root: Step,
    /// The name of each slot.
    names: Vec<String>,
    /// The slots of the variables that the pattern shows.
    visible: HashMap<Variable, Slot>,
}

impl Plan {
    pub(crate) fn new(
        cx: &Context<'_>,
        pattern: &GraphPattern,
        base: Option<&Iri<String>>,
    ) -> Flow<Self> {
        let mut lowering = Lowering::new(cx, base);
        let node = lowering.pattern(pattern)?;
        let mut planner = Planner::new(cx, lowering.names);
        let root = planner.step(node, Known::default())?;
        Ok(Self {
            root,
            names: planner.names,
            visible: lowering.scope,
        })
    }

    pub(crate) fn slot(&self, variable: &Variable) -> Option<Slot> {
        self.visible.get(variable).copied()
    }

    pub(crate) fn run(&self, cx: &Context<'_>, mut emit: impl FnMut(&[Id]) -> Flow) -> Flow {
        self.root
            .run(cx, &mut vec![UNBOUND; self.names.len()], &mut |row| {
                emit(row)
            })?;
        cx.raise_deferred()
    }
}
