//! Parses `animation.txt`. Parsing continues after an error, so that every invalid line is reported.

use std::{num::NonZeroU32, path::Path, time::Duration};

use super::{
    argument_parser::ArgumentParser,
    line_options,
    position::ProgressSource,
    spec::{
        Element, ElementContent, ElementKind, FallbackFonts, FileRef, FrameLine, FrameSource,
        Placement, ThemeSpec,
    },
    text_template::Template,
};
use crate::engine::{
    charger::{Frame, SpecialPicture},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    image::limits::{self, MAX_FRAMES},
    lexer,
    text_file::TextFile,
};

/// Each entry has a keyword, the syntax of its arguments, and whether a later line with this keyword
/// replaces an earlier one.
const KEYWORDS: [(&str, &str, bool); 16] = [
    ("animation", "CYCLES FIRST_FRAME_REPEATS NAME", true),
    ("frame", "MS MIN_LEVEL MAX_LEVEL [NAME]", false),
    ("frames", "MS MIN_LEVEL MAX_LEVEL PATTERN", false),
    ("background", "R G B | NAME", false),
    ("layer", "X Y NAME|PATTERN", false),
    ("gauge", "X Y NAME up|down|left|right|clockwise", false),
    ("text", "X Y R G B A FONT \"TEXT\"|key=NAME", false),
    ("fonts", "FONT_FILE... [system]", false),
    ("clock_display", "X Y R G B A FONT", false),
    ("percent_display", "X Y R G B A FONT", false),
    ("fail", "NAME", true),
    ("low", "NAME", true),
    ("hot", "NAME", true),
    ("shutdown", "NAME", true),
    ("fit", "PERCENT", true),
    ("ease", "RISE_MS FADE_MS", true),
];
const MAX_ELEMENTS: usize = 256;
/// The renderer keeps one bit of a `u32` for each `fonts:` line.
const MAX_FONTS_LINES: usize = u32::BITS as usize;

/// The returned spec is complete only if no fatal error was added to `diagnostics`.
pub fn parse(file: &Path, text: &TextFile, diagnostics: &mut Diagnostics) -> ThemeSpec {
    let mut parser = Parser { spec: ThemeSpec::default(), last_seen: [None; _], diagnostics };
    for (number, line) in text.lines() {
        let content = line.trim_start_matches(lexer::is_blank);
        if content.chars().next().is_none_or(|first| lexer::to_half_width(first) == '#') {
            continue;
        }
        if let Err(diagnostic) =
            parser.parse_line(number, line, &Location::line(file, number, line))
        {
            parser.diagnostics.0.push(diagnostic);
        }
        if parser.diagnostics.stop_if_too_many(file)
            || parser.spec.frames.len() > MAX_FRAMES
            || parser.spec.elements.len() > MAX_ELEMENTS
        {
            return parser.spec;
        }
    }
    if !parser.spec.has_unknown_line {
        parser.check_required_lines(file);
    }
    parser.spec
}

/// Returns a line's keyword as it is written, and the byte offset at which the arguments start.
pub fn split_keyword(line: &str) -> Option<(&str, usize)> {
    let (offset, separator) =
        line.char_indices().find(|(_, c)| matches!(lexer::to_half_width(*c), ':' | '#'))?;
    if lexer::to_half_width(separator) != ':' {
        return None;
    }
    Some((&line[..offset], offset + separator.len_utf8()))
}

struct Parser<'a> {
    spec: ThemeSpec,
    /// For each entry of `KEYWORDS`, the number of the last line that used it.
    last_seen: [Option<usize>; KEYWORDS.len()],
    diagnostics: &'a mut Diagnostics,
}

