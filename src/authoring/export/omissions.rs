//! Tells the user what an export leaves out.

use super::{
    fail_picture::is_in_fail_picture,
    prerender::{self, Prerendered},
    text_fields::TextField,
};
use crate::engine::{
    charger::{Ease, Frame, Predicate, SpecialPicture, ThemeVars},
    render::Renderer,
    theme::{Theme, position::ProgressSource, text_template::Placeholder},
};

pub fn feature_notes(theme: &Theme, exported_vars: &[ThemeVars]) -> Vec<String> {
    let mut notes = Vec::new();
    let playlist = &theme.playlist;
    let is_intro = |frame: &Frame| frame.condition.names(&Predicate::Intro);
    let is_exported =
        |frame: &Frame| exported_vars.iter().any(|vars| frame.condition.matches(vars));
    if !playlist.frames.iter().all(|frame| is_exported(frame) || is_intro(frame)) {
        notes.push("omitted the frames for other states, speeds or languages".to_owned());
    }
    if playlist.frames.iter().any(is_intro) {
        notes.push("omitted the intro: Android plays the same frames in every cycle".to_owned());
    }
    if playlist.ease != Ease::default() {
        notes.push("omitted `ease:`: Android cannot raise a gauge or fade the screen".to_owned());
    }
    if theme.source.strings_files().len() > 1 {
        notes.push("omitted all languages but one, which `--set language=TAG` selects".to_owned());
    }
    notes
}

/// Returns a note for each reason for which the export omits whole lines of the theme.
pub fn line_notes(
    renderer: &mut Renderer,
    exported_vars: &[ThemeVars],
    prerendered: &Prerendered,
    fields: &[TextField],
) -> Vec<String> {
    let fail_vars = exported_vars[0].for_special_screen(SpecialPicture::Fail);
    let mut omitted: Vec<(&str, Vec<String>)> = Vec::new();
    for index in 0..renderer.theme().elements.len() {
        let theme = renderer.theme();
        let element = &theme.elements[index];
        let (kind, line_number) = (element.kind, element.location.line_number());
        let shows_hold = element.progress_source == ProgressSource::Hold;
        let names_fail_screen = theme.is_visible(index, &fail_vars);
        let visible_vars = exported_vars.iter().find(|vars| theme.is_visible(index, vars));
        if fields.iter().any(|field| field.element_index == index)
            || (visible_vars.is_none() && is_in_fail_picture(renderer, index, &fail_vars))
        {
            continue;
        }
        let reason = match visible_vars
            .map(|vars| prerender::shown_placeholders(renderer, index, vars))
        {
            _ if shows_hold => "Android cannot show a long press",
            None if names_fail_screen => "Android cannot show the values of its placeholders",
            None => "drawn only in another state, speed or language",
            Some(_) if kind.is_clock_or_percentage() => {
                "Android uses the same clock line and the same percentage line for all levels"
            }
            Some(Some(placeholders))
                if placeholders.iter().all(|placeholder| *placeholder == Placeholder::Level) =>
            {
                if placeholders.is_empty() || prerendered.includes_level_text {
                    continue;
                }
                "text with `{level}` needs separate frames for each level; raise --max-memory"
            }
            Some(_) => "Android cannot show the values of its placeholders",
        };
        match omitted.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, lines)) => lines.push(line_number.to_string()),
            None => omitted.push((reason, vec![line_number.to_string()])),
        }
    }
    let note = |(reason, lines): (&str, Vec<String>)| {
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        format!("omitted {noun} {}: {reason}", lines.join(", "))
    };
    omitted.into_iter().map(note).collect()
}
