//! A whole showing as an animation.

use std::io::Write;
use std::{num::NonZeroU32, time::Duration};

use anyhow::Result;

use super::{
    SimSettings,
    encoder::{AnimationEncoder, OutputFormat},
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

const MOST_FRAMES: usize = 10_000;

pub fn write(
    sink: &mut dyn Write,
    format: OutputFormat,
    stage: &mut Renderer,
    battery: FakeBattery,
    clock: &dyn Clock,
    setup: &SimSettings,
) -> Result<()> {
    // The file loops, so one cycle stands for an endless showing.
    let playlist = stage.theme().playlist.clone();
    let playlist = Playlist { cycles: playlist.cycles.or(Some(NonZeroU32::MIN)), ..playlist };
    let scenes: Vec<_> =
        Simulation::first_animation(setup, playlist, battery).take(MOST_FRAMES).collect();
    if scenes.len() == MOST_FRAMES
        || scenes.iter().map(|(_, time)| *time).sum::<Duration>() >= MAX_TIME_AFTER_SCRIPT
    {
        log::warn!("the showing is cut off at 10 minutes or {MOST_FRAMES} frames");
    }

    let mut film = AnimationEncoder::new(sink, format, stage.panel_size(), scenes.len())?;
    let mut shown = BufferContents::Unknown;
    for (scene, time) in progress::track("animating", scenes.iter()) {
        let layout = stage.layout(*scene, clock)?;
        let changed = render::damage_rect(stage, &shown, Some(&layout));
        film.add(render::screenshot(stage, &layout, setup.pixel_format)?, changed, *time)?;
        shown = BufferContents::Drawn(layout);
    }
    film.finish()
}
