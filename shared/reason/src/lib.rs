//! What follows from a store's statements under RDFS or OWL 2 RL. `docs/reasoning.md` has the rules.
//!
//! A [`Reasoner`] reads the schema from the ontology's graphs, and gives an [`Entailed`] view of a
//! snapshot. Under RDFS the view expands each pattern as it is asked. Under OWL it reads a closure,
//! which is computed when it is first needed. Either can say [why](Entailed::why) a statement holds.
//! Nothing here writes to the store.

mod datatypes;
mod entailed;
mod owl;
mod rdfs;
mod reasoner;
mod schema;
mod stated;
mod validation;
mod vocabulary;

pub use self::entailed::{Entailed, Implication, Step};
pub use self::reasoner::{Entailment, ReasonError, Reasoner};
pub use self::stated::{ANY, Id, Scope, Triple, index_for};
pub use self::validation::{Finding, Severity};
pub use self::vocabulary::local_name;
