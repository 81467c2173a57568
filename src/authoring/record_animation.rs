//! Records a theme's animation, from screen on to screen off, as a GIF or an animated PNG.

use std::io::Write;
use std::{num::NonZeroU32, time::Duration};

use anyhow::Result;

use super::{
    SimSettings,
    animation_encoder::{AnimationEncoder, OutputFormat},
    progress,
    simulator::{
        fake_battery::FakeBattery,
        simulation::{MAX_TIME_AFTER_SCRIPT, Simulation},
    },
};
use crate::engine::{
    charger::Playlist,
    render::{self, BufferContents, Clock, Renderer},
};

const MAX_FRAMES: usize = 10_000;

pub fn write(
    sink: &mut dyn Write,
    format: OutputFormat,
    renderer: &mut Renderer,
    battery: FakeBattery,
    clock: &dyn Clock,
    settings: &SimSettings,
) -> Result<()> {
    // The output file loops, so one pass (cycle) through the frames is enough to record an endless animation.
    let playlist = renderer.theme().playlist.clone();
    let playlist = Playlist { cycles: playlist.cycles.or(Some(NonZeroU32::MIN)), ..playlist };
    let scenes = Simulation::first_animation(settings, playlist, battery, MAX_FRAMES);
    if scenes.len() == MAX_FRAMES
        || scenes.iter().map(|(_, duration)| *duration).sum::<Duration>() >= MAX_TIME_AFTER_SCRIPT
    {
        log::warn!(
            "the recorded animation is cut off at the limit of 10 minutes or {MAX_FRAMES} frames"
        );
    }

    let mut encoder = AnimationEncoder::new(sink, format, renderer.panel_size(), scenes.len())?;
    let mut previous = BufferContents::Unknown;
    for (scene, duration) in progress::track("recording", scenes.iter()) {
        let layout = renderer.layout(*scene, clock)?;
        let damage = render::damage_rect(renderer, &previous, Some(&layout));
        let screenshot = render::screenshot(renderer, &layout, settings.pixel_format)?;
        encoder.add_frame(screenshot, damage, *duration)?;
        previous = BufferContents::Drawn(layout);
    }
    encoder.finish()
}
