//! Bounds on the time and memory that a page may take.

use std::cell::Cell;

use crate::error::Fault;

/// Both parsers look for duplicate attributes in quadratic time.
pub(crate) const MAX_ATTRIBUTES: usize = 1024;

/// Bounds past which a page is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// How deep elements may nest. The default is 512, where browsers stop too.
    pub depth: usize,
    /// How many bytes of terms and statements a page may expand to, counting those that are
    /// built and then dropped. The default is 256 MiB.
    pub output_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            depth: 512,
            output_bytes: 256 << 20,
        }
    }
}

/// What is left of [`Limits::output_bytes`]. Whatever can outgrow the input pays here.
pub(crate) struct Budget {
    limit: u64,
    spent: Cell<u64>,
}

impl Budget {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            limit: limits.output_bytes,
            spent: Cell::new(0),
        }
    }

    pub(crate) fn spend(&self, bytes: usize) -> Result<(), Fault> {
        self.spent
            .set(self.spent.get().saturating_add(bytes as u64));
        if self.spent.get() > self.limit {
            return Err(Fault::Output(self.limit));
        }
        Ok(())
    }
}
