//! Draws the special pictures in `assets/`, which are shown for a theme that has none of its own.

use std::error::Error;

use crate::{
    colours::{AMBER, GREY, RED, WHITE},
    icons::{self, Icon},
    palette_png::{Background, ImageSpec, Rgb, Sample, save},
    shapes::{Point, coverage, rounded_box, translate},
};

const PICTURE: ImageSpec =
    ImageSpec { width: 560, height: 320, background: Background::Black, coverage_steps: 5 };

pub fn draw() -> Result<(), Box<dyn Error>> {
    save("assets/fail", PICTURE, &|point| battery(point, 0.0, WHITE, icons::question_mark))?;
    save("assets/low", PICTURE, &|point| battery(point, 44.0, WHITE, icons::bolt))?;
    save("assets/hot", PICTURE, &|point| battery(point, 0.0, AMBER, icons::thermometer))?;
    save("assets/shutdown", PICTURE, &|point| battery(point, 14.0, WHITE, icons::power))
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
