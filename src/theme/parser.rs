//! Reads `animation.txt`, and reports every faulty line rather than the first.

use std::{num::NonZeroU32, path::Path, time::Duration};

use super::{
    arguments::Arguments,
    description::{Description, FrameLine, Name},
};
use crate::{
    charger::{Frame, Picture},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt, suggest},
    picture::limits::MAX_FRAMES,
    text::{self, Text},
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
