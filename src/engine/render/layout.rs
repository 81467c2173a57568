//! Describes the contents of a screen as a list of sprites and their positions.

use std::rc::Rc;

use super::{gauge_mask::GaugeMask, pixel_format::PixelFormat};
use crate::engine::{
    geometry::Rect,
    image::{OPAQUE, tile_store::SpriteId},
};

pub(super) const FULL_BRIGHTNESS: u8 = u8::MAX;

/// Everything that determines the pixels on a screen. Equal layouts produce identical pixels.
///
/// Only a renderer's latest layout can be painted. Earlier ones can still be compared with it.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// Identifies the renderer for which the sprite ids are valid.
    renderer_id: u32,
    sprites: Rc<Vec<PlacedSprite>>,
    brightness: u8,
}

/// The part of a [`Layout`] that drawing needs.
#[derive(Clone, Copy, Debug)]
pub(super) struct SpriteStack<'a> {
    /// The sprites in drawing order, from bottom to top. They are drawn on black.
    pub sprites: &'a [PlacedSprite],
    /// After blending, every pixel is multiplied by this value and divided by 255.
    pub brightness: u8,
}

impl<'a> SpriteStack<'a> {
    pub const BLACK: Self = Self { sprites: &[], brightness: FULL_BRIGHTNESS };

    pub fn of(layout: Option<&'a Layout>) -> Self {
        layout.map_or(Self::BLACK, |layout| Self {
            sprites: &layout.sprites,
            brightness: layout.brightness,
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlacedSprite {
    pub sprite: SpriteId,
    /// `None` if the sprite is in the theme's own store.
    pub buffered: Option<BufferedImage>,
    /// The position in screen coordinates (as the user sees it). It may extend past the screen's edges.
    pub rect: Rect,
    pub mask: Option<GaugeMask>,
    pub dithering: Dithering,
}

/// An image that did not fit in the sprite cache, and is in a reusable buffer. The next layout may overwrite it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BufferedImage {
    pub(super) buffer: usize,
    /// The image's entry in the cache. It tells apart the images that one buffer has held.
    pub(super) entry: usize,
}

/// Selects which pixels of a sprite may be dithered. Only pixels that are computed by scaling or blending
/// are dithered, so that an unscaled Android theme keeps its exact pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dithering {
    /// No pixels are dithered, so that they match what Android's charger draws.
    Never,
    /// Only partly transparent pixels are dithered.
    TranslucentPixels,
    /// All pixels are dithered, because the sprite has been scaled.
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
    pub(super) fn new(sprite: SpriteId, rect: Rect, dithering: Dithering) -> Self {
        Self { sprite, buffered: None, rect, mask: None, dithering }
    }

    pub(super) fn translated(self, dx: i32, dy: i32) -> Self {
        Self { rect: self.rect.translated(dx, dy), ..self }
    }
}

impl Layout {
    /// Returns the sprites in drawing order, from bottom to top.
    pub fn sprites(&self) -> &[PlacedSprite] {
        &self.sprites
    }
}

/// A pool of sprite lists, so that drawing a frame allocates no memory. A list is reused once no `Layout`
/// refers to it.
#[derive(Debug)]
pub struct LayoutPool {
    renderer_id: u32,
    lists: Vec<Rc<Vec<PlacedSprite>>>,
}

impl LayoutPool {
    /// Five sprite lists can be in use at once: one for each of the three display buffers, one for the frame
    /// on the panel, and one for the next frame.
    const POOL_SIZE: usize = 5;
    /// Room for a typical screen. A list that is in use cannot grow, so it would allocate in a later frame.
    pub const LIST_CAPACITY: usize = 128;

    pub fn new(renderer_id: u32) -> Self {
        let new_list = |_| Rc::new(Vec::with_capacity(Self::LIST_CAPACITY));
        Self { renderer_id, lists: (0..Self::POOL_SIZE).map(new_list).collect() }
    }

    pub fn renderer_id(&self) -> u32 {
        self.renderer_id
    }

    /// Returns a layout that contains a copy of `sprites`.
    pub fn acquire(&mut self, sprites: &[PlacedSprite], brightness: u8) -> Layout {
        let mut free_index = None;
        for (index, list) in self.lists.iter_mut().enumerate() {
            if let Some(list) = Rc::get_mut(list) {
                list.clear();
                list.reserve(sprites.len());
                free_index = Some(index);
            }
        }
        let sprites = match free_index.map(|index| &mut self.lists[index]) {
            Some(list) => {
                Rc::make_mut(list).extend_from_slice(sprites);
                Rc::clone(list)
            }
            None => Rc::new(sprites.to_vec()),
        };
        Layout { renderer_id: self.renderer_id, sprites, brightness }
    }
}

/// Records what was last drawn into a buffer or onto the screen.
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

    /// Returns the sprites that are drawn on the black background. Returns `None` if the contents are
    /// unknown or were drawn by a different renderer.
    pub(super) fn stack(&self, renderer_id: u32) -> Option<SpriteStack<'_>> {
        match self {
            Self::Black => Some(SpriteStack::BLACK),
            Self::Drawn(layout) if layout.renderer_id == renderer_id => {
                Some(SpriteStack::of(Some(layout)))
            }
            _ => None,
        }
    }
}

impl From<Option<&Layout>> for BufferContents {
    fn from(layout: Option<&Layout>) -> Self {
        layout.cloned().map_or(Self::Black, Self::Drawn)
    }
}
