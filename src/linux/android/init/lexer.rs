//! Splits an init script into statements and words, by init's own rules.

use std::ops::Range;

pub struct Word {
    pub text: String,
    /// The word's bytes in the script, with any quotation marks and escapes.
    pub span: Range<usize>,
}

/// Yields the words of each line that has any. A backslash or a quotation can continue a line.
pub struct Statements<'a> {
    script: &'a [u8],
    position: usize,
}

impl<'a> Statements<'a> {
    pub fn new(script: &'a [u8]) -> Self {
        // Init stops at the first NUL byte.
        let script = script.split(|byte| *byte == 0).next().unwrap_or_default();
        Self { script, position: 0 }
    }

    fn peek(&self) -> Option<u8> {
        self.script.get(self.position).copied()
    }

    fn take_byte(&mut self) -> Option<u8> {
        let byte = self.peek()?;
        self.position += 1;
        Some(byte)
    }

    fn skip_while(&mut self, is_skipped: fn(u8) -> bool) {
        while self.peek().is_some_and(is_skipped) {
            self.position += 1;
        }
    }

    /// Returns `None` if a quotation is not closed.
    fn word(&mut self) -> Option<Word> {
        let start = self.position;
        let mut text = Vec::new();
        while !matches!(self.peek(), None | Some(b' ' | b'\t' | b'\r' | b'\n')) {
            match self.take_byte()? {
                b'"' => loop {
                    match self.take_byte()? {
                        b'"' => break,
                        byte => text.push(byte),
                    }
                },
                b'\\' => text.extend(self.escaped_byte()),
                byte => text.push(byte),
            }
        }
        Some(Word { text: String::from_utf8_lossy(&text).into(), span: start..self.position })
    }

    fn escaped_byte(&mut self) -> Option<u8> {
        match self.take_byte()? {
            b'n' => Some(b'\n'),
            b'r' => Some(b'\r'),
            b't' => Some(b'\t'),
            b'\r' if self.peek() != Some(b'\n') => None,
            byte @ (b'\r' | b'\n') => {
                if byte == b'\r' {
                    self.position += 1;
                }
                self.skip_while(|byte| matches!(byte, b' ' | b'\t'));
                None
            }
            byte => Some(byte),
        }
    }
}

impl Iterator for Statements<'_> {
    type Item = Vec<Word>;

    fn next(&mut self) -> Option<Vec<Word>> {
        let mut words = Vec::new();
        while let Some(byte) = self.peek() {
            match byte {
                b'\n' if !words.is_empty() => break,
                b' ' | b'\t' | b'\r' | b'\n' => self.position += 1,
                b'#' => self.skip_while(|byte| byte != b'\n'),
                _ => words.push(self.word()?),
            }
        }
        if words.is_empty() { None } else { Some(words) }
    }
}
