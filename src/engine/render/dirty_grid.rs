//! Divides the panel into cells of 16x16 pixels, and records which cells must be redrawn (are dirty) and how.

use crate::engine::{
    geometry::{Rect, Size},
    image::tile_store::TILE_SIZE,
};

pub const CELL_SIDE: i32 = TILE_SIZE as i32;
pub const CELL: Size = Size::new(TILE_SIZE as u32, TILE_SIZE as u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellAction {
    None,
    /// The cell shows only one whole tile (stored 16x16 block) of the bottom sprite, so it needs no blending.
    Copy,
    /// The cell must be composited from all the sprites that overlap it.
    Compose,
}

#[derive(Debug, Default)]
pub struct DirtyGrid {
    /// The cells in row-major order. Between frames, they are all `CellAction::None`.
    cells: Vec<CellAction>,
    /// The area that the cells cover, in pixels. It extends past the edges of the panel.
    area: Rect,
    columns: usize,
    panel: Rect,
    /// The bounding box of the dirty cells, in columns and rows.
    dirty_bounds: Rect,
}

impl DirtyGrid {
    /// Shifts the grid so that `cell` is exactly one of its cells. Allocates only if the panel size changes.
    pub fn align(&mut self, panel: Size, cell: Rect) {
        let [columns, rows] = [panel.width, panel.height].map(|side| side / TILE_SIZE as u32 + 2);
        let [left, top] = [cell.left, cell.top].map(|edge| -(-edge).rem_euclid(CELL_SIDE));
        self.area =
            Rect::at(left, top, Size::new(columns * TILE_SIZE as u32, rows * TILE_SIZE as u32));
        self.columns = columns as usize;
        self.panel = Rect::from_size(panel);
        self.cells.resize(self.columns * rows as usize, CellAction::None);
    }

    /// Marks the cells that overlap `rect` as dirty, with the action `Copy`.
    pub fn mark_dirty(&mut self, rect: Rect) {
        let cells = self.cells_overlapping(rect.intersection(self.panel));
        self.dirty_bounds = self.dirty_bounds.union(cells);
        self.update(cells, |cell| *cell = CellAction::Copy);
    }

    pub fn may_be_dirty(&self, rect: Rect) -> bool {
        cells_to_pixels(self.dirty_bounds, self.area).overlaps(rect)
    }

    /// Changes the action to `Compose` for the dirty cells that overlap `rect`.
    pub fn mark_compose(&mut self, rect: Rect) {
        let cells = self.cells_overlapping(rect.intersection(self.area));
        self.update(cells.intersection(self.dirty_bounds), |cell| {
            if *cell == CellAction::Copy {
                *cell = CellAction::Compose;
            }
        });
    }

    /// Changes the action to `Compose` for the dirty cells that are not completely inside both `rect` and
    /// the panel.
    pub fn mark_compose_outside(&mut self, rect: Rect) {
        let inner = rect.intersection(self.panel);
        let area = self.area;
        self.mark_compose(Rect { right: inner.left, ..area });
        self.mark_compose(Rect { left: inner.right, ..area });
        self.mark_compose(Rect { bottom: inner.top, ..area });
        self.mark_compose(Rect { top: inner.bottom, ..area });
    }

    /// Calls `draw` for each row of adjacent dirty cells that have the same action, and resets the cells.
    /// Returns the bounding box of those cells in pixels, clipped to the panel.
    pub fn drain(&mut self, mut draw: impl FnMut(Rect, CellAction)) -> Rect {
        let bounds = std::mem::take(&mut self.dirty_bounds);
        for row in bounds.top..bounds.bottom {
            let cells = &mut self.cells[row as usize * self.columns..][..bounds.right as usize];
            let mut start = end_of_run(cells, bounds.left as usize, CellAction::None);
            while let Some(&action) = cells.get(start) {
                let end = end_of_run(cells, start, action);
                let run = Rect { left: start as i32, top: row, right: end as i32, bottom: row + 1 };
                draw(cells_to_pixels(run, self.area), action);
                start = end_of_run(cells, end, CellAction::None);
            }
            cells.fill(CellAction::None);
        }
        cells_to_pixels(bounds, self.area).intersection(self.panel)
    }

    /// Converts a rectangle of pixels inside `self.area` to the columns and rows that it overlaps.
    fn cells_overlapping(&self, rect: Rect) -> Rect {
        if rect.is_empty() {
            return Rect::EMPTY;
        }
        let Rect { left, top, right, bottom } = rect.translated(-self.area.left, -self.area.top);
        let index = |pixel: i32| (pixel as u32 / TILE_SIZE as u32) as i32;
        Rect {
            left: index(left),
            top: index(top),
            right: index(right - 1) + 1,
            bottom: index(bottom - 1) + 1,
        }
    }

    fn update(&mut self, cells: Rect, change: impl Fn(&mut CellAction)) {
        if cells.is_empty() {
            return;
        }
        for row in cells.top as usize..cells.bottom as usize {
            let start = row * self.columns;
            for cell in &mut self.cells[start + cells.left as usize..start + cells.right as usize] {
                change(cell);
            }
        }
    }
}

/// Returns the index of the first cell, at or after `index`, whose action is not `action`.
#[inline(never)]
fn end_of_run(cells: &[CellAction], mut index: usize, action: CellAction) -> usize {
    while index < cells.len() && cells[index] == action {
        index += 1;
    }
    index
}

/// Converts a rectangle of columns and rows to pixels. `area` is the area of the whole grid.
fn cells_to_pixels(Rect { left, top, right, bottom }: Rect, area: Rect) -> Rect {
    Rect {
        left: left * CELL_SIDE,
        top: top * CELL_SIDE,
        right: right * CELL_SIDE,
        bottom: bottom * CELL_SIDE,
    }
    .translated(area.left, area.top)
}
