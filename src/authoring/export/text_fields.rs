//! Exports the clock and the percentage. Each becomes a line in `animation.txt` and a bitmap font.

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
            position::Anchor,
            spec::{ElementKind, TextContent, TextStyle},
            text_template::Template,
        },
    },
};

/// One of the two text fields that Android's charger can draw: the clock or the percentage.
pub struct TextFieldType {
    pub keyword: &'static str,
    pub font_name: &'static str,
    element_kind: ElementKind,
    template: fn() -> Template,
    /// The number of characters in a typical text, such as `09:41` or `42%`.
    typical_length: u32,
}

pub const TEXT_FIELD_TYPES: [TextFieldType; 2] = [
    TextFieldType {
        keyword: "clock_display",
        font_name: "charger/clock_font",
        element_kind: ElementKind::Clock,
        template: Template::clock,
        typical_length: 5,
    },
    TextFieldType {
        keyword: "percent_display",
        font_name: "charger/percent_font",
        element_kind: ElementKind::Percentage,
        template: Template::percentage,
        typical_length: 3,
    },
];

pub struct TextField {
    pub field_type: &'static TextFieldType,
    /// The index in `Theme::elements` of the clock, percentage or `text:` line that this field is made from.
    pub element_index: usize,
    style: TextStyle,
    /// How far the field has moved through a range such as `c..c+40`. Android cannot move it.
    progress: f32,
    cell: Size,
    /// The pixels added to the left and to the right of each glyph's cell (its box in the font image). On
    /// Android, a glyph cannot extend outside its cell.
    margin: u32,
    glyphs: Vec<(char, Glyph)>,
}

impl TextField {
    /// Makes the field from the theme's last visible line of this type. A `text:` line with the same template
    /// also counts, unless that text is already drawn into the frames.
    pub fn from_theme(
        field_type: &'static TextFieldType,
        renderer: &Renderer,
        vars: &ThemeVars,
        frames_include_level_text: bool,
    ) -> Result<Option<Self>> {
        let theme = renderer.theme();
        let template = (field_type.template)();
        let is_prerendered =
            field_type.element_kind == ElementKind::Percentage && frames_include_level_text;
        let is_candidate = |index: &usize| {
            let element = &theme.elements[*index];
            let has_same_text = !is_prerendered
                && element
                    .text()
                    .is_some_and(|line| line.content == TextContent::Quoted(template.clone()));
            theme.is_visible(*index, vars)
                && (element.kind == field_type.element_kind || has_same_text)
        };
        let Some(element_index) = (0..theme.elements.len()).rfind(is_candidate) else {
            return Ok(None);
        };
        let element = &theme.elements[element_index];
        let (Some(line), Some(mut font)) =
            (element.text(), renderer.unshaped_font(element_index, &template))
        else {
            return Ok(None);
        };
        let style = line.style.scaled(renderer.scale());
        let progress = element.progress_source.progress(vars);
        if let Font::Outline { spacing, .. } = &mut font {
            *spacing = Spacing::Monospace;
        }
        let mut glyphs = Vec::new();
        for character in template.characters() {
            glyphs.push((character, font.glyph(character)?));
        }
        let width = font.advance('0', None) as i32;
        let mut margin = 0;
        for (x, ..) in glyphs.iter().flat_map(|(_, glyph)| covered_pixels(glyph)) {
            let overhang = (-x).max(x + 1 - width).max(0) as u32;
            margin = margin.max(overhang);
        }
        let cell = Size::new(width as u32 + 2 * margin, font.height());
        Ok(Some(Self { field_type, element_index, style, progress, cell, margin, glyphs }))
    }

    /// Returns this field's line for `animation.txt`.
    pub fn format_line(&self, viewport: Size) -> String {
        let TextFieldType { keyword, font_name, typical_length, .. } = self.field_type;
        let TextStyle { x, y, colour: [r, g, b], alpha } = self.style;
        let width = self.cell.width * typical_length;
        let x = x.anchor_at(self.progress, width, viewport.width);
        let y = y.anchor_at(self.progress, self.cell.height, viewport.height);
        let x = format_position(x, width, viewport.width);
        let y = format_position(y, self.cell.height, viewport.height);
        format!("{keyword}: {x} {y} {r} {g} {b} {alpha} {font_name}")
    }

    /// Returns messages for the user about how the exported field differs from the original.
    pub fn notes(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.field_type.element_kind == ElementKind::Percentage
            && matches!(self.style.x.from, Anchor::Centre(offset) if offset != 0)
        {
            let note = "Android does not support an offset from the centre (`c+N`), so the position of the percentage is exact only \
                        from 10% to 99%";
            notes.push(note.to_owned());
        }
        if self.style.x.is_range() || self.style.y.is_range() {
            notes.push(format!(
                "Android cannot move `{}:` with the level, so it stays in one place",
                self.field_type.keyword
            ));
        }
        if self.margin > 0 {
            notes.push(format!(
                "each character cell of `{}:` was made {} pixels wider, so that no glyph is cut off",
                self.field_type.keyword,
                2 * self.margin
            ));
        }
        notes
    }

    pub fn write_font(&self, sink: &mut dyn Write) -> Result<()> {
        let size = Size::new(self.cell.width * GRID.width, self.cell.height * GRID.height);
        limits::check_pixel_count(size.area())?;
        let mut grid = limits::try_vec(size.area() as usize / 2, 0)?;
        for (character, glyph) in &self.glyphs {
            let left = grid_column(*character as u8) * self.cell.width as usize;
            for (x, y, coverage) in covered_pixels(glyph) {
                let x = x + self.margin as i32;
                if Rect::at(x, y, Size::new(1, 1)).overlaps(Rect::from_size(self.cell)) {
                    grid[y as usize * size.width as usize + left + x as usize] = coverage;
                }
            }
        }
        // In Android's font image, the second row holds the bold glyphs. It is a copy of the first row here.
        grid.extend_from_within(..);
        png_writer::write_png(sink, size, png::ColorType::Grayscale, &grid)
    }
}

/// Returns the x and y (from the pen position) and the coverage of each non-transparent pixel of the glyph.
fn covered_pixels(glyph: &Glyph) -> impl Iterator<Item = (i32, i32, u8)> {
    let rect = &glyph.rect;
    let positions =
        (rect.top..rect.bottom).flat_map(|y| (rect.left..rect.right).map(move |x| (x, y)));
    positions
        .zip(&glyph.coverage)
        .filter(|(_, coverage)| **coverage > 0)
        .map(|((x, y), coverage)| (x, y, *coverage))
}

/// Formats an X or Y value in Android's syntax, which has no offset from the centre.
fn format_position(anchor: Anchor, text_length: u32, viewport_length: u32) -> String {
    let start = anchor.start(text_length, viewport_length);
    match anchor {
        Anchor::End(gap) => format!("-{}", gap.min(i32::MAX.unsigned_abs())),
        Anchor::Centre(0) => "c".to_owned(),
        _ if start < 0 => "c".to_owned(),
        _ => start.to_string(),
    }
}
