//! Parses the scripts of `simulate`, which list key presses, battery changes and expected events.

use std::{path::Path, time::Duration};

use super::{
    event_expectation::Expectation,
    fake_battery::{self, BatteryChange},
};
use crate::engine::{
    charger::{Event, Key},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    lexer::{self, Token},
    text_file::TextFile,
};

const KEYWORDS: [&str; 12] = [
    "press", "release", "plug", "unplug", "level", "status", "temp", "voltage", "watts", "to-full",
    "limit", "expect",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScriptStep {
    Key(Event),
    Battery(BatteryChange),
}

#[derive(Debug, Default)]
pub struct Script {
    /// Each key event or battery change, with its time since the start of the simulation, sorted by time.
    pub steps: Vec<(Duration, ScriptStep)>,
    pub expectations: Vec<Expectation>,
}

pub fn parse(path: &Path, text: &TextFile) -> Result<Script, Diagnostics> {
    let mut script = Script::default();
    let mut diagnostics = Diagnostics::default();
    for (number, line) in text.lines() {
        let location = Location::line(path, number, line);
        let result = match lexer::tokenize(line, 0) {
            Ok(tokens) => script.add_line(&tokens, &location),
            Err(problem) => Err(problem.at(&location, Severity::Fatal)),
        };
        diagnostics.ok_or_add(result);
        if diagnostics.stop_if_too_many(path) {
            break;
        }
    }
    script.steps.sort_by_key(|(time, _)| *time);
    if diagnostics.is_fatal() { Err(diagnostics) } else { Ok(script) }
}

impl Script {
    fn add_line(&mut self, tokens: &[Token], location: &Location) -> Result<(), Diagnostic> {
        let Some((time_token, rest)) = tokens.split_first() else { return Ok(()) };
        let syntax_error = |message: String| {
            let help = "write `MS EVENT`, such as `1500 press power`, or `MS..MS expect EVENT`";
            Problem::new(message, help).at(&location.column(time_token.column), Severity::Fatal)
        };
        let quoted_time = excerpt(time_token.text);
        let parse_time = |text: &str| match text.parse::<u32>() {
            Ok(ms) => Ok(Duration::from_millis(ms.into())),
            Err(_) => {
                Err(syntax_error(format!("`{quoted_time}` is not a time of 0 to {} ms", u32::MAX)))
            }
        };
        let time_text = time_token.normalized();
        let span = time_text.split_once("..");
        let (from, to) = span.unwrap_or((&time_text, &time_text));
        let (from, to) = (parse_time(from)?, parse_time(to)?);
        let Some((keyword, arguments)) = rest.split_first() else {
            return Err(syntax_error("the event is missing".into()));
        };
        if from > to {
            return Err(syntax_error(format!(
                "the time span `{quoted_time}` ends before it starts"
            )));
        }
        if keyword.normalized() == "expect" {
            let location = location.column(keyword.column);
            self.expectations.push(Expectation::parse(from..=to, arguments, &location)?);
            return Ok(());
        }
        let step = parse_step(keyword, arguments, location)?;
        if span.is_some() {
            return Err(syntax_error("only `expect` takes a span of time".into()));
        }
        self.steps.push((from, step));
        Ok(())
    }
}

fn parse_step(
    keyword: &Token,
    arguments: &[Token],
    location: &Location,
) -> Result<ScriptStep, Diagnostic> {
    let error_at = |token: &Token, message: String, help: &str| {
        Problem::new(message, help).at(&location.column(token.column), Severity::Fatal)
    };
    let value = arguments.iter().map(Token::normalized).collect::<Vec<_>>().join(" ");
    let key = match value.as_str() {
        "power" => Ok(Key::Power),
        "back" => Ok(Key::Back),
        _ => Err("`power` or `back`"),
    };
    let step = match keyword.normalized().as_str() {
        "press" => key.map(|key| ScriptStep::Key(Event::Press(key))),
        "release" => key.map(|key| ScriptStep::Key(Event::Release(key))),
        "plug" | "unplug" if !arguments.is_empty() => Err("no value after this event"),
        "plug" => Ok(ScriptStep::Battery(BatteryChange::Plugged(true))),
        "unplug" => Ok(ScriptStep::Battery(BatteryChange::Plugged(false))),
        "level" => fake_battery::parse_level(&value).map(ScriptStep::Battery),
        "status" => fake_battery::parse_status(&value).map(ScriptStep::Battery),
        "temp" => fake_battery::parse_temperature(&value).map(ScriptStep::Battery),
        "voltage" => fake_battery::parse_voltage(&value).map(ScriptStep::Battery),
        "watts" => fake_battery::parse_power(&value).map(ScriptStep::Battery),
        "to-full" => fake_battery::parse_minutes_to_full(&value).map(ScriptStep::Battery),
        "limit" => fake_battery::parse_limit(&value).map(ScriptStep::Battery),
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
                    BatteryChange::Temperature(Temperature(-10 * i32::from(number) - 5));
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
            assert_eq!(parse_bytes(text.as_bytes()).unwrap().steps, expected, "seed {seed}");
        }
    }

    #[test]
    fn corrupted_script_gives_sorted_steps_or_an_error_without_control_characters() {
        let text =
            "10 press power\n5 temp 68.5\n7 status full\n9 voltage 3400\n1..8 expect no led full\n";
        for seed in 0..3000 {
            match parse_bytes(&randomly_damaged(text, &mut Rng::with_seed(seed))) {
                Ok(script) => {
                    assert!(script.steps.is_sorted_by_key(|(time, _)| *time), "seed {seed}")
                }
                Err(diagnostics) => assert!(
                    !diagnostics.to_string().contains(|c: char| c.is_control() && c != '\n'),
                    "seed {seed}"
                ),
            }
        }
    }
}
