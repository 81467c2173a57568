//! Draws each difference as a row of three pictures: the old screen, the new one, and the pixels that differ.

use anyhow::Result;

use super::{difference::Difference, parts::ComparedTheme};
use crate::{
    authoring::{
        bitmap_ops::{BACKGROUND_COLOUR, TEXT_COLOUR},
        compare_images::{self, HIGHLIGHT_COLOUR},
        progress,
    },
    engine::{
        diagnostic::Escaped,
        geometry::{Rect, Size},
        image::{Bitmap, Rgb},
        render::{self, FormatOverride},
    },
};

const MAX_ROWS: usize = 40;
const TILE: Size = Size::new(400, 400);
const GAP: u32 = 16;
const LINE_HEIGHT: u32 = 24;
const CAPTION_LINES: u32 = 2;
const MAX_CAPTION_CHARACTERS: usize = 200;
const OUTLINE_COLOUR: Rgb = [255, 205, 90];

pub fn draw(
    differences: &[Difference],
    themes: &mut [ComparedTheme; 2],
    tolerance: u8,
) -> Result<Bitmap> {
    if differences.len() > MAX_ROWS {
        log::warn!("the picture shows only the first {MAX_ROWS} differences");
    }
    let differences = &differences[..differences.len().min(MAX_ROWS)];
    let header_height = GAP + LINE_HEIGHT;
    let row_height = CAPTION_LINES * LINE_HEIGHT + TILE.height + GAP;
    let size = Size::new(
        GAP + 3 * (TILE.width + GAP),
        header_height + differences.len() as u32 * row_height,
    );
    let mut sheet = Bitmap::solid(size, BACKGROUND_COLOUR)?;
    let left_of = |column: u32| (GAP + column * (TILE.width + GAP)) as i32;
    for (column, title) in (0..).zip(["old", "new", "difference"]) {
        sheet.draw_text(
            title,
            Rect::at(left_of(column), GAP as i32 / 2, TILE),
            LINE_HEIGHT,
            OUTLINE_COLOUR,
        );
    }
    for (row, difference) in (0..).zip(progress::track("drawing", differences.iter())) {
        let top = (header_height + row * row_height) as i32;
        let (tiles, area) = draw_row(difference, themes, tolerance)?;
        let summary = String::from_iter(difference.summary.chars().take(MAX_CAPTION_CHARACTERS));
        let caption = format!(
            "{}. {}. Shown: {} at {},{}",
            row + 1,
            Escaped(&summary),
            area.size(),
            area.left,
            area.top
        );
        let caption_area =
            Rect { right: (size.width - GAP) as i32, ..Rect::at(left_of(0), top, TILE) };
        let tiles_top = sheet.draw_text(&caption, caption_area, LINE_HEIGHT, TEXT_COLOUR);
        for (column, tile) in (0..).zip(&tiles) {
            sheet.paste(tile, left_of(column), tiles_top);
        }
        for (column, _) in (0..).zip(difference.scenes).filter(|(_, scene)| scene.is_none()) {
            let area = Rect::at(left_of(column) + GAP as i32, tiles_top + GAP as i32, TILE);
            sheet.draw_text("(the screen is off)", area, LINE_HEIGHT, TEXT_COLOUR);
        }
    }
    Ok(sheet)
}

/// Returns the three pictures, and the area of the screen that they show.
fn draw_row(
    difference: &Difference,
    themes: &mut [ComparedTheme; 2],
    tolerance: u8,
) -> Result<([Bitmap; 3], Rect)> {
    let panel = themes[0].renderer.panel_size();
    let mut screenshot = |side: usize| -> Result<Bitmap> {
        let renderer = &mut themes[side].renderer;
        let Some(scene) = difference.scenes[side] else { return Ok(Bitmap::black(panel)?) };
        let layout = renderer.layout(scene, &difference.time)?;
        Ok(render::screenshot(renderer, &layout, FormatOverride::None)?)
    };
    let [old, new] = [screenshot(0)?, screenshot(1)?];
    let bounds = match difference.pixels {
        Some(pixels) => Some(pixels.bounds),
        None => compare_images::compare(&new, &old, tolerance)?.map(|found| found.pixels.bounds),
    };
    let area = area_around(bounds.unwrap_or(Rect::from_size(panel)), panel);
    let [old, new] = [old.crop(area), new.crop(area)];
    let scale = area.size().scale_to_fit(TILE);
    // A small screen is enlarged by a whole number, so that its pixels stay square.
    let scale = if scale > 1.0 { scale.floor() } else { scale };
    let size = area.size().scaled(scale);

    let mut marked = Bitmap::black(size)?;
    if let Some(found) = compare_images::compare(&new, &old, tolerance)? {
        marked = found.image.clone().zoomed(size)?;
        // Shrinking would make a single pixel too faint to see.
        for (index, _) in
            found.image.pixels.iter().enumerate().filter(|(_, pixel)| **pixel == HIGHLIGHT_COLOUR)
        {
            let width = area.size().width as usize;
            let [x, y] = [index % width, index / width].map(|n| (n as f64 * scale) as i32);
            marked.fill_rect(Rect::at(x, y, Size::new(1, 1)), HIGHLIGHT_COLOUR);
        }
    }
    if let Some(bounds) = bounds {
        draw_outline(&mut marked, bounds.translated(-area.left, -area.top), scale);
    }
    Ok(([old.zoomed(size)?, new.zoomed(size)?, marked], area))
}

/// Returns a square around `bounds` that leaves some room, as far as it fits on the panel.
fn area_around(bounds: Rect, panel: Size) -> Rect {
    let side = (bounds.size().longer_side() * 9 / 8).max(TILE.width);
    let size = Size::new(side.min(panel.width), side.min(panel.height));
    let start = |from: i32, to: i32, length: u32, limit: u32| {
        ((from + to - length as i32) / 2).clamp(0, (limit - length) as i32)
    };
    let left = start(bounds.left, bounds.right, size.width, panel.width);
    Rect::at(left, start(bounds.top, bounds.bottom, size.height, panel.height), size)
}

fn draw_outline(image: &mut Bitmap, bounds: Rect, scale: f64) {
    const MARGIN: i32 = 6;
    let scaled = |n: i32| (f64::from(n) * scale) as i32;
    let (left, top) = (scaled(bounds.left) - MARGIN, scaled(bounds.top) - MARGIN);
    let outer = Rect {
        left,
        top,
        right: scaled(bounds.right) + MARGIN,
        bottom: scaled(bounds.bottom) + MARGIN,
    };
    for edge in [
        Rect { right: left + 1, ..outer },
        Rect { bottom: top + 1, ..outer },
        Rect { left: outer.right - 1, ..outer },
        Rect { top: outer.bottom - 1, ..outer },
    ] {
        image.fill_rect(edge, OUTLINE_COLOUR);
    }
}
