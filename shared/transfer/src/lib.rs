//! Moves documents into and out of the store, for the command line and HTTP alike.
//!
//! [`read_into`] parses a document into a change, and a [`Delivery`] commits that unless it would
//! quietly harm a good graph. The store remembers each delivery as a [`Receipt`]. An [`Export`]
//! writes graphs out a piece at a time.

mod delivery;
mod export;
mod graph_name;
mod listing;
mod moment;
mod reading;
mod receipt;

pub use delivery::{Claims, Delivery, DeliveryError, GraphOutcome, Outcome, drop_graph};
pub use export::{Export, Selection, as_quad, syntax_of};
pub use graph_name::{FILE_GRAPHS, InvalidGraphName, parse_graph_name, spell_graph_name};
pub use listing::{GraphSummary, LARGEST_PAGE, list_graphs};
pub use moment::{Moment, MomentError, purge};
pub use reading::{PLACEHOLDER_BASE, StoreBatch, read_document, read_into};
pub use receipt::Receipt;
