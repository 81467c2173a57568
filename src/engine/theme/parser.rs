//! Reads `animation.txt`, and reports every faulty line rather than the first.

use std::{num::NonZeroU32, path::Path, time::Duration};

use super::{
    argument_parser::Arguments,
    spec::{Description, Element, FrameArt, FrameLine, Kind, Look, Name, Placing},
    template::Wording,
};
use crate::engine::{
    charger::{Frame, Picture},
    diagnostic::{Diagnostic, Fault, Place, Report, Severity, excerpt, suggest},
    image::limits::{self, MAX_FRAMES},
    lexer,
    text_file::Text,
};

/// Each keyword, what follows it, and whether a second such line replaces the first.
const FORMS: [(&str, &str, bool); 14] = [
    ("animation", "CYCLES FIRST_FRAME_REPEATS NAME", true),
    ("frame", "MS MIN_LEVEL MAX_LEVEL [NAME]", false),
    ("frames", "MS MIN_LEVEL MAX_LEVEL PATTERN", false),
    ("background", "R G B | NAME", false),
    ("layer", "X Y NAME|PATTERN", false),
    ("gauge", "X Y NAME up|down|left|right|clockwise", false),
    ("text", "X Y R G B A FONT \"WORDS\"", false),
    ("clock_display", "X Y R G B A FONT", false),
    ("percent_display", "X Y R G B A FONT", false),
    ("fail", "NAME", true),
    ("low", "NAME", true),
    ("hot", "NAME", true),
    ("shutdown", "NAME", true),
    ("fit", "PERCENT", true),
];
const MOST_ELEMENTS: usize = 256;

/// The result is whole only if nothing fatal was added to `report`.
pub fn parse(file: &Path, text: &Text, report: &mut Report) -> Description {
    let mut parser = Parser { description: Description::default(), seen: [None; _], report };
    for (number, line) in text.lines() {
        let content = line.trim_start_matches(lexer::is_blank);
        if content.chars().next().is_none_or(|first| lexer::narrow(first) == '#') {
            continue;
        }
        if let Err(fatal) = parser.line(number, line, &Place::line(file, number, line)) {
            parser.report.0.push(fatal);
        }
        let Description { frames, elements, .. } = &parser.description;
        if parser.report.gives_up(file)
            || frames.len() > MAX_FRAMES
            || elements.len() > MOST_ELEMENTS
        {
            return parser.description;
        }
    }
    parser.require_lines(file);
    parser.description
}

/// A line's keyword as written, and the byte at which its arguments start.
pub fn split_keyword(line: &str) -> Option<(&str, usize)> {
    let (at, colon) = line.char_indices().find(|(_, c)| matches!(lexer::narrow(*c), ':' | '#'))?;
    (lexer::narrow(colon) == ':').then(|| (&line[..at], at + colon.len_utf8()))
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
        let (keyword, form, replaces) = FORMS[index];
        if let Some(earlier) = self.seen[index].replace(number).filter(|_| replaces) {
            self.report.0.push(replacing(keyword, earlier, place));
        }
        let words = lexer::split(line, start).map_err(fatal)?;
        let end = line.chars().count() + 1;
        let mut args =
            Arguments { words: words.into_iter(), keyword, form, place, end, report: self.report };
        let description = &mut self.description;
        match keyword {
            "animation" => {
                let cycles = args.number("CYCLES")?.0;
                description.cycles = u32::try_from(cycles).ok().and_then(NonZeroU32::new);
                description.first_frame_repeats = args.count("FIRST_FRAME_REPEATS")?;
                description.animation_line = Some(place.clone());
                description.strip = args.optional_name();
            }
            "frame" | "frames" => add_frame(&mut args, &mut description.frames)?,
            "fit" => description.fit = Some(args.fit()?),
            _ => match Picture::ALL.into_iter().find(|picture| picture.name() == keyword) {
                Some(picture) => {
                    let (word, place) = args.word("NAME")?;
                    description.pictures[picture as usize] = Some(Name::png(word.text, place));
                }
                None => add_element(&mut args, &mut description.elements)?,
            },
        }
        args.finish();
        Ok(())
    }

    fn require_lines(&mut self, file: &Path) {
        let has = |keywords: &[&str]| {
            FORMS
                .iter()
                .zip(self.seen)
                .any(|(form, seen)| seen.is_some() && keywords.contains(&form.0))
        };
        let has_other =
            has(&["background", "layer", "gauge", "text", "clock_display", "percent_display"]);
        let draws = has(&["frame", "frames"]) || (has_other && self.description.strip.is_none());
        for ((keyword, form, _), is_there) in FORMS.iter().zip([has(&["animation"]), draws]) {
            if !is_there {
                let message = format!("there is no `{keyword}:` line");
                self.report
                    .0
                    .push(Fault::new(message, format!("add `{keyword}: {form}`")).in_file(file));
            }
        }
    }
}

