//! A picture for each digit, made into one of Android's bitmap fonts.

use std::path::PathBuf;

use anyhow::Result;

use crate::{
    geometry::Size,
    picture::{
        BLACK, Rgb,
        cells::{GRID, grid_column},
        limits,
    },
    studio::artwork::{
        Artwork,
        naming::{self, Series},
    },
};

pub struct Digits {
    /// From 0 to 9, and then perhaps the percent sign.
    glyphs: Vec<Artwork>,
}

/// Grey, with the colour that it is to be drawn in.
pub struct Font {
    pub size: Size,
    pub coverage: Vec<u8>,
    pub colour: Rgb,
}

impl Digits {
    /// Ten steps of a battery are numbered alike, so the name has to say it.
    pub fn are(series: &Series) -> bool {
        series.iter().map(|(number, _)| *number).eq(0..10) && naming::is_of_digits(&series[0].1)
    }

    /// `others` are not frames, and the likeliest come first.
    pub fn among(others: &[Artwork], percent: Option<Artwork>) -> Option<Self> {
        let paths = Vec::from_iter(others.iter().map(|it| it.path.clone()));
        let place = |path: &PathBuf| paths.iter().position(|it| it == path);
        let is_like_sign = |series: &Series| {
            let height = place(&series[0].1).map(|at| others[at].size.height);
            series.iter().map(|(number, _)| *number).eq(0..10)
                && percent.as_ref().is_some_and(|sign| Some(sign.size.height) == height)
        };
        let sets =
            naming::series(&paths).into_iter().filter(|it| Self::are(it) || is_like_sign(it));
        let series = sets.min_by_key(|series| place(&series[0].1))?;
        let digits = series.iter().filter_map(|(_, path)| others.get(place(path)?).cloned());
        let mut glyphs = Vec::from_iter(digits);
        // A series may itself be named for the percentage.
        glyphs.extend(percent.filter(|sign| series.iter().all(|(_, path)| *path != sign.path)));
        Some(Self { glyphs })
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.glyphs.iter().map(|glyph| glyph.path.clone()).collect()
    }

    pub fn has_sign(&self) -> bool {
        self.glyphs.len() > 10
    }

    pub fn cell(&self) -> Size {
        Size::around(self.glyphs.iter().map(|glyph| glyph.size))
    }

    pub fn font(&self) -> Result<Font> {
        let cell = self.cell();
        let size = Size::new(cell.width * GRID.width, cell.height * GRID.height);
        limits::require_pixels(size.pixels())?;
        let mut coverage = limits::filled(size.pixels() as usize, 0)?;
        let mut brightest = BLACK;
        for (character, glyph) in b"0123456789%".iter().zip(&self.glyphs) {
            let pixels = glyph.first()?.padded(cell).on_black().pixels;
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

fn brightness([r, g, b]: Rgb) -> u8 {
    r.max(g).max(b)
}
