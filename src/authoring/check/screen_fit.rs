//! Checks that a theme's images and text fit on a screen of a given size.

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

pub fn check(renderer: &mut Renderer, diagnostics: &mut Diagnostics) {
    let viewport = Viewport::new(renderer.viewport().size(), ViewportSettings::default());
    check_oversize(renderer.theme(), viewport.screen, diagnostics);
    check_layers(renderer, viewport, diagnostics);
    check_text(renderer, viewport, diagnostics);
}

fn check_oversize(theme: &Theme, screen: Size, diagnostics: &mut Diagnostics) {
    if theme.fit.is_some() {
        return;
    }
    let mut images = Vec::new();
    if let Some(size) = theme.frame_size() {
        images.push(("frame", size, theme.source.path()));
    }
    for picture in theme.special_pictures.iter().flatten() {
        images.push(("special picture", picture.size, picture.file.path()));
    }
    for (kind, size, path) in images {
        if size.scale_to_fit(screen) < 1.0 {
            let message = format!(
                "an oversize {kind}: {size} on a screen of {screen}. offcharge scales it down, but \
                 Android's charger would not draw it at all"
            );
            let problem = Problem::new(message, "make it smaller, or add a `fit:` line");
            diagnostics.add(&Location::file(path), Severity::Fallback, problem);
        }
    }
}

/// A `layer:` image that is partly off the screen may be intended, so it gets no warning. A `gauge:` image
/// that is partly off the screen gets one, because some battery levels cannot be seen.
fn check_layers(renderer: &Renderer, viewport: Viewport, diagnostics: &mut Diagnostics) {
    let theme = renderer.theme();
    let scale = renderer.scale();
    let screen = viewport.screen;
    for element in &theme.elements {
        let ElementContent::Images(images, Placement::At { x, y, gauge }) = &element.content else {
            continue;
        };
        let size =
            Size::bounding(images.iter().map(|index| theme.image_size(*index))).scaled(scale);
        let rect = viewport.place(x.scaled(scale), y.scaled(scale), 1.0, size);
        let visible = rect.intersection(Rect::from_size(screen));
        if visible.is_empty() || (gauge.is_some() && visible != rect) {
            let extent = if visible.is_empty() { "completely" } else { "partly" };
            let message = format!("this image ({size}) is {extent} off the screen of {screen}");
            let problem = Problem::new(message, "change X and Y, or lower `fit:`");
            diagnostics.add(&element.location, Severity::Warning, problem);
        }
    }
}

fn check_text(renderer: &mut Renderer, viewport: Viewport, diagnostics: &mut Diagnostics) {
    // These values give each text placeholder, such as `{level}`, its longest realistic text.
    let longest_vars = ThemeVars {
        power: Some(Milliwatts(22_500)),
        minutes_to_full: Some(600),
        voltage: Some(Millivolts(3850)),
        temperature: Some(Temperature(-105)),
        limit: Some(Level::clamped(80)),
        ..ThemeVars::charging(Level::FULL)
    };
    let screen = viewport.screen;
    let mut clock_rect = Rect::EMPTY;
    let mut text_buffer = String::new();
    for (index, element) in renderer.theme().elements.clone().iter().enumerate() {
        let text = element
            .text()
            .and_then(|line| line.template.expand(&longest_vars, &"00:00", &mut text_buffer));
        let (Some(text), Some(label)) = (text, renderer.label(index)) else { continue };
        if label.style.alpha == 0 {
            continue;
        }
        let kind = match element.kind {
            ElementKind::Clock => "clock",
            ElementKind::Percentage => "percentage",
            _ => "text",
        };
        let size = label.size(text);
        let requested_rect = viewport.place(label.style.x, label.style.y, 1.0, size);
        let drawn_rect = label.rect(text, 1.0, viewport);
        let mut warn = |message| {
            let problem = Problem::new(message, "change X and Y, or use a smaller font");
            diagnostics.add(&element.location, Severity::Warning, problem)
        };
        let is_on_screen = |rect: Rect| rect.intersection(Rect::from_size(screen)) == rect;
        if !is_on_screen(requested_rect) {
            let outcome = if is_on_screen(drawn_rect) { "centred instead" } else { "cut off" };
            warn(format!("the {kind} ({size}) is off the screen of {screen}, and is {outcome}"));
        }
        match element.kind {
            ElementKind::Clock if element.condition.is_empty() => clock_rect = drawn_rect,
            ElementKind::Percentage if clock_rect.overlaps(drawn_rect) => {
                warn(format!("the {kind} overlaps the clock on a screen of {screen}"))
            }
            _ => {}
        }
    }
}
