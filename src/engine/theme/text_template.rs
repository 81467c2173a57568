//! Text templates such as `{level}% charged`, whose placeholders are replaced with the current values.

use std::fmt::{self, Write};

use crate::engine::{
    charger::ThemeVars,
    diagnostic::{Problem, excerpt, suggest},
    text::characters::is_invisible,
};

const MAX_CHARACTERS: usize = 200;
const DIGITS: &str = "0123456789";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placeholder {
    Level,
    Time,
    ToFull,
    ToFullHours,
    ToFullMinutes,
    Watts,
    Volts,
    Celsius,
    Limit,
}

impl Placeholder {
    const BY_NAME: [(&str, Self); 9] = [
        ("{level}", Self::Level),
        ("{time}", Self::Time),
        ("{to_full}", Self::ToFull),
        ("{to_full_hours}", Self::ToFullHours),
        ("{to_full_minutes}", Self::ToFullMinutes),
        ("{watts}", Self::Watts),
        ("{volts}", Self::Volts),
        ("{celsius}", Self::Celsius),
        ("{limit}", Self::Limit),
    ];

    /// Returns the characters other than digits that the placeholder's value can contain.
    fn punctuation(self) -> &'static str {
        match self {
            Self::Level | Self::Limit | Self::ToFullHours | Self::ToFullMinutes => "",
            Self::Time | Self::ToFull => ":",
            Self::Watts | Self::Volts => ".",
            Self::Celsius => "-.",
        }
    }

    fn has_value(self, vars: &ThemeVars) -> bool {
        match self {
            Self::Level => !vars.is_level_unknown,
            Self::Time => true,
            Self::ToFull | Self::ToFullMinutes => vars.minutes_to_full.is_some(),
            // Below one hour it has no value, so that a shorter text can be shown instead of "0 h 40 min".
            Self::ToFullHours => vars.minutes_to_full >= Some(60),
            Self::Watts => vars.power.is_some(),
            Self::Volts => vars.voltage.is_some(),
            Self::Celsius => vars.temperature.is_some(),
            Self::Limit => vars.limit.is_some(),
        }
    }

    /// Appends the placeholder's value to `out`. Returns `None` if the value is unknown.
    fn write(self, vars: &ThemeVars, time: TimeOfDay, out: &mut String) -> Option<fmt::Result> {
        Some(match self {
            Self::Level => write!(out, "{}", vars.percent),
            Self::Time => write!(out, "{time}"),
            Self::ToFull => {
                let minutes = vars.minutes_to_full?;
                write!(out, "{}:{:02}", minutes / 60, minutes % 60)
            }
            Self::ToFullHours => write!(out, "{}", vars.minutes_to_full? / 60),
            Self::ToFullMinutes => write!(out, "{}", vars.minutes_to_full? % 60),
            Self::Watts => write_decimal(vars.power?.0.saturating_add(50) / 100, 1, out),
            Self::Volts => write_decimal((u64::from(vars.voltage?.0) + 5) / 10, 2, out),
            Self::Celsius => {
                let tenths = vars.temperature?.0;
                if tenths < 0 {
                    out.push('-');
                }
                write_decimal(tenths.unsigned_abs().into(), 1, out)
            }
            Self::Limit => write!(out, "{}", vars.limit?),
        })
    }
}

/// Writes a fixed-point `number` that has `places` decimal places, without trailing zeros.
fn write_decimal(number: u64, places: u32, out: &mut String) -> fmt::Result {
    let unit = 10_u64.pow(places);
    write!(out, "{}.{:02$}", number / unit, number % unit, places as usize)?;
    out.truncate(out.trim_end_matches('0').trim_end_matches('.').len());
    Ok(())
}

