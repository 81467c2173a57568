//! The `expect` lines that name an event of the timeline (the simulation's event log).

use std::time::Duration;

use super::script_time::Span;
use crate::engine::{
    charger::{BatteryState, SpecialPicture},
    diagnostic::{Diagnostic, Location, Problem, Severity, excerpt, suggest},
    lexer::Token,
};

/// The kinds of timeline event. The kind is the first word of the event, such as `screen` in `screen off`.
pub const EVENT_KINDS: [&str; 9] =
    ["frame", "picture", "screen", "state", "led", "charge", "suspend", "boot", "power-off"];
/// The maximum number of timeline lines that a failure message quotes.
const MAX_QUOTED_LINES: usize = 6;

pub fn event_kind(event: &str) -> &str {
    event.split_once(' ').map_or(event, |(kind, _)| kind)
}

#[derive(Debug)]
pub struct EventExpectation {
    pub span: Span,
    /// True for `expect no EVENT`.
    is_negated: bool,
    /// A whole event such as `screen off`, or only a kind such as `screen`, which matches all its events.
    event: String,
    pub location: Location,
    observed: ObservedLines,
}

/// The timeline lines that decide whether an expectation is met, or that its failure message quotes.
#[derive(Debug, Default)]
struct ObservedLines {
    /// The first timeline line that has the expected event, inside the time span of the `expect` line.
    first_match: Option<String>,
    /// The nearest line with the expected event outside the expected time span, and how far outside it is.
    nearest_miss: Option<(Duration, String)>,
    /// The timeline lines inside the expected time span that have other events.
    others_in_span: Vec<String>,
    /// The last timeline line before the expected time span that has another event.
    last_before_span: Option<String>,
}

impl EventExpectation {
    /// Parses what follows `expect` or `expect no`. `location` points at the word `expect`.
    pub(super) fn parse(
        span: Span,
        is_negated: bool,
        kind_token: &Token,
        value_tokens: &[Token],
        location: &Location,
    ) -> Result<Self, Diagnostic> {
        let error_at = |token: &Token, message, help| {
            Problem::new(message, help).at(&location.column(token.column), Severity::Fatal)
        };
        let kind = kind_token.normalized();
        if !EVENT_KINDS.contains(&kind.as_str()) {
            let message = format!("unknown timeline event `{}`", excerpt(kind_token.text));
            let known = [&EVENT_KINDS[..], &["is", "text", "cycles"]].concat();
            return Err(error_at(kind_token, message, suggest(&kind, &known)));
        }
        let value = Vec::from_iter(value_tokens.iter().map(Token::normalized)).join(" ");
        let event = match value_tokens.first() {
            None => kind,
            Some(token) => parse_event(&kind, &value).map_err(|help| {
                error_at(
                    token,
                    format!("`{}` is not a valid value for `{kind}`", excerpt(&value)),
                    help,
                )
            })?,
        };
        let observed = ObservedLines::default();
        Ok(Self { span, is_negated, event, location: location.clone(), observed })
    }

    /// Compares one line of the timeline with this expectation, and records the line if it is relevant.
    pub fn observe(&mut self, time: Duration, event: &str) {
        let line = || format!("{} {event}", time.as_millis());
        let Span { start, end } = self.span;
        let distance = start.saturating_sub(time).max(time.saturating_sub(end));
        let observed = &mut self.observed;
        if event == self.event || event_kind(event) == self.event {
            if distance.is_zero() {
                observed.first_match.get_or_insert_with(line);
            } else if observed.nearest_miss.as_ref().is_none_or(|(nearest, _)| distance < *nearest)
            {
                observed.nearest_miss = Some((distance, line()));
            }
            return;
        }
        // There are so many `frame` lines that they would hide all other lines in a failure message.
        if event_kind(event) == "frame" && event_kind(&self.event) != "frame" {
            return;
        }
        if time < start {
            observed.last_before_span = Some(line());
        } else if distance.is_zero() && observed.others_in_span.len() < MAX_QUOTED_LINES {
            observed.others_in_span.push(line());
        }
    }

    /// Returns an error if the expectation was not met. Call this after observing the timeline up to `until`.
    pub fn failure(&self, until: Duration) -> Option<Diagnostic> {
        let (outcome, help) = if let Some(line) = &self.observed.first_match {
            if !self.is_negated {
                return None;
            }
            (format!("got `{line}`"), "fix the theme, the settings or this line".into())
        } else if until < self.span.end {
            (format!("the timeline stops at {} ms", until.as_millis()), "raise --until".into())
        } else if self.is_negated {
            return None;
        } else {
            self.observed.explain_missing_event()
        };
        let no = if self.is_negated { "no " } else { "" };
        let message = format!("expected {no}`{}` {}, but {outcome}", self.event, self.span);
        Some(Problem::new(message, help).at(&self.location, Severity::Error))
    }
}

impl ObservedLines {
    /// Returns what happened instead of the expected event, and a help text.
    fn explain_missing_event(&self) -> (String, String) {
        let outcome = if !self.others_in_span.is_empty() {
            format!("got `{}`", self.others_in_span.join("`, `"))
        } else if let Some(line) = &self.last_before_span {
            format!("nothing happened then; the last event before was `{line}`")
        } else {
            "nothing happened".to_owned()
        };
        let help = match &self.nearest_miss {
            Some((_, line)) => format!(
                "the nearest match is `{line}`; to allow some tolerance, use a time span such as `0..9000`"
            ),
            None => "this event never happens: fix the theme, the settings or this line".to_owned(),
        };
        (outcome, help)
    }
}

/// Returns the event as the timeline prints it, or a help text if `value` is invalid.
/// Without this check, `expect no` with a misspelt value would always pass.
pub(super) fn parse_event(kind: &str, value: &str) -> Result<String, String> {
    let valid_values = match kind {
        "frame" => {
            let index = value.parse::<u32>().map_err(|_| "use a frame number")?;
            return Ok(format!("frame {index}"));
        }
        "picture" => SpecialPicture::ALL.map(SpecialPicture::name).to_vec(),
        "screen" => vec!["on", "off"],
        "state" => BatteryState::ALL.map(BatteryState::name).to_vec(),
        "led" => vec!["charging", "full", "off"],
        "charge" => vec!["limited", "stopped", "free"],
        _ => return Err("use no value after this event".into()),
    };
    if valid_values.contains(&value) {
        Ok(format!("{kind} {value}"))
    } else {
        Err(suggest(value, &valid_values))
    }
}
