//! Crops and pastes bitmaps and draws text on them, for contact sheets (grids of thumbnails) and the preview.

use ab_glyph::{Font, FontRef, ScaleFont, point};

use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::{Bitmap, Rgb, limits},
};

pub const BACKGROUND_COLOUR: Rgb = [40, 42, 48];
pub const TEXT_COLOUR: Rgb = [226, 228, 234];

impl Bitmap {
    pub fn solid(size: Size, colour: Rgb) -> Result<Self, Problem> {
        Ok(Self { size, pixels: limits::try_vec(size.area() as usize, colour)? })
    }

    /// The parts of `rect` that are outside the bitmap are clipped.
    pub fn fill_rect(&mut self, rect: Rect, colour: Rgb) {
        let whole = Rect::from_size(self.size);
        if rect.overlaps(whole) {
            let (columns, rows) = rect.intersection(whole).ranges_in(whole);
            for y in rows {
                self.pixels[y * self.size.width as usize..][columns.clone()].fill(colour);
            }
        }
    }

    /// Returns a copy of the pixels in `rect`, which must be inside the bitmap.
    pub fn crop(&self, rect: Rect) -> Self {
        let (columns, rows) = rect.ranges_in(Rect::from_size(self.size));
        let source_rows =
            self.pixels.chunks_exact(self.size.width as usize).skip(rows.start).take(rows.len());
        let pixels = source_rows.flat_map(|row| &row[columns.clone()]).copied().collect();
        Self { size: rect.size(), pixels }
    }

    /// Resizes the bitmap. Unlike `resized`, this enlarges by nearest neighbour, so pixels stay sharp.
    pub fn zoomed(self, size: Size) -> Result<Self, Problem> {
        if size.width <= self.size.width {
            return self.resized(size);
        }
        let mut enlarged = Self::black(size)?;
        for (y, row) in enlarged.pixels.chunks_exact_mut(size.width as usize).enumerate() {
            let source_y = y * self.size.height as usize / size.height as usize;
            let source_row = &self.pixels[source_y * self.size.width as usize..];
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = source_row[x * self.size.width as usize / size.width as usize];
            }
        }
        Ok(enlarged)
    }

    /// Copies `source` into this bitmap. The parts of `source` that are outside this bitmap are clipped.
    pub fn paste(&mut self, source: &Self, left: i32, top: i32) {
        let source_rect = Rect::at(left, top, source.size);
        let visible = source_rect.intersection(Rect::from_size(self.size));
        if visible.is_empty() {
            return;
        }
        let (target_xs, target_ys) = visible.ranges_in(Rect::from_size(self.size));
        let (source_xs, source_ys) = visible.ranges_in(source_rect);
        let target_rows =
            self.pixels.chunks_exact_mut(self.size.width as usize).skip(target_ys.start);
        let source_rows = source.pixels.chunks_exact(source.size.width as usize);
        let source_rows = source_rows.skip(source_ys.start).take(source_ys.len());
        for (target_row, source_row) in target_rows.zip(source_rows) {
            target_row[target_xs.clone()].copy_from_slice(&source_row[source_xs.clone()]);
        }
    }

    /// Draws `text` from the top left of `area`, and wraps it between words.
    /// Returns the y coordinate of the top of the next line.
    pub fn draw_text(&mut self, text: &str, area: Rect, line_height: u32, colour: Rgb) -> i32 {
        let Ok(font) = FontRef::try_from_slice(damascene_fonts_roboto::ROBOTO_REGULAR) else {
            return area.top;
        };
        let font = font.as_scaled(line_height as f32 * 0.8);
        let advance = |character| font.h_advance(font.glyph_id(character));
        let (left, right) = (area.left as f32, area.right as f32);
        let (mut x, mut top) = (left, area.top);
        for word in text.split_inclusive([' ', '/']) {
            if x > left && x + word.trim_end().chars().map(advance).sum::<f32>() > right {
                x = left;
                top += line_height as i32;
            }
            for character in word.chars() {
                let mut glyph = font.scaled_glyph(character);
                glyph.position = point(x, top as f32 + font.ascent().round());
                x += advance(character);
                let Some(outlined) = font.outline_glyph(glyph) else { continue };
                let corner = outlined.px_bounds().min;
                outlined.draw(|dx, dy, coverage| {
                    let (x, y) = (corner.x as i32 + dx as i32, corner.y as i32 + dy as i32);
                    self.blend_pixel(x, y, colour, coverage)
                });
            }
        }
        top + line_height as i32
    }

    fn blend_pixel(&mut self, x: i32, y: i32, colour: Rgb, coverage: f32) {
        if Rect::at(x, y, Size::new(1, 1)).overlaps(Rect::from_size(self.size)) {
            let pixel = &mut self.pixels[y as usize * self.size.width as usize + x as usize];
            for (channel, foreground) in pixel.iter_mut().zip(colour) {
                let background = f32::from(*channel);
                *channel =
                    (background + (f32::from(foreground) - background) * coverage.min(1.0)) as u8;
            }
        }
    }
}
