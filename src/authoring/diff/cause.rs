//! Names the reason for a changed part. All screens that differ for the same reason are one difference.

use super::{
    changes::{self, Change},
    parts::{ComparedTheme, Part, Screens, Source},
};
use crate::engine::{
    charger::SpecialPicture,
    paths,
    theme::{
        position::ProgressSource,
        spec::{Element, ElementContent, FontSpec, Placement},
    },
};

/// Each array has the value in the old theme and in the new one.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cause {
    /// The indexes of the frames. `None` means that no frame is shown.
    Frame([Option<usize>; 2]),
    Special(SpecialPicture),
    /// The names of the files.
    Image([String; 2]),
    Words([Option<String>; 2]),
    Font([String; 2]),
    /// Indexes into `Theme::elements`. `None` means that the theme draws no such line here.
    Line([Option<usize>; 2]),
    /// The themes are scaled by different factors.
    Scale,
    /// The gauges rise in different times.
    Rise,
}

/// Returns at least one cause. `steps` matter only if `change` is about the frames.
pub fn causes(
    change: &Change,
    themes: &[ComparedTheme; 2],
    screens: &[Screens; 2],
    steps: [usize; 2],
) -> Vec<Cause> {
    let has_other_fit = themes[0].theme().fit != themes[1].theme().fit;
    let has_other_scale = themes[0].renderer.scale() != themes[1].renderer.scale();
    match change.iter().flatten().next().map(|part| part.source) {
        Some(Source::Frames | Source::Special(_)) if has_other_fit && has_other_scale => {
            return vec![Cause::Scale];
        }
        Some(Source::Frames) => {
            return vec![Cause::Frame([0, 1].map(|side| screens[side].frame(steps[side])))];
        }
        Some(Source::Special(picture)) => return vec![Cause::Special(picture)],
        _ => {}
    }
    let indexes = change.each_ref().map(|part| match part.as_ref()?.source {
        Source::Element(index) => Some(index),
        _ => None,
    });
    let lines = [0, 1].map(|side| indexes[side].map(|index| &themes[side].theme().elements[index]));
    let rises =
        |line: &&Element<_>| line.shows_progress() && line.progress_source == ProgressSource::Level;
    if screens[0].vars.motion.rise != screens[1].vars.motion.rise
        && lines.iter().flatten().any(rises)
    {
        return vec![Cause::Rise];
    }
    let ([Some(old), Some(new)], [Some(old_line), Some(new_line)]) = (change, lines) else {
        return vec![Cause::Line(indexes)];
    };
    let mut causes = Vec::new();
    if !changes::has_same_placement(old_line, new_line) {
        causes.push(Cause::Line(indexes));
    }
    if old.words != new.words {
        let has_same_keys = match (old_line.text(), new_line.text()) {
            (Some(old), Some(new)) => changes::has_same_keys(&old.content, &new.content),
            _ => false,
        };
        causes.push(match has_same_keys {
            true => Cause::Words([old.words.clone(), new.words.clone()]),
            false => Cause::Line(indexes),
        });
    }
    if has_other_scale && !matches!(old_line.content, ElementContent::Images(_, Placement::Cover)) {
        causes.push(Cause::Scale);
    } else {
        causes.extend(content_cause([old, new], [old_line, new_line], themes, !causes.is_empty()));
    }
    // The part is the same, but it is drawn in another order.
    if causes.is_empty() {
        causes.push(Cause::Line(indexes));
    }
    causes.dedup();
    causes
}

/// Returns the changed image or font, if there is one.
fn content_cause(
    [old, new]: [&Part; 2],
    lines: [&Element<Vec<usize>>; 2],
    themes: &[ComparedTheme; 2],
    has_other_cause: bool,
) -> Option<Cause> {
    if let [Some(old_text), Some(new_text)] = lines.map(Element::text) {
        let names = [old_text, new_text].map(|text| font_name(&text.font));
        let has_other_glyphs = !has_other_cause && old.whole.total != new.whole.total;
        return if names[0] != names[1] || has_other_glyphs {
            Some(Cause::Font(names))
        } else {
            None
        };
    }
    if old.whole.content == new.whole.content {
        return None;
    }
    Some(Cause::Image([0, 1].map(|side| changes::image_name(&themes[side], lines[side]))))
}

fn font_name(font: &FontSpec) -> String {
    match font {
        FontSpec::Bitmap(file) => paths::file_name(file.name.as_ref()).to_owned(),
        FontSpec::Outline { name, pixels } => {
            format!("{}:{pixels}", paths::file_name(name.name.as_ref()))
        }
        FontSpec::Builtin { pixels } => format!("builtin:{pixels}"),
        FontSpec::Fallback => "builtin".to_owned(),
    }
}
