//! Waits with epoll for a file descriptor, a signal or a deadline. The main loops block only here.

use std::{os::fd::AsFd, time::Duration};

use anyhow::{Context, Result};
use nix::{
    errno::Errno,
    sys::{
        epoll::{Epoll, EpollCreateFlags, EpollEvent, EpollFlags, EpollTimeout},
        signal::Signal,
        signalfd::{SfdFlags, SignalFd},
        timerfd::{ClockId, Expiration, TimerFd, TimerSetTimeFlags},
    },
};

use super::{
    power::wake_alarm::{create_alarm_timer, create_timer},
    signals::{exit_signals, panic_on_sigusr1, read_signal},
    uptime::Uptime,
};

#[derive(Clone, Copy, Debug)]
pub enum EventSource {
    Signal,
    Timer,
    Hotplug,
    Keys,
    Display,
    WakeupCount,
    Worker,
}

/// The set of event sources that are ready to be read, with one bit for each source.
#[derive(Clone, Copy, Debug)]
pub struct ReadySources(u64);

impl ReadySources {
    pub fn has(self, source: EventSource) -> bool {
        self.0 & (1 << source as u32) != 0
    }
}

pub struct Poller {
    epoll: Epoll,
    timer: TimerFd,
    /// True if the timer uses `CLOCK_MONOTONIC`. Kernels before 3.15 may have no other clock for a timerfd.
    timer_stops_in_suspend: bool,
    signals: SignalFd,
    /// True if a key or timer event prevents suspend until the event has been handled.
    uses_epollwakeup: bool,
}

impl Poller {
    /// Blocks the exit signals, so it must be called before any thread is started.
    ///
    /// If `may_suspend` is true, deadlines wake the machine and events keep it awake, provided that the
    /// process has the capabilities for that.
    pub fn new(may_suspend: bool) -> Result<Self> {
        let signal_set = exit_signals();
        signal_set.thread_block().context("cannot block signals")?;
        let signals =
            SignalFd::with_flags(&signal_set, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC);

        let alarm_timer = if may_suspend { create_alarm_timer().ok() } else { None };
        let boottime_timer = alarm_timer.or_else(|| create_timer(ClockId::CLOCK_BOOTTIME).ok());
        let epoll = Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC)
            .context("cannot create an epoll instance")?;
        let timer_stops_in_suspend = boottime_timer.is_none();
        let timer = match boottime_timer {
            Some(timer) => timer,
            None => create_timer(ClockId::CLOCK_MONOTONIC).context("cannot create a timerfd")?,
        };
        let signals = signals.context("cannot create a signalfd")?;

        let poller =
            Self { epoll, timer, timer_stops_in_suspend, signals, uses_epollwakeup: may_suspend };
        poller.watch(&poller.timer, EventSource::Timer);
        poller.watch(&poller.signals, EventSource::Signal);
        Ok(poller)
    }

    /// Watches `fd` for input until it is closed.
    pub fn watch(&self, fd: impl AsFd, source: EventSource) {
        let event = |flags| EpollEvent::new(EpollFlags::EPOLLIN | flags, 1 << source as u32);
        // Uevents do not use EPOLLWAKEUP: suspending causes uevents, which would then abort the suspend.
        // The kernel already keeps the machine awake for a power supply change.
        let keeps_awake =
            self.uses_epollwakeup && matches!(source, EventSource::Keys | EventSource::Timer);
        let result = match self.epoll.add(&fd, event(EpollFlags::empty())) {
            // The flag is set only for a new descriptor, because SELinux may log a denial each time.
            Ok(()) if keeps_awake => self.epoll.modify(fd, &mut event(EpollFlags::EPOLLWAKEUP)),
            Err(Errno::EEXIST) => Ok(()),
            result => result,
        };
        if let Err(error) = result {
            log::error!("epoll cannot watch for {source:?} events: {error}");
        }
    }

    /// Sets the timer to `deadline`, a time since the program started. If the timer is a wake alarm, it also
    /// wakes the machine from suspend.
    pub fn set_deadline(&self, uptime: &Uptime, deadline: Duration) -> Result<()> {
        /// The latest time that the timer is set to, because `time_t` is a signed 32-bit number on some
        /// targets.
        const MAX_TIME: Duration = Duration::from_secs(i32::MAX as u64);
        let clock_time = if self.timer_stops_in_suspend {
            uptime.monotonic_at(deadline)
        } else {
            uptime.boottime_at(deadline)
        };
        // A time of 0 would disarm the timer, so the minimum is 1 ns. Setting the timer also clears its
        // previous expiry.
        let expiry =
            Expiration::OneShot(clock_time.clamp(Duration::from_nanos(1), MAX_TIME).into());
        self.timer.set(expiry, TimerSetTimeFlags::TFD_TIMER_ABSTIME).context("cannot set the timer")
    }

    pub fn wait(&self, uptime: &Uptime, deadline: Duration) -> Result<ReadySources> {
        self.set_deadline(uptime, deadline)?;
        let mut events = [EpollEvent::empty(); 16];
        let count = match self.epoll.wait(&mut events, EpollTimeout::NONE) {
            Err(Errno::EINTR) => 0,
            result => result.context("cannot wait for events")?,
        };
        Ok(ReadySources(events.iter().take(count).fold(0, |ready, event| ready | event.data())))
    }

    /// Reads a pending signal, if any.
    pub fn received_signal(&self, ready: ReadySources) -> Option<Signal> {
        if !ready.has(EventSource::Signal) {
            return None;
        }
        let signal = read_signal(&self.signals)?;
        panic_on_sigusr1(signal);
        Some(signal)
    }

    /// Reads a pending signal, if any. Returns true if the program should exit.
    pub fn received_exit_signal(&self, ready: ReadySources) -> bool {
        let Some(signal) = self.received_signal(ready) else { return false };
        log::info!("exiting on {signal}");
        true
    }
}
