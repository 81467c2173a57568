//! Parses the options, such as `width=900`, between the arguments of a line and its condition.

use super::{
    argument_parser::ArgumentParser,
    position::ProgressSource,
    spec::{ElementContent, ImageSource},
};
use crate::engine::{
    diagnostic::{Diagnostic, Problem, Severity, excerpt, suggest},
    lexer,
    text::Alignment,
};

const PROGRESS_SOURCES: [(&str, ProgressSource); 2] =
    [("level", ProgressSource::Level), ("hold", ProgressSource::Hold)];
const ALIGNMENTS: [(&str, Alignment); 3] =
    [("start", Alignment::Start), ("center", Alignment::Centre), ("end", Alignment::End)];
const MAX_WIDTH: u32 = 100_000;

/// Returns the value of `of=`, and stores the other options in `content`.
pub fn parse(
    args: &mut ArgumentParser,
    content: &mut ElementContent<ImageSource>,
) -> Result<ProgressSource, Diagnostic> {
    let mut progress_source = ProgressSource::default();
    while let Some((name, value)) = args.peek_option() {
        let (_, location) = args.next_token("the option")?;
        let fatal = |problem: Problem| problem.at(&location, Severity::Fatal);
        match (name.as_str(), &mut *content) {
            ("of", _) => {
                progress_source = parse_choice(&name, value, PROGRESS_SOURCES).map_err(fatal)?
            }
            ("width", ElementContent::Text(line)) => {
                line.width = Some(parse_width(value).map_err(fatal)?)
            }
            ("align", ElementContent::Text(line)) => {
                line.alignment = Some(parse_choice(&name, value, ALIGNMENTS).map_err(fatal)?)
            }
            ("key", ElementContent::Text(_)) => {
                let help = "put it directly after the font, in the place of the quoted text";
                return Err(fatal(Problem::new("`key=` is in the wrong place", help)));
            }
            (_, content) => {
                let is_text = matches!(content, ElementContent::Text(_));
                let known: &[&str] = if is_text { &["width", "align", "of"] } else { &["of"] };
                let message = format!("`{}:` has no option `{}=`", args.keyword, excerpt(&name));
                return Err(fatal(Problem::new(message, suggest(&name, known))));
            }
        }
    }
    Ok(progress_source)
}

fn parse_width(value: &str) -> Result<u32, Problem> {
    if let Ok(width @ 1..=MAX_WIDTH) = lexer::normalized(value).parse() {
        return Ok(width);
    }
    let message = format!("`width=` must be 1 to {MAX_WIDTH} pixels, not `{}`", excerpt(value));
    Err(Problem::new(message, "write `width=900`, for example"))
}

fn parse_choice<T: Copy, const COUNT: usize>(
    name: &str,
    value: &str,
    choices: [(&str, T); COUNT],
) -> Result<T, Problem> {
    let value = lexer::normalized(value);
    if let Some((_, choice)) = choices.iter().find(|(word, _)| *word == value) {
        return Ok(*choice);
    }
    let message = format!("`{name}=` cannot be `{}`", excerpt(&value));
    Err(Problem::new(message, suggest(&value, &choices.map(|(word, _)| word))))
}
