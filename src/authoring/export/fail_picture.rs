//! Draws the `fail` picture of an export.

use anyhow::Result;

use super::prerender;
use crate::engine::{
    charger::{Predicate, Scene, SpecialPicture, ThemeVars},
    image::Bitmap,
    render::{self, BufferContents, FormatOverride, Renderer, TimeOfDay},
};

/// Returns the theme's `fail` picture, with any lines that the theme draws on that screen.
pub fn draw(renderer: &mut Renderer, vars: &ThemeVars) -> Result<Bitmap> {
    let picture = SpecialPicture::Fail;
    if !renderer.theme().names(&Predicate::Special(picture)) {
        return plain_fail_picture(renderer);
    }
    let vars = vars.for_special_screen(picture);
    let count = renderer.theme().elements.len();
    let included =
        Vec::from_iter((0..count).map(|index| is_in_fail_picture(renderer, index, &vars)));
    let layout = renderer.layout_filtered(
        Scene::Special(picture, vars),
        &TimeOfDay::default(),
        &|index| included[index],
    )?;
    if layout.sprites().is_empty() {
        return plain_fail_picture(renderer);
    }
    let drawn = render::damage_rect(renderer, &BufferContents::Black, Some(&layout));
    let screenshot = render::screenshot(renderer, &layout, FormatOverride::None)?;
    Ok(screenshot.crop(prerender::centred_crop(drawn, renderer.screen_size())))
}

/// Returns the theme's own `fail` picture or the built-in one, with no lines on it.
fn plain_fail_picture(renderer: &mut Renderer) -> Result<Bitmap> {
    let sprite = renderer.special_picture(SpecialPicture::Fail)?;
    Ok(renderer.bitmap(sprite)?)
}

/// A text with a placeholder is left out, because its value would be wrong in a fixed picture.
pub fn is_in_fail_picture(renderer: &mut Renderer, element: usize, fail_vars: &ThemeVars) -> bool {
    renderer.theme().is_visible(element, fail_vars)
        && prerender::shown_placeholders(renderer, element, fail_vars)
            .is_some_and(|list| list.is_empty())
}
