//! Turns a line of text into glyphs in visual order. It splits the line into runs of one direction, font and
//! script, and shapes each run.

use std::ops::Range;

use rustybuzz::{Direction, UnicodeBuffer};
use unicode_bidi::{Level, ParagraphBidiInfo};
use unicode_script::Script;

use super::{
    characters::{clusters, script},
    font_stack::{OpenFace, has_cluster},
};
use crate::engine::charger::Language;

/// All lengths are in em, which is the nominal size that the fonts of a text have in common.
#[derive(Clone, Copy, Debug)]
pub struct ShapedGlyph {
    /// The index of the font in the font stack.
    pub face: usize,
    pub id: u16,
    /// The byte offset in the paragraph of the characters that the glyph shows.
    pub cluster: usize,
    pub advance: f32,
    /// The glyph is moved right and up by this much from the pen.
    pub offset: (f32, f32),
}

/// A text with no line break in it.
pub struct Paragraph<'a> {
    pub text: &'a str,
    bidi: ParagraphBidiInfo<'a>,
    faces: &'a [OpenFace<'a>],
    language: Language,
}

struct Run {
    range: Range<usize>,
    face: usize,
    script: Option<Script>,
}

impl<'a> Paragraph<'a> {
    pub fn new(text: &'a str, is_rtl: bool, faces: &'a [OpenFace<'a>], language: Language) -> Self {
        let level = if is_rtl { Level::rtl() } else { Level::ltr() };
        Self { text, bidi: ParagraphBidiInfo::new(text, Some(level)), faces, language }
    }

    /// Shapes the bytes in `line` as one line, and returns the glyphs from left to right.
    pub fn shape(&self, line: Range<usize>) -> Vec<ShapedGlyph> {
        let mut glyphs = Vec::new();
        if line.is_empty() {
            return glyphs;
        }
        let (levels, directional_runs) = self.bidi.visual_runs(line.clone());
        for range in directional_runs {
            let is_rtl = levels[range.start].is_rtl();
            let mut runs = self.split_by_font_and_script(range);
            if is_rtl {
                runs.reverse();
            }
            for run in runs {
                self.shape_run(&run, &line, is_rtl, &mut glyphs);
            }
        }
        glyphs
    }

    fn split_by_font_and_script(&self, range: Range<usize>) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        for (offset, cluster) in clusters(&self.text[range.clone()]) {
            let start = range.start + offset;
            let end = start + cluster.len();
            let face =
                self.faces.iter().position(|face| has_cluster(&face.shaper, cluster)).unwrap_or(0);
            let script = cluster.chars().next().and_then(script);
            match runs.last_mut() {
                Some(run)
                    if run.face == face
                        && (script.is_none() || run.script.is_none() || run.script == script) =>
                {
                    run.range.end = end;
                    run.script = run.script.or(script);
                }
                _ => runs.push(Run { range: start..end, face, script }),
            }
        }
        runs
    }

    fn shape_run(
        &self,
        run: &Run,
        line: &Range<usize>,
        is_rtl: bool,
        glyphs: &mut Vec<ShapedGlyph>,
    ) {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(&self.text[run.range.clone()]);
        // With the text around the run, an Arabic letter joins its neighbour even if that is in another font.
        buffer.set_pre_context(&self.text[line.start..run.range.start]);
        buffer.set_post_context(&self.text[run.range.end..line.end]);
        buffer.set_direction(if is_rtl { Direction::RightToLeft } else { Direction::LeftToRight });
        // The language selects regional forms, such as the Japanese or the Chinese form of a character.
        if let Ok(language) = self.language.to_string().parse() {
            buffer.set_language(language);
        }
        let face = &self.faces[run.face].shaper;
        let to_em = |units: i32| units as f32 / face.units_per_em() as f32;
        let shaped = rustybuzz::shape(face, &[], buffer);
        for (info, position) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
            // Glyph 0 is the font's box for a missing character. Here it can only be an invisible one.
            if let Ok(id @ 1..) = u16::try_from(info.glyph_id) {
                glyphs.push(ShapedGlyph {
                    face: run.face,
                    id,
                    cluster: run.range.start + info.cluster as usize,
                    advance: to_em(position.x_advance),
                    offset: (to_em(position.x_offset), to_em(position.y_offset)),
                });
            }
        }
    }
}
