//! The clock and the percentage of an export: a line of the description, and a bitmap font.

use std::io::Write;

use anyhow::Result;

use crate::{
    authoring::png_writer,
    engine::{
        charger::ThemeVars,
        geometry::{Rect, Size},
        image::{
            bitmap_font::{GRID, grid_column},
            font::Font,
            glyph::{Glyph, Spacing},
            limits,
        },
        render::Renderer,
        theme::{
            spec::{Anchor, ElementKind, TextStyle},
            template::Template,
        },
    },
};

pub struct Slot {
    pub keyword: &'static str,
    pub font_name: &'static str,
    kind: ElementKind,
    wording: fn() -> Template,
    usual_length: u32,
}

pub const SLOTS: [Slot; 2] = [
    Slot {
        keyword: "clock_display",
        font_name: "charger/clock_font",
        kind: ElementKind::Clock,
        wording: Template::clock,
        usual_length: 5,
    },
    Slot {
        keyword: "percent_display",
        font_name: "charger/percent_font",
        kind: ElementKind::Percentage,
        wording: Template::percentage,
        usual_length: 3,
    },
];

pub struct Field {
    pub slot: &'static Slot,
    /// The theme's element that it is made of.
    pub element: usize,
    style: TextStyle,
    cell: Size,
    /// What each side of a cell has gained, since Android's glyphs cannot reach past theirs.
    margin: u32,
    glyphs: Vec<(char, Glyph)>,
}

impl Slot {
    /// The theme's own line of this kind; or else a `text:` with just these words, if that is not baked.
    pub fn fill(
        &'static self,
        stage: &mut Renderer,
        facts: &ThemeVars,
        has_level_words: bool,
    ) -> Result<Option<Field>> {
        let (theme, wording) = (stage.theme(), (self.wording)());
        let is_baked = self.kind == ElementKind::Percentage && has_level_words;
        let suits = |index: &usize| {
            let element = &theme.elements[*index];
            let has_words = !is_baked && element.text().is_some_and(|it| it.template == wording);
            theme.is_visible(*index, facts) && (element.kind == self.kind || has_words)
        };
        let Some(element) = (0..theme.elements.len()).rfind(suits) else { return Ok(None) };
        let Some(label) = stage.label(element) else { return Ok(None) };
        let mut font = label.font.clone();
        if let Font::Outline { spacing, .. } = &mut font {
            *spacing = Spacing::Monospace;
        }
        let glyph = |character| font.glyph(character).map(|glyph| (character, glyph));
        let glyphs = wording.characters().into_iter().map(glyph).collect::<Result<Vec<_>, _>>()?;
        let width = font.advance('0', None) as i32;
        let overhang = |(x, ..): (i32, i32, u8)| (-x).max(x + 1 - width).max(0) as u32;
        let margin =
            glyphs.iter().flat_map(|(_, glyph)| ink(glyph)).map(overhang).max().unwrap_or(0);
        let cell = Size::new(width as u32 + 2 * margin, font.height());
        Ok(Some(Field { slot: self, element, style: label.style, cell, margin, glyphs }))
    }
}

/// Each pixel that a glyph covers: its place, and how much.
fn ink(Glyph { rect, coverage }: &Glyph) -> impl Iterator<Item = (i32, i32, u8)> {
    let places = (rect.top..rect.bottom).flat_map(|y| (rect.left..rect.right).map(move |x| (x, y)));
    places
        .zip(coverage)
        .filter(|(_, covered)| **covered > 0)
        .map(|((x, y), covered)| (x, y, *covered))
}

impl Field {
    pub fn line(&self, room: Size) -> String {
        let TextStyle { x, y, colour: [r, g, b], alpha } = self.style;
        let x = position(x, self.cell.width * self.slot.usual_length, room.width);
        let y = position(y, self.cell.height, room.height);
        format!("{}: {x} {y} {r} {g} {b} {alpha} {}", self.slot.keyword, self.slot.font_name)
    }

    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.slot.kind == ElementKind::Percentage
            && matches!(self.style.x, Anchor::Centre(by) if by != 0)
        {
            let remark =
                "Android has no `c+N`: the percentage is in the same place only from 10% to 99%";
            remarks.push(remark.to_owned());
        }
        if self.margin > 0 {
            remarks.push(format!(
                "the cells of `{}:` are {} pixels wider, to hold their whole glyphs",
                self.slot.keyword,
                2 * self.margin
            ));
        }
        remarks
    }

    pub fn write_font(&self, sink: &mut dyn Write) -> Result<()> {
        let size = Size::new(self.cell.width * GRID.width, self.cell.height * GRID.height);
        limits::check_pixel_count(size.area())?;
        let mut grid = limits::try_vec(size.area() as usize / 2, 0)?;
        for (character, glyph) in &self.glyphs {
            let left = grid_column(*character as u8) * self.cell.width as usize;
            for (x, y, covered) in ink(glyph) {
                let x = x + self.margin as i32;
                if Rect::at(x, y, Size::new(1, 1)).overlaps(Rect::from_size(self.cell)) {
                    grid[y as usize * size.width as usize + left + x as usize] = covered;
                }
            }
        }
        // The second row of cells is for bold, and repeats the first.
        grid.extend_from_within(..);
        png_writer::write_png(sink, size, png::ColorType::Grayscale, &grid)
    }
}

fn position(anchor: Anchor, length: u32, room: u32) -> String {
    match (anchor, anchor.start(length, room)) {
        (Anchor::End(gap), _) => format!("-{}", gap.min(i32::MAX.unsigned_abs())),
        (Anchor::Centre(0), _) | (_, ..0) => "c".to_owned(),
        (_, start) => start.to_string(),
    }
}
