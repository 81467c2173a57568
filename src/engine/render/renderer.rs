//! The renderer, which scales a theme for one screen and caches the resulting images (sprites) and text.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{
    layout::{BufferedImage, LayoutPool, PlacedSprite},
    rotation::Rotation,
    sizing::Sizing,
    sprite_cache::{self, CacheOptions, CachedSprite, ImageUser, SpriteCache},
    text_cache::TextCache,
    viewport::{Viewport, ViewportSettings},
};
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{
        Bitmap, Scaling,
        tile_store::{Checkpoint, TileStore},
    },
    text::SystemFonts,
    theme::{PngFile, TextScale, Theme, fallback_pictures, spec::Placement},
};

/// The height of the fallback font, as a fraction of the viewport's shorter side.
const FALLBACK_FONT_RATIO: f64 = 0.1;
/// The frame size that a theme's `fit:` line assumes if the theme has only text.
const DEFAULT_FRAME_SIZE: Size = Size::new(1000, 1000);

pub struct Renderer {
    pub(super) theme: Theme,
    /// The size of the image storage just after the theme was loaded, before any scaled images were cached.
    initial_checkpoint: Checkpoint,
    rotation: Rotation,
    viewport_settings: ViewportSettings,
    pub(super) viewport: Viewport,
    /// The scale factor that the theme's `fit:` line requests.
    fit_scale_factor: f64,
    /// The scale factor of the frames and of everything drawn with them. It is `fit_scale_factor`, reduced
    /// if the frames would not fit in the viewport.
    pub(super) scale: f64,
    cache_options: CacheOptions,
    pub(super) sprite_cache: SpriteCache,
    pub(super) text_cache: TextCache,
    pub(super) layout_pool: LayoutPool,
    /// This list and `text_buffer` are reused, so that laying out a frame allocates no memory.
    pub(super) placed_sprites: Vec<PlacedSprite>,
    pub(super) text_buffer: String,
}

impl Renderer {
    /// Creates a renderer whose screen size is 0x0. Call [`Self::set_screen`] before drawing.
    pub fn without_screen(theme: Theme, viewport_settings: ViewportSettings) -> Self {
        Self {
            initial_checkpoint: theme.store.checkpoint(),
            theme,
            rotation: Rotation::Deg0,
            viewport_settings,
            viewport: Viewport::default(),
            fit_scale_factor: 1.0,
            scale: 1.0,
            cache_options: CacheOptions::default(),
            sprite_cache: SpriteCache::default(),
            text_cache: TextCache::default(),
            layout_pool: LayoutPool::new(0),
            placed_sprites: Vec::with_capacity(LayoutPool::LIST_CAPACITY),
            text_buffer: String::new(),
        }
    }

    /// Replaces the theme. The cache options and the screen must then be set again.
    pub fn set_theme(&mut self, theme: Theme) {
        let system_fonts = std::mem::take(&mut self.text_cache.system_fonts);
        *self = Self::without_screen(theme, self.viewport_settings).with_system_fonts(system_fonts);
    }

    /// The options take effect when the screen is next set.
    pub fn set_cache_options(&mut self, options: CacheOptions) {
        self.cache_options = options;
    }

    /// Sets the fonts that `fonts: system` stands for. A new renderer has none.
    pub fn with_system_fonts(mut self, system_fonts: SystemFonts) -> Self {
        self.text_cache.system_fonts = system_fonts;
        self
    }

    /// Stops using the system's fonts. Returns true if any of them may have been used.
    pub fn disable_system_fonts(&mut self) -> bool {
        std::mem::take(&mut self.text_cache.system_fonts).has_been_searched()
    }

    /// Like [`Self::set_screen`], but keeps the cached sprites if the screen is the same.
    pub fn ensure_screen(&mut self, panel: Size, rotation: Rotation) {
        if panel != self.panel_size() || rotation != self.rotation {
            self.set_screen(panel, rotation);
        }
    }

