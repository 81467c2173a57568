//! Finds the parts that differ between what the two themes show in one situation, and pairs them.

use std::rc::Rc;

use similar::{Algorithm, DiffTag};

use super::{
    hashing::hash_of,
    parts::{ComparedTheme, Part, Screens, Source},
};
use crate::engine::{
    paths,
    theme::{
        ThemeImage,
        spec::{Element, ElementContent, TextContent},
    },
};

/// An old part and the new part that takes its place. One of them is `None` if a part was added or removed.
pub type Change = [Option<Rc<Part>>; 2];

pub fn find(themes: &[ComparedTheme; 2], screens: &[Screens; 2]) -> Vec<Change> {
    let [old_keys, new_keys] = [0, 1].map(|side| {
        Vec::from_iter(screens[side].parts.iter().map(|part| {
            let undrawn_words = if part.lacks_font { part.words.as_ref() } else { None };
            hash_of((depth(&themes[side], part), part.whole.total, undrawn_words))
        }))
    });
    let mut changes: Vec<Change> = Vec::new();
    if old_keys == new_keys {
        return changes;
    }
    let mut removed = Vec::new();
    let mut added = Vec::new();
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old_keys, &new_keys) {
        if operation.tag() != DiffTag::Equal {
            removed.extend_from_slice(&screens[0].parts[operation.old_range()]);
            added.extend_from_slice(&screens[1].parts[operation.new_range()]);
        }
    }
    for wanted in [Likeness::SameLine, Likeness::SameContent, Likeness::SamePlace] {
        removed.retain(|old| {
            let partner = added.iter().position(|new| likeness(themes, old, new) >= wanted);
            if let Some(index) = partner {
                changes.push([Some(Rc::clone(old)), Some(added.remove(index))]);
            }
            partner.is_none()
        });
    }
    changes.extend(removed.into_iter().map(|old| [Some(old), None]));
    changes.extend(added.into_iter().map(|new| [None, Some(new)]));
    changes
}

/// Returns true if the part is the same, but lies at another place in the drawing order.
pub fn is_reordered(change: &Change) -> bool {
    matches!(change, [Some(old), Some(new)] if old.whole.total == new.whole.total && !old.lacks_font && !new.lacks_font)
}

/// Returns 0 for a part below the frames, 1 for the frames, and 2 for a part above them.
fn depth(theme: &ComparedTheme, part: &Part) -> u8 {
    match part.source {
        Source::Frames | Source::Special(_) => 1,
        Source::Element(_) if theme.is_background(part.source) => 0,
        Source::Element(_) => 2,
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Likeness {
    None,
    SamePlace,
    SameContent,
    SameLine,
}

fn likeness(themes: &[ComparedTheme; 2], old: &Part, new: &Part) -> Likeness {
    let (Source::Element(old_index), Source::Element(new_index)) = (old.source, new.source) else {
        return if old.source == new.source { Likeness::SameLine } else { Likeness::None };
    };
    let old_line = &themes[0].theme().elements[old_index];
    let new_line = &themes[1].theme().elements[new_index];
    let has_same_content = match (&old_line.content, &new_line.content) {
        _ if old_line.kind != new_line.kind => return Likeness::None,
        (ElementContent::Text(old), ElementContent::Text(new)) => old.content == new.content,
        (ElementContent::Images(..), ElementContent::Images(..)) => {
            old.whole.content == new.whole.content
                || image_name(&themes[0], old_line) == image_name(&themes[1], new_line)
        }
        _ => return Likeness::None,
    };
    match (has_same_content, has_same_placement(old_line, new_line)) {
        (true, true) => Likeness::SameLine,
        (true, false) => Likeness::SameContent,
        (false, true) => Likeness::SamePlace,
        (false, false) => Likeness::None,
    }
}

/// Compares everything about two lines but their conditions, their images, their fonts and their words.
pub fn has_same_placement(old: &Element<Vec<usize>>, new: &Element<Vec<usize>>) -> bool {
    let is_same = match (&old.content, &new.content) {
        (ElementContent::Images(_, old), ElementContent::Images(_, new)) => old == new,
        (ElementContent::Text(old), ElementContent::Text(new)) => {
            (old.style, old.width, old.alignment) == (new.style, new.width, new.alignment)
        }
        _ => false,
    };
    is_same && old.progress_source == new.progress_source
}

/// Returns true unless a line's `key=` has changed. Quoted texts have no keys.
pub fn has_same_keys(old: &TextContent, new: &TextContent) -> bool {
    matches!((old, new), (TextContent::Quoted(_), TextContent::Quoted(_))) || old == new
}

/// Returns the name of the line's first image file, or its colour.
pub fn image_name(theme: &ComparedTheme, line: &Element<Vec<usize>>) -> String {
    let ElementContent::Images(images, _) = &line.content else { return String::new() };
    let name = match images.first().map(|image| &theme.theme().images[*image]) {
        Some(ThemeImage::File(png) | ThemeImage::Animated { file: png, .. }) => {
            paths::file_name(png.file.path()).to_owned()
        }
        Some(ThemeImage::Solid([r, g, b])) => format!("#{r:02x}{g:02x}{b:02x}"),
        Some(ThemeImage::Stored(_)) | None => "a multi-frame PNG".to_owned(),
    };
    if images.len() > 1 { format!("sequence from {name}") } else { name }
}
