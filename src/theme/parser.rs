//! Reads `animation.txt`, and reports every faulty line rather than the first.

use std::{num::NonZeroU32, path::Path, time::Duration};

use super::description::{Anchor, Description, FontName, FrameLine, Name, Style, TextLine};
use crate::{
    charger::{Frame, Picture},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt, suggest},
    paths::has_extension,
    picture::{font::MAX_FONT_PIXELS, limits::MAX_FRAMES},
    text::{self, Text, Word},
};

/// Each keyword, and what follows it.
const FORMS: [(&str, &str); 9] = [
    ("animation", "CYCLES FIRST_FRAME_REPEATS NAME"),
    ("frame", "MS MIN_LEVEL MAX_LEVEL [NAME]"),
    ("fail", "NAME"),
    ("low", "NAME"),
    ("hot", "NAME"),
    ("shutdown", "NAME"),
    ("clock_display", "X Y R G B A FONT"),
    ("percent_display", "X Y R G B A FONT"),
    ("fit", "PERCENT"),
];
/// So many of `FORMS`, from the first on, must be there.
const REQUIRED: usize = 2;
/// How Android's descriptions say `c` in numbers.
const CENTRE: i32 = i32::MAX;

/// The result is whole only if nothing fatal was added to `report`.
pub fn parse(file: &Path, text: &Text, report: &mut Report) -> Description {
    let mut parser = Parser { description: Description::default(), seen: [None; _], report };
    for (number, line) in text.lines() {
        let content = line.trim_start_matches(text::is_blank);
        if content.chars().next().is_none_or(|first| text::narrow(first) == '#') {
            continue;
        }
        if let Err(fatal) = parser.line(number, line, &Place::line(file, number, line)) {
            parser.report.0.push(fatal);
        }
        if parser.report.gives_up(file) || parser.description.frames.len() > MAX_FRAMES {
            return parser.description;
        }
    }
    for ((keyword, form), _) in
        FORMS.iter().zip(parser.seen).take(REQUIRED).filter(|(_, seen)| seen.is_none())
    {
        let (message, help) =
            (format!("there is no `{keyword}:` line"), format!("add `{keyword}: {form}`"));
        parser.report.0.push(Fault::new(message, help).in_file(file));
    }
    parser.description
}

/// A line's keyword as written, and the byte at which its arguments start.
pub fn split_keyword(line: &str) -> Option<(&str, usize)> {
    let (at, colon) = line.char_indices().find(|(_, c)| matches!(text::narrow(*c), ':' | '#'))?;
    (text::narrow(colon) == ':').then(|| (&line[..at], at + colon.len_utf8()))
}

struct Parser<'r> {
    description: Description,
    /// The line on which each of `FORMS` was last found.
    seen: [Option<usize>; FORMS.len()],
    report: &'r mut Report,
}

impl Parser<'_> {
    fn line(&mut self, number: usize, line: &str, place: &Place) -> Result<(), Diagnostic> {
        let fatal = |fault: Fault| fault.at(place, Severity::Fatal);
        let (index, start) = keyword_of(line).map_err(fatal)?;
        let ((keyword, form), earlier) = (FORMS[index], self.seen[index].replace(number));
        if let Some(earlier) = earlier.filter(|_| keyword != "frame") {
            let message = format!("this replaces the `{keyword}:` of line {earlier}");
            self.report.add(place, Severity::Warning, Fault::new(message, "remove one of the two"));
        }
        let words = text::words(line, start).map_err(fatal)?;
        let end = line.chars().count() + 1;
        let mut args =
            Arguments { words: words.into_iter(), keyword, form, place, end, report: self.report };
        let description = &mut self.description;
        match keyword {
            "animation" => {
                let cycles = args.number("CYCLES")?.0;
                description.cycles = u32::try_from(cycles).ok().and_then(NonZeroU32::new);
                description.first_frame_repeats = args.count("FIRST_FRAME_REPEATS")?;
                description.strip = args.optional_name();
            }
            "frame" => {
                let frame = args.frame();
                // A faulty line still counts, or the strip would be blamed as well.
                let stand_in = Frame::new(Duration::ZERO, 0..=100);
                description.frames.push(FrameLine {
                    name: frame.is_ok().then(|| args.optional_name()).flatten(),
                    frame: frame.clone().unwrap_or(stand_in),
                    place: place.clone(),
                });
                if description.frames.len() > MAX_FRAMES {
                    let message = format!("there are more frames than the limit of {MAX_FRAMES}");
                    return Err(fatal(Fault::new(message, "use fewer frames")));
                }
                frame?;
            }
            "clock_display" => description.clock = Some(args.text_line()?),
            "percent_display" => description.percent = Some(args.text_line()?),
            "fit" => description.fit = Some(args.fit()?),
            _ => {
                let (word, place) = args.word("NAME")?;
                for picture in Picture::ALL.into_iter().filter(|picture| picture.name() == keyword)
                {
                    description.pictures[picture as usize] =
                        Some(Name::png(word.text, place.clone()));
                }
            }
        }
        args.finish();
        Ok(())
    }
}

