//! What may be amiss with a theme's frames, on any screen.

use std::collections::BTreeSet;

use crate::{
    charger::Level,
    diagnostic::{Fault, Place, Report, Severity},
    picture::{Alpha, Png, decoding, limits},
    theme::{Source, Theme, description::Description},
};

pub fn check_levels(description: &Description, source: &Source, report: &mut Report) {
    let lines = &description.frames;
    let levels = || (0..=100).map(Level::clamped);
    let is_bare = |level: &Level| !lines.iter().any(|line| line.frame.covers(*level));
    let bare: Vec<u8> = levels().filter(is_bare).map(Level::percent).collect();
    if !bare.is_empty() && !lines.is_empty() {
        let run = |run: &[u8]| match run {
            [first, .., last] => format!("{first} to {last}"),
            _ => run.iter().map(u8::to_string).collect(),
        };
        let runs: Vec<String> = bare.chunk_by(|a, b| a + 1 == *b).map(run).collect();
        let message = format!("levels with no frame: {}; frame 0 stands in", runs.join(", "));
        report.add(
            &Place::file(source.path()),
            Severity::Warning,
            Fault::new(message, "widen a frame's range"),
        );
    }
    for (index, line) in lines.iter().enumerate().skip(usize::from(!bare.is_empty())) {
        if !levels().any(|level| line.frame.covers(level)) {
            let fault = Fault::new(
                format!("frame {index} is never shown"),
                "give it a range within 0 to 100",
            );
            report.add(&line.place, Severity::Warning, fault);
        }
    }
    if let Some(strip) = description
        .strip
        .as_ref()
        .filter(|_| !lines.is_empty() && lines.iter().all(|it| it.name.is_some()))
    {
        let fault = Fault::new(
            "the strip is never shown, as every frame names its own file",
            "remove its name",
        );
        report.add(&strip.place, Severity::Warning, fault);
    }
}

pub fn check_sizes(description: &Description, theme: &Theme, report: &mut Report) {
    let mut sizes = theme.frames.iter().map(|slot| theme.image_size(&theme.images[*slot]));
    let Some(first) = sizes.next() else { return };
    let mut seen = vec![first];
    for (size, line) in sizes.zip(description.frames.iter().skip(1)) {
        if !seen.contains(&size) {
            seen.push(size);
            let message =
                format!("frames of unequal size: this one is {size}, and the first is {first}");
            report.add(
                &line.place,
                Severity::Warning,
                Fault::new(message, "export every frame at one size, or the picture jumps"),
            );
        }
    }
}

/// Finds damage past the headers in a theme that has other faults too.
pub fn check_pixels(description: &Description, source: &Source, alpha: Alpha, report: &mut Report) {
    let names: BTreeSet<_> =
        description.frames.iter().flat_map(|line| &line.name).map(|name| &name.file).collect();
    let assets = names.into_iter().filter_map(|name| source.find(name));
    // The faults of the others have been reported.
    let opened = assets.filter_map(|asset| Some((Png::open(&asset, alpha).ok()?.size(), asset)));
    let sound: Vec<_> = opened.filter(|(size, _)| limits::require_sides(*size).is_ok()).collect();
    if limits::require_pixels(sound.iter().map(|(size, _)| size.pixels()).sum()).is_ok() {
        sound.iter().for_each(|(_, asset)| drop(report.keep(decoding::decode(asset, alpha))));
    }
}
