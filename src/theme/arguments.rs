//! The words after a keyword, taken one by one.

use std::time::Duration;

use super::description::{Anchor, FontName, Name, Style, TextLine};
use crate::{
    charger::Frame,
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt},
    paths::has_extension,
    picture::font::MAX_FONT_PIXELS,
    text::{self, Word},
};

/// How Android's descriptions say `c` in numbers.
const CENTRE: i32 = i32::MAX;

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

    pub fn optional_name(&mut self) -> Option<Name> {
        self.words.next().map(|word| Name::png(word.text, self.place.column(word.column)))
    }

    pub fn frame(&mut self) -> Result<Frame, Diagnostic> {
        let time = Duration::from_millis(self.count("the time MS")?.into());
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

    pub fn text_line(&mut self) -> Result<TextLine, Diagnostic> {
        let (x, y) = (self.anchor("X")?, self.anchor("Y")?);
        // minui keeps a channel's low byte.
        let mut channel = |what| self.up_to(255, what).map(|value| value as u8);
        let colour = [channel("the colour R")?, channel("the colour G")?, channel("the colour B")?];
        let style = Style { x, y, colour, alpha: channel("the opacity A")? };
        Ok(TextLine { style, font: self.font()?, place: self.place.clone() })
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
        if self.words.as_slice().first().is_some_and(is_size) {
            written.extend(self.words.next().map(|size| size.text));
        }
        let (face, size) = written.rsplit_once([':', '：']).unwrap_or((&written, ""));
        let is_builtin = text::folded(face) == "builtin";
        if !is_builtin && !has_extension(face, &["ttf", "otf"]) {
            return Ok(FontName::Bitmap(Name::png(word.text, place)));
        }
        let pixels =
            text::folded(size).parse().ok().filter(|px| (1..=MAX_FONT_PIXELS).contains(px));
        let Some(pixels) = pixels else {
            let message =
                format!("an outline font needs a height of 1 to {MAX_FONT_PIXELS} pixels");
            let help = format!("write `{}:48`, for example", excerpt(face));
            return Err(Fault::new(message, help).at(&place, Severity::Fatal));
        };
        let name = Name { file: face.replace('\\', "/"), place };
        Ok(if is_builtin {
            FontName::Builtin { pixels }
        } else {
            FontName::Outline { name, pixels }
        })
    }

    pub fn finish(mut self) {
        if let Some(extra) = self.words.next() {
            let fault = Fault::new(
                format!("`{}` and what follows it is ignored", excerpt(extra.text)),
                "put a name with spaces in quotation marks, and `#` before a comment",
            );
            self.report.add(&self.place.column(extra.column), Severity::Warning, fault);
        }
    }
}
