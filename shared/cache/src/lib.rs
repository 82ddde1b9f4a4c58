//! Caches that follow the commits of a store.
