//! Remembers "permission denied" errors on files in `/dev`, `/sys` and `/proc`.
//!
//! SELinux writes a line to the kernel log for each denial. So a denied access is retried only when the
//! file's owner may have changed, or after a long delay.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use nix::time::{ClockId, clock_gettime};

const KERNEL_FOLDERS: [&str; 3] = ["/dev", "/sys", "/proc"];
const FIRST_RETRY_DELAY: Duration = Duration::from_secs(120);
/// Each repeated denial multiplies the retry delay by this factor.
const RETRY_DELAY_FACTOR: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Listing a folder, or watching it.
    List,
    /// Using any name in a folder.
    Search,
    Read,
    Write,
}

struct Denial {
    path: PathBuf,
    access: Access,
    errno: i32,
    denied_at: Duration,
    retry_delay: Duration,
}

struct DenialCache {
    denials: Vec<Denial>,
    logged_warnings: Vec<String>,
}

fn cache() -> MutexGuard<'static, DenialCache> {
    static CACHE: Mutex<DenialCache> =
        Mutex::new(DenialCache { denials: Vec::new(), logged_warnings: Vec::new() });
    CACHE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Unlike `Instant`, this clock includes time in suspend, where the device spends most of its time.
fn now() -> Duration {
    clock_gettime(ClockId::CLOCK_BOOTTIME).map_or(Duration::ZERO, Duration::from)
}

impl Denial {
    fn matches(&self, path: &Path, access: Access) -> bool {
        self.access == access && self.path == path
    }
}

impl DenialCache {
    /// Returns the cached error if this access was denied and its retry delay has not passed.
    fn check(&self, path: &Path, access: Access, now: Duration) -> io::Result<()> {
        if let Some(denial) = self.denials.iter().find(|denial| denial.matches(path, access))
            && now.saturating_sub(denial.denied_at) < denial.retry_delay
        {
            return Err(io::Error::from_raw_os_error(denial.errno));
        }
        Ok(())
    }

    fn record(&mut self, path: &Path, access: Access, error: Option<&io::Error>, now: Duration) {
        let mut retry_delay = FIRST_RETRY_DELAY;
        if let Some(index) = self.denials.iter().position(|denial| denial.matches(path, access)) {
            let previous = self.denials.swap_remove(index);
            retry_delay = previous.retry_delay.saturating_mul(RETRY_DELAY_FACTOR);
        }
        if let Some(error) = error
            && is_denial(error)
            && let Some(errno) = error.raw_os_error()
            && KERNEL_FOLDERS.iter().any(|folder| path.starts_with(folder))
        {
            let path = path.to_owned();
            self.denials.push(Denial { path, access, errno, denied_at: now, retry_delay });
        }
    }
}

pub fn is_denial(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::PermissionDenied
}

/// Runs `operation`, unless the same access was denied recently. In that case, returns the earlier error.
pub fn attempt<T>(
    path: &Path,
    access: Access,
    operation: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    cache().check(path, access, now())?;
    let result = operation();
    cache().record(path, access, result.as_ref().err(), now());
    result
}

pub fn has_denial_under(folder: &str) -> bool {
    cache().denials.iter().any(|denial| denial.path.starts_with(folder))
}

/// Forgets the denials under `folder`. Call this when the owners of its files may have changed.
pub fn clear_under(folder: &str) {
    // Denials to list a folder are kept. The device nodes in it are opened by name instead, so a retry is not
    // needed. Denials to search a folder are kept too, because a folder gets its label when it is created.
    cache().denials.retain(|denial| {
        matches!(denial.access, Access::List | Access::Search) || !denial.path.starts_with(folder)
    });
}

/// Logs `warning`, unless this process has already logged the same text.
pub fn warn_once(warning: String) {
    if !cache().logged_warnings.contains(&warning) {
        log::warn!("{warning}");
        cache().logged_warnings.push(warning);
    }
}

#[cfg(test)]
mod tests {
    use nix::libc::{EACCES, ENOENT};

    use super::*;

    /// Requests a file every minute for a day, and each access fails with `errno`.
    /// Returns the minutes at which the cache allowed the access.
    fn attempt_minutes(path: &str, errno: i32) -> Vec<u64> {
        let mut cache = DenialCache { denials: Vec::new(), logged_warnings: Vec::new() };
        let error = io::Error::from_raw_os_error(errno);
        let mut minutes = Vec::new();
        for minute in 0..24 * 60 {
            let now = Duration::from_secs(60 * minute);
            if cache.check(path.as_ref(), Access::Read, now).is_ok() {
                cache.record(path.as_ref(), Access::Read, Some(&error), now);
                minutes.push(minute);
            }
            assert!(cache.check(path.as_ref(), Access::Write, now).is_ok());
        }
        minutes
    }

    #[test]
    fn a_denied_file_is_tried_four_times_in_a_day() {
        assert_eq!(attempt_minutes("/sys/class/drm/card0-DSI-1/status", EACCES), [0, 2, 22, 222]);
    }

    #[test]
    fn other_errors_and_user_files_are_not_cached() {
        assert_eq!(attempt_minutes("/dev/fb0", ENOENT).len(), 24 * 60);
        assert_eq!(attempt_minutes("/home/theme", EACCES).len(), 24 * 60);
    }
}
