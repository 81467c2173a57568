//! A contact sheet: the first screen of a range of levels, and the special pictures.

use anyhow::Result;
use indicatif::ProgressIterator;

use super::{
    drawing::{BACKDROP, INK},
    output,
};
use crate::{
    charger::{Action, Facts, Level, Picture, Scene},
    geometry::{Rect, Size},
    picture::Bitmap,
    render::{self, Clock, Stage},
};

const LEVELS: [i64; 12] = [0, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
const THUMBNAIL: Size = Size::new(520, 520);
const GAP: u32 = 16;
const CAPTION: u32 = 28;

pub fn draw(stage: &mut Stage, clock: &Clock) -> Result<Bitmap> {
    let of_level = |level: Level| {
        let scene = stage.theme().playlist.first_scene(Facts::charging(level));
        (scene, format!("{level}%, {}", Action::Show(scene)))
    };
    let pictures = Picture::ALL.map(|picture| (Scene::Picture(picture), picture.name().to_owned()));
    let scenes: Vec<_> =
        LEVELS.map(Level::clamped).map(of_level).into_iter().chain(pictures).collect();

    let size = stage.panel().scaled(stage.panel().factor_into(THUMBNAIL).min(1.0));
    let cell = Size::new(size.width.max(5 * CAPTION) + GAP, size.height + CAPTION + GAP);
    let columns = if 4 * size.width < 3 * size.height { 8 } else { 4 };
    let rows = (scenes.len() as u32).div_ceil(columns);
    let mut sheet =
        Bitmap::plain(Size::new(GAP + columns * cell.width, GAP + rows * cell.height), BACKDROP)?;
    for (index, (scene, caption)) in
        (0..).zip(scenes.iter().progress_with(output::progress("drawing", scenes.len())))
    {
        let (left, top) = (
            (GAP + index % columns * cell.width) as i32,
            (GAP + index / columns * cell.height) as i32,
        );
        let layout = stage.layout(*scene, clock)?;
        sheet.paste(&render::screenshot(stage, &layout)?.resized(size)?, left, top);
        sheet.write(caption, Rect::at(left, top + size.height as i32 + 6, cell), CAPTION - 4, INK);
    }
    Ok(sheet)
}
