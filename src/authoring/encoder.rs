//! Screens, one after another, in a file that plays them.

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
    /// It loops for ever.
    pub fn new(
        sink: &'a mut dyn Write,
        format: OutputFormat,
        size: Size,
        count: usize,
    ) -> Result<Self> {
        if format == OutputFormat::Gif {
            return Ok(Self::Gif(GifEncoder::new(sink, size)?));
        }
        let mut encoder = png_writer::encoder(sink, size, png::ColorType::Rgb);
        encoder.set_animated(u32::try_from(count)?, 0)?;
        Ok(Self::Png(Box::new(encoder.write_header()?)))
    }

    /// Outside `changed`, `screen` is the same as the one before.
    pub fn add(&mut self, screen: Bitmap, changed: Rect, time: Duration) -> Result<()> {
        // A frame cannot be empty.
        let part = if changed.is_empty() { Rect::from_size(Size::new(1, 1)) } else { changed };
        let writer = match self {
            Self::Gif(gif) => return gif.add(screen, part, time),
            Self::Png(writer) => writer,
        };
        let (count, per_second) = delay(time);
        writer.set_frame_delay(count, per_second)?;
        writer.reset_frame_position()?;
        writer.set_frame_dimension(part.size().width, part.size().height)?;
        writer.set_frame_position(part.left as u32, part.top as u32)?;
        Ok(writer.write_image_data(screen.crop(part).pixels.as_flattened())?)
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Png(writer) => Ok(writer.finish()?),
            Self::Gif(gif) => Ok(gif.encoder.into_inner().map(drop)?),
        }
    }
}

/// As a fraction of 16-bit numbers.
fn delay(time: Duration) -> (u16, u16) {
    let in_seconds = || (u16::try_from(time.as_secs()).unwrap_or(u16::MAX), 1);
    u16::try_from(time.as_millis()).map_or_else(|_| in_seconds(), |ms| (ms, 1000))
}

pub fn write_still(sink: &mut dyn Write, format: OutputFormat, screen: Bitmap) -> Result<()> {
    if format == OutputFormat::Png {
        return png_writer::write_bitmap(sink, &screen);
    }
    let (mut film, whole) =
        (AnimationEncoder::new(sink, format, screen.size, 1)?, Rect::from_size(screen.size));
    film.add(screen, whole, Duration::ZERO)?;
    film.finish()
}

pub struct GifEncoder<'a> {
    encoder: gif::Encoder<&'a mut dyn Write>,
    shown: Option<Bitmap>,
    /// What has changed since then.
    changed: Rect,
    elapsed: Duration,
    /// Of the frames so far, in hundredths of a second.
    written: u128,
}

impl<'a> GifEncoder<'a> {
    /// Browsers stretch anything shorter to a tenth of a second.
    const SHORTEST: u128 = 2;
    /// The crate's balance of speed and looks, for frames of more than 256 colours.
    const SPEED: i32 = 10;

    fn new(sink: &'a mut dyn Write, size: Size) -> Result<Self> {
        let mut encoder =
            gif::Encoder::new(sink, size.width.try_into()?, size.height.try_into()?, &[])?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self { encoder, shown: None, changed: Rect::EMPTY, elapsed: Duration::ZERO, written: 0 })
    }

    /// A screen that is too brief gives its time to the next.
    fn add(&mut self, screen: Bitmap, changed: Rect, time: Duration) -> Result<()> {
        self.changed = self.changed.union(changed);
        self.elapsed += time;
        let due = ((self.elapsed.as_millis() + 5) / 10).saturating_sub(self.written);
        if due < Self::SHORTEST && self.shown.is_some() {
            return Ok(());
        }
        let part = std::mem::replace(&mut self.changed, Rect::EMPTY);
        let (new, old) = (screen.crop(part), self.shown.as_ref().map(|shown| shown.crop(part)));
        // Each frame has colours of its own, so what stays must be clear, or it would flicker.
        let pixel = |(at, &[r, g, b]): (usize, &Rgb)| match &old {
            Some(old) if old.pixels[at] == [r, g, b] => [0; 4],
            _ => [r, g, b, OPAQUE],
        };
        let mut pixels = Vec::from_iter(new.pixels.iter().enumerate().flat_map(pixel));
        let (width, height) = (new.size.width.try_into()?, new.size.height.try_into()?);
        let delay = due.max(Self::SHORTEST);
        self.encoder.write_frame(&gif::Frame {
            left: part.left.try_into()?,
            top: part.top.try_into()?,
            delay: delay.try_into().unwrap_or(u16::MAX),
            dispose: gif::DisposalMethod::Keep,
            ..gif::Frame::from_rgba_speed(width, height, &mut pixels, Self::SPEED)
        })?;
        self.written += delay;
        self.shown = Some(screen);
        Ok(())
    }
}
