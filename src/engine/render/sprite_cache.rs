//! A theme's pictures at their size on one screen, each decoded and scaled when it is first needed.

use super::layout::Dithering;
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{
        apng::ApngDecoder,
        tile_store::{SpriteId, TileStore},
    },
    theme::{PngFile, Theme, ThemeImage},
};

/// How a picture comes by its size.
#[derive(Clone, Copy, Debug)]
pub enum Sizing {
    Scale(f64),
    /// It keeps its shape, and loses what reaches past this.
    Cover(Size),
}

impl Sizing {
    /// The scaled size, and the part of it that is kept.
    fn apply(self, own: Size) -> (Size, Rect) {
        match self {
            Self::Scale(factor) => (own.scaled(factor), Rect::from_size(own.scaled(factor))),
            Self::Cover(area) => {
                let size =
                    Size::bounding([own.scaled(1.0 / area.scale_to_fit(own)), area].into_iter());
                (size, Rect::centred(area, size))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CachedSprite {
    pub sprite: SpriteId,
    pub size: Size,
    pub is_scaled: bool,
}

impl CachedSprite {
    pub fn dithering(self) -> Dithering {
        if self.is_scaled { Dithering::AllPixels } else { Dithering::TranslucentPixels }
    }
}

#[derive(Default)]
pub struct SpriteCache {
    /// In the order of the theme's.
    images: Vec<Option<CachedSprite>>,
    pub special_pictures: [Option<CachedSprite>; SpecialPicture::ALL.len()],
    /// Animated PNGs that are partly decoded, each with the image that it yields next.
    unfinished: Vec<(usize, ApngDecoder)>,
}

impl SpriteCache {
    pub fn new(theme: &Theme) -> Self {
        Self { images: vec![None; theme.images.len()], ..Self::default() }
    }

    pub fn contains(&self, image: usize) -> bool {
        self.images[image].is_some()
    }

    /// An image must be asked for with one `sizing` only.
    pub fn image(
        &mut self,
        theme: &mut Theme,
        image: usize,
        sizing: Sizing,
    ) -> Result<CachedSprite, Diagnostic> {
        if let Some(exhibit) = self.images[image] {
            return Ok(exhibit);
        }
        let Theme { images, store, source, .. } = theme;
        let in_theme = |fault: Problem| fault.in_file(source.path());
        let exhibit = match &images[image] {
            ThemeImage::Stored(sprite) => scaled(store, None, *sprite, sizing).map_err(in_theme)?,
            ThemeImage::File(file) => add_file(store, file, sizing)?,
            ThemeImage::Animated { file, index, count } => {
                let frames =
                    ImageRange { first: image - index, wanted: image, end: image - index + count };
                let decoded = self.decode(store, file, frames, sizing);
                decoded.map_err(|fault| fault.in_file(file.file.path()))?
            }
            ThemeImage::Solid(colour) => {
                let size = sizing.apply(Size::new(1, 1)).1.size();
                CachedSprite {
                    sprite: store.add_solid(size, *colour).map_err(in_theme)?,
                    size,
                    is_scaled: false,
                }
            }
        };
        Ok(*self.images[image].insert(exhibit))
    }

    /// Each frame is drawn over the one before, so all up to the wanted one are decoded.
    fn decode(
        &mut self,
        store: &mut TileStore,
        file: &PngFile,
        frames: ImageRange,
        sizing: Sizing,
    ) -> Result<CachedSprite, Problem> {
        let ImageRange { first, wanted, end } = frames;
        let begun = self.unfinished.iter().position(|(next, _)| (first..=wanted).contains(next));
        let (mut next, mut animation) = match begun {
            Some(index) => self.unfinished.swap_remove(index),
            None => (first, ApngDecoder::open(&file.file)?),
        };
        file.check_size(animation.size())?;
        loop {
            let exhibit =
                add(store, file.size, sizing, &mut |it| animation.add_next(it, file.alpha))?;
            self.images[next] = Some(exhibit);
            next += 1;
            if next > wanted {
                self.unfinished.extend((next < end).then_some((next, animation)));
                return Ok(exhibit);
            }
        }
    }
}

/// Places among the theme's images.
#[derive(Clone, Copy)]
struct ImageRange {
    first: usize,
    wanted: usize,
    end: usize,
}

pub fn add_file(
    store: &mut TileStore,
    file: &PngFile,
    sizing: Sizing,
) -> Result<CachedSprite, Diagnostic> {
    let exhibit = add(store, file.size, sizing, &mut |store| file.add_to(store));
    exhibit.map_err(|fault| fault.in_file(file.file.path()))
}

type Decode<'a> = dyn FnMut(&mut TileStore) -> Result<SpriteId, Problem> + 'a;

/// What is to be scaled is decoded into a store of its own, and forgotten.
fn add(
    store: &mut TileStore,
    own: Size,
    sizing: Sizing,
    decode: &mut Decode,
) -> Result<CachedSprite, Problem> {
    if sizing.apply(own) == (own, Rect::from_size(own)) {
        return Ok(CachedSprite { sprite: decode(store)?, size: own, is_scaled: false });
    }
    let mut source = TileStore::default();
    let sprite = decode(&mut source)?;
    scaled(store, Some(&source), sprite, sizing)
}

fn scaled(
    store: &mut TileStore,
    source: Option<&TileStore>,
    sprite: SpriteId,
    sizing: Sizing,
) -> Result<CachedSprite, Problem> {
    let own = source.unwrap_or(store).sprite(sprite).size;
    let (size, window) = sizing.apply(own);
    let is_ready = source.is_none() && window == Rect::from_size(own);
    let sprite = if is_ready { sprite } else { store.add_scaled(source, sprite, size, window)? };
    Ok(CachedSprite { sprite, size: window.size(), is_scaled: size != own })
}
