//! How much memory is left, asked before a volume is allocated.

use sysinfo::{MemoryRefreshKind, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::error::Fault;

/// The bytes that this process can still take: the least of the machine's free memory, its container's
/// or job's quota, and its `ulimit`. `None` where the system does not tell.
pub fn available_memory() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    // macOS reports little as available while it holds memory that it would compress on demand.
    let machine = if cfg!(target_os = "macos") { system.total_memory() } else { system.available_memory() };
    let pid = sysinfo::get_current_pid().ok()?;
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[pid]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    let process = system.process(pid);
    // A control group's own figure for free memory counts the page cache as used.
    let group =
        process.and_then(|process| process.cgroup_limits()).map(|limit| limit.total_memory.saturating_sub(limit.rss));
    let addresses = address_limit().map(|limit| limit.saturating_sub(process.map_or(0, |own| own.virtual_memory())));
    [(machine > 0).then_some(machine), group, addresses].into_iter().flatten().min()
}

/// What `ulimit -v` allows, on Linux.
fn address_limit() -> Option<u64> {
    let limits = cfg!(target_os = "linux").then(|| std::fs::read_to_string("/proc/self/limits"))?.ok()?;
    limits.lines().find_map(|line| line.strip_prefix("Max address space"))?.split_whitespace().next()?.parse().ok()
}

/// Refuses a need that the free memory does not cover.
pub(crate) fn require(bytes: u64) -> Result<(), Fault> {
    match available_memory() {
        Some(available) if available < bytes => Err(shortage(bytes, available)),
        _ => Ok(()),
    }
}

/// Zeros whose pages cost nothing until they are written, so a header that lies takes no memory.
pub(crate) fn zeroed<T: bytemuck::Zeroable>(count: usize) -> Result<Vec<T>, Fault> {
    let bytes = (count as u64).saturating_mul(size_of::<T>() as u64);
    bytemuck::try_zeroed_vec(count).map_err(|()| shortage(bytes, available_memory().unwrap_or(0)))
}

fn shortage(needed: u64, available: u64) -> Fault {
    Fault::Memory { needed_mb: needed.div_ceil(1_000_000), available_mb: available / 1_000_000 }
}
