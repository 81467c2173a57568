//! Suspends the machine with the `/sys/power/wakeup_count` handshake, so that no wakeup event is missed.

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
const RETRY_BACKOFF: Backoff = Backoff::new(Duration::from_millis(100), Duration::from_secs(60));
/// Old Android kernels have "early suspend": writing `mem` returns immediately, and the screen stays off
/// until `on` is written.
const EARLY_SUSPEND_REASON: &str = "the kernel uses Android's old earlysuspend mechanism";
/// If writing `mem` to `/sys/power/state` takes longer than this, the machine really suspended. So it does
/// not have Android's early suspend, where that write returns immediately.
const MAX_EARLY_SUSPEND_TIME: Duration = Duration::from_secs(1);

/// Returns why this program cannot suspend the machine, or `None` if it can. `folder` is `/sys/power`.
pub fn unsupported_reason(folder: &Path) -> Option<String> {
    let states = sysfs::read_attribute(&folder.join("state")).unwrap_or_default();
    if !states.split_whitespace().any(|state| state == "mem") {
        return Some(format!(
            "the kernel does not list suspend to RAM (`mem`) in {}/state",
            folder.display()
        ));
    }
    if folder.join("wait_for_fb_sleep").exists() {
        return Some(EARLY_SUSPEND_REASON.into());
    }
    for file in ["state", "wakeup_count"] {
        let path = folder.join(file);
        if let Some(error) = sysfs::unwritable_reason(&path) {
            return Some(format!("{} cannot be written: {}", path.display(), error.desc()));
        }
    }
    None
}

enum SuspendState {
    Awake,
    /// Reading `wakeup_count` blocks while any driver keeps the machine awake, possibly for hours. So a
    /// thread reads it, and then closes a pipe that the poller watches.
    ReadingCount {
        count: Arc<Mutex<Option<io::Result<String>>>>,
        _pipe_reader: io::PipeReader,
    },
    CountRead(io::Result<String>),
    Unsupported,
}

