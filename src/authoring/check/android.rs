//! Finds what offcharge accepts in a theme, but Android's charger would reject or draw incorrectly.

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    image::{AlphaMode, PngDecoder, png_decoder},
    lexer,
    paths::has_extension,
    text_file::{Encoding, TextFile},
    theme::{
        self, ThemeSource, parser,
        spec::{FontSpec, FrameLine, ThemeSpec},
    },
};

const EXPORT_HELP: &str = "export the theme with `offcharge pack THEME --out DIR`";
const ENCODING_HELP: &str =
    "save the file as ASCII or UTF-8 with no byte order mark, and with LF line endings";
/// The number of frames that Android's charger expects if there is no `animation.txt`.
const DEFAULT_FRAME_COUNT: usize = 6;

/// Adds an error whose message is "Android's charger" followed by `limitation`.
fn add_error(diagnostics: &mut Diagnostics, location: &Location, limitation: &str, help: &str) {
    let problem = Problem::new(format!("Android's charger {limitation}"), help);
    diagnostics.add(location, Severity::Error, problem);
}

pub fn check(spec: &ThemeSpec, source: &ThemeSource, diagnostics: &mut Diagnostics) {
    let file_location = Location::file(source.path());
    match theme::read_animation_txt(source) {
        Some(Ok(text)) => check_text(&text, &file_location, diagnostics),
        None if spec.strip.is_none() || spec.frames.len() != DEFAULT_FRAME_COUNT => {
            let limitation =
                "plays only a multi-frame PNG of 6 frames when there is no animation.txt";
            add_error(diagnostics, &file_location, limitation, EXPORT_HELP);
        }
        _ => {}
    }

    let frame_files = spec.frames.iter().filter_map(FrameLine::file);
    let named_files =
        Vec::from_iter(frame_files.filter(|file_ref| file_ref.location.line.is_some()));
    if let Some(first) = named_files.first() {
        let limitation = format!(
            "takes frames only from one multi-frame PNG, and ignores NAME on {} `frame:` lines",
            named_files.len()
        );
        add_error(diagnostics, &first.location, &limitation, EXPORT_HELP);
    }

    let fields = spec.elements.iter().filter(|element| element.kind.is_clock_or_percentage());
    for field in fields.clone() {
        if field.text().is_some_and(|line| !matches!(line.font, FontSpec::Bitmap(_))) {
            let limitation = "supports only bitmap fonts, not outline fonts";
            add_error(diagnostics, &field.location, limitation, EXPORT_HELP);
        }
    }

    let frame_lines = spec.frames.iter().filter(|line| line.is_single_frame());
    let frame_conditions = frame_lines.map(|line| (&line.frame.condition, &line.location));
    let field_conditions = fields.map(|field| (&field.condition, &field.location));
    for (condition, location) in frame_conditions.chain(field_conditions) {
        if !condition.is_empty() {
            let limitation = "does not support `if`, and shows this line in every state";
            add_error(diagnostics, location, limitation, EXPORT_HELP);
        }
    }

    if let Some(strip) = &spec.strip
        && let Some(file) = source.find(&strip.name)
        && let Ok(png) = PngDecoder::open(&file, AlphaMode::Flatten)
        && png_decoder::frames_chunk_text(png.info()).is_none()
        && matches!(png.frame_count(), Ok(Some(2..)))
    {
        let limitation = "ignores a `Frames` chunk that comes after the image data";
        let help = "make the multi-frame PNG again with `offcharge pack STRIP.png --out NEW.png`";
        add_error(diagnostics, &strip.location, limitation, help);
    }
}

/// Decodes the whole image of each bitmap font. offcharge reads only the top row of character cells, but
/// Android's charger reads the whole file, so damage further down affects only Android.
pub fn check_fonts(spec: &ThemeSpec, source: &ThemeSource, diagnostics: &mut Diagnostics) {
    for field in spec.elements.iter().filter(|element| element.kind.is_clock_or_percentage()) {
        let Some(FontSpec::Bitmap(font)) = field.text().map(|line| &line.font) else { continue };
        if diagnostics.0.iter().any(|diagnostic| diagnostic.location == font.location) {
            continue;
        }
        let Some(file) = source.find(&font.name) else { continue };
        if let Err(problem) =
            PngDecoder::open(&file, AlphaMode::Flatten).and_then(PngDecoder::verify)
        {
            let problem = problem.with_subject(file.path().display());
            diagnostics.add(&font.location, Severity::Fallback, problem);
        }
    }
}

