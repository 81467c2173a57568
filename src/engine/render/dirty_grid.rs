//! The panel, cut into cells of a tile's size, and what is to be done in each.

use crate::engine::{
    geometry::{Rect, Size},
    image::tile_store::TILE_SIZE,
};

pub const CELL_SIDE: i32 = TILE_SIZE as i32;
pub const CELL: Size = Size::new(TILE_SIZE as u32, TILE_SIZE as u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CellAction {
    None,
    /// It shows one whole tile of the lowest item, and nothing else.
    Copy,
    Compose,
}

#[derive(Debug, Default)]
pub struct DirtyGrid {
    /// Row after row. Between frames, there is no work in any.
    cells: Vec<CellAction>,
    /// The pixels of all cells, which reach past the panel's edges.
    area: Rect,
    columns: usize,
    panel: Rect,
    /// The columns and rows around all work.
    dirty_bounds: Rect,
}

impl DirtyGrid {
    /// Makes `cell` one of the cells. This allocates only for a panel of a new size.
    pub fn align(&mut self, panel: Size, cell: Rect) {
        let [columns, rows] = [panel.width, panel.height].map(|side| side / TILE_SIZE as u32 + 2);
        let [left, top] = [cell.left, cell.top].map(|edge| -(-edge).rem_euclid(CELL_SIDE));
        self.area =
            Rect::at(left, top, Size::new(columns * TILE_SIZE as u32, rows * TILE_SIZE as u32));
        self.columns = columns as usize;
        self.panel = Rect::from_size(panel);
        self.cells.resize(self.columns * rows as usize, CellAction::None);
    }

    /// Has the cells that `rect` touches drawn.
    pub fn mark_dirty(&mut self, rect: Rect) {
        let touched = self.touched_by(rect.intersection(self.panel));
        self.dirty_bounds = self.dirty_bounds.union(touched);
        self.update(touched, |cell| *cell = CellAction::Copy);
    }

    pub fn may_be_dirty(&self, rect: Rect) -> bool {
        pixels_of(self.dirty_bounds, self.area).overlaps(rect)
    }

    /// Has those of the cells to be drawn that `rect` touches composed.
    pub fn mark_compose(&mut self, rect: Rect) {
        let touched = self.touched_by(rect.intersection(self.area));
        self.update(touched.intersection(self.dirty_bounds), |cell| {
            if *cell == CellAction::Copy {
                *cell = CellAction::Compose;
            }
        });
    }

    /// Likewise, for all that do not lie wholly within both `rect` and the panel.
    pub fn mark_compose_outside(&mut self, rect: Rect) {
        let (inner, area) = (rect.intersection(self.panel), self.area);
        self.mark_compose(Rect { right: inner.left, ..area });
        self.mark_compose(Rect { left: inner.right, ..area });
        self.mark_compose(Rect { bottom: inner.top, ..area });
        self.mark_compose(Rect { top: inner.bottom, ..area });
    }

    /// Hands over each run of cells, side by side, that have the same work.
    /// Returns the part of the panel around them.
    pub fn drain(&mut self, mut work_on: impl FnMut(Rect, CellAction)) -> Rect {
        let busy = std::mem::take(&mut self.dirty_bounds);
        for row in busy.top..busy.bottom {
            let cells = &mut self.cells[row as usize * self.columns..][..busy.right as usize];
            let mut start = end_of_run(cells, busy.left as usize, CellAction::None);
            while let Some(&work) = cells.get(start) {
                let end = end_of_run(cells, start, work);
                let run = Rect { left: start as i32, top: row, right: end as i32, bottom: row + 1 };
                work_on(pixels_of(run, self.area), work);
                start = end_of_run(cells, end, CellAction::None);
            }
            cells.fill(CellAction::None);
        }
        pixels_of(busy, self.area).intersection(self.panel)
    }

    /// The columns and rows that a part of `area` touches.
    fn touched_by(&self, part: Rect) -> Rect {
        if part.is_empty() {
            return Rect::EMPTY;
        }
        let Rect { left, top, right, bottom } = part.translated(-self.area.left, -self.area.top);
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

#[inline(never)]
fn end_of_run(cells: &[CellAction], mut at: usize, work: CellAction) -> usize {
    while at < cells.len() && cells[at] == work {
        at += 1;
    }
    at
}

fn pixels_of(Rect { left, top, right, bottom }: Rect, area: Rect) -> Rect {
    Rect {
        left: left * CELL_SIDE,
        top: top * CELL_SIDE,
        right: right * CELL_SIDE,
        bottom: bottom * CELL_SIDE,
    }
    .translated(area.left, area.top)
}
