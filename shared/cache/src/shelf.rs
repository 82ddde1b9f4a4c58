use std::collections::VecDeque;
use std::sync::Arc;

use parking_lot::Mutex;

use crate::stamp::{Holder, Journal, Stamp};
use crate::{TooLong, View, Weigh};

/// A result that took fewer reads than this is cheaper to compute again than to keep.
const WORTH_KEEPING: usize = 1_000;
/// Finding a value tries each one, so there must be few.
const MOST_VALUES: usize = 64;

/// Keeps a few costly results that many cached values are built from, such as a vast sameAs set.
pub struct Shelf<V> {
    pub(crate) items: Arc<Items<V>>,
    pub(crate) journal: Arc<Journal>,
    pub(crate) capacity: u64,
}

pub(crate) struct Items<V>(pub(crate) Mutex<VecDeque<Item<V>>>);

pub(crate) struct Item<V> {
    value: Arc<V>,
    stamp: Arc<Stamp>,
    bytes: u64,
}

impl<V: Weigh> Shelf<V> {
    /// Gives a kept value that `fits` and is right for the view, or else computes one.
    pub fn get(
        &self,
        view: &mut View,
        fits: impl Fn(&V) -> bool,
        compute: impl FnOnce(&mut View) -> Result<V, TooLong>,
    ) -> Result<Arc<V>, TooLong> {
        if view.is_past {
            return compute(view).map(Arc::new);
        }
        if let Some(value) = self.find(view, fits) {
            return Ok(value);
        }
        let mut branch = view.branch();
        let value = Arc::new(compute(&mut branch)?);
        let topics = branch.topic_count();
        let bytes = (topics >= WORTH_KEEPING).then(|| (value.bytes() + topics * 8) as u64);
        let Some(bytes) = bytes.filter(|&bytes| bytes <= self.capacity) else {
            view.absorb(branch);
            return Ok(value);
        };
        let stamp = branch.into_stamp();
        view.sources.push(Arc::downgrade(&stamp));
        let mut items = self.items.0.lock();
        items.push_front(Item {
            value: Arc::clone(&value),
            stamp,
            bytes,
        });
        while items.len() > MOST_VALUES
            || items.iter().map(|i| i.bytes).sum::<u64>() > self.capacity
        {
            items.pop_back();
        }
        Ok(value)
    }

    /// Forgets every value.
    pub fn clear(&self) {
        self.items.0.lock().clear();
    }

    fn find(&self, view: &mut View, fits: impl Fn(&V) -> bool) -> Option<Arc<V>> {
        let revision = view.revision();
        let mut items = self.items.0.lock();
        let index = items
            .iter()
            .position(|i| i.stamp.computed_at <= revision && fits(&i.value))?;
        let item = items
            .remove(index)
            .filter(|item| self.journal.holds(&item.stamp, revision))?;
        view.sources.push(Arc::downgrade(&item.stamp));
        let value = Arc::clone(&item.value);
        items.push_front(item);
        Some(value)
    }
}

impl<V: Send + Sync> Holder for Items<V> {
    fn collect_stamps(&self, stamps: &mut Vec<Arc<Stamp>>) {
        stamps.extend(self.0.lock().iter().map(|item| Arc::clone(&item.stamp)));
    }
}
