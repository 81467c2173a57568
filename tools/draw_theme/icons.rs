//! The signs for states, each at most 160 pixels high. No two have the same shape.

use crate::shapes::{Point, arc, dot, line, moved, polygon, rounded_box, segment, turned, union};

pub type Sign = fn(Point) -> f32;

/// Half the width of every stroke.
const PEN: f32 = 8.0;

pub fn bolt(at: Point) -> f32 {
    let corners =
        [(16.0, -66.0), (-36.0, 9.0), (-3.0, 9.0), (-16.0, 66.0), (36.0, -9.0), (3.0, -9.0)];
    polygon(at, &corners) - 5.0
}

pub fn two_bolts(at: Point) -> f32 {
    let (left, right) = (bolt(moved(at, -36.0, 0.0)), bolt(moved(at, 36.0, 0.0)));
    right.min(left.max(9.0 - right))
}

pub fn tick(at: Point) -> f32 {
    line(at, &[(-52.0, 4.0), (-16.0, 40.0), (54.0, -40.0)]) - PEN - 2.0
}

pub fn pause((x, y): Point) -> f32 {
    rounded_box((x.abs() - 28.0, y), (14.0, 54.0), 9.0)
}

pub fn snowflake(at: Point) -> f32 {
    let arm = |sixths: u8| {
        let at = turned(at, f32::from(sixths) / 6.0);
        segment(at, (0.0, 0.0), (0.0, -68.0))
            .min(line(at, &[(-17.0, -58.0), (0.0, -41.0), (17.0, -58.0)]))
    };
    union((0..6).map(arm)) - PEN + 2.5
}

pub fn thermometer(at: Point) -> f32 {
    let at = moved(at, -12.0, 0.0);
    let stem = |top, width| segment(at, (0.0, top), (0.0, 30.0)) - width;
    let glass = stem(-52.0, 18.0).min(dot(at, (0.0, 38.0)) - 31.0).abs() - 5.0;
    let mercury = stem(-48.0, 5.5).min(dot(at, (0.0, 38.0)) - 17.0);
    let marks = [-56.0, -30.0, -4.0].map(|y| segment(at, (40.0, y), (58.0, y)) - 5.0);
    union([glass, mercury, union(marks)])
}

pub fn arrow_down(at: Point) -> f32 {
    let head = line(at, &[(-44.0, 12.0), (0.0, 56.0), (44.0, 12.0)]);
    head.min(segment(at, (0.0, -56.0), (0.0, 52.0))) - PEN - 1.0
}

/// A plug that has come out of its socket.
pub fn no_plug((x, y): Point) -> f32 {
    let half = |x: f32| {
        let dome = rounded_box((x - 20.0, y), (66.0, 42.0), 38.0);
        let body = dome.max(rounded_box((x - 94.0, y), (60.0, 42.0), 6.0));
        body.min(segment((x, y), (70.0, 0.0), (112.0, 0.0)) - PEN)
    };
    let pins = segment((x, y.abs()), (-40.0, 19.0), (-6.0, 19.0)) - PEN + 1.0;
    union([half(x), half(-x), pins])
}

pub fn power(at: Point) -> f32 {
    arc(at, 52.0, 0.11, 0.89).min(segment(at, (0.0, -64.0), (0.0, -8.0))) - PEN
}

pub fn question(at: Point) -> f32 {
    let hook = arc(moved(at, 0.0, -30.0), 32.0, -0.25, 0.42);
    let stem = line(at, &[(15.4, -2.0), (4.0, 6.0), (0.0, 14.0), (0.0, 22.0)]);
    (hook.min(stem) - PEN).min(dot(at, (0.0, 58.0)) - PEN - 3.0)
}
