//! Draws the built-in theme's images in `res/`, and the example theme of the designer's guide in
//! `docs/brand/`. Run it with `cargo run --example draw-theme`.
//!
//! The built-in theme's images are shown unscaled on a screen that is 1440 pixels wide.

mod example_theme;
mod icons;
mod palette_png;
mod shapes;

use std::{error::Error, f32::consts::TAU};

use icons::Icon;
use palette_png::{Background, ImageSpec, Rgb, Sample, save};
use shapes::{
    Point, arc, coverage, distance_between, point_on_circle, rounded_box, translate, union,
};

const WHITE: Rgb = [255; 3];
const SILVER: Rgb = [214; 3];
const GREY: Rgb = [160, 166, 176];
const DARK_GREY: Rgb = [66, 70, 78];
const GREEN: Rgb = [64, 226, 140];
const RED: Rgb = [255, 77, 66];
const AMBER: Rgb = [255, 184, 48];
const LIGHT_BLUE: Rgb = [120, 200, 255];

const RING: ImageSpec =
    ImageSpec { width: 928, height: 928, background: Background::Transparent, coverage_steps: 7 };
const FRAME: ImageSpec =
    ImageSpec { width: 792, height: 792, background: Background::Black, coverage_steps: 3 };
const ICON: ImageSpec =
    ImageSpec { width: 160, height: 160, background: Background::Transparent, coverage_steps: 15 };
const SPECIAL_PICTURE: ImageSpec =
    ImageSpec { width: 560, height: 320, background: Background::Black, coverage_steps: 5 };

const RING_RADIUS: f32 = 445.0;
const DOT_CIRCLE_RADIUS: f32 = 384.0;
/// The number of dots on each of the left and right halves of the circle.
const DOTS_PER_SIDE: f32 = 28.0;
/// The motion has 72 time steps but only 71 frames, because the first frame is shown twice as long as the
/// others and covers two steps.
const FRAME_COUNT: u8 = 71;

fn main() -> Result<(), Box<dyn Error>> {
    example_theme::draw()?;
    draw_builtin_theme()
}

fn draw_builtin_theme() -> Result<(), Box<dyn Error>> {
    let save = |name: &str, spec, sample: &dyn Fn(Point) -> Sample| {
        save(&format!("res/{name}"), spec, sample)
    };
    for frame in 0..FRAME_COUNT {
        let time_step = if frame == 0 { 0.5 } else { f32::from(frame + 1) };
        let time = time_step / f32::from(FRAME_COUNT + 1);
        save(&format!("flow_{frame:02}"), FRAME, &|point| flow(point, time))?;
    }
    save("rest", FRAME, &|point| ([70; 3], coverage(nearest_dot(point).1 - 3.5)))?;

    let ring = |point: Point, width: f32| {
        coverage((distance_between(point, (0.0, 0.0)) - RING_RADIUS).abs() - width / 2.0)
    };
    save("track", ImageSpec { coverage_steps: 3, ..RING }, &|point| (DARK_GREY, ring(point, 8.0)))?;
    for (name, colour) in [("ring", GREEN), ("ring_low", RED), ("ring_idle", GREY)] {
        save(name, RING, &|point| (colour, ring(point, 34.0)))?;
    }
    let states: [(_, _, Icon); _] = [
        ("bolt", WHITE, icons::bolt),
        ("bolts", WHITE, icons::two_bolts),
        ("full", GREEN, icons::check_mark),
        ("paused", WHITE, icons::pause),
        ("cold", LIGHT_BLUE, icons::snowflake),
        ("warm", AMBER, icons::thermometer),
        ("draining", AMBER, icons::arrow_down),
    ];
    for (name, colour, icon) in states {
        save(name, ICON, &|point| (colour, coverage(icon(point))))?;
    }
    save("unplugged", ImageSpec { width: 248, ..ICON }, &|point| {
        (WHITE, coverage(icons::unplugged(point)))
    })?;
    save("hold", ImageSpec { width: 136, height: 136, ..ICON }, &hold_power_hint)?;

    save("fail", SPECIAL_PICTURE, &|point| battery(point, 0.0, WHITE, icons::question_mark))?;
    save("low", SPECIAL_PICTURE, &|point| battery(point, 44.0, WHITE, icons::bolt))?;
    save("hot", SPECIAL_PICTURE, &|point| battery(point, 0.0, AMBER, icons::thermometer))?;
    save("shutdown", SPECIAL_PICTURE, &|point| battery(point, 14.0, WHITE, icons::power))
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
    let radius = 10.0 * strength.powf(0.7);
    (SILVER, coverage(distance - radius) * radius.min(1.0))
}

fn smoothstep(fraction: f32) -> f32 {
    let fraction = fraction.clamp(0.0, 1.0);
    fraction * fraction * (3.0 - 2.0 * fraction)
}

/// Draws the hint to keep the power key pressed: a power symbol inside a circular timer.
fn hold_power_hint(point: Point) -> Sample {
    let symbol = icons::power((point.0 * 2.0, point.1 * 2.0)) / 2.0;
    let timer = arc(point, 60.0, 0.0, 0.62) - 3.5;
    let timer_dots = [0.69, 0.76, 0.83, 0.9]
        .map(|turns| distance_between(point, point_on_circle(60.0, turns)) - 4.0);
    (GREY, coverage(union([symbol, timer, union(timer_dots)])))
}

/// Draws a horizontal battery with an icon in it. Its red fill is `fill_width` pixels wide.
fn battery(point: Point, fill_width: f32, colour: Rgb, icon: Icon) -> Sample {
    let body = translate(point, -18.0, 0.0);
    let outline = rounded_box(body, (244.0, 140.0), 64.0).abs() - 8.0;
    let terminal =
        rounded_box(translate(point, 250.0, 0.0), (26.0, 44.0), 20.0).max(250.0 - point.0);
    let fill = rounded_box(body, (218.0, 114.0), 38.0).max(body.0 + 218.0 - fill_width + 1.0);
    let icon = icon((body.0 / 1.3, body.1 / 1.3)) * 1.3;
    let parts = [(GREY, outline.min(terminal)), (RED, fill), (colour, icon)];
    let nearest = parts.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    nearest.map_or((colour, 0.0), |(colour, distance)| (colour, coverage(distance)))
}
