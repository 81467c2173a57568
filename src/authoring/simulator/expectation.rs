//! What a script expects of its timeline, and whether that comes true.

use std::{ops::RangeInclusive, time::Duration};

use crate::engine::{
    charger::{BatteryState, SpecialPicture},
    diagnostic::{Diagnostic, Location, Problem, Severity, excerpt, suggest},
    lexer::Token,
};

/// The first word of each of a timeline's events.
pub const KINDS: [&str; 9] =
    ["frame", "picture", "screen", "state", "led", "charge", "suspend", "boot", "power-off"];
/// A message quotes no more events.
const MAX_QUOTED: usize = 6;

pub fn kind_of(event: &str) -> &str {
    event.split_once(' ').map_or(event, |(kind, _)| kind)
}

#[derive(Debug)]
pub struct Expectation {
    pub span: RangeInclusive<Duration>,
    is_wanted: bool,
    /// A kind alone stands for all its events.
    event: String,
    place: Location,
    seen: Seen,
}

#[derive(Debug, Default)]
struct Seen {
    /// The first line of the event, within the span.
    within: Option<String>,
    /// The nearest one outside it, and by how much it missed.
    nearest: Option<(Duration, String)>,
    /// Other lines within the span.
    others: Vec<String>,
    /// The last other line before it.
    before: Option<String>,
}

impl Expectation {
    /// `words` follow `expect`, which is at `place`.
    pub fn parse(
        span: RangeInclusive<Duration>,
        words: &[Token],
        place: &Location,
    ) -> Result<Self, Diagnostic> {
        let bad = |word: &Token, message, help| {
            Problem::new(message, help).at(&place.column(word.column), Severity::Fatal)
        };
        let is_wanted = words.first().is_none_or(|word| word.normalized() != "no");
        let Some((first, rest)) = words[usize::from(!is_wanted)..].split_first() else {
            let fault =
                Problem::new("`expect` lacks its event", "write `expect screen off`, for example");
            return Err(fault.at(place, Severity::Fatal));
        };
        let kind = first.normalized();
        if !KINDS.contains(&kind.as_str()) {
            let message = format!("a timeline has no `{}`", excerpt(first.text));
            return Err(bad(first, message, suggest(&kind, &KINDS)));
        }
        let value = Vec::from_iter(rest.iter().map(Token::normalized)).join(" ");
        let event = match rest.first() {
            None => kind,
            Some(word) => event_of(&kind, &value).map_err(|help| {
                bad(word, format!("`{kind}` cannot take `{}`", excerpt(&value)), help)
            })?,
        };
        Ok(Self { span, is_wanted, event, place: place.clone(), seen: Seen::default() })
    }

    /// Takes in a line of the timeline.
    pub fn observe(&mut self, at: Duration, event: &str) {
        let line = || format!("{} {event}", at.as_millis());
        let miss = self.span.start().saturating_sub(at).max(at.saturating_sub(*self.span.end()));
        let seen = &mut self.seen;
        if event == self.event || kind_of(event) == self.event {
            if miss.is_zero() {
                seen.within.get_or_insert_with(line);
            } else if seen.nearest.as_ref().is_none_or(|(least, _)| miss < *least) {
                seen.nearest = Some((miss, line()));
            }
        // Frames are so many that they would hide all else.
        } else if kind_of(event) != "frame" || kind_of(&self.event) == "frame" {
            if at < *self.span.start() {
                seen.before = Some(line());
            } else if miss.is_zero() && seen.others.len() < MAX_QUOTED {
                seen.others.push(line());
            }
        }
    }

    /// Once all has been seen, up to `until`.
    pub fn failure(&self, until: Duration) -> Option<Diagnostic> {
        let Seen { within, nearest, others, before } = &self.seen;
        let (outcome, help) = match (within, self.is_wanted) {
            (Some(_), true) => return None,
            (Some(line), false) => {
                (format!("got `{line}`"), "mend the theme, the settings or this line".into())
            }
            _ if until < *self.span.end() => {
                (format!("the timeline stops at {} ms", until.as_millis()), "raise --until".into())
            }
            (None, false) => return None,
            (None, true) => {
                let outcome = match (&others[..], before) {
                    ([], Some(line)) => format!("nothing followed `{line}` by then"),
                    ([], None) => "nothing happened".to_owned(),
                    (others, _) => format!("got `{}`", others.join("`, `")),
                };
                let help = match nearest {
                    Some((_, line)) => format!(
                        "the nearest is `{line}`; a span such as `0..9000` allows some play"
                    ),
                    None => "it never comes: mend the theme, the settings or this line".to_owned(),
                };
                (outcome, help)
            }
        };
        let [from, to] = [self.span.start(), self.span.end()].map(Duration::as_millis);
        let when = if from == to { format!("at {from}") } else { format!("from {from} to {to}") };
        let no = if self.is_wanted { "" } else { "no " };
        let message = format!("expected {no}`{}` {when} ms, but {outcome}", self.event);
        Some(Problem::new(message, help).at(&self.place, Severity::Error))
    }
}

/// As a timeline spells it, or else the remedy. A slip must not make `expect no` hold for ever.
fn event_of(kind: &str, value: &str) -> Result<String, String> {
    let values = match kind {
        "frame" => {
            let index = value.parse::<u32>().map_err(|_| "it takes a frame's number")?;
            return Ok(format!("frame {index}"));
        }
        "picture" => SpecialPicture::ALL.map(SpecialPicture::name).to_vec(),
        "screen" => vec!["on", "off"],
        "state" => BatteryState::ALL.map(BatteryState::name).to_vec(),
        "led" => vec!["charging", "full", "off"],
        "charge" => vec!["limited", "stopped", "free"],
        _ => return Err("it takes nothing more".into()),
    };
    if values.contains(&value) {
        Ok(format!("{kind} {value}"))
    } else {
        Err(suggest(value, &values))
    }
}
