//! A versioned quad store: commits in sled, snapshots over derived indexes.
//!
//! A [`Change`] collects documents and edits. [`Store::commit`] compares it with the present
//! state and records the difference under the next [`Revision`]. A caller that must look at the
//! difference first takes a [`Writer`], gets a [`Plan`] from it, and commits or drops that.
//!
//! Readers take a [`Snapshot`], which never changes and never waits for a writer. It speaks in
//! [`TermId`]s and scans quads in one of a few [`Order`]s. Whoever keeps derived state follows
//! commits through [`Store::subscribe`]. [`History`] reads past states and changes.

mod backup;
mod ballast;
mod caretaker;
mod change;
mod checksum;
mod delta;
mod error;
mod graph;
mod history;
mod index;
mod maintenance;
mod priority;
mod publisher;
mod record;
mod recovery;
mod repair;
pub mod replication;
mod revision;
mod room;
mod snapshot;
mod store;
mod term;
mod term_table;
mod transaction;
mod writer;

pub use backup::{copy_backup, is_backup};
pub use change::{Batch, Change, Destination, Document, Mode};
pub use error::Error;
pub use graph::{GraphInfo, Origin};
pub use history::{Changes, Edit, History, Stamp};
pub use index::{IdQuad, Order, Scan};
pub use priority::{lower_priority, reserve_core};
pub use publisher::Commit;
pub use repair::Checked;
pub use revision::Revision;
pub use snapshot::{Snapshot, StateId};
pub use store::Store;
pub use term::{StoredTerm, TermId, Terms, document_key};
pub use transaction::Transaction;
pub use writer::{GraphEffect, Pending, Plan, Writer};