fn check_text(text: &TextFile, file_location: &Location, diagnostics: &mut Diagnostics) {
    let mut reject = |limitation| add_error(diagnostics, file_location, limitation, ENCODING_HELP);
    match text.encoding {
        Encoding::Plain => {}
        Encoding::Utf8WithBom => reject("cannot read a file with a byte order mark (BOM)"),
        Encoding::Utf16 => reject("cannot read UTF-16"),
    }
    if text.has_end_padding {
        reject("cannot read the NUL or Ctrl-Z characters at the end of this file");
    }
    if text.content.split('\n').any(|line| line.trim_end_matches('\r').contains('\r')) {
        reject("does not accept CR without LF as a line ending");
    }
    for (number, line) in text.lines() {
        check_line_syntax(
            text,
            line,
            &Location::line(&file_location.file, number, line),
            diagnostics,
        );
    }
}

/// Android's parser is strict: it needs the exact keyword, and reads the rest of the line with `sscanf`.
fn check_line_syntax(
    text: &TextFile,
    line: &str,
    location: &Location,
    diagnostics: &mut Diagnostics,
) {
    let mut reject = |limitation: &str, help| add_error(diagnostics, location, limitation, help);
    let before_comment = line.split('#').next().unwrap_or_default();
    let is_ascii_lookalike =
        |c: char| !c.is_ascii() && (lexer::is_blank(c) || lexer::to_half_width(c) != c);
    if before_comment.contains(is_ascii_lookalike) {
        reject(
            "cannot read no-break spaces or full-width characters",
            "type the line again in ASCII",
        );
    }

    let Some((raw_keyword, arguments_start)) = parser::split_keyword(line) else { return };
    let keyword = lexer::normalized(raw_keyword.trim_matches(lexer::is_blank));
    if raw_keyword.trim_start() != keyword && !raw_keyword.contains(is_ascii_lookalike) {
        reject(
            "needs the keyword in lower case, with no space before its colon",
            "correct the keyword",
        );
    }
    let tokens = lexer::tokenize(line, arguments_start).unwrap_or_default();
    let name_token = match keyword.as_str() {
        "fit" | "low" | "hot" | "shutdown" | "background" | "frames" | "layer" | "gauge"
        | "text" | "fonts" | "ease" => {
            let limitation = format!(
                "does not support `{keyword}:`, and rejects the whole animation.txt because of it"
            );
            reject(&limitation, EXPORT_HELP);
            return;
        }
        "fail" => {
            let ends_with_name = tokens
                .first()
                .is_none_or(|name| line.trim_end_matches(['"', '\'']).ends_with(name.text));
            if !ends_with_name || tokens.len() > 1 || text.content.contains(&format!("{line}\r")) {
                reject(
                    "reads the whole rest of this line as the file name, including any comment, space or CR",
                    "put an LF line ending directly after the name",
                );
            }
            tokens.first()
        }
        "clock_display" | "percent_display" => {
            let is_unsupported_centre =
                |token: &lexer::Token| token.text != "c" && token.text.starts_with(['c', 'C']);
            if tokens.iter().take(2).any(|token| token.text.contains("..")) {
                reject("does not support a range such as `A..B` as X or Y", EXPORT_HELP);
            } else if tokens.iter().take(2).any(is_unsupported_centre) {
                reject(
                    "can centre text only with a lower-case `c` as X or Y, with no offset such as `c+N`",
                    EXPORT_HELP,
                );
            }
            tokens.get(6)
        }
        "animation" => {
            if tokens.len() < 3 {
                reject("needs the NAME of a multi-frame PNG here", EXPORT_HELP);
            }
            tokens.get(2)
        }
        _ => None,
    };
    if before_comment.contains(['"', '\'', '“', '‘']) {
        reject(
            "does not support quotation marks or file names with spaces",
            "remove the quotation marks, and rename the file if its name has spaces",
        );
    }
    let Some(name) = name_token.map(|token| token.text) else { return };
    if name.contains('\\') {
        reject("does not accept a backslash as a path separator", "write `/`");
    }
    if has_extension(name, &["png"]) {
        reject("always appends `.png` to a name", "remove `.png` from the name");
    }
    if line.contains(&format!("{name}#")) {
        reject(
            "reads a comment that directly follows a name as part of that name",
            "put a space before `#`",
        );
    }
}
