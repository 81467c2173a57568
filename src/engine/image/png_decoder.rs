//! Decodes PNG files row by row.
//!
//! [`AlphaMode`] selects between supporting transparency and following the rules of minui, the graphics
//! library of Android's charger.

use std::{fmt::Display, io::ErrorKind};

use png::{BitDepth, ColorType, DecodingError, Info, Transformations};

use super::{
    bitmap::Rgb,
    colour_format::{ColourFormat, OPAQUE, TRANSPARENT, premultiply},
    limits::{MAX_FRAMES, check_pixel_count, out_of_memory, try_vec},
    row_conversion::RowConversion,
    row_pipeline::{RowConsumer, RowPipeline},
};
use crate::engine::{
    diagnostic::{Problem, excerpt},
    geometry::Size,
    vfs::{self, ReadSeek, VfsFile},
};

pub const FRAMES_KEYWORD: &str = "Frames";
const SIGNATURE: &[u8] = b"\x89PNG";
/// The highest compression ratio that deflate can reach.
const MAX_DEFLATE_RATIO: u64 = 1032;

/// How to handle transparency (an alpha channel or a `tRNS` chunk) and 16-bit channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AlphaMode {
    /// Rejects an alpha channel and 16-bit channels, and ignores `tRNS`, as Android's charger does.
    #[default]
    Reject,
    /// Blends an alpha channel onto black, and ignores `tRNS`. Files that Android's charger accepts therefore
    /// look the same as on Android.
    Flatten,
    /// Blends both an alpha channel and `tRNS` onto black, to match what an image editor shows.
    FlattenAll,
    /// Keeps the transparency of both an alpha channel and `tRNS`.
    Keep,
}

impl AlphaMode {
    fn uses_trns(self) -> bool {
        matches!(self, Self::FlattenAll | Self::Keep)
    }
}

/// A PNG whose header has been read.
pub struct PngDecoder {
    file: VfsFile,
    alpha_mode: AlphaMode,
    pub(super) reader: png::Reader<Box<dyn ReadSeek>>,
}

impl PngDecoder {
    pub fn open(file: &VfsFile, alpha_mode: AlphaMode) -> Result<Self, Problem> {
        let (mut stream, file_size) = file.open()?;
        let start = stream.fill_buf().map_err(vfs::read_error)?;
        if start.iter().zip(SIGNATURE).any(|(found, expected)| found != expected) {
            let help = "export it as PNG, or convert it to a theme with `offcharge import`";
            return Err(Problem::new("not a valid PNG: this is another kind of file", help));
        }
        if start.get(12..16) == Some(b"CgBI") {
            return Err(Problem::new(
                "this is Apple's CgBI format, which Xcode makes from PNG files",
                "use the original, or convert it with `xcrun pngcrush -revert-iphone-optimizations`",
            ));
        }
        let mut decoder = png::Decoder::new(stream);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(decode_error)?;
        let size = Size::new(header.width, header.height);
        check_pixel_count(size.area()).map_err(|problem| problem.with_subject(size))?;
        if alpha_mode == AlphaMode::Reject
            && let Some(problem) = minui_rejection(header)
        {
            return Err(problem);
        }
        // An interlaced image is decoded into one large buffer. Do not allocate that buffer for a file
        // that is too short to hold the pixels.
        let min_file_size = size.area() * header.bits_per_pixel() as u64 / 8 / MAX_DEFLATE_RATIO;
        if header.interlaced && file_size < min_file_size {
            return Err(truncated_png());
        }
        // An indexed image is not expanded to RGBA: `indexed_format` merges `tRNS` into its palette.
        let expands = alpha_mode.uses_trns() && header.color_type != ColorType::Indexed;
        let expansion = if expands { Transformations::EXPAND } else { Transformations::IDENTITY };
        decoder.set_transformations(Transformations::STRIP_16 | expansion);
        let reader = decoder.read_info().map_err(decode_error)?;
        Ok(Self { file: file.clone(), alpha_mode, reader })
    }

    pub fn size(&self) -> Size {
        Size::new(self.info().width, self.info().height)
    }

