//! Draws a contact sheet: thumbnails of the screen at several battery levels, in each battery state, and with
//! each special picture (the full-screen `fail`, `low`, `hot` and `shutdown` images).

use anyhow::Result;

use super::{
    SimSettings,
    bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    progress,
    simulator::{
        fake_battery::{BatteryChange, DEFAULT_LEVEL, FakeBattery},
        simulation::Simulation,
    },
};
use crate::engine::{
    charger::{
        BatteryState, Fraction, Level, Motion, Predicate, Scene, SpecialPicture, Speed, ThemeVars,
        TimelineEvent,
    },
    geometry::{Rect, Size},
    image::Bitmap,
    render::{self, Clock, Renderer},
    theme::Theme,
};

const LEVELS: [i64; 12] = [0, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100];
const EXAMPLE_LIMIT: Level = Level::clamped(80);
const MAX_THUMBNAIL_SIZE: Size = Size::new(520, 520);
const GAP: u32 = 16;
const CAPTION_HEIGHT: u32 = 28;

/// Returns the scene (what the screen shows) and the caption of each thumbnail. A thumbnail shows the start
/// of the animation. The thumbnails of the battery states and charging speeds use the level of `battery`.
fn captioned_scenes(
    theme: &Theme,
    mut battery: FakeBattery,
    settings: &SimSettings,
) -> Vec<(Scene, String)> {
    battery.0.level.get_or_insert(DEFAULT_LEVEL);
    let in_state = |state| {
        let mut battery = battery;
        battery.set_state(state);
        battery
    };
    let mut batteries = Vec::new();
    for level in LEVELS.map(Level::clamped) {
        let mut battery = in_state(BatteryState::Charging);
        battery.apply(BatteryChange::Level(Some(level)));
        batteries.push((format!("{level}%"), battery));
    }
    for speed in [Speed::Slow, Speed::Fast] {
        let mut battery = in_state(BatteryState::Charging);
        battery.set_speed(Some(speed), &settings.supplies);
        batteries.push((speed.name().into(), battery));
    }
    let mut full_battery = in_state(BatteryState::Full);
    full_battery.apply(BatteryChange::Level(Some(Level::FULL)));
    batteries.push(("full".into(), full_battery));
    for state in BatteryState::ALL {
        if !matches!(state, BatteryState::Charging | BatteryState::Full) {
            batteries.push((state.name().into(), in_state(state)));
        }
    }
    if theme.names(&Predicate::AtLimit) {
        let mut battery = in_state(BatteryState::Paused);
        battery.0.level = Some(EXAMPLE_LIMIT);
        battery.0.limit = Some(EXAMPLE_LIMIT);
        batteries.push(("at-limit".into(), battery));
    }

    let mut settings = settings.clone();
    settings.supplies.fake_level = None;
    let mut scenes = Vec::new();
    for (caption, battery) in batteries {
        let vars = Simulation::theme_vars(&settings, battery);
        if !vars.is_level_unknown {
            let scene = theme.playlist.first_scene(vars);
            scenes.push((scene, format!("{caption}, {}", TimelineEvent::Show(scene))));
        }
    }
    if theme.names(&Predicate::Held) {
        let motion = Motion { hold: Fraction::HALF, is_held: true, ..Motion::default() };
        let vars = Simulation::theme_vars(&settings, in_state(BatteryState::Charging));
        scenes.push((theme.playlist.first_scene(ThemeVars { motion, ..vars }), "held".to_owned()));
    }
    for picture in SpecialPicture::ALL {
        let mut battery = in_state(BatteryState::Charging);
        match picture {
            SpecialPicture::Low => battery.0.level = Some(Level::clamped(2)),
            SpecialPicture::Shutdown => battery.0.level = Some(Level::EMPTY),
            SpecialPicture::Fail | SpecialPicture::Hot => {}
        }
        let vars = Simulation::theme_vars(&settings, battery).for_special_screen(picture);
        scenes.push((Scene::Special(picture, vars), picture.name().to_owned()));
    }
    scenes
}

pub fn draw(
    renderer: &mut Renderer,
    battery: FakeBattery,
    clock: &dyn Clock,
    settings: &SimSettings,
) -> Result<Bitmap> {
    let scenes = captioned_scenes(renderer.theme(), battery, settings);
    let panel = renderer.panel_size();
    let thumbnail = panel.scaled(panel.scale_to_fit(MAX_THUMBNAIL_SIZE).min(1.0));
    let cell = Size::new(
        thumbnail.width.max(6 * CAPTION_HEIGHT) + GAP,
        thumbnail.height + CAPTION_HEIGHT + GAP,
    );
    let columns = if 4 * thumbnail.width < 3 * thumbnail.height { 8 } else { 4 };
    let rows = (scenes.len() as u32).div_ceil(columns);
    let sheet_size = Size::new(GAP + columns * cell.width, GAP + rows * cell.height);
    let mut sheet = Bitmap::solid(sheet_size, BACKGROUND_COLOUR)?;
    for (index, (scene, caption)) in (0..).zip(progress::track("drawing", scenes.iter())) {
        let left = (GAP + index % columns * cell.width) as i32;
        let top = (GAP + index / columns * cell.height) as i32;
        let layout = renderer.layout(*scene, clock)?;
        let screenshot = render::screenshot(renderer, &layout, settings.pixel_format)?;
        sheet.paste(&screenshot.resized(thumbnail)?, left, top);
        let caption_area = Rect::at(left, top + thumbnail.height as i32 + 6, cell);
        sheet.draw_text(caption, caption_area, CAPTION_HEIGHT - 4, TEXT_COLOUR);
    }
    Ok(sheet)
}
