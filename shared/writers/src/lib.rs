//! Writes RDF for people and programs to read.