    pub fn info(&self) -> &Info<'static> {
        self.reader.info()
    }

    /// Returns the frame count of a multi-frame PNG strip. It is in the `Frames` text chunk, which may come
    /// before or after the image data.
    pub fn frame_count(&self) -> Result<Option<usize>, Problem> {
        let mut text = frames_chunk_text(self.info());
        if text.is_none() {
            let mut reopened = Self::open(&self.file, AlphaMode::Flatten)?;
            reopened.reader.finish().map_err(decode_error)?;
            text = frames_chunk_text(reopened.info());
        }
        let Some(text) = text else { return Ok(None) };
        if let Ok(count @ 1..=MAX_FRAMES) = text.trim_matches([' ', '\n', '\r', '\0']).parse() {
            return Ok(Some(count));
        }
        let found = excerpt(&text);
        Err(Problem::new(
            format!(
                "the PNG's `Frames` chunk is `{found}`, but must be from 1 to the limit of {MAX_FRAMES}"
            ),
            "make the multi-frame PNG again with `offcharge pack`",
        ))
    }

    /// Returns the format of the rows that [`Self::read_rows`] produces.
    pub fn colour_format(&self) -> Result<ColourFormat, Problem> {
        match self.reader.output_color_type() {
            (ColorType::Rgba | ColorType::GrayscaleAlpha, _)
                if self.alpha_mode == AlphaMode::Keep =>
            {
                Ok(ColourFormat::Rgba)
            }
            (ColorType::Rgb | ColorType::Rgba, _) => Ok(ColourFormat::Rgb),
            (ColorType::Grayscale | ColorType::GrayscaleAlpha, depth) => {
                Ok(ColourFormat::greys(u8::MAX >> (8 - depth as u8)))
            }
            (ColorType::Indexed, _) => match &self.info().palette {
                Some(palette) => Ok(self.indexed_format(palette.as_chunks().0)),
                None => Err(invalid_png(&"it has no palette")),
            },
        }
    }

    fn indexed_format(&self, colours: &[Rgb]) -> ColourFormat {
        let alphas = match self.info().trns.as_deref() {
            Some(alphas) if self.alpha_mode.uses_trns() => alphas,
            _ => return ColourFormat::from_palette(colours),
        };
        ColourFormat::indexed(&|index| {
            let alpha = alphas.get(usize::from(index)).copied().unwrap_or(OPAQUE);
            let entry =
                colours.get(usize::from(index)).map_or(TRANSPARENT, |&[r, g, b]| [r, g, b, alpha]);
            let [r, g, b] = premultiply(entry);
            if self.alpha_mode == AlphaMode::Keep { entry } else { [r, g, b, OPAQUE] }
        })
    }

    pub(super) fn row_conversion(&self) -> RowConversion {
        let (colour_type, depth) = self.reader.output_color_type();
        RowConversion::new(colour_type, depth, self.alpha_mode == AlphaMode::Keep)
    }

    /// Checks the image for damage by decoding all its rows.
    pub fn verify(self) -> Result<(), Problem> {
        self.colour_format()?;
        let height = self.size().height;
        self.read_rows(height, &mut |_| Ok(()))
    }

    /// Decodes the first `row_count` rows, and passes each one to `consume`.
    pub fn read_rows(mut self, row_count: u32, consume: &mut RowConsumer) -> Result<(), Problem> {
        let conversion = self.row_conversion();
        let width = self.size().width;
        let row_count = row_count as usize;
        let row_bytes = self.reader.output_line_size(width).ok_or_else(out_of_memory)?;
        let mut scratch = Vec::new();
        let mut convert = |row: &[u8]| consume(conversion.apply(row, width as usize, &mut scratch));
        if self.info().interlaced {
            let mut image =
                try_vec(self.reader.output_buffer_size().ok_or_else(out_of_memory)?, 0)?;
            self.reader.next_frame(&mut image).map_err(decode_error)?;
            return image.chunks_exact(row_bytes).take(row_count).try_for_each(convert);
        }
        let mut produce = |row: &mut [u8]| match self.reader.read_row(row).map_err(decode_error)? {
            Some(_) => Ok(()),
            None => Err(truncated_png()),
        };
        RowPipeline { row_count, row_bytes, produce: &mut produce }.run(&mut convert)
    }
}

/// Returns the text of Android's `Frames` chunk (the frame count), which may be `tEXt`, `zTXt` or `iTXt`.
pub fn frames_chunk_text(info: &Info) -> Option<String> {
    for chunk in &info.uncompressed_latin1_text {
        if chunk.keyword == FRAMES_KEYWORD {
            return Some(chunk.text.clone());
        }
    }
    // `decompress_text` is called first because it limits the size of the text. `get_text` does not.
    for chunk in &info.compressed_latin1_text {
        if chunk.keyword == FRAMES_KEYWORD {
            let mut chunk = chunk.clone();
            if chunk.decompress_text().is_ok()
                && let Ok(text) = chunk.get_text()
            {
                return Some(text);
            }
        }
    }
    for chunk in &info.utf8_text {
        if chunk.keyword == FRAMES_KEYWORD {
            let mut chunk = chunk.clone();
            if chunk.decompress_text().is_ok()
                && let Ok(text) = chunk.get_text()
            {
                return Some(text);
            }
        }
    }
    None
}

/// Returns the reason why minui (Android's graphics library) would reject this image, if it would.
pub fn minui_rejection(info: &Info) -> Option<Problem> {
    let colour_type = match info.color_type {
        ColorType::Rgba => "RGBA",
        ColorType::GrayscaleAlpha => "grey with alpha",
        ColorType::Rgb if info.bit_depth == BitDepth::Sixteen => "RGB",
        ColorType::Grayscale if info.bit_depth == BitDepth::Sixteen => "grey",
        _ => return None,
    };
    Some(Problem::new(
        format!(
            "this PNG is {}-bit {colour_type}, but Android's charger supports neither alpha nor 16-bit channels",
            info.bit_depth as u8
        ),
        "use a `frames:` line, which accepts any PNG, convert it with `offcharge pack FILE.png --out NEW.png`, or set `lenient_png = true` to flatten it onto black",
    ))
}

pub(super) fn decode_error(error: DecodingError) -> Problem {
    match error {
        DecodingError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            truncated_png()
        }
        DecodingError::IoError(error) => vfs::read_error(error),
        DecodingError::LimitsExceeded => Problem::new(
            "a row or chunk of this PNG exceeds the limit of 64 MiB",
            "make it smaller",
        ),
        _ => invalid_png(&error),
    }
}

fn invalid_png(reason: &dyn Display) -> Problem {
    // The png crate prints a chunk's name as `ChunkType { type: IDAT, critical: true, ... }`.
    let mut reason = reason.to_string();
    while let Some((before, rest)) = reason.split_once("ChunkType { type: ")
        && let Some((fields, after)) = rest.split_once(" }")
    {
        reason = format!("{before}{}{after}", fields.split(',').next().unwrap_or_default());
    }
    Problem::new(format!("not a valid PNG: {reason}"), "export it again, as PNG")
}

fn truncated_png() -> Problem {
    Problem::new("this PNG is truncated: the image data is incomplete", "export or copy it again")
}
