//! PNG files, by minui's rules or with their alpha, as a stream of rows.

use std::{fmt::Display, io::ErrorKind};

use png::{BitDepth, ColorType, DecodingError, Info, Transformations};

use super::{
    bitmap::{BLACK, Bitmap, Rgb},
    colours::{CLEAR, Colours, OPAQUE, onto_black},
    limits::{MAX_FRAMES, filled, no_memory, require_pixels, require_sides},
    pipeline::{Relay, Take},
    row_conversion::Conversion,
};
use crate::engine::{
    diagnostic::{Fault, excerpt},
    geometry::Size,
    vfs::{self, Asset, Stream},
};

pub const FRAMES_KEYWORD: &str = "Frames";
const SIGNATURE: &[u8] = b"\x89PNG";
/// Deflate packs no tighter than this.
const BEST_COMPRESSION: u64 = 1032;

/// What to do with transparency and 16-bit channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Alpha {
    /// As minui does; `tRNS` is ignored.
    #[default]
    Refuse,
    /// Put an alpha channel onto black. What minui accepts still looks as it does there.
    Flatten,
    /// Put `tRNS` onto black too, as a design tool shows it.
    FlattenAll,
    /// Keep both.
    Keep,
}

impl Alpha {
    fn heeds_trns(self) -> bool {
        matches!(self, Self::FlattenAll | Self::Keep)
    }
}

/// A PNG whose header has been read.
pub struct Png {
    asset: Asset,
    alpha: Alpha,
    pub(super) reader: png::Reader<Box<dyn Stream>>,
}

impl Png {
    pub fn open(asset: &Asset, alpha: Alpha) -> Result<Self, Fault> {
        let (mut stream, length) = asset.open()?;
        let start = stream.fill_buf().map_err(vfs::unreadable)?;
        if start.iter().zip(SIGNATURE).any(|(found, wanted)| found != wanted) {
            let help = "export it as PNG, or make a theme of it with `offcharge import`";
            return Err(Fault::new("not a valid PNG: this is another kind of file", help));
        }
        let mut decoder = png::Decoder::new(stream);
        decoder.set_ignore_iccp_chunk(true);
        let header = decoder.read_header_info().map_err(damaged)?;
        let size = Size::new(header.width, header.height);
        require_pixels(size.pixels()).map_err(|fault| fault.about(size))?;
        if let Some(fault) = refusal(header).filter(|_| alpha == Alpha::Refuse) {
            return Err(fault);
        }
        let least_length = size.pixels() * header.bits_per_pixel() as u64 / 8 / BEST_COMPRESSION;
        if header.interlaced && length < least_length {
            return Err(cut_short());
        }
        // A palette takes its `tRNS` in, and stays a palette.
        let expands = alpha.heeds_trns() && header.color_type != ColorType::Indexed;
        let expansion = if expands { Transformations::EXPAND } else { Transformations::IDENTITY };
        decoder.set_transformations(Transformations::STRIP_16 | expansion);
        Ok(Self { asset: asset.clone(), alpha, reader: decoder.read_info().map_err(damaged)? })
    }

    pub fn size(&self) -> Size {
        Size::new(self.info().width, self.info().height)
    }

