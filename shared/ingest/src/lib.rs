//! Turns documents into commits.
