//! Parses the times in a script, such as `1500`, `1.5s`, `+200` and `0..2s`.

use std::{fmt, time::Duration};

use crate::engine::diagnostic::excerpt;

const MAX_TIME: Duration = Duration::from_millis(u32::MAX as u64);

/// The time of a script's line. Both ends are included, and they are equal for a single moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: Duration,
    pub end: Duration,
}

impl Span {
    /// A time with `+` counts from `previous`. The error is a message.
    pub fn parse(text: &str, previous: Duration) -> Result<Self, String> {
        let parse_time = |time: &str| {
            let origin = if time.starts_with('+') { previous } else { Duration::ZERO };
            match parse_duration(time).map(|duration| origin + duration) {
                Some(time) if time <= MAX_TIME => Ok(time),
                _ => Err(format!("`{}` is not a time of 0 to {} ms", excerpt(text), u32::MAX)),
            }
        };
        let (start, end) = text.split_once("..").unwrap_or((text, text));
        let (start, end) = (parse_time(start)?, parse_time(end)?);
        if start > end {
            return Err(format!("the time span `{}` ends before it starts", excerpt(text)));
        }
        Ok(Self { start, end })
    }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (start, end) = (self.start.as_millis(), self.end.as_millis());
        if start == end {
            write!(f, "at {start} ms")
        } else {
            write!(f, "from {start} to {end} ms")
        }
    }
}

/// Parses whole milliseconds, such as `1500` or `1500ms`, or seconds with up to three decimals, such as `1.5s`.
pub fn parse_duration(text: &str) -> Option<Duration> {
    if let Ok(ms) = text.strip_suffix("ms").unwrap_or(text).parse::<u32>() {
        return Some(Duration::from_millis(ms.into()));
    }
    let number = text.strip_suffix('s')?;
    let (seconds, decimals) = number.split_once('.').unwrap_or((number, "0"));
    if !(1..=3).contains(&decimals.len()) || !decimals.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let seconds = Duration::from_secs(seconds.parse::<u32>().ok()?.into());
    Some(seconds + Duration::from_millis(format!("{decimals:0<3}").parse().ok()?))
}

/// Rounds `time` down to the millisecond that the timeline prints for it.
pub fn whole_milliseconds(time: Duration) -> Duration {
    Duration::new(time.as_secs(), time.subsec_millis() * 1_000_000)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_may_be_relative_and_in_seconds() {
        let parse = |text| {
            let span = Span::parse(text, Duration::from_secs(10)).ok()?;
            Some((span.start.as_millis(), span.end.as_millis()))
        };
        for (text, span) in [
            ("007", (7, 7)),
            ("250ms", (250, 250)),
            ("2s", (2000, 2000)),
            ("1.05s", (1050, 1050)),
            ("+2500", (12_500, 12_500)),
            ("+1.5s", (11_500, 11_500)),
            ("0..+0", (0, 10_000)),
            ("+1s..+2s", (11_000, 12_000)),
            ("0.5s..1.5s", (500, 1500)),
        ] {
            assert_eq!(parse(text), Some(span), "{text}");
        }
        for text in
            ["", "s", "+", "++1", "-1", "1.5", "1.s", "1.0005s", "1.+5s", "+4294967295", "+1s..2s"]
        {
            assert_eq!(parse(text), None, "{text}");
        }
    }
}
