//! A whole showing as an animation.

use std::{num::NonZeroU32, time::Duration};

use anyhow::Result;

use super::encoder::{Film, Format};
use crate::{
    authoring::{
        Setup, progress,
        simulator::{
            fake_battery::Battery,
            simulation::{AFTERMATH, Simulation},
        },
    },
    engine::{
        charger::Playlist,
        render::{self, Clock, Contents, Stage},
    },
    host::atomic_write::Sink,
};

const MOST_FRAMES: usize = 10_000;

pub fn write(
    sink: Sink,
    format: Format,
    stage: &mut Stage,
    battery: Battery,
    clock: &Clock,
    setup: &Setup,
) -> Result<()> {
    // The file loops, so one cycle stands for an endless showing.
    let playlist = stage.theme().playlist.clone();
    let playlist = Playlist { cycles: playlist.cycles.or(Some(NonZeroU32::MIN)), ..playlist };
    let scenes: Vec<_> = Simulation::showing(setup, playlist, battery).take(MOST_FRAMES).collect();
    if scenes.len() == MOST_FRAMES
        || scenes.iter().map(|(_, time)| *time).sum::<Duration>() >= AFTERMATH
    {
        log::warn!("the showing is cut off at 10 minutes or {MOST_FRAMES} frames");
    }

    let mut film = Film::new(sink, format, stage.panel(), scenes.len())?;
    let mut shown = Contents::Unknown;
    for (scene, time) in progress::over("animating", scenes.iter()) {
        let layout = stage.layout(*scene, clock)?;
        let changed = render::damage(stage, &shown, Some(&layout));
        film.add(render::screenshot(stage, &layout, setup.pixel_format)?, changed, *time)?;
        shown = Contents::Drawn(layout);
    }
    film.finish()
}
