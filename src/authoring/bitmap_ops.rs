//! Cutting, pasting and lettering, for contact sheets and the preview's surroundings.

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

    /// `rect` lies within the bitmap.
    pub fn crop(&self, rect: Rect) -> Self {
        let (across, down) = rect.ranges_in(Rect::from_size(self.size));
        let rows =
            self.pixels.chunks_exact(self.size.width as usize).skip(down.start).take(down.len());
        Self {
            size: rect.size(),
            pixels: rows.flat_map(|row| &row[across.clone()]).copied().collect(),
        }
    }

    /// Like `resized`, but a larger picture keeps its pixels square, for looking at them.
    pub fn zoomed(self, size: Size) -> Result<Self, Problem> {
        if size.width <= self.size.width {
            return self.resized(size);
        }
        let old = |at: usize, new: u32, old: u32| at * old as usize / new as usize;
        let mut larger = Self::black(size)?;
        for (y, row) in larger.pixels.chunks_exact_mut(size.width as usize).enumerate() {
            let from =
                &self.pixels[old(y, size.height, self.size.height) * self.size.width as usize..];
            for (x, pixel) in row.iter_mut().enumerate() {
                *pixel = from[old(x, size.width, self.size.width)];
            }
        }
        Ok(larger)
    }

    /// What falls outside is left out.
    pub fn paste(&mut self, other: &Self, left: i32, top: i32) {
        let whole = Rect::at(left, top, other.size);
        let part = whole.intersection(Rect::from_size(self.size));
        if part.is_empty() {
            return;
        }
        let ((across, down), (columns, rows)) =
            (part.ranges_in(Rect::from_size(self.size)), part.ranges_in(whole));
        let to = self.pixels.chunks_exact_mut(self.size.width as usize).skip(down.start);
        let from =
            other.pixels.chunks_exact(other.size.width as usize).skip(rows.start).take(rows.len());
        to.zip(from)
            .for_each(|(to, from)| to[across.clone()].copy_from_slice(&from[columns.clone()]));
    }

    /// Writes `text` from the top left of `area`, in lines `height` high, breaking between words.
    /// Returns the top of the next line.
    pub fn draw_text(&mut self, text: &str, area: Rect, height: u32, colour: Rgb) -> i32 {
        let Ok(font) = FontRef::try_from_slice(damascene_fonts_roboto::ROBOTO_REGULAR) else {
            return area.top;
        };
        let font = font.as_scaled(height as f32 * 0.8);
        let advance = |character| font.h_advance(font.glyph_id(character));
        let (left, right) = (area.left as f32, area.right as f32);
        let (mut x, mut top) = (left, area.top);
        for word in text.split_inclusive([' ', '/']) {
            if x > left && x + word.trim_end().chars().map(advance).sum::<f32>() > right {
                x = left;
                top += height as i32;
            }
            for character in word.chars() {
                let mut glyph = font.scaled_glyph(character);
                glyph.position = point(x, top as f32 + font.ascent().round());
                x += advance(character);
                let Some(outlined) = font.outline_glyph(glyph) else { continue };
                let corner = outlined.px_bounds().min;
                outlined.draw(|x, y, share| {
                    self.tint(corner.x as i32 + x as i32, corner.y as i32 + y as i32, colour, share)
                });
            }
        }
        top + height as i32
    }

    fn tint(&mut self, x: i32, y: i32, colour: Rgb, share: f32) {
        if Rect::at(x, y, Size::new(1, 1)).overlaps(Rect::from_size(self.size)) {
            let pixel = &mut self.pixels[y as usize * self.size.width as usize + x as usize];
            for (under, over) in pixel.iter_mut().zip(colour) {
                *under = (f32::from(*under)
                    + (f32::from(over) - f32::from(*under)) * share.min(1.0))
                    as u8;
            }
        }
    }
}
