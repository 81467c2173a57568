//! Checks that a theme's images fit on a screen of a given size.

use crate::engine::{
    diagnostic::{Diagnostics, Location, Problem, Severity},
    geometry::{Rect, Size},
    render::Renderer,
    theme::{
        Theme,
        spec::{ElementContent, Placement},
    },
};

pub fn check(renderer: &Renderer, diagnostics: &mut Diagnostics) {
    check_oversize(renderer.theme(), renderer.screen_size(), diagnostics);
    check_layers(renderer, diagnostics);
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
fn check_layers(renderer: &Renderer, diagnostics: &mut Diagnostics) {
    let theme = renderer.theme();
    let scale = renderer.scale();
    let viewport = renderer.viewport();
    let screen = viewport.screen;
    for element in &theme.elements {
        let ElementContent::Images(images, Placement::At { x, y, gauge }) = &element.content else {
            continue;
        };
        let size =
            Size::bounding(images.iter().map(|index| theme.image_size(*index))).scaled(scale);
        // A layer with a range may enter or leave the screen, so it is tested at both ends and in the middle.
        let rects = [0.0, 0.5, 1.0]
            .map(|progress| viewport.place(x.scaled(scale), y.scaled(scale), progress, size));
        let visible_parts = rects.map(|rect| rect.intersection(Rect::from_size(screen)));
        let is_never_visible = visible_parts.iter().all(|part| part.is_empty());
        if is_never_visible || (gauge.is_some() && visible_parts != rects) {
            let extent = if is_never_visible { "completely" } else { "partly" };
            let message = format!("this image ({size}) is {extent} off the screen of {screen}");
            let problem = Problem::new(message, "change X and Y, or lower `fit:`");
            diagnostics.add(&element.location, Severity::Warning, problem);
        }
    }
}
