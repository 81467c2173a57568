//! Scripts of keys and battery changes, for `simulate`.

use std::{path::Path, time::Duration};

use super::pretend::{self, Change};
use crate::{
    charger::{Event, Key},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt, suggest},
    text::{self, Text, Word},
};

const VERBS: [&str; 11] = [
    "press", "release", "plug", "unplug", "level", "status", "temp", "voltage", "watts", "to-full",
    "limit",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Key(Event),
    Battery(Change),
}

/// Steps with their times, in order.
pub type Script = Vec<(Duration, Step)>;

pub fn parse(file: &Path, text: &Text) -> Result<Script, Report> {
    let (mut script, mut report) = (Script::new(), Report::default());
    for (number, line) in text.lines() {
        let place = Place::line(file, number, line);
        let words = text::words(line, 0).map_err(|fault| fault.at(&place, Severity::Fatal));
        script.extend(report.keep(words.and_then(|words| parse_line(&words, &place))).flatten());
        if report.gives_up(file) {
            break;
        }
    }
    script.sort_by_key(|(at, _)| *at);
    if report.is_fatal() { Err(report) } else { Ok(script) }
}

fn parse_line(words: &[Word], place: &Place) -> Result<Option<(Duration, Step)>, Diagnostic> {
    let Some((time, rest)) = words.split_first() else { return Ok(None) };
    let bad = |word: &Word, message: String, help: &str| {
        Fault::new(message, help).at(&place.column(word.column), Severity::Fatal)
    };
    let form = "write `MS EVENT`, such as `1500 press power`";
    let Ok(at) = time.folded().parse::<u32>() else {
        return Err(bad(
            time,
            format!("`{}` is not a time of 0 to {} ms", excerpt(time.text), u32::MAX),
            form,
        ));
    };
    let Some((verb, rest)) = rest.split_first() else {
        return Err(bad(time, "the event is missing".into(), form));
    };

    let argument = rest.iter().map(Word::folded).collect::<Vec<_>>().join(" ");
    let key = match argument.as_str() {
        "power" => Ok(Key::Power),
        "back" => Ok(Key::Back),
        _ => Err("`power` or `back`"),
    };
    let step = match verb.folded().as_str() {
        "press" => key.map(|key| Step::Key(Event::Press(key))),
        "release" => key.map(|key| Step::Key(Event::Release(key))),
        "plug" | "unplug" if !rest.is_empty() => Err("nothing more"),
        "plug" => Ok(Step::Battery(Change::Cable(true))),
        "unplug" => Ok(Step::Battery(Change::Cable(false))),
        "level" => pretend::level(&argument).map(Step::Battery),
        "status" => pretend::status(&argument).map(Step::Battery),
        "temp" => pretend::temperature(&argument).map(Step::Battery),
        "voltage" => pretend::voltage(&argument).map(Step::Battery),
        "watts" => pretend::power(&argument).map(Step::Battery),
        "to-full" => pretend::minutes_to_full(&argument).map(Step::Battery),
        "limit" => pretend::limit(&argument).map(Step::Battery),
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
    Ok(Some((Duration::from_millis(at.into()), step.map_err(misfit)?)))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::{
        charger::{Level, Temperature},
        theme::tests::damaged,
    };

    fn read(bytes: &[u8]) -> Result<Script, Report> {
        parse(Path::new("s"), &Text::read(bytes).map_err(|fault| fault.in_file(Path::new("s")))?)
    }

    #[test]
    fn what_is_written_is_read_in_the_order_of_time() {
        for seed in 0..300 {
            let random = &mut Rng::with_seed(seed);
            let (mut text, mut expected) = (String::new(), Script::new());
            for _ in 0..random.usize(..12) {
                let (at, number) = (random.u64(..6), random.u8(..=100));
                let lines = [
                    ("release back".to_owned(), Step::Key(Event::Release(Key::Back))),
                    ("unplug".to_owned(), Step::Battery(Change::Cable(false))),
                    (
                        format!("level {number}"),
                        Step::Battery(Change::Level(Some(Level::clamped(number.into())))),
                    ),
                    (
                        format!("temp -{number}.5"),
                        Step::Battery(Change::Temperature(Temperature(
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
            assert_eq!(read(text.as_bytes()).unwrap(), expected, "seed {seed}");
        }
    }

    #[test]
    fn a_damaged_script_is_in_order_or_has_an_error_that_is_safe_to_print() {
        for seed in 0..3000 {
            match read(&damaged(
                "10 press power\n5 temp 68.5\n7 status full\n9 voltage 3400\n",
                &mut Rng::with_seed(seed),
            )) {
                Ok(script) => assert!(script.is_sorted_by_key(|(at, _)| *at), "seed {seed}"),
                Err(report) => assert!(
                    !report.to_string().contains(|c: char| c.is_control() && c != '\n'),
                    "seed {seed}"
                ),
            }
        }
    }
}
