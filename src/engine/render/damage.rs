//! Where two screens differ, found from their tiles' ids and not from their pixels.

use super::layout::PlacedSprite;
use crate::engine::{
    geometry::Rect,
    image::tile_store::{Sprite, TILE_SIZE, TileStore},
};

/// Visits parts of the screen that together hold every pixel in which the two differ.
pub fn for_each_changed(
    old: &[PlacedSprite],
    new: &[PlacedSprite],
    store: &TileStore,
    visit: &mut dyn FnMut(Rect),
) {
    for depth in 0..old.len().max(new.len()) {
        let [old, new] = [old.get(depth), new.get(depth)];
        if old == new {
            continue;
        }
        let is_in_place = |(old, new): &(&PlacedSprite, &PlacedSprite)| {
            PlacedSprite { sprite: new.sprite, ..**old } == **new
        };
        if let Some((old, new)) = old.zip(new).filter(is_in_place) {
            let (before, after) = (store.sprite(old.sprite), store.sprite(new.sprite));
            if before.colour_format == after.colour_format {
                let (old_ids, new_ids) = (&before.tiles[..], &after.tiles[..]);
                for_each_run(
                    new.rect,
                    after,
                    #[inline(always)]
                    |at| old_ids[at] != new_ids[at],
                    visit,
                );
                continue;
            }
        }
        old.into_iter().chain(new).for_each(|item| for_each_visible(item, depth, store, visit));
    }
}

/// Visits the parts in which `item` changes what the `depth` items below it show.
pub fn for_each_visible(
    item: &PlacedSprite,
    depth: usize,
    store: &TileStore,
    visit: &mut dyn FnMut(Rect),
) {
    let sprite = store.sprite(item.sprite);
    let ids = &sprite.tiles[..];
    // Black hides what is below it, and only the lowest item has nothing there.
    match sprite.blank_tile.filter(|_| depth == 0 || !sprite.colour_format.is_opaque()) {
        Some(blank) => for_each_run(
            item.rect,
            sprite,
            #[inline(always)]
            |index| ids[index] != blank,
            visit,
        ),
        None => visit(item.rect),
    }
}

/// Visits each run of tiles, side by side, that `counts`.
#[inline(never)]
fn for_each_run(
    rect: Rect,
    sprite: &Sprite,
    counts: impl Fn(usize) -> bool,
    visit: &mut dyn FnMut(Rect),
) {
    let (columns, end) = (sprite.columns(), sprite.tiles.len());
    let mut index = 0;
    while index < end {
        if !counts(index) {
            index += 1;
            continue;
        }
        let (first, row) = (index, index / columns);
        while index < (row + 1) * columns && counts(index) {
            index += 1;
        }
        let left = rect.left + (first % columns * TILE_SIZE) as i32;
        let top = rect.top + (row * TILE_SIZE) as i32;
        let right = rect.right.min(left + ((index - first) * TILE_SIZE) as i32);
        visit(Rect { left, top, right, bottom: rect.bottom.min(top + TILE_SIZE as i32) });
    }
}
