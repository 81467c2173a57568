//! Logs each boot and power-off with its reason and the last battery reading. `run` and `monitor` use this.

use std::time::Duration;

use crate::engine::charger::{ExitReason, TimelineEvent};

/// Logs a boot or a power-off, and writes the log file to its disk.
pub fn log_exit(event: TimelineEvent, reason: ExitReason, last_reading: &str) {
    log::info!("{event}: {reason}; last reading: {last_reading}");
    log::logger().flush();
}

/// Logs when a power-off becomes pending, and when it is cancelled.
#[derive(Debug, Default)]
pub struct PendingPowerOffLog(Option<ExitReason>);

impl PendingPowerOffLog {
    /// `pending` is why the device will power off, and when.
    pub fn update(
        &mut self,
        pending: Option<(ExitReason, Duration)>,
        last_reading: &str,
        now: Duration,
    ) {
        match (self.0, pending) {
            (logged, Some((reason, due))) if logged != Some(reason) => log::info!(
                "powering off in {} ms: {reason}; last reading: {last_reading}",
                due.saturating_sub(now).as_millis()
            ),
            (Some(reason), None) => log::info!(
                "cancelled the shutdown: it is no longer true that {reason}; last reading: {last_reading}"
            ),
            _ => {}
        }
        self.0 = pending.map(|(reason, _)| reason);
    }
}
