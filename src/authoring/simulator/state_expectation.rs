//! The `expect` lines that ask what is true at a moment: `is`, `text` and `cycles`.

use std::time::Duration;

use super::{event_expectation, script_time::Span};
use crate::engine::{
    charger::{BatteryState, Charger, TimelineEvent},
    diagnostic::{Diagnostic, Location, Problem, Severity, excerpt, suggest},
    lexer::Token,
};

/// The kinds of timeline event that start a lasting state.
const STATE_KINDS: [&str; 6] = ["state", "screen", "led", "charge", "picture", "frame"];

#[derive(Debug)]
enum Expected {
    /// Holds during the whole span. It is written as the event that starts the state, such as `led full`.
    State(String),
    /// Holds during the whole span.
    Cycles(u32),
    /// Is visible at some time in the span.
    Text(String),
    /// Is visible at no time in the span.
    NoText(String),
}

#[derive(Debug)]
pub struct StateExpectation {
    pub span: Span,
    pub location: Location,
    expected: Expected,
    /// What was seen at the first moment that contradicts the expectation.
    mismatch: Option<String>,
    has_matched: bool,
}

impl StateExpectation {
    /// Parses what follows `expect` or `expect no`. Returns `None` if `kind` is not one of this file's words.
    pub(super) fn parse(
        span: Span,
        is_negated: bool,
        kind: &Token,
        values: &[Token],
        location: &Location,
    ) -> Result<Option<Self>, Diagnostic> {
        let value = Vec::from_iter(values.iter().map(Token::normalized)).join(" ");
        let expected = match kind.normalized().as_str() {
            "is" | "cycles" if is_negated => Err("remove `no`, and write the right value".into()),
            "is" => parse_state(&value).map(Expected::State),
            "cycles" => value.parse().map(Expected::Cycles).map_err(|_| "use a number".into()),
            "text" if is_negated => parse_words(values).map(Expected::NoText),
            "text" => parse_words(values).map(Expected::Text),
            _ => return Ok(None),
        };
        let expected = expected.map_err(|help| {
            let no = if is_negated { "no " } else { "" };
            let message = match value.as_str() {
                "" => format!("`{}` needs a value", kind.text),
                _ => format!("`{}` is not a valid value for `{no}{}`", excerpt(&value), kind.text),
            };
            let column = values.first().unwrap_or(kind).column;
            Problem::new(message, help).at(&location.column(column), Severity::Fatal)
        })?;
        Ok(Some(Self {
            span,
            location: location.clone(),
            expected,
            mismatch: None,
            has_matched: false,
        }))
    }

    pub fn needs_texts(&self) -> bool {
        matches!(self.expected, Expected::Text(_) | Expected::NoText(_))
    }

    /// Records the state at `time`, which lies in the span. `texts` are the visible texts.
    pub fn observe(&mut self, time: Duration, charger: &Charger, texts: &[String]) {
        let shows = |words| texts.iter().any(|text| contains_words(text, words));
        let (is_match, seen) = match &self.expected {
            Expected::State(state) => {
                let actual = current_state(event_expectation::event_kind(state), charger);
                (actual == *state, format!("the device has `{actual}`"))
            }
            Expected::Cycles(count) => {
                let actual = charger.completed_cycles();
                (actual == *count, format!("the number of completed cycles is {actual}"))
            }
            Expected::Text(words) => (shows(words), describe_texts(charger, texts)),
            Expected::NoText(words) => (!shows(words), describe_texts(charger, texts)),
        };
        self.has_matched |= is_match;
        if !is_match && self.mismatch.is_none() {
            self.mismatch = Some(format!("at {} ms {seen}", time.as_millis()));
        }
    }

