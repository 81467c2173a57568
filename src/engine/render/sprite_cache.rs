//! Caches a theme's images at their size on one screen. Each image is decoded and scaled on first use.

use super::layout::Dithering;
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{
        Scaling,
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
    fn apply(self, original_size: Size) -> Scaling {
        match self {
            Self::Scale(factor) => Scaling::to(original_size.scaled(factor)),
            Self::Cover(area) => {
                let size = Size::bounding(
                    [original_size.scaled(1.0 / area.scale_to_fit(original_size)), area]
                        .into_iter(),
                );
                Scaling { size, window: Rect::centred(area, size) }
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
    fn new(sprite: SpriteId, original_size: Size, scaling: Scaling) -> Self {
        Self { sprite, size: scaling.window.size(), is_scaled: scaling.size != original_size }
    }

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
                let size = store.sprite(*sprite).size;
                let scaling = sizing.apply(size);
                let mut sprite = *sprite;
                if scaling != Scaling::to(size) {
                    sprite = store.add_scaled(None, sprite, scaling).map_err(to_diagnostic)?;
                }
                CachedSprite::new(sprite, size, scaling)
            }
            ThemeImage::File(file) => add_file(store, file, sizing)?,
            ThemeImage::Animated { file, index, count } => {
                let first = image - index;
                let frames = ImageRange { first, requested: image, end: first + count };
                let decoded = self.decode_apng(store, file, frames, sizing);
                decoded.map_err(|problem| problem.in_file(file.file.path()))?
            }
            ThemeImage::Solid(colour) => {
                let size = sizing.apply(Size::new(1, 1)).window.size();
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
            decoder.decode_next_frame()?;
            let scaling = sizing.apply(file.size);
            let cached = CachedSprite::new(
                decoder.add_frame(store, file.alpha, scaling)?,
                file.size,
                scaling,
            );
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
    let scaling = sizing.apply(file.size);
    let sprite =
        file.decode_into(store, scaling).map_err(|problem| problem.in_file(file.file.path()))?;
    Ok(CachedSprite::new(sprite, file.size, scaling))
}
