//! The one place where a loop waits: for a descriptor, a signal or its deadline.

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
    power::wake_alarm::{alarm_timer, timer_on},
    signals::{exit_signals, panic_if_asked},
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
}

/// The sources that have something to say.
#[derive(Clone, Copy, Debug)]
pub struct Ready(u64);

impl Ready {
    pub fn has(self, source: EventSource) -> bool {
        self.0 & (1 << source as u32) != 0
    }
}

pub struct Poller {
    epoll: Epoll,
    timer: TimerFd,
    /// Kernels before 3.15 may have a timer on no other clock than the monotonic one.
    timer_stops_in_suspend: bool,
    signals: SignalFd,
    /// Whether an event keeps the machine awake until it is dealt with.
    holds_awake: bool,
}

impl Poller {
    /// Blocks the signals that end the program, so make it before any thread.
    /// With `wakes`, deadlines wake the machine and events keep it awake, as far as we are allowed.
    pub fn new(wakes: bool) -> Result<Self> {
        let ending = exit_signals();
        ending.thread_block().context("cannot block signals")?;
        let signals = SignalFd::with_flags(&ending, SfdFlags::SFD_NONBLOCK | SfdFlags::SFD_CLOEXEC);

        let alarm = wakes.then(|| alarm_timer().ok()).flatten();
        let on_boot_time = alarm.or_else(|| timer_on(ClockId::CLOCK_BOOTTIME).ok());
        let poller = Self {
            epoll: Epoll::new(EpollCreateFlags::EPOLL_CLOEXEC).context("cannot make an epoll")?,
            timer_stops_in_suspend: on_boot_time.is_none(),
            timer: on_boot_time
                .map_or_else(|| timer_on(ClockId::CLOCK_MONOTONIC), Ok)
                .context("cannot make a timer")?,
            signals: signals.context("cannot make a signalfd")?,
            holds_awake: wakes,
        };
        poller.watch(&poller.timer, EventSource::Timer);
        poller.watch(&poller.signals, EventSource::Signal);
        Ok(poller)
    }

    /// The watch ends when the descriptor is closed.
    pub fn watch(&self, fd: impl AsFd, source: EventSource) {
        let mut flags = EpollFlags::EPOLLIN;
        // Suspending causes uevents of its own, which would then abort it. A supply's change holds
        // the machine awake by itself.
        flags.set(
            EpollFlags::EPOLLWAKEUP,
            self.holds_awake && matches!(source, EventSource::Keys | EventSource::Timer),
        );
        match self.epoll.add(fd, EpollEvent::new(flags, 1 << source as u32)) {
            Ok(()) | Err(Errno::EEXIST) => {}
            Err(error) => log::error!("cannot wait for {source:?}: {error}"),
        }
    }

    /// With a wake alarm, the deadline also ends a suspend.
    pub fn set_deadline(&self, uptime: &Uptime, deadline: Duration) -> Result<()> {
        /// Some targets count seconds in 32 bits.
        const LATEST: Duration = Duration::from_secs(i32::MAX as u64);
        let at = match self.timer_stops_in_suspend {
            true => uptime.monotonic_time(deadline),
            false => uptime.boot_time(deadline),
        };
        // A time of 0 would stop the timer. Setting it also clears its last expiry.
        let at = Expiration::OneShot(at.clamp(Duration::from_nanos(1), LATEST).into());
        self.timer.set(at, TimerSetTimeFlags::TFD_TIMER_ABSTIME).context("cannot set the timer")
    }

    pub fn wait(&self, uptime: &Uptime, deadline: Duration) -> Result<Ready> {
        self.set_deadline(uptime, deadline)?;
        let mut events = [EpollEvent::empty(); 16];
        let count = match self.epoll.wait(&mut events, EpollTimeout::NONE) {
            Err(Errno::EINTR) => 0,
            result => result.context("cannot wait for events")?,
        };
        Ok(Ready(events.iter().take(count).fold(0, |ready, event| ready | event.data())))
    }

    /// Whether a signal has told the program to end.
    pub fn received_exit_signal(&self, ready: Ready) -> bool {
        let info = ready
            .has(EventSource::Signal)
            .then(|| self.signals.read_signal().ok().flatten())
            .flatten();
        let signal = info.and_then(|info| Signal::try_from(info.ssi_signo as i32).ok());
        signal
            .inspect(|it| panic_if_asked(*it))
            .inspect(|it| log::info!("ending on {it}"))
            .is_some()
    }
}
