//! Adds one image to the tile store: chooses its colour format, and scales it while its rows arrive.

use super::{
    bitmap::{BLACK, Bitmap},
    colour_format::ColourFormat,
    limits::try_reserve,
    png_decoder::PngDecoder,
    row_pipeline::RowConsumer,
    scale::{Scaler, Scaling},
    tile_store::{SpriteId, TileStore},
    tile_writer::TileWriter,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

/// An RGB image with only greys is stored with one byte per pixel. Finding that out needs a copy of the whole
/// image, so larger images stay RGB.
const MAX_PIXELS_FOR_GREY_CHECK: u64 = 1 << 20;

/// Passes each row of an image to the consumer, from top to bottom.
pub type RowSource<'a> = Box<dyn FnOnce(&mut RowConsumer) -> Result<(), Problem> + 'a>;

impl Bitmap {
    pub fn resized(self, size: Size) -> Result<Self, Problem> {
        if size == self.size {
            return Ok(self);
        }
        let mut store = TileStore::default();
        let scaled = store.add_bitmap(&self, Scaling::to(size))?;
        store.bitmap(scaled)
    }
}

impl TileStore {
    /// Adds an image. It shares unchanged tiles with the previous image of the same size and format.
    pub fn add(&mut self, bitmap: &Bitmap) -> Result<SpriteId, Problem> {
        self.add_bitmap(bitmap, Scaling::to(bitmap.size))
    }

    /// Adds an image whose pixels are in `bytes`, in row-major order.
    pub fn add_rows(
        &mut self,
        size: Size,
        colour_format: &ColourFormat,
        bytes: &[u8],
    ) -> Result<SpriteId, Problem> {
        self.add_from(size, colour_format, Scaling::to(size), rows_of(bytes, size))
    }

    /// Adds a PNG that contains a single image.
    pub fn add_png(&mut self, png: PngDecoder, scaling: Scaling) -> Result<SpriteId, Problem> {
        let size = png.size();
        let colour_format = png.colour_format()?;
        // Images with different palettes can share tiles only if they are stored as RGB.
        let needs_rgb = colour_format.is_opaque()
            && scaling == Scaling::to(size)
            && self
                .last_opaque_sprite(size)
                .is_some_and(|last| last.colour_format != colour_format);
        let rows: RowSource = Box::new(move |consume| png.read_rows(size.height, consume));
        if colour_format == ColourFormat::Rgb {
            return self.add_rgb(size, scaling, rows);
        }
        if !needs_rgb {
            return self.add_from(size, &colour_format, scaling, rows);
        }
        let mut rgb_row = vec![BLACK; size.width as usize];
        let rgb_rows: RowSource = Box::new(|consume| {
            rows(&mut |row| {
                colour_format.blend_row(row, &mut rgb_row);
                consume(rgb_row.as_flattened())
            })
        });
        self.add_rgb(size, scaling, rgb_rows)
    }

    pub(super) fn add_rgb(
        &mut self,
        size: Size,
        scaling: Scaling,
        rows: RowSource,
    ) -> Result<SpriteId, Problem> {
        if size.area() > MAX_PIXELS_FOR_GREY_CHECK || self.follows_rgb(scaling) {
            return self.add_from(size, &ColourFormat::Rgb, scaling, rows);
        }
        let mut pixels = Vec::new();
        try_reserve(&mut pixels, size.area() as usize)?;
        rows(&mut |row| {
            pixels.extend_from_slice(row.as_chunks().0);
            Ok(())
        })?;
        self.add_bitmap(&Bitmap { size, pixels }, scaling)
    }

    /// A grey frame that follows RGB frames stays RGB, because sharing their tiles saves more memory.
    fn follows_rgb(&self, scaling: Scaling) -> bool {
        let last = self.last_opaque_sprite(scaling.window.size());
        last.is_some_and(|last| last.colour_format == ColourFormat::Rgb)
    }

    fn add_bitmap(&mut self, bitmap: &Bitmap, scaling: Scaling) -> Result<SpriteId, Problem> {
        let Bitmap { size, ref pixels } = *bitmap;
        if self.follows_rgb(scaling) || pixels.iter().any(|[r, g, b]| r != g || g != b) {
            let rows = rows_of(pixels.as_flattened(), size);
            return self.add_from(size, &ColourFormat::Rgb, scaling, rows);
        }
        let greys = Vec::from_iter(pixels.iter().map(|[grey, ..]| *grey));
        self.add_from(size, &ColourFormat::greys(u8::MAX), scaling, rows_of(&greys, size))
    }

    /// If this fails, the store holds an incomplete sprite. [`Self::roll_back`] removes it.
    pub(super) fn add_from(
        &mut self,
        size: Size,
        colour_format: &ColourFormat,
        scaling: Scaling,
        rows: RowSource,
    ) -> Result<SpriteId, Problem> {
        if scaling == Scaling::to(size) {
            let mut writer = TileWriter::new(self, size, colour_format, 1)?;
            rows(&mut |row| writer.add_row(row))?;
            return Ok(writer.first_sprite());
        }
        let mut scaler = Scaler::new(self, size, colour_format, scaling)?;
        rows(&mut |row| scaler.add_row(row))?;
        Ok(scaler.sprite())
    }
}

pub(super) fn rows_of(bytes: &[u8], size: Size) -> RowSource<'_> {
    let row_bytes = (bytes.len() / size.height.max(1) as usize).max(1);
    Box::new(move |consume| bytes.chunks_exact(row_bytes).try_for_each(consume))
}
