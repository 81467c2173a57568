//! Suspending, by the `wakeup_count` handshake, so that no event is slept through.

use std::{
    io::{self, ErrorKind},
    mem,
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
    thread,
    time::Duration,
};

use crate::{
    engine::backoff::Backoff,
    linux::{
        poller::{EventSource, Poller},
        sysfs,
    },
};

pub const SYS_POWER: &str = "/sys/power";
const RETRY: Backoff = Backoff::new(Duration::from_millis(100), Duration::from_secs(60));
/// Android's old kernels take `mem` for a wish, and turn the screen off until they get `on`.
const EARLY_SUSPEND: &str = "the kernel has Android's early suspend";
/// A `mem` that took longer was no mere wish.
const AT_ONCE: Duration = Duration::from_secs(1);

/// Why this machine cannot be suspended by us, if it cannot.
pub fn unsupported_reason(folder: &Path) -> Option<String> {
    let states = sysfs::read_attribute(&folder.join("state")).unwrap_or_default();
    if !states.split_whitespace().any(|state| state == "mem") {
        return Some(format!("the kernel offers no `mem` in {}/state", folder.display()));
    }
    if folder.join("wait_for_fb_sleep").exists() {
        return Some(EARLY_SUSPEND.into());
    }
    ["state", "wakeup_count"].map(|file| folder.join(file)).iter().find_map(|path| {
        let error = sysfs::write_error(path)?;
        Some(format!("{} cannot be written: {}", path.display(), error.desc()))
    })
}

enum SuspendState {
    Awake,
    /// The read blocks while any driver holds the machine awake, maybe for hours. So a thread does
    /// it, and closes the pipe that the poller watches when it is done.
    ReadingCount {
        count: Arc<Mutex<Option<io::Result<String>>>>,
        _done: io::PipeReader,
    },
    CountRead(io::Result<String>),
    Unsupported,
}

/// The kernel's count of wake-up events, which is our leave to suspend.
pub struct WakeupCount(String);

pub struct Suspender {
    folder: PathBuf,
    state: SuspendState,
    not_before: Duration,
    retry: Backoff,
    is_wanted: bool,
    has_early_suspend: bool,
    last_logged: String,
}

impl Suspender {
    pub fn new(folder: &Path) -> Self {
        Self {
            folder: folder.to_owned(),
            state: SuspendState::Awake,
            not_before: Duration::ZERO,
            retry: RETRY,
            is_wanted: false,
            has_early_suspend: false,
            last_logged: String::new(),
        }
    }

    /// When to call [`Self::drive`] again.
    pub fn deadline(&self) -> Option<Duration> {
        (self.is_wanted && matches!(self.state, SuspendState::Awake)).then_some(self.not_before)
    }

    /// Forgets past refusals, after a resume or while the user is there, and stays awake till `until`.
    pub fn reset_backoff(&mut self, until: Duration) {
        self.retry.reset();
        self.not_before = until;
        if matches!(self.state, SuspendState::Unsupported) {
            self.state = SuspendState::Awake;
        }
    }

    /// For [`Source::Sleep`]. Every event from before the count was read is ready by then too.
    pub fn on_wakeup_count(&mut self) {
        if let SuspendState::ReadingCount { count, .. } = &self.state {
            let count = count.lock().ok().and_then(|mut count| count.take());
            self.state =
                SuspendState::CountRead(count.unwrap_or_else(|| Err(ErrorKind::WouldBlock.into())));
        }
    }

    /// Takes the next step towards sleep. Call it only once every event so far has been dealt with.
    /// With the count that it returns, call [`Self::suspend`].
    pub fn poll(&mut self, is_wanted: bool, poller: &Poller, now: Duration) -> Option<WakeupCount> {
        self.is_wanted = is_wanted;
        let stepped = match mem::replace(&mut self.state, SuspendState::Awake) {
            SuspendState::CountRead(count) if is_wanted => {
                count.map(|count| Some(WakeupCount(count)))
            }
            SuspendState::Awake if is_wanted && self.not_before <= now => {
                self.start_counting(poller).map(|()| None)
            }
            SuspendState::Awake | SuspendState::CountRead(_) => Ok(None),
            waiting => {
                self.state = waiting;
                Ok(None)
            }
        };
        stepped.inspect_err(|error| self.postpone(error, now)).ok().flatten()
    }

    /// Returns whether the machine has slept and woken.
    pub fn suspend(
        &mut self,
        WakeupCount(count): WakeupCount,
        clock: impl Fn() -> Duration,
    ) -> bool {
        let start = clock();
        if let Err(error) = self.write_mem(&count) {
            self.postpone(&error, clock());
            return false;
        }
        // No other kernel takes `on`.
        self.has_early_suspend = clock().saturating_sub(start) < AT_ONCE
            && sysfs::write_attribute(&self.folder.join("state"), "on").is_ok();
        true
    }

    fn postpone(&mut self, error: &io::Error, now: Duration) {
        self.log_once(format!("suspend was put off: {error}"));
        self.not_before = now + self.retry.next_delay();
    }

