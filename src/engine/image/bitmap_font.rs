//! Fonts as minui has them: a picture of cells of equal size, holding coverage.

use png::ColorType;

use super::{
    bitmap::{BLACK, Bitmap},
    colours::Colours,
    glyph::lacking,
    limits,
    png_decoder::Png,
};
use crate::engine::{diagnostic::Fault, geometry::Size};

/// The top row of cells is ASCII from the space on.
pub const GRID: Size = Size::new(96, 2);

#[derive(Clone, Debug)]
pub struct Cells {
    pub size: Size,
    /// Each character's coverage, row after row.
    glyphs: Vec<(u8, Vec<u8>)>,
}

impl Cells {
    /// Keeps only `characters`.
    pub fn read(png: Png, characters: &[char]) -> Result<Self, Fault> {
        let size = cell_size(&png)?;
        lacking(characters, &|character| matches!(character, ' '..='~'))?;
        let blank =
            |character: &char| Ok((*character as u8, limits::filled(size.pixels() as usize, 0)?));
        let mut glyphs = characters.iter().map(blank).collect::<Result<Vec<_>, Fault>>()?;
        let (width, colours) = (size.width as usize, png.colours()?);
        let length = width * colours.bytes();
        let is_coverage = colours == Colours::greys(u8::MAX);
        let mut pixels = vec![BLACK; width];
        let mut y = 0;
        png.rows(size.height, &mut |row| {
            for (character, glyph) in &mut glyphs {
                let bytes = &row[grid_column(*character) * length..][..length];
                let line = &mut glyph[y * width..][..width];
                if is_coverage {
                    line.copy_from_slice(bytes);
                } else {
                    colours.lay(bytes, &mut pixels);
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
    pub fn coverage(&self, character: char, size: Size) -> Result<Vec<u8>, Fault> {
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

pub fn cell_size(png: &Png) -> Result<Size, Fault> {
    let size = png.size();
    let cell = Size::new(size.width / GRID.width, size.height / GRID.height);
    if cell.pixels() == 0 {
        let message = format!("a picture of {size} is too small for a font of 96 by 2 cells");
        return Err(Fault::new(message, "check that it is the right file"));
    }
    limits::require_sides(cell).map(|()| cell)
}

pub fn require_grey(png: &Png) -> Result<(), Fault> {
    if png.info().color_type != ColorType::Grayscale {
        return Err(Fault::new(
            "this font is not a grey PNG, and Android's charger takes no other kind",
            "save it as 8-bit grey with no alpha, or set `lenient_png = true`",
        ));
    }
    Ok(())
}
