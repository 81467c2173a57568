//! Lists the situations that some themes can tell apart. A value is varied only if one of the themes uses it.

use std::{collections::BTreeSet, time::Duration};

use super::{Moment, Phase, Situation, Translations};
use crate::{
    authoring::{SimSettings, simulator::fake_battery::DEFAULT_LEVEL},
    engine::{
        charger::{
            BatteryState, HELD_AFTER, Health, Language, Level, Millivolts, Milliwatts, Predicate,
            REDRAW_INTERVAL, SpecialPicture, Speed, Status, Temperature,
        },
        render::TimeOfDay,
        theme::{Theme, position::ProgressSource, spec::Element, text_template::Placeholder},
    },
};

const EXAMPLE_LIMIT: Level = Level::clamped(80);
const HIGHEST_LIMIT: Level = Level::clamped(99);
const MIN_MOTION_STEPS: u64 = 4;
const MAX_MOTION_STEPS: u64 = 100;

pub struct Situations {
    /// The languages that the themes name, and the default one. No condition tells apart the members of a group.
    pub language_groups: Vec<Vec<Language>>,
    /// The combinations of values that conditions can test. Each is tried at every level.
    combinations: Vec<Situation>,
    /// Variants with other numbers in the texts, or with other moments of a motion. Each is tried at `edge_levels`.
    samples: Vec<Situation>,
    /// The levels at which a range starts or ends.
    edge_levels: BTreeSet<i32>,
}

/// What the themes use.
struct Usage<'a> {
    predicates: Vec<&'a Predicate>,
    placeholders: Vec<Placeholder>,
    shows_hold: bool,
    /// True if a position is a range.
    has_moving_line: bool,
    /// The rise time of each theme in which something rises.
    rises: Vec<Duration>,
}

impl Situations {
    pub fn new(themes: &[(&Theme, &Translations)], settings: &SimSettings) -> Self {
        let usage = Usage::of(themes);
        let combinations = combinations(&usage, settings);
        let mut ranges = vec![1..=99, 0..=DEFAULT_LEVEL.percent().into()];
        let mut languages = BTreeSet::from([Language::default()]);
        for (theme, translations) in themes {
            ranges.extend(theme.playlist.frames.iter().map(|frame| frame.levels.clone()));
            languages.extend(translations.languages());
        }
        let mut tested_languages = Vec::new();
        for predicate in &usage.predicates {
            match predicate {
                Predicate::Language(language) => tested_languages.push(*language),
                Predicate::Levels(range) => {
                    ranges.push(range.start().percent().into()..=range.end().percent().into())
                }
                _ => {}
            }
        }
        languages.extend(&tested_languages);
        let edges = ranges.into_iter().map(|range| range.into_inner());
        Self {
            language_groups: group_languages(languages, &tested_languages),
            samples: samples(&combinations, &usage, settings),
            combinations,
            edge_levels: edges
                .flat_map(|(start, end)| {
                    [start.saturating_sub(1), start, end, end.saturating_add(1)]
                })
                .collect(),
        }
    }

    /// Returns the situations in one language, the most common ones first. A sample stands for a range of levels,
    /// so each situation comes with the number of further levels above its own.
    pub fn in_language(&self, language: Language) -> impl Iterator<Item = (Situation, u8)> {
        let mut levels = Vec::from_iter((0..=100).map(Level::clamped));
        levels.sort_by_key(|level| level.percent().abs_diff(DEFAULT_LEVEL.percent()));
        let mut edge_levels = levels.clone();
        edge_levels.retain(|level| self.edge_levels.contains(&level.percent().into()));
        let combinations = self.combinations.iter().flat_map(move |base| at_levels(*base, &levels));
        let samples = self.samples.iter().flat_map(move |base| at_levels(*base, &edge_levels));
        let combinations = combinations.map(|situation| (situation, 0));
        let samples = samples.map(|situation| (situation, self.levels_to_next_edge(&situation)));
        combinations
            .chain(samples)
            .map(move |(situation, more)| (Situation { language, ..situation }, more))
    }

    fn levels_to_next_edge(&self, situation: &Situation) -> u8 {
        let above = i32::from(situation.battery.0.level.unwrap_or(Level::FULL).percent()) + 1;
        let next_edge =
            self.edge_levels.range(above..).next().map_or(above, |edge| (*edge).min(101));
        (next_edge - above) as u8
    }
}

