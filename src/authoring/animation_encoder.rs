//! Encodes screenshots as a PNG or GIF file, either animated or still.

use std::io::Write;
use std::time::Duration;

use anyhow::Result;

use super::png_writer;
use crate::engine::{
    geometry::{Rect, Size},
    image::{Bitmap, OPAQUE, Rgb},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputFormat {
    Png,
    Gif,
}

pub enum AnimationEncoder<'a> {
    Png(Box<png::Writer<&'a mut dyn Write>>),
    Gif(GifEncoder<'a>),
}

impl<'a> AnimationEncoder<'a> {
    /// Starts an animation that loops forever.
    pub fn new(
        sink: &'a mut dyn Write,
        format: OutputFormat,
        size: Size,
        frame_count: usize,
    ) -> Result<Self> {
        if format == OutputFormat::Gif {
            return Ok(Self::Gif(GifEncoder::new(sink, size)?));
        }
        let mut encoder = png_writer::encoder(sink, size, png::ColorType::Rgb);
        encoder.set_animated(u32::try_from(frame_count)?, 0)?;
        Ok(Self::Png(Box::new(encoder.write_header()?)))
    }

    /// Adds a frame. Outside the `damage` rectangle, `screen` must be identical to the previous frame.
    pub fn add_frame(&mut self, screen: Bitmap, damage: Rect, duration: Duration) -> Result<()> {
        // GIF and animated PNG do not allow a frame with no pixels, so an unchanged frame gets one pixel.
        let rect = if damage.is_empty() { Rect::from_size(Size::new(1, 1)) } else { damage };
        let writer = match self {
            Self::Gif(gif) => return gif.add_frame(screen, rect, duration),
            Self::Png(writer) => writer,
        };
        let (numerator, denominator) = apng_delay(duration);
        writer.set_frame_delay(numerator, denominator)?;
        writer.reset_frame_position()?;
        writer.set_frame_dimension(rect.size().width, rect.size().height)?;
        writer.set_frame_position(rect.left as u32, rect.top as u32)?;
        Ok(writer.write_image_data(screen.crop(rect).pixels.as_flattened())?)
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Png(writer) => writer.finish()?,
            Self::Gif(gif) => {
                gif.encoder.into_inner()?;
            }
        }
        Ok(())
    }
}

/// Returns `duration` in seconds, as the 16-bit numerator and denominator that an animated PNG stores.
fn apng_delay(duration: Duration) -> (u16, u16) {
    match u16::try_from(duration.as_millis()) {
        Ok(ms) => (ms, 1000),
        Err(_) => (u16::try_from(duration.as_secs()).unwrap_or(u16::MAX), 1),
    }
}

pub fn write_still(sink: &mut dyn Write, format: OutputFormat, screen: Bitmap) -> Result<()> {
    if format == OutputFormat::Png {
        return png_writer::write_bitmap(sink, &screen);
    }
    let mut encoder = AnimationEncoder::new(sink, format, screen.size, 1)?;
    let whole_screen = Rect::from_size(screen.size);
    encoder.add_frame(screen, whole_screen, Duration::ZERO)?;
    encoder.finish()
}

pub struct GifEncoder<'a> {
    encoder: gif::Encoder<&'a mut dyn Write>,
    last_written: Option<Bitmap>,
    /// The area that has changed since `last_written`.
    damage: Rect,
    /// The total duration of the frames that were added, including the skipped ones.
    elapsed: Duration,
    /// The total delay of the frames that were written, in hundredths of a second.
    written_centiseconds: u128,
}

impl<'a> GifEncoder<'a> {
    /// If a frame's delay is shorter than this (0.02 s), browsers show the frame for 0.1 s instead.
    const MIN_DELAY_CENTISECONDS: u128 = 2;
    /// The `gif` crate's recommended balance of speed and quality, for frames with more than 256 colours.
    const QUANTISER_SPEED: i32 = 10;

    fn new(sink: &'a mut dyn Write, size: Size) -> Result<Self> {
        let mut encoder =
            gif::Encoder::new(sink, size.width.try_into()?, size.height.try_into()?, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self {
            encoder,
            last_written: None,
            damage: Rect::EMPTY,
            elapsed: Duration::ZERO,
            written_centiseconds: 0,
        })
    }

    /// A frame that is too short for a GIF is skipped, and its duration is added to the next frame.
    fn add_frame(&mut self, screen: Bitmap, damage: Rect, duration: Duration) -> Result<()> {
        self.damage = self.damage.union(damage);
        self.elapsed += duration;
        let elapsed_centiseconds = (self.elapsed.as_millis() + 5) / 10;
        let delay = elapsed_centiseconds.saturating_sub(self.written_centiseconds);
        if delay < Self::MIN_DELAY_CENTISECONDS && self.last_written.is_some() {
            return Ok(());
        }
        let rect = std::mem::replace(&mut self.damage, Rect::EMPTY);
        let new = screen.crop(rect);
        let old = self.last_written.as_ref().map(|bitmap| bitmap.crop(rect));
        // Each frame has its own palette, so unchanged pixels must be transparent, or they would flicker.
        let to_rgba = |(index, &[r, g, b]): (usize, &Rgb)| match &old {
            Some(old) if old.pixels[index] == [r, g, b] => [0; 4],
            _ => [r, g, b, OPAQUE],
        };
        let mut pixels = Vec::from_iter(new.pixels.iter().enumerate().flat_map(to_rgba));
        let (width, height) = (new.size.width.try_into()?, new.size.height.try_into()?);
        let delay = delay.max(Self::MIN_DELAY_CENTISECONDS);
        self.encoder.write_frame(&gif::Frame {
            left: rect.left.try_into()?,
            top: rect.top.try_into()?,
            delay: delay.try_into().unwrap_or(u16::MAX),
            dispose: gif::DisposalMethod::Keep,
            ..gif::Frame::from_rgba_speed(width, height, &mut pixels, Self::QUANTISER_SPEED)
        })?;
        self.written_centiseconds += delay;
        self.last_written = Some(screen);
        Ok(())
    }
}
