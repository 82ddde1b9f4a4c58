use std::hash::Hash;
use std::ops::Deref;
use std::sync::{Arc, Weak};

use lodeway_store::{Snapshot, Store};
use prometheus::{IntCounter, IntCounterVec, Opts, Registry};

use crate::shelf::Items;
use crate::stamp::{Holder, Journal, Stamp};
use crate::{Shelf, TooLong, View};

/// About two milliseconds of work; see [`View::spend`].
const INLINE_ALLOWANCE: usize = 3_000;
/// What moka and the reference counts add to each entry.
const ENTRY_OVERHEAD: usize = 320;

/// A key or a value that knows its size.
pub trait Weigh {
    /// About how many bytes of heap it owns.
    fn bytes(&self) -> usize;
}

impl<T: Weigh> Weigh for Option<T> {
    fn bytes(&self) -> usize {
        self.as_ref().map_or(0, T::bytes)
    }
}

/// Makes the caches of one store.
pub struct Caches {
    store: Store,
    journal: Arc<Journal>,
    requests: IntCounterVec,
}

impl Caches {
    /// Starts following a store, and registers `lodeway_cache_requests_total`.
    pub fn new(store: &Store, registry: &Registry) -> Result<Self, prometheus::Error> {
        let options = Opts::new(
            "lodeway_cache_requests_total",
            "Cache look-ups, by their result",
        );
        let requests = IntCounterVec::new(options, &["cache", "result"])?;
        registry.register(Box::new(requests.clone()))?;
        let journal = Arc::new(Journal::default());
        let follower = Arc::downgrade(&journal);
        store.subscribe(move |commit| {
            if let Some(journal) = follower.upgrade() {
                journal.record(commit);
            }
        });
        Ok(Self {
            store: store.clone(),
            journal,
            requests,
        })
    }

    /// A cache of at most `capacity` bytes. With 0, every value is computed afresh.
    pub fn cache<K, V>(&self, name: &str, capacity: u64) -> Cache<K, V>
    where
        K: Weigh + Hash + Eq + Send + Sync + 'static,
        V: Weigh + Send + Sync + 'static,
    {
        let entries = (capacity > 0).then(|| {
            let entries = moka::future::Cache::builder()
                .max_capacity(capacity)
                .weigher(|key: &K, cached: &Cached<V>| {
                    let fixed = ENTRY_OVERHEAD + size_of::<K>() + size_of::<V>();
                    let bytes = fixed + key.bytes() + cached.bytes() + cached.0.stamp.bytes();
                    u32::try_from(bytes).unwrap_or(u32::MAX)
                })
                .build_with_hasher(foldhash::quality::RandomState::default());
            let entries = Arc::new(entries);
            self.journal
                .register(Arc::downgrade(&entries) as Weak<dyn Holder>);
            entries
        });
        Cache {
            entries,
            store: self.store.clone(),
            journal: Arc::clone(&self.journal),
            hits: self.requests.with_label_values(&[name, "hit"]),
            misses: self.requests.with_label_values(&[name, "miss"]),
        }
    }

    /// A shelf of at most `capacity` bytes.
    pub fn shelf<V: Send + Sync + 'static>(&self, capacity: u64) -> Shelf<V> {
        let items = Arc::new(Items(Default::default()));
        self.journal
            .register(Arc::downgrade(&items) as Weak<dyn Holder>);
        Shelf {
            items,
            journal: Arc::clone(&self.journal),
            capacity,
        }
    }
}

type Entries<K, V> = moka::future::Cache<K, Cached<V>, foldhash::quality::RandomState>;

impl<K, V> Holder for Entries<K, V>
where
    K: Hash + Eq + Send + Sync + 'static,
    V: Send + Sync + 'static,
{
    fn collect_stamps(&self, stamps: &mut Vec<Arc<Stamp>>) {
        stamps.extend(self.iter().map(|(_, cached)| Arc::clone(&cached.0.stamp)));
    }
}

/// A value from a [`Cache`].
pub struct Cached<V>(Arc<Stamped<V>>);

struct Stamped<V> {
    value: V,
    stamp: Arc<Stamp>,
}

impl<V> Clone for Cached<V> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<V> Deref for Cached<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.0.value
    }
}

/// Values computed from the store, bounded by bytes.
pub struct Cache<K, V> {
    entries: Option<Arc<Entries<K, V>>>,
    store: Store,
    journal: Arc<Journal>,
    hits: IntCounter,
    misses: IntCounter,
}

impl<K, V> Cache<K, V>
where
    K: Clone + Hash + Eq + Send + Sync + 'static,
    V: Send + Sync + 'static,
{
    /// The value for a key, as of the last commit acknowledged before the call or later.
    ///
    /// Callers that miss at the same time share one computation. It starts on the calling thread,
    /// and moves to Tokio's blocking pool if it proves long.
    pub async fn get<C>(
        &self,
        key: K,
        context: &Arc<C>,
        compute: fn(&C, &K, &mut View) -> Result<V, TooLong>,
    ) -> Cached<V>
    where
        C: Send + Sync + 'static,
    {
        let fresh = || {
            self.misses.inc();
            evaluate(self.store.snapshot(), &key, context, compute)
        };
        let Some(entries) = &self.entries else {
            return fresh().await;
        };
        let revision = self.store.revision();
        let holds = |cached: &Cached<V>| self.journal.holds(&cached.0.stamp, revision);
        if let Some(cached) = entries.get(&key).await.filter(holds) {
            self.hits.inc();
            return cached;
        }
        // A computation that this call joins may have begun before the last commit.
        loop {
            let entry = entries.entry_by_ref(&key);
            let entry = entry.or_insert_with_if(async { fresh().await }, |old| !holds(old));
            // Boxed, so that the future of every hit does not carry this one's state.
            let entry = Box::pin(entry).await;
            if holds(entry.value()) {
                self.hits.inc_by(u64::from(!entry.is_fresh()));
                return entry.into_value();
            }
        }
    }

    /// Forgets every value, for when something other than the store has changed.
    pub fn clear(&self) {
        if let Some(entries) = &self.entries {
            entries.invalidate_all();
        }
    }
}

async fn evaluate<C, K, V>(
    snapshot: Snapshot,
    key: &K,
    context: &Arc<C>,
    compute: fn(&C, &K, &mut View) -> Result<V, TooLong>,
) -> Cached<V>
where
    C: Send + Sync + 'static,
    K: Clone + Send + 'static,
    V: Send + Sync + 'static,
{
    let attempt = move |context: &C, key: &K, mut view: View| {
        let value = compute(context, key, &mut view).ok()?;
        let stamp = view.into_stamp();
        Some(Cached(Arc::new(Stamped { value, stamp })))
    };
    if let Some(cached) = attempt(context, key, View::new(snapshot.clone(), INLINE_ALLOWANCE)) {
        return cached;
    }
    let (context, key) = (Arc::clone(context), key.clone());
    let work = move || attempt(&context, &key, View::new(snapshot, usize::MAX));
    match tokio::task::spawn_blocking(work).await {
        Ok(cached) => cached.expect("no computation spends an unlimited allowance"),
        Err(error) => match error.try_into_panic() {
            Ok(panic) => std::panic::resume_unwind(panic),
            // The runtime is shutting down, and drops this task too.
            Err(_) => std::future::pending().await,
        },
    }
}
