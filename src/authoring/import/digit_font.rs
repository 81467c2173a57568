//! Finds a set of images of the digits 0 to 9, and combines them into a bitmap font in Android's format.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::{
    authoring::{
        file_names::{self, ImageRole, NumberedSeries},
        image_file::ImageFile,
    },
    engine::{
        geometry::Size,
        image::{
            BLACK, Rgb,
            bitmap_font::{GRID, grid_column},
            limits,
        },
    },
};

pub struct Digits {
    /// The images of 0 to 9, followed by the percent sign if there is one.
    glyphs: Vec<ImageFile>,
}

/// A greyscale font image, and the colour in which to draw its glyphs.
pub struct DigitFont {
    pub size: Size,
    pub coverage: Vec<u8>,
    pub colour: Rgb,
}

impl Digits {
    /// Ten frames of a battery may also be numbered 0 to 9, so the name must suggest digits too.
    pub fn is_digit_series(series: &NumberedSeries) -> bool {
        is_numbered_0_to_9(series) && file_names::has_digit_name(&series[0].1)
    }

    /// Returns the best set of digits. `images` are the images that are not frames, the most likely first.
    pub fn find_best(images: &[ImageFile]) -> Option<Self> {
        let paths = Vec::from_iter(images.iter().map(|image| image.path.clone()));
        let all_series = file_names::numbered_series(&paths);
        let mut sets = Vec::from_iter(
            all_series.iter().filter_map(|series| Self::from_series(series, images)),
        );
        // The whitest set is preferred, because some vendors also have red and yellow sets for low levels.
        sets.sort_by_cached_key(|set| (set.whiteness(), set.cell_size().height));
        sets.pop()
    }

    /// Returns how close to white the whitest pixel of the digit 0 is, or `None` if decoding fails.
    fn whiteness(&self) -> Option<u8> {
        let zero = self.glyphs.first()?.first_frame().ok()?;
        zero.on_black().pixels.iter().map(|[r, g, b]| *r.min(g).min(b)).max()
    }

    fn from_series(series: &NumberedSeries, images: &[ImageFile]) -> Option<Self> {
        if !is_numbered_0_to_9(series) {
            return None;
        }
        let mut glyphs = Vec::new();
        for (_, path) in series {
            glyphs.push(images.iter().find(|image| image.path == *path)?.clone());
        }
        let zero = glyphs.first()?.clone();
        let is_percent_sign = |image: &&ImageFile| {
            file_names::guess_role(&image.path) == Some(ImageRole::Percent)
                && series.iter().all(|(_, path)| *path != image.path)
        };
        let percent_signs = images.iter().filter(is_percent_sign);
        let percent_sign =
            percent_signs.max_by_key(|sign| common_prefix_length(&sign.path, &zero.path));
        let mut has_matching_sign = false;
        if let Some(sign) = percent_sign {
            has_matching_sign = sign.size.height == zero.size.height;
            glyphs.push(sign.clone());
        }
        if Self::is_digit_series(series) || has_matching_sign {
            Some(Self { glyphs })
        } else {
            None
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.glyphs.iter().map(|glyph| glyph.path.clone()).collect()
    }

    pub fn has_percent_sign(&self) -> bool {
        self.glyphs.len() > 10
    }

    pub fn cell_size(&self) -> Size {
        Size::bounding(self.glyphs.iter().map(|glyph| glyph.size))
    }

    pub fn to_font(&self) -> Result<DigitFont> {
        let cell = self.cell_size();
        let size = Size::new(cell.width * GRID.width, cell.height * GRID.height);
        limits::check_pixel_count(size.area())?;
        let mut coverage = limits::try_vec(size.area() as usize, 0)?;
        let mut brightest = BLACK;
        for (character, glyph) in b"0123456789%".iter().zip(&self.glyphs) {
            let pixels = glyph.first_frame()?.padded(cell).on_black().pixels;
            let left = grid_column(*character) * cell.width as usize;
            let font_rows = coverage.chunks_exact_mut(size.width as usize);
            for (font_row, glyph_row) in font_rows.zip(pixels.chunks_exact(cell.width as usize)) {
                for (value, pixel) in font_row[left..].iter_mut().zip(glyph_row) {
                    *value = brightness(*pixel);
                    if *value > brightness(brightest) {
                        brightest = *pixel;
                    }
                }
            }
        }
        let max_brightness = u32::from(brightness(brightest).max(1));
        for value in &mut coverage {
            *value = (u32::from(*value) * 255 / max_brightness) as u8;
        }
        Ok(DigitFont { size, coverage, colour: brightest })
    }
}

fn is_numbered_0_to_9(series: &NumberedSeries) -> bool {
    series.iter().map(|(number, _)| *number).eq(0..10)
}

fn common_prefix_length(a: &Path, b: &Path) -> usize {
    let (a, b) = (a.as_os_str().as_encoded_bytes(), b.as_os_str().as_encoded_bytes());
    a.iter().zip(b).take_while(|(a, b)| a == b).count()
}

fn brightness([r, g, b]: Rgb) -> u8 {
    r.max(g).max(b)
}
