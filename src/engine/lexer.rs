//! A line's words, as people really type them: with any spacing, quotation marks and width.

use super::diagnostic::Problem;

/// White space of any kind, including the invisible kinds that come with pasted text.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The ASCII twin of a full-width character or typographic minus; any other is left as it is.
pub fn to_half_width(c: char) -> char {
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
pub fn check_decoded(part: &str) -> Result<(), Problem> {
    if part.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Problem::new(
            "this line has characters that are not UTF-8, and their code page cannot be told",
            "save the file as UTF-8, or use only ASCII outside comments",
        ));
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub text: &'a str,
    pub column: usize,
}

impl Token<'_> {
    pub fn normalized(&self) -> String {
        normalized(self.text)
    }
}

/// `word` as a keyword or a number: in ASCII and lower case.
pub fn normalized(word: &str) -> String {
    word.chars().map(|c| to_half_width(c).to_ascii_lowercase()).collect()
}

/// Splits `line`, from byte `start` up to its comment, at blanks outside quotation marks.
pub fn tokenize(line: &str, start: usize) -> Result<Vec<Token<'_>>, Problem> {
    /// No line has a use for more, and finding a column takes time.
    const MAX_TOKENS: usize = 32;
    let mut words = Vec::new();
    let mut rest = line.get(start..).unwrap_or_default().trim_start_matches(is_blank);
    while let Some(first) =
        rest.chars().next().filter(|c| to_half_width(*c) != '#' && words.len() < MAX_TOKENS)
    {
        let column = line[..line.len() - rest.len()].chars().count() + 1;
        let (text, after) = match closing_quote(first) {
            Some(closing) => rest[first.len_utf8()..].split_once(closing).ok_or_else(|| {
                Problem::new(
                    "a quotation mark is never closed",
                    format!("add the closing {closing}"),
                )
            })?,
            None => rest.split_at(rest.find(|c| is_blank(c) || c == '#').unwrap_or(rest.len())),
        };
        check_decoded(text)?;
        words.push(Token { text, column });
        rest = after.trim_start_matches(is_blank);
    }
    Ok(words)
}
