//! Computes which part of a theme's `gauge:` image is visible at a given battery level.
//!
//! The mask is applied while drawing, so a change of level needs no extra memory.

use std::f32::consts::TAU;

use crate::engine::{
    geometry::{Rect, Size},
    theme::spec::Direction,
};

/// The filled part of a `gauge:` image, as the intersection or the union of two half-planes. Coordinates are
/// relative to the image's top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GaugeMask {
    half_planes: [HalfPlane; 2],
    is_intersection: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Hidden,
    Partial,
    Full,
}

impl GaugeMask {
    /// `fraction` is how full the gauge is. It must be above 0 and below 1.
    pub fn new(direction: Direction, fraction: f32, size: Size) -> Self {
        let (width, height) = (size.width as f32, size.height as f32);
        let half_plane = match direction {
            Direction::Up => HalfPlane::through((0.0, height * (1.0 - fraction)), (0.0, 1.0)),
            Direction::Down => HalfPlane::through((0.0, height * fraction), (0.0, -1.0)),
            Direction::Left => HalfPlane::through((width * (1.0 - fraction), 0.0), (1.0, 0.0)),
            Direction::Right => HalfPlane::through((width * fraction, 0.0), (-1.0, 0.0)),
            Direction::Clockwise => {
                let centre = (width / 2.0, height / 2.0);
                let (sine, cosine) = (fraction * TAU).sin_cos();
                let half_planes =
                    [(1.0, 0.0), (-cosine, -sine)].map(|normal| HalfPlane::through(centre, normal));
                return Self { half_planes, is_intersection: fraction <= 0.5 };
            }
        };
        Self { half_planes: [half_plane; 2], is_intersection: true }
    }

    /// Returns how much of the pixel is inside the mask, from 0 to 255.
    pub fn coverage(&self, x: i32, y: i32) -> u8 {
        let distance =
            self.combine(self.half_planes[0].distance(x, y), self.half_planes[1].distance(x, y));
        ((distance + 0.5).clamp(0.0, 1.0) * 255.0 + 0.5) as u8
    }

    /// Returns how much of `rect` is inside the mask. The result may also be `Partial` if an edge passes
    /// close to `rect` without crossing it.
    pub fn visibility(&self, rect: Rect) -> Visibility {
        let [(first_min, first_max), (second_min, second_max)] =
            self.half_planes.map(|half_plane| half_plane.distance_range(rect));
        if self.combine(first_min, second_min) >= 0.5 {
            Visibility::Full
        } else if self.combine(first_max, second_max) <= -0.5 {
            Visibility::Hidden
        } else {
            Visibility::Partial
        }
    }

    fn combine(&self, first: f32, second: f32) -> f32 {
        if self.is_intersection { first.min(second) } else { first.max(second) }
    }
}

/// The points for which `normal_x * x + normal_y * y + offset` is positive.
#[derive(Clone, Copy, Debug, PartialEq)]
struct HalfPlane {
    normal_x: f32,
    normal_y: f32,
    offset: f32,
}

impl HalfPlane {
    /// Creates a half-plane whose edge passes through `(x, y)`. `normal` is a unit vector that points inside.
    fn through((x, y): (f32, f32), normal: (f32, f32)) -> Self {
        let (normal_x, normal_y) = normal;
        Self { normal_x, normal_y, offset: -(normal_x * x + normal_y * y) }
    }

    /// Returns the signed distance from the edge to the pixel's centre. It is positive inside.
    #[inline(always)]
    fn distance(self, x: i32, y: i32) -> f32 {
        self.normal_x * (x as f32 + 0.5) + self.normal_y * (y as f32 + 0.5) + self.offset
    }

    /// Returns the minimum and maximum signed distance of the pixels in a rectangle.
    fn distance_range(self, Rect { left, top, right, bottom }: Rect) -> (f32, f32) {
        let (outer_x, inner_x) =
            if self.normal_x > 0.0 { (left, right - 1) } else { (right - 1, left) };
        let (outer_y, inner_y) =
            if self.normal_y > 0.0 { (top, bottom - 1) } else { (bottom - 1, top) };
        (self.distance(outer_x, outer_y), self.distance(inner_x, inner_y))
    }
}
