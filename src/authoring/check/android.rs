//! What we play, and Android's charger would reject or garble.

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

const EXPORT: &str = "export the theme with `offcharge pack THEME --out DIR`";
const PLAIN_FILE: &str =
    "save the file as ASCII or UTF-8 with no byte order mark, and with LF line endings";
/// With no description, Android's charger has this many frames.
const DEFAULT_FRAMES: usize = 6;

pub fn check(description: &ThemeSpec, source: &ThemeSource, report: &mut Diagnostics) {
    let mut refuse = |place: &Location, what: &str, help: &str| {
        report.add(place, Severity::Error, Problem::new(format!("Android's charger {what}"), help));
    };
    let file = Location::file(source.path());
    match theme::read_animation_txt(source) {
        Some(Ok(text)) => check_text(&text, &file, &mut refuse),
        None if description.strip.is_none() || description.frames.len() != DEFAULT_FRAMES => {
            refuse(&file, "plays only a strip of 6 frames when there is no animation.txt", EXPORT);
        }
        _ => {}
    }
    let mut named = description
        .frames
        .iter()
        .filter_map(FrameLine::file)
        .filter(|name| name.location.line.is_some());
    if let Some(first) = named.next() {
        let what = format!(
            "takes frames only from a strip, and ignores NAME on {} `frame:` lines",
            named.count() + 1
        );
        refuse(&first.location, &what, EXPORT);
    }
    let singles = description.frames.iter().filter(|line| line.is_single());
    let fields = description.elements.iter().filter(|element| element.kind.is_android_field());
    for field in fields.clone() {
        if field.text().is_some_and(|line| !matches!(line.font, FontSpec::Bitmap(_))) {
            refuse(&field.location, "has only bitmap fonts, and no outline font", EXPORT);
        }
    }
    let conditions = singles.map(|line| (&line.frame.condition, &line.location));
    for (condition, place) in conditions.chain(fields.map(|it| (&it.condition, &it.location))) {
        if !condition.is_empty() {
            refuse(place, "has no `if`, and shows this line in every state", EXPORT);
        }
    }
    if let Some(name) = &description.strip {
        let png = source
            .find(&name.name)
            .and_then(|asset| PngDecoder::open(&asset, AlphaMode::Flatten).ok());
        if png.is_some_and(|png| {
            png_decoder::frames_text(png.info()).is_none()
                && matches!(png.frame_count(), Ok(Some(2..)))
        }) {
            let help = "make the strip again with `offcharge pack STRIP.png --out NEW.png`";
            refuse(
                &name.location,
                "does not see a `Frames` chunk that follows the image data",
                help,
            );
        }
    }
}

/// We read only a font's top row of cells, and Android's charger all of it.
pub fn check_fonts(description: &ThemeSpec, source: &ThemeSource, report: &mut Diagnostics) {
    for field in description.elements.iter().filter(|element| element.kind.is_android_field()) {
        let Some(FontSpec::Bitmap(name)) = field.text().map(|line| &line.font) else { continue };
        let is_reported = report.0.iter().any(|found| found.location == name.location);
        let Some(asset) = source.find(&name.name).filter(|_| !is_reported) else { continue };
        if let Err(fault) = PngDecoder::open(&asset, AlphaMode::Flatten).and_then(|png| {
            let height = png.size().height;
            png.read_rows(height, &mut |_| Ok(()))
        }) {
            report.add(
                &name.location,
                Severity::Fallback,
                fault.with_subject(asset.path().display()),
            );
        }
    }
}

fn check_text(text: &TextFile, file: &Location, refuse: &mut impl FnMut(&Location, &str, &str)) {
    match text.encoding {
        Encoding::Plain => {}
        Encoding::Utf8WithBom => {
            refuse(file, "cannot read a file with a byte order mark (BOM)", PLAIN_FILE)
        }
        Encoding::Utf16 => refuse(file, "cannot read UTF-16", PLAIN_FILE),
    }
    if text.is_padded {
        refuse(file, "cannot read the NUL or end-of-file marks that end this file", PLAIN_FILE);
    }
    if text.content.split('\n').any(|line| line.trim_end_matches('\r').contains('\r')) {
        refuse(file, "does not take a lone CR for the end of a line", PLAIN_FILE);
    }
    for (number, line) in text.lines() {
        let ends_in_cr = || text.content.contains(&format!("{line}\r"));
        for (what, help) in spelling(line, ends_in_cr) {
            refuse(&Location::line(&file.file, number, line), &what, help);
        }
    }
}

/// Android reads a line with `sscanf`, after its keyword in exactly that spelling.
fn spelling(line: &str, ends_in_cr: impl FnOnce() -> bool) -> Vec<(String, &'static str)> {
    let mut faults = Vec::new();
    let mut unless = |is_fine: bool, what: &str, help| {
        faults.extend((!is_fine).then(|| (what.to_owned(), help)))
    };
    let before_comment = line.split('#').next().unwrap_or_default();
    let is_odd = |c: char| !c.is_ascii() && (lexer::is_blank(c) || lexer::to_half_width(c) != c);
    unless(
        !before_comment.contains(is_odd),
        "cannot read no-break spaces or full-width characters",
        "type the line again in ASCII",
    );

    let Some((written, start)) = parser::split_keyword(line) else { return faults };
    let keyword = lexer::normalized(written.trim_matches(lexer::is_blank));
    let is_exact = written.trim_start() == keyword || written.contains(is_odd);
    unless(
        is_exact,
        "wants the keyword in lower case, with its colon right after it",
        "respell it",
    );
    let words = lexer::tokenize(line, start).unwrap_or_default();
    let name = match keyword.as_str() {
        "fit" | "low" | "hot" | "shutdown" | "background" | "frames" | "layer" | "gauge"
        | "text" => {
            unless(
                false,
                &format!("has no `{keyword}:`, and drops the whole description over it"),
                EXPORT,
            );
            return faults;
        }
        "fail" => {
            let is_bare = words
                .first()
                .is_none_or(|name| line.trim_end_matches(['"', '\'']).ends_with(name.text));
            let what =
                "takes all the rest of this line for the name, with any comment, space or CR";
            unless(
                is_bare && words.len() < 2 && !ends_in_cr(),
                what,
                "end the line with the name and an LF",
            );
            words.first()
        }
        "clock_display" | "percent_display" => {
            let is_plain =
                |word: &lexer::Token| word.text == "c" || !word.text.starts_with(['c', 'C']);
            unless(
                words.iter().take(2).all(is_plain),
                "knows only a plain lower-case `c`, with no offset such as `c+N`",
                EXPORT,
            );
            words.get(6)
        }
        "animation" => {
            unless(words.len() > 2, "needs the NAME of a strip here", EXPORT);
            words.get(2)
        }
        _ => None,
    };
    unless(
        !before_comment.contains(['"', '\'', '“', '‘']),
        "knows no quotation marks, and no names with spaces",
        "rename the file",
    );
    if let Some(name) = name.map(|word| word.text) {
        unless(!name.contains('\\'), "does not take a backslash for a slash", "write `/`");
        unless(!has_extension(name, &["png"]), "adds `.png` to a name itself", "leave it out");
        unless(
            !line.contains(&format!("{name}#")),
            "takes a comment for part of the name it touches",
            "put a space before `#`",
        );
    }
    faults
}
