//! Which format a file has, and what to do about one that we cannot read.

use std::{io::Read, path::Path};

use crate::engine::{
    diagnostic::Problem,
    paths::has_extension,
    vfs::{VfsFile, read_error},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileFormat {
    Png,
    Bmp,
    Gif,
    Jpeg,
    WebP,
    Svg,
}

const READABLE: [&str; 8] = ["apng", "bmp", "gif", "jpeg", "jpg", "png", "svg", "webp"];

/// A format that we know and cannot read.
pub struct UnsupportedFormat {
    extensions: &'static [&'static str],
    pub name: &'static str,
    pub remedy: &'static str,
}

const VIDEO: UnsupportedFormat = UnsupportedFormat {
    extensions: &["avi", "m4v", "mkv", "mov", "mp4", "webm"],
    name: "a video",
    remedy: "make an animated PNG of it with `ffmpeg -i VIDEO -plays 0 loop.apng`, and import that",
};
const QMG: UnsupportedFormat = UnsupportedFormat {
    extensions: &["qmg", "spi"],
    name: "Samsung's own format (QMG or SPI)",
    remedy: "we know no public way to convert it; look for the same art as PNG",
};
const FOREIGN: [UnsupportedFormat; 7] = [
    VIDEO,
    QMG,
    UnsupportedFormat {
        extensions: &["json", "lottie", "tgs"],
        name: "a Lottie animation",
        remedy: "export it as a GIF or as PNG frames, as python-lottie's `lottie_convert.py` does",
    },
    UnsupportedFormat {
        extensions: &["avif", "heic", "ico", "jxl", "tga", "tif", "tiff"],
        name: "a picture of a kind that we cannot read",
        remedy: "convert it, as with ImageMagick's `convert FILE picture.png`",
    },
    UnsupportedFormat {
        extensions: &["aep", "ai", "eps", "fig", "pdf", "psd", "sketch", "xcf"],
        name: "a design tool's own document",
        remedy: "export it from that tool as PNG or SVG",
    },
    UnsupportedFormat {
        extensions: &["7z", "gz", "svgz", "xz", "zip"],
        name: "an archive",
        remedy: "unpack it first",
    },
    UnsupportedFormat {
        extensions: &["rle"],
        name: "raw run-length pixels (RLE)",
        remedy: "it does not tell its size; convert it with the tool of the bootloader that it is for",
    },
];

pub fn has_supported_extension(path: &Path) -> bool {
    has_extension(path, &READABLE)
}

/// Whether or not we can read it.
pub fn is_media_file(file: &VfsFile) -> bool {
    has_supported_extension(file.path()) || unsupported_format(file).is_some()
}

pub fn has_unsupported_extension(path: &Path) -> bool {
    FOREIGN.iter().any(|format| has_extension(path, format.extensions))
}

pub fn unsupported_format(file: &VfsFile) -> Option<&'static UnsupportedFormat> {
    let path = file.path();
    let found = FOREIGN.iter().find(|format| has_extension(path, format.extensions))?;
    let is_lottie = || {
        let start = String::from_utf8_lossy(&start_of(file).unwrap_or_default()).into_owned();
        ["\"fr\"", "\"layers\""].iter().any(|key| start.contains(key))
    };
    (!has_extension(path, &["json"]) || is_lottie()).then_some(found)
}

/// By the contents: files are often misnamed.
pub fn detect(file: &VfsFile) -> Result<FileFormat, Problem> {
    let start = start_of(file)?;
    let by_contents = match start[..] {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => return Ok(FileFormat::Png),
        [b'B', b'M', ..] => return Ok(FileFormat::Bmp),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => return Ok(FileFormat::Gif),
        [0xff, 0xd8, 0xff, ..] => return Ok(FileFormat::Jpeg),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            return Ok(FileFormat::WebP);
        }
        _ if String::from_utf8_lossy(&start).contains("<svg") => return Ok(FileFormat::Svg),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some(&VIDEO),
        [b'Q', b'G' | b'M', ..] => Some(&QMG),
        _ => None,
    };
    Err(match unsupported_format(file).or(by_contents) {
        Some(format) => Problem::new(format!("this is {}", format.name), format.remedy),
        None => Problem::new(
            "this is no picture that we know",
            "export it as PNG, GIF, WebP, BMP, JPEG or SVG",
        ),
    })
}

fn start_of(file: &VfsFile) -> Result<Vec<u8>, Problem> {
    let mut start = Vec::new();
    let (contents, _) = file.open()?;
    contents.take(16 << 10).read_to_end(&mut start).map_err(read_error)?;
    Ok(start)
}
