//! The derived indexes: a list of immutable layers, each the net effect of a run of commits.
//!
//! A layer holds the terms that its commits brought, the quads that they added and removed in
//! every [`Order`], and the graphs that they changed. Small layers live in memory and large ones
//! in memory-mapped files, in the same layout. Nothing here is the record: a file that is missing
//! or does not fit is rebuilt, so the layout may change freely with [`file::LAYOUT`].

mod build;
mod dictionary;
mod file;
mod folder;
mod graph_table;
mod guide;
mod layer;
mod order;
mod output;
mod run;
mod scan;

pub(crate) use self::build::{from_delta, merge};
pub(crate) use self::dictionary::{HOLDS_TEXT, write_at};
pub(crate) use self::folder::Folder;
pub(crate) use self::graph_table::{GraphEntry, GraphTable};
pub(crate) use self::layer::Layer;
pub use self::order::{IdQuad, Order};
pub(crate) use self::order::{Row, WORTH_SHARING, sort};
pub(crate) use self::output::Output;
pub use self::scan::Scan;
pub(crate) use self::scan::{Rows, bounds};
