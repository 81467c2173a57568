//! Breaks a text into lines, shrinks it to fit, aligns the lines, and gives each glyph its position.

use std::ops::Range;

use super::{
    font_stack::OpenFace,
    shaping::{Paragraph, ShapedGlyph},
};
use crate::engine::{charger::Language, diagnostic::Problem, geometry::Size};

/// A wrapped text is shrunk until it has at most this many lines. Its own line breaks can add more.
const MAX_LINES: usize = 3;
const SHRINK_FACTOR: f32 = 0.96;
/// The lines of a text that uses a fallback font are at least this many em apart, because many scripts are
/// taller than Latin.
const FALLBACK_LINE_PITCH: f32 = 1.4;
/// A damaged font can make any number of glyphs from a few characters.
const MAX_GLYPHS: usize = 2000;
/// Positions are clamped to this many pixels, so that later sums cannot overflow.
const MAX_EXTENT: f32 = 1e7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
    /// The left side for left-to-right text, and the right side for right-to-left text.
    Start,
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct BlockStyle {
    /// The height of one line of the first font, in pixels.
    pub line_height: u32,
    /// The width in pixels at which the text wraps, and within which its lines are aligned.
    pub width: Option<u32>,
    pub alignment: Alignment,
    pub language: Language,
}

/// Positions are in pixels, from the top left corner of the block.
#[derive(Clone, Copy, Debug)]
pub struct PlacedGlyph {
    pub face: usize,
    pub id: u16,
    pub x: f32,
    pub baseline: i32,
}

#[derive(Debug)]
pub struct TextBlock {
    pub size: Size,
    /// The line height after any shrinking.
    pub line_height: u32,
    pub pixels_per_em: f32,
    pub glyphs: Vec<PlacedGlyph>,
}

pub fn lay_out(text: &str, faces: &[OpenFace], style: BlockStyle) -> Result<TextBlock, Problem> {
    let is_rtl = unicode_bidi::get_base_direction_full(text) == unicode_bidi::Direction::Rtl;
    let mut paragraphs = Vec::new();
    for text in text.split('\n') {
        paragraphs.push(MeasuredParagraph::new(Paragraph::new(
            text,
            is_rtl,
            faces,
            style.language,
        )));
    }
    let (ascent, height) = vertical_metrics(&faces[0]);
    let (line_height, lines) = fit_lines(&paragraphs, style, height);
    if lines.iter().map(Vec::len).sum::<usize>() > MAX_GLYPHS {
        return Err(Problem::new(
            "the font makes too many glyphs of this text",
            "use another font",
        ));
    }

    let pixels_per_em = line_height as f32 / height;
    let to_pixels = |em: f32| (em * pixels_per_em).clamp(-MAX_EXTENT, MAX_EXTENT);
    let pitch = if faces.len() > 1 { height.max(FALLBACK_LINE_PITCH) } else { height };
    let pitch = to_pixels(pitch).round() as i32;
    let widest = lines.iter().map(|line| to_pixels(total_advance(line))).fold(0.0, f32::max);
    let width = style.width.unwrap_or(widest.round() as u32).min(MAX_EXTENT as u32);
    let share_on_left = match (style.alignment, is_rtl) {
        (Alignment::Left, _) | (Alignment::Start, false) | (Alignment::End, true) => 0.0,
        (Alignment::Centre, _) => 0.5,
        _ => 1.0,
    };
    let mut glyphs = Vec::new();
    for (row, line) in (0..).zip(&lines) {
        let left = (width as f32 - to_pixels(total_advance(line))) * share_on_left;
        let baseline = row * pitch + to_pixels(ascent).round() as i32;
        let mut pen = 0.0;
        for glyph in line {
            glyphs.push(PlacedGlyph {
                face: glyph.face,
                id: glyph.id,
                x: left + to_pixels(pen + glyph.offset.0),
                baseline: baseline - to_pixels(glyph.offset.1).round() as i32,
            });
            pen += glyph.advance;
        }
    }
    let size = Size::new(width, (lines.len() as u32 - 1) * pitch as u32 + line_height);
    Ok(TextBlock { size, line_height, pixels_per_em, glyphs })
}

