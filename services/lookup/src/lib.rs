//! Labels and sameAs sets.