/// The keyword's place in `FORMS`, and the byte at which its arguments start.
fn keyword_of(line: &str) -> Result<(usize, usize), Fault> {
    let split = split_keyword(line);
    let written = split.map_or(line, |(keyword, _)| keyword).trim_matches(text::is_blank);
    let first_word = written.split(text::is_blank).next().unwrap_or_default();
    text::require_decoded(first_word)?;
    let folded = text::folded(first_word);
    match (FORMS.iter().enumerate().find(|(_, (keyword, _))| *keyword == folded), split) {
        (Some((index, _)), Some((_, start))) if written == first_word => Ok((index, start)),
        (Some((_, (keyword, form))), _) => Err(Fault::new(
            format!("`{keyword}` lacks its colon"),
            format!("write `{keyword}: {form}`"),
        )),
        (None, _) if first_word.starts_with(['/', ';']) => {
            Err(Fault::new("this is not how a comment is marked", "start a comment with `#`"))
        }
        (None, _) => Err(Fault::new(
            format!("unknown keyword `{}`", excerpt(first_word)),
            suggest(&folded, &FORMS.map(|(keyword, _)| keyword)),
        )),
    }
}

/// The words after a keyword, taken one by one.
struct Arguments<'a> {
    words: std::vec::IntoIter<Word<'a>>,
    keyword: &'static str,
    form: &'static str,
    place: &'a Place,
    /// The column after the line's last.
    end: usize,
    report: &'a mut Report,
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

    fn word(&mut self, what: &str) -> Result<(Word<'a>, Place), Diagnostic> {
        match self.words.next() {
            Some(word) => Ok((word, self.place.column(word.column))),
            None => Err(self.misfit(
                format!("{what} is missing{}", self.comment_note()),
                &self.place.column(self.end),
            )),
        }
    }

    fn number(&mut self, what: &str) -> Result<(i32, Place), Diagnostic> {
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

    fn count(&mut self, what: &str) -> Result<u32, Diagnostic> {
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

    fn optional_name(&mut self) -> Option<Name> {
        self.words.next().map(|word| Name::png(word.text, self.place.column(word.column)))
    }

    fn frame(&mut self) -> Result<Frame, Diagnostic> {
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

    fn fit(&mut self) -> Result<u32, Diagnostic> {
        let (word, place) = self.word("PERCENT")?;
        let percent = word.folded().trim_end_matches('%').parse().ok();
        percent.filter(|percent| (1..=100).contains(percent)).ok_or_else(|| {
            self.misfit(format!("PERCENT must be 1 to 100, not `{}`", excerpt(word.text)), &place)
        })
    }

    fn text_line(&mut self) -> Result<TextLine, Diagnostic> {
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

    fn finish(mut self) {
        if let Some(extra) = self.words.next() {
            let fault = Fault::new(
                format!("`{}` and what follows it is ignored", excerpt(extra.text)),
                "put a name with spaces in quotation marks, and `#` before a comment",
            );
            self.report.add(&self.place.column(extra.column), Severity::Warning, fault);
        }
    }
}
