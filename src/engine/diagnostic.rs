//! Faults in people's files: where, why, and what to do about them.

use std::{
    fmt::{self, Write},
    path::{Path, PathBuf},
};

/// What is wrong, and its remedy.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub message: String,
    pub help: String,
    /// The file that the message names. Faults that differ only in this are the same fault.
    pub subject: Option<String>,
}

impl Problem {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self { message: message.into(), help: help.into(), subject: None }
    }

    pub fn at(self, place: &Location, severity: Severity) -> Diagnostic {
        Diagnostic { severity, location: place.clone(), problem: Box::new(self) }
    }

    /// A fatal fault of a file as a whole.
    pub fn in_file(self, file: &Path) -> Diagnostic {
        self.at(&Location::file(file), Severity::Fatal)
    }

    /// Puts the name of the thing at fault in front of the message.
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
    /// Surely a mistake, but Android's charger plays on, and so do we.
    Error,
    /// We make up for it, and Android's charger does not.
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

/// Numbers and columns count from 1; columns count characters.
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

    pub fn column(&self, column: usize) -> Self {
        let line = self.line.clone().map(|line| SourceLine { column, ..line });
        Self { file: self.file.clone(), line }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", Escaped(&self.file.to_string_lossy()))?;
        self.line.iter().try_for_each(|line| write!(f, ":{}:{}", line.number, line.column))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub location: Location,
    pub problem: Box<Problem>,
}

impl Diagnostic {
    /// The same fault, in a picture or font that the theme can do without.
    pub fn with_fallback(mut self) -> Self {
        self.problem.help += " (meanwhile the built-in one stands in)";
        Self { severity: Severity::Fallback, ..self }
    }

    /// The file at fault, and the message without it.
    fn file_and_message(&self) -> Option<(String, String)> {
        let Problem { message, subject, .. } = &*self.problem;
        match (subject, &self.location.line) {
            (Some(file), _) => Some((file.clone(), message.replacen(file, "", 1))),
            (None, None) => Some((self.location.file.display().to_string(), message.clone())),
            (None, Some(_)) => None,
        }
    }

    /// The form for logs.
    pub fn one_line(&self) -> String {
        format!("{}: {}", self.location, self.problem)
    }
}

/// The compiler's form: place and message, the line with a caret, and the remedy.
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

/// Everything found in one input, in the order found.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(pub Vec<Diagnostic>);

impl Diagnostics {
    pub fn add(&mut self, place: &Location, severity: Severity, fault: Problem) {
        self.0.push(fault.at(place, severity));
    }

    pub fn is_fatal(&self) -> bool {
        self.0.iter().any(|found| found.severity == Severity::Fatal)
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|found| found.severity.is_error())
    }

    /// Keeps the value, or notes why there is none.
    pub fn ok_or_add<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|found| self.0.push(found)).ok()
    }

    /// Makes one message of a fault that many files have.
    pub fn merge_similar(&mut self) {
        /// So many are still told one by one, each with its line.
        const MIN_TO_MERGE: usize = 3;
        let mut rest =
            Vec::from_iter(self.0.drain(..).map(|found| (found.file_and_message(), found)));
        rest.reverse();
        while let Some((parts, mut first)) = rest.pop() {
            if let Some((_, kind)) = parts {
                let is_alike = |(parts, other): &(Option<(_, _)>, Diagnostic)| {
                    parts.as_ref().is_some_and(|(_, other)| *other == kind)
                        && (other.severity, &other.problem.help)
                            == (first.severity, &first.problem.help)
                };
                let count = rest.iter().filter(|it| is_alike(it)).count();
                if let Some((Some((last, _)), _)) =
                    rest.iter().find(|it| count >= MIN_TO_MERGE && is_alike(it))
                {
                    let others = format!(" (likewise {count} more files, up to {last})");
                    rest.retain(|it| !is_alike(it));
                    first.problem.message += &others;
                }
            }
            self.0.push(first);
        }
    }

    /// Whether so much is wrong that `file` must be something else, and reading on is no help.
    pub fn stop_if_too_many(&mut self, file: &Path) -> bool {
        const MAX_ERRORS: usize = 100;
        let is_fatal = |found: &Diagnostic| found.severity == Severity::Fatal;
        let hopeless = self.0.last().is_some_and(is_fatal)
            && self.0.iter().filter(|found| is_fatal(found)).count() >= MAX_ERRORS;
        if hopeless {
            let message = format!("stopped after {MAX_ERRORS} errors");
            self.0.push(Problem::new(message, "check that this is the right file").in_file(file));
        }
        hopeless
    }
}

impl From<Diagnostic> for Diagnostics {
    fn from(found: Diagnostic) -> Self {
        Self(vec![found])
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let faults: Vec<String> = self.0.iter().map(Diagnostic::to_string).collect();
        f.write_str(&faults.join("\n"))
    }
}

impl std::error::Error for Diagnostics {}

/// As much of `text` as a message should quote.
pub fn excerpt(text: &str) -> &str {
    const MAX_CHARS: usize = 200;
    text.char_indices().nth(MAX_CHARS).map_or(text, |(end, _)| &text[..end])
}

/// Shows text from a file without letting it steer the terminal or forge a log line.
pub struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            let reorders = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if c.is_control() || reorders {
                write!(f, "{}", c.escape_default())
            } else {
                f.write_char(c)
            }
        })
    }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest_match<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(64).collect();
    let scored = candidates.into_iter().map(|name| (strsim::jaro_winkler(&word, name), name));
    scored.filter(|(score, _)| *score > 0.75).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}

/// A remedy for a `word` that is none of the `known` ones.
pub fn suggest(word: &str, known: &[&str]) -> String {
    match closest_match(word, known.iter().copied()) {
        Some(name) => format!("did you mean `{name}`?"),
        None => format!("use one of: {}", known.join(", ")),
    }
}
