//! Draws the built-in theme's images in `res/`. They are shown unscaled on a screen that is 1080 pixels wide.

use std::{error::Error, f32::consts::TAU};

use crate::{
    colours::{AMBER, DARK_GREY, DARK_RED, GREEN, GREY, LIGHT_BLUE, RED, SILVER, WHITE},
    icons::{self, Icon},
    palette_png::{self, Background, ImageSpec, Rgb, Sample},
    shapes::{Point, coverage, distance_between, point_on_circle},
};

const RING_RADIUS: f32 = 450.0;
const DOT_CIRCLE_RADIUS: f32 = 420.0;
/// The number of dots on each of the left and right halves of the circle.
const DOTS_PER_SIDE: f32 = 28.0;
/// The motion has 72 time steps but only 71 frames, because the first frame is shown twice as long as the
/// others and covers two steps.
const FRAME_COUNT: u8 = 71;

/// Returns the spec of a square image with transparency.
const fn square(side: u32, coverage_steps: u8) -> ImageSpec {
    ImageSpec { width: side, height: side, background: Background::Transparent, coverage_steps }
}

const FRAME: ImageSpec = square(864, 3);

fn save(
    name: &str,
    spec: ImageSpec,
    sample: &dyn Fn(Point) -> Sample,
) -> Result<(), Box<dyn Error>> {
    palette_png::save(&format!("res/{name}"), spec, sample)
}

pub fn draw() -> Result<(), Box<dyn Error>> {
    for frame in 0..FRAME_COUNT {
        let time_step = if frame == 0 { 0.5 } else { f32::from(frame + 1) };
        let time = time_step / f32::from(FRAME_COUNT + 1);
        save(&format!("flow_{frame:02}"), FRAME, &|point| flow(point, time))?;
    }
    save("rest", FRAME, &|point| (DARK_GREY, coverage(nearest_dot(point).1 - 2.5)))?;

    for (name, colour, radius, width) in [
        ("track", DARK_GREY, RING_RADIUS, 7.0),
        ("track_red", DARK_RED, RING_RADIUS, 7.0),
        ("ring", GREEN, RING_RADIUS, 28.0),
        ("ring_low", RED, RING_RADIUS, 28.0),
        ("ring_idle", GREY, RING_RADIUS, 28.0),
        ("hold", WHITE, DOT_CIRCLE_RADIUS, 16.0),
    ] {
        let ring = |point| (distance_between(point, (0.0, 0.0)) - radius).abs() - width / 2.0;
        save(name, square(928, 3), &|point| (colour, coverage(ring(point))))?;
    }

    let icons: [(&str, Rgb, Icon, f32); _] = [
        ("bolt", WHITE, icons::bolt, 0.75),
        ("bolt_plus", WHITE, icons::bolt_with_plus, 0.75),
        ("full", GREEN, icons::check_mark, 0.75),
        ("paused", WHITE, icons::pause, 0.75),
        ("cold", LIGHT_BLUE, icons::snowflake, 0.75),
        ("warm", AMBER, icons::thermometer, 0.75),
        ("draining", AMBER, icons::arrow_down, 0.75),
        ("unplugged", WHITE, icons::unplugged, 0.75),
        ("no_level", WHITE, icons::unknown_battery, 1.4),
        ("no_charge", RED, icons::empty_battery, 1.4),
        ("overheated", RED, icons::thermometer, 1.6),
    ];
    for (name, colour, icon, scale) in icons {
        let spec = ImageSpec { width: (248.0 * scale) as u32, ..square((160.0 * scale) as u32, 7) };
        save(name, spec, &|(x, y)| (colour, coverage(icon((x / scale, y / scale)) * scale)))?;
    }
    Ok(())
}

/// Returns the nearest dot's position along the circle (0 at the bottom, 1 at the top), and the distance to
/// that dot in pixels.
fn nearest_dot((x, y): Point) -> (f32, f32) {
    let position = ((x.abs().atan2(y) / TAU * 2.0 * DOTS_PER_SIDE).floor() + 0.5) / DOTS_PER_SIDE;
    // Snap the dot to the pixel grid, so that it has the same bytes as its mirror image and compresses well.
    let (dot_x, dot_y) = point_on_circle(DOT_CIRCLE_RADIUS, 0.5 - position / 2.0);
    (position, distance_between((x.abs(), y), ((dot_x / 2.0).round() * 2.0, dot_y.round())))
}

/// Draws the charging animation at `time`, which runs from 0 to 1 in each cycle. A wave of larger dots rises
/// on both sides of the circle, from the bottom, where the cable is. As it fades at the top, the next starts.
fn flow(point: Point, time: f32) -> Sample {
    let (position, distance) = nearest_dot(point);
    let wave_strength = |age: f32| {
        let crest = age - 0.06 * (age * TAU).sin();
        let falloff_length = if position > crest { 0.12 } else { 0.36 };
        smoothstep(1.0 - (position - crest).abs() / falloff_length)
    };
    let strength =
        [time - 1.0, time, time + 1.0].map(wave_strength).into_iter().fold(0.0, f32::max);
    let radius = 7.0 * strength.powf(0.7);
    (SILVER, coverage(distance - radius) * radius.min(1.0))
}

fn smoothstep(fraction: f32) -> f32 {
    let fraction = fraction.clamp(0.0, 1.0);
    fraction * fraction * (3.0 - 2.0 * fraction)
}
