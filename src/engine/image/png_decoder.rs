//! PNG files, by minui's rules or with their alpha, as a stream of rows.

use std::{fmt::Display, io::ErrorKind};

use png::{BitDepth, ColorType, DecodingError, Info, Transformations};

use super::{
    bitmap::{BLACK, Bitmap, Rgb},
    colours::{ColourFormat, OPAQUE, TRANSPARENT, premultiply},
    limits::{MAX_FRAMES, check_pixel_count, check_sides, out_of_memory, try_vec},
    pipeline::{RowConsumer, RowPipeline},
    row_conversion::RowConversion,
};
use crate::engine::{
    diagnostic::{Problem, excerpt},
    geometry::Size,
    vfs::{self, ReadSeek, VfsFile},
};

pub const FRAMES_KEYWORD: &str = "Frames";
const SIGNATURE: &[u8] = b"\x89PNG";
/// Deflate packs no tighter than this.
const MAX_DEFLATE_RATIO: u64 = 1032;

/// What to do with transparency and 16-bit channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AlphaMode {
    /// As minui does; `tRNS` is ignored.
    #[default]
    Reject,
    /// Put an alpha channel onto black. What minui accepts still looks as it does there.
    Flatten,
    /// Put `tRNS` onto black too, as a design tool shows it.
    FlattenAll,
    /// Keep both.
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
    alpha: AlphaMode,
    pub(super) reader: png::Reader<Box<dyn ReadSeek>>,
}

impl PngDecoder {
    pub fn open(asset: &VfsFile, alpha: AlphaMode) -> Result<Self, Problem> {
        let (mut stream, length) = asset.open()?;
        let start = stream.fill_buf().map_err(vfs::read_error)?;
        if start.iter().zip(SIGNATURE).any(|(found, wanted)| found != wanted) {
            let help = "export it as PNG, or make a theme of it with `offcharge import`";
            return Err(Problem::new("not a valid PNG: this is another kind of file", help));
        }
        let mut decoder = png::Decoder::new(stream);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(decode_error)?;
        let size = Size::new(header.width, header.height);
        check_pixel_count(size.area()).map_err(|fault| fault.with_subject(size))?;
        if let Some(fault) = minui_rejection(header).filter(|_| alpha == AlphaMode::Reject) {
            return Err(fault);
        }
        let least_length = size.area() * header.bits_per_pixel() as u64 / 8 / MAX_DEFLATE_RATIO;
        if header.interlaced && length < least_length {
            return Err(truncated_png());
        }
        // A palette takes its `tRNS` in, and stays a palette.
        let expands = alpha.uses_trns() && header.color_type != ColorType::Indexed;
        let expansion = if expands { Transformations::EXPAND } else { Transformations::IDENTITY };
        decoder.set_transformations(Transformations::STRIP_16 | expansion);
        Ok(Self { file: asset.clone(), alpha, reader: decoder.read_info().map_err(decode_error)? })
    }

    pub fn size(&self) -> Size {
        Size::new(self.info().width, self.info().height)
    }

