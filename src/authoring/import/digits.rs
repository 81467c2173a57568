//! A picture for each digit, made into one of Android's bitmap fonts.

use std::path::PathBuf;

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
    /// From 0 to 9, and then perhaps the percent sign.
    glyphs: Vec<ImageFile>,
}

/// Grey, with the colour that it is to be drawn in.
pub struct Font {
    pub size: Size,
    pub coverage: Vec<u8>,
    pub colour: Rgb,
}

impl Digits {
    /// Ten steps of a battery are numbered alike, so the name has to say it.
    pub fn are(series: &NumberedSeries) -> bool {
        counts_to_9(series) && file_names::names_digits(&series[0].1)
    }

    /// `others` are not frames, and the likeliest come first.
    pub fn among(others: &[ImageFile]) -> Option<Self> {
        let paths = Vec::from_iter(others.iter().map(|it| it.path.clone()));
        let mut sets = Vec::from_iter(
            file_names::numbered_series(&paths).iter().filter_map(|it| Self::of(it, others)),
        );
        // Some vendors have a red set and a yellow one too, for low levels.
        sets.sort_by_cached_key(|set| {
            let zero = set.glyphs.first().and_then(|glyph| glyph.first_frame().ok());
            let pixels = zero.map(|it| it.on_black().pixels).unwrap_or_default();
            let whiteness = pixels.iter().map(|[r, g, b]| *r.min(g).min(b)).max();
            (whiteness, set.cell().height)
        });
        sets.pop()
    }

    fn of(series: &NumberedSeries, others: &[ImageFile]) -> Option<Self> {
        let own = |(_, path): &(u32, PathBuf)| others.iter().find(|it| it.path == *path).cloned();
        let mut glyphs = series.iter().map(own).collect::<Option<Vec<_>>>()?;
        let zero = glyphs.first().filter(|_| counts_to_9(series))?.clone();
        let is_sign = |it: &&ImageFile| {
            file_names::role(&it.path) == Some(ImageRole::Percent)
                && series.iter().all(|(_, path)| *path != it.path)
        };
        let in_common = |sign: &&ImageFile| {
            let [own, other] = [sign, &zero].map(|it| it.path.as_os_str().as_encoded_bytes());
            own.iter().zip(other).take_while(|(a, b)| a == b).count()
        };
        let sign = others.iter().filter(is_sign).max_by_key(in_common);
        glyphs.extend(sign.cloned());
        let matches_sign = sign.is_some_and(|sign| sign.size.height == zero.size.height);
        (Self::are(series) || matches_sign).then_some(Self { glyphs })
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.glyphs.iter().map(|glyph| glyph.path.clone()).collect()
    }

    pub fn has_sign(&self) -> bool {
        self.glyphs.len() > 10
    }

    pub fn cell(&self) -> Size {
        Size::bounding(self.glyphs.iter().map(|glyph| glyph.size))
    }

    pub fn font(&self) -> Result<Font> {
        let cell = self.cell();
        let size = Size::new(cell.width * GRID.width, cell.height * GRID.height);
        limits::check_pixel_count(size.area())?;
        let mut coverage = limits::try_vec(size.area() as usize, 0)?;
        let mut brightest = BLACK;
        for (character, glyph) in b"0123456789%".iter().zip(&self.glyphs) {
            let pixels = glyph.first_frame()?.padded(cell).on_black().pixels;
            let left = grid_column(*character) * cell.width as usize;
            let lines = coverage.chunks_exact_mut(size.width as usize);
            for (line, row) in lines.zip(pixels.chunks_exact(cell.width as usize)) {
                for (out, pixel) in line[left..].iter_mut().zip(row) {
                    *out = brightness(*pixel);
                    brightest = std::cmp::max_by_key(*pixel, brightest, |it| brightness(*it));
                }
            }
        }
        let peak = u32::from(brightness(brightest).max(1));
        coverage.iter_mut().for_each(|it| *it = (u32::from(*it) * 255 / peak) as u8);
        Ok(Font { size, coverage, colour: brightest })
    }
}

fn counts_to_9(series: &NumberedSeries) -> bool {
    series.iter().map(|(number, _)| *number).eq(0..10)
}

fn brightness([r, g, b]: Rgb) -> u8 {
    r.max(g).max(b)
}
