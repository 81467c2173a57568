//! What may be amiss on a screen of a given size.

use crate::engine::{
    charger::{Level, Millivolts, Milliwatts, Temperature, ThemeVars},
    diagnostic::{Diagnostics, Location, Problem, Severity},
    geometry::{Rect, Size},
    render::{Renderer, Viewport, ViewportSettings},
    theme::{
        Theme,
        spec::{ElementContent, ElementKind, Placement},
    },
};

pub fn check(stage: &mut Renderer, report: &mut Diagnostics) {
    let room = Viewport::new(stage.viewport().size(), ViewportSettings::default());
    check_oversize(stage.theme(), room.screen, report);
    check_layers(stage, room, report);
    check_words(stage, room, report);
}

fn check_oversize(theme: &Theme, screen: Size, report: &mut Diagnostics) {
    let frame = theme.frame_size().map(|size| ("frame", size, theme.source.path()));
    let pictures = theme
        .special_pictures
        .iter()
        .flatten()
        .map(|file| ("picture", file.size, file.file.path()));
    for (what, size, file) in frame.into_iter().chain(pictures) {
        if theme.fit.is_none() && size.scale_to_fit(screen) < 1.0 {
            let message = format!(
                "an oversize {what}: {size} on a screen of {screen}. It is shrunk, where Android's charger draws nothing"
            );
            report.add(
                &Location::file(file),
                Severity::Fallback,
                Problem::new(message, "make it smaller, or add a `fit:` line"),
            );
        }
    }
}

/// A layer may be meant to run off an edge. A gauge that does hides some levels.
fn check_layers(stage: &Renderer, room: Viewport, report: &mut Diagnostics) {
    let (theme, factor, screen) = (stage.theme(), stage.scale(), room.screen);
    for element in &theme.elements {
        let ElementContent::Images(reel, Placement::At { x, y, gauge }) = &element.content else {
            continue;
        };
        let size = Size::bounding(reel.iter().map(|image| theme.image_size(*image))).scaled(factor);
        let rect = room.anchor(x.scaled(factor), y.scaled(factor), size);
        let seen = rect.intersection(Rect::from_size(screen));
        if seen.is_empty() || (gauge.is_some() && seen != rect) {
            let how = if seen.is_empty() { "wholly" } else { "partly" };
            let message = format!("this picture ({size}) is {how} off the screen of {screen}");
            let fault = Problem::new(message, "change X and Y, or lower `fit:`");
            report.add(&element.location, Severity::Warning, fault);
        }
    }
}

fn check_words(stage: &mut Renderer, room: Viewport, report: &mut Diagnostics) {
    let longest = ThemeVars {
        power: Some(Milliwatts(22_500)),
        minutes_to_full: Some(600),
        voltage: Some(Millivolts(3850)),
        temperature: Some(Temperature(-105)),
        limit: Some(Level::clamped(80)),
        ..ThemeVars::charging(Level::FULL)
    };
    let (screen, mut clock, mut words) = (room.screen, Rect::EMPTY, String::new());
    for (index, element) in stage.theme().elements.clone().iter().enumerate() {
        let text =
            element.text().and_then(|line| line.template.expand(&longest, &"00:00", &mut words));
        let (Some(text), Some(label)) = (text, stage.label(index)) else { continue };
        if label.style.alpha == 0 {
            continue;
        }
        let what = match element.kind {
            ElementKind::Clock => "clock",
            ElementKind::Percentage => "percentage",
            _ => "text",
        };
        let size = label.size(text);
        let (wanted, drawn) =
            (room.anchor(label.style.x, label.style.y, size), label.rect(text, room));
        let mut warn = |message| {
            let fault = Problem::new(message, "change X and Y, or use a smaller font");
            report.add(&element.location, Severity::Warning, fault)
        };
        let is_on_screen = |rect: Rect| rect.intersection(Rect::from_size(screen)) == rect;
        if !is_on_screen(wanted) {
            let fate = if is_on_screen(drawn) { "centred instead" } else { "cut short" };
            warn(format!("the {what} ({size}) is off the screen of {screen}, and is {fate}"));
        }
        match element.kind {
            ElementKind::Clock if element.condition.is_empty() => clock = drawn,
            ElementKind::Percentage if clock.overlaps(drawn) => {
                warn(format!("the {what} overlaps the clock on a screen of {screen}"))
            }
            _ => {}
        }
    }
}
