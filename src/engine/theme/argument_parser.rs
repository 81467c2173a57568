//! The words after a keyword, taken one by one.

use std::time::Duration;

use super::{
    condition_parser,
    spec::{
        Anchor, Direction, FileRef, FontSpec, FrameSource, ImageSource, Placement, TextLine,
        TextStyle,
    },
    template::Template,
};
use crate::engine::{
    charger::{Condition, Frame},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    image::{Rgb, font::MAX_FONT_PIXELS, limits::FPS_RANGE},
    lexer::{self, Token},
    paths::has_extension,
};

/// How Android's descriptions say `c` in numbers.
const CENTRE: i32 = i32::MAX;
const MAX_TERMS: usize = 20;
const DIRECTIONS: [(&str, Direction); 5] = [
    ("up", Direction::Up),
    ("down", Direction::Down),
    ("left", Direction::Left),
    ("right", Direction::Right),
    ("clockwise", Direction::Clockwise),
];

pub struct ArgumentParser<'a> {
    pub tokens: std::vec::IntoIter<Token<'a>>,
    pub keyword: &'static str,
    pub form: &'static str,
    pub location: &'a Location,
    /// The column after the line's last.
    pub end: usize,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> ArgumentParser<'a> {
    fn syntax_error(&self, message: String, place: &Location) -> Diagnostic {
        let help = format!("write `{}: {}`", self.keyword, self.form);
        Problem::new(message, help).at(place, Severity::Fatal)
    }

    /// For those who write a colour as `#ffffff`.
    fn comment_note(&self) -> &'static str {
        let has_comment = self.location.line.as_ref().is_some_and(|line| line.text.contains('#'));
        if has_comment { " before `#`, which starts a comment" } else { "" }
    }

    pub fn token(&mut self, what: &str) -> Result<(Token<'a>, Location), Diagnostic> {
        match self.tokens.next() {
            Some(word) => Ok((word, self.location.column(word.column))),
            None => Err(self.syntax_error(
                format!("{what} is missing{}", self.comment_note()),
                &self.location.column(self.end),
            )),
        }
    }

    pub fn number(&mut self, what: &str) -> Result<(i32, Location), Diagnostic> {
        let (word, place) = self.token(what)?;
        let found = excerpt(word.text);
        match word.normalized().parse::<i32>() {
            Ok(number) => Ok((number, place)),
            Err(_) if word.normalized().trim_start_matches('-').parse::<u128>().is_ok() => {
                Err(self.syntax_error(format!("{what} is too large: {found}"), &place))
            }
            Err(_) => {
                Err(self
                    .syntax_error(format!("{what} must be a whole number, not `{found}`"), &place))
            }
        }
    }

    pub fn count(&mut self, what: &str) -> Result<u32, Diagnostic> {
        let (number, place) = self.number(what)?;
        let negative = || Problem::new(format!("{what} is negative: {number}"), "use 0 or more");
        u32::try_from(number).map_err(|_| negative().at(&place, Severity::Fatal))
    }

    /// Android's charger plays on with a number out of range, and so do we.
    fn up_to(&mut self, most: i32, what: &str) -> Result<i32, Diagnostic> {
        let (number, place) = self.number(what)?;
        if !(0..=most).contains(&number) {
            let fault = Problem::new(
                format!("{what} is out of range: {number}"),
                format!("use 0 to {most}"),
            );
            self.diagnostics.add(&place, Severity::Error, fault);
        }
        Ok(number)
    }

    /// The word that is `skipped` words after the next, as a keyword.
    fn peek(&self, skipped: usize) -> Option<String> {
        self.tokens.as_slice().get(skipped).map(Token::normalized)
    }

    pub fn optional_name(&mut self) -> Option<FileRef> {
        self.tokens.next().map(|word| FileRef::png(word.text, self.location.column(word.column)))
    }

    fn pattern(&mut self, what: &str) -> Result<FileRef, Diagnostic> {
        let (word, place) = self.token(what)?;
        let pattern = FileRef::png(word.text, place);
        match pattern.name.split_once('*') {
            Some((_, rest)) if rest.contains(['*', '/']) => {
                let message = "a pattern has at most one `*`, and that in the file's own name";
                let fault = Problem::new(message, "write it as `glow_*` or `glow/*`");
                Err(fault.at(&pattern.location, Severity::Fatal))
            }
            _ => Ok(pattern),
        }
    }

    pub fn frame(&mut self) -> Result<(Frame, FrameSource), Diagnostic> {
        let time = self.milliseconds()?;
        let frame = self.levels(time)?;
        // A file may be called `if`.
        let is_condition = self.is_at_condition() && self.peek(1).is_some_and(|next| next != "if");
        let name = if is_condition { None } else { self.optional_name() };
        Ok((frame, name.map_or(FrameSource::Strip, FrameSource::File)))
    }

    pub fn frames(&mut self) -> Result<(Frame, FrameSource), Diagnostic> {
        let written = self.peek(0).unwrap_or_default();
        let has_own_times = written == "-";
        let time = match written.strip_suffix("fps") {
            Some(rate) => self.rate(rate)?,
            None if has_own_times => self.token("MS").map(|_| Duration::ZERO)?,
            None => self.milliseconds()?,
        };
        Ok((
            self.levels(time)?,
            FrameSource::Pattern {
                pattern: self.pattern("PATTERN")?,
                uses_apng_timing: has_own_times,
            },
        ))
    }

    fn milliseconds(&mut self) -> Result<Duration, Diagnostic> {
        Ok(Duration::from_millis(self.count("the time MS")?.into()))
    }

    /// Rounded up, so that 30 frames at 30 a second do not fall short of one.
    fn rate(&mut self, rate: &str) -> Result<Duration, Diagnostic> {
        let (word, place) = self.token("MS")?;
        let rate = rate.parse().ok().filter(|rate: &f64| FPS_RANGE.contains(rate));
        let message = || format!("a rate is 0.01fps to 1000fps, not `{}`", excerpt(word.text));
        let rate = rate.ok_or_else(|| self.syntax_error(message(), &place))?;
        Ok(Duration::from_nanos((1e9 / rate).ceil() as u64))
    }

    fn levels(&mut self, time: Duration) -> Result<Frame, Diagnostic> {
        let (min, max) = (self.up_to(100, "MIN_LEVEL")?, self.up_to(100, "MAX_LEVEL")?);
        if min > max {
            let message = format!("the range {min} to {max} holds no level");
            self.diagnostics.add(
                self.location,
                Severity::Error,
                Problem::new(message, "put the lower level first"),
            );
        }
        Ok(Frame::new(time, min..=max))
    }

    pub fn fit(&mut self) -> Result<u32, Diagnostic> {
        let (word, place) = self.token("PERCENT")?;
        let percent = word.normalized().trim_end_matches('%').parse().ok();
        percent.filter(|percent| (1..=100).contains(percent)).ok_or_else(|| {
            self.syntax_error(
                format!("PERCENT must be 1 to 100, not `{}`", excerpt(word.text)),
                &place,
            )
        })
    }

    pub fn background(&mut self) -> Result<ImageSource, Diagnostic> {
        let is_number = |skipped| self.peek(skipped).is_some_and(|it| it.parse::<i32>().is_ok());
        if is_number(0) && is_number(1) {
            self.colour().map(ImageSource::Colour)
        } else {
            self.pattern("the colour or NAME").map(ImageSource::Pattern)
        }
    }

    pub fn layer(&mut self, is_gauge: bool) -> Result<(ImageSource, Placement), Diagnostic> {
        let (x, y) = (self.anchor("X")?, self.anchor("Y")?);
        let art = ImageSource::Pattern(self.pattern("NAME")?);
        let gauge = is_gauge.then(|| self.direction()).transpose()?;
        Ok((art, Placement::At { x, y, gauge }))
    }

    fn direction(&mut self) -> Result<Direction, Diagnostic> {
        let (word, place) = self.token("the direction")?;
        let found = DIRECTIONS.iter().find(|(name, _)| *name == word.normalized());
        found.map(|(_, direction)| *direction).ok_or_else(|| {
            let help = suggest(word.text, &DIRECTIONS.map(|(name, _)| name));
            Problem::new(format!("unknown direction `{}`", excerpt(word.text)), help)
                .at(&place, Severity::Fatal)
        })
    }

    /// The words are on the line unless they are `given`.
    pub fn text_line(&mut self, given: Option<Template>) -> Result<Box<TextLine>, Diagnostic> {
        let (x, y) = (self.anchor("X")?, self.anchor("Y")?);
        let style =
            TextStyle { x, y, colour: self.colour()?, alpha: self.channel("the opacity A")? };
        let font = self.font()?;
        let wording = given.map_or_else(|| self.template(), Ok)?;
        Ok(Box::new(TextLine { style, font, template: wording }))
    }

    fn template(&mut self) -> Result<Template, Diagnostic> {
        let (word, place) = self.token("WORDS")?;
        Template::parse(word.text).map_err(|fault| fault.at(&place, Severity::Fatal))
    }

    fn colour(&mut self) -> Result<Rgb, Diagnostic> {
        Ok([
            self.channel("the colour R")?,
            self.channel("the colour G")?,
            self.channel("the colour B")?,
        ])
    }

    /// minui keeps a channel's low byte.
    fn channel(&mut self, what: &str) -> Result<u8, Diagnostic> {
        self.up_to(255, what).map(|value| value as u8)
    }

    fn anchor(&mut self, what: &str) -> Result<Anchor, Diagnostic> {
        let (word, place) = self.token(what)?;
        let folded = word.normalized();
        let anchor = match folded.strip_prefix('c') {
            Some("") => Some(Anchor::Centre(0)),
            Some(offset) if offset.starts_with(['+', '-']) => {
                offset.parse().ok().map(Anchor::Centre)
            }
            Some(_) => None,
            None => folded.parse().ok().map(|number: i32| match number {
                CENTRE => Anchor::Centre(0),
                0.. => Anchor::Start(number.unsigned_abs()),
                _ => Anchor::End(number.unsigned_abs()),
            }),
        };
        let found = excerpt(word.text);
        anchor.ok_or_else(|| {
            self.syntax_error(
                format!("{what} must be a number, `c`, `c+N` or `c-N`, not `{found}`"),
                &place,
            )
        })
    }

    fn font(&mut self) -> Result<FontSpec, Diagnostic> {
        let (word, place) = self.token("FONT")?;
        let mut written = word.text.to_owned();
        // In `"My Font.ttf":40` the size follows the quotation mark.
        let is_size = |next: &Token| next.normalized().starts_with(':');
        if self.tokens.as_slice().first().is_some_and(is_size) && is_outline(&written) {
            written.extend(self.tokens.next().map(|size| size.text));
        }
        let (face, size) = written.rsplit_once([':', '：']).unwrap_or((&written, ""));
        if !is_outline(face) {
            return Ok(FontSpec::Bitmap(FileRef::png(word.text, place)));
        }
        let pixels =
            lexer::normalized(size).parse().ok().filter(|px| (1..=MAX_FONT_PIXELS).contains(px));
        let Some(pixels) = pixels else {
            let message =
                format!("an outline font needs a height of 1 to {MAX_FONT_PIXELS} pixels");
            let help = format!("write `{}:48`, for example", excerpt(face));
            return Err(Problem::new(message, help).at(&place, Severity::Fatal));
        };
        let name = FileRef { name: face.replace('\\', "/"), location: place };
        Ok(if is_builtin(face) {
            FontSpec::Builtin { pixels }
        } else {
            FontSpec::Outline { name, pixels }
        })
    }

    fn is_at_condition(&self) -> bool {
        self.peek(0).is_some_and(|word| word == "if")
    }

    /// The end of the line, where nothing but a condition may stand.
    pub fn condition(&mut self) -> Result<Condition, Diagnostic> {
        if !self.is_at_condition() {
            let Some(extra) = self.tokens.next() else { return Ok(Condition::default()) };
            let fault = Problem::new(
                format!("`{}` is one word too many", excerpt(extra.text)),
                "put words with spaces in quotation marks, and `if` before a condition",
            );
            return Err(fault.at(&self.location.column(extra.column), Severity::Fatal));
        }
        let (_, place) = self.token("`if`")?;
        let words = Vec::from_iter(self.tokens.by_ref());
        if !(1..=MAX_TERMS).contains(&words.len()) {
            let message = format!("`if` takes 1 to {MAX_TERMS} terms");
            return Err(Problem::new(message, "write `if charging`, for example")
                .at(&place, Severity::Fatal));
        }
        let term = |word: &Token| {
            let place = self.location.column(word.column);
            condition_parser::parse(&word.normalized())
                .map_err(|fault| fault.at(&place, Severity::Fatal))
        };
        words.iter().map(term).collect::<Result<_, _>>().map(Condition)
    }

    /// Likewise, on a line of Android's. Its charger ignores what follows there, so no fault is fatal.
    pub fn optional_condition(&mut self) -> Condition {
        if !self.is_at_condition() {
            return Condition::default();
        }
        let condition =
            self.condition().map_err(|found| Diagnostic { severity: Severity::Error, ..found });
        self.diagnostics.ok_or_add(condition).unwrap_or_default()
    }

    pub fn finish(mut self) {
        let help = if self.is_at_condition() {
            "this kind of line takes no condition"
        } else {
            "put a name with spaces in quotation marks, and `#` before a comment"
        };
        if let Some(extra) = self.tokens.next() {
            let message = format!("`{}` and what follows it is ignored", excerpt(extra.text));
            self.diagnostics.add(
                &self.location.column(extra.column),
                Severity::Warning,
                Problem::new(message, help),
            );
        }
    }
}

fn is_builtin(face: &str) -> bool {
    lexer::normalized(face) == "builtin"
}

fn is_outline(face: &str) -> bool {
    is_builtin(face) || has_extension(face, &["ttf", "otf"])
}
