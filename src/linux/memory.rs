//! Finds out how much memory is available, so that a large theme does not get the process killed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nix::sys::sysinfo::sysinfo;

use super::sysfs;
use crate::engine::image::memory_check;

/// A theme leaves this much memory to the kernel, to other processes, and to this program's small allocations.
const RESERVE_BYTES: u64 = 4_000_000;
/// The free memory includes the kernel's own reserves. They are assumed to be smaller than this.
const MAX_KERNEL_RESERVE_BYTES: u64 = 128_000_000;

static IS_CHECKING: AtomicBool = AtomicBool::new(false);

/// Sets whether decoding fails when it would leave too little memory.
pub fn set_checking(is_checking: bool) {
    IS_CHECKING.store(is_checking, Relaxed);
    memory_check::install(|bytes| {
        let wanted = RESERVE_BYTES.saturating_add(bytes as u64);
        !IS_CHECKING.load(Relaxed) || available_up_to(wanted) == wanted
    });
}

/// Returns `setting`, or a quarter of the available memory if that is less.
pub fn cache_bytes(setting: usize) -> usize {
    (available_up_to(4 * setting as u64) / 4) as usize
}

/// Returns the available bytes, or `wanted` if there are more or their number is unknown.
fn available_up_to(wanted: u64) -> u64 {
    let Ok(free) = sysinfo().map(|info| info.ram_unused()) else { return wanted };
    // The system call is faster than the file, which Android's SELinux policy may also deny.
    if free >= wanted.saturating_add(MAX_KERNEL_RESERVE_BYTES) {
        return wanted;
    }
    parse_available(&sysfs::read_or_empty("/proc/meminfo")).unwrap_or(free).min(wanted)
}

/// Returns the free memory together with the caches that the kernel can drop, in bytes.
fn parse_available(meminfo: &str) -> Option<u64> {
    let bytes = |name: &str| {
        let value = meminfo.lines().find_map(|line| line.strip_prefix(name))?;
        value.split_whitespace().next()?.parse::<u64>().ok()?.checked_mul(1024)
    };
    // Kernels before 3.14 have no `MemAvailable`.
    bytes("MemAvailable:").or_else(|| bytes("MemFree:")?.checked_add(bytes("Inactive(file):")?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_available_memory_is_read_from_new_and_old_kernels() {
        let old =
            "MemTotal: 90000 kB\nMemFree:     1000 kB\nCached: 70000 kB\nInactive(file):  24 kB\n";
        assert_eq!(parse_available(&format!("{old}MemAvailable:   3 kB")), Some(3072));
        assert_eq!(parse_available(old), Some(1 << 20));
        assert_eq!(parse_available(""), None);
        assert_eq!(parse_available("MemAvailable: 18446744073709551615 kB"), None);
    }
}
