//! Bitmap fonts in the format of minui (Android's graphics library).
//!
//! A font is a PNG with one equal-sized cell for each glyph. A pixel's brightness is its coverage.

use png::ColorType;

use super::{
    bitmap::{BLACK, Bitmap, Rgb},
    colour_format::ColourFormat,
    glyph::check_has_glyphs,
    limits,
    png_decoder::PngDecoder,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

/// The columns and rows of glyph cells in a font image. The top row holds ASCII, starting with the space.
pub const GRID: Size = Size::new(96, 2);

#[derive(Clone, Debug)]
pub struct BitmapFont {
    /// The size in pixels of one glyph's cell (its box in the font image).
    pub size: Size,
    /// Each ASCII character with its coverage values, in row-major order.
    glyphs: Vec<(u8, Vec<u8>)>,
}

impl BitmapFont {
    /// Reads only the glyphs of `characters`.
    pub fn read(png: PngDecoder, characters: &[char]) -> Result<Self, Problem> {
        let size = cell_size(&png)?;
        check_has_glyphs(characters, &|character| matches!(character, ' '..='~'))?;
        let mut glyphs = Vec::new();
        for character in characters {
            glyphs.push((*character as u8, limits::try_vec(size.area() as usize, 0)?));
        }
        let width = size.width as usize;
        let colour_format = png.colour_format()?;
        let cell_row_bytes = width * colour_format.bytes_per_pixel();
        let is_8_bit_grey = colour_format == ColourFormat::greys(u8::MAX);
        let mut pixels = vec![BLACK; width];
        let mut y = 0;
        png.read_rows(size.height, &mut |row| {
            for (character, coverage) in &mut glyphs {
                let bytes = &row[grid_column(*character) * cell_row_bytes..][..cell_row_bytes];
                let coverage_row = &mut coverage[y * width..][..width];
                if is_8_bit_grey {
                    coverage_row.copy_from_slice(bytes);
                } else {
                    colour_format.blend_row(bytes, &mut pixels);
                    coverage_row
                        .iter_mut()
                        .zip(&pixels)
                        .for_each(|(out, [r, g, b])| *out = *r.max(g).max(b));
                }
            }
            y += 1;
            Ok(())
        })?;
        Ok(Self { size, glyphs })
    }

    /// Returns the character's coverage, scaled to `size`. The result is empty if the glyph was not read.
    pub fn coverage(&self, character: char, size: Size) -> Result<Vec<u8>, Problem> {
        let glyph = self.glyphs.iter().find(|(ascii, _)| char::from(*ascii) == character);
        let Some((_, coverage)) = glyph else { return Ok(Vec::new()) };
        limits::check_memory(coverage.len().saturating_mul(size_of::<Rgb>()))?;
        if size == self.size {
            return Ok(coverage.clone());
        }
        let pixels = coverage.iter().map(|coverage| [*coverage; 3]).collect();
        let scaled = Bitmap { size: self.size, pixels }.resized(size)?;
        Ok(scaled.pixels.iter().map(|[grey, ..]| *grey).collect())
    }
}

pub fn grid_column(character: u8) -> usize {
    usize::from(character - b' ')
}

pub fn cell_size(png: &PngDecoder) -> Result<Size, Problem> {
    let size = png.size();
    let cell = Size::new(size.width / GRID.width, size.height / GRID.height);
    if cell.area() == 0 {
        let message = format!("a {size} image is too small for a font of 96 by 2 cells");
        return Err(Problem::new(message, "check that it is the right file"));
    }
    limits::check_dimensions(cell)?;
    Ok(cell)
}

pub fn check_grey(png: &PngDecoder) -> Result<(), Problem> {
    if png.info().color_type != ColorType::Grayscale {
        return Err(Problem::new(
            "this font is not a grey PNG, which Android's charger requires",
            "save it as 8-bit grey with no alpha, or set `lenient_png = true`",
        ));
    }
    Ok(())
}
