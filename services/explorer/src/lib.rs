//! Asks a store without SPARQL. `docs/exploring.md` has the requests and their answers.
//!
//! An [`Inquiry`] is one caller's look at one snapshot. It lists the [schema](Inquiry::schema),
//! [finds](Inquiry::find) instances, [ranks](Inquiry::rank) them by a [`Profile`], follows what a
//! resource [leads to](Inquiry::reach), and [validates](Inquiry::validate). The answers
//! serialise to the JSON of the routes.

mod inquiry;
mod instances;
mod ranking;
mod reach;
mod schema;
mod statement;
mod validation;

pub use self::inquiry::{ExploreError, Inquiry};
pub use self::instances::{Instance, InstanceQuery, Instances, Spellings, Value};
pub use self::ranking::{
    AttributeSurvey, Cut, FilterSurvey, Graded, Profile, Ranked, Ranking, SavedRanking,
};
pub use self::reach::{Connection, Reach, ReachQuery};
pub use self::schema::{SchemaPage, SchemaTerm};
pub use self::statement::{Kind, LARGEST_EXACT, Statement};
pub use self::validation::{Problem, Validation};
