//! A least-recently-used (LRU) cache with a budget in bytes, which makes each missing value once.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::threads::lock;

type Slot<V> = Arc<Mutex<Option<Arc<V>>>>;

pub(super) struct Cache<K, V> {
    most_bytes: usize,
    kept: Mutex<Kept<K, V>>,
}

struct Kept<K, V> {
    /// Each with the number of its last use, and its bytes.
    slots: HashMap<K, (Slot<V>, u64, usize)>,
    by_use: BTreeMap<u64, (K, Instant)>,
    uses: u64,
    bytes: usize,
}

impl<K: Clone + Eq + Hash, V> Cache<K, V> {
    pub(super) fn new(most_bytes: usize) -> Self {
        Self {
            most_bytes,
            kept: Mutex::new(Kept { slots: HashMap::new(), by_use: BTreeMap::new(), uses: 0, bytes: 0 }),
        }
    }

    /// The value of a key, which takes about `bytes`. Of several threads that miss it, one makes it.
    /// The least recently used make room before it is made.
    pub(super) fn get<E>(&self, key: K, bytes: usize, make: impl FnOnce() -> Result<V, E>) -> Result<Arc<V>, E> {
        let slot = self.slot(key, bytes);
        let mut value = lock(&slot);
        match &*value {
            Some(value) => Ok(value.clone()),
            None => Ok(value.insert(Arc::new(make()?)).clone()),
        }
    }

    /// Whether a key could be had without pushing out one that was used within some time.
    pub(super) fn has_room(&self, key: &K, bytes: usize, within: Duration) -> bool {
        let kept = lock(&self.kept);
        let recent = kept.by_use.values().filter(|(_, used)| used.elapsed() < within);
        let busy_bytes: usize = recent.filter_map(|(key, _)| kept.slots.get(key)).map(|(.., bytes)| bytes).sum();
        kept.slots.contains_key(key) || busy_bytes == 0 || busy_bytes + bytes <= self.most_bytes
    }

    fn slot(&self, key: K, bytes: usize) -> Slot<V> {
        let kept = &mut *lock(&self.kept);
        kept.uses += 1;
        let (slot, last_use, _) = kept.slots.entry(key.clone()).or_insert_with(|| {
            kept.bytes += bytes;
            (Slot::default(), 0, bytes)
        });
        kept.by_use.remove(&std::mem::replace(last_use, kept.uses));
        let slot = slot.clone();
        while kept.bytes > self.most_bytes
            && let Some((_, (oldest, _))) = kept.by_use.pop_first()
        {
            kept.bytes -= kept.slots.remove(&oldest).map_or(0, |(.., bytes)| bytes);
        }
        kept.by_use.insert(kept.uses, (key, Instant::now()));
        slot
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_least_recently_used_goes_first() {
        let (cache, mut made) = (super::Cache::new(20), String::new());
        for key in "abacab".chars() {
            let make = || {
                made.push(key);
                Ok::<_, ()>(key)
            };
            assert_eq!(cache.get(key, 10, make).as_deref(), Ok(&key));
        }
        assert_eq!(made, "abcb");
        let (hour, now) = (super::Duration::from_secs(3600), super::Duration::ZERO);
        assert!(cache.has_room(&'a', 10, hour) && !cache.has_room(&'c', 10, hour) && cache.has_room(&'c', 10, now));
    }
}
