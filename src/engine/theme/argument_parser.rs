//! The words after a keyword, taken one by one.

use std::time::Duration;

use super::{
    condition_parser,
    spec::{Anchor, Art, Direction, FontName, FrameArt, Name, Placing, Style, TextLine},
    template::Wording,
};
use crate::engine::{
    charger::{Condition, Frame},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt, suggest},
    image::{Rgb, font::MAX_FONT_PIXELS, limits::RATES},
    lexer::{self, Word},
    paths::has_extension,
};

/// How Android's descriptions say `c` in numbers.
const CENTRE: i32 = i32::MAX;
const MOST_TERMS: usize = 20;
const DIRECTIONS: [(&str, Direction); 5] = [
    ("up", Direction::Up),
    ("down", Direction::Down),
    ("left", Direction::Left),
    ("right", Direction::Right),
    ("clockwise", Direction::Clockwise),
];

pub struct Arguments<'a> {
    pub words: std::vec::IntoIter<Word<'a>>,
    pub keyword: &'static str,
    pub form: &'static str,
    pub place: &'a Place,
    /// The column after the line's last.
    pub end: usize,
    pub report: &'a mut Report,
}

impl<'a> Arguments<'a> {
    fn misfit(&self, message: String, place: &Place) -> Diagnostic {
        let help = format!("write `{}: {}`", self.keyword, self.form);
        Fault::new(message, help).at(place, Severity::Fatal)
    }

