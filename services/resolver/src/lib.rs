//! The HTTP face of Lodeway: dereferencing, look-ups and the Graph Store Protocol.
