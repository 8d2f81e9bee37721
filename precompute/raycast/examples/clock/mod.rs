//! The clock of the benchmarks.

use std::time::Instant;

/// The thread's processor time where Linux tells it, which a busy machine disturbs less; else the time on the wall.
pub(crate) fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let thread_ns =
        || std::fs::read_to_string("/proc/thread-self/schedstat").ok()?.split(' ').next()?.parse::<f64>().ok();
    let (before_ns, start) = (thread_ns(), Instant::now());
    let result = work();
    let on_thread = thread_ns().zip(before_ns).map(|(after, before)| (after - before) / 1e9);
    (result, on_thread.filter(|&seconds| seconds > 0.0).unwrap_or(start.elapsed().as_secs_f64()))
}
