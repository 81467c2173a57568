//! The icons for the battery states, as signed distance functions. Each is at most 160 pixels high, and has
//! a shape of its own, so that the states differ in more than colour.

use crate::shapes::{
    Point, arc, distance_between, polygon, polyline, rotate, rounded_box, segment, translate, union,
};

pub type Icon = fn(Point) -> f32;

/// Half the width of every stroke.
const HALF_STROKE: f32 = 8.0;

pub fn bolt(point: Point) -> f32 {
    let vertices =
        [(16.0, -66.0), (-36.0, 9.0), (-3.0, 9.0), (-16.0, 66.0), (36.0, -9.0), (3.0, -9.0)];
    polygon(point, &vertices) - 5.0
}

pub fn bolt_with_plus(point: Point) -> f32 {
    let centre = translate(point, 56.0, -14.0);
    let plus =
        segment(centre, (-24.0, 0.0), (24.0, 0.0)).min(segment(centre, (0.0, -24.0), (0.0, 24.0)));
    bolt(translate(point, -36.0, 0.0)).min(plus - HALF_STROKE)
}

pub fn check_mark(point: Point) -> f32 {
    polyline(point, &[(-52.0, 4.0), (-16.0, 40.0), (54.0, -40.0)]) - HALF_STROKE - 2.0
}

pub fn pause((x, y): Point) -> f32 {
    rounded_box((x.abs() - 28.0, y), (14.0, 54.0), 9.0)
}

pub fn snowflake(point: Point) -> f32 {
    let arm = |arm_index: u8| {
        let point = rotate(point, f32::from(arm_index) / 6.0);
        segment(point, (0.0, 0.0), (0.0, -68.0))
            .min(polyline(point, &[(-17.0, -58.0), (0.0, -41.0), (17.0, -58.0)]))
    };
    union((0..6).map(arm)) - HALF_STROKE + 2.5
}

pub fn thermometer(point: Point) -> f32 {
    let point = translate(point, -12.0, 0.0);
    let stem = |top, width| segment(point, (0.0, top), (0.0, 30.0)) - width;
    let glass = stem(-52.0, 18.0).min(distance_between(point, (0.0, 38.0)) - 31.0).abs() - 5.0;
    let mercury = stem(-48.0, 5.5).min(distance_between(point, (0.0, 38.0)) - 17.0);
    let marks = [-56.0, -30.0, -4.0].map(|y| segment(point, (40.0, y), (58.0, y)) - 5.0);
    union([glass, mercury, union(marks)])
}

pub fn arrow_down(point: Point) -> f32 {
    let head = polyline(point, &[(-44.0, 12.0), (0.0, 56.0), (44.0, 12.0)]);
    head.min(segment(point, (0.0, -56.0), (0.0, 52.0))) - HALF_STROKE - 1.0
}

/// A plug that has been pulled out of its socket.
pub fn unplugged((x, y): Point) -> f32 {
    let connector = |x: f32| {
        let dome = rounded_box((x - 20.0, y), (66.0, 42.0), 38.0);
        let body = dome.max(rounded_box((x - 94.0, y), (60.0, 42.0), 6.0));
        body.min(segment((x, y), (70.0, 0.0), (112.0, 0.0)) - HALF_STROKE)
    };
    let pins = segment((x, y.abs()), (-40.0, 19.0), (-6.0, 19.0)) - HALF_STROKE + 1.0;
    union([connector(x), connector(-x), pins])
}

pub fn power(point: Point) -> f32 {
    arc(point, 52.0, 0.11, 0.89).min(segment(point, (0.0, -64.0), (0.0, -8.0))) - HALF_STROKE
}

pub fn question_mark(point: Point) -> f32 {
    let hook = arc(translate(point, 0.0, -30.0), 32.0, -0.25, 0.42);
    let stem = polyline(point, &[(15.4, -2.0), (4.0, 6.0), (0.0, 14.0), (0.0, 22.0)]);
    (hook.min(stem) - HALF_STROKE).min(distance_between(point, (0.0, 58.0)) - HALF_STROKE - 3.0)
}

fn battery_outline(point: Point) -> f32 {
    let body = rounded_box(translate(point, -8.0, 0.0), (100.0, 56.0), 24.0).abs() - 5.0;
    body.min(rounded_box(translate(point, 109.0, 0.0), (6.0, 20.0), 6.0))
}

pub fn empty_battery(point: Point) -> f32 {
    battery_outline(point).min(rounded_box(translate(point, -85.0, 0.0), (7.0, 40.0), 7.0))
}

pub fn unknown_battery(point: Point) -> f32 {
    let (x, y) = translate(point, -8.0, 0.0);
    battery_outline(point).min(question_mark((x / 0.55, y / 0.55)) * 0.55)
}