    /// For those who write a colour as `#ffffff`.
    fn comment_note(&self) -> &'static str {
        let has_comment = self.place.line.as_ref().is_some_and(|line| line.text.contains('#'));
        if has_comment { " before `#`, which starts a comment" } else { "" }
    }

    pub fn word(&mut self, what: &str) -> Result<(Word<'a>, Place), Diagnostic> {
        match self.words.next() {
            Some(word) => Ok((word, self.place.column(word.column))),
            None => Err(self.misfit(
                format!("{what} is missing{}", self.comment_note()),
                &self.place.column(self.end),
            )),
        }
    }

    pub fn number(&mut self, what: &str) -> Result<(i32, Place), Diagnostic> {
        let (word, place) = self.word(what)?;
        let found = excerpt(word.text);
        match word.folded().parse::<i32>() {
            Ok(number) => Ok((number, place)),
            Err(_) if word.folded().trim_start_matches('-').parse::<u128>().is_ok() => {
                Err(self.misfit(format!("{what} is too large: {found}"), &place))
            }
            Err(_) => {
                Err(self.misfit(format!("{what} must be a whole number, not `{found}`"), &place))
            }
        }
    }

    pub fn count(&mut self, what: &str) -> Result<u32, Diagnostic> {
        let (number, place) = self.number(what)?;
        let negative = || Fault::new(format!("{what} is negative: {number}"), "use 0 or more");
        u32::try_from(number).map_err(|_| negative().at(&place, Severity::Fatal))
    }

    /// Android's charger plays on with a number out of range, and so do we.
    fn up_to(&mut self, most: i32, what: &str) -> Result<i32, Diagnostic> {
        let (number, place) = self.number(what)?;
        if !(0..=most).contains(&number) {
            let fault =
                Fault::new(format!("{what} is out of range: {number}"), format!("use 0 to {most}"));
            self.report.add(&place, Severity::Error, fault);
        }
        Ok(number)
    }

    /// The word that is `skipped` words after the next, as a keyword.
    fn ahead(&self, skipped: usize) -> Option<String> {
        self.words.as_slice().get(skipped).map(Word::folded)
    }

    pub fn optional_name(&mut self) -> Option<Name> {
        self.words.next().map(|word| Name::png(word.text, self.place.column(word.column)))
    }

    fn pattern(&mut self, what: &str) -> Result<Name, Diagnostic> {
        let (word, place) = self.word(what)?;
        let pattern = Name::png(word.text, place);
        match pattern.file.split_once('*') {
            Some((_, rest)) if rest.contains(['*', '/']) => {
                let message = "a pattern has at most one `*`, and that in the file's own name";
                let fault = Fault::new(message, "write it as `glow_*` or `glow/*`");
                Err(fault.at(&pattern.place, Severity::Fatal))
            }
            _ => Ok(pattern),
        }
    }

    pub fn frame(&mut self) -> Result<(Frame, FrameArt), Diagnostic> {
        let time = self.milliseconds()?;
        let frame = self.levels(time)?;
        // A file may be called `if`.
        let is_condition = self.is_at_condition() && self.ahead(1).is_some_and(|next| next != "if");
        let name = if is_condition { None } else { self.optional_name() };
        Ok((frame, name.map_or(FrameArt::Strip, FrameArt::File)))
    }

    pub fn frames(&mut self) -> Result<(Frame, FrameArt), Diagnostic> {
        let written = self.ahead(0).unwrap_or_default();
        let has_own_times = written == "-";
        let time = match written.strip_suffix("fps") {
            Some(rate) => self.rate(rate)?,
            None if has_own_times => self.word("MS").map(|_| Duration::ZERO)?,
            None => self.milliseconds()?,
        };
        Ok((
            self.levels(time)?,
            FrameArt::Pattern { pattern: self.pattern("PATTERN")?, has_own_times },
        ))
    }

    fn milliseconds(&mut self) -> Result<Duration, Diagnostic> {
        Ok(Duration::from_millis(self.count("the time MS")?.into()))
    }

    /// Rounded up, so that 30 frames at 30 a second do not fall short of one.
    fn rate(&mut self, rate: &str) -> Result<Duration, Diagnostic> {
        let (word, place) = self.word("MS")?;
        let rate = rate.parse().ok().filter(|rate: &f64| RATES.contains(rate));
        let message = || format!("a rate is 0.01fps to 1000fps, not `{}`", excerpt(word.text));
        let rate = rate.ok_or_else(|| self.misfit(message(), &place))?;
        Ok(Duration::from_nanos((1e9 / rate).ceil() as u64))
    }

    fn levels(&mut self, time: Duration) -> Result<Frame, Diagnostic> {
        let (min, max) = (self.up_to(100, "MIN_LEVEL")?, self.up_to(100, "MAX_LEVEL")?);
        if min > max {
            let message = format!("the range {min} to {max} holds no level");
            self.report.add(
                self.place,
                Severity::Error,
                Fault::new(message, "put the lower level first"),
            );
        }
        Ok(Frame::new(time, min..=max))
    }

    pub fn fit(&mut self) -> Result<u32, Diagnostic> {
        let (word, place) = self.word("PERCENT")?;
        let percent = word.folded().trim_end_matches('%').parse().ok();
        percent.filter(|percent| (1..=100).contains(percent)).ok_or_else(|| {
            self.misfit(format!("PERCENT must be 1 to 100, not `{}`", excerpt(word.text)), &place)
        })
    }

    pub fn background(&mut self) -> Result<Art, Diagnostic> {
        let is_number = |skipped| self.ahead(skipped).is_some_and(|it| it.parse::<i32>().is_ok());
        if is_number(0) && is_number(1) {
            self.colour().map(Art::Colour)
        } else {
            self.pattern("the colour or NAME").map(Art::Pattern)
        }
    }

    pub fn layer(&mut self, is_gauge: bool) -> Result<(Art, Placing), Diagnostic> {
        let (x, y) = (self.anchor("X")?, self.anchor("Y")?);
        let art = Art::Pattern(self.pattern("NAME")?);
        let gauge = is_gauge.then(|| self.direction()).transpose()?;
        Ok((art, Placing::At { x, y, gauge }))
    }

    fn direction(&mut self) -> Result<Direction, Diagnostic> {
        let (word, place) = self.word("the direction")?;
        let found = DIRECTIONS.iter().find(|(name, _)| *name == word.folded());
        found.map(|(_, direction)| *direction).ok_or_else(|| {
            let help = suggest(word.text, &DIRECTIONS.map(|(name, _)| name));
            Fault::new(format!("unknown direction `{}`", excerpt(word.text)), help)
                .at(&place, Severity::Fatal)
        })
    }

    /// The words are on the line unless they are `given`.
    pub fn text_line(&mut self, given: Option<Wording>) -> Result<Box<TextLine>, Diagnostic> {
        let (x, y) = (self.anchor("X")?, self.anchor("Y")?);
        let style = Style { x, y, colour: self.colour()?, alpha: self.channel("the opacity A")? };
        let font = self.font()?;
        let wording = given.map_or_else(|| self.wording(), Ok)?;
        Ok(Box::new(TextLine { style, font, wording }))
    }

    fn wording(&mut self) -> Result<Wording, Diagnostic> {
        let (word, place) = self.word("WORDS")?;
        Wording::parse(word.text).map_err(|fault| fault.at(&place, Severity::Fatal))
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
        let (word, place) = self.word(what)?;
        let folded = word.folded();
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
            self.misfit(
                format!("{what} must be a number, `c`, `c+N` or `c-N`, not `{found}`"),
                &place,
            )
        })
    }

    fn font(&mut self) -> Result<FontName, Diagnostic> {
        let (word, place) = self.word("FONT")?;
        let mut written = word.text.to_owned();
        // In `"My Font.ttf":40` the size follows the quotation mark.
        let is_size = |next: &Word| next.folded().starts_with(':');
        if self.words.as_slice().first().is_some_and(is_size) && is_outline(&written) {
            written.extend(self.words.next().map(|size| size.text));
        }
        let (face, size) = written.rsplit_once([':', '：']).unwrap_or((&written, ""));
        if !is_outline(face) {
            return Ok(FontName::Bitmap(Name::png(word.text, place)));
        }
        let pixels =
            lexer::folded(size).parse().ok().filter(|px| (1..=MAX_FONT_PIXELS).contains(px));
        let Some(pixels) = pixels else {
            let message =
                format!("an outline font needs a height of 1 to {MAX_FONT_PIXELS} pixels");
            let help = format!("write `{}:48`, for example", excerpt(face));
            return Err(Fault::new(message, help).at(&place, Severity::Fatal));
        };
        let name = Name { file: face.replace('\\', "/"), place };
        Ok(if is_builtin(face) {
            FontName::Builtin { pixels }
        } else {
            FontName::Outline { name, pixels }
        })
    }

    fn is_at_condition(&self) -> bool {
        self.ahead(0).is_some_and(|word| word == "if")
    }

    /// The end of the line, where nothing but a condition may stand.
    pub fn condition(&mut self) -> Result<Condition, Diagnostic> {
        if !self.is_at_condition() {
            let Some(extra) = self.words.next() else { return Ok(Condition::default()) };
            let fault = Fault::new(
                format!("`{}` is one word too many", excerpt(extra.text)),
                "put words with spaces in quotation marks, and `if` before a condition",
            );
            return Err(fault.at(&self.place.column(extra.column), Severity::Fatal));
        }
        let (_, place) = self.word("`if`")?;
        let words = Vec::from_iter(self.words.by_ref());
        if !(1..=MOST_TERMS).contains(&words.len()) {
            let message = format!("`if` takes 1 to {MOST_TERMS} terms");
            return Err(
                Fault::new(message, "write `if charging`, for example").at(&place, Severity::Fatal)
            );
        }
        let term = |word: &Word| {
            let place = self.place.column(word.column);
            condition_parser::parse(&word.folded())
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
        self.report.keep(condition).unwrap_or_default()
    }

    pub fn finish(mut self) {
        let help = if self.is_at_condition() {
            "this kind of line takes no condition"
        } else {
            "put a name with spaces in quotation marks, and `#` before a comment"
        };
        if let Some(extra) = self.words.next() {
            let message = format!("`{}` and what follows it is ignored", excerpt(extra.text));
            self.report.add(
                &self.place.column(extra.column),
                Severity::Warning,
                Fault::new(message, help),
            );
        }
    }
}

fn is_builtin(face: &str) -> bool {
    lexer::folded(face) == "builtin"
}

fn is_outline(face: &str) -> bool {
    is_builtin(face) || has_extension(face, &["ttf", "otf"])
}
