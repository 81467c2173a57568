//! A contact sheet: a range of levels, each state, and the special pictures.

use anyhow::Result;

use super::{
    Setup,
    bitmap_ops::{BACKDROP, INK},
    progress,
    simulator::fake_battery::{Battery, Change, USUAL_LEVEL},
};
use crate::engine::{
    charger::{Action, Facts, Level, Picture, Playlist, Scene, Speed, State},
    geometry::{Rect, Size},
    image::Bitmap,
    render::{self, Clock, Stage},
    supply_settings::Overrides,
};

const LEVELS: [i64; 12] = [0, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
const THUMBNAIL: Size = Size::new(520, 520);
const GAP: u32 = 16;
const CAPTION: u32 = 28;

/// Each first screen, with its caption. The states are at the battery's own level.
fn scenes(playlist: &Playlist, mut battery: Battery, setup: &Setup) -> Vec<(Scene, String)> {
    battery.0.level.get_or_insert(USUAL_LEVEL);
    let mut scenes = Vec::new();
    let mut add = |caption: String, state, change: &dyn Fn(&mut Battery)| {
        let mut battery = battery;
        battery.put_in(state);
        change(&mut battery);
        let overrides = Overrides { fake_level: None, ..setup.supplies.clone() };
        let reading = battery.read(&overrides);
        if let Some(facts) = Facts::of(&reading, State::of(&reading), &setup.policy) {
            let scene = playlist.first_scene(facts);
            scenes.push((scene, format!("{caption}, {}", Action::Show(scene))));
        }
    };
    for level in LEVELS.map(Level::clamped) {
        add(format!("{level}%"), State::Charging, &|it| it.apply(Change::Level(Some(level))));
    }
    for speed in [Speed::Slow, Speed::Fast] {
        add(speed.name().into(), State::Charging, &|it| it.charge_at(Some(speed), &setup.supplies));
    }
    add("full".into(), State::Full, &|it| it.apply(Change::Level(Some(Level::FULL))));
    for state in State::ALL.into_iter().filter(|it| !matches!(it, State::Charging | State::Full)) {
        add(state.name().into(), state, &|_| {});
    }
    scenes.extend(Picture::ALL.map(|picture| (Scene::Picture(picture), picture.name().to_owned())));
    scenes
}

pub fn draw(stage: &mut Stage, battery: Battery, clock: &Clock, setup: &Setup) -> Result<Bitmap> {
    let scenes = scenes(&stage.theme().playlist, battery, setup);
    let size = stage.panel().scaled(stage.panel().factor_into(THUMBNAIL).min(1.0));
    let cell = Size::new(size.width.max(6 * CAPTION) + GAP, size.height + CAPTION + GAP);
    let columns = if 4 * size.width < 3 * size.height { 8 } else { 4 };
    let rows = (scenes.len() as u32).div_ceil(columns);
    let mut sheet =
        Bitmap::plain(Size::new(GAP + columns * cell.width, GAP + rows * cell.height), BACKDROP)?;
    for (index, (scene, caption)) in (0..).zip(progress::over("drawing", scenes.iter())) {
        let (left, top) = (
            (GAP + index % columns * cell.width) as i32,
            (GAP + index / columns * cell.height) as i32,
        );
        let layout = stage.layout(*scene, clock)?;
        sheet.paste(
            &render::screenshot(stage, &layout, setup.pixel_format)?.resized(size)?,
            left,
            top,
        );
        sheet.write(caption, Rect::at(left, top + size.height as i32 + 6, cell), CAPTION - 4, INK);
    }
    Ok(sheet)
}
