//! A situation is everything outside a theme that decides what the theme shows, apart from the current frame.

mod enumeration;
mod translations;

use std::time::Duration;

pub use enumeration::Situations;
pub use translations::Translations;

use super::{SimSettings, simulator::fake_battery::FakeBattery};
use crate::engine::{
    charger::{
        BatteryState, Ease, Health, Language, Level, Motion, SpecialPicture, Status, ThemeVars,
    },
    geometry::Size,
    render::TimeOfDay,
};

/// The time that a theme's clock shows where the result must be the same on every run.
pub const FIXED_TIME: TimeOfDay = TimeOfDay { hour: 9, minute: 41 };

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Cycle,
    Intro,
    Special(SpecialPicture),
}

/// The part of a situation that does not come from the battery or the settings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moment {
    pub phase: Phase,
    /// How long the power key has been down.
    pub held_for: Option<Duration>,
    /// How long the gauges have been rising. `None` means that they have settled.
    pub rising_for: Option<Duration>,
}

impl Moment {
    pub fn apply(self, vars: ThemeVars, ease: Ease, long_press: Duration) -> ThemeVars {
        let mut motion = Motion::default();
        if let Some(elapsed) = self.held_for {
            motion.set_press(elapsed, long_press);
        }
        if let Some(elapsed) = self.rising_for {
            motion.set_rise(elapsed, ease);
        }
        let vars = ThemeVars { motion, is_intro: self.phase == Phase::Intro, ..vars };
        match self.phase {
            Phase::Special(picture) => vars.for_special_screen(picture),
            Phase::Cycle | Phase::Intro => vars,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Situation {
    pub battery: FakeBattery,
    pub can_boot: bool,
    pub language: Language,
    pub time: TimeOfDay,
    pub moment: Moment,
}

impl Default for Situation {
    fn default() -> Self {
        Self {
            battery: FakeBattery::default(),
            can_boot: true,
            language: Language::default(),
            time: FIXED_TIME,
            moment: Moment::default(),
        }
    }
}

impl Situation {
    /// Returns the variables of a theme whose `ease:` line is `ease`. `settings` must have no `fake_level`.
    pub fn vars(&self, ease: Ease, settings: &SimSettings) -> ThemeVars {
        let reading = self.battery.read(&settings.supplies);
        let vars = ThemeVars {
            can_boot: self.can_boot,
            language: self.language,
            ..ThemeVars::from_reading(
                &reading,
                BatteryState::from_reading(&reading),
                &settings.policy,
            )
        };
        self.moment.apply(vars, ease, settings.policy.long_press)
    }

    /// Returns `settings` with the changes that this situation needs.
    pub fn settings(&self, settings: &SimSettings) -> SimSettings {
        let mut changed = settings.clone();
        if settings.policy.can_boot(&self.battery.0) != self.can_boot {
            changed.policy.boot_min_cap = if self.can_boot { Level::EMPTY } else { Level::FULL };
        }
        changed.policy.language = self.language;
        changed.policy.charge_limit = None;
        changed.supplies.fake_level = None;
        changed
    }

    /// Returns the arguments of `render` that give this battery, time and language. They assume that `render` has
    /// `settings` too.
    pub fn render_arguments(&self, size: Size, settings: &SimSettings) -> String {
        let text = |value: Option<String>| value.unwrap_or_else(|| "unknown".to_owned());
        let (reading, default) = (self.battery.0, FakeBattery::default().0);
        let level = text(reading.level.map(|level| level.to_string()));
        let mut arguments = vec![format!("--size {size} --time {} --level {level}", self.time)];
        let mut add_if = |is_needed: bool, argument: String| {
            if is_needed {
                arguments.push(argument);
            }
        };
        add_if(reading.is_unplugged(), "--unplugged".to_owned());
        let usual_status =
            if reading.is_unplugged() { Status::Discharging } else { Status::Charging };
        add_if(reading.status != usual_status, format!("--status {}", reading.status.name()));
        add_if(reading.health == Health::Cold, "--health cold".to_owned());
        add_if(reading.health == Health::Hot, "--health hot".to_owned());
        let celsius = text(reading.temperature.map(|temperature| temperature.to_string()));
        add_if(reading.temperature != default.temperature, format!("--temp {celsius}"));
        let millivolts = text(reading.voltage.map(|voltage| voltage.0.to_string()));
        add_if(reading.voltage != default.voltage, format!("--voltage {millivolts}"));
        let needed = self.settings(settings).policy;
        let boot_min_cap = format!("--set boot_min_cap={}", needed.boot_min_cap);
        add_if(needed.boot_min_cap != settings.policy.boot_min_cap, boot_min_cap);
        // `und` is the tag for an undetermined language.
        let language = if self.language == Language::default() {
            "und".into()
        } else {
            self.language.to_string()
        };
        add_if(self.language != settings.policy.language, format!("--set language={language}"));
        add_if(settings.policy.charge_limit.is_some(), "--set charge_limit=off".to_owned());
        add_if(settings.supplies.fake_level.is_some(), "--set fake_level=off".to_owned());
        arguments.extend(reading.power.map(|power| format!("--watts {}", power.watts())));
        arguments.extend(reading.minutes_to_full.map(|minutes| format!("--to-full {minutes}")));
        arguments.extend(reading.limit.map(|limit| format!("--limit {limit}")));
        arguments.join(" ")
    }
}
