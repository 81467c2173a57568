//! The built-in font. `build.rs` extracts the glyphs that are needed into tables, which are compiled in.

use std::ops::Range;

use ab_glyph::{Outline, OutlineCurve, Point, Rect, point};

use crate::engine::{
    diagnostic::Problem,
    image::outline_font::{GlyphOutline, OutlineFont},
};

/// A glyph's character, horizontal advance, bounding box, and the range of its outline in `POINTS`.
type Glyph = (char, u16, [i16; 4], Range<u16>);

/// The role of a point in a glyph's outline. The coordinates in `POINTS` are in half font units.
#[derive(Clone, Copy)]
enum PointRole {
    Start,
    Control,
    End,
}

// The generated file defines `ASCENT`, `DESCENT`, `GLYPHS`, `POINTS` and `KERNING`.
include!(concat!(env!("OUT_DIR"), "/font.rs"));

/// Loads the glyphs for `characters`. Fails if the built-in font lacks one of them.
pub fn load(characters: &[char]) -> Result<OutlineFont, Problem> {
    let glyphs = GLYPHS.iter().filter(|(character, ..)| characters.contains(character));
    let pairs = KERNING.iter().map(|&(left, right, units)| (left.into(), right.into(), units));
    let is_needed = |(left, right, _): &_| characters.contains(left) && characters.contains(right);
    let font = OutlineFont {
        ascent: ASCENT,
        descent: DESCENT,
        outlines: glyphs.map(glyph_outline).collect(),
        kerning: pairs.filter(is_needed).collect(),
    };
    font.check_has_glyphs(characters)?;
    Ok(font)
}

fn glyph_outline((character, advance, bounds, points): &Glyph) -> GlyphOutline {
    let [left, top, right, bottom] = bounds.map(f32::from);
    let bounds = Rect { min: point(left, top), max: point(right, bottom) };
    let curves = points_to_curves(&POINTS[points.start.into()..points.end.into()]);
    let outline = if curves.is_empty() { None } else { Some(Outline { bounds, curves }) };
    GlyphOutline { character: *character, advance: f32::from(*advance), outline }
}

fn points_to_curves(points: &[(PointRole, i16, i16)]) -> Vec<OutlineCurve> {
    let mut curves = Vec::new();
    let mut pen = Point::default();
    let mut control = None;
    for &(role, x, y) in points {
        let position = point(f32::from(x) / 2.0, f32::from(y) / 2.0);
        let previous_control = control.take();
        match role {
            PointRole::Start => pen = position,
            PointRole::Control => control = Some(position),
            PointRole::End => {
                curves.push(match previous_control {
                    Some(control) => OutlineCurve::Quad(pen, control, position),
                    None => OutlineCurve::Line(pen, position),
                });
                pen = position;
            }
        }
    }
    curves
}
