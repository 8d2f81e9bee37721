//! A least-recently-used cache of an archive's parts, which other threads decode and prefetch.

use std::collections::{HashMap, HashSet, VecDeque};
use std::hash::Hash;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use crate::task::Wake;

/// A part that has been asked for.
pub(crate) enum Part<V> {
    Ready(Arc<V>),
    Coming,
    Damaged,
}

struct State<K, V> {
    /// Each part, or `None` for a damaged one, and when it was last used.
    held: HashMap<K, (Option<Arc<V>>, u64)>,
    needed: VecDeque<K>,
    to_prefetch: VecDeque<K>,
    decoding: HashSet<K>,
    /// Whether the window waits for something.
    awaited: bool,
    clock: u64,
    closed: bool,
}

struct Shared<K, V> {
    state: Mutex<State<K, V>>,
    work: Condvar,
}

pub(crate) struct Cache<K, V>(Arc<Shared<K, V>>);

impl<K, V> Shared<K, V> {
    fn lock(&self) -> MutexGuard<'_, State<K, V>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<K: Copy + Eq + Hash + Send + 'static, V: Send + Sync + 'static> Cache<K, V> {
    /// A cache of at most `capacity` parts. `decode` gives `None` for a damaged one.
    pub(crate) fn new(capacity: usize, wake: &Wake, decode: impl Fn(K) -> Option<V> + Send + Sync + 'static) -> Self {
        let state = State {
            held: HashMap::new(),
            needed: VecDeque::new(),
            to_prefetch: VecDeque::new(),
            decoding: HashSet::new(),
            awaited: false,
            clock: 0,
            closed: false,
        };
        let (shared, decode) = (Arc::new(Shared { state: Mutex::new(state), work: Condvar::new() }), Arc::new(decode));
        let threads = std::thread::available_parallelism().map_or(2, usize::from).min(4);
        for thread in 0..threads {
            let (shared, decode, wake) = (shared.clone(), decode.clone(), wake.clone());
            // Half of the threads keep to what is needed now, which leaves cores for drawing.
            std::thread::spawn(move || {
                while let Some(key) = Self::next(&shared, thread % 2 == 0) {
                    let part = decode(key).map(Arc::new);
                    if shared.lock().keep(key, part, capacity) {
                        wake();
                    }
                }
            });
        }
        Self(shared)
    }

    fn next(shared: &Shared<K, V>, prefetching: bool) -> Option<K> {
        let mut state = shared.lock();
        while !state.closed {
            match state.needed.pop_front().or_else(|| prefetching.then(|| state.to_prefetch.pop_front())?) {
                Some(key) if !state.held.contains_key(&key) && state.decoding.insert(key) => return Some(key),
                Some(_) => {}
                None => state = shared.work.wait(state).unwrap_or_else(PoisonError::into_inner),
            }
        }
        None
    }

    /// A part, if it is there. If not, it is decoded before any that is only prefetched, and the window is woken.
    pub(crate) fn get(&self, key: K) -> Part<V> {
        let state = &mut *self.0.lock();
        if let Some((part, used)) = state.held.get_mut(&key) {
            *used = state.clock;
            return part.clone().map_or(Part::Damaged, Part::Ready);
        }
        state.awaited = true;
        if !state.decoding.contains(&key) && !state.needed.contains(&key) {
            state.needed.push_back(key);
            self.0.work.notify_all();
        }
        Part::Coming
    }

    /// Replaces the list of parts to prefetch.
    pub(crate) fn prefetch(&self, keys: impl IntoIterator<Item = K>) {
        let state = &mut *self.0.lock();
        state.to_prefetch.clear();
        for key in keys {
            match state.held.get_mut(&key) {
                Some((_, used)) => *used = state.clock,
                None => state.to_prefetch.push_back(key),
            }
        }
        if !state.to_prefetch.is_empty() {
            self.0.work.notify_all();
        }
    }

    /// Forgets what the last frame needed, as the next may need something else.
    pub(crate) fn next_frame(&self) {
        let mut state = self.0.lock();
        state.needed.clear();
        state.clock += 1;
    }
}

impl<K: Copy + Eq + Hash, V> State<K, V> {
    /// Returns whether the window should look again.
    fn keep(&mut self, key: K, part: Option<Arc<V>>, capacity: usize) -> bool {
        self.decoding.remove(&key);
        if self.held.len() >= capacity {
            let oldest = self.held.iter().min_by_key(|(_, (_, used))| *used).map(|(&key, _)| key);
            oldest.and_then(|oldest| self.held.remove(&oldest));
        }
        self.held.insert(key, (part, self.clock));
        self.needed.is_empty() && std::mem::take(&mut self.awaited)
    }
}

impl<K, V> Drop for Cache<K, V> {
    fn drop(&mut self) {
        self.0.lock().closed = true;
        self.0.work.notify_all();
    }
}
