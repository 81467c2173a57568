//! Which format a file has, and what to do about one that we cannot read.

use std::{io::Read, path::Path};

use crate::engine::{
    diagnostic::Fault,
    paths::has_extension,
    vfs::{Asset, unreadable},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Png,
    Bmp,
    Gif,
    Jpeg,
    WebP,
    Svg,
}

const READABLE: [&str; 8] = ["apng", "bmp", "gif", "jpeg", "jpg", "png", "svg", "webp"];

/// A format that we know and cannot read.
pub struct Foreign {
    extensions: &'static [&'static str],
    pub name: &'static str,
    pub remedy: &'static str,
}

const VIDEO: Foreign = Foreign {
    extensions: &["avi", "m4v", "mkv", "mov", "mp4", "webm"],
    name: "a video",
    remedy: "make an animated PNG of it with `ffmpeg -i VIDEO -plays 0 loop.apng`, and import that",
};
const QMG: Foreign = Foreign {
    extensions: &["qmg", "spi"],
    name: "Samsung's own format (QMG or SPI)",
    remedy: "we know no public way to convert it; look for the same art as PNG",
};
const FOREIGN: [Foreign; 7] = [
    VIDEO,
    QMG,
    Foreign {
        extensions: &["json", "lottie", "tgs"],
        name: "a Lottie animation",
        remedy: "export it as a GIF or as PNG frames, as python-lottie's `lottie_convert.py` does",
    },
    Foreign {
        extensions: &["avif", "heic", "ico", "jxl", "tga", "tif", "tiff"],
        name: "a picture of a kind that we cannot read",
        remedy: "convert it, as with ImageMagick's `convert FILE picture.png`",
    },
    Foreign {
        extensions: &["aep", "ai", "eps", "fig", "pdf", "psd", "sketch", "xcf"],
        name: "a design tool's own document",
        remedy: "export it from that tool as PNG or SVG",
    },
    Foreign {
        extensions: &["7z", "gz", "svgz", "xz", "zip"],
        name: "an archive",
        remedy: "unpack it first",
    },
    Foreign {
        extensions: &["rle"],
        name: "raw run-length pixels (RLE)",
        remedy: "it does not tell its size; convert it with the tool of the bootloader that it is for",
    },
];

pub fn is_named_readable(path: &Path) -> bool {
    has_extension(path, &READABLE)
}

/// Whether or not we can read it.
pub fn is_art(file: &Asset) -> bool {
    is_named_readable(file.path()) || foreign(file).is_some()
}

pub fn is_named_foreign(path: &Path) -> bool {
    FOREIGN.iter().any(|format| has_extension(path, format.extensions))
}

pub fn foreign(file: &Asset) -> Option<&'static Foreign> {
    let path = file.path();
    let found = FOREIGN.iter().find(|format| has_extension(path, format.extensions))?;
    let is_lottie = || {
        let start = String::from_utf8_lossy(&start_of(file).unwrap_or_default()).into_owned();
        ["\"fr\"", "\"layers\""].iter().any(|key| start.contains(key))
    };
    (!has_extension(path, &["json"]) || is_lottie()).then_some(found)
}

/// By the contents: files are often misnamed.
pub fn of(file: &Asset) -> Result<Format, Fault> {
    let start = start_of(file)?;
    let by_contents = match start[..] {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => return Ok(Format::Png),
        [b'B', b'M', ..] => return Ok(Format::Bmp),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => return Ok(Format::Gif),
        [0xff, 0xd8, 0xff, ..] => return Ok(Format::Jpeg),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            return Ok(Format::WebP);
        }
        _ if String::from_utf8_lossy(&start).contains("<svg") => return Ok(Format::Svg),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some(&VIDEO),
        [b'Q', b'G' | b'M', ..] => Some(&QMG),
        _ => None,
    };
    Err(match foreign(file).or(by_contents) {
        Some(format) => Fault::new(format!("this is {}", format.name), format.remedy),
        None => Fault::new(
            "this is no picture that we know",
            "export it as PNG, GIF, WebP, BMP, JPEG or SVG",
        ),
    })
}

fn start_of(file: &Asset) -> Result<Vec<u8>, Fault> {
    let mut start = Vec::new();
    let (contents, _) = file.open()?;
    contents.take(16 << 10).read_to_end(&mut start).map_err(unreadable)?;
    Ok(start)
}
