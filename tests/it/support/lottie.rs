//! Builds small Lottie animations of 100x100 units.

use serde_json::{Value, json};

use super::images::GREEN;

pub fn animation(frame_count: u32, layers: Value, assets: Value) -> Value {
    json!({ "v": "5.7.0", "fr": 10, "ip": 0, "op": frame_count, "w": 100, "h": 100, "layers": layers, "assets": assets })
}

pub fn fixed(value: Value) -> Value {
    json!({ "a": 0, "k": value })
}

pub fn shape_layer(shapes: Value) -> Value {
    json!({ "ty": 4, "ks": {}, "shapes": shapes })
}

pub fn square(x: u32, y: u32, side: u32) -> Value {
    json!({ "ty": "rc", "p": fixed(json!([x, y])), "s": fixed(json!([side, side])) })
}

pub fn fill(colour: [u8; 3]) -> Value {
    json!({ "ty": "fl", "c": fixed(json!(colour.map(|channel| f64::from(channel) / 255.0))) })
}

/// A green square that moves from x = 10 to x = 90 in four frames. It has the keyframes of an old exporter.
pub fn moving_square() -> Value {
    let mut layer = shape_layer(json!([square(0, 0, 10), fill(GREEN)]));
    layer["ks"]["p"] =
        json!({ "a": 1, "k": [{ "t": 0, "s": [10, 50], "e": [90, 50] }, { "t": 4 }] });
    layer
}