    pub fn info(&self) -> &Info<'static> {
        self.reader.info()
    }

    /// The number in the `Frames` text chunk, wherever in the file that is.
    pub fn frames_chunk(&self) -> Result<Option<usize>, Fault> {
        let text = match frames_text(self.info()) {
            Some(text) => Some(text),
            None => {
                let mut again = Self::open(&self.asset, Alpha::Flatten)?;
                again.reader.finish().map_err(damaged)?;
                frames_text(again.info())
            }
        };
        let count = |text: String| {
            let count = text.trim_matches([' ', '\n', '\r', '\0']).parse().ok();
            count.filter(|count| (1..=MAX_FRAMES).contains(count)).ok_or_else(|| {
                let found = excerpt(&text);
                Fault::new(
                    format!("its `Frames` chunk says `{found}`, and must be 1 to the limit of {MAX_FRAMES}"),
                    "make the strip again with `offcharge pack`",
                )
            })
        };
        text.map(count).transpose()
    }

    /// What the bytes of its rows stand for.
    pub fn colours(&self) -> Result<Colours, Fault> {
        match self.reader.output_color_type() {
            (ColorType::Rgba | ColorType::GrayscaleAlpha, _) if self.alpha == Alpha::Keep => {
                Ok(Colours::Rgba)
            }
            (ColorType::Rgb | ColorType::Rgba, _) => Ok(Colours::Rgb),
            (ColorType::Grayscale | ColorType::GrayscaleAlpha, depth) => {
                Ok(Colours::greys(u8::MAX >> (8 - depth as u8)))
            }
            (ColorType::Indexed, _) => match &self.info().palette {
                Some(palette) => Ok(self.palette(palette.as_chunks().0)),
                None => Err(invalid(&"it has no palette")),
            },
        }
    }

    fn palette(&self, colours: &[Rgb]) -> Colours {
        let Some(alphas) = self.info().trns.as_deref().filter(|_| self.alpha.heeds_trns()) else {
            return Colours::listed(colours);
        };
        Colours::indexed(&|index| {
            let alpha = alphas.get(usize::from(index)).copied().unwrap_or(OPAQUE);
            let entry =
                colours.get(usize::from(index)).map_or(CLEAR, |&[r, g, b]| [r, g, b, alpha]);
            let [r, g, b] = onto_black(entry);
            if self.alpha == Alpha::Keep { entry } else { [r, g, b, OPAQUE] }
        })
    }

    pub(super) fn conversion(&self) -> Conversion {
        let (colour, depth) = self.reader.output_color_type();
        Conversion::of(colour, depth, self.alpha == Alpha::Keep)
    }

    /// Hands over the first `count` rows.
    pub fn rows(mut self, count: u32, take: &mut Take) -> Result<(), Fault> {
        let conversion = self.conversion();
        let (width, count) = (self.size().width, count as usize);
        let length = self.reader.output_line_size(width).ok_or_else(no_memory)?;
        let mut spare = Vec::new();
        let mut convert = |row: &[u8]| take(conversion.apply(row, width as usize, &mut spare));
        if self.info().interlaced {
            let mut whole = filled(self.reader.output_buffer_size().ok_or_else(no_memory)?, 0)?;
            self.reader.next_frame(&mut whole).map_err(damaged)?;
            return whole.chunks_exact(length).take(count).try_for_each(convert);
        }
        let mut fill = |row: &mut [u8]| {
            self.reader.read_row(row).map_err(damaged)?.map(drop).ok_or_else(cut_short)
        };
        Relay { count, length, fill: &mut fill }.to(&mut convert)
    }

    pub(super) fn decode(self) -> Result<Bitmap, Fault> {
        let size = self.size();
        require_sides(size)?;
        let colours = self.colours()?;
        let mut pixels = Vec::new();
        pixels.try_reserve_exact(size.pixels() as usize).map_err(|_| no_memory())?;
        let mut line = vec![BLACK; size.width as usize];
        self.rows(size.height, &mut |row| {
            if !colours.is_opaque() {
                line.fill(BLACK);
            }
            colours.lay(row, &mut line);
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
pub fn refusal(info: &Info) -> Option<Fault> {
    let kind = match info.color_type {
        ColorType::Rgba => "RGBA",
        ColorType::GrayscaleAlpha => "grey with alpha",
        ColorType::Rgb if info.bit_depth == BitDepth::Sixteen => "RGB",
        ColorType::Grayscale if info.bit_depth == BitDepth::Sixteen => "grey",
        _ => return None,
    };
    Some(Fault::new(
        format!(
            "this PNG is {}-bit {kind}, and Android's charger takes no alpha channel and no 16 bits",
            info.bit_depth as u8
        ),
        "play it with `frames:`, which takes any PNG, convert it with `offcharge pack FILE.png --out NEW.png`, or set `lenient_png = true` to flatten it onto black",
    ))
}

pub(super) fn damaged(error: DecodingError) -> Fault {
    match error {
        DecodingError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => cut_short(),
        DecodingError::IoError(error) => vfs::unreadable(error),
        DecodingError::LimitsExceeded => {
            Fault::new("a row or chunk of this PNG is past the limit of 64 MiB", "make it smaller")
        }
        _ => invalid(&error),
    }
}

fn invalid(why: &dyn Display) -> Fault {
    Fault::new(format!("not a valid PNG: {why}"), "export it again, as PNG")
}

fn cut_short() -> Fault {
    Fault::new(
        "this PNG is truncated: the file ends before its picture does",
        "export or copy it again",
    )
}
