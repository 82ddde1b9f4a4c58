//! Parses a document's chunks on several threads and delivers them in order.

use crate::parsed::{Faults, Parsed};
use crate::tally::Tally;
use crate::{Batch, ErrorKind, ReadError};
use std::num::NonZero;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, sync_channel};
use std::thread;

/// A chunk as it comes from a splitter.
pub(crate) struct Piece<C> {
    pub(crate) chunk: C,
    /// What decoding and splitting found.
    pub(crate) faults: Faults,
    pub(crate) is_last: bool,
}

type Outcome<B> = Result<(Parsed<B>, bool), ReadError>;

/// Calls `split` until it gives the last piece, and `parse` on each.
pub(crate) fn run<C: Send, B: Batch>(
    threads: Option<usize>,
    mut split: impl FnMut() -> Result<Piece<C>, ReadError> + Send,
    parse: impl Fn(C) -> Result<Parsed<B>, ReadError> + Sync,
    tally: &mut Tally<'_, B>,
) -> Result<(), ReadError> {
    let parse = |piece: Piece<C>| -> Outcome<B> {
        let mut parsed = parse(piece.chunk)?;
        parsed.faults.merge(piece.faults);
        Ok((parsed, piece.is_last))
    };
    let mut piece = split()?;
    // Asking for the number of cores reads files, which a small document should not pay for.
    let all_cores = || thread::available_parallelism().map_or(1, NonZero::get);
    let threads = if piece.is_last {
        1
    } else {
        threads.unwrap_or_else(all_cores)
    };
    if threads > 1 {
        let mut first = Some(piece);
        let split = move || first.take().map_or_else(&mut split, Ok);
        return run_on_workers(threads, split, parse, tally);
    }
    loop {
        let (parsed, is_last) = parse(piece)?;
        tally.add(parsed, is_last)?;
        if is_last {
            return Ok(());
        }
        piece = split()?;
    }
}

/// Workers take turns at the splitter, so a chunk is parsed by the core that has just read it.
/// With its chunk a worker takes a place in a bounded queue, which keeps both order and memory.
fn run_on_workers<C, B: Batch>(
    threads: usize,
    split: impl FnMut() -> Result<Piece<C>, ReadError> + Send,
    parse: impl Fn(Piece<C>) -> Outcome<B> + Sync,
    tally: &mut Tally<'_, B>,
) -> Result<(), ReadError> {
    let (queue, places) = sync_channel::<Receiver<Outcome<B>>>(threads.saturating_mul(2));
    let source = Mutex::new(Some((split, queue)));
    let take_turn = || {
        let mut source = source.lock().ok()?;
        // It stays taken after the last piece, an error or a panic, which closes the queue.
        let (mut split, queue) = source.take()?;
        let (reply, place) = sync_channel(1);
        queue.send(place).ok()?;
        let piece = split();
        if piece.as_ref().is_ok_and(|piece| !piece.is_last) {
            *source = Some((split, queue));
        }
        Some((piece, reply))
    };
    let work = || {
        while let Some((piece, reply)) = take_turn() {
            if reply.send(piece.and_then(&parse)).is_err() {
                break;
            }
        }
    };
    thread::scope(|scope| {
        let places = places;
        for started in 0..threads {
            let worker = thread::Builder::new().name("rdf-parser".to_owned());
            match worker.spawn_scoped(scope, work) {
                Err(error) if started == 0 => return Err(ReadError::from_io(ErrorKind::Io, error)),
                Err(_) => break,
                Ok(_) => {}
            }
        }
        // A place is left empty only by a panic, which the scope passes on.
        for outcome in places.iter().map_while(|place| place.recv().ok()) {
            let (parsed, is_last) = outcome?;
            tally.add(parsed, is_last)?;
        }
        Ok(())
    })
}
