//! Keeps a core free of queries, harvests and indexing while descriptions are in demand.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;
use std::{io, thread};

const TICK: Duration = Duration::from_millis(250);
/// So many answers in a tick are worth a core: a hundred a second.
const BUSY: u32 = 25;
/// A lull of fewer ticks does not free the core.
const LULL: u32 = 4;

pub(crate) struct Demand(Arc<AtomicU32>);

impl Demand {
    /// Its thread ends when it is dropped.
    pub(super) fn watch() -> io::Result<Self> {
        let answers = Arc::new(AtomicU32::new(0));
        let (watched, mut quiet) = (Arc::downgrade(&answers), Quiet(u32::MAX));
        let watch = move || {
            while let Some(answers) = watched.upgrade().map(|it| it.swap(0, Ordering::Relaxed)) {
                if let Some(is_reserved) = quiet.tick(answers) {
                    lodeway_store::reserve_core(is_reserved);
                }
                thread::sleep(TICK);
            }
            if quiet.0 <= LULL {
                lodeway_store::reserve_core(false);
            }
        };
        let thread = thread::Builder::new().name("demand".to_owned());
        thread.spawn(watch).map(|_| Self(answers))
    }

    pub(crate) fn count_answer(&self) {
        // Beyond this, the cores need not take turns at the counter.
        if self.0.load(Ordering::Relaxed) < BUSY {
            self.0.fetch_add(1, Ordering::Relaxed);
        }
    }
}

/// The ticks since the last busy one.
struct Quiet(u32);

impl Quiet {
    /// Whether to reserve the core. Either is said more than once, for threads that start meanwhile.
    fn tick(&mut self, answers: u32) -> Option<bool> {
        self.0 = match answers {
            BUSY.. => 0,
            _ => self.0.saturating_add(1),
        };
        (self.0 <= LULL + 1).then_some(self.0 < LULL)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_core_is_kept_through_a_short_lull_and_then_given_back() {
        let mut quiet = Quiet(u32::MAX);
        let orders =
            [24, 25, 0, 0, 99, 0, 0, 0, 3, 0, 0].map(|answers| match quiet.tick(answers) {
                Some(true) => 'k',
                Some(false) => 'f',
                None => '-',
            });
        assert_eq!(String::from_iter(orders), "-kkkkkkkff-");
    }
}