impl Parser<'_> {
    fn parse_line(
        &mut self,
        number: usize,
        line: &str,
        location: &Location,
    ) -> Result<(), Diagnostic> {
        let fatal = |problem: Problem| problem.at(location, Severity::Fatal);
        let keyword = parse_keyword(line);
        self.spec.has_unknown_line |= keyword.is_err();
        let (index, arguments_start) = keyword.map_err(fatal)?;
        let (keyword, syntax, replaces_earlier) = KEYWORDS[index];
        if replaces_earlier && let Some(earlier_line) = self.last_seen[index] {
            self.diagnostics.0.push(replaced_line_warning(keyword, earlier_line, location));
        }
        self.last_seen[index] = Some(number);
        let tokens = lexer::tokenize(line, arguments_start).map_err(fatal)?;
        let mut args = ArgumentParser {
            tokens: tokens.into_iter(),
            keyword,
            syntax,
            location,
            end_column: line.chars().count() + 1,
            diagnostics: self.diagnostics,
        };
        let spec = &mut self.spec;
        match keyword {
            "animation" => {
                let (cycles, _) = args.parse_number("CYCLES")?;
                spec.cycles = u32::try_from(cycles).ok().and_then(NonZeroU32::new);
                spec.first_frame_repeats = args.parse_unsigned("FIRST_FRAME_REPEATS")?;
                spec.animation_line = Some(location.clone());
                spec.strip = args.parse_optional_name();
            }
            "frame" | "frames" => add_frame(&mut args, &mut spec.frames)?,
            "fit" => spec.fit = Some(args.parse_fit()?),
            "fonts" => add_fallback_fonts(&mut args, &mut spec.fallback_fonts)?,
            "ease" => spec.ease = args.parse_ease()?,
            _ => match SpecialPicture::ALL.into_iter().find(|picture| picture.name() == keyword) {
                Some(picture) => {
                    let (token, location) = args.next_token("NAME")?;
                    spec.special_pictures[picture as usize] =
                        Some(FileRef::png(token.text, location));
                }
                None => add_element(&mut args, &mut spec.elements)?,
            },
        }
        args.finish();
        Ok(())
    }

    fn has_seen_any(&self, wanted: &[&str]) -> bool {
        let mut entries = KEYWORDS.iter().zip(self.last_seen);
        entries.any(|((keyword, ..), line)| line.is_some() && wanted.contains(keyword))
    }

    /// A theme needs an `animation:` line, and at least one line that draws something.
    fn check_required_lines(&mut self, file: &Path) {
        let [animation_entry, frame_entry, ..] = KEYWORDS;
        let has_animation = self.has_seen_any(&["animation"]);
        let has_frame = self.has_seen_any(&["frame", "frames"]);
        let has_element = self.has_seen_any(&[
            "background",
            "layer",
            "gauge",
            "text",
            "clock_display",
            "percent_display",
        ]);
        let can_draw = has_frame || (has_element && self.spec.strip.is_none());
        for ((keyword, syntax, _), is_satisfied) in
            [(animation_entry, has_animation), (frame_entry, can_draw)]
        {
            if !is_satisfied {
                let message = format!("there is no `{keyword}:` line");
                let problem = Problem::new(message, format!("add `{keyword}: {syntax}`"));
                self.diagnostics.0.push(problem.in_file(file));
            }
        }
    }
}

fn replaced_line_warning(keyword: &str, earlier_line: usize, location: &Location) -> Diagnostic {
    let message = format!("this replaces the `{keyword}:` of line {earlier_line}");
    Problem::new(message, "remove one of the two").at(location, Severity::Warning)
}

fn add_frame(args: &mut ArgumentParser, frames: &mut Vec<FrameLine>) -> Result<(), Diagnostic> {
    let location = args.location.clone();
    if args.keyword == "frames" {
        let (mut frame, source) = args.parse_frames()?;
        frame.condition = args.parse_condition()?;
        frames.push(FrameLine { frame, source, location });
    } else {
        let result = args.parse_frame();
        // An invalid line still adds a frame. Otherwise the number of lines would not match the frame count
        // of the multi-frame PNG strip, which would cause a second, misleading error.
        let fallback = (Frame::new(Duration::ZERO, 0..=100), FrameSource::Strip);
        let (mut frame, source) = result.clone().unwrap_or(fallback);
        frame.condition = args.parse_lenient_condition();
        frames.push(FrameLine { frame, source, location });
        result?;
    }
    limits::check_frame_count(frames.len())
        .map_err(|problem| problem.at(args.location, Severity::Fatal))
}

