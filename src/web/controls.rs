//! Applies the page's form controls to the simulated device, and returns their current values.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};

use super::{messages::Control, session::Session};
use crate::{
    authoring::{
        SimSettings, export,
        simulator::fake_battery::{BatteryChange, FakeBattery},
        situation::{Moment, Phase},
    },
    engine::{
        charger::{
            BatteryState, Key, Language, Level, Predicate, Scene, SpecialPicture, Speed, Status,
            TimelineEvent,
        },
        geometry::Size,
        image::AlphaMode,
        render::Rotation,
    },
};

/// Browsers limit the area of a canvas. Some allow little more than 4096x4096 pixels.
const MAX_SCREEN_SIDE: u32 = 4096;
const SPEEDS: [Speed; 3] = [Speed::Slow, Speed::Normal, Speed::Fast];

impl Session {
    pub(super) fn apply_control(&mut self, control: Control) -> Result<()> {
        let is_press = matches!(control, Control::PowerKey(true) | Control::BackKey(true));
        let is_release = matches!(control, Control::PowerKey(false) | Control::BackKey(false));
        if is_press || matches!(control, Control::Pause | Control::Step) {
            self.chosen_screen = None;
        }
        if self.exit.is_some() && !is_release {
            self.leave_exit();
            // This press only starts the device again.
            if is_press {
                return Ok(());
            }
        }
        match control {
            Control::PowerKey(is_down) => self.device.send_key(Key::Power, is_down),
            Control::BackKey(is_down) => self.device.send_key(Key::Back, is_down),
            Control::Pause => self.device.toggle_pause(),
            Control::Step => self.device.step_frame(),
            Control::Repeat(is_on) => {
                self.repeats_animation = is_on;
                if is_on && self.device.scene().is_none() {
                    self.device.restart_animation();
                }
            }
            Control::Level(text) => {
                let level = if text.is_empty() { None } else { Some(parse_level(&text)?) };
                self.before_full = None;
                self.change_battery(|battery| {
                    battery.apply(BatteryChange::Level(level));
                    // With the status `Full`, the screen would show 100 % instead of the chosen level.
                    if battery.0.status == Status::Full && level < Some(Level::FULL) {
                        battery.set_state(BatteryState::Charging);
                    }
                });
            }
            Control::PluggedIn(is_plugged_in) => {
                self.change_battery(|battery| battery.apply(BatteryChange::Plugged(is_plugged_in)))
            }
            Control::State(name) => {
                let state = BatteryState::ALL.into_iter().find(|state| state.name() == name);
                let state = state.context("unknown battery state")?;
                let before_full = self.before_full.take();
                if state == BatteryState::Full {
                    self.before_full = before_full.or(Some(self.device.battery()));
                }
                self.change_battery(|battery| {
                    if state == BatteryState::Full {
                        battery.apply(BatteryChange::Level(Some(Level::FULL)));
                    } else if let Some(earlier) = before_full {
                        battery.apply(BatteryChange::Level(earlier.0.level));
                    }
                    battery.set_state(state);
                });
            }
            Control::Speed(name) => {
                let speed = SPEEDS.into_iter().find(|speed| speed.name() == name);
                let supplies = self.device.settings().supplies.clone();
                self.change_battery(|battery| battery.set_speed(speed, &supplies));
            }
            Control::Size(text) => {
                let rotation = self.device.renderer.rotation();
                self.device.set_screen(parse_screen_size(&text)?, rotation);
                // The theme may have images in another density that suits the new size better.
                self.reload();
            }
            Control::Rotation(degrees) => {
                let rotation = Rotation::ALL
                    .into_iter()
                    .find(|rotation| rotation.degrees().to_string() == degrees)
                    .context("the rotation must be 0, 90, 180 or 270")?;
                self.device.set_screen(self.device.renderer.panel_size(), rotation);
            }
            Control::Language(tag) => self.change_settings(|settings| {
                settings.policy.language = Language::from_tag(&tag).unwrap_or_default()
            }),
            Control::MinBootLevel(text) => {
                let level = parse_level(&text)?;
                self.change_settings(|settings| settings.policy.boot_min_cap = level);
            }
            Control::LenientPng(is_on) => {
                self.change_settings(|settings| {
                    settings.alpha = if is_on { AlphaMode::Flatten } else { AlphaMode::Reject }
                });
                self.reload();
            }
            Control::CheckForAndroid(is_on) => self.checks_for_android = is_on,
            Control::Show(name) => {
                let screen = self.named_screens().into_iter().find(|(known, _)| *known == name);
                self.chosen_screen = screen.map(|(_, moment)| moment);
            }
        }
        Ok(())
    }

