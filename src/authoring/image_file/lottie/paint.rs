//! Converts Lottie's fills, strokes and gradients to velato's model.

use peniko::{
    Color, ColorStop, Gradient,
    kurbo::{self, Cap, Join, Vec2},
};
use serde_json::Value;
use velato::model::{Brush, Draw, Stroke, Value::Fixed};

use super::property::{list, number, numbers, percent, scalar, vector};

/// velato's model has no fill rule, so an even-odd fill passes through it as a stroke of this width.
pub const EVEN_ODD_FILL: f64 = -1.0;

pub fn convert(item: &Value, time: f64) -> Draw {
    let stroke = if item["ty"] == "st" || item["ty"] == "gs" {
        Some(stroke(item, time))
    } else if item["r"] == 2 {
        Some(kurbo::Stroke::new(EVEN_ODD_FILL))
    } else {
        None
    };
    let brush = if item["ty"] == "gf" || item["ty"] == "gs" {
        gradient(item, time).into()
    } else {
        colour(&numbers(&item["c"], time), 1.0).into()
    };
    Draw {
        stroke: stroke.map(Stroke::Fixed),
        brush: Brush::Fixed(brush),
        opacity: Fixed(percent(&item["o"], time)),
    }
}

fn colour(channels: &[f64], alpha: f64) -> Color {
    let [red, green, blue, ..] = *channels else { return Color::TRANSPARENT };
    // The oldest files give channels from 0 to 255. An easing curve can exceed 1 a little.
    let max = if red.max(green).max(blue) > 2.0 { 255.0 } else { 1.0 };
    Color::new([red / max, green / max, blue / max, alpha].map(|value| value as f32))
}

fn stroke(item: &Value, time: f64) -> kurbo::Stroke {
    const MAX_DASH_ENTRIES: usize = 16;
    let cap = match item["lc"].as_u64() {
        Some(1) => Cap::Butt,
        Some(3) => Cap::Square,
        _ => Cap::Round,
    };
    let join = match item["lj"].as_u64() {
        Some(1) => Join::Miter,
        Some(3) => Join::Bevel,
        _ => Join::Round,
    };
    let mut stroke = kurbo::Stroke::new(scalar(&item["w"], time, 0.0).max(0.0))
        .with_caps(cap)
        .with_join(join)
        .with_miter_limit(number(&item["ml"]).unwrap_or(4.0));
    for dash in list(&item["d"]).iter().take(MAX_DASH_ENTRIES) {
        let length = scalar(&dash["v"], time, 0.0);
        if dash["n"] == "o" {
            stroke.dash_offset = length;
        } else {
            stroke.dash_pattern.push(length.max(0.0));
        }
    }
    stroke
}

fn gradient(item: &Value, time: f64) -> Gradient {
    let [start, end] = ["s", "e"].map(|key| vector(&item[key], time, 0.0).to_point());
    let gradient = if item["t"] == 2 {
        let radius = start.distance(end);
        let highlight = (scalar(&item["h"], time, 0.0) / 100.0).clamp(-0.99, 0.99);
        let angle = (end - start).angle() + scalar(&item["a"], time, 0.0).to_radians();
        let focus = start + Vec2::from_angle(angle) * radius * highlight;
        Gradient::new_two_point_radial(focus, 0.0, start, radius as f32)
    } else {
        Gradient::new_linear(start, end)
    };

    // The list has the colour stops, and then the opacity stops. Each stop starts with its own offset.
    let values = numbers(&item["g"]["k"], time);
    let colour_count = number(&item["g"]["p"]).unwrap_or_default() as usize;
    let (colours, opacities) = values.split_at((4 * colour_count).min(values.len()));
    let (colours, opacities) = (colours.as_chunks::<4>().0, opacities.as_chunks::<2>().0);
    let mut stops = Vec::new();
    for stop in colours {
        let alpha = interpolate(opacities, stop[0]).map_or(1.0, |[_, alpha]| alpha);
        stops.push(ColorStop::from((stop[0] as f32, colour(&stop[1..], alpha))));
    }
    for &[offset, alpha] in opacities {
        if let Some(stop) = interpolate(colours, offset)
            && colours.iter().all(|stop| stop[0] != offset)
        {
            stops.push(ColorStop::from((offset as f32, colour(&stop[1..], alpha))));
        }
    }
    stops.sort_by(|a, b| a.offset.total_cmp(&b.offset));
    gradient.with_stops(&stops[..])
}

/// Returns the stop that would be at `offset`.
fn interpolate<const N: usize>(stops: &[[f64; N]], offset: f64) -> Option<[f64; N]> {
    let index = stops.partition_point(|stop| stop[0] < offset);
    let before = stops.get(index.saturating_sub(1))?;
    let after = stops.get(index).unwrap_or(before);
    let span = after[0] - before[0];
    let fraction = if span > 0.0 { (offset - before[0]) / span } else { 0.0 };
    Some(std::array::from_fn(|index| before[index] + (after[index] - before[index]) * fraction))
}
