//! The page's controls: what each does to the pretend device, and how they stand.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow, bail};
use serde_json::{Value, json};

use super::{messages::Control, session::Session};
use crate::{
    authoring::{
        SimSettings,
        simulator::fake_battery::{BatteryChange, FakeBattery},
    },
    engine::{
        charger::{BatteryState, Key, Language, Level, Predicate, Speed, Status, TimelineEvent},
        geometry::Size,
        image::AlphaMode,
        render::Rotation,
    },
};

/// Browsers limit a canvas, some to little more than this squared.
const LONGEST_SIDE: u32 = 4096;
/// WebAssembly has 4 GB in all.
const MOST_MEGABYTES: u32 = 1000;
const SPEEDS: [Speed; 3] = [Speed::Slow, Speed::Normal, Speed::Fast];

impl Session {
    pub(super) fn control(&mut self, control: Control) -> Result<()> {
        let (panel, rotation) =
            (self.device.renderer.panel_size(), self.device.renderer.rotation());
        match control {
            Control::Power(is_down) => self.device.key(Key::Power, is_down),
            Control::Back(is_down) => self.device.key(Key::Back, is_down),
            Control::Pause => self.device.toggle_pause(),
            Control::Step => self.device.step(),
            Control::Repeat(is_on) => {
                self.repeats = is_on;
                if is_on && self.device.scene().is_none() {
                    self.device.restart_animation();
                }
            }
            Control::Level(text) => {
                let level = if text.is_empty() { None } else { Some(level(&text)?) };
                self.change_battery(|battery| {
                    battery.apply(BatteryChange::Level(level));
                    // A battery that says that it is full shows 100, whatever its level.
                    if battery.0.status == Status::Full && level < Some(Level::FULL) {
                        battery.set_state(BatteryState::Charging);
                    }
                });
            }
            Control::Cable(is_in) => {
                self.change_battery(|battery| battery.apply(BatteryChange::Cable(is_in)))
            }
            Control::State(name) => {
                let state = BatteryState::ALL.into_iter().find(|state| state.name() == name);
                let state = state.context("there is no such state")?;
                self.change_battery(|battery| {
                    battery.set_state(state);
                    if state == BatteryState::Full {
                        battery.apply(BatteryChange::Level(Some(Level::FULL)));
                    }
                });
            }
            Control::Speed(name) => {
                let speed = SPEEDS.into_iter().find(|speed| speed.name() == name);
                let supplies = self.device.settings().supplies.clone();
                self.change_battery(|battery| battery.set_speed(speed, &supplies));
            }
            Control::Size(text) => {
                self.device.set_screen(size(&text)?, rotation);
                // Another density may suit it better.
                self.reload();
            }
            Control::Rotation(degrees) => {
                let rotation =
                    Rotation::ALL.into_iter().find(|it| it.degrees().to_string() == degrees);
                self.device.set_screen(panel, rotation.context("there is no such rotation")?);
            }
            Control::Language(tag) => self.change_setup(|setup| {
                setup.policy.language = Language::from_tag(&tag).unwrap_or_default()
            }),
            Control::BootLevel(text) => {
                let least = level(&text)?;
                self.change_setup(|setup| setup.policy.boot_min_cap = least);
            }
            Control::Lenient(is_on) => {
                self.change_setup(|setup| {
                    setup.alpha = if is_on { AlphaMode::Flatten } else { AlphaMode::Reject }
                });
                self.reload();
            }
            Control::Android(is_on) => self.checks_for_android = is_on,
            Control::Memory(text) => {
                let megabytes = text.parse().ok().filter(|it| (1..=MOST_MEGABYTES).contains(it));
                self.export_megabytes =
                    megabytes.with_context(|| format!("the memory is 1 to {MOST_MEGABYTES} MB"))?;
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

    fn change_setup(&mut self, change: impl FnOnce(&mut SimSettings)) {
        let mut setup = self.device.settings().clone();
        change(&mut setup);
        self.device.restart_with(setup);
    }

    /// One control may move others, as the cable does the state.
    pub(super) fn controls(&self) -> Value {
        let (handset, reading) = (&self.device, self.device.reading());
        let (policy, panel) = (handset.settings().policy, handset.renderer.panel_size());
        let power = handset.battery().0.power;
        json!({
            "level": reading.level.map(Level::percent),
            "cable": !reading.is_unplugged(),
            "state": BatteryState::from_reading(&reading).name(),
            "states": BatteryState::ALL.map(BatteryState::name),
            "speed": power.map(|power| Speed::from_power(power, handset.settings().supplies.fast_above).name()),
            "speeds": SPEEDS.map(Speed::name),
            "language": policy.language.to_string(),
            "languages": self.languages(),
            "width": panel.width,
            "height": panel.height,
            "bootLevel": policy.boot_min_cap.percent(),
            "memory": self.export_megabytes,
            "isLit": handset.scene().is_some(),
            "longPressMs": policy.long_press.as_millis() as u64,
            "isPaused": handset.is_paused(),
            "showing": handset.scene().map_or(TimelineEvent::ScreenOff, TimelineEvent::Show).to_string(),
        })
    }

    /// Those that the theme tells apart, and the one that is chosen.
    fn languages(&self) -> BTreeSet<String> {
        let theme = self.device.renderer.theme();
        let of_frames = theme.playlist.frames.iter().map(|frame| &frame.condition);
        let conditions = of_frames.chain(theme.elements.iter().map(|element| &element.condition));
        let named =
            conditions.flat_map(|condition| condition.predicates()).filter_map(|test| match test {
                Predicate::Language(language) => Some(language),
                _ => None,
            });
        let all = named.chain([&self.device.settings().policy.language]);
        all.map(Language::to_string).filter(|tag| !tag.is_empty()).collect()
    }
}

fn level(text: &str) -> Result<Level> {
    text.parse().map_err(|wanted| anyhow!("{wanted}"))
}

fn size(text: &str) -> Result<Size> {
    match text.parse::<Size>() {
        Ok(size) if size.longer_side() <= LONGEST_SIDE => Ok(size),
        _ => bail!(
            "write the screen as WIDTHxHEIGHT, such as 1080x2400, with sides of 1 to {LONGEST_SIDE}"
        ),
    }
}
