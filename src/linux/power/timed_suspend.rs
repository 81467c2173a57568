//! Suspends the machine until a deadline, and finds out what woke it.

use std::time::Duration;

use anyhow::Result;

use super::{
    suspend::{Suspender, WakeupCount},
    wake_alarm,
    wakeup_cause::{SYSFS_ROOT, WakeupCause, WakeupSnapshot},
};
use crate::linux::{Uptime, input::Input, poller::Poller};

/// Sets the poller's timer to `until`, and then suspends. Returns `None` if the attempt failed.
pub fn suspend_until(
    until: Duration,
    count: WakeupCount,
    suspender: &mut Suspender,
    poller: &Poller,
    input: &mut Input,
    uptime: &mut Uptime,
) -> Result<Option<WakeupCause>> {
    poller.set_deadline(uptime, until)?;
    let has_wake_alarm = wake_alarm::unsupported_reason().is_none();
    let wake_alarm_at = if has_wake_alarm { Some(until) } else { None };
    let snapshot = WakeupSnapshot::new(SYSFS_ROOT.as_ref(), &input.key_nodes(), wake_alarm_at);
    let has_suspended = suspender.suspend(count, || uptime.now());
    let now = uptime.now();
    let mut cause = None;
    if has_suspended {
        // Clear the "has suspended" flag, so that the caller does not handle this resume twice.
        uptime.take_has_suspended();
        cause = Some(snapshot.cause(now));
    }
    input.after_suspend(has_suspended, now);
    Ok(cause)
}