    /// Returns an error if the expectation was not met. The simulation has run up to `until`, or up to the boot or
    /// power-off at `exit_time`.
    pub fn failure(&self, until: Duration, exit_time: Option<Duration>) -> Option<Diagnostic> {
        let is_negated = matches!(self.expected, Expected::NoText(_));
        let fix = "fix the theme, the settings or this line";
        let (outcome, help) = if self.has_matched && matches!(self.expected, Expected::Text(_)) {
            return None;
        } else if let Some(mismatch) = &self.mismatch {
            (mismatch.clone(), fix)
        } else if let Some(exit_time) = exit_time {
            if is_negated || self.span.end <= exit_time {
                return None;
            }
            (format!("charger mode ends at {} ms", exit_time.as_millis()), fix)
        } else if until < self.span.end {
            (format!("the timeline stops at {} ms", until.as_millis()), "raise --until")
        } else {
            return None;
        };
        let expected = match &self.expected {
            Expected::State(state) => format!("`{state}`"),
            Expected::Cycles(count) => format!("`cycles {count}`"),
            Expected::Text(words) => format!("the text \"{words}\""),
            Expected::NoText(words) => format!("no text \"{words}\""),
        };
        let message = format!("expected {expected} {}, but {outcome}", self.span);
        Some(Problem::new(message, help).at(&self.location, Severity::Error))
    }
}

/// Returns the event that starts the state, or a help text. A battery state needs no `state` before it.
fn parse_state(text: &str) -> Result<String, String> {
    match text.split_once(' ') {
        Some((kind, value)) if STATE_KINDS.contains(&kind) => {
            event_expectation::parse_event(kind, value)
        }
        Some((kind, _)) => Err(suggest(kind, &STATE_KINDS)),
        None => event_expectation::parse_event("state", text).map_err(|_| {
            let states = BatteryState::ALL.map(BatteryState::name);
            let others = ["screen on", "screen off", "led off", "charge stopped", "picture low"];
            suggest(text, &[&states[..], &others].concat())
        }),
    }
}

fn parse_words(values: &[Token]) -> Result<String, String> {
    match values {
        [words] if !words.text.trim().is_empty() => Ok(with_single_spaces(words.text)),
        _ => Err("put the words in quotation marks, as in `expect text \"Fully charged\"`".into()),
    }
}

/// Returns the state of the given kind, as the event that started it.
fn current_state(kind: &str, charger: &Charger) -> String {
    let outputs = charger.outputs();
    let event = match (kind, outputs.scene) {
        ("state", _) => TimelineEvent::State(outputs.battery_state.unwrap_or_default()),
        ("led", _) => TimelineEvent::Led(outputs.led),
        ("charge", _) => TimelineEvent::Charge(outputs.charge_mode),
        (_, None) => TimelineEvent::ScreenOff,
        ("screen", Some(_)) => TimelineEvent::ScreenOn,
        (_, Some(scene)) => TimelineEvent::Show(scene),
    };
    event.to_string()
}

fn describe_texts(charger: &Charger, texts: &[String]) -> String {
    if charger.scene().is_none() {
        return "the screen is off".to_owned();
    }
    if texts.is_empty() {
        return "the screen shows no text".to_owned();
    }
    let texts = Vec::from_iter(texts.iter().map(|text| with_single_spaces(text)));
    format!("the screen shows \"{}\"", texts.join("\", \""))
}

/// Line breaks and no-break spaces look like plain spaces to whoever writes a script.
fn with_single_spaces(text: &str) -> String {
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// Returns true if `words` are part of `text`. A number must match whole, so `5` is not part of `45`, `4.5` or `-5`.
fn contains_words(text: &str, words: &str) -> bool {
    let text = with_single_spaces(text);
    let splits_number = |index: usize| {
        let (before, after) = text.split_at(index);
        let ends_with_digit = |text: &str| text.ends_with(char::is_numeric);
        if after.starts_with(char::is_numeric) {
            ends_with_digit(before.strip_suffix('.').unwrap_or(before)) || before.ends_with('-')
        } else {
            ends_with_digit(before)
                && after.strip_prefix('.').is_some_and(|rest| rest.starts_with(char::is_numeric))
        }
    };
    text.char_indices().any(|(start, _)| {
        text[start..].starts_with(words)
            && !splits_number(start)
            && !splits_number(start + words.len())
    })
}

#[cfg(test)]
mod tests {
    use super::contains_words;

    #[test]
    fn a_number_must_match_whole() {
        for (text, words, is_contained) in [
            ("42%", "2%", false),
            ("31.5 C", "5 C", false),
            ("31.5 C", "31", false),
            ("-5 C", "5 C", false),
            ("-5 C", "-5", true),
            ("Full in\n15 min or 5.", "in 15 min or 5", true),
        ] {
            assert_eq!(contains_words(text, words), is_contained, "{words} in {text}");
        }
    }
}
