//! Draws a contact sheet with one row for each language, and enough columns to show every text of the theme.

use std::collections::BTreeSet;

use anyhow::Result;

use super::{
    SimSettings,
    bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
    progress,
    situation::{Phase, Situation, Situations, Translations},
};
use crate::engine::{
    charger::{Language, Scene, ThemeVars},
    geometry::{Rect, Size},
    image::Bitmap,
    render::{self, Clock, Renderer},
    theme::Theme,
};

const MAX_THUMBNAIL_SIZE: Size = Size::new(300, 400);
const GAP: u32 = 12;
const LINE_HEIGHT: u32 = 24;
const LABEL_WIDTH: u32 = 110;
const MIN_COLUMN_WIDTH: u32 = 160;

pub fn draw(renderer: &mut Renderer, clock: &dyn Clock, settings: &SimSettings) -> Result<Bitmap> {
    let settings = &Situation::default().settings(settings);
    let translations = Translations::read(renderer.theme());
    let situations = Situations::new(&[(renderer.theme(), &translations)], settings);
    let mut languages = situations.language_groups.concat();
    languages.sort();
    let columns = columns(renderer.theme(), &translations, &situations, settings);
    let mut cells = Vec::new();
    for (row, language) in (0..).zip(&languages) {
        for (column, vars) in (0..).zip(&columns) {
            let vars = ThemeVars { language: *language, ..*vars };
            let scene = match vars.special {
                Some(picture) => Scene::Special(picture, vars),
                None => renderer.theme().playlist.first_scene(vars),
            };
            cells.push((column, row, scene));
        }
    }
    // Leaving out the black area around the content makes the texts large enough to read.
    let mut area = Rect::EMPTY;
    for (_, _, scene) in &cells {
        let layout = renderer.layout(*scene, clock)?;
        area = layout.sprites().iter().fold(area, |area, sprite| area.union(sprite.rect));
    }
    let panel = Rect::from_size(renderer.panel_size());
    let area = renderer.to_panel(area).intersection(panel);
    let area = if area.is_empty() { panel } else { area };

    let thumbnail = area.size().scaled(area.size().scale_to_fit(MAX_THUMBNAIL_SIZE).min(1.0));
    let cell = Size::new(thumbnail.width.max(MIN_COLUMN_WIDTH), thumbnail.height.max(LINE_HEIGHT));
    let left_of = |column: u32| (LABEL_WIDTH + column * (cell.width + GAP)) as i32;
    let top_of = |row: u32| (GAP + 2 * LINE_HEIGHT + row * (cell.height + GAP)) as i32;
    let size =
        Size::new(left_of(columns.len() as u32) as u32, top_of(languages.len() as u32) as u32);
    let mut sheet = Bitmap::solid(size, BACKGROUND_COLOUR)?;
    for (column, vars) in (0..).zip(&columns) {
        sheet.draw_text(
            &caption(vars),
            Rect::at(left_of(column), GAP as i32, cell),
            LINE_HEIGHT,
            TEXT_COLOUR,
        );
    }
    for (row, language) in (0..).zip(&languages) {
        let name =
            if *language == Language::default() { "default".into() } else { language.to_string() };
        sheet.draw_text(&name, Rect::at(GAP as i32, top_of(row), cell), LINE_HEIGHT, TEXT_COLOUR);
    }
    for (column, row, scene) in progress::track("drawing", cells.into_iter()) {
        let layout = renderer.layout(scene, clock)?;
        let screenshot = render::screenshot(renderer, &layout, settings.pixel_format)?;
        sheet.paste(&screenshot.crop(area).resized(thumbnail)?, left_of(column), top_of(row));
    }
    Ok(sheet)
}

/// Returns the most common situation, and each later one that shows a text which no earlier one shows.
fn columns(
    theme: &Theme,
    translations: &Translations,
    situations: &Situations,
    settings: &SimSettings,
) -> Vec<ThemeVars> {
    let mut columns: Vec<ThemeVars> = Vec::new();
    let mut seen = BTreeSet::new();
    for language in situations.language_groups.iter().filter_map(|group| group.first().copied()) {
        let mut has_new_text = |vars: ThemeVars| {
            let vars = ThemeVars { language, ..vars };
            let mut has_new_text = false;
            for (index, element) in theme.elements.iter().enumerate() {
                if theme.is_visible(index, &vars)
                    && let Some(template) =
                        element.text().and_then(|line| translations.template(line, &vars))
                {
                    has_new_text |= seen.insert((index, std::ptr::from_ref(template)));
                }
            }
            has_new_text
        };
        for vars in &columns {
            has_new_text(*vars);
        }
        for (situation, _) in situations.in_language(language) {
            let vars = situation.vars(theme.playlist.ease, settings);
            let is_played = situation.moment.phase != Phase::Intro
                || theme.playlist.cycle(vars).next().is_some();
            if is_played && (has_new_text(vars) || columns.is_empty()) {
                columns.push(vars);
            }
        }
    }
    columns
}

fn caption(vars: &ThemeVars) -> String {
    let mut words = Vec::from_iter(vars.special.map(|picture| picture.name()));
    words.push(if vars.is_at_limit() { "at-limit" } else { vars.state.name() });
    words.extend(vars.speed.map(|speed| speed.name()));
    for (is_true, word) in [
        (vars.minutes_to_full.is_some(), "time to full"),
        (!vars.can_boot && vars.special.is_none(), "cannot boot"),
        (vars.motion.is_held, "held"),
        (vars.is_intro, "intro"),
    ] {
        if is_true {
            words.push(word);
        }
    }
    words.join(", ")
}