impl<'a> Usage<'a> {
    fn of(themes: &[(&'a Theme, &Translations)]) -> Self {
        let mut usage = Self {
            predicates: Vec::new(),
            placeholders: Vec::new(),
            shows_hold: false,
            has_moving_line: false,
            rises: Vec::new(),
        };
        for (theme, translations) in themes {
            let font_conditions = theme.fallback_fonts.iter().map(|line| &line.condition);
            for predicate in theme
                .conditions()
                .chain(font_conditions)
                .flat_map(|condition| condition.predicates())
            {
                if !usage.predicates.contains(&predicate) {
                    usage.predicates.push(predicate);
                }
            }
            for line in theme.elements.iter().filter_map(|element| element.text()) {
                usage.placeholders.extend(translations.placeholders(line));
            }
            usage.has_moving_line |= theme.elements.iter().any(Element::moves);
            usage.shows_hold |= theme.playlist.uses_hold_progress;
            let has_rising_line = theme.elements.iter().any(|element| {
                element.shows_progress() && element.progress_source == ProgressSource::Level
            });
            let rise = theme.playlist.ease.rise;
            if has_rising_line && !rise.is_zero() && !usage.rises.contains(&rise) {
                usage.rises.push(rise);
            }
        }
        usage
    }

    fn tests(&self, predicate: Predicate) -> bool {
        self.predicates.contains(&&predicate)
    }

    fn shows(&self, placeholders: &[Placeholder]) -> bool {
        placeholders.iter().any(|placeholder| self.placeholders.contains(placeholder))
    }
}

fn group_languages(languages: BTreeSet<Language>, tested: &[Language]) -> Vec<Vec<Language>> {
    let mut groups: Vec<Vec<Language>> = Vec::new();
    for language in languages {
        let is_alike =
            |other: &Language| tested.iter().all(|tag| other.matches(tag) == language.matches(tag));
        match groups.iter_mut().find(|group| group.first().is_some_and(is_alike)) {
            Some(group) => group.push(language),
            None => groups.push(vec![language]),
        }
    }
    groups
}

/// Adds a copy of every situation for each of `values`, changed by `change`.
fn vary<T: Copy>(
    situations: &mut Vec<Situation>,
    values: &[T],
    change: impl Fn(&mut Situation, T),
) {
    let originals = situations.clone();
    for value in values {
        for mut situation in originals.iter().copied() {
            change(&mut situation, *value);
            situations.push(situation);
        }
    }
}

fn combinations(usage: &Usage, settings: &SimSettings) -> Vec<Situation> {
    let mut all = vec![Situation::default()];
    let mut other_states = BatteryState::ALL[1..].to_vec();
    // `Full` below level 100 is rare, so it goes last.
    other_states.sort_by_key(|state| *state == BatteryState::Full);
    vary(&mut all, &other_states, |situation, state| situation.battery.set_state(state));
    // A driver may go on reporting `Full` after an unplug.
    let mut full_and_unplugged = Situation::default();
    full_and_unplugged.battery.set_state(BatteryState::Unplugged);
    full_and_unplugged.battery.0.status = Status::Full;
    all.push(full_and_unplugged);

    let speeds = [Speed::Normal, Speed::Fast, Speed::Slow];
    if speeds.iter().any(|speed| usage.tests(Predicate::Speed(*speed)))
        || usage.shows(&[Placeholder::Watts])
    {
        vary(&mut all, &speeds, |situation, speed| {
            situation.battery.set_speed(Some(speed), &settings.supplies);
            situation.battery.0.minutes_to_full = None;
        });
    }
    if usage.shows(&[Placeholder::ToFull, Placeholder::ToFullHours, Placeholder::ToFullMinutes]) {
        vary(&mut all, &[125, 40], |situation, minutes| {
            situation.battery.0.minutes_to_full = Some(minutes)
        });
    }
    if usage.tests(Predicate::AtLimit) || usage.shows(&[Placeholder::Limit]) {
        vary(&mut all, &[EXAMPLE_LIMIT], |situation, limit| {
            situation.battery.0.limit = Some(limit)
        });
    }
    if usage.shows(&[Placeholder::Celsius]) {
        vary(&mut all, &[None], |situation, unknown| {
            let reading = &mut situation.battery.0;
            reading.health = match BatteryState::from_reading(reading) {
                BatteryState::Cold => Health::Cold,
                BatteryState::Warm => Health::Hot,
                _ => Health::Other,
            };
            reading.temperature = unknown;
        });
    }
    if usage.shows(&[Placeholder::Volts]) {
        vary(&mut all, &[None], |situation, unknown| situation.battery.0.voltage = unknown);
    }
    if usage.tests(Predicate::CanBoot) {
        vary(&mut all, &[false], |situation, can_boot| situation.can_boot = can_boot);
    }
    if usage.tests(Predicate::Held) || usage.shows_hold {
        let time = (settings.policy.long_press / 2).max(HELD_AFTER);
        vary(&mut all, &[time], |situation, time| situation.moment.held_for = Some(time));
    }
    let mut phases = Vec::from(SpecialPicture::ALL.map(Phase::Special));
    if usage.tests(Predicate::Intro) {
        phases.insert(0, Phase::Intro);
    }
    vary(&mut all, &phases, |situation, phase| situation.moment.phase = phase);
    all.retain(|situation| {
        let reading = situation.battery.0;
        let is_charging = BatteryState::from_reading(&reading) == BatteryState::Charging;
        (is_charging || reading.minutes_to_full.is_none())
            && !(reading.is_unplugged() && reading.power.is_some())
    });
    all
}

fn samples(combinations: &[Situation], usage: &Usage, settings: &SimSettings) -> Vec<Situation> {
    let mut samples = Vec::new();
    let shows_numbers =
        usage.placeholders.iter().any(|placeholder| *placeholder != Placeholder::Level);
    let long_press = settings.policy.long_press;
    let one_ms = Duration::from_millis(1);
    let mut press_times = vec![long_press.saturating_sub(one_ms), HELD_AFTER, HELD_AFTER - one_ms];
    press_times.extend(sample_times(long_press, usage.has_moving_line));
    press_times.retain(|time| usage.shows_hold && *time < long_press);
    let rise_times = Vec::from_iter(
        usage.rises.iter().flat_map(|rise| sample_times(*rise, usage.has_moving_line)),
    );
    for situation in combinations {
        if shows_numbers {
            samples.extend((0..10).map(|digit| with_digit(*situation, digit)));
        }
        let at = |moment| Situation { moment, ..*situation };
        if situation.moment.held_for.is_some() {
            samples.extend(
                press_times
                    .iter()
                    .map(|time| at(Moment { held_for: Some(*time), ..situation.moment })),
            );
        }
        samples.extend(
            rise_times
                .iter()
                .map(|time| at(Moment { rising_for: Some(*time), ..situation.moment })),
        );
    }
    samples
}

/// Returns times from 0 to `length`. A gauge only grows, so a few times are enough for it. But a line that moves
/// may cross the screen quickly, so it is sampled about as often as a device draws it.
fn sample_times(length: Duration, has_moving_line: bool) -> impl Iterator<Item = Duration> {
    let length = length.as_millis() as u64;
    let redraws = length.div_ceil(REDRAW_INTERVAL.as_millis() as u64);
    let count = if has_moving_line {
        redraws.clamp(MIN_MOTION_STEPS, MAX_MOTION_STEPS)
    } else {
        MIN_MOTION_STEPS
    };
    // The middle comes first, because it makes the clearest example.
    (count / 2..=count)
        .chain(0..count / 2)
        .map(move |step| Duration::from_millis(length * step / count))
}

/// Changes each number that a text can show so that it has `digit`. A font may differ in only that glyph.
fn with_digit(mut situation: Situation, digit: u8) -> Situation {
    situation.time = TimeOfDay { hour: 10 + digit, minute: 10 * (digit % 6) + digit };
    let reading = &mut situation.battery.0;
    let is_charging = reading.status == Status::Charging;
    reading.minutes_to_full = reading.minutes_to_full.map(|minutes| {
        let hours = if minutes < 60 { 0 } else { 10 + u32::from(digit) };
        60 * hours + 10 + u32::from(digit)
    });
    reading.power = reading.power.map(|power| Milliwatts(power.0 + 100 * u64::from(digit)));
    reading.voltage = reading.voltage.map(|_| Millivolts(3000 + 10 * u32::from(digit) + 10));
    reading.limit = reading.limit.map(|limit| limit.plus(Level::clamped(digit.into())));
    reading.temperature = reading.temperature.map(|temperature| {
        let tenths = temperature.0.abs() / 100 * 100 + 100 + i32::from(digit);
        let is_negative = temperature.0 < 0 || (is_charging && digit % 2 == 1);
        Temperature(if is_negative { -tenths } else { tenths })
    });
    situation
}

/// Returns `base` at each of `levels` and at an unknown level, as far as a device can get into that situation.
fn at_levels(base: Situation, levels: &[Level]) -> Vec<Situation> {
    let mut situations = Vec::new();
    for level in levels.iter().copied().map(Some).chain([None]) {
        let mut situation = base;
        situation.battery.0.level = level;
        if !is_possible(&situation) {
            continue;
        }
        situations.push(situation);
        // The term `at-limit` can be true at any level.
        if base.battery.0.limit.is_some() && base.battery.0.status == Status::NotCharging {
            situation.battery.0.limit = Some(level.unwrap_or_default().min(HIGHEST_LIMIT));
            situations.push(situation);
            situation.battery.0.limit = Some(HIGHEST_LIMIT);
            situations.push(situation);
        }
    }
    situations
}

fn is_possible(situation: &Situation) -> bool {
    let reading = situation.battery.0;
    let can_be_too_low = reading.level.is_some_and(|level| level < Level::FULL);
    let is_empty = reading.is_unplugged() && reading.level == Some(Level::EMPTY);
    let fits_phase = match situation.moment.phase {
        Phase::Cycle => reading.level.is_some() && !is_empty,
        Phase::Intro => reading.level.is_some() && !reading.is_unplugged(),
        Phase::Special(SpecialPicture::Fail) => reading.level.is_none(),
        Phase::Special(SpecialPicture::Low) => can_be_too_low && !is_empty,
        Phase::Special(SpecialPicture::Hot) => true,
        Phase::Special(SpecialPicture::Shutdown) => reading.is_unplugged(),
    };
    fits_phase && (situation.can_boot || can_be_too_low)
}
