//! Parses the options, such as `of=hold`, between the arguments of a line and its condition.

use super::{
    argument_parser::ArgumentParser,
    position::ProgressSource,
    spec::{ElementContent, ImageSource},
};
use crate::engine::{
    diagnostic::{Diagnostic, Problem, Severity, excerpt, suggest},
    lexer,
};

const PROGRESS_SOURCES: [(&str, ProgressSource); 2] =
    [("level", ProgressSource::Level), ("hold", ProgressSource::Hold)];

/// Returns the value of `of=`, and stores the other options in `content`.
pub fn parse(
    args: &mut ArgumentParser,
    _content: &mut ElementContent<ImageSource>,
) -> Result<ProgressSource, Diagnostic> {
    let mut progress_source = ProgressSource::default();
    while let Some((name, value)) = args.peek_option() {
        let (_, location) = args.next_token("the option")?;
        let fatal = |problem: Problem| problem.at(&location, Severity::Fatal);
        match name.as_str() {
            "of" => {
                progress_source = parse_choice(&name, value, PROGRESS_SOURCES).map_err(fatal)?
            }
            _ => {
                let message = format!("`{}:` has no option `{}=`", args.keyword, excerpt(&name));
                return Err(fatal(Problem::new(message, suggest(&name, &["of"]))));
            }
        }
    }
    Ok(progress_source)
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
