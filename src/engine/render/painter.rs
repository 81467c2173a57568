//! Draws only what differs from what a buffer holds.
//!
//! The unit is a cell of the lowest item's own grid of tiles, carried on over the whole panel.

use super::{
    blitter::Brush,
    canvas::Canvas,
    damage::{between, showing},
    dirty_grid::{CELL, Grid, Work},
    dither::Dither,
    layout::{Contents, Finish, Item, Layout},
    renderer::Stage,
};
use crate::engine::geometry::Rect;

/// Keeps its memory from one frame to the next.
#[derive(Debug, Default)]
pub struct Painter {
    grid: Grid,
}

impl Painter {
    /// Makes `canvas` show `layout`, or black. Returns the part of the panel that was written.
    pub fn paint(&mut self, stage: &Stage, layout: Option<&Layout>, canvas: &mut Canvas) -> Rect {
        let held = std::mem::replace(canvas.contents, layout.into());
        let old = held.items(stage.id());
        if old.is_none() {
            canvas.clear();
        }
        let new = layout.map_or(&[][..], Layout::items);
        self.plan(stage, old.unwrap_or_default(), new, canvas);

        let mut brush = Brush::new(stage, new, canvas);
        let written = self.grid.drain(|cells, work| match work {
            Work::Copy => brush.copy(cells),
            _ => brush.compose(cells),
        });
        if old.is_none() { Rect::of(canvas.size()) } else { written }
    }

    fn plan(&mut self, stage: &Stage, old: &[Item], new: &[Item], canvas: &Canvas) {
        let Some(lowest) = new.first().or(old.first()) else { return };
        let store = &stage.theme().store;
        self.grid.align(
            canvas.size(),
            stage.to_panel(Rect::at(lowest.rect.left, lowest.rect.top, CELL)),
        );
        between(old, new, store, &mut |part| self.grid.add(stage.to_panel(part)));

        let is_dithered = lowest.finish == Finish::Scaled && Dither::of(canvas.format()).is_some();
        let is_plain = store.sprite(lowest.sprite).colours.is_opaque() && lowest.cut.is_none();
        let is_copied = !new.is_empty() && is_plain && !is_dithered;
        self.grid.compose_around(if is_copied { stage.to_panel(lowest.rect) } else { Rect::EMPTY });
        for (depth, item) in new.iter().enumerate().skip(1) {
            if self.grid.is_busy_around(stage.to_panel(item.rect)) {
                showing(item, depth, store, &mut |it| self.grid.compose(stage.to_panel(it)));
            }
        }
    }
}

/// The part of the panel that changes when `new` follows `old`.
pub fn damage(stage: &Stage, old: &Contents, new: Option<&Layout>) -> Rect {
    let panel = Rect::of(stage.panel());
    let Some(old) = old.items(stage.id()) else { return panel };
    let new = new.map_or(&[][..], Layout::items);
    let mut changed = Rect::EMPTY;
    between(old, new, &stage.theme().store, &mut |part| changed = changed.union(part));
    stage.to_panel(changed).intersection(panel)
}
