//! A line's words, and the values that stand in them.

use std::fmt::{self, Write};

use crate::engine::{
    charger::ThemeVars,
    diagnostic::{Problem, excerpt, suggest},
};

const MAX_CHARACTERS: usize = 200;
const DIGITS: &str = "0123456789";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Level,
    Time,
    ToFull,
    Watts,
    Volts,
    Celsius,
    Limit,
}

impl Placeholder {
    const NAMED: [(&str, Self); 7] = [
        ("{level}", Self::Level),
        ("{time}", Self::Time),
        ("{to_full}", Self::ToFull),
        ("{watts}", Self::Watts),
        ("{volts}", Self::Volts),
        ("{celsius}", Self::Celsius),
        ("{limit}", Self::Limit),
    ];

    /// What it may hold besides digits.
    fn signs(self) -> &'static str {
        match self {
            Self::Level | Self::Limit => "",
            Self::Time | Self::ToFull => ":",
            Self::Watts | Self::Volts => ".",
            Self::Celsius => "-.",
        }
    }

    /// `None` if it is unknown.
    fn write(self, facts: &ThemeVars, time: Time, out: &mut String) -> Option<fmt::Result> {
        Some(match self {
            Self::Level => write!(out, "{}", facts.percent),
            Self::Time => write!(out, "{time}"),
            Self::ToFull => {
                let minutes = facts.minutes_to_full?;
                write!(out, "{}:{:02}", minutes / 60, minutes % 60)
            }
            Self::Watts => decimal(facts.power?.0.saturating_add(50) / 100, 1, out),
            Self::Volts => decimal((u64::from(facts.voltage?.0) + 5) / 10, 2, out),
            Self::Celsius => {
                let tenths = facts.temperature?.0;
                out.extend((tenths < 0).then_some('-'));
                decimal(tenths.unsigned_abs().into(), 1, out)
            }
            Self::Limit => write!(out, "{}", facts.limit?),
        })
    }
}

/// Writes a number whose last `places` digits follow the point, without the zeros at its end.
fn decimal(number: u64, places: u32, out: &mut String) -> fmt::Result {
    let unit = 10_u64.pow(places);
    write!(out, "{}.{:02$}", number / unit, number % unit, places as usize)?;
    out.truncate(out.trim_end_matches('0').trim_end_matches('.').len());
    Ok(())
}

/// The time of day. It is asked only by words that show it.
pub type Time<'a> = &'a dyn fmt::Display;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Template(Vec<Piece>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    Character(char),
    Placeholder(Placeholder),
}

impl Template {
    pub fn clock() -> Self {
        Self(vec![Piece::Placeholder(Placeholder::Time)])
    }

    pub fn percentage() -> Self {
        Self(vec![Piece::Placeholder(Placeholder::Level), Piece::Character('%')])
    }

    pub fn parse(words: &str) -> Result<Self, Problem> {
        let (mut pieces, mut rest) = (Vec::new(), words);
        while let Some(first) = rest.chars().next() {
            let (piece, length) = match first {
                _ if rest.starts_with("{{") || rest.starts_with("}}") => {
                    (Piece::Character(first), 2)
                }
                '{' => placeholder(rest)?,
                _ => (Piece::Character(first), first.len_utf8()),
            };
            pieces.push(piece);
            rest = &rest[length..];
        }
        if !(1..=MAX_CHARACTERS).contains(&pieces.len()) {
            let message = format!("WORDS must have 1 to {MAX_CHARACTERS} characters");
            return Err(Problem::new(message, "write a `text:` for each line of words"));
        }
        Ok(Self(pieces))
    }

    pub fn placeholders(&self) -> impl Iterator<Item = Placeholder> {
        self.0.iter().filter_map(|piece| {
            if let Piece::Placeholder(value) = piece { Some(*value) } else { None }
        })
    }

    /// Each character that it may ever show, once.
    pub fn characters(&self) -> Vec<char> {
        let mut characters = Vec::new();
        let mut add = |character| {
            if !characters.contains(&character) {
                characters.push(character);
            }
        };
        for piece in &self.0 {
            match piece {
                Piece::Character(character) => add(*character),
                Piece::Placeholder(value) => {
                    DIGITS.chars().chain(value.signs().chars()).for_each(&mut add)
                }
            }
        }
        characters
    }

    /// Puts the line into `out`. There is none if a value is unknown.
    pub fn expand<'a>(
        &self,
        facts: &ThemeVars,
        time: Time,
        out: &'a mut String,
    ) -> Option<&'a str> {
        out.clear();
        for piece in &self.0 {
            match piece {
                Piece::Character(character) => out.push(*character),
                Piece::Placeholder(value) => value.write(facts, time, out)?.ok()?,
            }
        }
        Some(out)
    }
}

/// The value that `text` starts with, and the length of its name.
fn placeholder(text: &str) -> Result<(Piece, usize), Problem> {
    let Some(end) = text.find('}') else {
        return Err(Problem::new(
            "a `{` is never closed",
            "add the `}`, or write `{{` for a brace",
        ));
    };
    let written = &text[..=end];
    match Placeholder::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(written)) {
        Some((_, value)) => Ok((Piece::Placeholder(*value), written.len())),
        None => Err(Problem::new(
            format!("unknown placeholder `{}`", excerpt(written)),
            suggest(written, &Placeholder::NAMED.map(|(name, _)| name)),
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::charger::{Level, Millivolts, Milliwatts, Temperature};

    fn line(words: &str, facts: &ThemeVars) -> Option<String> {
        let wording = Template::parse(words).unwrap();
        let line = wording.expand(facts, &"09:41", &mut String::new())?.to_owned();
        assert!(line.chars().all(|it| wording.characters().contains(&it)), "{line}");
        Some(line)
    }

    #[test]
    fn each_value_has_its_form() {
        let all = "{level}% {time} {to_full} {watts} {volts} {celsius}° {limit} {{x}}";
        let facts = |minutes, power, voltage, temperature| ThemeVars {
            minutes_to_full: Some(minutes),
            power: Some(Milliwatts(power)),
            voltage: Some(Millivolts(voltage)),
            temperature: Some(Temperature(temperature)),
            limit: Some(Level::clamped(80)),
            ..ThemeVars::charging(Level::clamped(7))
        };
        for (facts, expected) in [
            (facts(80, 7500, 3854, 315), "7% 09:41 1:20 7.5 3.85 31.5° 80 {x}"),
            (facts(5, 19_990, 3800, -5), "7% 09:41 0:05 20 3.8 -0.5° 80 {x}"),
            (facts(720, 100_000, 4049, 0), "7% 09:41 12:00 100 4.05 0° 80 {x}"),
        ] {
            assert_eq!(line(all, &facts).as_deref(), Some(expected));
        }
    }

    #[test]
    fn a_line_with_an_unknown_value_is_left_out() {
        for name in ["to_full", "watts", "volts", "celsius", "limit"] {
            assert_eq!(
                line(&format!("{{level}} {{{name}}}"), &ThemeVars::charging(Level::EMPTY)),
                None
            );
        }
    }
}
