//! A contact sheet: a range of levels, each state, and the special pictures.

use anyhow::Result;

use super::{
    SimSettings,
    bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    progress,
    simulator::fake_battery::{BatteryChange, DEFAULT_LEVEL, FakeBattery},
};
use crate::engine::{
    charger::{
        BatteryState, Level, Playlist, Scene, SpecialPicture, Speed, ThemeVars, TimelineEvent,
    },
    geometry::{Rect, Size},
    image::Bitmap,
    render::{self, Clock, Renderer},
    supply_settings::SupplySettings,
};

const LEVELS: [i64; 12] = [0, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
const THUMBNAIL: Size = Size::new(520, 520);
const GAP: u32 = 16;
const CAPTION: u32 = 28;

/// Each first screen, with its caption. The states are at the battery's own level.
fn scenes(
    playlist: &Playlist,
    mut battery: FakeBattery,
    setup: &SimSettings,
) -> Vec<(Scene, String)> {
    battery.0.level.get_or_insert(DEFAULT_LEVEL);
    let mut scenes = Vec::new();
    let mut add = |caption: String, state, change: &dyn Fn(&mut FakeBattery)| {
        let mut battery = battery;
        battery.set_state(state);
        change(&mut battery);
        let overrides = SupplySettings { fake_level: None, ..setup.supplies.clone() };
        let reading = battery.read(&overrides);
        if let Some(facts) =
            ThemeVars::from_reading(&reading, BatteryState::from_reading(&reading), &setup.policy)
        {
            let scene = playlist.first_scene(facts);
            scenes.push((scene, format!("{caption}, {}", TimelineEvent::Show(scene))));
        }
    };
    for level in LEVELS.map(Level::clamped) {
        add(format!("{level}%"), BatteryState::Charging, &|it| {
            it.apply(BatteryChange::Level(Some(level)))
        });
    }
    for speed in [Speed::Slow, Speed::Fast] {
        add(speed.name().into(), BatteryState::Charging, &|it| {
            it.set_speed(Some(speed), &setup.supplies)
        });
    }
    add("full".into(), BatteryState::Full, &|it| it.apply(BatteryChange::Level(Some(Level::FULL))));
    for state in BatteryState::ALL
        .into_iter()
        .filter(|it| !matches!(it, BatteryState::Charging | BatteryState::Full))
    {
        add(state.name().into(), state, &|_| {});
    }
    scenes.extend(
        SpecialPicture::ALL.map(|picture| (Scene::Special(picture), picture.name().to_owned())),
    );
    scenes
}

pub fn draw(
    stage: &mut Renderer,
    battery: FakeBattery,
    clock: &dyn Clock,
    setup: &SimSettings,
) -> Result<Bitmap> {
    let scenes = scenes(&stage.theme().playlist, battery, setup);
    let size = stage.panel_size().scaled(stage.panel_size().scale_to_fit(THUMBNAIL).min(1.0));
    let cell = Size::new(size.width.max(6 * CAPTION) + GAP, size.height + CAPTION + GAP);
    let columns = if 4 * size.width < 3 * size.height { 8 } else { 4 };
    let rows = (scenes.len() as u32).div_ceil(columns);
    let mut sheet = Bitmap::solid(
        Size::new(GAP + columns * cell.width, GAP + rows * cell.height),
        BACKGROUND_COLOUR,
    )?;
    for (index, (scene, caption)) in (0..).zip(progress::track("drawing", scenes.iter())) {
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
        sheet.draw_text(
            caption,
            Rect::at(left, top + size.height as i32 + 6, cell),
            CAPTION - 4,
            TEXT_COLOUR,
        );
    }
    Ok(sheet)
}
