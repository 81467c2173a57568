//! Reads and writes strips. A strip is Android's PNG format, in which the rows of all frames are interleaved.

use std::io::Write;

use anyhow::Result;
use png::ColorType;

use super::{png_writer, progress};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    image::{
        AlphaMode, BLACK, Bitmap, PngDecoder, Scaling,
        apng::ApngDecoder,
        limits,
        png_decoder::FRAMES_KEYWORD,
        strip,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

/// Returns the frame count in a PNG's `Frames` text chunk, or `None` if the PNG has no such chunk.
pub fn read_frames_chunk(file: &VfsFile) -> Result<Option<usize>, Problem> {
    PngDecoder::open(file, AlphaMode::Flatten)?.frame_count()
}

/// A list of frames that all have the same size, and that together are within the limits of a theme.
#[derive(Default)]
pub struct StripFrames {
    store: TileStore,
    sprites: Vec<SpriteId>,
    size: Size,
}

impl StripFrames {
    /// Checks that `count` more frames of `size` can be added, and records that size.
    fn prepare_to_add(&mut self, count: usize, size: Size) -> Result<(), Problem> {
        let total = self.sprites.len() + count;
        if !self.sprites.is_empty() && size != self.size {
            let message = format!("this frame is {size}, but all earlier frames are {}", self.size);
            return Err(Problem::new(message, "export all frames at the same size"));
        }
        limits::check_frame_count(total)?;
        self.size = size;
        limits::check_pixel_count(size.area() * total as u64)
    }

    pub fn add(&mut self, bitmap: &Bitmap) -> Result<(), Problem> {
        self.prepare_to_add(1, bitmap.size)?;
        self.sprites.push(self.store.add(bitmap)?);
        Ok(())
    }

    /// Adds the frames of a PNG file. If the file is not an animated PNG, it is read as a strip, and
    /// `count_frames` returns its number of frames.
    pub fn read(
        &mut self,
        file: &VfsFile,
        alpha: AlphaMode,
        count_frames: impl FnOnce(&PngDecoder) -> Result<usize, Problem>,
    ) -> Result<(), Diagnostic> {
        self.read_png(file, alpha, count_frames).map_err(|problem| problem.in_file(file.path()))
    }

    fn read_png(
        &mut self,
        file: &VfsFile,
        alpha: AlphaMode,
        count_frames: impl FnOnce(&PngDecoder) -> Result<usize, Problem>,
    ) -> Result<(), Problem> {
        let png = PngDecoder::open(file, alpha)?;
        if let Some(control) = png.info().animation_control {
            return self.read_apng(file, control.num_frames as usize, png.size());
        }
        let count = count_frames(&png)?;
        self.prepare_to_add(count, strip::frame_size(&png, count)?)?;
        self.sprites.extend(strip::read(png, count, &mut self.store)?);
        Ok(())
    }

    fn read_apng(&mut self, file: &VfsFile, count: usize, size: Size) -> Result<(), Problem> {
        self.prepare_to_add(count, size)?;
        let mut decoder = ApngDecoder::open(file)?;
        for _ in 0..count {
            decoder.decode_next_frame()?;
            let unscaled = Scaling::to(decoder.size());
            self.sprites.push(decoder.add_frame(
                &mut self.store,
                AlphaMode::FlattenAll,
                unscaled,
            )?);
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

    pub fn pixel_count(&self) -> u64 {
        self.size.area() * self.sprites.len() as u64
    }

    /// A single grey image is written as greyscale, because it may be a font, and fonts must be greyscale.
    fn colour_type(&self) -> Result<ColorType, Problem> {
        let [only] = self.sprites[..] else { return Ok(ColorType::Rgb) };
        let is_grey = self.store.bitmap(only)?.pixels.iter().all(|[r, g, b]| r == g && g == b);
        Ok(if is_grey { ColorType::Grayscale } else { ColorType::Rgb })
    }

    pub fn write_strip(&self, sink: &mut dyn Write) -> Result<()> {
        let Size { width, height } = self.size;
        let colour_type = self.colour_type()?;
        let strip_size = Size::new(width, height * self.sprites.len() as u32);
        let mut encoder = png_writer::encoder(sink, strip_size, colour_type);
        // Android's minui finds the `Frames` chunk only before the image data, so it is added here.
        encoder.add_text_chunk(FRAMES_KEYWORD.to_owned(), self.sprites.len().to_string())?;
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        let mut row = vec![BLACK; width as usize];
        for y in progress::track("packing", 0..height as usize) {
            for sprite in &self.sprites {
                self.store.blend_row(*sprite, y, &mut row);
                if colour_type == ColorType::Rgb {
                    stream.write_all(row.as_flattened())?;
                } else {
                    let grey_row = Vec::from_iter(row.iter().map(|[grey, ..]| *grey));
                    stream.write_all(&grey_row)?;
                }
            }
        }
        stream.finish()?;
        Ok(writer.finish()?)
    }
}
