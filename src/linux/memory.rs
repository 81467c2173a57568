//! Finds out how much memory is available, so that a large theme does not get the process killed.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use nix::sys::sysinfo::sysinfo;

use super::sysfs;
use crate::engine::image::memory_check;

/// A theme leaves this much memory, and a fraction of the total, to the kernel's watermarks and to small allocations.
const MIN_RESERVE_BYTES: u64 = 5_000_000;
const RESERVE_DIVISOR: u64 = 32;

static IS_CHECKING: AtomicBool = AtomicBool::new(false);

/// Sets whether decoding fails when it would leave too little memory.
pub fn set_checking(is_checking: bool) {
    IS_CHECKING.store(is_checking, Relaxed);
    memory_check::install(|bytes| {
        !IS_CHECKING.load(Relaxed) || available_up_to(bytes as u64) == bytes as u64
    });
}

/// Returns `setting`, or a quarter of the available memory if that is less.
pub fn cache_bytes(setting: usize) -> usize {
    (available_up_to(4 * setting as u64) / 4) as usize
}

/// Returns the bytes that a theme may use, or `wanted` if there are more or their number is unknown.
///
/// The kernel's `MemAvailable` is too high for this. It counts slab memory that the kernel may be unable to free.
fn available_up_to(wanted: u64) -> u64 {
    let Ok(info) = sysinfo() else { return wanted };
    let reserve = MIN_RESERVE_BYTES + info.ram_total() / RESERVE_DIVISOR;
    let mut available = info.ram_unused();
    // The file is read only if necessary, because that is slower and Android's SELinux policy may deny it.
    if available < wanted.saturating_add(reserve) {
        let page_cache = page_cache_bytes(&sysfs::read_or_empty("/proc/meminfo"));
        available = available.saturating_add(page_cache.unwrap_or(0));
    }
    available.saturating_sub(reserve).min(wanted)
}

/// Returns the size of the cached files that the kernel can drop. `Cached` would include tmpfs.
fn page_cache_bytes(meminfo: &str) -> Option<u64> {
    let kibibytes = |name: &str| {
        let value = meminfo.lines().find_map(|line| line.strip_prefix(name))?;
        value.split_whitespace().next()?.parse::<u64>().ok()
    };
    kibibytes("Active(file):")?.checked_add(kibibytes("Inactive(file):")?)?.checked_mul(1024)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_files_on_a_disk_count_as_page_cache() {
        let meminfo =
            "Cached: 70000 kB\nActive(anon): 9 kB\nActive(file):   1000 kB\nInactive(file):  24 kB";
        assert_eq!(page_cache_bytes(meminfo), Some(1 << 20));
        assert_eq!(page_cache_bytes(""), None);
        assert_eq!(page_cache_bytes(&meminfo.replace("1000", &u64::MAX.to_string())), None);
    }
}
