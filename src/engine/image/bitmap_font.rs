//! Fonts as minui has them: a picture of cells of equal size, holding coverage.

use png::ColorType;

use super::{
    bitmap::{BLACK, Bitmap},
    colours::ColourFormat,
    glyph::check_has_glyphs,
    limits,
    png_decoder::PngDecoder,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

/// The top row of cells is ASCII from the space on.
pub const GRID: Size = Size::new(96, 2);

#[derive(Clone, Debug)]
pub struct BitmapFont {
    pub size: Size,
    /// Each character's coverage, row after row.
    glyphs: Vec<(u8, Vec<u8>)>,
}

impl BitmapFont {
    /// Keeps only `characters`.
    pub fn read(png: PngDecoder, characters: &[char]) -> Result<Self, Problem> {
        let size = cell_size(&png)?;
        check_has_glyphs(characters, &|character| matches!(character, ' '..='~'))?;
        let blank =
            |character: &char| Ok((*character as u8, limits::try_vec(size.area() as usize, 0)?));
        let mut glyphs = characters.iter().map(blank).collect::<Result<Vec<_>, Problem>>()?;
        let (width, colours) = (size.width as usize, png.colour_format()?);
        let length = width * colours.bytes_per_pixel();
        let is_coverage = colours == ColourFormat::greys(u8::MAX);
        let mut pixels = vec![BLACK; width];
        let mut y = 0;
        png.read_rows(size.height, &mut |row| {
            for (character, glyph) in &mut glyphs {
                let bytes = &row[grid_column(*character) * length..][..length];
                let line = &mut glyph[y * width..][..width];
                if is_coverage {
                    line.copy_from_slice(bytes);
                } else {
                    colours.blend_row(bytes, &mut pixels);
                    line.iter_mut()
                        .zip(&pixels)
                        .for_each(|(out, [r, g, b])| *out = *r.max(g).max(b));
                }
            }
            y += 1;
            Ok(())
        })?;
        Ok(Self { size, glyphs })
    }

    /// The character's cell at `size`; nothing if it was not kept.
    pub fn coverage(&self, character: char, size: Size) -> Result<Vec<u8>, Problem> {
        let glyph = self.glyphs.iter().find(|(known, _)| char::from(*known) == character);
        let Some((_, coverage)) = glyph else { return Ok(Vec::new()) };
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
        let message = format!("a picture of {size} is too small for a font of 96 by 2 cells");
        return Err(Problem::new(message, "check that it is the right file"));
    }
    limits::check_sides(cell).map(|()| cell)
}

pub fn check_grey(png: &PngDecoder) -> Result<(), Problem> {
    if png.info().color_type != ColorType::Grayscale {
        return Err(Problem::new(
            "this font is not a grey PNG, and Android's charger takes no other kind",
            "save it as 8-bit grey with no alpha, or set `lenient_png = true`",
        ));
    }
    Ok(())
}
