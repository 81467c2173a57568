//! Signed distance functions for basic shapes, which make anti-aliasing simple.
//!
//! Each returns the distance in pixels from `point` to the shape's edge. The distance is negative inside the
//! shape. Angles are measured in turns: 1.0 is 360°.

use std::f32::consts::TAU;

/// A position in pixels, relative to the image's centre. The y axis points down.
pub type Point = (f32, f32);

/// Converts a signed distance to the fraction of the pixel that the shape covers, from 0 to 1.
pub fn coverage(distance: f32) -> f32 {
    (0.5 - distance).clamp(0.0, 1.0)
}

pub fn union(distances: impl IntoIterator<Item = f32>) -> f32 {
    distances.into_iter().fold(f32::MAX, f32::min)
}

/// Transforms a sample point so that the shape is drawn moved by `dx` and `dy`.
pub fn translate((x, y): Point, dx: f32, dy: f32) -> Point {
    (x - dx, y - dy)
}

/// Transforms a sample point so that the shape is drawn rotated clockwise by `turns`.
pub fn rotate((x, y): Point, turns: f32) -> Point {
    let (sine, cosine) = (turns * TAU).sin_cos();
    (x * cosine + y * sine, y * cosine - x * sine)
}

/// Returns the point on a circle around the origin that is `turns` clockwise from the top.
pub fn point_on_circle(radius: f32, turns: f32) -> Point {
    let (sine, cosine) = (turns * TAU).sin_cos();
    (radius * sine, -radius * cosine)
}

pub fn distance_between(a: Point, b: Point) -> f32 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

pub fn segment(point: Point, from: Point, to: Point) -> f32 {
    let (direction, offset) = (translate(to, from.0, from.1), translate(point, from.0, from.1));
    let fraction = (offset.0 * direction.0 + offset.1 * direction.1)
        / (direction.0 * direction.0 + direction.1 * direction.1);
    let fraction = fraction.clamp(0.0, 1.0);
    distance_between(offset, (direction.0 * fraction, direction.1 * fraction))
}

pub fn polyline(point: Point, vertices: &[Point]) -> f32 {
    union(vertices.windows(2).map(|pair| segment(point, pair[0], pair[1])))
}

/// An arc around the origin. It runs clockwise between the angles `from` and `to`, in turns from the top.
pub fn arc(point: Point, radius: f32, from: f32, to: f32) -> f32 {
    let turns = (point.0.atan2(-point.1) / TAU - from).rem_euclid(1.0);
    if turns <= to - from {
        (point.0.hypot(point.1) - radius).abs()
    } else {
        distance_between(point, point_on_circle(radius, from))
            .min(distance_between(point, point_on_circle(radius, to)))
    }
}

pub fn rounded_box(point: Point, half_size: Point, radius: f32) -> f32 {
    let (x, y) = (point.0.abs() - half_size.0 + radius, point.1.abs() - half_size.1 + radius);
    x.max(0.0).hypot(y.max(0.0)) + x.max(y).min(0.0) - radius
}

pub fn polygon(point: Point, vertices: &[Point]) -> f32 {
    let edges = vertices.iter().zip(vertices.iter().cycle().skip(1));
    // The point is inside the polygon if a ray from it to the right crosses an odd number of edges.
    let crosses_ray = |(a, b): &(&Point, &Point)| {
        (a.1 > point.1) != (b.1 > point.1)
            && point.0 < a.0 + (point.1 - a.1) / (b.1 - a.1) * (b.0 - a.0)
    };
    let distance = union(edges.clone().map(|(from, to)| segment(point, *from, *to)));
    if edges.filter(crosses_ray).count() % 2 == 1 { -distance } else { distance }
}