    fn start_counting(&mut self, poller: &Poller) -> io::Result<()> {
        let learnt = self.has_early_suspend.then(|| EARLY_SUSPEND.into());
        if let Some(obstacle) = learnt.or_else(|| unsupported_reason(&self.folder)) {
            self.log_once(format!("staying awake, as {obstacle}"));
            self.state = SuspendState::Unsupported;
            return Ok(());
        }
        let (done, when_dropped) = io::pipe()?;
        let count = Arc::new(Mutex::new(None));
        let slot = Arc::clone(&count);
        let path = self.folder.join("wakeup_count");
        thread::Builder::new().spawn(move || {
            let read = std::fs::read_to_string(path);
            let _ = slot.lock().map(|mut slot| slot.replace(read));
            drop(when_dropped);
        })?;
        poller.watch(&done, EventSource::WakeupCount);
        self.state = SuspendState::ReadingCount { count, _done: done };
        Ok(())
    }

    /// Returns after the resume.
    fn write_mem(&self, count: &str) -> io::Result<()> {
        sysfs::write_attribute(&self.folder.join("wakeup_count"), count.trim()).map_err(
            |error| match error.kind() {
                ErrorKind::InvalidInput => io::Error::other("a wake-up event came first"),
                _ => error,
            },
        )?;
        sysfs::write_attribute(&self.folder.join("state"), "mem")
    }

    fn log_once(&mut self, complaint: String) {
        if complaint != self.last_logged {
            log::info!("{complaint}");
            self.last_logged = complaint;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{cell::Cell, fs};

    use super::*;
    use crate::linux::Uptime;

    const ZERO: Duration = Duration::ZERO;

    /// A stand-in for `/sys/power`.
    fn rig(states: &str) -> (tempfile::TempDir, Suspender, Poller) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("state"), states).unwrap();
        fs::write(folder.path().join("wakeup_count"), "17\n").unwrap();
        let sleep = Suspender::new(folder.path());
        (folder, sleep, Poller::new(false).unwrap())
    }

    fn wait_for_count(sleep: &mut Suspender, poller: &Poller) {
        assert!(
            poller
                .wait(&Uptime::start(), Duration::from_secs(60))
                .unwrap()
                .has(EventSource::WakeupCount)
        );
        sleep.on_wakeup_count();
    }

    #[test]
    fn the_count_is_written_back_and_then_mem() {
        let (folder, mut sleep, poller) = rig("freeze mem disk\n");
        assert!(sleep.poll(true, &poller, ZERO).is_none());
        wait_for_count(&mut sleep, &poller);
        let count = sleep.poll(true, &poller, ZERO).unwrap();
        let time = Cell::new(ZERO);
        assert!(sleep.suspend(count, || time.replace(Duration::from_secs(9))));
        assert_eq!(fs::read_to_string(folder.path().join("wakeup_count")).unwrap(), "17");
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "mem");
        sleep.reset_backoff(Duration::from_millis(9500));
        assert_eq!(sleep.deadline(), Some(Duration::from_millis(9500)));
    }

    #[test]
    fn a_key_that_comes_during_the_count_keeps_the_machine_awake() {
        let (folder, mut sleep, poller) = rig("freeze mem\n");
        sleep.poll(true, &poller, ZERO);
        wait_for_count(&mut sleep, &poller);
        assert!(sleep.poll(false, &poller, ZERO).is_none());
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "freeze mem\n");
    }

    #[test]
    fn a_kernel_with_no_suspend_is_not_asked_again() {
        let (_folder, mut sleep, poller) = rig("disk\n");
        assert!(sleep.poll(true, &poller, ZERO).is_none());
        assert_eq!(sleep.deadline(), None);
    }

    #[test]
    fn early_suspend_is_told_by_its_file() {
        let (folder, ..) = rig("mem\n");
        assert_eq!(unsupported_reason(folder.path()), None);
        fs::write(folder.path().join("wait_for_fb_sleep"), "").unwrap();
        assert_eq!(unsupported_reason(folder.path()).unwrap(), EARLY_SUSPEND);
    }

    #[test]
    fn refusals_are_retried_from_100_ms_to_60_s() {
        let (folder, mut sleep, poller) = rig("mem\n");
        // It can be written to, but not read as text.
        fs::write(folder.path().join("wakeup_count"), b"\xff").unwrap();
        let (mut now, mut waits) = (ZERO, Vec::new());
        for _ in 0..12 {
            sleep.poll(true, &poller, now);
            wait_for_count(&mut sleep, &poller);
            assert!(sleep.poll(true, &poller, now).is_none());
            // A passing chore, such as a uevent that the attempt caused, must not reset the waits.
            sleep.poll(false, &poller, now);
            sleep.poll(true, &poller, now);
            let next = sleep.deadline().unwrap();
            waits.push((next - std::mem::replace(&mut now, next)).as_millis());
        }
        assert_eq!(
            waits,
            [100, 200, 400, 800, 1600, 3200, 6400, 12800, 25600, 51200, 60000, 60000]
        );
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "mem\n");
    }
}