fn add_fallback_fonts(
    args: &mut ArgumentParser,
    lines: &mut Vec<FallbackFonts>,
) -> Result<(), Diagnostic> {
    if lines.len() == MAX_FONTS_LINES {
        let message = format!("there are more `fonts:` lines than the limit of {MAX_FONTS_LINES}");
        return Err(Problem::new(message, "put several fonts on one line")
            .at(args.location, Severity::Fatal));
    }
    lines.push(args.parse_fallback_fonts()?);
    Ok(())
}

fn add_element(args: &mut ArgumentParser, elements: &mut Vec<Element>) -> Result<(), Diagnostic> {
    let (kind, mut content) = match args.keyword {
        "background" => {
            let source = args.parse_background()?;
            (ElementKind::Background, ElementContent::Images(source, Placement::Cover))
        }
        "text" => (ElementKind::Overlay, ElementContent::Text(args.parse_text_line(None)?)),
        "clock_display" => {
            let line = args.parse_text_line(Some(Template::clock()))?;
            (ElementKind::Clock, ElementContent::Text(line))
        }
        "percent_display" => {
            let line = args.parse_text_line(Some(Template::percentage()))?;
            (ElementKind::Percentage, ElementContent::Text(line))
        }
        layer_or_gauge => {
            let (source, placement) = args.parse_layer(layer_or_gauge == "gauge")?;
            (ElementKind::Overlay, ElementContent::Images(source, placement))
        }
    };
    let progress_source = if kind == ElementKind::Overlay {
        line_options::parse(args, &mut content)?
    } else {
        ProgressSource::Level
    };
    let condition = if kind.is_clock_or_percentage() {
        args.parse_lenient_condition()
    } else {
        args.parse_condition()?
    };
    if kind.is_clock_or_percentage() && condition.is_empty() {
        while let Some(index) = elements.iter().position(|earlier| earlier.kind == kind) {
            let earlier_line = elements.remove(index).location.line_number();
            args.diagnostics.0.push(replaced_line_warning(
                args.keyword,
                earlier_line,
                args.location,
            ));
        }
    }
    let index = elements.partition_point(|earlier| earlier.kind <= kind);
    let location = args.location.clone();
    elements.insert(index, Element { kind, content, progress_source, condition, location });
    if elements.len() > MAX_ELEMENTS {
        let message = format!("there are more layers and texts than the limit of {MAX_ELEMENTS}");
        let problem = Problem::new(message, "merge some of them into one image");
        return Err(problem.at(args.location, Severity::Fatal));
    }
    Ok(())
}

/// Returns the index in `KEYWORDS` of the line's keyword, and the byte offset at which the arguments start.
fn parse_keyword(line: &str) -> Result<(usize, usize), Problem> {
    let split = split_keyword(line);
    let before_colon = split.map_or(line, |(keyword, _)| keyword).trim_matches(lexer::is_blank);
    let first_token = before_colon.split(lexer::is_blank).next().unwrap_or_default();
    lexer::check_decoded(first_token)?;
    let normalized = lexer::normalized(first_token);
    let Some(index) = KEYWORDS.iter().position(|(keyword, ..)| *keyword == normalized) else {
        if first_token.starts_with(['/', ';']) {
            return Err(Problem::new(
                "`/` and `;` do not start a comment",
                "start a comment with `#`",
            ));
        }
        return Err(Problem::new(
            format!("unknown keyword `{}`", excerpt(first_token)),
            suggest(&normalized, &KEYWORDS.map(|(keyword, ..)| keyword)),
        ));
    };
    if let Some((_, arguments_start)) = split
        && before_colon == first_token
    {
        return Ok((index, arguments_start));
    }
    let (keyword, syntax, _) = KEYWORDS[index];
    Err(Problem::new(
        format!("the colon after `{keyword}` is missing"),
        format!("write `{keyword}: {syntax}`"),
    ))
}
