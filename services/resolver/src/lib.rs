//! The HTTP face of Lodeway: dereferencing, look-ups and the Graph Store Protocol.
//!
//! Build a [`Site`] from a store and [`Settings`], run it in a [`Server`], and call
//! [`Site::set_ready`] once the data is in. `docs/http.md` describes the routes.

mod base;
mod describe;
mod fragments;
mod http;
mod metrics;
mod names;
mod page;
mod reconcile;
mod relocation;
mod role;
mod routes;
mod server;
mod settings;
mod site;
mod sparql;
mod subjects;
mod traffic;

pub use base::{Base, InvalidBase};
pub use page::Appearance;
pub use role::Role;
pub use server::Server;
pub use settings::Settings;
pub use site::{Site, SiteError};
