//! Draws some blocks of a screen in both themes, and decides which change each differing pixel comes from.

use std::rc::Rc;

use super::{
    block_hashes::{self, BlockGrid, TILE},
    changes::{self, Change},
    parts::{ComparedTheme, Part, Screens},
};
use crate::{
    authoring::compare_images::{PixelStats, channel_delta},
    engine::{
        diagnostic::Diagnostic,
        geometry::Rect,
        image::{BLACK, Rgb, blend, tile_store::TILE_SIZE},
        render,
    },
};

/// A block to compare, with the indexes of the changes that can make it differ.
pub type Suspects = (usize, Vec<usize>);

/// A part's own pixel, drawn on black and on white. Together, these show both its colour and its alpha.
type OwnPixel = [Rgb; 2];

struct DifferingPixel {
    x: i32,
    y: i32,
    delta: u8,
}

/// One screen of each theme.
pub struct ScreenPair<'a> {
    pub themes: &'a mut [ComparedTheme; 2],
    pub screens: &'a [Screens; 2],
    pub steps: [usize; 2],
    pub tolerance: u8,
}

impl ScreenPair<'_> {
    /// Returns the pixels that each of `changes` makes differ in `blocks`, in screen coordinates.
    pub fn compare(
        &mut self,
        blocks: &[Suspects],
        changes: &[Change],
    ) -> Result<Vec<PixelStats>, Diagnostic> {
        let grid = BlockGrid { screen: self.themes[0].renderer.screen_size() };
        let rects = Vec::from_iter(blocks.iter().map(|(block, _)| grid.rect(*block)));
        let mut stats = vec![PixelStats::default(); changes.len()];
        for ((pixels, rect), (_, suspects)) in
            self.differing_pixels(&rects)?.iter().zip(rects).zip(blocks)
        {
            let mut own_deltas = Vec::new();
            if suspects.len() > 1 && !pixels.is_empty() {
                for suspect in suspects {
                    own_deltas.push(self.own_deltas(changes, *suspect, rect)?);
                }
            }
            for pixel in pixels {
                let index = pixel_index(rect, pixel.x, pixel.y);
                // If no change is large enough alone, the largest ones have added up.
                let largest = own_deltas.iter().map(|deltas| deltas[index]).max().unwrap_or(0);
                let threshold = largest.min(self.tolerance.saturating_add(1));
                for (number, suspect) in suspects.iter().enumerate() {
                    if own_deltas.get(number).is_none_or(|deltas| deltas[index] >= threshold) {
                        stats[*suspect].add(pixel.x, pixel.y, pixel.delta);
                    }
                }
            }
        }
        Ok(stats)
    }

    /// Returns a list for each of `rects`, whose corners must lie on the grid of cells.
    fn differing_pixels(&mut self, rects: &[Rect]) -> Result<Vec<Vec<DifferingPixel>>, Diagnostic> {
        let [old, new] = [0, 1].map(|side| {
            let screens = &self.screens[side];
            self.themes[side].renderer.layout(screens.scene(self.steps[side]), &screens.time)
        });
        let layouts = [old?, new?];
        let mut lists = Vec::new();
        for rect in rects {
            let mut pixels = Vec::new();
            for top in (rect.top..rect.bottom).step_by(TILE_SIZE) {
                for left in (rect.left..rect.right).step_by(TILE_SIZE) {
                    let cell = Rect::at(left, top, TILE);
                    let [old, new] = [0, 1].map(|side| {
                        render::cell_pixels(&self.themes[side].renderer, &layouts[side], cell)
                    });
                    if old == new {
                        continue;
                    }
                    for (x, y) in points(cell.intersection(*rect)) {
                        let index = pixel_index(cell, x, y);
                        let delta = channel_delta(old[index], new[index]);
                        if delta > self.tolerance {
                            pixels.push(DifferingPixel { x, y, delta });
                        }
                    }
                }
            }
            lists.push(pixels);
        }
        Ok(lists)
    }

    /// Returns how much one of `changes` would alter each pixel of `rect`, if nothing covered it.
    fn own_deltas(
        &mut self,
        changes: &[Change],
        index: usize,
        rect: Rect,
    ) -> Result<Vec<u8>, Diagnostic> {
        let change = &changes[index];
        if !changes::is_reordered(change) {
            return self.deltas([change[0].as_slice(), change[1].as_slice()], rect);
        }
        // The effect of a new order shows among the parts that are the same in both themes.
        let [old, new] = [0, 1].map(|side| {
            let altered = changes.iter().filter(|change| !changes::is_reordered(change));
            let altered =
                Vec::from_iter(altered.filter_map(|change| Some(change[side].as_ref()?.source)));
            let parts =
                self.screens[side].parts.iter().filter(|part| !altered.contains(&part.source));
            Vec::from_iter(parts.cloned())
        });
        let mut deltas = self.deltas([&old, &new], rect)?;
        for (delta, coverage) in
            deltas.iter_mut().zip(self.deltas([change[0].as_slice(), &[]], rect)?)
        {
            if coverage == 0 {
                *delta = 0;
            }
        }
        Ok(deltas)
    }

    /// Draws only `parts` of each theme, and returns the difference in each pixel of `rect`.
    fn deltas(&mut self, parts: [&[Rc<Part>]; 2], rect: Rect) -> Result<Vec<u8>, Diagnostic> {
        let mut images = [0, 1].map(|_| vec![[BLACK, [u8::MAX; 3]]; rect.size().area() as usize]);
        for (side, pixels) in images.iter_mut().enumerate() {
            for part in parts[side] {
                self.draw_part(part, side, rect, pixels)?;
            }
        }
        let pairs = images[0].iter().zip(&images[1]);
        Ok(pairs
            .map(|(old, new)| channel_delta(old[0], new[0]).max(channel_delta(old[1], new[1])))
            .collect())
    }

    fn draw_part(
        &mut self,
        part: &Part,
        side: usize,
        rect: Rect,
        pixels: &mut [OwnPixel],
    ) -> Result<(), Diagnostic> {
        let theme = &mut self.themes[side];
        let layout = theme.lay_out_part(part.source, &self.screens[side], self.steps[side])?;
        for placed in layout.sprites().iter().filter(|placed| placed.rect.overlaps(rect)) {
            let (xs, ys) = rect.intersection(placed.rect).ranges_in(placed.rect);
            let columns = placed.rect.size().width.div_ceil(TILE.width) as usize;
            for row in ys.start / TILE_SIZE..ys.end.div_ceil(TILE_SIZE) {
                for column in xs.start / TILE_SIZE..xs.end.div_ceil(TILE_SIZE) {
                    let index = row * columns + column;
                    let tile = block_hashes::tile_rect(placed, index)
                        .translated(placed.rect.left, placed.rect.top);
                    let colours = block_hashes::tile_pixels(&theme.renderer, placed, index);
                    for (x, y) in points(tile.intersection(rect)) {
                        for background in &mut pixels[pixel_index(rect, x, y)] {
                            blend(background, colours[pixel_index(tile, x, y)]);
                        }
                    }
                }
            }
        }
        Ok(())
    }
}

fn points(rect: Rect) -> impl Iterator<Item = (i32, i32)> {
    (rect.top..rect.bottom).flat_map(move |y| (rect.left..rect.right).map(move |x| (x, y)))
}

fn pixel_index(rect: Rect, x: i32, y: i32) -> usize {
    ((y - rect.top) * (rect.right - rect.left) + x - rect.left) as usize
}