/// The kernel's count of wakeup events. It must be written back to `wakeup_count` before suspending.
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
            retry: RETRY_BACKOFF,
            is_wanted: false,
            has_early_suspend: false,
            last_logged: String::new(),
        }
    }

    /// Returns when [`Self::poll`] must be called again, as a time since the program started.
    pub fn deadline(&self) -> Option<Duration> {
        let is_waiting = self.is_wanted && matches!(self.state, SuspendState::Awake);
        if is_waiting { Some(self.not_before) } else { None }
    }

    /// Returns true if the next [`Self::poll`] may start a new attempt to suspend.
    pub fn is_attempt_due(&self, now: Duration) -> bool {
        matches!(self.state, SuspendState::Awake) && self.not_before <= now
    }

    /// Returns true if the next [`Self::poll`] may return a count.
    pub fn has_count(&self) -> bool {
        matches!(self.state, SuspendState::CountRead(Ok(_)))
    }

    /// Returns why the last attempt failed. It is empty if none has failed.
    pub fn last_problem(&self) -> &str {
        &self.last_logged
    }

    /// Forgets earlier failures to suspend, and stays awake until `until`, a time since the program started.
    /// Call this after a resume, and while the screen is on.
    pub fn reset_backoff(&mut self, until: Duration) {
        self.retry.reset();
        self.not_before = until;
        if matches!(self.state, SuspendState::Unsupported) {
            self.state = SuspendState::Awake;
        }
    }

    /// Call this when [`EventSource::WakeupCount`] is ready. By then, the poller also reports every event
    /// that happened before the count was read.
    pub fn on_wakeup_count(&mut self) {
        if let SuspendState::ReadingCount { count, .. } = &self.state {
            let result = count.lock().ok().and_then(|mut slot| slot.take());
            self.state = SuspendState::CountRead(
                result.unwrap_or_else(|| Err(ErrorKind::WouldBlock.into())),
            );
        }
    }

    /// Advances the suspend handshake. Call this only after all pending events have been handled.
    /// If it returns a count, pass that count to [`Self::suspend`].
    pub fn poll(&mut self, is_wanted: bool, poller: &Poller, now: Duration) -> Option<WakeupCount> {
        self.is_wanted = is_wanted;
        let state = mem::replace(&mut self.state, SuspendState::Awake);
        match state {
            SuspendState::CountRead(Ok(count)) if is_wanted => return Some(WakeupCount(count)),
            SuspendState::CountRead(Err(error)) if is_wanted => self.postpone(&error, now),
            SuspendState::Awake if is_wanted && self.not_before <= now => {
                if let Err(error) = self.start_reading_count(poller) {
                    self.postpone(&error, now);
                }
            }
            SuspendState::Awake | SuspendState::CountRead(_) => {}
            SuspendState::ReadingCount { .. } | SuspendState::Unsupported => self.state = state,
        }
        None
    }

    /// Returns true if the machine has suspended and resumed, and false if the attempt failed.
    pub fn suspend(
        &mut self,
        WakeupCount(count): WakeupCount,
        clock: impl Fn() -> Duration,
    ) -> bool {
        let start = clock();
        if let Err(error) = self.write_count_and_suspend(&count) {
            self.postpone(&error, clock());
            return false;
        }
        // Only a kernel with early suspend accepts `on`, so this write detects such a kernel.
        self.has_early_suspend = clock().saturating_sub(start) < MAX_EARLY_SUSPEND_TIME
            && sysfs::write_attribute(&self.folder.join("state"), "on").is_ok();
        true
    }

    fn postpone(&mut self, error: &io::Error, now: Duration) {
        self.log_once(format!("suspend failed and will be retried: {error}"));
        self.not_before = now + self.retry.next_delay();
    }

    fn start_reading_count(&mut self, poller: &Poller) -> io::Result<()> {
        let reason = if self.has_early_suspend {
            Some(EARLY_SUSPEND_REASON.into())
        } else {
            unsupported_reason(&self.folder)
        };
        if let Some(reason) = reason {
            self.log_once(format!("staying awake, as {reason}"));
            self.state = SuspendState::Unsupported;
            return Ok(());
        }
        let (pipe_reader, pipe_writer) = io::pipe()?;
        let count = Arc::new(Mutex::new(None));
        let thread_count = Arc::clone(&count);
        let path = self.folder.join("wakeup_count");
        thread::Builder::new().spawn(move || {
            let result = std::fs::read_to_string(path);
            if let Ok(mut slot) = thread_count.lock() {
                *slot = Some(result);
            }
            drop(pipe_writer);
        })?;
        poller.watch(&pipe_reader, EventSource::WakeupCount);
        self.state = SuspendState::ReadingCount { count, _pipe_reader: pipe_reader };
        Ok(())
    }

    /// Writes `count` back to `wakeup_count`, and then suspends. On success, this returns only after the
    /// resume.
    fn write_count_and_suspend(&self, count: &str) -> io::Result<()> {
        match sysfs::write_attribute(&self.folder.join("wakeup_count"), count.trim()) {
            Ok(()) => sysfs::write_attribute(&self.folder.join("state"), "mem"),
            Err(error) if error.kind() == ErrorKind::InvalidInput => {
                Err(io::Error::other("a wakeup event arrived just before suspending"))
            }
            Err(error) => Err(error),
        }
    }

    fn log_once(&mut self, message: String) {
        if message != self.last_logged {
            log::info!("{message}");
            self.last_logged = message;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{cell::Cell, fs};

    use super::*;
    use crate::linux::Uptime;

    const ZERO: Duration = Duration::ZERO;

    /// Creates a fake `/sys/power` whose `state` file contains `states`, and a suspender that uses it.
    fn fake_sys_power(states: &str) -> (tempfile::TempDir, Suspender, Poller) {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("state"), states).unwrap();
        fs::write(folder.path().join("wakeup_count"), "17\n").unwrap();
        let suspender = Suspender::new(folder.path());
        (folder, suspender, Poller::new(false).unwrap())
    }

    fn wait_for_count(suspender: &mut Suspender, poller: &Poller) {
        let ready = poller.wait(&Uptime::start(), Duration::from_secs(60)).unwrap();
        assert!(ready.has(EventSource::WakeupCount));
        suspender.on_wakeup_count();
    }

    #[test]
    fn the_count_is_written_back_and_then_mem() {
        let (folder, mut suspender, poller) = fake_sys_power("freeze mem disk\n");
        assert!(suspender.poll(true, &poller, ZERO).is_none());
        wait_for_count(&mut suspender, &poller);
        let count = suspender.poll(true, &poller, ZERO).unwrap();
        let time = Cell::new(ZERO);
        assert!(suspender.suspend(count, || time.replace(Duration::from_secs(9))));
        assert_eq!(fs::read_to_string(folder.path().join("wakeup_count")).unwrap(), "17");
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "mem");
        suspender.reset_backoff(Duration::from_millis(9500));
        assert_eq!(suspender.deadline(), Some(Duration::from_millis(9500)));
    }

    #[test]
    fn a_key_press_while_the_count_is_read_keeps_the_machine_awake() {
        let (folder, mut suspender, poller) = fake_sys_power("freeze mem\n");
        suspender.poll(true, &poller, ZERO);
        wait_for_count(&mut suspender, &poller);
        assert!(suspender.poll(false, &poller, ZERO).is_none());
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "freeze mem\n");
    }

    #[test]
    fn suspend_is_not_retried_if_the_kernel_does_not_support_it() {
        let (_folder, mut suspender, poller) = fake_sys_power("disk\n");
        assert!(suspender.poll(true, &poller, ZERO).is_none());
        assert_eq!(suspender.deadline(), None);
    }

    #[test]
    fn early_suspend_is_detected_by_wait_for_fb_sleep() {
        let (folder, ..) = fake_sys_power("mem\n");
        assert_eq!(unsupported_reason(folder.path()), None);
        fs::write(folder.path().join("wait_for_fb_sleep"), "").unwrap();
        assert_eq!(unsupported_reason(folder.path()).unwrap(), EARLY_SUSPEND_REASON);
    }

    #[test]
    fn a_failed_suspend_is_retried_with_delays_from_100_ms_to_60_s() {
        let (folder, mut suspender, poller) = fake_sys_power("mem\n");
        // Invalid UTF-8 makes reading `wakeup_count` fail, while the file stays writable.
        fs::write(folder.path().join("wakeup_count"), b"\xff").unwrap();
        let mut now = ZERO;
        let mut delays = Vec::new();
        for _ in 0..12 {
            suspender.poll(true, &poller, now);
            wait_for_count(&mut suspender, &poller);
            assert!(suspender.poll(true, &poller, now).is_none());
            // Brief activity, such as a uevent caused by the suspend attempt, must not reset the backoff.
            suspender.poll(false, &poller, now);
            suspender.poll(true, &poller, now);
            let next = suspender.deadline().unwrap();
            delays.push((next - now).as_millis());
            now = next;
        }
        assert_eq!(
            delays,
            [100, 200, 400, 800, 1600, 3200, 6400, 12800, 25600, 51200, 60000, 60000]
        );
        assert_eq!(fs::read_to_string(folder.path().join("state")).unwrap(), "mem\n");
    }
}
