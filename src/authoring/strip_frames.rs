//! Frames on their way into one of Android's strips, or out of one.

use std::io::Write;

use anyhow::Result;
use png::ColorType;

use super::{png_writer, progress};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    image::{
        AlphaMode, BLACK, Bitmap, PngDecoder,
        apng::ApngDecoder,
        limits,
        png_decoder::FRAMES_KEYWORD,
        strip,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

/// Frames of one size, within a theme's limits.
#[derive(Default)]
pub struct StripFrames {
    store: TileStore,
    sprites: Vec<SpriteId>,
    size: Size,
}

impl StripFrames {
    /// Makes sure that `count` more frames of `size` may join.
    fn admit(&mut self, count: usize, size: Size) -> Result<(), Problem> {
        let total = self.sprites.len() + count;
        if !self.sprites.is_empty() && size != self.size {
            let message = format!(
                "this frame is {size}, but those before it, from the first on, are {}",
                self.size
            );
            return Err(Problem::new(message, "export every frame at one size"));
        }
        limits::check_frame_count(total)?;
        self.size = size;
        limits::check_pixel_count(size.area() * total as u64)
    }

    pub fn add(&mut self, bitmap: &Bitmap) -> Result<(), Problem> {
        self.admit(1, bitmap.size)?;
        self.sprites.push(self.store.add(bitmap)?);
        Ok(())
    }

    /// Adds the frames of a file. Unless it is animated, `count` says how many it has.
    pub fn read(
        &mut self,
        file: &VfsFile,
        alpha: AlphaMode,
        count: impl FnOnce(&PngDecoder) -> Result<usize, Problem>,
    ) -> Result<(), Diagnostic> {
        let read = PngDecoder::open(file, alpha).and_then(|png| {
            if let Some(control) = png.info().animation_control {
                return self.read_animation(file, control.num_frames as usize, png.size());
            }
            let count = count(&png)?;
            self.admit(count, strip::frame_size(&png, count)?)?;
            self.sprites.extend(strip::read(png, count, &mut self.store)?);
            Ok(())
        });
        read.map_err(|fault| fault.in_file(file.path()))
    }

    fn read_animation(&mut self, file: &VfsFile, count: usize, size: Size) -> Result<(), Problem> {
        self.admit(count, size)?;
        let mut animation = ApngDecoder::open(file)?;
        for _ in 0..count {
            self.sprites.push(animation.add_next(&mut self.store, AlphaMode::FlattenAll)?);
        }
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.sprites.len()
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn bitmaps(&self) -> impl ExactSizeIterator<Item = Result<Bitmap, Problem>> {
        self.sprites.iter().map(|sprite| self.store.bitmap(*sprite))
    }

    pub fn pixels(&self) -> u64 {
        self.size.area() * self.sprites.len() as u64
    }

    /// A lone grey picture stays grey, since a font has to be.
    fn colour(&self) -> Result<ColorType, Problem> {
        let [only] = self.sprites[..] else { return Ok(ColorType::Rgb) };
        let is_grey = self.store.bitmap(only)?.pixels.iter().all(|[r, g, b]| r == g && g == b);
        Ok(if is_grey { ColorType::Grayscale } else { ColorType::Rgb })
    }

    pub fn write_strip(&self, sink: &mut dyn Write) -> Result<()> {
        let (Size { width, height }, colour) = (self.size, self.colour()?);
        let mut encoder =
            png_writer::encoder(sink, Size::new(width, height * self.sprites.len() as u32), colour);
        // minui looks for the chunk only ahead of the image data, which is where this puts it.
        encoder.add_text_chunk(FRAMES_KEYWORD.to_owned(), self.sprites.len().to_string())?;
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let mut row = vec![BLACK; width as usize];
        for y in progress::track("packing", 0..height as usize) {
            for sprite in &self.sprites {
                self.store.blend_row(*sprite, y, &mut row);
                match colour {
                    ColorType::Rgb => stream.write_all(row.as_flattened())?,
                    _ => {
                        stream.write_all(&row.iter().map(|[grey, ..]| *grey).collect::<Vec<_>>())?
                    }
                }
            }
        }
        stream.finish()?;
        Ok(writer.finish()?)
    }
}
