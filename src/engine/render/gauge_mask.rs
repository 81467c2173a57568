//! The part of a gauge's picture that a level shows.
//!
//! It is cut as it is drawn, so a new level costs no memory.

use std::f32::consts::TAU;

use crate::engine::{
    charger::Level,
    geometry::{Rect, Size},
    theme::spec::Direction,
};

/// What lies inside both edges, or inside either. Places count from the picture's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaugeMask {
    edges: [HalfPlane; 2],
    needs_both: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Hidden,
    Partial,
    Full,
}

impl GaugeMask {
    /// For a level that is neither empty nor full.
    pub fn new(direction: Direction, level: Level, size: Size) -> Self {
        let share = f32::from(level.percent()) / 100.0;
        let (width, height) = (size.width as f32, size.height as f32);
        let edge = match direction {
            Direction::Up => HalfPlane::through((0.0, height * (1.0 - share)), (0.0, 1.0)),
            Direction::Down => HalfPlane::through((0.0, height * share), (0.0, -1.0)),
            Direction::Left => HalfPlane::through((width * (1.0 - share), 0.0), (1.0, 0.0)),
            Direction::Right => HalfPlane::through((width * share, 0.0), (-1.0, 0.0)),
            Direction::Clockwise => {
                let (centre, (sine, cosine)) =
                    ((width / 2.0, height / 2.0), (share * TAU).sin_cos());
                let edges = [(1.0, 0.0), (-cosine, -sine)]
                    .map(|inwards| HalfPlane::through(centre, inwards));
                return Self { edges, needs_both: share <= 0.5 };
            }
        };
        Self { edges: [edge; 2], needs_both: true }
    }

    /// How much of a pixel shows, in 255ths.
    pub fn coverage(&self, x: i32, y: i32) -> u8 {
        let depth = self.combine(self.edges[0].distance(x, y), self.edges[1].distance(x, y));
        ((depth + 0.5).clamp(0.0, 1.0) * 255.0 + 0.5) as u8
    }

    /// It may say `Partly` of a part that an edge only passes close by.
    pub fn visibility(&self, part: Rect) -> Visibility {
        let [first, second] = self.edges.map(|edge| edge.distance_range(part));
        if self.combine(first.0, second.0) >= 0.5 {
            Visibility::Full
        } else if self.combine(first.1, second.1) <= -0.5 {
            Visibility::Hidden
        } else {
            Visibility::Partial
        }
    }

    fn combine(&self, first: f32, second: f32) -> f32 {
        if self.needs_both { first.min(second) } else { first.max(second) }
    }
}

/// A straight line with an inside.
#[derive(Clone, Copy, Debug, PartialEq)]
struct HalfPlane {
    across: f32,
    down: f32,
    offset: f32,
}

impl HalfPlane {
    /// `inwards` has a length of 1.
    fn through((x, y): (f32, f32), inwards: (f32, f32)) -> Self {
        let (across, down) = inwards;
        Self { across, down, offset: -(across * x + down * y) }
    }

    /// How far inside a pixel's centre lies.
    #[inline(always)]
    fn distance(self, x: i32, y: i32) -> f32 {
        self.across * (x as f32 + 0.5) + self.down * (y as f32 + 0.5) + self.offset
    }

    /// The least and the most.
    fn distance_range(self, Rect { left, top, right, bottom }: Rect) -> (f32, f32) {
        let (outer_x, inner_x) =
            if self.across > 0.0 { (left, right - 1) } else { (right - 1, left) };
        let (outer_y, inner_y) =
            if self.down > 0.0 { (top, bottom - 1) } else { (bottom - 1, top) };
        (self.distance(outer_x, outer_y), self.distance(inner_x, inner_y))
    }
}
