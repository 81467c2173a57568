//! Draws only what differs from what a buffer holds.
//!
//! The unit is a cell of the lowest item's own grid of tiles, carried on over the whole panel.

use super::{
    blitter::Blitter,
    canvas::Canvas,
    damage::{for_each_changed, for_each_visible},
    dirty_grid::{CELL, CellAction, DirtyGrid},
    dither::Dither,
    layout::{BufferContents, Dithering, Layout, PlacedSprite},
    renderer::Renderer,
};
use crate::engine::geometry::Rect;

/// Keeps its memory from one frame to the next.
#[derive(Debug, Default)]
pub struct Painter {
    grid: DirtyGrid,
}

impl Painter {
    /// Makes `canvas` show `layout`, or black. Returns the part of the panel that was written.
    pub fn paint(
        &mut self,
        stage: &Renderer,
        layout: Option<&Layout>,
        canvas: &mut Canvas,
    ) -> Rect {
        let held = std::mem::replace(canvas.contents, layout.into());
        let old = held.items(stage.id());
        if old.is_none() {
            canvas.clear();
        }
        let new = layout.map_or(&[][..], Layout::items);
        self.mark_dirty_cells(stage, old.unwrap_or_default(), new, canvas);

        let mut brush = Blitter::new(stage, new, canvas);
        let written = self.grid.drain(|cells, work| match work {
            CellAction::Copy => brush.copy(cells),
            _ => brush.compose(cells),
        });
        if old.is_none() { Rect::from_size(canvas.size()) } else { written }
    }

    fn mark_dirty_cells(
        &mut self,
        stage: &Renderer,
        old: &[PlacedSprite],
        new: &[PlacedSprite],
        canvas: &Canvas,
    ) {
        let Some(lowest) = new.first().or(old.first()) else { return };
        let store = &stage.theme().store;
        self.grid.align(
            canvas.size(),
            stage.to_panel(Rect::at(lowest.rect.left, lowest.rect.top, CELL)),
        );
        for_each_changed(old, new, store, &mut |part| self.grid.mark_dirty(stage.to_panel(part)));

        let is_dithered = lowest.dithering == Dithering::AllPixels
            && Dither::for_format(canvas.format()).is_some();
        let is_plain =
            store.sprite(lowest.sprite).colour_format.is_opaque() && lowest.mask.is_none();
        let is_copied = !new.is_empty() && is_plain && !is_dithered;
        self.grid.mark_compose_outside(if is_copied {
            stage.to_panel(lowest.rect)
        } else {
            Rect::EMPTY
        });
        for (depth, item) in new.iter().enumerate().skip(1) {
            if self.grid.may_be_dirty(stage.to_panel(item.rect)) {
                for_each_visible(item, depth, store, &mut |it| {
                    self.grid.mark_compose(stage.to_panel(it))
                });
            }
        }
    }
}

/// The part of the panel that changes when `new` follows `old`.
pub fn damage_rect(stage: &Renderer, old: &BufferContents, new: Option<&Layout>) -> Rect {
    let panel = Rect::from_size(stage.panel_size());
    let Some(old) = old.items(stage.id()) else { return panel };
    let new = new.map_or(&[][..], Layout::items);
    let mut changed = Rect::EMPTY;
    for_each_changed(old, new, &stage.theme().store, &mut |part| changed = changed.union(part));
    stage.to_panel(changed).intersection(panel)
}
