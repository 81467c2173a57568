//! A theme, fitted to one screen.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{
    layout::{LayoutPool, PlacedSprite},
    rotation::Rotation,
    sprite_cache::{self, CachedSprite, Sizing, SpriteCache},
    text_label::TextLabel,
    viewport::{Viewport, ViewportSettings},
};
use crate::engine::{
    charger::SpecialPicture,
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::tile_store::Checkpoint,
    theme::{
        PngFile, TextScale, Theme, builtin,
        spec::{FontSpec, Placement, TextStyle},
    },
};

/// A stand-in font's height, as a share of the screen's shorter side.
const FALLBACK_FONT_RATIO: f64 = 0.1;
/// What `fit` goes by in a theme that has only words.
const DEFAULT_FRAME_SIZE: Size = Size::new(1000, 1000);

pub struct Renderer {
    pub(super) theme: Theme,
    /// The store as the theme's files filled it.
    loaded: Checkpoint,
    rotation: Rotation,
    viewport_settings: ViewportSettings,
    pub(super) viewport: Viewport,
    /// What `fit` asks for.
    fit_scale_factor: f64,
    /// Less, where frames would be too big. All that is drawn with a frame goes by this.
    pub(super) scale: f64,
    pub(super) sprites: SpriteCache,
    /// For each of the theme's elements.
    pub(super) labels: Vec<LabelSlot>,
    pub(super) layouts: LayoutPool,
    /// These are kept so that a frame allocates nothing.
    pub(super) items: Vec<PlacedSprite>,
    pub(super) text_buffer: String,
}

pub(super) enum LabelSlot {
    Unopened,
    Ready(Box<TextLabel>),
    /// It is a picture, or no font has its characters.
    None,
}

impl Renderer {
    pub fn new(theme: Theme, panel: Size, rotation: Rotation, framing: ViewportSettings) -> Self {
        let mut stage = Self::without_screen(theme, framing);
        stage.set_screen(panel, rotation);
        stage
    }

    /// A stage with a screen of no size, until [`Self::refit`] gives it one.
    pub fn without_screen(theme: Theme, framing: ViewportSettings) -> Self {
        Self {
            loaded: theme.store.checkpoint(),
            theme,
            rotation: Rotation::Deg0,
            viewport_settings: framing,
            viewport: Viewport::default(),
            fit_scale_factor: 1.0,
            scale: 1.0,
            sprites: SpriteCache::default(),
            labels: Vec::new(),
            layouts: LayoutPool::new(0),
            items: Vec::new(),
            text_buffer: String::new(),
        }
    }

    /// Replaces the theme. The screen must then be set again.
    pub fn set_theme(&mut self, theme: Theme) {
        *self = Self::without_screen(theme, self.viewport_settings);
    }

    /// Like [`Self::set_screen`], but keeps the cached sprites if the screen is the same.
    pub fn ensure_screen(&mut self, panel: Size, rotation: Rotation) {
        if panel != self.panel_size() || rotation != self.rotation {
            self.set_screen(panel, rotation);
        }
    }

    /// Starts afresh on another screen.
    pub fn set_screen(&mut self, panel: Size, rotation: Rotation) {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        self.layouts = LayoutPool::new(NEXT_ID.fetch_add(1, Ordering::Relaxed));
        self.rotation = rotation;
        self.viewport = Viewport::new(rotation.rotate_size(panel), self.viewport_settings);
        let frame = self.theme.frame_size();
        let fitting = |percent| self.fit_scale(frame.unwrap_or(DEFAULT_FRAME_SIZE), percent);
        self.fit_scale_factor = self.theme.fit.map_or(1.0, fitting);
        self.scale = frame.map_or(self.fit_scale_factor, |frame| {
            self.limit_to_viewport(frame, self.fit_scale_factor)
        });
        self.theme.store.roll_back(self.loaded);
        self.sprites = SpriteCache::new(&self.theme);
        self.labels = self.theme.elements.iter().map(|_| LabelSlot::Unopened).collect();
    }

    pub fn set_screen_and_viewport(
        &mut self,
        panel: Size,
        rotation: Rotation,
        framing: ViewportSettings,
    ) {
        self.viewport_settings = framing;
        self.set_screen(panel, rotation);
    }

    pub fn scale(&self) -> f64 {
        self.scale
    }

