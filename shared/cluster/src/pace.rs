//! How many requests to have under way at once.

use std::time::Duration;

const QUICK: Duration = Duration::from_millis(200);

/// A request's time runs from when the client queues it, not from when it leaves. So on a slow link
/// batches must be small, or requests would time out behind each other, and be sent again.
pub(crate) struct Pace {
    size: usize,
    largest: usize,
}

impl Pace {
    pub(crate) fn up_to(largest: usize) -> Self {
        Self { size: 2, largest }
    }

    /// Of the next batch.
    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Learns from how long the last batch took.
    pub(crate) fn adapt(&mut self, time: Duration) {
        let size = if time < QUICK {
            self.size * 2
        } else {
            self.size / 2
        };
        self.size = size.clamp(1, self.largest);
    }
}
