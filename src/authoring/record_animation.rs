//! Records a theme's animation, or what the screen shows during a script, as a GIF or an animated PNG.

use std::io::Write;
use std::{num::NonZeroU32, time::Duration};

use anyhow::Result;

use super::{
    SimSettings,
    animation_encoder::{AnimationEncoder, OutputFormat},
    progress,
    simulator::{
        fake_battery::FakeBattery,
        script::Script,
        simulation::{MAX_TIME_AFTER_SCRIPT, Simulation},
    },
};
use crate::engine::{
    charger::{Playlist, Scene, ScreenTimeout},
    image::Bitmap,
    render::{self, BufferContents, Clock, Renderer},
};

const MAX_FRAMES: usize = 10_000;
/// The recording of a script goes on for this long after the last line, if the animation is endless.
const ENDLESS_TIME_AFTER_SCRIPT: Duration = Duration::from_secs(10);
/// How long the last picture of a script is shown at least, so that it can be seen before the file loops.
const MIN_LAST_PICTURE_TIME: Duration = Duration::from_secs(1);

/// Each screen of a recording, with its duration. `None` means that the screen is off.
pub type Recording = Vec<(Option<Scene>, Duration)>;

/// Records the animation from screen on to screen off.
pub fn first_animation(
    playlist: &Playlist,
    battery: FakeBattery,
    settings: &SimSettings,
) -> Recording {
    // The output file loops, so one pass (cycle) through the frames is enough to record an endless animation.
    let playlist =
        Playlist { cycles: playlist.cycles.or(Some(NonZeroU32::MIN)), ..playlist.clone() };
    let scenes = Simulation::first_animation(settings, playlist, battery, MAX_FRAMES);
    let length: Duration = scenes.iter().map(|(_, duration)| *duration).sum();
    warn_if_cut_off(scenes.len(), length);
    scenes.into_iter().map(|(scene, duration)| (Some(scene), duration)).collect()
}

/// Records the screen from the start of `script` until nothing more happens.
pub fn script(
    script: &Script,
    playlist: &Playlist,
    battery: FakeBattery,
    settings: &SimSettings,
) -> Recording {
    let is_endless = match settings.policy.screen_timeout {
        ScreenTimeout::Theme => playlist.cycles.is_none(),
        ScreenTimeout::After(_) => false,
        ScreenTimeout::Never => true,
    };
    let until = if is_endless { Some(script.end + ENDLESS_TIME_AFTER_SCRIPT) } else { None };
    let simulation = Simulation::new(settings, playlist.clone(), battery, script, until);
    let (changes, end) = simulation.screen_changes(MAX_FRAMES);
    warn_if_cut_off(changes.len(), end.saturating_sub(script.end));
    let mut recording = Vec::new();
    for (index, (start, scene)) in changes.iter().enumerate() {
        let duration = match changes.get(index + 1) {
            Some((next_start, _)) => next_start.saturating_sub(*start),
            None => end.saturating_sub(*start).max(MIN_LAST_PICTURE_TIME),
        };
        recording.push((*scene, duration));
    }
    recording
}

fn warn_if_cut_off(frame_count: usize, length: Duration) {
    if frame_count == MAX_FRAMES || length >= MAX_TIME_AFTER_SCRIPT {
        log::warn!(
            "the recorded animation is cut off at the limit of 10 minutes or {MAX_FRAMES} frames"
        );
    }
}

pub fn write(
    sink: &mut dyn Write,
    format: OutputFormat,
    recording: &Recording,
    renderer: &mut Renderer,
    clock: &dyn Clock,
    settings: &SimSettings,
) -> Result<()> {
    let mut encoder = AnimationEncoder::new(sink, format, renderer.panel_size(), recording.len())?;
    let mut previous = BufferContents::Unknown;
    for (scene, duration) in progress::track("recording", recording.iter()) {
        let layout = scene.map(|scene| renderer.layout(scene, clock)).transpose()?;
        let damage = render::damage_rect(renderer, &previous, layout.as_ref());
        let screenshot = match &layout {
            Some(layout) => render::screenshot(renderer, layout, settings.pixel_format)?,
            None => Bitmap::black(renderer.panel_size())?,
        };
        encoder.add_frame(screenshot, damage, *duration)?;
        previous = layout.as_ref().into();
    }
    encoder.finish()
}
