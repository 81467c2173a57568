//! The font that is compiled in. `build.rs` cuts it down to these tables.

use std::{mem::replace, ops::Range};

use ab_glyph::{Outline, OutlineCurve, Point, Rect, point};

use crate::engine::{
    diagnostic::Problem,
    image::outline_font::{GlyphOutline, OutlineFont},
};

/// A character, its advance, the corners of its bounds, and where it is in `POINTS`.
type Glyph = (char, u16, [i16; 4], Range<u16>);

/// What a point is to its outline. Points are given in halves of the font's unit.
#[derive(Clone, Copy)]
enum Role {
    Start,
    Control,
    End,
}

// Defines ASCENT, DESCENT, GLYPHS, POINTS and KERNING.
include!(concat!(env!("OUT_DIR"), "/font.rs"));

pub fn face(characters: &[char]) -> Result<OutlineFont, Problem> {
    let shape = |(character, advance, bounds, points): &Glyph| {
        let [left, top, right, bottom] = bounds.map(f32::from);
        let bounds = Rect { min: point(left, top), max: point(right, bottom) };
        let curves = curves(&POINTS[points.start.into()..points.end.into()]);
        let outline = (!curves.is_empty()).then_some(Outline { bounds, curves });
        GlyphOutline { character: *character, advance: f32::from(*advance), outline }
    };
    let shapes = GLYPHS.iter().filter(|(character, ..)| characters.contains(character));
    let pairs = KERNING.iter().map(|&(left, right, units)| (left.into(), right.into(), units));
    let is_needed = |(left, right, _): &_| characters.contains(left) && characters.contains(right);
    let face = OutlineFont {
        ascent: ASCENT,
        descent: DESCENT,
        outlines: shapes.map(shape).collect(),
        kerning: pairs.filter(is_needed).collect(),
    };
    face.check_has_glyphs(characters).map(|()| face)
}

fn curves(points: &[(Role, i16, i16)]) -> Vec<OutlineCurve> {
    let (mut curves, mut pen, mut control) = (Vec::new(), Point::default(), None);
    for &(role, x, y) in points {
        let at = point(f32::from(x) / 2.0, f32::from(y) / 2.0);
        match (role, control.take()) {
            (Role::Start, _) => pen = at,
            (Role::Control, _) => control = Some(at),
            (Role::End, None) => curves.push(OutlineCurve::Line(replace(&mut pen, at), at)),
            (Role::End, Some(by)) => curves.push(OutlineCurve::Quad(replace(&mut pen, at), by, at)),
        }
    }
    curves
}
