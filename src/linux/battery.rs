//! Takes battery readings for the main loop, and applies the charge limit before each one.
//!
//! Nothing here waits for a driver, apart from restoring the charge control at the end. The caller requests a
//! reading, and calls [`Battery::poll`] whenever a worker has finished or the deadline has passed.

use std::{path::PathBuf, time::Duration};

use super::{
    boot_reason::{self, DRIVER_TIMEOUT},
    charge_control::{ChargeControl, ChargeController, ChargeWriter, SysfsChargeWriter},
    power::wake_alarm,
    power_supply::{AttributeSet, SupplyReader, SupplySource},
    worker::{NewRunner, Worker},
};
use crate::{
    engine::charger::{ChargeControlKind, ChargeMode, HYSTERESIS, Level, Reading},
    host::config::Settings,
};

/// How long a reading waits for the charge control.
const CONTROL_WAIT: Duration = Duration::from_millis(500);
/// How long a boot or a power-off waits for each call to the charge control.
const RESTORE_WAIT: Duration = Duration::from_secs(5);

/// Restores the charge control attributes that a killed run left changed. It does not apply a charge limit.
pub fn restore_charging(settings: &Settings) {
    let mut writer = SysfsChargeWriter::new();
    writer.restore();
    if settings.policy.effective_charge_limit().is_some() {
        let snapshot =
            boot_reason::wait_for_supplies(settings, &SupplySource::new(None), DRIVER_TIMEOUT);
        let controls = ChargeControl::all(settings.charge_switch.as_ref());
        writer.enable_charging(&snapshot.battery_folders(), &controls);
    }
}

/// The steps of one reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Idle,
    /// A new charge mode must be in effect before the supplies are read.
    SettingChargeControl {
        until: Duration,
    },
    ReadingSupplies,
}

pub struct Battery {
    reader: SupplyReader,
    control: Worker<ChargeController>,
    limit: Option<Level>,
    step: Step,
    is_requested: bool,
    /// True if this reading has been started again, because it found other batteries.
    is_repeated: bool,
    last_reading_at: Duration,
    /// The folders of the batteries whose charge control is used.
    batteries: Vec<PathBuf>,
    charge_mode: ChargeMode,
    must_disable_control: bool,
    /// True if the charge control has not been given the three fields above since they changed.
    is_control_outdated: bool,
    /// The kind of the active charge control, after its last job.
    control_kind: Option<ChargeControlKind>,
}

impl Battery {
    pub fn new(
        source: SupplySource,
        settings: &Settings,
        writer: Box<dyn ChargeWriter>,
        new_runner: NewRunner,
    ) -> Self {
        let controller = ChargeController::new(writer, settings.charge_switch.as_ref());
        Self {
            control: Worker::new(new_runner("charge control"), controller),
            reader: SupplyReader::with_runners(
                source,
                &settings.supplies,
                AttributeSet::Required,
                new_runner,
            ),
            limit: settings.policy.effective_charge_limit(),
            step: Step::Idle,
            is_requested: false,
            is_repeated: false,
            last_reading_at: Duration::ZERO,
            batteries: Vec::new(),
            charge_mode: ChargeMode::Unlimited,
            must_disable_control: false,
            // The first job restores what a killed run left changed, even if this run has no limit.
            is_control_outdated: true,
            control_kind: None,
        }
    }

    /// Makes [`Self::poll`] start a reading when the one in progress has ended.
    pub fn request_reading(&mut self) {
        self.is_requested = true;
    }

    /// Advances the reading in progress. Returns a reading if it is complete, or if a slow supply has answered
    /// or timed out since the last one.
    pub fn poll(&mut self, now: Duration) -> Option<Reading> {
        let have_supplies_changed = self.reader.workers.update(now);
        self.check_control();
        if self.step == Step::Idle && self.is_requested {
            self.is_requested = false;
            let wait = if self.start_control_job() { CONTROL_WAIT } else { Duration::ZERO };
            self.step = Step::SettingChargeControl { until: now + wait };
        }
        if let Step::SettingChargeControl { until } = self.step
            && (until <= now || !self.control.is_busy())
        {
            self.reader.start(now);
            self.step = Step::ReadingSupplies;
        }
        let is_complete = match self.step {
            Step::Idle => have_supplies_changed,
            Step::SettingChargeControl { .. } => false,
            Step::ReadingSupplies => self.reader.workers.wait_until(now).is_none(),
        };
        if is_complete { self.finish_reading(now) } else { None }
    }

