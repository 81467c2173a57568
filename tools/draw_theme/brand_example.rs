//! The art of the designer's guide, for a brand that does not exist.

use std::error::Error;

use crate::{
    palette_png::{Ground, Rgb, Sheet, save},
    shapes::{Point, coverage, dot, moved, rounded_box, union},
};

const SHEET: Sheet = Sheet { width: 600, height: 600, ground: Ground::Clear, steps: 7 };
const CENTRE: Point = (0.0, 0.0);
const FRAMES: u8 = 20;

pub fn draw() -> Result<(), Box<dyn Error>> {
    for frame in 0..FRAMES {
        let ripple = |at| {
            let distance = dot(at, CENTRE);
            let phase = (distance - 120.0) / 66.0 - f32::from(frame) / f32::from(FRAMES);
            let fade = ((distance - 120.0) / 20.0).min((252.0 - distance) / 150.0).clamp(0.0, 1.0);
            (sunset(0.5), 0.7 * fade * coverage((phase - phase.round()).abs() * 66.0 - 1.5))
        };
        save(&format!("docs/brand/ripple_{frame:02}"), Sheet { steps: 15, ..SHEET }, &ripple)?;
    }
    let ring =
        |at: Point| (sunset(0.5 + at.1 / 600.0), coverage((dot(at, CENTRE) - 282.0).abs() - 14.0));
    save("docs/brand/ring", SHEET, &ring)?;

    // A sun on the water.
    let logo = |at: Point| {
        let waves = [(30.0, 84.0), (56.0, 56.0), (82.0, 26.0)];
        let waves = waves.map(|(y, width)| rounded_box(moved(at, 0.0, y), (width, 6.0), 6.0));
        let sun = (dot(at, (0.0, 4.0)) - 84.0).max(at.1 - 10.0);
        (sunset(0.5 + at.1 / 180.0), coverage(sun.min(union(waves))))
    };
    save("docs/brand/logo", Sheet { width: 180, height: 180, ..SHEET }, &logo)
}

/// From yellow at 0 to pink at 1, in few enough steps for a palette.
fn sunset(share: f32) -> Rgb {
    let share = (share.clamp(0.0, 1.0) * 33.0).round() / 33.0;
    [255, (200.0 - 120.0 * share) as u8, (70.0 + 70.0 * share) as u8]
}
