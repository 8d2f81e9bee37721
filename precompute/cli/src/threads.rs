//! The one thread pool that every stage uses.

use std::num::NonZeroUsize;

use crate::error::{Error, Result};

/// Starts the pool with this many threads, or else with one a core.
pub(crate) fn start(threads: Option<NonZeroUsize>) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, NonZeroUsize::get));
    pool.build_global().map_err(Error::Threads)
}
