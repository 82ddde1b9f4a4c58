//! What every step of one request shares: the terms, the dataset and the budget.

use std::cell::{Cell, RefCell};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use lodeway_store::{Snapshot, StoredTerm, TermId};
use oxrdf::TermRef;

use crate::dataset::Dataset;
use crate::{Error, Options};

/// A stored term's id or, from the store's count on, that of a term which the request made.
pub(crate) type Id = u32;
pub(crate) const UNBOUND: Id = lodeway_reason::ANY;
/// A variable's place in a row.
pub(crate) type Slot = usize;

/// The clock is read once in so many rows.
const TICKS_A_CHECK: u64 = 256;

/// Why rows stop coming.
pub(crate) enum Stop {
    /// A step further on needs no more.
    Enough,
    Failed(Box<Error>),
}

pub(crate) type Flow<T = ()> = Result<T, Stop>;

impl<E: Into<Error>> From<E> for Stop {
    fn from(error: E) -> Self {
        Self::Failed(Box::new(error.into()))
    }
}

/// The end of a run of steps.
pub(crate) fn finish(flow: Flow) -> Result<(), Error> {
    match flow {
        Err(Stop::Failed(error)) => Err(*error),
        _ => Ok(()),
    }
}

/// The statements that a step has run, each with the rows that it gave, for explaining it.
#[derive(Default)]
pub(crate) struct SqlLog(pub(crate) RefCell<Vec<(String, u64)>>);

impl SqlLog {
    const MOST: usize = 32;

    /// The statement's place in the log, unless that is full.
    pub(crate) fn note(&self, sql: &str) -> Option<usize> {
        let mut seen = self.0.borrow_mut();
        let place = seen.iter().position(|(known, _)| known == sql);
        if place.is_some() || seen.len() == Self::MOST {
            return place;
        }
        seen.push((sql.to_owned(), 0));
        Some(seen.len() - 1)
    }

    pub(crate) fn count_row(&self, place: usize) {
        self.0.borrow_mut()[place].1 += 1;
    }
}

pub(crate) struct Context<'a> {
    pub(crate) snapshot: &'a Snapshot,
    pub(crate) dataset: Dataset<'a>,
    pub(crate) options: &'a Options,
    started: Instant,
    stored_terms: Id,
    new_terms: RefCell<(Vec<StoredTerm>, HashMap<StoredTerm, Id>)>,
    ticks: Cell<u64>,
    memory: Cell<usize>,
    /// A failure inside an expression, which can itself only have no value.
    deferred: Cell<Option<Box<Error>>>,
    /// The first few statements that the attached database has run for single patterns.
    pub(crate) sql: SqlLog,
}

impl<'a> Context<'a> {
    pub(crate) fn new(dataset: Dataset<'a>, options: &'a Options, started: Instant) -> Self {
        Self {
            snapshot: dataset.snapshot,
            stored_terms: dataset.snapshot.term_count(),
            dataset,
            options,
            started,
            new_terms: RefCell::default(),
            ticks: Cell::new(0),
            memory: Cell::new(0),
            deferred: Cell::new(None),
            sql: SqlLog::default(),
        }
    }

    pub(crate) fn term(&self, id: Id) -> StoredTerm {
        match id.checked_sub(self.stored_terms) {
            None => self.snapshot.term(TermId::new(id)),
            Some(index) => match (
                self.new_terms.borrow().0.get(index as usize),
                &self.dataset.entailed,
            ) {
                (None, Some(entailed)) => entailed.term(id),
                (term, _) => term.expect("the request has made the term").clone(),
            },
        }
    }

    /// Equal terms get one id, so that rows can be joined and compared without reading them.
    pub(crate) fn id(&self, term: &StoredTerm) -> Id {
        let (terms, ids) = &mut *self.new_terms.borrow_mut();
        if let Some(id) = ids
            .get(term)
            .copied()
            .or_else(|| match &self.dataset.entailed {
                Some(entailed) => entailed.id(term),
                None => Some(self.snapshot.id_of(term)?.number()),
            })
        {
            return id;
        }
        let id = self.stored_terms + terms.len() as Id;
        terms.push(term.clone());
        ids.insert(term.clone(), id);
        self.defer(self.hold(2 * term.size() + 96));
        id
    }

    pub(crate) fn id_of<'t>(&self, term: impl Into<TermRef<'t>>) -> Id {
        self.id(&term.into().into())
    }

    /// Counts a row's worth of work.
    #[inline]
    pub(crate) fn tick(&self) -> Flow {
        let ticks = self.ticks.get() + 1;
        self.ticks.set(ticks);
        if ticks.is_multiple_of(TICKS_A_CHECK) {
            self.check()
        } else {
            Ok(())
        }
    }

    /// Differs from one solution to the next.
    pub(crate) fn ticks(&self) -> u64 {
        self.ticks.get()
    }

    pub(crate) fn check(&self) -> Flow {
        if self.options.cancelled.load(Ordering::Relaxed) {
            return Err(Error::Cancelled.into());
        }
        if self.time_left().is_zero() {
            return Err(Error::Time(self.options.time).into());
        }
        self.raise_deferred()
    }

    pub(crate) fn time_left(&self) -> Duration {
        self.options.time.saturating_sub(self.started.elapsed())
    }

    /// Counts memory that stays in use until the request ends. Vectors and maps keep spare room, for
    /// which a half is added.
    pub(crate) fn hold(&self, bytes: usize) -> Flow {
        self.memory
            .set(self.memory.get().saturating_add(bytes + bytes / 2));
        if self.memory_left() == 0 {
            Err(Error::Memory(self.options.memory).into())
        } else {
            Ok(())
        }
    }

    pub(crate) fn memory_left(&self) -> usize {
        self.options.memory.saturating_sub(self.memory.get())
    }

    pub(crate) fn defer<T>(&self, flow: Flow<T>) -> Option<T> {
        match flow {
            Ok(value) => return Some(value),
            Err(Stop::Failed(error)) => self.deferred.set(Some(error)),
            Err(Stop::Enough) => {}
        }
        None
    }

    #[inline]
    pub(crate) fn raise_deferred(&self) -> Flow {
        self.deferred
            .take()
            .map_or(Ok(()), |error| Err(Stop::Failed(error)))
    }
}