fn replacing(keyword: &str, earlier: usize, place: &Place) -> Diagnostic {
    let message = format!("this replaces the `{keyword}:` of line {earlier}");
    Fault::new(message, "remove one of the two").at(place, Severity::Warning)
}

fn add_frame(args: &mut Arguments, frames: &mut Vec<FrameLine>) -> Result<(), Diagnostic> {
    let place = args.place.clone();
    if args.keyword == "frames" {
        let (frame, art) = args.frames()?;
        frames.push(FrameLine {
            frame: Frame { condition: args.condition()?, ..frame },
            art,
            place,
        });
    } else {
        let read = args.frame();
        // A faulty line still counts, or the strip would be blamed as well.
        let stand_in = (Frame::new(Duration::ZERO, 0..=100), FrameArt::Strip);
        let (frame, art) = read.clone().unwrap_or(stand_in);
        let condition = args.optional_condition();
        frames.push(FrameLine { frame: Frame { condition, ..frame }, art, place });
        read?;
    }
    limits::require_frames(frames.len()).map_err(|fault| fault.at(args.place, Severity::Fatal))
}

fn add_element(args: &mut Arguments, elements: &mut Vec<Element>) -> Result<(), Diagnostic> {
    let (kind, look) = match args.keyword {
        "background" => (Kind::Background, Look::Pictures(args.background()?, Placing::Cover)),
        "text" => (Kind::Overlay, Look::Text(args.text_line(None)?)),
        "clock_display" => (Kind::Clock, Look::Text(args.text_line(Some(Wording::clock()))?)),
        "percent_display" => {
            (Kind::Percentage, Look::Text(args.text_line(Some(Wording::percentage()))?))
        }
        layer => {
            let (art, placing) = args.layer(layer == "gauge")?;
            (Kind::Overlay, Look::Pictures(art, placing))
        }
    };
    let condition = if kind.is_androids() { args.optional_condition() } else { args.condition()? };
    if kind.is_androids() && condition.is_none() {
        while let Some(index) = elements.iter().position(|earlier| earlier.kind == kind) {
            let earlier = elements.remove(index).place.line.map_or(0, |line| line.number);
            args.report.0.push(replacing(args.keyword, earlier, args.place));
        }
    }
    let depth = elements.partition_point(|earlier| earlier.kind <= kind);
    elements.insert(depth, Element { kind, look, condition, place: args.place.clone() });
    if elements.len() > MOST_ELEMENTS {
        let message = format!("there are more layers and texts than the limit of {MOST_ELEMENTS}");
        return Err(
            Fault::new(message, "join some into one picture").at(args.place, Severity::Fatal)
        );
    }
    Ok(())
}

/// The keyword's place in `FORMS`, and the byte at which its arguments start.
fn keyword_of(line: &str) -> Result<(usize, usize), Fault> {
    let split = split_keyword(line);
    let written = split.map_or(line, |(keyword, _)| keyword).trim_matches(lexer::is_blank);
    let first_word = written.split(lexer::is_blank).next().unwrap_or_default();
    lexer::require_decoded(first_word)?;
    let folded = lexer::folded(first_word);
    match (FORMS.iter().enumerate().find(|(_, (keyword, ..))| *keyword == folded), split) {
        (Some((index, _)), Some((_, start))) if written == first_word => Ok((index, start)),
        (Some((_, (keyword, form, _))), _) => Err(Fault::new(
            format!("`{keyword}` lacks its colon"),
            format!("write `{keyword}: {form}`"),
        )),
        (None, _) if first_word.starts_with(['/', ';']) => {
            Err(Fault::new("this is not how a comment is marked", "start a comment with `#`"))
        }
        (None, _) => Err(Fault::new(
            format!("unknown keyword `{}`", excerpt(first_word)),
            suggest(&folded, &FORMS.map(|(keyword, ..)| keyword)),
        )),
    }
}
