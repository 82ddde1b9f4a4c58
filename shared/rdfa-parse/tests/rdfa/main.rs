//! Tests of the RDFa processor through its public interface.
#![allow(clippy::unwrap_used)]

mod conformance;
mod graphs;
mod limits;
mod metadata;
mod properties;
mod statements;
mod xhtml;
