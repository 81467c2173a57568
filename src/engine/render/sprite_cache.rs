//! A theme's pictures at their size on one screen, each decoded and scaled when it is first needed.

use super::layout::Finish;
use crate::engine::{
    charger::Picture,
    diagnostic::{Diagnostic, Fault},
    geometry::{Rect, Size},
    image::{
        apng::Animation,
        tile_store::{SpriteId, Store},
    },
    theme::{Image, PngFile, Theme},
};

/// How a picture comes by its size.
#[derive(Clone, Copy, Debug)]
pub enum Sizing {
    By(f64),
    /// It keeps its shape, and loses what reaches past this.
    Cover(Size),
}

impl Sizing {
    /// The scaled size, and the part of it that is kept.
    fn of(self, own: Size) -> (Size, Rect) {
        match self {
            Self::By(factor) => (own.scaled(factor), Rect::of(own.scaled(factor))),
            Self::Cover(area) => {
                let size =
                    Size::around([own.scaled(1.0 / area.factor_into(own)), area].into_iter());
                (size, Rect::centred(area, size))
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Exhibit {
    pub sprite: SpriteId,
    pub size: Size,
    pub is_scaled: bool,
}

impl Exhibit {
    pub fn finish(self) -> Finish {
        if self.is_scaled { Finish::Scaled } else { Finish::Blended }
    }
}

#[derive(Default)]
pub struct Gallery {
    /// In the order of the theme's.
    images: Vec<Option<Exhibit>>,
    pub pictures: [Option<Exhibit>; Picture::ALL.len()],
    /// Animated PNGs that are partly decoded, each with the image that it yields next.
    unfinished: Vec<(usize, Animation)>,
}

impl Gallery {
    pub fn of(theme: &Theme) -> Self {
        Self { images: vec![None; theme.images.len()], ..Self::default() }
    }

    pub fn has(&self, image: usize) -> bool {
        self.images[image].is_some()
    }

    /// An image must be asked for with one `sizing` only.
    pub fn image(
        &mut self,
        theme: &mut Theme,
        image: usize,
        sizing: Sizing,
    ) -> Result<Exhibit, Diagnostic> {
        if let Some(exhibit) = self.images[image] {
            return Ok(exhibit);
        }
        let Theme { images, store, source, .. } = theme;
        let in_theme = |fault: Fault| fault.in_file(source.path());
        let exhibit = match &images[image] {
            Image::Stored(sprite) => scaled(store, None, *sprite, sizing).map_err(in_theme)?,
            Image::File(file) => add_file(store, file, sizing)?,
            Image::Animated { file, index, count } => {
                let frames =
                    Frames { first: image - index, wanted: image, end: image - index + count };
                let decoded = self.decode(store, file, frames, sizing);
                decoded.map_err(|fault| fault.in_file(file.asset.path()))?
            }
            Image::Plain(colour) => {
                let size = sizing.of(Size::new(1, 1)).1.size();
                Exhibit {
                    sprite: store.add_plain(size, *colour).map_err(in_theme)?,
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
        store: &mut Store,
        file: &PngFile,
        frames: Frames,
        sizing: Sizing,
    ) -> Result<Exhibit, Fault> {
        let Frames { first, wanted, end } = frames;
        let begun = self.unfinished.iter().position(|(next, _)| (first..=wanted).contains(next));
        let (mut next, mut animation) = match begun {
            Some(index) => self.unfinished.swap_remove(index),
            None => (first, Animation::open(&file.asset)?),
        };
        file.require_size(animation.size())?;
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
struct Frames {
    first: usize,
    wanted: usize,
    end: usize,
}

pub fn add_file(store: &mut Store, file: &PngFile, sizing: Sizing) -> Result<Exhibit, Diagnostic> {
    let exhibit = add(store, file.size, sizing, &mut |store| file.add_to(store));
    exhibit.map_err(|fault| fault.in_file(file.asset.path()))
}

type Decode<'a> = dyn FnMut(&mut Store) -> Result<SpriteId, Fault> + 'a;

/// What is to be scaled is decoded into a store of its own, and forgotten.
fn add(
    store: &mut Store,
    own: Size,
    sizing: Sizing,
    decode: &mut Decode,
) -> Result<Exhibit, Fault> {
    if sizing.of(own) == (own, Rect::of(own)) {
        return Ok(Exhibit { sprite: decode(store)?, size: own, is_scaled: false });
    }
    let mut source = Store::default();
    let sprite = decode(&mut source)?;
    scaled(store, Some(&source), sprite, sizing)
}

fn scaled(
    store: &mut Store,
    source: Option<&Store>,
    sprite: SpriteId,
    sizing: Sizing,
) -> Result<Exhibit, Fault> {
    let own = source.unwrap_or(store).sprite(sprite).size;
    let (size, window) = sizing.of(own);
    let is_ready = source.is_none() && window == Rect::of(own);
    let sprite = if is_ready { sprite } else { store.add_scaled(source, sprite, size, window)? };
    Ok(Exhibit { sprite, size: window.size(), is_scaled: size != own })
}
