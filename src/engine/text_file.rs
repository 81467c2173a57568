//! Text files as people really save them: any common encoding and line ending.
//!
//! Descriptions, settings and scripts all come in through here.

use std::io::Read;

use super::{
    diagnostic::{Diagnostic, Problem},
    vfs::{self, VfsFile},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8, or a code page of which only the ASCII part is understood.
    Plain,
    Utf8WithBom,
    Utf16,
}

#[derive(Debug)]
pub struct TextFile {
    /// Bytes that could not be decoded stand as U+FFFD, which is harmless in a comment.
    pub content: String,
    pub encoding: Encoding,
    /// Some tools end a file with NULs, or with DOS's end-of-file mark.
    pub is_padded: bool,
}

impl TextFile {
    const LIMIT_MIB: u64 = 1;

    pub fn open(file: &VfsFile) -> Result<Self, Diagnostic> {
        let text = file.open().and_then(|(stream, _)| Self::read(stream));
        text.map_err(|fault| fault.in_file(file.path()))
    }

    pub fn read(source: impl Read) -> Result<Self, Problem> {
        let bytes = vfs::read_limited(source, Self::LIMIT_MIB)?;
        let (content, encoding) = match bytes.as_slice() {
            [0xef, 0xbb, 0xbf, rest @ ..] => (from_bytes(rest), Encoding::Utf8WithBom),
            [0xff, 0xfe, rest @ ..] => (from_utf16(rest, u16::from_le_bytes), Encoding::Utf16),
            [0xfe, 0xff, rest @ ..] => (from_utf16(rest, u16::from_be_bytes), Encoding::Utf16),
            // With no mark, the first character tells: it is ASCII in every file that we read.
            all @ [1..=0xff, 0, ..] => (from_utf16(all, u16::from_le_bytes), Encoding::Utf16),
            all @ [0, 1..=0xff, ..] => (from_utf16(all, u16::from_be_bytes), Encoding::Utf16),
            all => (from_bytes(all), Encoding::Plain),
        };
        const PADDING: [char; 2] = ['\0', '\x1a'];
        let (is_padded, content) =
            (content.ends_with(PADDING), content.trim_end_matches(PADDING).to_owned());
        if content.contains('\0') {
            return Err(Problem::new(
                "this is not a text file in UTF-8 or UTF-16: it holds NUL bytes",
                "check that it is the right file, and save it as plain text in UTF-8",
            ));
        }
        Ok(Self { content, encoding, is_padded })
    }

    /// Each line with its number, whether LF, CRLF or CR ends it.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        let lines = self.content.split('\n');
        (1..).zip(lines.flat_map(|line| line.trim_end_matches('\r').split('\r')))
    }
}

fn from_bytes(bytes: &[u8]) -> String {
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

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|pair| unit(*pair)).collect();
    String::from_utf16_lossy(&units)
}
