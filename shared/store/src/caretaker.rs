//! The thread that verifies and merges index files, and expires the past.

use std::io;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use crate::store::Shared;
use crate::{Error, history, lower_priority, maintenance, repair};

const EXPIRY_INTERVAL: Duration = Duration::from_secs(2);
/// What has failed, as on a full disk, would mostly fail again, and after as much work.
const PAUSE_AFTER_FAILURE: Duration = Duration::from_secs(30);

pub(crate) struct Caretaker {
    wake: SyncSender<()>,
    thread: JoinHandle<()>,
}

impl Caretaker {
    pub(crate) fn start(store: Arc<Shared>) -> io::Result<Self> {
        let (wake, woken) = mpsc::sync_channel(1);
        let thread = thread::Builder::new().name("store-caretaker".to_owned());
        let thread = thread.spawn(move || run(&store, &woken))?;
        Ok(Self { wake, thread })
    }

    pub(crate) fn wake(&self) {
        // A full channel means that it will look anyway.
        let _ = self.wake.try_send(());
    }

    pub(crate) fn stop(self) {
        drop(self.wake);
        let _ = self.thread.join();
    }
}

fn run(store: &Arc<Shared>, woken: &Receiver<()>) {
    lower_priority();
    if let Err(error) = mending(store, || repair::scrub(store)) {
        report(store, &error);
    }
    let (mut next_merge, mut next_expiry) = (Instant::now(), Instant::now() + EXPIRY_INTERVAL);
    while woken.recv_timeout(EXPIRY_INTERVAL) != Err(RecvTimeoutError::Disconnected) {
        if Instant::now() >= next_merge {
            let pause = pause_after(store, merge(store), Duration::ZERO);
            next_merge = Instant::now() + pause;
        }
        if Instant::now() >= next_expiry {
            store.ballast.replenish();
            let pause = pause_after(store, expire(store), EXPIRY_INTERVAL);
            next_expiry = Instant::now() + pause;
        }
    }
}

fn pause_after(store: &Shared, work: Result<(), Error>, usual: Duration) -> Duration {
    match work {
        Ok(()) | Err(Error::Unavailable(_)) => usual,
        Err(error) => {
            report(store, &error);
            PAUSE_AFTER_FAILURE
        }
    }
}

/// Does at once all that is due.
pub(crate) fn settle(store: &Arc<Shared>) -> Result<(), Error> {
    match expire(store).and_then(|()| merge(store)) {
        // The commits are safe, and the next process will try again.
        Err(error) if error.is_disk_full() => {
            report(store, &error);
            Ok(())
        }
        done => done,
    }
}

fn merge(store: &Shared) -> Result<(), Error> {
    mending(store, || Ok(maintenance::merge_large(store)?))
}

fn expire(store: &Arc<Shared>) -> Result<(), Error> {
    mending(store, || history::expire(store))
}

/// Runs work that reads the index, and again on a new one if it finds that damaged.
fn mending(store: &Shared, work: impl Fn() -> Result<(), Error>) -> Result<(), Error> {
    repair::mend(store)?;
    match work() {
        Err(_) if store.folder.is_damaged() => repair::mend(store).and_then(|()| work()),
        done => done,
    }
}

fn report(store: &Shared, error: &Error) {
    if !store.folder.is_closing() {
        tracing::warn!(%error, "the store could not be tidied");
    }
}
