//! Finds the texts that a user can see on a screen.

use super::{clock::Clock, dirty_grid::CELL, renderer::Renderer, screenshot::cell_pixels};
use crate::engine::{
    charger::{Scene, ThemeVars},
    diagnostic::Diagnostic,
    geometry::Rect,
    image::{Rgb, tile_store::TILE_SIZE},
};

impl Renderer {
    /// Returns each text without which the screen would look different.
    pub fn visible_texts(
        &mut self,
        scene: Scene,
        clock: &dyn Clock,
    ) -> Result<Vec<String>, Diagnostic> {
        let vars = ThemeVars { special: scene.special_picture(), ..scene.vars() };
        let screen = Rect::from_size(self.screen_size());
        let mut texts = Vec::new();
        for element in 0..self.theme.elements.len() {
            if !self.theme.is_visible(element, &vars) {
                continue;
            }
            self.placed_sprites.clear();
            self.add_text(element, &vars, clock)?;
            let text = self.text_buffer.clone();
            for glyph in self.placed_sprites.clone() {
                let area = glyph.rect.intersection(screen);
                let with_text = self.pixels_in(area, scene, clock, None)?;
                if with_text != self.pixels_in(area, scene, clock, Some(element))? {
                    texts.push(text);
                    break;
                }
            }
        }
        Ok(texts)
    }

    fn pixels_in(
        &mut self,
        area: Rect,
        scene: Scene,
        clock: &dyn Clock,
        left_out: Option<usize>,
    ) -> Result<Vec<Rgb>, Diagnostic> {
        let layout = self.layout_filtered(scene, clock, &|element| Some(element) != left_out)?;
        let mut pixels = Vec::new();
        for top in (area.top..area.bottom).step_by(TILE_SIZE) {
            for left in (area.left..area.right).step_by(TILE_SIZE) {
                let cell = Rect::at(left, top, CELL);
                let (columns, rows) = cell.intersection(area).ranges_in(cell);
                for row in &cell_pixels(self, &layout, cell).as_chunks::<TILE_SIZE>().0[rows] {
                    pixels.extend(&row[columns.clone()]);
                }
            }
        }
        Ok(pixels)
    }
}