    pub fn info(&self) -> &Info<'static> {
        self.reader.info()
    }

    /// The number in the `Frames` text chunk, wherever in the file that is.
    pub fn frame_count(&self) -> Result<Option<usize>, Problem> {
        let text = match frames_text(self.info()) {
            Some(text) => Some(text),
            None => {
                let mut again = Self::open(&self.file, AlphaMode::Flatten)?;
                again.reader.finish().map_err(decode_error)?;
                frames_text(again.info())
            }
        };
        let count = |text: String| {
            let count = text.trim_matches([' ', '\n', '\r', '\0']).parse().ok();
            count.filter(|count| (1..=MAX_FRAMES).contains(count)).ok_or_else(|| {
                let found = excerpt(&text);
                Problem::new(
                    format!("its `Frames` chunk says `{found}`, and must be 1 to the limit of {MAX_FRAMES}"),
                    "make the strip again with `offcharge pack`",
                )
            })
        };
        text.map(count).transpose()
    }

    /// What the bytes of its rows stand for.
    pub fn colour_format(&self) -> Result<ColourFormat, Problem> {
        match self.reader.output_color_type() {
            (ColorType::Rgba | ColorType::GrayscaleAlpha, _) if self.alpha == AlphaMode::Keep => {
                Ok(ColourFormat::Rgba)
            }
            (ColorType::Rgb | ColorType::Rgba, _) => Ok(ColourFormat::Rgb),
            (ColorType::Grayscale | ColorType::GrayscaleAlpha, depth) => {
                Ok(ColourFormat::greys(u8::MAX >> (8 - depth as u8)))
            }
            (ColorType::Indexed, _) => match &self.info().palette {
                Some(palette) => Ok(self.palette(palette.as_chunks().0)),
                None => Err(invalid_png(&"it has no palette")),
            },
        }
    }

    fn palette(&self, colours: &[Rgb]) -> ColourFormat {
        let Some(alphas) = self.info().trns.as_deref().filter(|_| self.alpha.uses_trns()) else {
            return ColourFormat::from_palette(colours);
        };
        ColourFormat::indexed(&|index| {
            let alpha = alphas.get(usize::from(index)).copied().unwrap_or(OPAQUE);
            let entry =
                colours.get(usize::from(index)).map_or(TRANSPARENT, |&[r, g, b]| [r, g, b, alpha]);
            let [r, g, b] = premultiply(entry);
            if self.alpha == AlphaMode::Keep { entry } else { [r, g, b, OPAQUE] }
        })
    }

    pub(super) fn conversion(&self) -> RowConversion {
        let (colour, depth) = self.reader.output_color_type();
        RowConversion::new(colour, depth, self.alpha == AlphaMode::Keep)
    }

    /// Hands over the first `count` rows.
    pub fn read_rows(mut self, count: u32, take: &mut RowConsumer) -> Result<(), Problem> {
        let conversion = self.conversion();
        let (width, count) = (self.size().width, count as usize);
        let length = self.reader.output_line_size(width).ok_or_else(out_of_memory)?;
        let mut spare = Vec::new();
        let mut convert = |row: &[u8]| take(conversion.apply(row, width as usize, &mut spare));
        if self.info().interlaced {
            let mut whole =
                try_vec(self.reader.output_buffer_size().ok_or_else(out_of_memory)?, 0)?;
            self.reader.next_frame(&mut whole).map_err(decode_error)?;
            return whole.chunks_exact(length).take(count).try_for_each(convert);
        }
        let mut fill = |row: &mut [u8]| {
            self.reader.read_row(row).map_err(decode_error)?.map(drop).ok_or_else(truncated_png)
        };
        RowPipeline { count, length, produce: &mut fill }.run(&mut convert)
    }

    pub(super) fn decode(self) -> Result<Bitmap, Problem> {
        let size = self.size();
        check_sides(size)?;
        let colours = self.colour_format()?;
        let mut pixels = Vec::new();
        pixels.try_reserve_exact(size.area() as usize).map_err(|_| out_of_memory())?;
        let mut line = vec![BLACK; size.width as usize];
        self.read_rows(size.height, &mut |row| {
            if !colours.is_opaque() {
                line.fill(BLACK);
            }
            colours.blend_row(row, &mut line);
            pixels.extend_from_slice(&line);
            Ok(())
        })?;
        Ok(Bitmap { size, pixels })
    }
}

pub fn frames_text(info: &Info) -> Option<String> {
    let plain = info.uncompressed_latin1_text.iter().filter(|it| it.keyword == FRAMES_KEYWORD);
    let packed = info.compressed_latin1_text.iter().filter(|it| it.keyword == FRAMES_KEYWORD);
    let wide = info.utf8_text.iter().filter(|it| it.keyword == FRAMES_KEYWORD);
    // `decompress_text` has a limit, and `get_text` alone has none.
    let packed =
        packed.cloned().filter_map(|mut it| it.decompress_text().and_then(|()| it.get_text()).ok());
    let wide =
        wide.cloned().filter_map(|mut it| it.decompress_text().and_then(|()| it.get_text()).ok());
    plain.map(|it| it.text.clone()).chain(packed).chain(wide).next()
}

/// Why minui would not load this picture.
pub fn minui_rejection(info: &Info) -> Option<Problem> {
    let kind = match info.color_type {
        ColorType::Rgba => "RGBA",
        ColorType::GrayscaleAlpha => "grey with alpha",
        ColorType::Rgb if info.bit_depth == BitDepth::Sixteen => "RGB",
        ColorType::Grayscale if info.bit_depth == BitDepth::Sixteen => "grey",
        _ => return None,
    };
    Some(Problem::new(
        format!(
            "this PNG is {}-bit {kind}, and Android's charger takes no alpha channel and no 16 bits",
            info.bit_depth as u8
        ),
        "play it with `frames:`, which takes any PNG, convert it with `offcharge pack FILE.png --out NEW.png`, or set `lenient_png = true` to flatten it onto black",
    ))
}

pub(super) fn decode_error(error: DecodingError) -> Problem {
    match error {
        DecodingError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => {
            truncated_png()
        }
        DecodingError::IoError(error) => vfs::read_error(error),
        DecodingError::LimitsExceeded => Problem::new(
            "a row or chunk of this PNG is past the limit of 64 MiB",
            "make it smaller",
        ),
        _ => invalid_png(&error),
    }
}

fn invalid_png(why: &dyn Display) -> Problem {
    Problem::new(format!("not a valid PNG: {why}"), "export it again, as PNG")
}

fn truncated_png() -> Problem {
    Problem::new(
        "this PNG is truncated: the file ends before its picture does",
        "export or copy it again",
    )
}
