//! Reduces what a layout draws to one hash for each block of the screen.
//!
//! Equal hashes mean equal pixels, whatever the files' names and formats. Different hashes do not prove a
//! difference: the same pixels may be cut into tiles in another way.

use std::{collections::BTreeMap, rc::Rc};

use foldhash::HashMap;

use super::hashing::hash_of;
use crate::engine::{
    geometry::{Rect, Size},
    image::{
        Rgba, TRANSPARENT, scale_by_alpha,
        tile_store::{SpriteId, TILE_SIZE},
    },
    render::{BufferedImage, Layout, PlacedSprite, Renderer, Visibility},
};

const BLOCK_SIZE: u32 = 64;
pub const TILE: Size = Size::new(TILE_SIZE as u32, TILE_SIZE as u32);

/// Divides the screen into square blocks, which are numbered row by row.
#[derive(Clone, Copy)]
pub struct BlockGrid {
    pub screen: Size,
}

impl BlockGrid {
    fn columns(self) -> usize {
        self.screen.width.div_ceil(BLOCK_SIZE) as usize
    }

    pub fn block_count(self) -> usize {
        self.columns() * self.screen.height.div_ceil(BLOCK_SIZE) as usize
    }

    /// Returns the block's area, without what lies outside the screen.
    pub fn rect(self, block: usize) -> Rect {
        let [left, top] =
            [block % self.columns(), block / self.columns()].map(|n| n as i32 * BLOCK_SIZE as i32);
        Rect::at(left, top, Size::new(BLOCK_SIZE, BLOCK_SIZE))
            .intersection(Rect::from_size(self.screen))
    }

    fn blocks_under(self, rect: Rect) -> impl Iterator<Item = usize> {
        let visible = rect.intersection(Rect::from_size(self.screen));
        let range = |start: i32, end: i32| match visible.is_empty() {
            true => 0..0,
            false => {
                (start as u32 / BLOCK_SIZE) as usize..(end as u32).div_ceil(BLOCK_SIZE) as usize
            }
        };
        let columns = range(visible.left, visible.right);
        range(visible.top, visible.bottom)
            .flat_map(move |row| columns.clone().map(move |column| row * self.columns() + column))
    }

    /// Returns a hash for every block, of `layers` drawn from the bottom up. An untouched block has 0.
    pub fn stack<'a>(self, layers: impl Iterator<Item = &'a BlockHashes>) -> Vec<u64> {
        let mut hashes = vec![0; self.block_count()];
        for (block, hash) in layers.flat_map(|layer| &layer.blocks) {
            hashes[*block] = hash_of((hashes[*block], hash));
        }
        hashes
    }
}

#[derive(Debug, Default)]
pub struct BlockHashes {
    /// Each block that is not left transparent, in order, with its hash.
    blocks: Vec<(usize, u64)>,
    /// The hash of all blocks.
    pub total: u64,
    /// The hash of the whole images, wherever they are placed and however much of them a gauge shows.
    pub content: u64,
}

impl BlockHashes {
    fn new(blocks: BTreeMap<usize, u64>, content: u64) -> Self {
        let blocks = Vec::from_iter(blocks);
        Self { total: hash_of(&blocks), blocks, content }
    }

    /// Returns hashes that cover every image of an animation.
    pub fn of_sequence(images: &[Rc<Self>]) -> Rc<Self> {
        if let [image] = images {
            return Rc::clone(image);
        }
        let mut blocks = BTreeMap::new();
        for (step, image) in images.iter().enumerate() {
            for (block, hash) in &image.blocks {
                let combined = blocks.entry(*block).or_insert(images.len() as u64);
                *combined = hash_of((*combined, step, hash));
            }
        }
        Rc::new(Self::new(
            blocks,
            hash_of(Vec::from_iter(images.iter().map(|image| image.content))),
        ))
    }

    pub fn count_equal_blocks(&self, other: &Self) -> usize {
        self.blocks.iter().filter(|(block, hash)| other.get(*block) == Some(*hash)).count()
    }

