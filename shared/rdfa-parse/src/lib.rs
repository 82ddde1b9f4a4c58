//! An RDFa 1.1 processor for HTML and XHTML.
