//! What the kernel has refused us. Under SELinux each refusal is a line in its log, so what was
//! refused is asked for again only when its owner may have changed, or after a long wait.

use std::{
    io,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use nix::time::{ClockId, clock_gettime};

const KERNEL_FOLDERS: [&str; 3] = ["/dev", "/sys", "/proc"];
const FIRST_WAIT: Duration = Duration::from_secs(120);
/// How many times longer each wait is than the last.
const GROWTH: u32 = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Listing a folder, or watching it.
    List,
    Stat,
    Read,
    Write,
}

struct Denial {
    path: PathBuf,
    access: Access,
    code: i32,
    at: Duration,
    wait: Duration,
}

struct DenialCache {
    denials: Vec<Denial>,
    warned: Vec<String>,
}

fn cache() -> MutexGuard<'static, DenialCache> {
    static MEMORY: Mutex<DenialCache> =
        Mutex::new(DenialCache { denials: Vec::new(), warned: Vec::new() });
    MEMORY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Unlike `Instant`, it counts the time asleep, which is most of it.
fn now() -> Duration {
    clock_gettime(ClockId::CLOCK_BOOTTIME).map_or(Duration::ZERO, Duration::from)
}

impl DenialCache {
    fn check(&self, path: &Path, access: Access, now: Duration) -> io::Result<()> {
        let known = self.denials.iter().find(|it| it.access == access && it.path == path);
        match known.filter(|refusal| now.saturating_sub(refusal.at) < refusal.wait) {
            Some(refusal) => Err(io::Error::from_raw_os_error(refusal.code)),
            None => Ok(()),
        }
    }

    fn record(&mut self, path: &Path, access: Access, error: Option<&io::Error>, now: Duration) {
        let place = self.denials.iter().position(|it| it.access == access && it.path == path);
        let earlier = place.map(|place| self.denials.swap_remove(place));
        if let Some(code) = error.filter(|it| is_denial(it)).and_then(io::Error::raw_os_error)
            && KERNEL_FOLDERS.iter().any(|folder| path.starts_with(folder))
        {
            let wait = earlier.map_or(FIRST_WAIT, |earlier| earlier.wait.saturating_mul(GROWTH));
            self.denials.push(Denial { path: path.to_owned(), access, code, at: now, wait });
        }
    }
}

pub fn is_denial(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::PermissionDenied
}

/// Does `act`, unless it was refused not long ago. Then it fails as it did.
pub fn attempt<T>(
    path: &Path,
    access: Access,
    act: impl FnOnce() -> io::Result<T>,
) -> io::Result<T> {
    cache().check(path, access, now())?;
    let answer = act();
    cache().record(path, access, answer.as_ref().err(), now());
    answer
}

pub fn has_denial_under(folder: &str) -> bool {
    cache().denials.iter().any(|refusal| refusal.path.starts_with(folder))
}

/// For when the owners of the files below `folder` may have changed.
pub fn clear_under(folder: &str) {
    // A folder that may not be listed has its nodes opened by name, so that need not be asked again.
    let stands = |it: &Denial| it.access == Access::List || !it.path.starts_with(folder);
    cache().denials.retain(stands);
}

/// Warns of what we go on without, once in a run.
pub fn warn_once(warning: String) {
    if !cache().warned.contains(&warning) {
        log::warn!("{warning}");
        cache().warned.push(warning);
    }
}

#[cfg(test)]
mod tests {
    use nix::libc::{EACCES, ENOENT};

    use super::*;

    /// The minutes of a day at which a file is really asked for, if it is wanted every minute.
    fn asked_at(path: &str, code: i32) -> Vec<u64> {
        let mut memory = DenialCache { denials: Vec::new(), warned: Vec::new() };
        let error = io::Error::from_raw_os_error(code);
        let is_asked = |minute: &u64| {
            let now = Duration::from_secs(60 * minute);
            let is_asked = memory.check(path.as_ref(), Access::Read, now).is_ok();
            if is_asked {
                memory.record(path.as_ref(), Access::Read, Some(&error), now);
            }
            assert!(memory.check(path.as_ref(), Access::Write, now).is_ok());
            is_asked
        };
        (0..24 * 60).filter(is_asked).collect()
    }

    #[test]
    fn what_was_refused_is_asked_for_four_times_in_a_day() {
        assert_eq!(asked_at("/sys/class/drm/card0-DSI-1/status", EACCES), [0, 2, 22, 222]);
    }

    #[test]
    fn other_failures_and_peoples_files_are_not_remembered() {
        assert_eq!(asked_at("/dev/fb0", ENOENT).len(), 24 * 60);
        assert_eq!(asked_at("/home/theme", EACCES).len(), 24 * 60);
    }
}
