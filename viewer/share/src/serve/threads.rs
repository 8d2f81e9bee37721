//! Locks and blocking work among the server's tasks.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::refusal::Refusal;

/// Runs work that blocks, off the threads that serve connections.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Refusal> + Send + 'static,
) -> Result<T, Refusal> {
    tokio::task::spawn_blocking(work).await.map_err(Refusal::internal)?
}

/// Locks a mutex even if it is poisoned, so that one request's failure does not end the others.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
