//! The battery that `preview`, `render` and `simulate` run against.

use crate::engine::{
    charger::{
        Control, Flow, Level, Millivolts, Milliwatts, Reading, Speed, State, Status, Temperature,
    },
    supply_settings::Overrides,
};

pub const USUAL_LEVEL: Level = Level::clamped(42);
pub const USUAL_TEMPERATURE: Temperature = Temperature(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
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
pub struct Battery(pub Reading);

impl Default for Battery {
    fn default() -> Self {
        Self(Reading {
            level: Some(USUAL_LEVEL),
            status: Status::Charging,
            plugged: Some(true),
            temperature: Some(USUAL_TEMPERATURE),
            voltage: Some(Millivolts(3800)),
            ..Reading::default()
        })
    }
}

impl Battery {
    pub fn apply(&mut self, change: Change) {
        let reading = &mut self.0;
        match change {
            Change::Cable(plugged) if reading.plugged != Some(plugged) => {
                reading.plugged = Some(plugged);
                reading.status = if plugged { Status::Charging } else { Status::Discharging };
            }
            Change::Cable(_) => {}
            Change::Level(level) => reading.level = level,
            Change::Status(status) => reading.status = status,
            Change::Temperature(temperature) => reading.temperature = temperature.of_a_battery(),
            Change::Voltage(voltage) => reading.voltage = voltage.of_a_battery(),
            Change::Power(power) => reading.power = power,
            Change::MinutesToFull(minutes) => reading.minutes_to_full = minutes,
            Change::Limit(limit) => reading.limit = limit,
        }
    }

    /// Changes no more than it takes to be in `state`.
    pub fn put_in(&mut self, state: State) {
        let reading = &mut self.0;
        reading.plugged = Some(state != State::Unplugged);
        reading.status = match state {
            State::Charging => Status::Charging,
            State::Full => Status::Full,
            State::Paused | State::Cold | State::Warm => Status::NotCharging,
            State::Draining | State::Unplugged => Status::Discharging,
        };
        reading.temperature = Some(match state {
            State::Cold => Temperature(-50),
            State::Warm => Temperature(470),
            _ => USUAL_TEMPERATURE,
        });
        if State::of(reading) != state {
            reading.level = reading.level.min(Some(Level::clamped(99)));
        }
    }

    /// Gives it a charger of that speed, and a time to full to match.
    pub fn charge_at(&mut self, speed: Option<Speed>, overrides: &Overrides) {
        let example = |speed| match speed {
            Speed::Slow => (Milliwatts(2500), 250),
            Speed::Normal => (Milliwatts(5000), 125),
            Speed::Fast => (Milliwatts((overrides.fast_above.0 + 1000).max(18_000)), 40),
        };
        (self.0.power, self.0.minutes_to_full) = speed.map(example).unzip();
    }

    /// What a device with these settings would make of it.
    pub fn read(self, overrides: &Overrides) -> Reading {
        let reading = overrides.faked(self.0);
        let power = reading.power.filter(|_| !reading.is_unplugged());
        Reading { power, speed: power.map(|it| Speed::of(it, overrides.fast_above)), ..reading }
    }

    /// Likewise, on a board that can stop the charge.
    pub fn read_under(self, flow: Flow, overrides: &Overrides) -> Reading {
        let mut reading = self.read(overrides);
        reading.control = overrides.fake_level.is_none().then_some(Control::Switch);
        if matches!(flow, Flow::StoppedAt(_)) && reading.status == Status::Charging {
            reading.status = Status::NotCharging;
        }
        reading
    }
}

/// A change, or what was wanted in place of the text.
pub type Parsed = Result<Change, &'static str>;

pub fn level(text: &str) -> Parsed {
    or_unknown(text, |text| text.parse().ok()).map(Change::Level).ok_or("0 to 100, or `unknown`")
}

pub fn status(text: &str) -> Parsed {
    let status = Status::from_name(text).map(Change::Status);
    status.ok_or("charging, discharging, not-charging, full or unknown")
}

pub fn voltage(text: &str) -> Parsed {
    text.parse().map(Millivolts).map(Change::Voltage).map_err(|_| "whole millivolts, such as 3400")
}

pub fn temperature(text: &str) -> Parsed {
    let temperature = text.parse().ok().and_then(Temperature::from_celsius);
    temperature.map(Change::Temperature).ok_or("degrees Celsius, such as 68.5")
}

pub fn power(text: &str) -> Parsed {
    let milliwatts = |text: &str| {
        let watts = text.parse().ok().filter(|watts: &f64| (0.0..=1000.0).contains(watts))?;
        Some(Milliwatts((watts * 1000.0).round() as u64))
    };
    or_unknown(text, milliwatts).map(Change::Power).ok_or("0 to 1000 watts, or `unknown`")
}

pub fn minutes_to_full(text: &str) -> Parsed {
    let minutes = or_unknown(text, |text| text.parse().ok().filter(|minutes| *minutes < 6000));
    minutes.map(Change::MinutesToFull).ok_or("0 to 5999 minutes, or `unknown`")
}

pub fn limit(text: &str) -> Parsed {
    let limit = or_unknown(text, |text| text.parse().ok().filter(|level| *level < Level::FULL));
    limit.map(Change::Limit).ok_or("a level below 100, or `unknown`")
}

fn or_unknown<T>(text: &str, read: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text == "unknown" { Some(None) } else { read(text).map(Some) }
}
