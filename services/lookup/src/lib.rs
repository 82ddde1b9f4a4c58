//! Labels and sameAs sets.
//!
//! [`Lookup`] answers both from caches. Its `…_in` methods do the same inside another cached
//! computation, so that a page shows the label that `/-/label` gives. [`Authority`] knows which
//! IRIs are the publisher's, and whose word counts for them.

mod authority;
mod choice;
mod labels;
mod languages;
mod same_as;
mod service;

pub use authority::Authority;
pub use labels::{Label, LabelJson, LabelRules};
pub use languages::Languages;
pub use same_as::{Link, SameAs, SameAsQuery};
pub use service::{Labeller, Lookup};
