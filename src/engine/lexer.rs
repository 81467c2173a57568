//! A line's words, as people really type them: with any spacing, quotation marks and width.

use super::diagnostic::Fault;

/// White space of any kind, including the invisible kinds that come with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The ASCII twin of a full-width character or typographic minus; any other is left as it is.
pub fn narrow(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        '\u{2212}' | '\u{2013}' => '-',
        _ => c,
    }
}

/// The quotation mark that closes `opening`, if that is one.
pub fn closing_quote(opening: char) -> Option<char> {
    match opening {
        '"' | '\'' => Some(opening),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// The fault of a part of a line, outside comments, that could not be decoded.
pub fn require_decoded(part: &str) -> Result<(), Fault> {
    if part.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Fault::new(
            "this line has characters that are not UTF-8, and their code page cannot be told",
            "save the file as UTF-8, or use only ASCII outside comments",
        ));
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word<'a> {
    pub text: &'a str,
    pub column: usize,
}

impl Word<'_> {
    pub fn folded(&self) -> String {
        folded(self.text)
    }
}

/// `word` as a keyword or a number: in ASCII and lower case.
pub fn folded(word: &str) -> String {
    word.chars().map(|c| narrow(c).to_ascii_lowercase()).collect()
}

/// Splits `line`, from byte `start` up to its comment, at blanks outside quotation marks.
pub fn split(line: &str, start: usize) -> Result<Vec<Word<'_>>, Fault> {
    /// No line has a use for more, and finding a column takes time.
    const MOST: usize = 32;
    let mut words = Vec::new();
    let mut rest = line.get(start..).unwrap_or_default().trim_start_matches(is_blank);
    while let Some(first) = rest.chars().next().filter(|c| narrow(*c) != '#' && words.len() < MOST)
    {
        let column = line[..line.len() - rest.len()].chars().count() + 1;
        let (text, after) = match closing_quote(first) {
            Some(closing) => rest[first.len_utf8()..].split_once(closing).ok_or_else(|| {
                Fault::new("a quotation mark is never closed", format!("add the closing {closing}"))
            })?,
            None => rest.split_at(rest.find(|c| is_blank(c) || c == '#').unwrap_or(rest.len())),
        };
        require_decoded(text)?;
        words.push(Word { text, column });
        rest = after.trim_start_matches(is_blank);
    }
    Ok(words)
}
