//! Parses the arguments that follow the keyword on one line of `animation.txt`.

use std::{ops::RangeInclusive, time::Duration};

use super::{
    condition_parser,
    position::{Anchor, Position},
    spec::{
        Direction, FallbackFonts, FileRef, FontSpec, FrameSource, ImageSource, Placement,
        TextContent, TextLine, TextStyle,
    },
    strings,
    text_template::Template,
};
use crate::engine::{
    charger::{Condition, Ease, Frame},
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity, excerpt, suggest},
    image::{Rgb, font::MAX_FONT_PIXELS, limits::FPS_RANGE, outline_font::FONT_EXTENSIONS},
    lexer::{self, Token},
    paths::has_extension,
};

/// Android's themes use this number as a coordinate to mean "centred". It is the same as `c`.
const ANDROID_CENTRE: i32 = i32::MAX;
const MAX_TERMS: usize = 20;
const MAX_KEYS: usize = 8;
const MAX_FALLBACK_FONTS: usize = 16;
const DIRECTIONS: [(&str, Direction); 5] = [
    ("up", Direction::Up),
    ("down", Direction::Down),
    ("left", Direction::Left),
    ("right", Direction::Right),
    ("clockwise", Direction::Clockwise),
];

/// Consumes the tokens of one line. The methods' `label` parameter names the argument in error messages.
pub struct ArgumentParser<'a> {
    pub tokens: std::vec::IntoIter<Token<'a>>,
    pub keyword: &'static str,
    /// The syntax of the keyword's arguments, which is shown in the help for a syntax error.
    pub syntax: &'static str,
    pub location: &'a Location,
    /// The column just after the last character of the line.
    pub end_column: usize,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> ArgumentParser<'a> {
    fn syntax_error(&self, message: String, location: &Location) -> Diagnostic {
        let help = format!("write `{}: {}`", self.keyword, self.syntax);
        Problem::new(message, help).at(location, Severity::Fatal)
    }

    /// Returns a hint for users who write a colour as `#ffffff`, which is read as a comment.
    fn comment_hint(&self) -> &'static str {
        let has_comment = self.location.line.as_ref().is_some_and(|line| line.text.contains('#'));
        if has_comment { " before `#`, which starts a comment" } else { "" }
    }

    pub fn next_token(&mut self, label: &str) -> Result<(Token<'a>, Location), Diagnostic> {
        let Some(token) = self.tokens.next() else {
            let message = format!("{label} is missing{}", self.comment_hint());
            return Err(self.syntax_error(message, &self.location.column(self.end_column)));
        };
        Ok((token, self.location.column(token.column)))
    }

    pub fn parse_number(&mut self, label: &str) -> Result<(i32, Location), Diagnostic> {
        let (token, location) = self.next_token(label)?;
        let text = token.normalized();
        if let Ok(number) = text.parse() {
            return Ok((number, location));
        }
        let quoted = excerpt(token.text);
        let message = if text.trim_start_matches('-').parse::<u128>().is_ok() {
            format!("{label} is too large: {quoted}")
        } else {
            format!("{label} must be a whole number, not `{quoted}`")
        };
        Err(self.syntax_error(message, &location))
    }

    pub fn parse_unsigned(&mut self, label: &str) -> Result<u32, Diagnostic> {
        let (number, location) = self.parse_number(label)?;
        u32::try_from(number).map_err(|_| {
            let problem = Problem::new(format!("{label} is negative: {number}"), "use 0 or more");
            problem.at(&location, Severity::Fatal)
        })
    }

    /// A number outside 0 to `max` is reported but still returned, because Android's charger accepts it.
    fn parse_up_to(&mut self, max: i32, label: &str) -> Result<i32, Diagnostic> {
        let (number, location) = self.parse_number(label)?;
        if !(0..=max).contains(&number) {
            let message = format!("{label} is out of range: {number}");
            let problem = Problem::new(message, format!("use 0 to {max}"));
            self.diagnostics.add(&location, Severity::Error, problem);
        }
        Ok(number)
    }

    /// Returns the normalised text of an upcoming token without consuming it. Offset 0 is the next token.
    fn peek(&self, offset: usize) -> Option<String> {
        self.tokens.as_slice().get(offset).map(Token::normalized)
    }

    pub fn parse_optional_name(&mut self) -> Option<FileRef> {
        let token = self.tokens.next()?;
        Some(FileRef::png(token.text, self.location.column(token.column)))
    }

    fn parse_pattern(&mut self, label: &str) -> Result<FileRef, Diagnostic> {
        let (token, location) = self.next_token(label)?;
        let pattern = FileRef::png(token.text, location);
        if let Some((_, after_star)) = pattern.name.split_once('*')
            && after_star.contains(['*', '/'])
        {
            let message = "a pattern has at most one `*`, which cannot be in a folder name";
            let problem = Problem::new(message, "write a pattern such as `frame_*` or `frames/*`");
            return Err(problem.at(&pattern.location, Severity::Fatal));
        }
        Ok(pattern)
    }

    /// Parses the arguments of a `frame:` line, up to its condition.
    pub fn parse_frame(&mut self) -> Result<(Frame, FrameSource), Diagnostic> {
        let duration = self.parse_milliseconds("the time MS")?;
        let frame = Frame::new(duration, self.parse_level_range()?);
        // A file may be named `if`. So `if` starts a condition only when a term follows it.
        let is_condition = self.is_at_condition() && self.peek(1).is_some_and(|next| next != "if");
        let name = if is_condition { None } else { self.parse_optional_name() };
        Ok((frame, name.map_or(FrameSource::Strip, FrameSource::File)))
    }

    /// Parses the arguments of a `frames:` line, up to its condition.
    pub fn parse_frames(&mut self) -> Result<(Frame, FrameSource), Diagnostic> {
        let timing = self.peek(0).unwrap_or_default();
        let uses_apng_timing = timing == "-";
        let duration = if let Some(fps) = timing.strip_suffix("fps") {
            self.parse_frame_rate(fps)?
        } else if uses_apng_timing {
            self.next_token("MS")?;
            Duration::ZERO
        } else {
            self.parse_milliseconds("the time MS")?
        };
        let frame = Frame::new(duration, self.parse_level_range()?);
        let pattern = self.parse_pattern("PATTERN")?;
        Ok((frame, FrameSource::Pattern { pattern, uses_apng_timing }))
    }

    fn parse_milliseconds(&mut self, label: &str) -> Result<Duration, Diagnostic> {
        Ok(Duration::from_millis(self.parse_unsigned(label)?.into()))
    }

    /// Consumes a token such as `30fps`, whose number is `fps_text`, and returns the duration of one frame.
    /// The duration is rounded up, so that 30 frames at 30 fps last at least one second.
    fn parse_frame_rate(&mut self, fps_text: &str) -> Result<Duration, Diagnostic> {
        let (token, location) = self.next_token("MS")?;
        if let Ok(fps) = fps_text.parse::<f64>()
            && FPS_RANGE.contains(&fps)
        {
            return Ok(Duration::from_nanos((1e9 / fps).ceil() as u64));
        }
        let message =
            format!("the frame rate must be 0.01fps to 1000fps, not `{}`", excerpt(token.text));
        Err(self.syntax_error(message, &location))
    }

    fn parse_level_range(&mut self) -> Result<RangeInclusive<i32>, Diagnostic> {
        let min = self.parse_up_to(100, "MIN_LEVEL")?;
        let max = self.parse_up_to(100, "MAX_LEVEL")?;
        if min > max {
            let message = format!("the level range {min} to {max} is empty");
            let problem = Problem::new(message, "put the lower level first");
            self.diagnostics.add(self.location, Severity::Error, problem);
        }
        Ok(min..=max)
    }

    pub fn parse_fit(&mut self) -> Result<u32, Diagnostic> {
        let (token, location) = self.next_token("PERCENT")?;
        if let Ok(percent @ 1..=100) = token.normalized().trim_end_matches('%').parse() {
            return Ok(percent);
        }
        let message = format!("PERCENT must be 1 to 100, not `{}`", excerpt(token.text));
        Err(self.syntax_error(message, &location))
    }

    pub fn parse_ease(&mut self) -> Result<Ease, Diagnostic> {
        let rise = self.parse_milliseconds("RISE_MS")?;
        let fade = self.parse_milliseconds("FADE_MS")?;
        Ok(Ease { rise, fade })
    }

    pub fn parse_background(&mut self) -> Result<ImageSource, Diagnostic> {
        let is_number = |offset| self.peek(offset).is_some_and(|text| text.parse::<i32>().is_ok());
        if is_number(0) && is_number(1) {
            self.parse_colour().map(ImageSource::Colour)
        } else {
            self.parse_pattern("the colour or NAME").map(ImageSource::Pattern)
        }
    }

    pub fn parse_layer(&mut self, is_gauge: bool) -> Result<(ImageSource, Placement), Diagnostic> {
        let x = self.parse_position("X")?;
        let y = self.parse_position("Y")?;
        let source = ImageSource::Pattern(self.parse_pattern("NAME")?);
        let gauge = if is_gauge { Some(self.parse_direction()?) } else { None };
        Ok((source, Placement::At { x, y, gauge }))
    }

    fn parse_direction(&mut self) -> Result<Direction, Diagnostic> {
        let (token, location) = self.next_token("the direction")?;
        if let Some((_, direction)) =
            DIRECTIONS.iter().find(|(name, _)| *name == token.normalized())
        {
            return Ok(*direction);
        }
        let message = format!("unknown direction `{}`", excerpt(token.text));
        let help = suggest(token.text, &DIRECTIONS.map(|(name, _)| name));
        Err(Problem::new(message, help).at(&location, Severity::Fatal))
    }

    /// Parses a line that draws text. The clock and the percentage pass their text as `fixed_template`.
    /// Without one, the text is read from the line.
    pub fn parse_text_line(
        &mut self,
        fixed_template: Option<Template>,
    ) -> Result<Box<TextLine>, Diagnostic> {
        let style = TextStyle {
            x: self.parse_position("X")?,
            y: self.parse_position("Y")?,
            colour: self.parse_colour()?,
            alpha: self.parse_channel("the opacity A")?,
        };
        let font = self.parse_font()?;
        let content = match fixed_template {
            Some(template) => TextContent::Quoted(template),
            None => self.parse_text_content()?,
        };
        Ok(Box::new(TextLine::new(style, font, content)))
    }

    fn parse_text_content(&mut self) -> Result<TextContent, Diagnostic> {
        let option = self.peek_option();
        let (token, location) = self.next_token("TEXT")?;
        let content = match option {
            Some((name, keys)) if name == "key" => parse_keys(keys),
            _ => Template::parse(token.text).map(TextContent::Quoted),
        };
        content.map_err(|problem| problem.at(&location, Severity::Fatal))
    }

    pub fn parse_fallback_fonts(&mut self) -> Result<FallbackFonts, Diagnostic> {
        let (mut files, mut uses_system) = (Vec::new(), false);
        loop {
            let (token, location) = self.next_token("FONT_FILE")?;
            if token.normalized() == "system" {
                uses_system = true;
            } else if !has_extension(token.text, &FONT_EXTENSIONS) {
                let message =
                    format!("`{}` does not end in .ttf, .otf, .ttc or .otc", excerpt(token.text));
                let problem =
                    Problem::new(message, "give the font's file name with no size, or `system`");
                return Err(problem.at(&location, Severity::Fatal));
            } else if files.len() == MAX_FALLBACK_FONTS {
                let message =
                    format!("this line has more fonts than the limit of {MAX_FALLBACK_FONTS}");
                return Err(Problem::new(message, "add another `fonts:` line")
                    .at(&location, Severity::Fatal));
            } else {
                files.push(FileRef { name: token.text.replace('\\', "/"), location });
            }
            if self.peek(0).is_none() || self.is_at_condition() {
                let condition = self.parse_condition()?;
                return Ok(FallbackFonts {
                    files,
                    uses_system,
                    condition,
                    location: self.location.clone(),
                });
            }
        }
    }

    fn parse_colour(&mut self) -> Result<Rgb, Diagnostic> {
        Ok([
            self.parse_channel("the colour R")?,
            self.parse_channel("the colour G")?,
            self.parse_channel("the colour B")?,
        ])
    }

    /// Parses a colour channel. A value outside 0 to 255 is truncated to its low byte, as in minui (Android's
    /// graphics library).
    fn parse_channel(&mut self, label: &str) -> Result<u8, Diagnostic> {
        self.parse_up_to(255, label).map(|value| value as u8)
    }

    fn parse_position(&mut self, label: &str) -> Result<Position, Diagnostic> {
        let (token, location) = self.next_token(label)?;
        let text = token.normalized();
        let (from, to) = text.split_once("..").unwrap_or((&text, &text));
        if let (Some(from), Some(to)) = (parse_anchor(from), parse_anchor(to)) {
            return Ok(Position { from, to });
        }
        let message = format!(
            "{label} must be a number, `c`, `c+N` or `c-N`, or a range such as `c+40..c`, not `{}`",
            excerpt(token.text)
        );
        Err(self.syntax_error(message, &location))
    }

    fn parse_font(&mut self) -> Result<FontSpec, Diagnostic> {
        let (token, location) = self.next_token("FONT")?;
        let mut text = token.text.to_owned();
        // In `"My Font.ttf":40`, the size is a separate token because it follows the closing quotation mark.
        let is_size_next = self.peek(0).is_some_and(|next| next.starts_with(':'));
        if is_size_next
            && is_outline_font(&text)
            && let Some(size) = self.tokens.next()
        {
            text.push_str(size.text);
        }
        let (font_name, size) = text.rsplit_once([':', '：']).unwrap_or((&text, ""));
        if !is_outline_font(font_name) {
            return Ok(FontSpec::Bitmap(FileRef::png(token.text, location)));
        }
        let Ok(pixels @ 1..=MAX_FONT_PIXELS) = lexer::normalized(size).parse() else {
            let message =
                format!("an outline font needs a height of 1 to {MAX_FONT_PIXELS} pixels");
            let help = format!("write `{}:48`, for example", excerpt(font_name));
            return Err(Problem::new(message, help).at(&location, Severity::Fatal));
        };
        if is_builtin_font(font_name) {
            return Ok(FontSpec::Builtin { pixels });
        }
        let name = FileRef { name: font_name.replace('\\', "/"), location };
        Ok(FontSpec::Outline { name, pixels })
    }

    /// Returns the name and the value of the next token without consuming it, if it is an unquoted option
    /// such as `width=900`. The name is in lower case.
    pub fn peek_option(&self) -> Option<(String, &'a str)> {
        let token = self.tokens.as_slice().first().filter(|token| !token.is_quoted)?;
        let (name, value) = token.text.split_once(['=', '＝'])?;
        Some((lexer::normalized(name), value))
    }

    fn is_at_condition(&self) -> bool {
        self.peek(0).is_some_and(|text| text == "if")
    }

    /// Parses the rest of the line, which must be either empty or an `if` condition.
    pub fn parse_condition(&mut self) -> Result<Condition, Diagnostic> {
        if !self.is_at_condition() {
            let Some(extra) = self.tokens.next() else { return Ok(Condition::default()) };
            let problem = Problem::new(
                format!("unexpected `{}` at the end of the line", excerpt(extra.text)),
                "put text with spaces in quotation marks, and `if` before a condition",
            );
            return Err(problem.at(&self.location.column(extra.column), Severity::Fatal));
        }
        let (_, if_location) = self.next_token("`if`")?;
        let tokens = Vec::from_iter(self.tokens.by_ref());
        if !(1..=MAX_TERMS).contains(&tokens.len()) {
            let message = format!("`if` takes 1 to {MAX_TERMS} terms");
            let problem = Problem::new(message, "write `if charging`, for example");
            return Err(problem.at(&if_location, Severity::Fatal));
        }
        let mut terms = Vec::new();
        for token in tokens {
            let location = self.location.column(token.column);
            let term = condition_parser::parse_term(&token.normalized())
                .map_err(|problem| problem.at(&location, Severity::Fatal))?;
            terms.push(term);
        }
        Ok(Condition(terms))
    }

    /// Parses the `if` condition, if any, on a kind of line that Android also has. Android's charger
    /// ignores the end of such a line, so an error here is not fatal and the line gets no condition.
    pub fn parse_lenient_condition(&mut self) -> Condition {
        if !self.is_at_condition() {
            return Condition::default();
        }
        match self.parse_condition() {
            Ok(condition) => condition,
            Err(diagnostic) => {
                self.diagnostics.0.push(Diagnostic { severity: Severity::Error, ..diagnostic });
                Condition::default()
            }
        }
    }

    /// Adds a warning if the line has tokens that were not consumed.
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

fn parse_keys(text: &str) -> Result<TextContent, Problem> {
    let keys = Vec::from_iter(text.split('|').map(str::to_owned));
    if keys.len() > MAX_KEYS {
        let message = format!("`key=` has more keys than the limit of {MAX_KEYS}");
        return Err(Problem::new(message, "use several `text:` lines with conditions"));
    }
    for key in &keys {
        strings::check_key(key)?;
    }
    Ok(TextContent::Keys(keys))
}

fn parse_anchor(text: &str) -> Option<Anchor> {
    match text.strip_prefix('c') {
        Some("") => Some(Anchor::Centre(0)),
        Some(offset) if offset.starts_with(['+', '-']) => offset.parse().ok().map(Anchor::Centre),
        Some(_) => None,
        None => Some(match text.parse::<i32>().ok()? {
            ANDROID_CENTRE => Anchor::Centre(0),
            number @ 0.. => Anchor::Start(number.unsigned_abs()),
            negative => Anchor::End(negative.unsigned_abs()),
        }),
    }
}

fn is_builtin_font(name: &str) -> bool {
    lexer::normalized(name) == "builtin"
}

fn is_outline_font(name: &str) -> bool {
    is_builtin_font(name) || has_extension(name, &FONT_EXTENSIONS)
}
