//! The panel, cut into cells of a tile's size, and what is to be done in each.

use crate::engine::{
    geometry::{Rect, Size},
    image::tile_store::TILE,
};

pub const SIDE: i32 = TILE as i32;
pub const CELL: Size = Size::new(TILE as u32, TILE as u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Work {
    None,
    /// It shows one whole tile of the lowest item, and nothing else.
    Copy,
    Compose,
}

#[derive(Debug, Default)]
pub struct Grid {
    /// Row after row. Between frames, there is no work in any.
    cells: Vec<Work>,
    /// The pixels of all cells, which reach past the panel's edges.
    area: Rect,
    columns: usize,
    panel: Rect,
    /// The columns and rows around all work.
    busy: Rect,
}

impl Grid {
    /// Makes `cell` one of the cells. This allocates only for a panel of a new size.
    pub fn align(&mut self, panel: Size, cell: Rect) {
        let [columns, rows] = [panel.width, panel.height].map(|side| side / TILE as u32 + 2);
        let [left, top] = [cell.left, cell.top].map(|edge| -(-edge).rem_euclid(SIDE));
        self.area = Rect::at(left, top, Size::new(columns * TILE as u32, rows * TILE as u32));
        self.columns = columns as usize;
        self.panel = Rect::of(panel);
        self.cells.resize(self.columns * rows as usize, Work::None);
    }

    /// Has the cells that `rect` touches drawn.
    pub fn add(&mut self, rect: Rect) {
        let touched = self.touched_by(rect.intersection(self.panel));
        self.busy = self.busy.union(touched);
        self.update(touched, |cell| *cell = Work::Copy);
    }

    pub fn is_busy_around(&self, rect: Rect) -> bool {
        pixels_of(self.busy, self.area).overlaps(rect)
    }

    /// Has those of the cells to be drawn that `rect` touches composed.
    pub fn compose(&mut self, rect: Rect) {
        let touched = self.touched_by(rect.intersection(self.area));
        self.update(touched.intersection(self.busy), |cell| {
            if *cell == Work::Copy {
                *cell = Work::Compose;
            }
        });
    }

    /// Likewise, for all that do not lie wholly within both `rect` and the panel.
    pub fn compose_around(&mut self, rect: Rect) {
        let (inner, area) = (rect.intersection(self.panel), self.area);
        self.compose(Rect { right: inner.left, ..area });
        self.compose(Rect { left: inner.right, ..area });
        self.compose(Rect { bottom: inner.top, ..area });
        self.compose(Rect { top: inner.bottom, ..area });
    }

    /// Hands over each run of cells, side by side, that have the same work.
    /// Returns the part of the panel around them.
    pub fn drain(&mut self, mut work_on: impl FnMut(Rect, Work)) -> Rect {
        let busy = std::mem::take(&mut self.busy);
        for row in busy.top..busy.bottom {
            let cells = &mut self.cells[row as usize * self.columns..][..busy.right as usize];
            let mut start = end_of_run(cells, busy.left as usize, Work::None);
            while let Some(&work) = cells.get(start) {
                let end = end_of_run(cells, start, work);
                let run = Rect { left: start as i32, top: row, right: end as i32, bottom: row + 1 };
                work_on(pixels_of(run, self.area), work);
                start = end_of_run(cells, end, Work::None);
            }
            cells.fill(Work::None);
        }
        pixels_of(busy, self.area).intersection(self.panel)
    }

    /// The columns and rows that a part of `area` touches.
    fn touched_by(&self, part: Rect) -> Rect {
        if part.is_empty() {
            return Rect::EMPTY;
        }
        let Rect { left, top, right, bottom } = part.moved(-self.area.left, -self.area.top);
        let index = |pixel: i32| (pixel as u32 / TILE as u32) as i32;
        Rect {
            left: index(left),
            top: index(top),
            right: index(right - 1) + 1,
            bottom: index(bottom - 1) + 1,
        }
    }

    fn update(&mut self, cells: Rect, change: impl Fn(&mut Work)) {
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
fn end_of_run(cells: &[Work], mut at: usize, work: Work) -> usize {
    while at < cells.len() && cells[at] == work {
        at += 1;
    }
    at
}

fn pixels_of(Rect { left, top, right, bottom }: Rect, area: Rect) -> Rect {
    Rect { left: left * SIDE, top: top * SIDE, right: right * SIDE, bottom: bottom * SIDE }
        .moved(area.left, area.top)
}