    /// Sets the screen's size and rotation, and discards all cached images and glyphs.
    pub fn set_screen(&mut self, panel: Size, rotation: Rotation) {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        self.layout_pool = LayoutPool::new(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        self.rotation = rotation;
        self.viewport = Viewport::new(rotation.rotate_size(panel), self.viewport_settings);
        let frame_size = self.theme.frame_size();
        self.fit_scale_factor = match self.theme.fit {
            Some(percent) => self.fit_scale(frame_size.unwrap_or(DEFAULT_FRAME_SIZE), percent),
            None => 1.0,
        };
        self.scale = match frame_size {
            Some(size) => limit_to_viewport(size, self.fit_scale_factor, self.viewport.size()),
            None => self.fit_scale_factor,
        };
        self.theme.store.roll_back(self.initial_checkpoint);
        self.theme.store.shrink();
        self.sprite_cache = SpriteCache::new(&self.theme, self.cache_options);
        self.text_cache.clear_labels();
    }

    pub fn set_screen_and_viewport(
        &mut self,
        panel: Size,
        rotation: Rotation,
        viewport_settings: ViewportSettings,
    ) {
        self.viewport_settings = viewport_settings;
        self.set_screen(panel, rotation);
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub(super) fn text_scale(&self) -> TextScale {
        let fallback_height = f64::from(self.viewport.size().shorter_side()) * FALLBACK_FONT_RATIO;
        TextScale { factor: self.scale, fallback_height }
    }

    pub fn theme(&self) -> &Theme {
        &self.theme
    }

    /// Returns the theme as it was loaded, without the cached images.
    pub fn into_theme(mut self) -> Theme {
        self.theme.store.roll_back(self.initial_checkpoint);
        self.theme
    }

    pub fn rotation(&self) -> Rotation {
        self.rotation
    }

    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    pub fn screen_size(&self) -> Size {
        self.viewport.screen
    }

    pub fn panel_size(&self) -> Size {
        self.rotation.rotate_size(self.screen_size())
    }

    /// Converts a rectangle from screen coordinates (as the user sees it) to the physical panel's.
    pub fn to_panel(&self, rect: Rect) -> Rect {
        self.rotation.rotate_rect(rect, self.screen_size())
    }

    pub(super) fn to_screen(&self, rect: Rect) -> Rect {
        self.rotation.inverse().rotate_rect(rect, self.panel_size())
    }

    pub(super) fn id(&self) -> u32 {
        self.layout_pool.renderer_id()
    }

    /// Returns the factor that makes the longer side of `size` equal to `percent` of the viewport's
    /// shorter side.
    fn fit_scale(&self, size: Size, percent: u32) -> f64 {
        f64::from(self.viewport.size().shorter_side()) * f64::from(percent)
            / 100.0
            / f64::from(size.longer_side())
    }

    pub fn frame(&mut self, index: usize) -> Result<CachedSprite, Diagnostic> {
        let Some(frame) = self.theme.frames.get(index).copied() else {
            let help = match self.theme.frames.len().checked_sub(1) {
                Some(last) => format!("its frames are 0 to {last}"),
                None => "it has none".to_owned(),
            };
            let problem = Problem::new(format!("the theme has no frame {index}"), help);
            return Err(problem.in_file(self.theme.source.path()));
        };
        self.sprite_cache.image(
            &mut self.theme,
            ImageUser::Frame,
            frame.image,
            Sizing::Scale(self.scale),
        )
    }

    pub(super) fn layer(
        &mut self,
        element: usize,
        image: usize,
        placement: Placement,
    ) -> Result<CachedSprite, Diagnostic> {
        let sizing = match placement {
            Placement::Cover => Sizing::Cover(self.viewport.background_size()),
            Placement::At { .. } => {
                // With a tiny frame, `fit:` gives a huge scale factor, and a layer could use up all memory.
                // So a layer is enlarged to at most twice the screen's longer side.
                let max_side = 2.0 * f64::from(self.screen_size().longer_side());
                let max_scale = max_side / f64::from(self.theme.image_size(image).longer_side());
                Sizing::Scale(self.scale.min(max_scale.max(1.0)))
            }
        };
        self.sprite_cache.image(&mut self.theme, ImageUser::Element(element), image, sizing)
    }

    pub fn special_picture(&mut self, picture: SpecialPicture) -> Result<CachedSprite, Diagnostic> {
        let own_file = &self.theme.special_pictures[picture as usize];
        let own_factor = self.fit_scale_factor;
        let builtin_factor = self.fit_scale(fallback_pictures::FRAME_SIZE, fallback_pictures::FIT);
        let viewport = self.viewport.size();
        let add_file = |store: &mut TileStore, file: &PngFile, factor: f64| {
            let size = file.size.scaled(limit_to_viewport(file.size, factor, viewport));
            sprite_cache::add_file(store, file, Scaling::to(size))
        };
        let add = |store: &mut TileStore| {
            if let Some(file) = own_file {
                let checkpoint = store.checkpoint();
                match add_file(store, file, own_factor) {
                    Ok(added) => return Ok(added),
                    Err(problem) => log::warn!("{}", problem.in_file(file.file.path()).one_line()),
                }
                store.roll_back(checkpoint);
            }
            add_file(store, &PngFile::builtin(picture)?, builtin_factor)
        };
        let result = self.sprite_cache.special_picture(&mut self.theme.store, picture, &add);
        result.map_err(|problem| problem.in_file(self.theme.source.path()))
    }

    /// Returns the store that holds a sprite of the latest layout.
    pub fn store(&self, buffered: Option<BufferedImage>) -> &TileStore {
        buffered.map_or(&self.theme.store, |image| self.sprite_cache.buffer(image))
    }

    /// Returns the pixels of the latest frame or special picture, blended onto black.
    pub fn bitmap(&self, cached: CachedSprite) -> Result<Bitmap, Problem> {
        self.store(cached.buffered).bitmap(cached.sprite)
    }
}

fn limit_to_viewport(size: Size, factor: f64, viewport: Size) -> f64 {
    factor.min(size.scale_to_fit(viewport))
}
