//! What is on a screen: a list of pictures, each with its place.

use std::rc::Rc;

use super::{gauge_mask::GaugeMask, pixel_format::PixelFormat};
use crate::engine::{
    geometry::Rect,
    image::{OPAQUE, tile_store::SpriteId},
};

/// All that decides a screen's pixels: equal layouts look the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The stage that the ids belong to.
    renderer_id: u32,
    items: Rc<Vec<PlacedSprite>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedSprite {
    pub sprite: SpriteId,
    /// On the screen as the user sees it. It may reach past the edges.
    pub rect: Rect,
    pub mask: Option<GaugeMask>,
    pub dithering: Dithering,
}

/// Which of an item's pixels are of our making, and so may be dithered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dithering {
    /// None: they are as Android's charger has them.
    Never,
    /// Those that are partly clear.
    TranslucentPixels,
    /// All.
    AllPixels,
}

impl Dithering {
    #[inline(always)]
    pub(super) fn applies_to(self, alpha: u8) -> bool {
        match self {
            Self::Never => false,
            Self::TranslucentPixels => alpha != OPAQUE,
            Self::AllPixels => true,
        }
    }
}

impl PlacedSprite {
    pub(super) fn new(sprite: SpriteId, rect: Rect, finish: Dithering) -> Self {
        Self { sprite, rect, mask: None, dithering: finish }
    }

    pub(super) fn translated(self, across: i32, down: i32) -> Self {
        Self { rect: self.rect.translated(across, down), ..self }
    }
}

impl Layout {
    /// From the bottom up.
    pub fn items(&self) -> &[PlacedSprite] {
        &self.items
    }
}

/// Lends out lists, and takes each again once no buffer holds it. So a frame allocates nothing.
#[derive(Debug)]
pub struct LayoutPool {
    renderer_id: u32,
    lists: Vec<Rc<Vec<PlacedSprite>>>,
}

impl LayoutPool {
    /// For three buffers, the panel and the next frame.
    const POOL_SIZE: usize = 5;

    pub fn new(stage: u32) -> Self {
        Self { renderer_id: stage, lists: (0..Self::POOL_SIZE).map(|_| Rc::default()).collect() }
    }

    pub fn renderer_id(&self) -> u32 {
        self.renderer_id
    }

    pub fn acquire(&mut self, items: &[PlacedSprite]) -> Layout {
        let mut free = None;
        for (index, list) in self.lists.iter_mut().enumerate() {
            if let Some(list) = Rc::get_mut(list) {
                list.clear();
                list.reserve(items.len());
                free = Some(index);
            }
        }
        let items = match free.map(|index| &mut self.lists[index]) {
            Some(list) => {
                Rc::make_mut(list).extend_from_slice(items);
                Rc::clone(list)
            }
            None => Rc::new(items.to_vec()),
        };
        Layout { renderer_id: self.renderer_id, items }
    }
}

/// What a buffer or a screen holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum BufferContents {
    #[default]
    Unknown,
    Black,
    Drawn(Layout),
}

impl BufferContents {
    pub fn zero_filled(format: PixelFormat) -> Self {
        if format.black_is_zero() { Self::Black } else { Self::Unknown }
    }

    /// What lies on the black, if the stage with this id can tell its pixels.
    pub(super) fn items(&self, stage: u32) -> Option<&[PlacedSprite]> {
        match self {
            Self::Black => Some(&[]),
            Self::Drawn(layout) if layout.renderer_id == stage => Some(layout.items()),
            _ => None,
        }
    }
}

impl From<Option<&Layout>> for BufferContents {
    fn from(layout: Option<&Layout>) -> Self {
        layout.cloned().map_or(Self::Black, Self::Drawn)
    }
}
