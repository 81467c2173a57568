//! Scripts of keys and battery changes, for `simulate`.

use std::{path::Path, time::Duration};

use super::{
    expectation::Expectation,
    fake_battery::{self, BatteryChange},
};
use crate::engine::{
    charger::{Event, Key},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    lexer::{self, Token},
    text_file::TextFile,
};

const VERBS: [&str; 12] = [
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
    /// With their times, in order.
    pub steps: Vec<(Duration, ScriptStep)>,
    pub expectations: Vec<Expectation>,
}

pub fn parse(file: &Path, text: &TextFile) -> Result<Script, Diagnostics> {
    let (mut script, mut report) = (Script::default(), Diagnostics::default());
    for (number, line) in text.lines() {
        let place = Location::line(file, number, line);
        let words = lexer::tokenize(line, 0).map_err(|fault| fault.at(&place, Severity::Fatal));
        report.ok_or_add(words.and_then(|words| script.add_line(&words, &place)));
        if report.stop_if_too_many(file) {
            break;
        }
    }
    script.steps.sort_by_key(|(at, _)| *at);
    if report.is_fatal() { Err(report) } else { Ok(script) }
}

impl Script {
    fn add_line(&mut self, words: &[Token], place: &Location) -> Result<(), Diagnostic> {
        let Some((time, rest)) = words.split_first() else { return Ok(()) };
        let bad = |message: String| {
            let form = "write `MS EVENT`, such as `1500 press power`, or `MS..MS expect EVENT`";
            Problem::new(message, form).at(&place.column(time.column), Severity::Fatal)
        };
        let moment = |text: &str| {
            let message =
                || format!("`{}` is not a time of 0 to {} ms", excerpt(time.text), u32::MAX);
            text.parse::<u32>()
                .map(|ms| Duration::from_millis(ms.into()))
                .map_err(|_| bad(message()))
        };
        let written = time.normalized();
        let span = written.split_once("..");
        let (from, to) = span.unwrap_or((&written, &written));
        let (from, to) = (moment(from)?, moment(to)?);
        let Some((verb, rest)) = rest.split_first() else {
            return Err(bad("the event is missing".into()));
        };
        if from > to {
            return Err(bad(format!("`{}` ends before it starts", excerpt(time.text))));
        } else if verb.normalized() == "expect" {
            self.expectations.push(Expectation::parse(
                from..=to,
                rest,
                &place.column(verb.column),
            )?);
            return Ok(());
        }
        let step = parse_step(verb, rest, place)?;
        if span.is_some() {
            return Err(bad("only `expect` takes a span of time".into()));
        }
        self.steps.push((from, step));
        Ok(())
    }
}

fn parse_step(verb: &Token, rest: &[Token], place: &Location) -> Result<ScriptStep, Diagnostic> {
    let bad = |word: &Token, message: String, help: &str| {
        Problem::new(message, help).at(&place.column(word.column), Severity::Fatal)
    };
    let argument = rest.iter().map(Token::normalized).collect::<Vec<_>>().join(" ");
    let key = match argument.as_str() {
        "power" => Ok(Key::Power),
        "back" => Ok(Key::Back),
        _ => Err("`power` or `back`"),
    };
    let step = match verb.normalized().as_str() {
        "press" => key.map(|key| ScriptStep::Key(Event::Press(key))),
        "release" => key.map(|key| ScriptStep::Key(Event::Release(key))),
        "plug" | "unplug" if !rest.is_empty() => Err("nothing more"),
        "plug" => Ok(ScriptStep::Battery(BatteryChange::Cable(true))),
        "unplug" => Ok(ScriptStep::Battery(BatteryChange::Cable(false))),
        "level" => fake_battery::parse_level(&argument).map(ScriptStep::Battery),
        "status" => fake_battery::parse_status(&argument).map(ScriptStep::Battery),
        "temp" => fake_battery::parse_temperature(&argument).map(ScriptStep::Battery),
        "voltage" => fake_battery::parse_voltage(&argument).map(ScriptStep::Battery),
        "watts" => fake_battery::parse_power(&argument).map(ScriptStep::Battery),
        "to-full" => fake_battery::parse_minutes_to_full(&argument).map(ScriptStep::Battery),
        "limit" => fake_battery::parse_limit(&argument).map(ScriptStep::Battery),
        other => {
            return Err(bad(
                verb,
                format!("unknown event `{}`", excerpt(verb.text)),
                &suggest(other, &VERBS),
            ));
        }
    };
    let misfit = |wanted| {
        let message = match argument.as_str() {
            "" => format!("`{}` lacks its value", verb.text),
            given => format!("`{}` cannot take `{}`", verb.text, excerpt(given)),
        };
        bad(rest.first().unwrap_or(verb), message, &format!("it takes {wanted}"))
    };
    step.map_err(misfit)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::engine::{
        charger::{Level, Temperature},
        theme::tests::damaged,
    };

    fn read(bytes: &[u8]) -> Result<Script, Diagnostics> {
        parse(
            Path::new("s"),
            &TextFile::read(bytes).map_err(|fault| fault.in_file(Path::new("s")))?,
        )
    }

    #[test]
    fn what_is_written_is_read_in_the_order_of_time() {
        for seed in 0..300 {
            let random = &mut Rng::with_seed(seed);
            let (mut text, mut expected) = (String::new(), Vec::new());
            for _ in 0..random.usize(..12) {
                let (at, number) = (random.u64(..6), random.u8(..=100));
                let lines = [
                    ("release back".to_owned(), ScriptStep::Key(Event::Release(Key::Back))),
                    ("unplug".to_owned(), ScriptStep::Battery(BatteryChange::Cable(false))),
                    (
                        format!("level {number}"),
                        ScriptStep::Battery(BatteryChange::Level(Some(Level::clamped(
                            number.into(),
                        )))),
                    ),
                    (
                        format!("temp -{number}.5"),
                        ScriptStep::Battery(BatteryChange::Temperature(Temperature(
                            -10 * i32::from(number) - 5,
                        ))),
                    ),
                ];
                let (line, step) = random.choice(lines).unwrap();
                text +=
                    &format!("{at}\t{line}{}", random.choice(["\n", "\r", " # note\r\n"]).unwrap());
                let at = Duration::from_millis(at);
                expected
                    .insert(expected.partition_point(|(earlier, _)| *earlier <= at), (at, step));
            }
            assert_eq!(read(text.as_bytes()).unwrap().steps, expected, "seed {seed}");
        }
    }

    #[test]
    fn a_damaged_script_is_in_order_or_has_an_error_that_is_safe_to_print() {
        for seed in 0..3000 {
            match read(&damaged(
                "10 press power\n5 temp 68.5\n7 status full\n9 voltage 3400\n1..8 expect no led full\n",
                &mut Rng::with_seed(seed),
            )) {
                Ok(script) => assert!(script.steps.is_sorted_by_key(|(at, _)| *at), "seed {seed}"),
                Err(report) => assert!(
                    !report.to_string().contains(|c: char| c.is_control() && c != '\n'),
                    "seed {seed}"
                ),
            }
        }
    }
}
