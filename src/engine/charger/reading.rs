//! What the policy and the screen know of the battery.

use std::{fmt, str::FromStr};

/// A state of charge, 0 to 100 per cent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Level(u8);

impl Level {
    pub const EMPTY: Self = Self(0);
    pub const FULL: Self = Self(100);

    pub const fn clamped(percent: i64) -> Self {
        Self(if percent < 0 {
            0
        } else if percent > 100 {
            100
        } else {
            percent as u8
        })
    }

    /// The share that `part` is of `whole`, rounded down.
    pub fn from_ratio(part: u128, whole: u128) -> Self {
        Self(part.saturating_mul(100).checked_div(whole).unwrap_or(0).min(100) as u8)
    }

    pub fn percent(self) -> u8 {
        self.0
    }

    pub fn plus(self, step: Self) -> Self {
        Self(self.0 + step.0).min(Self::FULL)
    }

    pub fn minus(self, step: Self) -> Self {
        Self(self.0.saturating_sub(step.0))
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Level {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let percent = text.strip_suffix('%').unwrap_or(text).parse().ok();
        percent.map(Self).filter(|level| *level <= Self::FULL).ok_or("a level is 0 to 100")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    Charging,
    Discharging,
    NotCharging,
    Full,
    #[default]
    Unknown,
}

impl Status {
    pub const ALL: [Self; 5] =
        [Self::Charging, Self::Discharging, Self::NotCharging, Self::Full, Self::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Self::Charging => "charging",
            Self::Discharging => "discharging",
            Self::NotCharging => "not-charging",
            Self::Full => "full",
            Self::Unknown => "unknown",
        }
    }

    /// Understands our names and the kernel's, such as `Not charging`.
    pub fn from_name(name: &str) -> Option<Self> {
        let name = name.replace([' ', '_'], "-");
        Self::ALL.into_iter().find(|status| status.name().eq_ignore_ascii_case(&name))
    }
}

/// What the driver's `health` says of the temperature.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Health {
    Cold,
    Hot,
    #[default]
    Other,
}

impl Health {
    pub fn from_name(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "cold" => Self::Cold,
            "overheat" | "hot" => Self::Hot,
            _ => Self::Other,
        }
    }
}

/// In tenths of a degree Celsius, as the kernel gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Temperature(pub i32);

impl Temperature {
    pub fn from_celsius(celsius: f64) -> Option<Self> {
        (-273.0..=1000.0).contains(&celsius).then(|| Self((celsius * 10.0).round() as i32))
    }

    /// `None` if only a broken sensor would say so.
    pub fn if_plausible(self) -> Option<Self> {
        (-400..=1200).contains(&self.0).then_some(self)
    }

    pub fn celsius(self) -> f64 {
        f64::from(self.0) / 10.0
    }
}

impl fmt::Display for Temperature {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:.1}", self.celsius())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Millivolts(pub u32);

impl Millivolts {
    /// `None` if only a broken gauge would say so, or one that is not ready.
    pub fn if_plausible(self) -> Option<Self> {
        (1000..=30_000).contains(&self.0).then_some(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Milliwatts(pub u64);

impl Milliwatts {
    pub fn watts(self) -> f64 {
        self.0 as f64 / 1000.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Speed {
    Slow,
    Normal,
    Fast,
}

impl Speed {
    const SLOW_BELOW: Milliwatts = Milliwatts(5000);

    pub fn from_power(power: Milliwatts, fast_above: Milliwatts) -> Self {
        match power {
            _ if power > fast_above => Self::Fast,
            _ if power < Self::SLOW_BELOW => Self::Slow,
            _ => Self::Normal,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Slow => "slow",
            Self::Normal => "normal",
            Self::Fast => "fast",
        }
    }
}

/// How the board keeps a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChargeControlKind {
    /// The hardware stops and goes on by itself, at about the levels that it is given.
    Threshold,
    Switch,
}

/// `None` is unknown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reading {
    pub level: Option<Level>,
    pub status: Status,
    pub plugged: Option<bool>,
    pub health: Health,
    pub temperature: Option<Temperature>,
    pub voltage: Option<Millivolts>,
    /// The most that the charger gives.
    pub power: Option<Milliwatts>,
    pub speed: Option<Speed>,
    pub minutes_to_full: Option<u32>,
    /// The level below 100 at which charging stops.
    pub limit: Option<Level>,
    /// `None` if the board has no means of keeping `charge_limit`.
    pub charge_control: Option<ChargeControlKind>,
}

impl Reading {
    /// An unknown cable counts as plugged in: powering off on a guess would stop the charging.
    pub fn is_unplugged(&self) -> bool {
        self.plugged == Some(false)
    }
}
