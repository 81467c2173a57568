//! Parses the scripts of `simulate`, which list settings, key presses, battery changes and expectations.

use std::{path::Path, time::Duration};

use super::{
    event_expectation::EventExpectation,
    fake_battery::{self, BatteryChange},
    script_time::{self, Span},
    state_expectation::StateExpectation,
};
use crate::engine::{
    charger::{Event, Key},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    lexer::{self, Token},
    text_file::TextFile,
};

const KEYWORDS: [&str; 15] = [
    "press", "release", "tap", "hold", "plug", "unplug", "level", "status", "health", "temp",
    "voltage", "watts", "to-full", "limit", "expect",
];
/// How long the key of a `tap` line is down.
const TAP_TIME: Duration = Duration::from_millis(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptStep {
    Key(Event),
    Battery(BatteryChange),
}

#[derive(Clone, Debug)]
pub struct TimedStep {
    /// The time since the start of the simulation.
    pub time: Duration,
    pub step: ScriptStep,
    /// `None` for the release that ends a `tap` or a `hold`, which has no line of its own.
    pub location: Option<Location>,
}

#[derive(Debug, Default)]
pub struct Script {
    /// The `KEY=VALUE` of each `set` line. The caller applies them.
    pub settings: Vec<(String, Location)>,
    /// Sorted by time.
    pub steps: Vec<TimedStep>,
    pub event_expectations: Vec<EventExpectation>,
    pub state_expectations: Vec<StateExpectation>,
    /// The latest time that any line names.
    pub end: Duration,
}

pub fn parse(path: &Path, text: &TextFile) -> Result<Script, Diagnostics> {
    let mut parser = Parser::default();
    let mut diagnostics = Diagnostics::default();
    for (number, line) in text.lines() {
        diagnostics.ok_or_add(parser.add_line(line, &Location::line(path, number, line)));
        if diagnostics.stop_if_too_many(path) {
            break;
        }
    }
    parser.script.steps.sort_by_key(|step| step.time);
    for key in [Key::Power, Key::Back] {
        diagnostics.ok_or_add(check_holds(&parser.script.steps, key));
    }
    if diagnostics.is_fatal() { Err(diagnostics) } else { Ok(parser.script) }
}

/// Fails if another line presses or releases `key` during a `tap` or a `hold`, which would change its length.
fn check_holds(steps: &[TimedStep], key: Key) -> Result<(), Diagnostic> {
    let mut presses = 0;
    let mut last_line = None;
    for TimedStep { step, location, .. } in steps {
        match (*step, location) {
            (ScriptStep::Key(Event::Press(pressed)), _) if pressed == key => presses += 1,
            (ScriptStep::Key(Event::Release(released)), None)
                if released == key && presses != 1 =>
            {
                let Some(line) = last_line else { continue };
                let problem = Problem::new(
                    "this line overlaps with another press of the same key",
                    "give it a later time. `+MS` counts from the start of a `hold`, and a `tap` lasts 100 ms",
                );
                return Err(problem.at(line, Severity::Fatal));
            }
            (ScriptStep::Key(Event::Release(released)), _) if released == key => presses = 0,
            _ => continue,
        }
        last_line = location.as_ref().or(last_line);
    }
    Ok(())
}

impl Script {
    pub fn has_expectations(&self) -> bool {
        !self.event_expectations.is_empty() || !self.state_expectations.is_empty()
    }

    fn add_step(&mut self, time: Duration, step: ScriptStep, location: Option<Location>) {
        self.steps.push(TimedStep { time, step, location });
        self.end = self.end.max(time);
    }
}

#[derive(Default)]
struct Parser {
    script: Script,
    /// The time at which the previous line starts. `+MS` counts from it.
    previous_time: Duration,
}

impl Parser {
    fn add_line(&mut self, line: &str, location: &Location) -> Result<(), Diagnostic> {
        let tokens =
            lexer::tokenize(line, 0).map_err(|problem| problem.at(location, Severity::Fatal))?;
        let Some((first, rest)) = tokens.split_first() else { return Ok(()) };
        if first.normalized() == "set" {
            let column = rest.first().unwrap_or(first).column;
            let words = Vec::from_iter(rest.iter().map(|token| token.text));
            self.script.settings.push((words.join(" "), location.column(column)));
            return Ok(());
        }
        let line_start = location.column(first.column);
        let syntax_error = |message: String| {
            let help = "write `MS EVENT`, such as `1500 press power`, or `MS..MS expect EVENT`. \
                        A time may also be `1.5s`, or `+500` after the line before";
            Problem::new(message, help).at(&line_start, Severity::Fatal)
        };
        let time_text = first.normalized();
        let span = Span::parse(&time_text, self.previous_time).map_err(syntax_error)?;
        self.previous_time = span.start;
        self.script.end = self.script.end.max(span.end);
        let Some((keyword, arguments)) = rest.split_first() else {
            return Err(syntax_error("the event is missing".into()));
        };
        if keyword.normalized() == "expect" {
            return self.add_expectation(span, arguments, &location.column(keyword.column));
        }
        let (step, release) = parse_step(keyword, arguments, location)?;
        if time_text.contains("..") {
            return Err(syntax_error("only `expect` takes a span of time".into()));
        }
        self.script.add_step(span.start, step, Some(line_start));
        if let Some((key, after)) = release {
            self.script.add_step(span.start + after, ScriptStep::Key(Event::Release(key)), None);
        }
        Ok(())
    }

    /// `tokens` follow the word `expect`, at which `location` points.
    fn add_expectation(
        &mut self,
        span: Span,
        tokens: &[Token],
        location: &Location,
    ) -> Result<(), Diagnostic> {
        let is_negated = tokens.first().is_some_and(|token| token.normalized() == "no");
        let tokens = if is_negated { &tokens[1..] } else { tokens };
        let Some((kind, values)) = tokens.split_first() else {
            let problem =
                Problem::new("`expect` needs an event", "write `expect screen off`, for example");
            return Err(problem.at(location, Severity::Fatal));
        };
        match StateExpectation::parse(span, is_negated, kind, values, location)? {
            Some(expectation) => self.script.state_expectations.push(expectation),
            None => {
                let expectation = EventExpectation::parse(span, is_negated, kind, values, location);
                self.script.event_expectations.push(expectation?);
            }
        }
        Ok(())
    }
}

/// For `tap` and `hold`, this also returns the key to release, and how much later.
fn parse_step(
    keyword: &Token,
    arguments: &[Token],
    location: &Location,
) -> Result<(ScriptStep, Option<(Key, Duration)>), Diagnostic> {
    let error_at = |token: &Token, message: String, help: &str| {
        Problem::new(message, help).at(&location.column(token.column), Severity::Fatal)
    };
    let value = arguments.iter().map(Token::normalized).collect::<Vec<_>>().join(" ");
    let press_for = |(key, time)| (ScriptStep::Key(Event::Press(key)), Some((key, time)));
    let key_event = |event| (ScriptStep::Key(event), None);
    let battery = |change| (ScriptStep::Battery(change), None);
    let step = match keyword.normalized().as_str() {
        "press" => parse_key(&value).map(Event::Press).map(key_event),
        "release" => parse_key(&value).map(Event::Release).map(key_event),
        "tap" => parse_key(&value).map(|key| press_for((key, TAP_TIME))),
        "hold" => {
            parse_hold(&value).map(press_for).ok_or("a key and a time, such as `hold power 2s`")
        }
        "plug" | "unplug" if !arguments.is_empty() => Err("no value after this event"),
        "plug" => Ok(battery(BatteryChange::Plugged(true))),
        "unplug" => Ok(battery(BatteryChange::Plugged(false))),
        "level" => fake_battery::parse_level(&value).map(battery),
        "status" => fake_battery::parse_status(&value).map(battery),
        "health" => fake_battery::parse_health(&value).map(battery),
        "temp" => fake_battery::parse_temperature(&value).map(battery),
        "voltage" => fake_battery::parse_voltage(&value).map(battery),
        "watts" => fake_battery::parse_power(&value).map(battery),
        "to-full" => fake_battery::parse_minutes_to_full(&value).map(battery),
        "limit" => fake_battery::parse_limit(&value).map(battery),
        "set" => {
            let help = "remove the time: a setting holds for the whole script";
            return Err(error_at(keyword, "`set` takes no time".into(), help));
        }
        unknown => {
            let message = format!("unknown event `{}`", excerpt(keyword.text));
            return Err(error_at(keyword, message, &suggest(unknown, &KEYWORDS)));
        }
    };
    step.map_err(|valid_values| {
        let message = if value.is_empty() {
            format!("`{}` needs a value", keyword.text)
        } else {
            format!("`{}` is not a valid value for `{}`", excerpt(&value), keyword.text)
        };
        error_at(arguments.first().unwrap_or(keyword), message, &format!("use {valid_values}"))
    })
}

fn parse_key(name: &str) -> Result<Key, &'static str> {
    match name {
        "power" => Ok(Key::Power),
        "back" => Ok(Key::Back),
        _ => Err("`power` or `back`"),
    }
}

