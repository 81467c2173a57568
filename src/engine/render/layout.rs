//! What is on a screen: a list of pictures, each with its place.

use std::rc::Rc;

use super::{gauge_mask::Cut, pixel_format::PixelFormat};
use crate::engine::{
    geometry::Rect,
    image::{OPAQUE, tile_store::SpriteId},
};

/// All that decides a screen's pixels: equal layouts look the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Layout {
    /// The stage that the ids belong to.
    stage: u32,
    items: Rc<Vec<Item>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Item {
    pub sprite: SpriteId,
    /// On the screen as the user sees it. It may reach past the edges.
    pub rect: Rect,
    pub cut: Option<Cut>,
    pub finish: Finish,
}

/// Which of an item's pixels are of our making, and so may be dithered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Finish {
    /// None: they are as Android's charger has them.
    Exact,
    /// Those that are partly clear.
    Blended,
    /// All.
    Scaled,
}

impl Finish {
    #[inline(always)]
    pub(super) fn is_ours(self, alpha: u8) -> bool {
        match self {
            Self::Exact => false,
            Self::Blended => alpha != OPAQUE,
            Self::Scaled => true,
        }
    }
}

impl Item {
    pub(super) fn new(sprite: SpriteId, rect: Rect, finish: Finish) -> Self {
        Self { sprite, rect, cut: None, finish }
    }

    pub(super) fn moved(self, across: i32, down: i32) -> Self {
        Self { rect: self.rect.moved(across, down), ..self }
    }
}

impl Layout {
    /// From the bottom up.
    pub fn items(&self) -> &[Item] {
        &self.items
    }
}

/// Lends out lists, and takes each again once no buffer holds it. So a frame allocates nothing.
#[derive(Debug)]
pub struct Layouts {
    stage: u32,
    lists: Vec<Rc<Vec<Item>>>,
}

impl Layouts {
    /// For three buffers, the panel and the next frame.
    const USUAL_COUNT: usize = 5;

    pub fn new(stage: u32) -> Self {
        Self { stage, lists: (0..Self::USUAL_COUNT).map(|_| Rc::default()).collect() }
    }

    pub fn stage(&self) -> u32 {
        self.stage
    }

    pub fn of(&mut self, items: &[Item]) -> Layout {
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
        Layout { stage: self.stage, items }
    }
}

/// What a buffer or a screen holds.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Contents {
    #[default]
    Unknown,
    Black,
    Drawn(Layout),
}

impl Contents {
    pub fn of_zeros(format: PixelFormat) -> Self {
        if format.black_is_zero() { Self::Black } else { Self::Unknown }
    }

    /// What lies on the black, if the stage with this id can tell its pixels.
    pub(super) fn items(&self, stage: u32) -> Option<&[Item]> {
        match self {
            Self::Black => Some(&[]),
            Self::Drawn(layout) if layout.stage == stage => Some(layout.items()),
            _ => None,
        }
    }
}

impl From<Option<&Layout>> for Contents {
    fn from(layout: Option<&Layout>) -> Self {
        layout.cloned().map_or(Self::Black, Self::Drawn)
    }
}
