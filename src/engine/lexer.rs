//! Splits a line into tokens. Any spacing, curly quotation marks and full-width characters are accepted.

use super::diagnostic::Problem;

/// Returns true for white space, including the zero-width characters that pasted text can contain.
pub fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// Converts a full-width character or a typographic minus to ASCII. Other characters are unchanged.
pub fn to_half_width(c: char) -> char {
    match c {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0).unwrap_or(c),
        '\u{2212}' | '\u{2013}' => '-',
        _ => c,
    }
}

/// Returns the matching closing quotation mark, or `None` if `opening` is not an opening quotation mark.
pub fn closing_quote(opening: char) -> Option<char> {
    match opening {
        '"' | '\'' => Some(opening),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// Fails if `text` had bytes that could not be decoded. Such bytes are allowed only in comments.
pub fn check_decoded(text: &str) -> Result<(), Problem> {
    if text.contains(char::REPLACEMENT_CHARACTER) {
        return Err(Problem::new(
            "this line has characters that are not UTF-8, and their code page is unknown",
            "save the file as UTF-8, or use only ASCII outside comments",
        ));
    }
    Ok(())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token<'a> {
    pub text: &'a str,
    pub column: usize,
    pub is_quoted: bool,
}

impl Token<'_> {
    pub fn normalized(&self) -> String {
        normalized(self.text)
    }
}

/// Converts `text` to half-width and lower case, so that it can be read as a keyword or a number.
pub fn normalized(text: &str) -> String {
    text.chars().map(|c| to_half_width(c).to_ascii_lowercase()).collect()
}

/// Splits `line` at white space outside quotation marks. Starts at byte `start`, and stops at a comment.
pub fn tokenize(line: &str, start: usize) -> Result<Vec<Token<'_>>, Problem> {
    /// No valid line needs more tokens, and computing the column of each one is slow on a long line.
    const MAX_TOKENS: usize = 40;
    let mut tokens = Vec::new();
    let mut rest = line.get(start..).unwrap_or_default().trim_start_matches(is_blank);
    while let Some(first) = rest.chars().next() {
        if to_half_width(first) == '#' || tokens.len() >= MAX_TOKENS {
            break;
        }
        let column = line[..line.len() - rest.len()].chars().count() + 1;
        let (text, after) = match closing_quote(first) {
            Some(closing) => rest[first.len_utf8()..].split_once(closing).ok_or_else(|| {
                Problem::new(
                    "a quotation mark is never closed",
                    format!("add the closing {closing}"),
                )
            })?,
            None => {
                let end = rest.find(|c| is_blank(c) || c == '#').unwrap_or(rest.len());
                rest.split_at(end)
            }
        };
        check_decoded(text)?;
        tokens.push(Token { text, column, is_quoted: closing_quote(first).is_some() });
        rest = after.trim_start_matches(is_blank);
    }
    Ok(tokens)
}