fn parse_hold(value: &str) -> Option<(Key, Duration)> {
    let (key, time) = value.split_once(' ')?;
    Some((parse_key(key).ok()?, script_time::parse_duration(time)?))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::{
        charger::{Level, Temperature},
        theme::tests::randomly_damaged,
    };

    fn parse_bytes(bytes: &[u8]) -> Result<Script, Diagnostics> {
        let path = Path::new("s");
        let text = TextFile::read(bytes).map_err(|problem| problem.in_file(path))?;
        parse(path, &text)
    }

    #[test]
    fn random_scripts_are_parsed_and_sorted_by_time() {
        for seed in 0..300 {
            let rng = &mut Rng::with_seed(seed);
            let mut text = String::new();
            let mut expected = Vec::new();
            for _ in 0..rng.usize(..12) {
                let ms = rng.u64(..6);
                let number = rng.u8(..=100);
                let level = BatteryChange::Level(Some(Level::clamped(number.into())));
                let temperature =
                    BatteryChange::Temperature(Some(Temperature(-10 * i32::from(number) - 5)));
                let lines = [
                    ("release back".to_owned(), ScriptStep::Key(Event::Release(Key::Back))),
                    ("unplug".to_owned(), ScriptStep::Battery(BatteryChange::Plugged(false))),
                    (format!("level {number}"), ScriptStep::Battery(level)),
                    (format!("temp -{number}.5"), ScriptStep::Battery(temperature)),
                ];
                let (line, step) = rng.choice(lines).unwrap();
                let ending = rng.choice(["\n", "\r", " # note\r\n"]).unwrap();
                text += &format!("{ms}\t{line}{ending}");
                let time = Duration::from_millis(ms);
                let index = expected.partition_point(|(earlier, _)| *earlier <= time);
                expected.insert(index, (time, step));
            }
            let steps = parse_bytes(text.as_bytes()).unwrap().steps;
            let steps = Vec::from_iter(steps.iter().map(|step| (step.time, step.step)));
            assert_eq!(steps, expected, "seed {seed}");
        }
    }

    #[test]
    fn corrupted_script_gives_sorted_steps_or_an_error_without_control_characters() {
        let text = "10 press power\n5 temp 68.5\n7 status full\n9 voltage 3400\n1..8 expect no led full\n\
             set a=b\n+1.5s hold back 2s\n+0 expect text \"a b\"\n9 expect is cold\n9 expect cycles 2";
        for seed in 0..3000 {
            match parse_bytes(&randomly_damaged(text, &mut Rng::with_seed(seed))) {
                Ok(script) => {
                    assert!(script.steps.is_sorted_by_key(|step| step.time), "seed {seed}")
                }
                Err(diagnostics) => assert!(
                    !diagnostics.to_string().contains(|c: char| c.is_control() && c != '\n'),
                    "seed {seed}"
                ),
            }
        }
    }
}
