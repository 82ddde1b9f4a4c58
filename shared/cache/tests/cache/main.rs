//! A cache over a real store.
#![allow(clippy::unwrap_used)]

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use lodeway_cache::{Cache, Caches, TooLong, View, Weigh};
use lodeway_store::{Change, Store};
use oxrdf::{GraphNameRef, Literal, NamedNodeRef, QuadRef};

#[derive(Clone, Hash, PartialEq, Eq)]
struct Subject(String);
struct Count(usize);

impl Weigh for Subject {
    fn bytes(&self) -> usize {
        self.0.len()
    }
}

impl Weigh for Count {
    fn bytes(&self) -> usize {
        1_000
    }
}

/// Counts the statements of subjects, and how often it had to.
struct Counter {
    store: Store,
    cache: Cache<Subject, Count>,
    computed: Arc<AtomicUsize>,
    _folder: tempfile::TempDir,
}

impl Counter {
    fn new(capacity: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(&folder).unwrap();
        let caches = Caches::new(&store, &prometheus::Registry::new()).unwrap();
        Self {
            cache: caches.cache("test", capacity),
            store,
            computed: Arc::default(),
            _folder: folder,
        }
    }

    fn add(&self, subject: &str, values: std::ops::Range<i64>) {
        let mut change = Change::new("tester");
        let [subject, predicate] = [subject, "x:p"].map(NamedNodeRef::new_unchecked);
        for value in values.map(Literal::from) {
            change.add(QuadRef::new(
                subject,
                predicate,
                &value,
                GraphNameRef::DefaultGraph,
            ));
        }
        self.store.commit(change).unwrap();
    }

    async fn count(&self, subject: &str) -> usize {
        fn compute(
            computed: &AtomicUsize,
            key: &Subject,
            view: &mut View,
        ) -> Result<Count, TooLong> {
            let quads = view.id(&key.0).map(|id| view.outgoing(id)).transpose()?;
            computed.fetch_add(1, Ordering::SeqCst);
            Ok(Count(quads.map_or(0, |quads| quads.len())))
        }
        self.cache
            .get(Subject(subject.to_owned()), &self.computed, compute)
            .await
            .0
    }

    fn computed(&self) -> usize {
        self.computed.load(Ordering::SeqCst)
    }
}

#[tokio::test]
async fn a_miss_is_kept_until_a_commit_ends_it() {
    let counter = Counter::new(1 << 20);
    assert_eq!(
        (counter.count("x:a").await, counter.count("x:a").await),
        (0, 0)
    );
    assert_eq!(counter.computed(), 1);

    counter.add("x:a", 0..2);

    assert_eq!(counter.count("x:a").await, 2);
}

#[tokio::test]
async fn commits_of_any_size_evict_only_what_they_touch() {
    let counter = Counter::new(1 << 20);
    counter.add("x:quiet", 0..1);
    counter.count("x:quiet").await;
    let mut total = 0;

    // Small commits, enough of them to fill the log, and then one too large to be logged.
    for size in [1, 45_000, 45_000, 45_000, 45_000, 45_000, 60_000] {
        counter.add("x:busy", total..total + size);
        total += size;
        assert_eq!(counter.count("x:busy").await, total as usize);
    }

    assert_eq!(counter.count("x:quiet").await, 1);
    assert_eq!(counter.computed(), 8);
}

#[tokio::test]
async fn callers_that_miss_together_share_one_computation() {
    let counter = Counter::new(1 << 20);
    counter.add("x:long", 0..10_000);

    let counts = futures_util::future::join_all((0..50).map(|_| counter.count("x:long"))).await;

    assert_eq!((counts, counter.computed()), (vec![10_000; 50], 1));
}

#[tokio::test]
async fn a_cache_keeps_no_more_than_its_bytes() {
    for (capacity, least_computed) in [(0, 4_000), (20_000, 3_000)] {
        let counter = Counter::new(capacity);
        for number in (0..2_000).chain(0..2_000) {
            counter.count(&format!("x:{number}")).await;
        }
        assert!(counter.computed() >= least_computed);
    }
}
