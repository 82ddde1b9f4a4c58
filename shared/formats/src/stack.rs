//! Room for parsers that recurse.

use crate::{ErrorKind, ReadError};
use std::{panic, thread};

/// What any thread is trusted to have to spare; Rust gives a new one 2 MiB.
pub(crate) const SPARE_BYTES: usize = 1 << 20;

/// Runs `work` with `bytes` of stack: in place if that is little, else on a thread of its own.
pub(crate) fn with_stack<T: Send>(
    bytes: usize,
    work: impl FnOnce() -> Result<T, ReadError> + Send,
) -> Result<T, ReadError> {
    if bytes <= SPARE_BYTES {
        return work();
    }
    thread::scope(|scope| {
        thread::Builder::new()
            .stack_size(bytes.saturating_add(SPARE_BYTES))
            .spawn_scoped(scope, work)
            .map_err(|error| {
                ReadError::new(
                    ErrorKind::Limit,
                    format!("no room for the nesting: {error}"),
                )
            })?
            .join()
            .unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}