    /// Returns when [`Self::poll`] must be called again if no worker finishes before then.
    pub fn deadline(&self, now: Duration) -> Option<Duration> {
        let step_deadline = match self.step {
            Step::Idle => None,
            Step::SettingChargeControl { until } => Some(until),
            Step::ReadingSupplies => self.reader.workers.wait_until(now).or(Some(now)),
        };
        [step_deadline, self.reader.workers.next_timeout()].into_iter().flatten().min()
    }

    /// Returns when the last reading was completed, or `None` while another one is in progress.
    pub fn idle_since(&self) -> Option<Duration> {
        if self.step == Step::Idle && !self.is_requested {
            Some(self.last_reading_at)
        } else {
            None
        }
    }

    pub fn last_reading(&self) -> &str {
        self.reader.last_reading()
    }

    /// The new mode is applied before the next reading.
    pub fn set_charge_mode(&mut self, mode: ChargeMode) {
        self.is_control_outdated |= mode != self.charge_mode;
        self.charge_mode = mode;
    }

    /// Switches to the next charge control before the next reading.
    pub fn disable_charge_control(&mut self) {
        self.must_disable_control = true;
        self.is_control_outdated = true;
    }

    /// Restores the original values. The next reading applies the charge mode again.
    pub fn restore_charge_control(&mut self) {
        if !self.control.run(RESTORE_WAIT, ChargeController::restore) {
            log::warn!("cannot restore the charge control: its driver does not answer");
        }
    }

    /// Returns true if the charge limit needs polling and no alarm can wake the device. A suspended device
    /// would then charge past the limit, or never resume charging.
    pub fn must_stay_awake(&self) -> bool {
        self.charge_mode != ChargeMode::Unlimited
            && self.control_kind == Some(ChargeControlKind::Switch)
            && wake_alarm::unsupported_reason().is_some()
    }

    /// Returns true if a job was needed and the charge control was free to start it.
    fn start_control_job(&mut self) -> bool {
        if (self.limit.is_none() && !self.is_control_outdated) || self.control.is_busy() {
            return false;
        }
        let (batteries, mode, must_disable) =
            (self.batteries.clone(), self.charge_mode, self.must_disable_control);
        self.must_disable_control = false;
        self.is_control_outdated = false;
        self.control.start(move |controller| {
            if must_disable {
                controller.disable_active(
                    "it cuts the input power, distorts the battery level, or does not stop charging",
                );
            }
            controller.sync(batteries, mode);
        })
    }

    /// Takes the result of the charge control's last job. If that job ended too late for its reading, or is
    /// already out of date, another reading is requested.
    fn check_control(&mut self) {
        let Some(controller) = self.control.state() else { return };
        let has_kind_changed = controller.kind() != self.control_kind;
        self.control_kind = controller.kind();
        // With a charge limit, "time to full" is the time to that limit.
        self.reader.history.charge_limit = self.control_kind.and(self.limit);
        if self.step == Step::Idle && (has_kind_changed || self.is_control_outdated) {
            self.is_requested = true;
        }
    }

    fn finish_reading(&mut self, now: Duration) -> Option<Reading> {
        self.check_control();
        self.step = Step::Idle;
        self.last_reading_at = now;
        let snapshot = self.reader.snapshot(now);
        self.reader.log(&snapshot);
        if self.limit.is_some() && snapshot.battery_folders() != self.batteries {
            self.batteries = snapshot.battery_folders();
            self.is_control_outdated = true;
            // The meaning of a battery's status depends on its charge control, so find that first.
            if !self.is_repeated {
                self.is_repeated = true;
                self.is_requested = true;
                return self.poll(now);
            }
        }
        self.is_repeated = false;
        // While charging is stopped at the charge limit, the level may fall by `HYSTERESIS` percentage
        // points. That drop does not mean that the device was unplugged.
        if let Some(limit) = self.reader.history.charge_limit
            && snapshot.reading.level >= Some(limit.minus(HYSTERESIS))
        {
            self.reader.history.reset_level_drop();
        }
        let age = self.reader.workers.age(now);
        Some(Reading { charge_control: self.control_kind, age, ..snapshot.reading })
    }
}

impl Drop for Battery {
    fn drop(&mut self) {
        self.restore_charge_control();
    }
}