/// Returns the font's ascent and its line height, in em.
fn vertical_metrics(face: &OpenFace) -> (f32, f32) {
    let to_em = |units: i16| f32::from(units) / face.shaper.units_per_em() as f32;
    let ascent = to_em(face.shaper.ascender());
    (ascent, ascent - to_em(face.shaper.descender()))
}

fn total_advance(glyphs: &[ShapedGlyph]) -> f32 {
    glyphs.iter().map(|glyph| glyph.advance).sum()
}

/// Returns the largest line height, up to the requested one, at which the text fits, and the lines at that
/// height. `em_per_line` is the line height of the first font.
fn fit_lines(
    paragraphs: &[MeasuredParagraph],
    style: BlockStyle,
    em_per_line: f32,
) -> (u32, Vec<Vec<ShapedGlyph>>) {
    let max_lines = MAX_LINES.max(paragraphs.len());
    let mut line_height = style.line_height;
    loop {
        let max_advance =
            style.width.map_or(f32::MAX, |width| width as f32 / line_height as f32 * em_per_line);
        let mut lines = Vec::new();
        for paragraph in paragraphs {
            lines.extend(paragraph.wrap(max_advance).into_iter().map(|line| (paragraph, line)));
        }
        let fits = lines.len() <= max_lines
            && lines.iter().all(|(paragraph, line)| paragraph.advance(line) <= max_advance);
        if fits || line_height <= 1 {
            let shaped = lines.into_iter().map(|(paragraph, line)| paragraph.glyphs(line));
            return (line_height, shaped.collect());
        }
        line_height = ((line_height as f32 * SHRINK_FACTOR) as u32).max(1);
    }
}

/// A paragraph that has been shaped as one line, so that any part of it can be measured.
struct MeasuredParagraph<'a> {
    paragraph: Paragraph<'a>,
    glyphs: Vec<ShapedGlyph>,
    /// The byte offsets at which a new line may start. The last one is the length of the text.
    breaks: Vec<usize>,
}

impl<'a> MeasuredParagraph<'a> {
    fn new(paragraph: Paragraph<'a>) -> Self {
        let text = paragraph.text;
        let mut breaks =
            Vec::from_iter(unicode_linebreak::linebreaks(text).map(|(offset, _)| offset));
        // A break at a soft hyphen would need a hyphen to be added.
        breaks.retain(|offset| *offset == text.len() || !text[..*offset].ends_with('\u{ad}'));
        Self { glyphs: paragraph.shape(0..text.len()), paragraph, breaks }
    }

    fn advance(&self, line: &Range<usize>) -> f32 {
        let glyphs = self.glyphs.iter().filter(|glyph| line.contains(&glyph.cluster));
        glyphs.map(|glyph| glyph.advance).sum()
    }

    /// Fills each line with as many words as fit. A word that is too long by itself gets its own line.
    fn wrap(&self, max_advance: f32) -> Vec<Range<usize>> {
        let without_end_spaces = |start: usize, end: usize| {
            start..start + self.paragraph.text[start..end].trim_end().len()
        };
        let mut lines = Vec::new();
        let (mut start, mut end) = (0, 0);
        for &next_end in &self.breaks {
            if end > start && self.advance(&without_end_spaces(start, next_end)) > max_advance {
                lines.push(without_end_spaces(start, end));
                start = end;
            }
            end = next_end;
        }
        lines.push(without_end_spaces(start, end));
        lines
    }

    /// A part of the paragraph is shaped again, because its order and its joining depend on where it ends.
    fn glyphs(&self, line: Range<usize>) -> Vec<ShapedGlyph> {
        if line.len() == self.paragraph.text.len() {
            self.glyphs.clone()
        } else {
            self.paragraph.shape(line)
        }
    }
}
