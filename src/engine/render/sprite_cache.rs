//! Caches a theme's images at their size on one screen. Each image is decoded and scaled on first use.
//!
//! Images are kept until the cache is full. Any other image is decoded into a reusable buffer each time that
//! it is shown. Nothing is evicted: in a loop, the least recently used image is the one that is needed next.

use super::{
    apng_playback::{ApngFrames, ApngPlayback},
    layout::{BufferedImage, Dithering, PlacedSprite},
    sizing::Sizing,
};
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{
        Scaling, limits,
        tile_store::{Checkpoint, SpriteId, TileStore},
    },
    theme::{PngFile, Theme, ThemeImage},
};

/// The default of the setting `cache_mb`, in bytes.
pub const DEFAULT_CACHE_BYTES: usize = 48_000_000;
/// In real time, a late animated PNG decodes at most this many pixels for each layout, but at least one frame.
const MAX_CATCH_UP_PIXELS: u64 = 6_000_000;

#[derive(Clone, Copy, Debug)]
pub struct CacheOptions {
    pub max_bytes: usize,
    /// If true, an animated PNG that is far behind shows an earlier frame than requested, so that keys do not wait.
    pub is_real_time: bool,
}

impl Default for CacheOptions {
    fn default() -> Self {
        Self { max_bytes: DEFAULT_CACHE_BYTES, is_real_time: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct CachedSprite {
    pub sprite: SpriteId,
    /// `None` if the sprite is in the theme's own store.
    pub buffered: Option<BufferedImage>,
    pub size: Size,
    pub is_scaled: bool,
}

impl CachedSprite {
    fn new(sprite: SpriteId, original_size: Size, scaling: Scaling) -> Self {
        let is_scaled = scaling.size != original_size;
        Self { sprite, buffered: None, size: scaling.window.size(), is_scaled }
    }

    pub fn placed_at(self, rect: Rect) -> PlacedSprite {
        let dithering =
            if self.is_scaled { Dithering::AllPixels } else { Dithering::TranslucentPixels };
        PlacedSprite { buffered: self.buffered, ..PlacedSprite::new(self.sprite, rect, dithering) }
    }
}

/// The part of a screen that shows an image. Each has its own buffer, because all can be visible at once.
#[derive(Clone, Copy, Debug)]
pub enum ImageUser {
    Frame,
    SpecialPicture,
    Element(usize),
}

impl ImageUser {
    fn buffer_index(self) -> usize {
        match self {
            Self::Frame => 0,
            Self::SpecialPicture => 1,
            Self::Element(index) => 2 + index,
        }
    }
}

#[derive(Default)]
struct ReusableBuffer {
    store: TileStore,
    contents: Option<CachedSprite>,
    apng: Option<ApngPlayback>,
    /// True if the layout that is being built shows an image of this buffer's user.
    is_in_use: bool,
}

/// Adds an image to the first store. The second argument is the theme's store, or `None` if the image is added there.
type AddImage<'a> =
    dyn Fn(&mut TileStore, Option<&TileStore>) -> Result<CachedSprite, Problem> + 'a;

#[derive(Default)]
pub struct SpriteCache {
    is_real_time: bool,
    /// The size of the theme's store at which the cache is full.
    max_store_bytes: usize,
    is_full: bool,
    /// One entry for each special picture, and then one for each of `Theme::images`.
    entries: Vec<Option<CachedSprite>>,
    buffers: Vec<ReusableBuffer>,
}

fn entry_of(image: usize) -> usize {
    SpecialPicture::ALL.len() + image
}

impl SpriteCache {
    pub fn new(theme: &Theme, options: CacheOptions) -> Self {
        let buffer_count = ImageUser::Element(theme.elements.len()).buffer_index();
        Self {
            is_real_time: options.is_real_time,
            max_store_bytes: theme.store.byte_count().saturating_add(options.max_bytes),
            is_full: options.max_bytes == 0,
            entries: vec![None; entry_of(theme.images.len())],
            buffers: (0..buffer_count).map(|_| ReusableBuffer::default()).collect(),
        }
    }

    /// Returns the store of a buffer. It holds the image of the latest layout.
    pub fn buffer(&self, image: BufferedImage) -> &TileStore {
        &self.buffers[image.buffer].store
    }

    /// Returns the memory that the buffer of `user` needs for its latest image.
    pub fn buffer_bytes(&self, user: ImageUser) -> usize {
        let ReusableBuffer { store, apng, .. } = &self.buffers[user.buffer_index()];
        store.byte_count() + apng.as_ref().map_or(0, |apng| apng.decoder.byte_count())
    }

    /// Frees the buffers whose users have asked for no image since the last call.
    pub fn free_unused_buffers(&mut self) {
        for buffer in &mut self.buffers {
            if !buffer.is_in_use && (buffer.contents.is_some() || buffer.apng.is_some()) {
                *buffer = ReusableBuffer::default();
            }
            buffer.is_in_use = false;
        }
    }

    /// Returns the sprite of a theme image. A buffered one is valid until `user` asks for another image. Every
    /// call for the same image must pass the same `sizing`, because the cache is indexed only by image.
    pub fn image(
        &mut self,
        theme: &mut Theme,
        user: ImageUser,
        image: usize,
        sizing: Sizing,
    ) -> Result<CachedSprite, Diagnostic> {
        let size = theme.image_size(image);
        let scaling = sizing.apply(size);
        let entry = entry_of(image);
        let Theme { images, store, source, .. } = theme;
        let mut path = source.path();
        let result = match images[image] {
            ThemeImage::Stored(sprite) if scaling == Scaling::to(size) => {
                Ok(CachedSprite::new(sprite, size, scaling))
            }
            ThemeImage::Stored(sprite) => self.get_or_add(store, user, entry, &|store, source| {
                Ok(CachedSprite::new(store.add_scaled(source, sprite, scaling)?, size, scaling))
            }),
            ThemeImage::File(ref file) => {
                path = file.file.path();
                self.get_or_add(store, user, entry, &|store, _| add_file(store, file, scaling))
            }
            ThemeImage::Animated { ref file, index, count } => {
                path = file.file.path();
                let frames = ApngFrames { first: entry - index, count };
                self.apng_frame(store, user, file, frames, entry, scaling)
            }
            ThemeImage::Solid(colour) => self.get_or_add(store, user, entry, &|store, _| {
                let size = scaling.window.size();
                Ok(CachedSprite::new(store.add_solid(size, colour)?, size, Scaling::to(size)))
            }),
        };
        result.map_err(|problem| problem.in_file(path))
    }

    /// Returns the sprite of a special picture, which `add` creates if necessary.
    pub fn special_picture(
        &mut self,
        store: &mut TileStore,
        picture: SpecialPicture,
        add: &dyn Fn(&mut TileStore) -> Result<CachedSprite, Problem>,
    ) -> Result<CachedSprite, Problem> {
        self.get_or_add(store, ImageUser::SpecialPicture, picture as usize, &|store, _| add(store))
    }

    fn get_or_add(
        &mut self,
        store: &mut TileStore,
        user: ImageUser,
        entry: usize,
        add: &AddImage,
    ) -> Result<CachedSprite, Problem> {
        let buffered = BufferedImage { buffer: user.buffer_index(), entry };
        self.buffers[buffered.buffer].is_in_use = true;
        if let Some(cached) = self.try_to_cache(store, entry, add)? {
            return Ok(cached);
        }
        let buffer = &mut self.buffers[buffered.buffer];
        if let Some(contents) = buffer.contents
            && contents.buffered == Some(buffered)
        {
            return Ok(contents);
        }
        buffer.contents = None;
        buffer.store.roll_back(Checkpoint::default());
        let added = add(&mut buffer.store, Some(store))?;
        Ok(*buffer.contents.insert(CachedSprite { buffered: Some(buffered), ..added }))
    }

    /// Returns `None` if the image is not in the cache and does not fit. Its size is known only after decoding.
    fn try_to_cache(
        &mut self,
        store: &mut TileStore,
        entry: usize,
        add: &AddImage,
    ) -> Result<Option<CachedSprite>, Problem> {
        if self.entries[entry].is_some() || self.is_full {
            return Ok(self.entries[entry]);
        }
        let checkpoint = store.checkpoint();
        let result = add(store, None);
        if result.is_ok() && store.byte_count() <= self.max_store_bytes {
            self.entries[entry] = result.ok();
            return Ok(self.entries[entry]);
        }
        store.roll_back(checkpoint);
        store.shrink();
        if let Err(problem) = result
            && problem != limits::out_of_memory()
        {
            return Err(problem);
        }
        self.is_full = true;
        Ok(None)
    }

    /// Each frame of an animated PNG is drawn over the one before. So until all frames are cached, the decoder
    /// follows the animation even through the cached ones. It is then never far from the first uncached frame.
    fn apng_frame(
        &mut self,
        store: &mut TileStore,
        user: ImageUser,
        file: &PngFile,
        frames: ApngFrames,
        requested: usize,
        scaling: Scaling,
    ) -> Result<CachedSprite, Problem> {
        let earlier_playback = self.buffers[user.buffer_index()].apng.take();
        if self.entries[frames.last()].is_some()
            && let Some(cached) = self.entries[requested]
        {
            return Ok(cached);
        }
        let mut playback = ApngPlayback::reuse_or_open(earlier_playback, file, frames, requested)?;
        let add_frame = |playback: &ApngPlayback, store: &mut TileStore| {
            let sprite = playback.decoder.add_frame(store, file.alpha, scaling)?;
            Ok(CachedSprite::new(sprite, file.size, scaling))
        };
        let mut shown = requested;
        if self.is_real_time {
            // Each frame that is passed may be scaled for the cache.
            let pixels_per_frame = file.size.area().max(scaling.window.size().area());
            let max_steps = (MAX_CATCH_UP_PIXELS / pixels_per_frame).max(1) as usize;
            shown = requested.min(playback.next_entry() + max_steps - 1);
        }
        while playback.next_entry() <= shown {
            let entry = playback.decode_next_frame()?;
            self.try_to_cache(store, entry, &|store, _| add_frame(&playback, store))?;
        }
        let result = self.get_or_add(store, user, shown, &|store, _| add_frame(&playback, store));
        self.buffers[user.buffer_index()].apng = Some(playback);
        result
    }
}

pub fn add_file(
    store: &mut TileStore,
    file: &PngFile,
    scaling: Scaling,
) -> Result<CachedSprite, Problem> {
    Ok(CachedSprite::new(file.decode_into(store, scaling)?, file.size, scaling))
}