/// The time of day. It is formatted lazily, so the clock is read only if the template contains `{time}`.
pub type TimeOfDay<'a> = &'a dyn fmt::Display;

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

    pub fn parse(text: &str) -> Result<Self, Problem> {
        let mut pieces = Vec::new();
        let mut rest = text;
        while let Some(first) = rest.chars().next() {
            let (piece, length) = if rest.starts_with("{{") || rest.starts_with("}}") {
                (Piece::Character(first), 2)
            } else if first == '{' {
                parse_placeholder(rest)?
            } else {
                (Piece::Character(first), first.len_utf8())
            };
            pieces.push(piece);
            rest = &rest[length..];
        }
        if !(1..=MAX_CHARACTERS).contains(&pieces.len()) {
            let message = format!("a text must have 1 to {MAX_CHARACTERS} characters");
            return Err(Problem::new(
                message,
                "shorten it, or split it into several `text:` lines",
            ));
        }
        Ok(Self(pieces))
    }

    pub fn placeholders(&self) -> impl Iterator<Item = Placeholder> {
        self.0.iter().filter_map(|piece| match piece {
            Piece::Placeholder(placeholder) => Some(*placeholder),
            Piece::Character(_) => None,
        })
    }

    pub fn has_values(&self, vars: &ThemeVars) -> bool {
        self.placeholders().all(|placeholder| placeholder.has_value(vars))
    }

    /// Returns the text with each placeholder replaced by all the characters that its value can contain.
    pub fn sample_text(&self) -> String {
        let mut text = String::new();
        for piece in &self.0 {
            match piece {
                Piece::Character(character) => text.push(*character),
                Piece::Placeholder(placeholder) => text.extend([DIGITS, placeholder.punctuation()]),
            }
        }
        text
    }

    /// Returns every character that the expanded text can contain, without duplicates.
    pub fn characters(&self) -> Vec<char> {
        let mut characters = Vec::new();
        for character in self.sample_text().chars() {
            if !characters.contains(&character) {
                characters.push(character);
            }
        }
        characters
    }

    /// Like [`Self::characters`], but without those that an unshaped text leaves out.
    pub fn visible_characters(&self) -> Vec<char> {
        let mut characters = self.characters();
        characters.retain(|character| !is_invisible(*character));
        characters
    }

    /// Writes the text to `out` with its placeholders replaced. Returns `None` if any value is unknown.
    pub fn expand<'a>(
        &self,
        vars: &ThemeVars,
        time: TimeOfDay,
        out: &'a mut String,
    ) -> Option<&'a str> {
        if !self.has_values(vars) {
            return None;
        }
        out.clear();
        for piece in &self.0 {
            match piece {
                Piece::Character(character) => out.push(*character),
                Piece::Placeholder(placeholder) => placeholder.write(vars, time, out)?.ok()?,
            }
        }
        Some(out)
    }
}

/// Writes the text with the names of its placeholders.
impl fmt::Display for Template {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for piece in &self.0 {
            match piece {
                Piece::Character(brace @ ('{' | '}')) => write!(f, "{brace}{brace}")?,
                Piece::Character(character) => f.write_char(*character)?,
                Piece::Placeholder(placeholder) => {
                    let entry = Placeholder::BY_NAME.iter().find(|(_, known)| known == placeholder);
                    f.write_str(entry.map_or("", |(name, _)| name))?
                }
            }
        }
        Ok(())
    }
}

/// Parses the placeholder at the start of `text`. Returns it with its length in bytes, braces included.
fn parse_placeholder(text: &str) -> Result<(Piece, usize), Problem> {
    let Some(end) = text.find('}') else {
        return Err(Problem::new(
            "a `{` is never closed",
            "add the `}`, or write `{{` for a brace",
        ));
    };
    let written = &text[..=end];
    match Placeholder::BY_NAME.iter().find(|(name, _)| name.eq_ignore_ascii_case(written)) {
        Some((_, placeholder)) => Ok((Piece::Placeholder(*placeholder), written.len())),
        None => Err(Problem::new(
            format!("unknown placeholder `{}`", excerpt(written)),
            suggest(written, &Placeholder::BY_NAME.map(|(name, _)| name)),
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::charger::{Level, Millivolts, Milliwatts, Temperature};

    fn expand(text: &str, vars: &ThemeVars) -> Option<String> {
        let template = Template::parse(text).unwrap();
        let line = template.expand(vars, &"09:41", &mut String::new())?.to_owned();
        assert!(line.chars().all(|c| template.characters().contains(&c)), "{line}");
        Some(line)
    }

    #[test]
    fn each_placeholder_is_formatted() {
        let all_placeholders = "{level}% {time} {to_full} {watts} {volts} {celsius}° {limit} {{x}}";
        let vars = |minutes, power, voltage, temperature| ThemeVars {
            minutes_to_full: Some(minutes),
            power: Some(Milliwatts(power)),
            voltage: Some(Millivolts(voltage)),
            temperature: Some(Temperature(temperature)),
            limit: Some(Level::clamped(80)),
            ..ThemeVars::charging(Level::clamped(7))
        };
        for (vars, expected) in [
            (vars(80, 7500, 3854, 315), "7% 09:41 1:20 7.5 3.85 31.5° 80 {x}"),
            (vars(5, 19_990, 3800, -5), "7% 09:41 0:05 20 3.8 -0.5° 80 {x}"),
            (vars(720, 100_000, 4049, 0), "7% 09:41 12:00 100 4.05 0° 80 {x}"),
        ] {
            assert_eq!(expand(all_placeholders, &vars).as_deref(), Some(expected));
        }
    }

    #[test]
    fn a_text_with_an_unknown_value_is_not_shown() {
        for name in ["to_full", "watts", "volts", "celsius", "limit"] {
            assert_eq!(
                expand(&format!("{{level}} {{{name}}}"), &ThemeVars::charging(Level::EMPTY)),
                None
            );
        }
    }
}
