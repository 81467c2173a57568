//! A whole showing as an animated PNG.

use std::{num::NonZeroU32, time::Duration};

use anyhow::Result;
use indicatif::ProgressIterator;

use super::{
    output,
    pretend::Battery,
    simulate::{AFTERMATH, Simulation},
};
use crate::{
    charger::Playlist,
    config::Settings,
    geometry::{Rect, Size},
    render::{self, Clock, Contents, Stage},
    saving::Sink,
};

const MOST_FRAMES: usize = 10_000;

pub fn write(
    sink: Sink,
    stage: &mut Stage,
    battery: Battery,
    clock: &Clock,
    settings: &Settings,
) -> Result<()> {
    // The file loops, so one cycle stands for an endless showing.
    let playlist = stage.theme().playlist.clone();
    let playlist = Playlist { cycles: playlist.cycles.or(Some(NonZeroU32::MIN)), ..playlist };
    let scenes: Vec<_> =
        Simulation::showing(settings, playlist, battery).take(MOST_FRAMES).collect();
    if scenes.len() == MOST_FRAMES
        || scenes.iter().map(|(_, time)| *time).sum::<Duration>() >= AFTERMATH
    {
        log::warn!("the showing is cut off at 10 minutes or {MOST_FRAMES} frames");
    }

    let mut encoder = output::encoder(sink, stage.panel(), png::ColorType::Rgb);
    encoder.set_animated(scenes.len() as u32, 0)?;
    let mut writer = encoder.write_header()?;
    let mut shown = Contents::Unknown;
    for (scene, time) in scenes.iter().progress_with(output::progress("animating", scenes.len())) {
        let layout = stage.layout(*scene, clock)?;
        let changed = render::damage(stage, &shown, Some(&layout));
        // A frame cannot be empty.
        let part = if changed.is_empty() { Rect::of(Size::new(1, 1)) } else { changed };
        let (count, per_second) = delay(*time);
        writer.set_frame_delay(count, per_second)?;
        writer.reset_frame_position()?;
        writer.set_frame_dimension(part.size().width, part.size().height)?;
        writer.set_frame_position(part.left as u32, part.top as u32)?;
        writer.write_image_data(
            render::screenshot(stage, &layout)?.cut(part).pixels.as_flattened(),
        )?;
        shown = Contents::Drawn(layout);
    }
    Ok(writer.finish()?)
}

/// As a fraction of 16-bit numbers.
fn delay(time: Duration) -> (u16, u16) {
    let in_seconds = || (u16::try_from(time.as_secs()).unwrap_or(u16::MAX), 1);
    u16::try_from(time.as_millis()).map_or_else(|_| in_seconds(), |ms| (ms, 1000))
}
