//! Reads a text file in any common encoding and with any line ending.
//!
//! `animation.txt`, settings files and scripts are all read with this module.

use std::io::Read;

use super::{
    diagnostic::{Diagnostic, Problem},
    vfs::{self, VfsFile},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8 with no byte order mark, or a legacy code page, of which only the ASCII part is decoded.
    Plain,
    Utf8WithBom,
    Utf16,
}

#[derive(Debug)]
pub struct TextFile {
    /// Bytes that could not be decoded are replaced with U+FFFD, which is harmless in a comment.
    pub content: String,
    pub encoding: Encoding,
    /// True if the file ended with NUL bytes or the DOS end-of-file character, which some tools add.
    pub has_end_padding: bool,
}

impl TextFile {
    const MAX_SIZE_MIB: u64 = 1;

    pub fn open(file: &VfsFile) -> Result<Self, Diagnostic> {
        let text = file.open().and_then(|(stream, _)| Self::read(stream));
        text.map_err(|problem| problem.in_file(file.path()))
    }

    pub fn read(source: impl Read) -> Result<Self, Problem> {
        let bytes = vfs::read_limited(source, Self::MAX_SIZE_MIB)?;
        let (content, encoding) = match bytes.as_slice() {
            [0xef, 0xbb, 0xbf, rest @ ..] => (decode_utf8(rest), Encoding::Utf8WithBom),
            [0xff, 0xfe, rest @ ..] => (decode_utf16(rest, u16::from_le_bytes), Encoding::Utf16),
            [0xfe, 0xff, rest @ ..] => (decode_utf16(rest, u16::from_be_bytes), Encoding::Utf16),
            // Every valid file starts with an ASCII character. So without a byte order mark,
            // a zero in one of the first two bytes means UTF-16.
            all @ [1..=0xff, 0, ..] => (decode_utf16(all, u16::from_le_bytes), Encoding::Utf16),
            all @ [0, 1..=0xff, ..] => (decode_utf16(all, u16::from_be_bytes), Encoding::Utf16),
            all => (decode_utf8(all), Encoding::Plain),
        };
        const PADDING: [char; 2] = ['\0', '\x1a'];
        let is_padded = content.ends_with(PADDING);
        let content = content.trim_end_matches(PADDING).to_owned();
        if content.contains('\0') {
            return Err(Problem::new(
                "this is not a text file in UTF-8 or UTF-16: it contains NUL bytes",
                "check that it is the right file, and save it as plain text in UTF-8",
            ));
        }
        Ok(Self { content, encoding, has_end_padding: is_padded })
    }

    /// Returns each line with its line number. A line may end with LF, CRLF or CR.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.content.split('\n');
        (1..).zip(lines.flat_map(|line| line.trim_end_matches('\r').split('\r')))
    }
}

fn decode_utf8(bytes: &[u8]) -> String {
    const LATIN1_NO_BREAK_SPACE: u8 = 0xa0;
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        match chunk.invalid() {
            [] => {}
            [LATIN1_NO_BREAK_SPACE] => text.push('\u{a0}'),
            _ => text.push(char::REPLACEMENT_CHARACTER),
        }
    }
    text
}

fn decode_utf16(bytes: &[u8], to_code_unit: fn([u8; 2]) -> u16) -> String {
    let code_units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| to_code_unit(*pair)).collect();
    String::from_utf16_lossy(&code_units)
}
