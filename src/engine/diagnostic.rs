//! Errors and warnings about the user's files. Each has a location, a message and a suggested fix.

use std::{
    fmt::{self, Write},
    path::{Path, PathBuf},
};

/// A message that says what is wrong, and a help text that says how to fix it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub message: String,
    pub help: String,
    /// The file that the message names. Problems that differ only in this file can be merged into one.
    pub subject: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into(), subject: None }
    }

    pub fn at(self, location: &Location, severity: Severity) -> Diagnostic {
        Diagnostic { severity, location: location.clone(), problem: Box::new(self) }
    }

    /// Returns a fatal diagnostic that points at a whole file instead of one line.
    pub fn in_file(self, file: &Path) -> Diagnostic {
        self.at(&Location::file(file), Severity::Fatal)
    }

    /// Prefixes the message with `subject`, the name of the file that has the problem.
    pub fn with_subject(self, subject: impl fmt::Display) -> Self {
        let subject = subject.to_string();
        Self { message: format!("{subject}: {}", self.message), subject: Some(subject), ..self }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}; {}", Escaped(&self.message), Escaped(&self.help))
    }
}

impl std::error::Error for Problem {}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The input cannot be used.
    Fatal,
    /// The input has a mistake, but offcharge still plays the theme, as Android's charger does.
    Error,
    /// offcharge works around the problem, but Android's charger does not.
    Fallback,
    Warning,
}

impl Severity {
    pub fn is_error(self) -> bool {
        matches!(self, Self::Fatal | Self::Error)
    }

    pub fn label(self) -> &'static str {
        if self.is_error() { "error" } else { "warning" }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: PathBuf,
    pub line: Option<SourceLine>,
}

/// Line numbers and columns start at 1. Columns count characters, not bytes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceLine {
    pub number: usize,
    pub column: usize,
    pub text: String,
}

impl Location {
    pub fn file(file: &Path) -> Self {
        Self { file: file.to_owned(), line: None }
    }

    pub fn line(file: &Path, number: usize, text: &str) -> Self {
        let text = excerpt(text).to_owned();
        Self { file: file.to_owned(), line: Some(SourceLine { number, column: 1, text }) }
    }

    /// Returns 0 if the location is a whole file.
    pub fn line_number(&self) -> usize {
        self.line.as_ref().map_or(0, |line| line.number)
    }

    pub fn column(&self, column: usize) -> Self {
        let line = self.line.clone().map(|line| SourceLine { column, ..line });
        Self { file: self.file.clone(), line }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", Escaped(&self.file.to_string_lossy()))?;
        if let Some(line) = &self.line {
            write!(f, ":{}:{}", line.number, line.column)?;
        }
        Ok(())
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub location: Location,
    pub problem: Box<Problem>,
}

impl Diagnostic {
    /// Turns the diagnostic into a warning, for an image or a font that has a built-in replacement.
    pub fn with_fallback(mut self) -> Self {
        self.problem.help += " (the built-in one is used instead)";
        Self { severity: Severity::Fallback, ..self }
    }

    /// Returns the name of the file that has the problem, and the message with that name removed.
    fn file_and_message(&self) -> Option<(String, String)> {
        let Problem { message, subject, .. } = &*self.problem;
        match (subject, &self.location.line) {
            (Some(file), _) => Some((file.clone(), message.replacen(file, "", 1))),
            (None, None) => Some((self.location.file.display().to_string(), message.clone())),
            (None, Some(_)) => None,
        }
    }

    /// Formats the diagnostic as a single line for the log.
    pub fn one_line(&self) -> String {
        format!("{}: {}", self.location, self.problem)
    }
}

/// Prints in the style of a compiler: the location and message, the source line with a caret, and the help.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "{}: {}: {}",
            self.location,
            self.severity.label(),
            Escaped(&self.problem.message)
        )?;
        if let Some(line) = &self.location.line {
            let text = line.text.replace('\t', " ");
            let before: String = text.chars().take(line.column.saturating_sub(1)).collect();
            let indent = Escaped(&before).to_string().chars().count();
            writeln!(f, "{:>5} | {}", line.number, Escaped(&text))?;
            writeln!(f, "      | {:indent$}^", "")?;
        }
        write!(f, "      = help: {}", Escaped(&self.problem.help))
    }
}

