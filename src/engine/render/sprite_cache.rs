//! Caches a theme's images at their size on one screen. Each image is decoded and scaled on first use.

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

/// How an image's size on the screen is determined.
#[derive(Clone, Copy, Debug)]
pub enum Sizing {
    Scale(f64),
    /// Scales the image to cover this size, keeping its aspect ratio, and crops the rest.
    Cover(Size),
}

impl Sizing {
    /// Returns the scaled size, and the rectangle to which the scaled image is cropped.
    fn apply(self, original_size: Size) -> (Size, Rect) {
        match self {
            Self::Scale(factor) => {
                (original_size.scaled(factor), Rect::from_size(original_size.scaled(factor)))
            }
            Self::Cover(area) => {
                let size = Size::bounding(
                    [original_size.scaled(1.0 / area.scale_to_fit(original_size)), area]
                        .into_iter(),
                );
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
    /// One entry for each of `Theme::images`, in the same order.
    images: Vec<Option<CachedSprite>>,
    pub special_pictures: [Option<CachedSprite>; SpecialPicture::ALL.len()],
    /// The decoders of partly decoded animated PNGs, each with the image index of its next frame.
    open_decoders: Vec<(usize, ApngDecoder)>,
}

impl SpriteCache {
    pub fn new(theme: &Theme) -> Self {
        Self { images: vec![None; theme.images.len()], ..Self::default() }
    }

    /// Returns the sprite of a theme image, and creates it on first use. Every call for the same image
    /// must pass the same `sizing`, because the cache is indexed only by image.
    pub fn image(
        &mut self,
        theme: &mut Theme,
        image: usize,
        sizing: Sizing,
    ) -> Result<CachedSprite, Diagnostic> {
        if let Some(cached) = self.images[image] {
            return Ok(cached);
        }
        let Theme { images, store, source, .. } = theme;
        let to_diagnostic = |problem: Problem| problem.in_file(source.path());
        let cached = match &images[image] {
            ThemeImage::Stored(sprite) => {
                apply_sizing(store, None, *sprite, sizing).map_err(to_diagnostic)?
            }
            ThemeImage::File(file) => add_file(store, file, sizing)?,
            ThemeImage::Animated { file, index, count } => {
                let first = image - index;
                let frames = ImageRange { first, requested: image, end: first + count };
                let decoded = self.decode_apng(store, file, frames, sizing);
                decoded.map_err(|problem| problem.in_file(file.file.path()))?
            }
            ThemeImage::Solid(colour) => {
                let (_, window) = sizing.apply(Size::new(1, 1));
                let size = window.size();
                CachedSprite {
                    sprite: store.add_solid(size, *colour).map_err(to_diagnostic)?,
                    size,
                    is_scaled: false,
                }
            }
        };
        self.images[image] = Some(cached);
        Ok(cached)
    }

    /// Decodes and caches all frames of an animated PNG up to the requested one, because each frame is
    /// drawn over the previous frame.
    fn decode_apng(
        &mut self,
        store: &mut TileStore,
        file: &PngFile,
        frames: ImageRange,
        sizing: Sizing,
    ) -> Result<CachedSprite, Problem> {
        let ImageRange { first, requested, end } = frames;
        let decoder_index =
            self.open_decoders.iter().position(|(next, _)| (first..=requested).contains(next));
        let (mut next, mut decoder) = match decoder_index {
            Some(index) => self.open_decoders.swap_remove(index),
            None => (first, ApngDecoder::open(&file.file)?),
        };
        file.check_size(decoder.size())?;
        loop {
            let cached = decode_and_add(store, file.size, sizing, &mut |store| {
                decoder.add_next_frame(store, file.alpha)
            })?;
            self.images[next] = Some(cached);
            next += 1;
            if next > requested {
                if next < end {
                    self.open_decoders.push((next, decoder));
                }
                return Ok(cached);
            }
        }
    }
}

/// Indexes into `Theme::images`. An animated PNG's frames are `first..end`, and `requested` is one of them.
#[derive(Clone, Copy)]
struct ImageRange {
    first: usize,
    requested: usize,
    end: usize,
}

pub fn add_file(
    store: &mut TileStore,
    file: &PngFile,
    sizing: Sizing,
) -> Result<CachedSprite, Diagnostic> {
    let cached = decode_and_add(store, file.size, sizing, &mut |store| file.decode_into(store));
    cached.map_err(|problem| problem.in_file(file.file.path()))
}

type DecodeFn<'a> = dyn FnMut(&mut TileStore) -> Result<SpriteId, Problem> + 'a;

/// Decodes an image and adds it to `store`. An image that must be scaled or cropped is first decoded into
/// a temporary store, so that the original does not stay in memory.
fn decode_and_add(
    store: &mut TileStore,
    original_size: Size,
    sizing: Sizing,
    decode: &mut DecodeFn,
) -> Result<CachedSprite, Problem> {
    if sizing.apply(original_size) == (original_size, Rect::from_size(original_size)) {
        return Ok(CachedSprite { sprite: decode(store)?, size: original_size, is_scaled: false });
    }
    let mut temporary_store = TileStore::default();
    let sprite = decode(&mut temporary_store)?;
    apply_sizing(store, Some(&temporary_store), sprite, sizing)
}

/// Scales and crops `sprite` into `store` if necessary. The sprite is in `source_store`, or in `store` if
/// that is `None`.
fn apply_sizing(
    store: &mut TileStore,
    source_store: Option<&TileStore>,
    sprite: SpriteId,
    sizing: Sizing,
) -> Result<CachedSprite, Problem> {
    let original_size = source_store.unwrap_or(store).sprite(sprite).size;
    let (size, window) = sizing.apply(original_size);
    let is_unchanged = source_store.is_none() && window == Rect::from_size(original_size);
    let sprite =
        if is_unchanged { sprite } else { store.add_scaled(source_store, sprite, size, window)? };
    Ok(CachedSprite { sprite, size: window.size(), is_scaled: size != original_size })
}
