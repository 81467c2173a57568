//! A difference as the user gets it: in words, or as JSON.

use std::fmt;

use serde_json::{Value, json};

use crate::{
    authoring::compare_images::PixelStats,
    engine::{charger::Scene, diagnostic::Escaped, render::TimeOfDay},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Frame,
    /// The picture of a special screen.
    Picture,
    Image,
    Text,
    /// A line's position, colour, order or condition, or the scale of the whole theme.
    Layout,
    Timing,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Frame => "frame",
            Self::Picture => "picture",
            Self::Image => "image",
            Self::Text => "text",
            Self::Layout => "layout",
            Self::Timing => "timing",
        }
    }
}

pub struct Difference {
    pub kind: Kind,
    pub summary: String,
    /// More lines of explanation, such as the old and the new line of `animation.txt`.
    pub details: Vec<String>,
    /// The situations in which it occurs. This is empty if it always does.
    pub when: Vec<String>,
    /// The pixels that differ in the example, in the coordinates of a screenshot.
    pub pixels: Option<PixelStats>,
    /// The example in the old theme and in the new one. `None` means that the screen is off.
    pub scenes: [Option<Scene>; 2],
    pub time: TimeOfDay,
    /// The arguments of `render` that draw `scenes`. No value in them has a space.
    pub arguments: [String; 2],
    /// The lines of a script that `render` must get on standard input.
    pub script: Vec<String>,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", Escaped(&self.summary))?;
        for detail in &self.details {
            write!(f, "\n   {}", Escaped(detail))?;
        }
        if !self.when.is_empty() {
            write!(f, "\n   when:   {}", self.when.join("; "))?;
        }
        if let Some(pixels) = &self.pixels {
            write!(f, "\n   pixels: {pixels}")?;
        }
        match &self.arguments {
            [old, new] if old == new => write!(f, "\n   render: {old}")?,
            [old, new] => write!(f, "\n   render old: {old}\n   render new: {new}")?,
        }
        for line in &self.script {
            write!(f, "\n   script: {line}")?;
        }
        Ok(())
    }
}

pub fn to_json(differences: &[Difference]) -> Value {
    let entries = differences.iter().map(|difference| {
        let [old, new] =
            difference.arguments.each_ref().map(|arguments| Vec::from_iter(arguments.split(' ')));
        let pixels = difference.pixels.map(|PixelStats { count, bounds, max_delta }| {
            let size = bounds.size();
            json!({
                "count": count,
                "max_delta": max_delta,
                "x": bounds.left,
                "y": bounds.top,
                "width": size.width,
                "height": size.height,
            })
        });
        json!({
            "kind": difference.kind.name(),
            "summary": difference.summary,
            "details": difference.details,
            "when": difference.when,
            "pixels": pixels,
            "render_old": old,
            "render_new": new,
            "script": difference.script,
        })
    });
    json!({ "same": differences.is_empty(), "differences": Vec::from_iter(entries) })
}
