//! The fake battery that `preview`, `render` and `simulate` use, and parsers for its values.

use crate::engine::{
    charger::{
        BatteryState, ChargeControlKind, ChargeMode, Health, Level, Millivolts, Milliwatts,
        Reading, Speed, Status, Temperature,
    },
    supply_settings::SupplySettings,
};

pub const DEFAULT_LEVEL: Level = Level::clamped(42);
pub const DEFAULT_TEMPERATURE: Temperature = Temperature(250);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BatteryChange {
    Plugged(bool),
    Level(Option<Level>),
    Status(Status),
    Health(Health),
    Temperature(Option<Temperature>),
    Voltage(Option<Millivolts>),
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
            BatteryChange::Plugged(plugged) if reading.plugged != Some(plugged) => {
                reading.plugged = Some(plugged);
                reading.status = if plugged { Status::Charging } else { Status::Discharging };
            }
            BatteryChange::Plugged(_) => {}
            BatteryChange::Level(level) => reading.level = level,
            BatteryChange::Status(status) => reading.status = status,
            BatteryChange::Health(health) => reading.health = health,
            BatteryChange::Temperature(temperature) => {
                reading.temperature = temperature.and_then(Temperature::if_plausible)
            }
            BatteryChange::Voltage(voltage) => {
                reading.voltage = voltage.and_then(Millivolts::if_plausible)
            }
            BatteryChange::Power(power) => reading.power = power,
            BatteryChange::MinutesToFull(minutes) => reading.minutes_to_full = minutes,
            BatteryChange::Limit(limit) => reading.limit = limit,
        }
    }

    /// Puts the battery into `state`. The level is changed only if it is 100 and `state` needs a lower one.
    pub fn set_state(&mut self, state: BatteryState) {
        let reading = &mut self.0;
        reading.plugged = Some(state != BatteryState::Unplugged);
        reading.status = match state {
            BatteryState::Charging => Status::Charging,
            BatteryState::Full => Status::Full,
            BatteryState::Paused | BatteryState::Cold | BatteryState::Warm => Status::NotCharging,
            BatteryState::Draining | BatteryState::Unplugged => Status::Discharging,
        };
        reading.health = Health::Other;
        reading.temperature = Some(match state {
            BatteryState::Cold => Temperature(-50),
            BatteryState::Warm => Temperature(470),
            _ => DEFAULT_TEMPERATURE,
        });
        if BatteryState::from_reading(reading) != state {
            reading.level = reading.level.min(Some(Level::clamped(99)));
        }
    }

    /// Sets the charger's power and the time to full to typical values for `speed`.
    pub fn set_speed(&mut self, speed: Option<Speed>, settings: &SupplySettings) {
        let (power, minutes_to_full) = match speed {
            None => (None, None),
            Some(Speed::Slow) => (Some(2500), Some(250)),
            Some(Speed::Normal) => (Some(5000), Some(125)),
            Some(Speed::Fast) => (Some((settings.fast_above.0 + 1000).max(18_000)), Some(40)),
        };
        self.0.power = power.map(Milliwatts);
        self.0.minutes_to_full = minutes_to_full;
    }

    /// Returns the reading that a device with these settings would get from this battery.
    pub fn read(self, settings: &SupplySettings) -> Reading {
        let level = self.0.level.and_then(|level| level.if_plausible_at(self.0.voltage));
        let reading = settings.apply_fake_level(Reading { level, ..self.0 });
        let power = if reading.is_unplugged() { None } else { reading.power };
        let speed = power.map(|power| Speed::from_power(power, settings.fast_above));
        Reading { power, speed, ..reading }
    }

    /// Returns the reading of a device that has a charge control, which is set to `charge_mode`.
    pub fn read_with_limit(self, charge_mode: ChargeMode, settings: &SupplySettings) -> Reading {
        let mut reading = self.read(settings);
        reading.charge_control =
            if settings.fake_level.is_none() { Some(ChargeControlKind::Switch) } else { None };
        if matches!(charge_mode, ChargeMode::StoppedAt(_)) && reading.status == Status::Charging {
            reading.status = Status::NotCharging;
        }
        reading
    }
}

/// The error is a text that lists the valid values.
pub type ParseResult = Result<BatteryChange, &'static str>;

pub fn parse_level(text: &str) -> ParseResult {
    let level = parse_or_unknown(text, |text| text.parse().ok());
    level.map(BatteryChange::Level).ok_or("0 to 100, or `unknown`")
}

pub fn parse_status(text: &str) -> ParseResult {
    let status = Status::from_name(text);
    status.map(BatteryChange::Status).ok_or("charging, discharging, not-charging, full or unknown")
}

pub fn parse_health(text: &str) -> ParseResult {
    match Health::from_name(text) {
        Health::Other if text != "good" => Err("good, cold or hot"),
        health => Ok(BatteryChange::Health(health)),
    }
}

pub fn parse_voltage(text: &str) -> ParseResult {
    let voltage = parse_or_unknown(text, |text| text.parse().ok().map(Millivolts));
    voltage.map(BatteryChange::Voltage).ok_or("whole millivolts, such as 3400, or `unknown`")
}

pub fn parse_temperature(text: &str) -> ParseResult {
    let temperature =
        parse_or_unknown(text, |text| text.parse().ok().and_then(Temperature::from_celsius));
    temperature.map(BatteryChange::Temperature).ok_or("degrees Celsius, such as 68.5, or `unknown`")
}

pub fn parse_power(text: &str) -> ParseResult {
    let power = parse_or_unknown(text, |text| {
        let watts = text.parse().ok().filter(|watts: &f64| (0.0..=1000.0).contains(watts))?;
        Some(Milliwatts((watts * 1000.0).round() as u64))
    });
    power.map(BatteryChange::Power).ok_or("0 to 1000 watts, or `unknown`")
}

pub fn parse_minutes_to_full(text: &str) -> ParseResult {
    let minutes =
        parse_or_unknown(text, |text| text.parse().ok().filter(|minutes| *minutes < 6000));
    minutes.map(BatteryChange::MinutesToFull).ok_or("0 to 5999 minutes, or `unknown`")
}

pub fn parse_limit(text: &str) -> ParseResult {
    let limit =
        parse_or_unknown(text, |text| text.parse().ok().filter(|level| *level < Level::FULL));
    limit.map(BatteryChange::Limit).ok_or("a level below 100, or `unknown`")
}

/// Returns `Some(None)` for the word `unknown`, and `None` if `parse` rejects the text.
fn parse_or_unknown<T>(text: &str, parse: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text == "unknown" { Some(None) } else { parse(text).map(Some) }
}
