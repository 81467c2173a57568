//! Reads the value that a Lottie property has at one time. A missing or malformed value gives a default.

use peniko::kurbo::{Affine, BezPath, CubicBez, ParamCurve, ParamCurveArclen, Point, Vec2};
use serde_json::Value;
use velato::model::{self, Easing, EasingHandle, Tween, animated};

/// Numbers are clamped to this, so that no later calculation overflows.
const MAX_NUMBER: f64 = 1e7;
/// No property has more numbers, apart from a gradient with hundreds of stops.
const MAX_NUMBERS: usize = 1024;

/// Returns a number, or the first one of a list.
pub fn number(value: &Value) -> Option<f64> {
    Some(value.as_f64().or(value[0].as_f64())?.clamp(-MAX_NUMBER, MAX_NUMBER))
}

/// Exporters write a flag as a boolean or as a number.
pub fn is_set(flag: &Value) -> bool {
    flag == true || flag.as_f64().is_some_and(|number| number != 0.0)
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// Returns true if the property is animated, or is a number other than `default`.
pub fn differs_from(property: &Value, default: f64) -> bool {
    property["k"][0].is_object() || number(&property["k"]).is_some_and(|value| value != default)
}

/// The two values between which a property moves at one time.
struct Segment<'a> {
    from: &'a Value,
    to: &'a Value,
    /// The keyframe at the start. It has the easing.
    keyframe: &'a Value,
    /// The elapsed part of the segment's time.
    elapsed: f64,
}

impl<'a> Segment<'a> {
    fn at(property: &'a Value, time: f64) -> Self {
        let still = |value| Self { from: value, to: value, keyframe: &Value::Null, elapsed: 0.0 };
        let keyframes = list(&property["k"]);
        if keyframes.first().is_none_or(|first| first["t"].is_null()) {
            return still(&property["k"]);
        }
        let time_of = |keyframe: &Value| number(&keyframe["t"]).unwrap_or_default();
        let index =
            keyframes.partition_point(|keyframe| time_of(keyframe) <= time).saturating_sub(1);
        let keyframe = &keyframes[index];
        // Old files give each keyframe its end value `e`, and the last one no value.
        let mut from = &keyframe["s"];
        if from.is_null() {
            let previous = &keyframes[index.saturating_sub(1)];
            from = previous.get("e").unwrap_or(&previous["s"]);
        }
        match keyframes.get(index + 1) {
            Some(next) if !is_set(&keyframe["h"]) && time_of(next) > time_of(keyframe) => {
                let elapsed = (time - time_of(keyframe)) / (time_of(next) - time_of(keyframe));
                let to = keyframe.get("e").or(next.get("s")).unwrap_or(from);
                Self { from, to, keyframe, elapsed }
            }
            _ => still(from),
        }
    }

    /// Returns how far the value has moved. Each dimension may have its own easing.
    fn progress(&self, dimension: usize) -> f64 {
        let handle = |key: &str, default: f64| {
            let [x, y] = ["x", "y"].map(|axis| {
                let values = &self.keyframe[key][axis];
                number(&values[dimension]).or(number(values)).unwrap_or(default)
            });
            EasingHandle { x: x.clamp(0.0, 1.0), y }
        };
        0.0.tween(&1.0, self.elapsed, &Easing { o: handle("o", 0.0), i: handle("i", 1.0) })
    }
}

pub fn numbers(property: &Value, time: f64) -> Vec<f64> {
    let segment = Segment::at(property, time);
    let count = list(segment.from).len().clamp(1, MAX_NUMBERS);
    let component = |value: &Value, index| number(value.get(index).unwrap_or(value));
    let interpolate = |index| {
        let from = component(segment.from, index)?;
        let to = component(segment.to, index).unwrap_or(from);
        Some((from + (to - from) * segment.progress(index)).clamp(-MAX_NUMBER, MAX_NUMBER))
    };
    (0..count).map_while(interpolate).collect()
}

pub fn scalar(property: &Value, time: f64, default: f64) -> f64 {
    numbers(property, time).first().copied().unwrap_or(default)
}

/// Returns a percentage, such as an opacity. The default is 100.
pub fn percent(property: &Value, time: f64) -> f64 {
    scalar(property, time, 100.0).clamp(0.0, 100.0)
}

pub fn vector(property: &Value, time: f64, default: f64) -> Vec2 {
    match numbers(property, time)[..] {
        [x, y, ..] => Vec2::new(x, y),
        _ => Vec2::new(default, default),
    }
}

fn pair(value: &Value) -> Vec2 {
    Vec2::new(number(&value[0]).unwrap_or_default(), number(&value[1]).unwrap_or_default())
}

/// A position may have separate properties for X and Y, or move along a curve.
pub fn position(property: &Value, time: f64) -> Point {
    const ACCURACY: f64 = 0.01;
    if is_set(&property["s"]) {
        return Point::new(scalar(&property["x"], time, 0.0), scalar(&property["y"], time, 0.0));
    }
    let segment = Segment::at(property, time);
    let (leaving, arriving) = (pair(&segment.keyframe["to"]), pair(&segment.keyframe["ti"]));
    if leaving == Vec2::ZERO && arriving == Vec2::ZERO {
        return vector(property, time, 0.0).to_point();
    }
    let (from, to) = (pair(segment.from).to_point(), pair(segment.to).to_point());
    let curve = CubicBez::new(from, from + leaving, to + arriving, to);
    curve.eval(curve.inv_arclen(curve.arclen(ACCURACY) * segment.progress(0), ACCURACY))
}

pub fn transform(transform: &Value, time: f64) -> Affine {
    use model::Value::Fixed;
    let rotation = transform.get("r").unwrap_or(&transform["rz"]);
    let parts = animated::Transform {
        anchor: Fixed(position(&transform["a"], time)),
        position: animated::Position::Value(Fixed(position(&transform["p"], time))),
        rotation: Fixed(scalar(rotation, time, 0.0)),
        scale: Fixed(vector(&transform["s"], time, 100.0)),
        // velato skews in the opposite direction from Lottie's players.
        skew: Fixed(-scalar(&transform["sk"], time, 0.0)),
        skew_angle: Fixed(scalar(&transform["sa"], time, 0.0)),
    };
    parts.evaluate(0.0)
}

pub fn path(property: &Value, time: f64) -> BezPath {
    let segment = Segment::at(property, time);
    let progress = segment.progress(0);
    // In a keyframe, the path is wrapped in a list.
    let [from, to] = [segment.from, segment.to].map(|value| value.get(0).unwrap_or(value));
    let at = |key: &str, index: usize| {
        let start = &from[key][index];
        let point = pair(start).lerp(pair(to[key].get(index).unwrap_or(start)), progress);
        Vec2::new(point.x.clamp(-MAX_NUMBER, MAX_NUMBER), point.y.clamp(-MAX_NUMBER, MAX_NUMBER))
    };
    let count = list(&from["v"]).len();
    let mut path = BezPath::new();
    if count == 0 {
        return path;
    }
    let is_closed = is_set(&from["c"]);
    path.move_to(at("v", 0).to_point());
    for index in 0..if is_closed { count } else { count - 1 } {
        let next = (index + 1) % count;
        let (start, end) = (at("v", index).to_point(), at("v", next).to_point());
        path.curve_to(start + at("o", index), end + at("i", next), end);
    }
    if is_closed {
        path.close_path();
    }
    path
}
