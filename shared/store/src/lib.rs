//! A versioned quad store: commits in sled, snapshots over derived indexes.