    fn change_battery(&mut self, change: impl FnOnce(&mut FakeBattery)) {
        let mut battery = self.device.battery();
        change(&mut battery);
        self.device.set_battery(battery);
        self.device.restart_animation();
    }

    fn change_settings(&mut self, change: impl FnOnce(&mut SimSettings)) {
        let mut settings = self.device.settings().clone();
        change(&mut settings);
        self.device.restart_with(settings);
    }

    /// Returns the values of all controls, because changing one control can change others. For example,
    /// unplugging also changes the battery state.
    pub(super) fn control_values(&self) -> Value {
        let device = &self.device;
        let reading = device.reading();
        let policy = device.settings().policy;
        let panel = device.renderer.panel_size();
        let fast_above = device.settings().supplies.fast_above;
        let speed = device.battery().0.power.map(|power| Speed::from_power(power, fast_above));
        let scene_label = self.scene().map_or(TimelineEvent::ScreenOff, TimelineEvent::Show);
        let screens = self.named_screens();
        json!({
            "level": reading.level.map(Level::percent),
            "pluggedIn": !reading.is_unplugged(),
            "state": BatteryState::from_reading(&reading).name(),
            "states": BatteryState::ALL.map(BatteryState::name),
            "speed": speed.map(Speed::name),
            "speeds": SPEEDS.map(Speed::name),
            "language": policy.language.to_string(),
            "languages": self.languages(),
            "width": panel.width,
            "height": panel.height,
            "minBootLevel": policy.boot_min_cap.percent(),
            "lenientPng": device.settings().alpha != AlphaMode::Reject,
            "screens": Vec::from_iter(screens.iter().map(|(name, _)| name)),
            "screen": screens.iter().find(|(_, moment)| Some(*moment) == self.chosen_screen).map(|(name, _)| name),
            "exportMegabytes": export::default_megabytes(device.renderer.screen_size()),
            "powerHint": self.power_hint(),
            "canUndo": self.history.can_undo(),
            "canRedo": self.history.can_redo(),
            "hasChanges": self.history.current.has_changes,
            "longPressMs": policy.long_press.as_millis() as u64,
            "isPaused": device.is_paused(),
            "sceneLabel": scene_label.to_string(),
        })
    }

    fn power_hint(&self) -> &'static str {
        match self.scene() {
            _ if !self.device.has_theme() => "",
            _ if self.chosen_screen.is_some() => "Press Power to see the device again",
            _ if self.exit.is_some() => "Press Power to start again",
            None => "Press Power to turn it on",
            Some(Scene::Special(SpecialPicture::Low, _)) => "The device refuses to boot",
            Some(scene) if !scene.vars().can_boot => "The battery does not allow a boot",
            Some(_) => "Hold Power to boot",
        }
    }

    /// Returns the screens that no battery control shows for long enough to look at them.
    fn named_screens(&self) -> Vec<(&'static str, Moment)> {
        let mut screens = Vec::new();
        for picture in SpecialPicture::ALL {
            screens.push((
                picture.name(),
                Moment { phase: Phase::Special(picture), ..Moment::default() },
            ));
        }
        let held_for = Some(self.device.settings().policy.long_press / 2);
        screens.push(("held", Moment { held_for, ..Moment::default() }));
        screens
    }

    /// Returns the entries of the language menu: each language that has a strings file or that a condition
    /// names, and the selected language.
    fn languages(&self) -> BTreeSet<String> {
        let theme = self.device.renderer.theme();
        let mut tags = BTreeSet::from([self.device.settings().policy.language.to_string()]);
        for condition in theme.conditions() {
            for predicate in condition.predicates() {
                if let Predicate::Language(language) = predicate {
                    tags.insert(language.to_string());
                }
            }
        }
        for file in theme.source.strings_files() {
            tags.insert(file.language.unwrap_or_default().to_string());
        }
        // The default language has an empty tag. The page adds its own menu entry for that.
        tags.remove("");
        tags
    }
}

fn parse_level(text: &str) -> Result<Level> {
    text.parse().map_err(|message| anyhow!("{message}"))
}

fn parse_screen_size(text: &str) -> Result<Size> {
    match text.parse::<Size>() {
        Ok(size) if size.longer_side() <= MAX_SCREEN_SIDE => Ok(size),
        _ => bail!(
            "write the resolution as WIDTHxHEIGHT, such as 1080x2400, with sides of 1 to {MAX_SCREEN_SIDE} pixels"
        ),
    }
}
