//! What the preview's keys do to the fake battery.

use super::controls::PreviewControl;
use crate::{
    authoring::{
        SimSettings,
        simulator::{
            device::SimDevice,
            fake_battery::{BatteryChange, DEFAULT_LEVEL, DEFAULT_TEMPERATURE, FakeBattery},
        },
    },
    engine::charger::{BatteryState, Level, Speed, Status, Temperature},
};

/// The temperature that the overheat key sets if `shutdown_temp_c` is off: 70 °C, in units of 0.1 °C.
const DEFAULT_OVERHEAT_TEMPERATURE: Temperature = Temperature(700);
const SPEEDS: [Option<Speed>; 4] =
    [None, Some(Speed::Slow), Some(Speed::Normal), Some(Speed::Fast)];

/// The values that a key has replaced. Pressing that key again restores them.
#[derive(Default)]
pub struct BatteryKeys {
    known_level: Option<Level>,
    normal_temperature: Option<Temperature>,
    plugged_status: Option<Status>,
}

impl BatteryKeys {
    /// Returns a copy of the device's fake battery with `control` applied to it.
    pub fn changed_battery(&mut self, device: &SimDevice, control: PreviewControl) -> FakeBattery {
        let mut battery = device.battery();
        let SimSettings { policy, supplies, .. } = device.settings();
        let reading = battery.0;
        self.known_level = reading.level.or(self.known_level);
        let level = self.known_level.unwrap_or(DEFAULT_LEVEL);
        match control {
            PreviewControl::NextBatteryState => {
                let state = BatteryState::from_reading(&reading);
                battery.set_state(next_in_cycle(state, &BatteryState::ALL));
                self.normal_temperature = None;
                self.plugged_status = None;
            }
            PreviewControl::NextChargeSpeed => {
                battery.set_speed(next_in_cycle(device.reading().speed, &SPEEDS), supplies);
            }
            PreviewControl::ToggleCable if reading.is_unplugged() => {
                battery.apply(BatteryChange::Plugged(true));
                if let Some(status) = self.plugged_status.take() {
                    battery.apply(BatteryChange::Status(status));
                }
            }
            PreviewControl::ToggleCable => {
                self.plugged_status = Some(reading.status);
                battery.apply(BatteryChange::Plugged(false));
            }
            PreviewControl::ChangeLevel(step) => {
                let level = Level::clamped(i64::from(level.percent()) + i64::from(step));
                battery.apply(BatteryChange::Level(Some(level)));
            }
            PreviewControl::ToggleUnknownLevel => {
                let level = if reading.level.is_some() { None } else { Some(level) };
                battery.apply(BatteryChange::Level(level));
            }
            PreviewControl::ToggleOverheat => {
                // The unit is 0.1 °C, so adding 20 gives 2 °C above the shutdown temperature.
                let hot = match policy.shutdown_temperature {
                    Some(limit) => Temperature(limit.0 + 20),
                    None => DEFAULT_OVERHEAT_TEMPERATURE,
                };
                let temperature = if policy.is_hot(&reading) || reading.temperature == Some(hot) {
                    self.normal_temperature.take().unwrap_or(DEFAULT_TEMPERATURE)
                } else {
                    self.normal_temperature = reading.temperature;
                    hot
                };
                battery.apply(BatteryChange::Temperature(Some(temperature)));
            }
            _ => {}
        }
        battery
    }
}

/// Returns the element of `values` that follows `current`, wrapping around to the first.
pub fn next_in_cycle<T: Copy + PartialEq, const N: usize>(current: T, values: &[T; N]) -> T {
    let index = values.iter().position(|value| *value == current);
    values[index.map_or(0, |index| (index + 1) % N)]
}
