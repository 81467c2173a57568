//! Finds the damage (the changed areas) between two layouts. It compares the ids of the images' tiles (16x16
//! pixel blocks) instead of their pixels.

use super::{
    dirty_grid::CELL,
    gauge_mask::{GaugeMask, Visibility},
    layout::{PlacedSprite, SpriteStack},
    renderer::Renderer,
};
use crate::engine::{
    geometry::Rect,
    image::tile_store::{Sprite, TILE_SIZE},
};

/// Calls `visit` with screen rectangles that together cover every pixel that differs between `old` and `new`.
pub fn for_each_changed(
    old: SpriteStack,
    new: SpriteStack,
    renderer: &Renderer,
    visit: &mut dyn FnMut(Rect),
) {
    let has_same_brightness = old.brightness == new.brightness;
    for depth in 0..old.sprites.len().max(new.sprites.len()) {
        let (old, new) = (old.sprites.get(depth), new.sprites.get(depth));
        if old == new && has_same_brightness {
            continue;
        }
        // If only the image has changed, and not its position, mask or dithering, compare the two images tile
        // by tile (in 16x16 pixel blocks).
        if let (Some(old), Some(new)) = (old, new)
            && has_same_brightness
            && (PlacedSprite { sprite: new.sprite, ..*old }) == *new
        {
            let store = renderer.store(new.buffered);
            let (old_sprite, new_sprite) = (store.sprite(old.sprite), store.sprite(new.sprite));
            if old_sprite.colour_format == new_sprite.colour_format {
                let (old_ids, new_ids) = (&old_sprite.tiles[..], &new_sprite.tiles[..]);
                for_each_run(
                    new.rect,
                    new_sprite,
                    #[inline(always)]
                    |index| old_ids[index] != new_ids[index],
                    visit,
                );
                continue;
            }
        }
        if let (Some(old), Some(new)) = (old, new)
            && has_same_brightness
            && (PlacedSprite { mask: new.mask, ..*old }) == *new
        {
            for_each_changed_by_mask(old.mask, new, renderer, visit);
            continue;
        }
        match old {
            // The buffer may hold another image by now, so the old tiles are unknown.
            Some(old) if old.buffered.is_some() => visit(old.rect),
            Some(old) => for_each_visible(old, depth, renderer, visit),
            None => {}
        }
        if let Some(new) = new {
            for_each_visible(new, depth, renderer, visit);
        }
    }
}

/// Calls `visit` for the tiles of a gauge that look different with `old_mask` than with its own mask.
fn for_each_changed_by_mask(
    old_mask: Option<GaugeMask>,
    placed: &PlacedSprite,
    renderer: &Renderer,
    visit: &mut dyn FnMut(Rect),
) {
    let sprite = renderer.store(placed.buffered).sprite(placed.sprite);
    let ids = &sprite.tiles[..];
    let transparent_tile = if sprite.colour_format.is_opaque() { None } else { sprite.blank_tile };
    let has_changed = |index: usize| {
        let [left, top] =
            [index % sprite.columns(), index / sprite.columns()].map(|n| (n * TILE_SIZE) as i32);
        let tile = Rect::at(left, top, CELL);
        let [old, new] = [old_mask, placed.mask]
            .map(|mask| mask.map_or(Visibility::Full, |mask| mask.visibility(tile)));
        old != new || new == Visibility::Partial
    };
    for_each_run(
        placed.rect,
        sprite,
        #[inline(always)]
        |index| Some(ids[index]) != transparent_tile && has_changed(index),
        visit,
    );
}

/// Calls `visit` with the screen rectangles in which `placed` has a visible effect. `depth` is the number
/// of sprites below it.
pub fn for_each_visible(
    placed: &PlacedSprite,
    depth: usize,
    renderer: &Renderer,
    visit: &mut dyn FnMut(Rect),
) {
    let sprite = renderer.store(placed.buffered).sprite(placed.sprite);
    let ids = &sprite.tiles[..];
    // The blank tiles (16x16 pixel blocks) of an opaque sprite are black and hide the sprites below. They can
    // therefore be skipped only in the bottom sprite.
    match sprite.blank_tile {
        Some(blank) if depth == 0 || !sprite.colour_format.is_opaque() => for_each_run(
            placed.rect,
            sprite,
            #[inline(always)]
            |index| ids[index] != blank,
            visit,
        ),
        _ => visit(placed.rect),
    }
}

/// Calls `visit` with the rectangle of each row of adjacent 16x16 tiles whose indexes satisfy `is_selected`.
#[inline(never)]
fn for_each_run(
    rect: Rect,
    sprite: &Sprite,
    is_selected: impl Fn(usize) -> bool,
    visit: &mut dyn FnMut(Rect),
) {
    let columns = sprite.columns();
    let end = sprite.tiles.len();
    let mut index = 0;
    while index < end {
        if !is_selected(index) {
            index += 1;
            continue;
        }
        let first = index;
        let row = index / columns;
        while index < (row + 1) * columns && is_selected(index) {
            index += 1;
        }
        let left = rect.left + (first % columns * TILE_SIZE) as i32;
        let top = rect.top + (row * TILE_SIZE) as i32;
        let right = rect.right.min(left + ((index - first) * TILE_SIZE) as i32);
        visit(Rect { left, top, right, bottom: rect.bottom.min(top + TILE_SIZE as i32) });
    }
}
