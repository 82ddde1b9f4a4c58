//! Reads RDF in any common syntax, encoding and compression.