    pub fn theme(&self) -> &Theme {
        &self.theme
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

    /// Where a part of the screen lies on the panel.
    pub fn to_panel(&self, part: Rect) -> Rect {
        self.rotation.rotate_rect(part, self.screen_size())
    }

    pub(super) fn to_screen(&self, part: Rect) -> Rect {
        self.rotation.inverse().rotate_rect(part, self.panel_size())
    }

    pub(super) fn id(&self) -> u32 {
        self.layouts.renderer_id()
    }

    fn fit_scale(&self, size: Size, percent: u32) -> f64 {
        f64::from(self.viewport.size().shorter_side()) * f64::from(percent)
            / 100.0
            / f64::from(size.longer_side())
    }

    fn limit_to_viewport(&self, size: Size, factor: f64) -> f64 {
        factor.min(size.scale_to_fit(self.viewport.size()))
    }

    pub fn frame(&mut self, index: usize) -> Result<CachedSprite, Diagnostic> {
        let Some(frame) = self.theme.frames.get(index).copied() else {
            let help = match self.theme.frames.len().checked_sub(1) {
                Some(last) => format!("its frames are 0 to {last}"),
                None => "it has none".to_owned(),
            };
            let fault = Problem::new(format!("the theme has no frame {index}"), help);
            return Err(fault.in_file(self.theme.source.path()));
        };
        self.sprites.image(&mut self.theme, frame.image, Sizing::Scale(self.scale))
    }

    pub(super) fn layer(
        &mut self,
        image: usize,
        placing: Placement,
    ) -> Result<CachedSprite, Diagnostic> {
        let sizing = match placing {
            Placement::Cover => Sizing::Cover(self.viewport.background_size()),
            Placement::At { .. } => {
                // Beside a tiny frame, `fit` would make it take all memory.
                let reach = 2.0 * f64::from(self.screen_size().longer_side());
                let most = reach / f64::from(self.theme.image_size(image).longer_side());
                Sizing::Scale(self.scale.min(most.max(1.0)))
            }
        };
        self.sprites.image(&mut self.theme, image, sizing)
    }

    pub fn special_picture(&mut self, picture: SpecialPicture) -> Result<CachedSprite, Diagnostic> {
        if let Some(exhibit) = self.sprites.special_pictures[picture as usize] {
            return Ok(exhibit);
        }
        let own = self.theme.special_pictures[picture as usize].clone();
        let own = own.map(|file| self.add_picture(&file, self.fit_scale_factor)).transpose();
        let exhibit = match own.unwrap_or_else(log_and_fall_back) {
            Some(exhibit) => exhibit,
            None => self.add_picture(
                &PngFile::builtin(picture)?,
                self.fit_scale(builtin::FRAME_SIZE, builtin::FIT),
            )?,
        };
        Ok(*self.sprites.special_pictures[picture as usize].insert(exhibit))
    }

    fn add_picture(&mut self, file: &PngFile, factor: f64) -> Result<CachedSprite, Diagnostic> {
        let sizing = Sizing::Scale(self.limit_to_viewport(file.size, factor));
        sprite_cache::add_file(&mut self.theme.store, file, sizing)
    }

    /// That of one of the theme's elements, if it has words that can be drawn.
    pub fn label(&mut self, element: usize) -> Option<&TextLabel> {
        if let LabelSlot::Unopened = self.labels[element] {
            let label = self.open_label(element);
            self.labels[element] = label.map(Box::new).map_or(LabelSlot::None, LabelSlot::Ready);
        }
        if let LabelSlot::Ready(label) = &self.labels[element] { Some(label) } else { None }
    }

    fn open_label(&self, element: usize) -> Option<TextLabel> {
        let element = &self.theme.elements[element];
        let line = element.text()?;
        let stand_in = f64::from(self.viewport.size().shorter_side()) * FALLBACK_FONT_RATIO;
        let open = |font: &FontSpec| {
            self.theme.font(
                element,
                font,
                TextScale { factor: self.scale, fallback_height: stand_in },
            )
        };
        let own = open(&line.font).map_or_else(log_and_fall_back, Some);
        let font = own.or_else(|| open(&line.font.fallback()).ok())?;
        let [x, y] = [line.style.x, line.style.y].map(|anchor| anchor.scaled(self.scale));
        Some(TextLabel::new(
            TextStyle { x, y, ..line.style },
            font,
            element.kind.is_android_field(),
        ))
    }
}

fn log_and_fall_back<T>(found: Diagnostic) -> Option<T> {
    log::warn!("{}", found.one_line());
    None
}
