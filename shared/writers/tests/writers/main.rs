//! Tests of the writers through their public interface.
#![allow(clippy::unwrap_used)]

mod contexts;
mod descriptions;
mod documents;
mod prefixes;
mod round_trips;
mod shapes;
mod streams;
