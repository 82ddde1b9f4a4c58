use crate::ReadError;

/// Bounds on what one document may cost. Start from the default and set the fields to change.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    /// The size of the document once decompressed, if it was compressed at all. Default: 4 TiB.
    pub decompressed_bytes: u64,
    /// How many times its own size compressed input may grow, past its first 128 MiB of output.
    /// Default: 500.
    pub compression_ratio: u64,
    /// The depth of brackets, elements, or JSON objects and arrays. Default: 1,024.
    pub nesting: usize,
    /// The size of what cannot be split: a line, a Turtle statement with all its objects, a
    /// top-level node of RDF/XML or JSON-LD, or an HTML page. Default: 256 MiB.
    pub statement_bytes: usize,
    /// The size of a document that is held whole: JSON-LD or HTML. Default: 1 GiB.
    pub buffered_bytes: usize,
    /// The text that XML entities may produce, beyond ten times the input read so far.
    /// Default: 8 MiB.
    pub entity_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            decompressed_bytes: 4 << 40,
            compression_ratio: 500,
            nesting: 1024,
            statement_bytes: 256 << 20,
            buffered_bytes: 1 << 30,
            entity_bytes: 8 << 20,
        }
    }
}

impl Limits {
    pub(crate) fn too_deep(&self) -> ReadError {
        ReadError::limit("nesting", self.nesting, "levels")
    }

    pub(crate) fn statement_too_long(&self) -> ReadError {
        ReadError::limit("one statement", self.statement_bytes, "bytes")
    }

    /// The most term text that `input_bytes` may stand for. A long prefix that is used many times
    /// would otherwise let a small chunk fill the memory.
    pub(crate) fn expansion_of(&self, input_bytes: usize) -> usize {
        let proportional = input_bytes.saturating_mul(256);
        self.statement_bytes.saturating_add(proportional)
    }
}
