//! Draws the built-in theme's pictures: `cargo run --example draw-theme` rewrites `res/`,
//! and the guide's example in `docs/brand/`.
//!
//! Pixels are 1:1 on a screen that is 1440 wide.

mod brand_example;
mod icons;
mod palette_png;
mod shapes;

use std::{error::Error, f32::consts::TAU};

use icons::Sign;
use palette_png::{Ground, Paint, Rgb, Sheet, save};
use shapes::{Point, arc, around, coverage, dot, moved, rounded_box, union};

const WHITE: Rgb = [255; 3];
const SILVER: Rgb = [214; 3];
const GREY: Rgb = [160, 166, 176];
const TRACK: Rgb = [66, 70, 78];
const GREEN: Rgb = [64, 226, 140];
const RED: Rgb = [255, 77, 66];
const AMBER: Rgb = [255, 184, 48];
const ICE: Rgb = [120, 200, 255];

const RING: Sheet = Sheet { width: 928, height: 928, ground: Ground::Clear, steps: 7 };
const FRAME: Sheet = Sheet { width: 792, height: 792, ground: Ground::Black, steps: 3 };
const SIGN: Sheet = Sheet { width: 160, height: 160, ground: Ground::Clear, steps: 15 };
const SPECIAL: Sheet = Sheet { width: 560, height: 320, ground: Ground::Black, steps: 5 };

const RING_RADIUS: f32 = 445.0;
const ORBIT: f32 = 384.0;
/// On each side.
const DOTS: f32 = 28.0;
/// The first stands twice as long, so it is drawn for two.
const FRAMES: u8 = 71;

fn main() -> Result<(), Box<dyn Error>> {
    brand_example::draw()?;
    builtin()
}

fn builtin() -> Result<(), Box<dyn Error>> {
    let save = |name: &str, sheet, paint: &dyn Fn(Point) -> Paint| {
        save(&format!("res/{name}"), sheet, paint)
    };
    for frame in 0..FRAMES {
        let beat = if frame == 0 { 0.5 } else { f32::from(frame + 1) };
        let time = beat / f32::from(FRAMES + 1);
        save(&format!("flow_{frame:02}"), FRAME, &|at| flow(at, time))?;
    }
    save("rest", FRAME, &|at| ([70; 3], coverage(nearest_dot(at).1 - 3.5)))?;

    let ring =
        |at: Point, width: f32| coverage((dot(at, (0.0, 0.0)) - RING_RADIUS).abs() - width / 2.0);
    save("track", Sheet { steps: 3, ..RING }, &|at| (TRACK, ring(at, 8.0)))?;
    for (name, colour) in [("ring", GREEN), ("ring_low", RED), ("ring_idle", GREY)] {
        save(name, RING, &|at| (colour, ring(at, 34.0)))?;
    }
    let states: [(_, _, Sign); _] = [
        ("bolt", WHITE, icons::bolt),
        ("bolts", WHITE, icons::two_bolts),
        ("full", GREEN, icons::tick),
        ("paused", WHITE, icons::pause),
        ("cold", ICE, icons::snowflake),
        ("warm", AMBER, icons::thermometer),
        ("draining", AMBER, icons::arrow_down),
    ];
    for (name, colour, sign) in states {
        save(name, SIGN, &|at| (colour, coverage(sign(at))))?;
    }
    save("unplugged", Sheet { width: 248, ..SIGN }, &|at| (WHITE, coverage(icons::no_plug(at))))?;
    save("hold", Sheet { width: 136, height: 136, ..SIGN }, &hold)?;

    save("fail", SPECIAL, &|at| battery(at, 0.0, WHITE, icons::question))?;
    save("low", SPECIAL, &|at| battery(at, 44.0, WHITE, icons::bolt))?;
    save("hot", SPECIAL, &|at| battery(at, 0.0, AMBER, icons::thermometer))?;
    save("shutdown", SPECIAL, &|at| battery(at, 14.0, WHITE, icons::power))
}

/// How far up the nearest dot is, from 0 to 1, and how far away.
fn nearest_dot((x, y): Point) -> (f32, f32) {
    let place = ((x.abs().atan2(y) / TAU * 2.0 * DOTS).floor() + 0.5) / DOTS;
    // On the pixels' grid, a dot and its mirror image have the same bytes.
    let (across, down) = around(ORBIT, 0.5 - place / 2.0);
    (place, dot((x.abs(), y), ((across / 2.0).round() * 2.0, down.round())))
}

/// A swell rises from the cable's end up both sides, and the next sets out as it fades at the top.
fn flow(at: Point, time: f32) -> Paint {
    let (place, distance) = nearest_dot(at);
    let swell = |age: f32| {
        let head = age - 0.06 * (age * TAU).sin();
        let reach = if place > head { 0.12 } else { 0.36 };
        smooth(1.0 - (place - head).abs() / reach)
    };
    let strength = [time - 1.0, time, time + 1.0].map(swell).into_iter().fold(0.0, f32::max);
    let radius = 10.0 * strength.powf(0.7);
    (SILVER, coverage(distance - radius) * radius.min(1.0))
}

fn smooth(share: f32) -> f32 {
    let share = share.clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// The power key, with the time that it is to be held running around it.
fn hold(at: Point) -> Paint {
    let key = icons::power((at.0 * 2.0, at.1 * 2.0)) / 2.0;
    let timer = arc(at, 60.0, 0.0, 0.62) - 3.5;
    let rest = [0.69, 0.76, 0.83, 0.9].map(|turns| dot(at, around(60.0, turns)) - 4.0);
    (GREY, coverage(union([key, timer, union(rest)])))
}

/// A battery on its side, with so many pixels of red in it, and a sign.
fn battery(at: Point, charge: f32, colour: Rgb, sign: Sign) -> Paint {
    let body = moved(at, -18.0, 0.0);
    let shell = rounded_box(body, (244.0, 140.0), 64.0).abs() - 8.0;
    let cap = rounded_box(moved(at, 250.0, 0.0), (26.0, 44.0), 20.0).max(250.0 - at.0);
    let fill = rounded_box(body, (218.0, 114.0), 38.0).max(body.0 + 218.0 - charge + 1.0);
    let sign = sign((body.0 / 1.3, body.1 / 1.3)) * 1.3;
    let parts = [(GREY, shell.min(cap)), (RED, fill), (colour, sign)];
    let nearest = parts.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
    nearest.map_or((colour, 0.0), |(colour, distance)| (colour, coverage(distance)))
}