impl std::error::Error for Diagnostic {}

/// All errors and warnings for one input, in the order in which they were found.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    pub fn add(&mut self, location: &Location, severity: Severity, problem: Problem) {
        self.0.push(problem.at(location, severity));
    }

    pub fn is_fatal(&self) -> bool {
        self.0.iter().any(|diagnostic| diagnostic.severity == Severity::Fatal)
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|diagnostic| diagnostic.severity.is_error())
    }

    /// Returns the value of `result`. If `result` is an error, records it and returns `None`.
    pub fn ok_or_add<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        match result {
            Ok(value) => Some(value),
            Err(diagnostic) => {
                self.0.push(diagnostic);
                None
            }
        }
    }

    /// Replaces diagnostics that report the same problem in many files with a single diagnostic.
    pub fn merge_similar(&mut self) {
        /// How many more files after the first must have the same problem. Fewer are listed separately, each
        /// with its source line.
        const MIN_TO_MERGE: usize = 3;
        let mut remaining = Vec::from_iter(
            self.0.drain(..).map(|diagnostic| (diagnostic.file_and_message(), diagnostic)),
        );
        // The list is reversed so that `pop` returns the earliest entry, and `find` the latest.
        remaining.reverse();
        while let Some((file_and_message, mut first)) = remaining.pop() {
            if let Some((_, message)) = file_and_message {
                let is_similar = |(other_parts, other): &(Option<(_, _)>, Diagnostic)| {
                    other_parts.as_ref().is_some_and(|(_, other_message)| *other_message == message)
                        && other.severity == first.severity
                        && other.problem.help == first.problem.help
                };
                let count = remaining.iter().filter(|entry| is_similar(entry)).count();
                if count >= MIN_TO_MERGE
                    && let Some((Some((last_file, _)), _)) =
                        remaining.iter().find(|entry| is_similar(entry))
                {
                    let suffix = format!(" (the same for {count} more files, up to {last_file})");
                    remaining.retain(|entry| !is_similar(entry));
                    first.problem.message += &suffix;
                }
            }
            self.0.push(first);
        }
    }

    /// Returns true, and adds a last error that says so, if there are too many fatal errors to continue.
    /// That many errors mean that `file` is probably the wrong file.
    pub fn stop_if_too_many(&mut self, file: &Path) -> bool {
        const MAX_ERRORS: usize = 100;
        let is_fatal = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Fatal;
        let has_too_many = self.0.last().is_some_and(is_fatal)
            && self.0.iter().filter(|diagnostic| is_fatal(diagnostic)).count() >= MAX_ERRORS;
        if has_too_many {
            let message = format!("stopped after {MAX_ERRORS} errors");
            self.0.push(Problem::new(message, "check that this is the right file").in_file(file));
        }
        has_too_many
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let messages: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&messages.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

/// Shortens `text` to a length that is suitable for quoting in a message.
pub fn excerpt(text: &str) -> &str {
    const MAX_CHARS: usize = 200;
    text.char_indices().nth(MAX_CHARS).map_or(text, |(end, _)| &text[..end])
}

/// Prints text with control characters escaped, so that text from a file cannot send commands to the
/// terminal or forge a log line.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        for c in self.0.chars() {
            // These are Unicode's line and paragraph separators, and its text direction controls.
            let changes_layout = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if c.is_control() || changes_layout {
                write!(f, "{}", c.escape_default())?;
            } else {
                f.write_char(c)?;
            }
        }
        Ok(())
    }
}

/// Returns the candidate that is most similar to the misspelt `word`, or `None` if none is similar.
pub fn closest_match<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let scored = candidates.into_iter().map(|name| (strsim::jaro_winkler(&word, name), name));
    let similar = scored.filter(|(score, _)| *score > 0.75);
    let (_, best) = similar.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(best)
}

/// Returns the help text for an unknown `word`: the closest of the `known` words, or else all of them.
pub fn suggest(word: &str, known: &[&str]) -> String {
    match closest_match(word, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
