//! The situations in which a difference occurs, and their description in words.

use std::fmt::Display;

use crate::authoring::situation::Moment;
use crate::engine::charger::{BatteryState, Language, Level, SpecialPicture, Speed, ThemeVars};

const SPEEDS: [Option<Speed>; 4] =
    [None, Some(Speed::Slow), Some(Speed::Normal), Some(Speed::Fast)];
/// A longer list of names or ranges is cut short.
const MAX_LISTED: usize = 8;

/// Records which values each variable has had. Each field has one bit for each value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope {
    /// The levels that select the frames, and those that the user sees.
    levels: u128,
    percents: u128,
    states: u8,
    speeds: u8,
    special_screens: u8,
    has_cycle: bool,
    has_intro: bool,
    has_bootable: bool,
    has_released_key: bool,
    has_settled_gauges: bool,
}

impl Scope {
    /// Adds `vars`, and the `more_levels` levels above its own.
    pub fn add(&mut self, vars: &ThemeVars, moment: Moment, more_levels: u8) {
        if !vars.is_level_unknown {
            let range = (2 << more_levels) - 1;
            self.levels |= range << vars.level.percent();
            self.percents |= if vars.percent == Level::FULL {
                1 << 100
            } else {
                range << vars.percent.percent()
            };
        }
        self.states |= 1 << vars.state as u8;
        self.speeds |= speed_bit(vars.speed);
        self.special_screens |= vars.special.map_or(0, |picture| 1 << picture as u8);
        self.has_cycle |= vars.is_in_cycle();
        self.has_intro |= vars.is_intro;
        // The name of the screen `low` says already that the level is too low.
        self.has_bootable |= vars.can_boot || vars.special == Some(SpecialPicture::Low);
        self.has_released_key |= moment.held_for.is_none();
        self.has_settled_gauges |= moment.rising_for.is_none();
    }

    pub fn merge(&mut self, other: &Self) {
        self.levels |= other.levels;
        self.percents |= other.percents;
        self.states |= other.states;
        self.speeds |= other.speeds;
        self.special_screens |= other.special_screens;
        self.has_cycle |= other.has_cycle;
        self.has_intro |= other.has_intro;
        self.has_bootable |= other.has_bootable;
        self.has_released_key |= other.has_released_key;
        self.has_settled_gauges |= other.has_settled_gauges;
    }

    /// Returns true if the cable is plugged in in any of the situations.
    pub fn is_plugged_in(&self) -> bool {
        self.states != 1 << BatteryState::Unplugged as u8
    }

    /// Returns one phrase for each variable that is limited to some values. `all` is the scope of all situations.
    pub fn describe(&self, all: &Self, is_about_frames: bool) -> Vec<String> {
        let mut phrases = Vec::new();
        let levels = if is_about_frames { self.levels } else { self.percents };
        let levels = Vec::from_iter((0..=100).filter(|level| levels >> level & 1 == 1));
        let has_all_below_100 = levels.get(99) == Some(&99);
        if !levels.is_empty() && !has_all_below_100 {
            phrases.push(format!("at {}", numbered("level", &levels)));
        }
        phrases.extend(self.describe_states(&levels));
        if self.speeds != all.speeds && self.is_plugged_in() {
            let speeds = SPEEDS.into_iter().filter(|speed| self.speeds & speed_bit(*speed) != 0);
            phrases.push(format!(
                "at the speed {}",
                list(speeds.map(|speed| speed.map_or("unknown", Speed::name)))
            ));
        }
        if !self.has_cycle {
            let pictures = SpecialPicture::ALL.into_iter();
            let pictures =
                pictures.filter(|picture| self.special_screens >> *picture as u8 & 1 == 1);
            let intro = if self.has_intro { Some("intro") } else { None };
            phrases.push(format!(
                "on the screen {}",
                list(intro.into_iter().chain(pictures.map(SpecialPicture::name)))
            ));
        }
        for (is_limited, phrase) in [
            (!self.has_bootable, "when the level is too low to boot"),
            (!self.has_released_key, "while the power key is down"),
            (!self.has_settled_gauges, "while the gauges rise"),
        ] {
            if is_limited {
                phrases.push(phrase.to_owned());
            }
        }
        phrases
    }

    /// Returns `None` if the scope has every state that is usual at `levels`.
    fn describe_states(&self, levels: &[usize]) -> Option<String> {
        let has = |state: &BatteryState| self.states >> *state as u8 & 1 == 1;
        let is_usual = |state: &BatteryState| match state {
            BatteryState::Unplugged => true,
            BatteryState::Full => levels.contains(&100),
            _ => levels != [100],
        };
        let present = Vec::from_iter(BatteryState::ALL.into_iter().filter(has));
        let missing = Vec::from_iter(
            BatteryState::ALL.into_iter().filter(|state| is_usual(state) && !has(state)),
        );
        if missing.is_empty() {
            None
        } else if missing.len() < present.len() {
            Some(format!("in any state but {}", list(missing.into_iter().map(BatteryState::name))))
        } else {
            Some(format!("in the state {}", list(present.into_iter().map(BatteryState::name))))
        }
    }
}

fn speed_bit(speed: Option<Speed>) -> u8 {
    speed.map_or(1, |speed| 2 << speed as u8)
}

/// `has_language` has an entry for each of `languages`. Returns `None` if they are all true.
pub fn describe_languages(has_language: &[bool], languages: &[Language]) -> Option<String> {
    let names = |wanted: bool| {
        let chosen = languages.iter().zip(has_language).filter(|(_, has)| **has == wanted);
        Vec::from_iter(chosen.map(|(language, _)| language_name(*language)))
    };
    let (present, missing) = (names(true), names(false));
    if missing.is_empty() {
        None
    } else if missing.len() < present.len() {
        Some(format!("in any language but {}", list(missing)))
    } else {
        Some(format!("in the language {}", list(present)))
    }
}

fn language_name(language: Language) -> String {
    if language == Language::default() { "default".to_owned() } else { language.to_string() }
}

pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let items = Vec::from_iter(items.into_iter().map(|item| item.to_string()));
    match items.split_at_checked(MAX_LISTED) {
        Some((listed, rest)) if !rest.is_empty() => {
            format!("{} and {} more", listed.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}

/// Returns text such as `frame 7` or `frames 1-3, 7`. `numbers` must be sorted.
pub fn numbered(noun: &str, numbers: &[usize]) -> String {
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => list(run),
    });
    format!("{noun}{} {}", if numbers.len() == 1 { "" } else { "s" }, list(runs))
}
