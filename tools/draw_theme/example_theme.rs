//! Draws the images in `docs/brand/`: the example theme of the designer's guide, for a fictional brand.

use std::error::Error;

use crate::{
    palette_png::{Background, ImageSpec, Rgb, save},
    shapes::{Point, coverage, distance_between, rounded_box, translate, union},
};

const IMAGE: ImageSpec =
    ImageSpec { width: 600, height: 600, background: Background::Transparent, coverage_steps: 7 };
const CENTRE: Point = (0.0, 0.0);
const FRAME_COUNT: u8 = 20;

pub fn draw() -> Result<(), Box<dyn Error>> {
    for frame in 0..FRAME_COUNT {
        let ripple = |point| {
            let distance = distance_between(point, CENTRE);
            let phase = (distance - 120.0) / 66.0 - f32::from(frame) / f32::from(FRAME_COUNT);
            let fade = ((distance - 120.0) / 20.0).min((252.0 - distance) / 150.0).clamp(0.0, 1.0);
            (
                sunset_gradient(0.5),
                0.7 * fade * coverage((phase - phase.round()).abs() * 66.0 - 1.5),
            )
        };
        save(
            &format!("docs/brand/ripple_{frame:02}"),
            ImageSpec { coverage_steps: 15, ..IMAGE },
            &ripple,
        )?;
    }
    let ring = |point: Point| {
        (
            sunset_gradient(0.5 + point.1 / 600.0),
            coverage((distance_between(point, CENTRE) - 282.0).abs() - 14.0),
        )
    };
    save("docs/brand/ring", IMAGE, &ring)?;

    // The logo is a sun that sets over three waves.
    let logo = |point: Point| {
        let waves = [(30.0, 84.0), (56.0, 56.0), (82.0, 26.0)];
        let waves =
            waves.map(|(y, width)| rounded_box(translate(point, 0.0, y), (width, 6.0), 6.0));
        let sun = (distance_between(point, (0.0, 4.0)) - 84.0).max(point.1 - 10.0);
        (sunset_gradient(0.5 + point.1 / 180.0), coverage(sun.min(union(waves))))
    };
    save("docs/brand/logo", ImageSpec { width: 180, height: 180, ..IMAGE }, &logo)
}

/// Returns a colour between yellow at 0 and pink at 1. The gradient has only 34 colours (33 intervals), so
/// that the image fits in a PNG palette.
fn sunset_gradient(fraction: f32) -> Rgb {
    let fraction = (fraction.clamp(0.0, 1.0) * 33.0).round() / 33.0;
    [255, (200.0 - 120.0 * fraction) as u8, (70.0 + 70.0 * fraction) as u8]
}
