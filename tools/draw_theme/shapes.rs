//! Shapes as signed distances in pixels, negative inside, which makes smooth edges simple.

use std::f32::consts::TAU;

/// From the picture's centre, with y downwards.
pub type Point = (f32, f32);

/// How much of a pixel a shape covers.
pub fn coverage(distance: f32) -> f32 {
    (0.5 - distance).clamp(0.0, 1.0)
}

pub fn union(distances: impl IntoIterator<Item = f32>) -> f32 {
    distances.into_iter().fold(f32::MAX, f32::min)
}

pub fn moved((x, y): Point, across: f32, down: f32) -> Point {
    (x - across, y - down)
}

/// The point that is `turns` clockwise from the top.
pub fn around(radius: f32, turns: f32) -> Point {
    let (sine, cosine) = (turns * TAU).sin_cos();
    (radius * sine, -radius * cosine)
}

/// For drawing a shape turned clockwise.
pub fn turned((x, y): Point, turns: f32) -> Point {
    let (sine, cosine) = (turns * TAU).sin_cos();
    (x * cosine + y * sine, y * cosine - x * sine)
}

pub fn dot(at: Point, centre: Point) -> f32 {
    (at.0 - centre.0).hypot(at.1 - centre.1)
}

pub fn segment(at: Point, from: Point, to: Point) -> f32 {
    let (way, offset) = (moved(to, from.0, from.1), moved(at, from.0, from.1));
    let share = (offset.0 * way.0 + offset.1 * way.1) / (way.0 * way.0 + way.1 * way.1);
    let share = share.clamp(0.0, 1.0);
    dot(offset, (way.0 * share, way.1 * share))
}

pub fn line(at: Point, points: &[Point]) -> f32 {
    union(points.windows(2).map(|pair| segment(at, pair[0], pair[1])))
}

/// Clockwise, between two places given in turns from the top.
pub fn arc(at: Point, radius: f32, from: f32, to: f32) -> f32 {
    let turns = (at.0.atan2(-at.1) / TAU - from).rem_euclid(1.0);
    if turns <= to - from {
        (at.0.hypot(at.1) - radius).abs()
    } else {
        dot(at, around(radius, from)).min(dot(at, around(radius, to)))
    }
}

pub fn rounded_box(at: Point, half: Point, radius: f32) -> f32 {
    let (x, y) = (at.0.abs() - half.0 + radius, at.1.abs() - half.1 + radius);
    x.max(0.0).hypot(y.max(0.0)) + x.max(y).min(0.0) - radius
}

pub fn polygon(at: Point, corners: &[Point]) -> f32 {
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let is_crossed = |(a, b): &(&Point, &Point)| {
        (a.1 > at.1) != (b.1 > at.1) && at.0 < a.0 + (at.1 - a.1) / (b.1 - a.1) * (b.0 - a.0)
    };
    let distance = union(sides.clone().map(|(from, to)| segment(at, *from, *to)));
    if sides.filter(is_crossed).count() % 2 == 1 { -distance } else { distance }
}
