//! Detects the format of an image file, and suggests how to convert the formats that are not supported.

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
    Lottie,
}

const SUPPORTED_EXTENSIONS: [&str; 9] =
    ["apng", "bmp", "gif", "jpeg", "jpg", "lottie", "png", "svg", "webp"];

/// A file format that offcharge recognises but cannot read, such as MP4, PSD or ZIP.
pub struct UnsupportedFormat {
    extensions: &'static [&'static str],
    pub name: &'static str,
    pub help: &'static str,
}

const VIDEO: UnsupportedFormat = UnsupportedFormat {
    extensions: &["avi", "m4v", "mkv", "mov", "mp4", "webm"],
    name: "a video",
    help: "convert it to an animated PNG with `ffmpeg -i VIDEO -plays 0 loop.apng`, and import that",
};
const QMG: UnsupportedFormat = UnsupportedFormat {
    extensions: &["qmg", "spi"],
    name: "in Samsung's proprietary format (QMG or SPI)",
    help: "no public converter is known; look for PNG versions of the same images",
};
const UNSUPPORTED_FORMATS: [UnsupportedFormat; 7] = [
    VIDEO,
    QMG,
    UnsupportedFormat {
        extensions: &["tgs"],
        name: "a Telegram sticker",
        help: "it is a compressed Lottie animation: unpack it with `gunzip <FILE >sticker.json`",
    },
    UnsupportedFormat {
        extensions: &["avif", "heic", "ico", "jxl", "tga", "tif", "tiff"],
        name: "an image in an unsupported format",
        help: "convert it to PNG, for example with ImageMagick's `convert FILE image.png`",
    },
    UnsupportedFormat {
        extensions: &["aep", "ai", "eps", "fig", "pdf", "psd", "sketch", "xcf"],
        name: "a project file of a design tool",
        help: "export it from that tool as PNG or SVG",
    },
    UnsupportedFormat {
        extensions: &["7z", "gz", "svgz", "xz", "zip"],
        name: "an archive",
        help: "unpack it first; only a zip that is given by itself can be read",
    },
    UnsupportedFormat {
        extensions: &["rle"],
        name: "raw run-length encoded pixel data (RLE)",
        help: "the file does not store its width and height; convert it with the tools of the bootloader that uses it",
    },
];

pub fn has_supported_extension(path: &Path) -> bool {
    has_extension(path, &SUPPORTED_EXTENSIONS)
}

/// Returns true if the file has the extension of a known format, supported (such as PNG) or not (such as
/// MP4).
pub fn is_media_file(file: &VfsFile) -> bool {
    is_supported_file(file) || unsupported_format(file.path()).is_some()
}

/// Returns true if the file has the extension of a supported format. A JSON file must also look like Lottie.
pub fn is_supported_file(file: &VfsFile) -> bool {
    has_supported_extension(file.path())
        || (has_extension(file.path(), &["json"]) && is_lottie(file))
}

pub fn unsupported_format(path: &Path) -> Option<&'static UnsupportedFormat> {
    UNSUPPORTED_FORMATS.iter().find(|format| has_extension(path, format.extensions))
}

fn is_lottie(json_file: &VfsFile) -> bool {
    let start = read_start(json_file).unwrap_or_default();
    let text = String::from_utf8_lossy(&start);
    ["\"fr\"", "\"layers\"", "\"assets\""].iter().any(|key| text.contains(key))
}

/// Detects the format from the contents, because files often have the wrong extension.
pub fn detect(file: &VfsFile) -> Result<FileFormat, Problem> {
    let start = read_start(file)?;
    let text = String::from_utf8_lossy(&start);
    let unsupported_by_contents = match start[..] {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => return Ok(FileFormat::Png),
        [b'B', b'M', ..] => return Ok(FileFormat::Bmp),
        [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => return Ok(FileFormat::Gif),
        [0xff, 0xd8, 0xff, ..] => return Ok(FileFormat::Jpeg),
        [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => {
            return Ok(FileFormat::WebP);
        }
        [b'P', b'K', ..] if has_extension(file.path(), &["lottie"]) => {
            return Ok(FileFormat::Lottie);
        }
        _ if text.trim_start_matches('\u{feff}').trim_start().starts_with('{') => {
            return Ok(FileFormat::Lottie);
        }
        _ if text.contains("<svg") => return Ok(FileFormat::Svg),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => Some(&VIDEO),
        [b'Q', b'G' | b'M', ..] => Some(&QMG),
        _ => None,
    };
    Err(match unsupported_format(file.path()).or(unsupported_by_contents) {
        Some(format) => Problem::new(format!("this is {}", format.name), format.help),
        None => Problem::new(
            "this file is not in a known image format",
            "export it as PNG, GIF, WebP, BMP, JPEG, SVG or Lottie",
        ),
    })
}

fn read_start(file: &VfsFile) -> Result<Vec<u8>, Problem> {
    let mut start = Vec::new();
    let (contents, _) = file.open()?;
    contents.take(16 << 10).read_to_end(&mut start).map_err(read_error)?;
    Ok(start)
}