    pub fn get(&self, block: usize) -> Option<u64> {
        let index = self.blocks.binary_search_by_key(&block, |(block, _)| *block).ok()?;
        Some(self.blocks[index].1)
    }
}

/// Hashes the layouts of one renderer. It remembers the hash of each tile, or `None` for a transparent one.
#[derive(Default)]
pub struct LayoutHasher(HashMap<(SpriteId, Option<BufferedImage>), Vec<Option<u64>>>);

impl LayoutHasher {
    pub fn hash(&mut self, renderer: &Renderer, layout: &Layout) -> BlockHashes {
        let grid = BlockGrid { screen: renderer.screen_size() };
        let mut blocks = BTreeMap::new();
        let mut content = 0;
        for placed in layout.sprites() {
            let key = (placed.sprite, placed.buffered);
            let tiles = self.0.entry(key).or_insert_with(|| hash_tiles(renderer, placed));
            content = hash_of((content, &tiles));
            for (index, hash) in tiles.iter().enumerate() {
                let Some(hash) = hash else { continue };
                let tile = tile_rect(placed, index);
                let hash = match placed.mask.map_or(Visibility::Full, |mask| mask.visibility(tile))
                {
                    Visibility::Full => Some(*hash),
                    Visibility::Partial => hash_pixels(&tile_pixels(renderer, placed, index)),
                    Visibility::Hidden => None,
                };
                let Some(hash) = hash else { continue };
                let rect = tile.translated(placed.rect.left, placed.rect.top);
                for block in grid.blocks_under(rect) {
                    let combined = blocks.entry(block).or_insert(0);
                    *combined = hash_of((*combined, hash, rect.left, rect.top, rect.right));
                }
            }
        }
        BlockHashes::new(blocks, content)
    }
}

fn hash_tiles(renderer: &Renderer, placed: &PlacedSprite) -> Vec<Option<u64>> {
    let unmasked = PlacedSprite { mask: None, ..*placed };
    let sprite = renderer.store(placed.buffered).sprite(placed.sprite);
    // Most tiles of a frame are blank, and all whole ones among them have the same hash.
    let mut blank_hash = None;
    let mut hashes = Vec::new();
    for (index, tile) in sprite.tiles.iter().enumerate() {
        let hash = || hash_pixels(&tile_pixels(renderer, &unmasked, index));
        let is_whole_blank =
            Some(*tile) == sprite.blank_tile && tile_rect(placed, index).size() == TILE;
        hashes.push(if is_whole_blank { *blank_hash.get_or_insert_with(hash) } else { hash() });
    }
    hashes
}

fn hash_pixels(pixels: &[Rgba]) -> Option<u64> {
    if pixels.iter().all(|pixel| *pixel == TRANSPARENT) {
        None
    } else {
        Some(hash_of(pixels.as_flattened()))
    }
}

/// Returns the area of a tile, relative to its sprite.
pub fn tile_rect(placed: &PlacedSprite, index: usize) -> Rect {
    let size = placed.rect.size();
    let columns = size.width.div_ceil(TILE.width) as usize;
    let [left, top] = [index % columns, index / columns].map(|n| (n * TILE_SIZE) as i32);
    Rect::at(left, top, TILE).intersection(Rect::from_size(size))
}

/// Returns the pixels of a tile after the gauge's mask, row by row. All invisible pixels are equal.
pub fn tile_pixels(renderer: &Renderer, placed: &PlacedSprite, index: usize) -> Vec<Rgba> {
    let store = renderer.store(placed.buffered);
    let sprite = store.sprite(placed.sprite);
    let bytes = store.tile(sprite.tiles[index]);
    let rect = tile_rect(placed, index);
    let mut pixels = Vec::with_capacity(TILE_SIZE * TILE_SIZE);
    for y in rect.top..rect.bottom {
        for x in rect.left..rect.right {
            let mut pixel = sprite.colour_format.pixel(bytes, pixels.len());
            if let Some(mask) = &placed.mask {
                pixel[3] = scale_by_alpha(pixel[3], mask.coverage(x, y));
            }
            pixels.push(if pixel[3] == 0 { TRANSPARENT } else { pixel });
        }
    }
    pixels
}
