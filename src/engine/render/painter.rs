//! Redraws only the parts of a buffer that differ from the new layout.
//!
//! The unit of drawing is a cell, a square of 16x16 pixels. The cells line up with the tiles in which the
//! bottom sprite is stored, and cover the whole panel.

use super::{
    blitter::Blitter,
    canvas::Canvas,
    damage::{for_each_changed, for_each_visible},
    dirty_grid::{CELL, CellAction, DirtyGrid},
    dither::Dither,
    layout::{BufferContents, Dithering, FULL_BRIGHTNESS, Layout, SpriteStack},
    renderer::Renderer,
};
use crate::engine::geometry::Rect;

/// Reuses its grid of 16x16 pixel cells between frames, so that painting allocates no memory.
#[derive(Debug, Default)]
pub struct Painter {
    grid: DirtyGrid,
}

impl Painter {
    /// Draws `layout` on `canvas`, or black for `None`. Returns the area of the panel that was written.
    pub fn paint(
        &mut self,
        renderer: &Renderer,
        layout: Option<&Layout>,
        canvas: &mut Canvas,
    ) -> Rect {
        let old_contents = std::mem::replace(canvas.contents, layout.into());
        let old = old_contents.stack(renderer.id());
        if old.is_none() {
            canvas.clear();
        }
        let new = SpriteStack::of(layout);
        self.mark_dirty_cells(renderer, old.unwrap_or(SpriteStack::BLACK), new, canvas);

        let mut blitter = Blitter::new(renderer, new, canvas);
        let written = self.grid.drain(|cells, action| match action {
            CellAction::Copy => blitter.copy(cells),
            _ => blitter.compose(cells),
        });
        if old.is_none() { Rect::from_size(canvas.size()) } else { written }
    }

    fn mark_dirty_cells(
        &mut self,
        renderer: &Renderer,
        old: SpriteStack,
        new: SpriteStack,
        canvas: &Canvas,
    ) {
        let Some(bottom) = new.sprites.first().or(old.sprites.first()) else { return };
        self.grid.align(
            canvas.size(),
            renderer.to_panel(Rect::at(bottom.rect.left, bottom.rect.top, CELL)),
        );
        for_each_changed(old, new, renderer, &mut |rect| {
            self.grid.mark_dirty(renderer.to_panel(rect))
        });

        let is_dithered = bottom.dithering == Dithering::AllPixels
            && Dither::for_format(canvas.format()).is_some();
        let can_copy = !new.sprites.is_empty()
            && renderer.store(bottom.buffered).sprite(bottom.sprite).colour_format.is_opaque()
            && bottom.mask.is_none()
            && !is_dithered
            && new.brightness == FULL_BRIGHTNESS;
        let copy_area = if can_copy { renderer.to_panel(bottom.rect) } else { Rect::EMPTY };
        self.grid.mark_compose_outside(copy_area);
        for (depth, placed) in new.sprites.iter().enumerate().skip(1) {
            if self.grid.may_be_dirty(renderer.to_panel(placed.rect)) {
                for_each_visible(placed, depth, renderer, &mut |rect| {
                    self.grid.mark_compose(renderer.to_panel(rect))
                });
            }
        }
    }
}

/// Returns the bounding box of the panel's pixels that change when `new` replaces `old`.
pub fn damage_rect(renderer: &Renderer, old: &BufferContents, new: Option<&Layout>) -> Rect {
    let panel = Rect::from_size(renderer.panel_size());
    let Some(old) = old.stack(renderer.id()) else { return panel };
    let new = SpriteStack::of(new);
    let mut changed = Rect::EMPTY;
    for_each_changed(old, new, renderer, &mut |rect| changed = changed.union(rect));
    renderer.to_panel(changed).intersection(panel)
}
