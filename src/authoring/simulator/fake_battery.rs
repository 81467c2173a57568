//! The battery that `preview`, `render` and `simulate` run against.

use crate::engine::{
    charger::{
        BatteryState, ChargeControlKind, ChargeMode, Level, Millivolts, Milliwatts, Reading, Speed,
        Status, Temperature,
    },
    supply_settings::SupplySettings,
};

pub const DEFAULT_LEVEL: Level = Level::clamped(42);
pub const DEFAULT_TEMPERATURE: Temperature = Temperature(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatteryChange {
    Cable(bool),
    Level(Option<Level>),
    Status(Status),
    Temperature(Temperature),
    Voltage(Millivolts),
    Power(Option<Milliwatts>),
    MinutesToFull(Option<u32>),
    Limit(Option<Level>),
}

#[derive(Clone, Copy, Debug)]
pub struct FakeBattery(pub Reading);

impl Default for FakeBattery {
    fn default() -> Self {
        Self(Reading {
            level: Some(DEFAULT_LEVEL),
            status: Status::Charging,
            plugged: Some(true),
            temperature: Some(DEFAULT_TEMPERATURE),
            voltage: Some(Millivolts(3800)),
            ..Reading::default()
        })
    }
}

impl FakeBattery {
    pub fn apply(&mut self, change: BatteryChange) {
        let reading = &mut self.0;
        match change {
            BatteryChange::Cable(plugged) if reading.plugged != Some(plugged) => {
                reading.plugged = Some(plugged);
                reading.status = if plugged { Status::Charging } else { Status::Discharging };
            }
            BatteryChange::Cable(_) => {}
            BatteryChange::Level(level) => reading.level = level,
            BatteryChange::Status(status) => reading.status = status,
            BatteryChange::Temperature(temperature) => {
                reading.temperature = temperature.if_plausible()
            }
            BatteryChange::Voltage(voltage) => reading.voltage = voltage.if_plausible(),
            BatteryChange::Power(power) => reading.power = power,
            BatteryChange::MinutesToFull(minutes) => reading.minutes_to_full = minutes,
            BatteryChange::Limit(limit) => reading.limit = limit,
        }
    }

    /// Changes no more than it takes to be in `state`.
    pub fn set_state(&mut self, state: BatteryState) {
        let reading = &mut self.0;
        reading.plugged = Some(state != BatteryState::Unplugged);
        reading.status = match state {
            BatteryState::Charging => Status::Charging,
            BatteryState::Full => Status::Full,
            BatteryState::Paused | BatteryState::Cold | BatteryState::Warm => Status::NotCharging,
            BatteryState::Draining | BatteryState::Unplugged => Status::Discharging,
        };
        reading.temperature = Some(match state {
            BatteryState::Cold => Temperature(-50),
            BatteryState::Warm => Temperature(470),
            _ => DEFAULT_TEMPERATURE,
        });
        if BatteryState::from_reading(reading) != state {
            reading.level = reading.level.min(Some(Level::clamped(99)));
        }
    }

    /// Gives it a charger of that speed, and a time to full to match.
    pub fn set_speed(&mut self, speed: Option<Speed>, overrides: &SupplySettings) {
        let example = |speed| match speed {
            Speed::Slow => (Milliwatts(2500), 250),
            Speed::Normal => (Milliwatts(5000), 125),
            Speed::Fast => (Milliwatts((overrides.fast_above.0 + 1000).max(18_000)), 40),
        };
        (self.0.power, self.0.minutes_to_full) = speed.map(example).unzip();
    }

    /// What a device with these settings would make of it.
    pub fn read(self, overrides: &SupplySettings) -> Reading {
        let reading = overrides.apply_fake_level(self.0);
        let power = reading.power.filter(|_| !reading.is_unplugged());
        Reading {
            power,
            speed: power.map(|it| Speed::from_power(it, overrides.fast_above)),
            ..reading
        }
    }

    /// Likewise, on a board that can stop the charge.
    pub fn read_with_limit(self, flow: ChargeMode, overrides: &SupplySettings) -> Reading {
        let mut reading = self.read(overrides);
        reading.charge_control =
            overrides.fake_level.is_none().then_some(ChargeControlKind::Switch);
        if matches!(flow, ChargeMode::StoppedAt(_)) && reading.status == Status::Charging {
            reading.status = Status::NotCharging;
        }
        reading
    }
}

/// A change, or what was wanted in place of the text.
pub type Parsed = Result<BatteryChange, &'static str>;

pub fn parse_level(text: &str) -> Parsed {
    or_unknown(text, |text| text.parse().ok())
        .map(BatteryChange::Level)
        .ok_or("0 to 100, or `unknown`")
}

pub fn parse_status(text: &str) -> Parsed {
    let status = Status::from_name(text).map(BatteryChange::Status);
    status.ok_or("charging, discharging, not-charging, full or unknown")
}

pub fn parse_voltage(text: &str) -> Parsed {
    text.parse()
        .map(Millivolts)
        .map(BatteryChange::Voltage)
        .map_err(|_| "whole millivolts, such as 3400")
}

pub fn parse_temperature(text: &str) -> Parsed {
    let temperature = text.parse().ok().and_then(Temperature::from_celsius);
    temperature.map(BatteryChange::Temperature).ok_or("degrees Celsius, such as 68.5")
}

pub fn parse_power(text: &str) -> Parsed {
    let milliwatts = |text: &str| {
        let watts = text.parse().ok().filter(|watts: &f64| (0.0..=1000.0).contains(watts))?;
        Some(Milliwatts((watts * 1000.0).round() as u64))
    };
    or_unknown(text, milliwatts).map(BatteryChange::Power).ok_or("0 to 1000 watts, or `unknown`")
}

pub fn parse_minutes_to_full(text: &str) -> Parsed {
    let minutes = or_unknown(text, |text| text.parse().ok().filter(|minutes| *minutes < 6000));
    minutes.map(BatteryChange::MinutesToFull).ok_or("0 to 5999 minutes, or `unknown`")
}

pub fn parse_limit(text: &str) -> Parsed {
    let limit = or_unknown(text, |text| text.parse().ok().filter(|level| *level < Level::FULL));
    limit.map(BatteryChange::Limit).ok_or("a level below 100, or `unknown`")
}

fn or_unknown<T>(text: &str, read: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text == "unknown" { Some(None) } else { read(text).map(Some) }
}
