//! Reads `animation.txt`, and reports every faulty line rather than the first.

use std::{num::NonZeroU32, path::Path, time::Duration};

use super::{
    argument_parser::ArgumentParser,
    spec::{
        Element, ElementContent, ElementKind, FileRef, FrameLine, FrameSource, Placement, ThemeSpec,
    },
    template::Template,
};
use crate::engine::{
    charger::{Frame, SpecialPicture},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    image::limits::{self, MAX_FRAMES},
    lexer,
    text_file::TextFile,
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
const MAX_ELEMENTS: usize = 256;

/// The result is whole only if nothing fatal was added to `report`.
pub fn parse(file: &Path, text: &TextFile, report: &mut Diagnostics) -> ThemeSpec {
    let mut parser =
        Parser { description: ThemeSpec::default(), seen: [None; _], diagnostics: report };
    for (number, line) in text.lines() {
        let content = line.trim_start_matches(lexer::is_blank);
        if content.chars().next().is_none_or(|first| lexer::to_half_width(first) == '#') {
            continue;
        }
        if let Err(fatal) = parser.line(number, line, &Location::line(file, number, line)) {
            parser.diagnostics.0.push(fatal);
        }
        let ThemeSpec { frames, elements, .. } = &parser.description;
        if parser.diagnostics.stop_if_too_many(file)
            || frames.len() > MAX_FRAMES
            || elements.len() > MAX_ELEMENTS
        {
            return parser.description;
        }
    }
    parser.require_lines(file);
    parser.description
}

/// A line's keyword as written, and the byte at which its arguments start.
pub fn split_keyword(line: &str) -> Option<(&str, usize)> {
    let (at, colon) =
        line.char_indices().find(|(_, c)| matches!(lexer::to_half_width(*c), ':' | '#'))?;
    (lexer::to_half_width(colon) == ':').then(|| (&line[..at], at + colon.len_utf8()))
}

struct Parser<'r> {
    description: ThemeSpec,
    /// The line on which each of `FORMS` was last found.
    seen: [Option<usize>; FORMS.len()],
    diagnostics: &'r mut Diagnostics,
}

impl Parser<'_> {
    fn line(&mut self, number: usize, line: &str, place: &Location) -> Result<(), Diagnostic> {
        let fatal = |fault: Problem| fault.at(place, Severity::Fatal);
        let (index, start) = keyword_of(line).map_err(fatal)?;
        let (keyword, form, replaces) = FORMS[index];
        if let Some(earlier) = self.seen[index].replace(number).filter(|_| replaces) {
            self.diagnostics.0.push(replacing(keyword, earlier, place));
        }
        let words = lexer::tokenize(line, start).map_err(fatal)?;
        let end = line.chars().count() + 1;
        let mut args = ArgumentParser {
            tokens: words.into_iter(),
            keyword,
            form,
            location: place,
            end,
            diagnostics: self.diagnostics,
        };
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
            _ => match SpecialPicture::ALL.into_iter().find(|picture| picture.name() == keyword) {
                Some(picture) => {
                    let (word, place) = args.token("NAME")?;
                    description.special_pictures[picture as usize] =
                        Some(FileRef::png(word.text, place));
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
                self.diagnostics
                    .0
                    .push(Problem::new(message, format!("add `{keyword}: {form}`")).in_file(file));
            }
        }
    }
}

fn replacing(keyword: &str, earlier: usize, place: &Location) -> Diagnostic {
    let message = format!("this replaces the `{keyword}:` of line {earlier}");
    Problem::new(message, "remove one of the two").at(place, Severity::Warning)
}

fn add_frame(args: &mut ArgumentParser, frames: &mut Vec<FrameLine>) -> Result<(), Diagnostic> {
    let place = args.location.clone();
    if args.keyword == "frames" {
        let (frame, art) = args.frames()?;
        frames.push(FrameLine {
            frame: Frame { condition: args.condition()?, ..frame },
            source: art,
            location: place,
        });
    } else {
        let read = args.frame();
        // A faulty line still counts, or the strip would be blamed as well.
        let stand_in = (Frame::new(Duration::ZERO, 0..=100), FrameSource::Strip);
        let (frame, art) = read.clone().unwrap_or(stand_in);
        let condition = args.optional_condition();
        frames.push(FrameLine {
            frame: Frame { condition, ..frame },
            source: art,
            location: place,
        });
        read?;
    }
    limits::check_frame_count(frames.len())
        .map_err(|fault| fault.at(args.location, Severity::Fatal))
}

fn add_element(args: &mut ArgumentParser, elements: &mut Vec<Element>) -> Result<(), Diagnostic> {
    let (kind, look) = match args.keyword {
        "background" => {
            (ElementKind::Background, ElementContent::Images(args.background()?, Placement::Cover))
        }
        "text" => (ElementKind::Overlay, ElementContent::Text(args.text_line(None)?)),
        "clock_display" => {
            (ElementKind::Clock, ElementContent::Text(args.text_line(Some(Template::clock()))?))
        }
        "percent_display" => (
            ElementKind::Percentage,
            ElementContent::Text(args.text_line(Some(Template::percentage()))?),
        ),
        layer => {
            let (art, placing) = args.layer(layer == "gauge")?;
            (ElementKind::Overlay, ElementContent::Images(art, placing))
        }
    };
    let condition =
        if kind.is_android_field() { args.optional_condition() } else { args.condition()? };
    if kind.is_android_field() && condition.is_empty() {
        while let Some(index) = elements.iter().position(|earlier| earlier.kind == kind) {
            let earlier = elements.remove(index).location.line.map_or(0, |line| line.number);
            args.diagnostics.0.push(replacing(args.keyword, earlier, args.location));
        }
    }
    let depth = elements.partition_point(|earlier| earlier.kind <= kind);
    elements
        .insert(depth, Element { kind, content: look, condition, location: args.location.clone() });
    if elements.len() > MAX_ELEMENTS {
        let message = format!("there are more layers and texts than the limit of {MAX_ELEMENTS}");
        return Err(
            Problem::new(message, "join some into one picture").at(args.location, Severity::Fatal)
        );
    }
    Ok(())
}

/// The keyword's place in `FORMS`, and the byte at which its arguments start.
fn keyword_of(line: &str) -> Result<(usize, usize), Problem> {
    let split = split_keyword(line);
    let written = split.map_or(line, |(keyword, _)| keyword).trim_matches(lexer::is_blank);
    let first_word = written.split(lexer::is_blank).next().unwrap_or_default();
    lexer::check_decoded(first_word)?;
    let folded = lexer::normalized(first_word);
    match (FORMS.iter().enumerate().find(|(_, (keyword, ..))| *keyword == folded), split) {
        (Some((index, _)), Some((_, start))) if written == first_word => Ok((index, start)),
        (Some((_, (keyword, form, _))), _) => Err(Problem::new(
            format!("`{keyword}` lacks its colon"),
            format!("write `{keyword}: {form}`"),
        )),
        (None, _) if first_word.starts_with(['/', ';']) => {
            Err(Problem::new("this is not how a comment is marked", "start a comment with `#`"))
        }
        (None, _) => Err(Problem::new(
            format!("unknown keyword `{}`", excerpt(first_word)),
            suggest(&folded, &FORMS.map(|(keyword, ..)| keyword)),
        )),
    }
}
