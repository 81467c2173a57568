//! A theme, fitted to one screen.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{
    layout::{Item, Layouts},
    rotation::Rotation,
    sprite_cache::{self, Exhibit, Gallery, Sizing},
    text_label::Label,
    viewport::{Framing, Room},
};
use crate::engine::{
    charger::Picture,
    diagnostic::{Diagnostic, Fault},
    geometry::{Rect, Size},
    image::tile_store::Mark,
    theme::{
        PngFile, TextScale, Theme, builtin,
        spec::{FontName, Placing, Style},
    },
};

/// A stand-in font's height, as a share of the screen's shorter side.
const STAND_IN_FONT: f64 = 0.1;
/// What `fit` goes by in a theme that has only words.
const NOTIONAL_FRAME: Size = Size::new(1000, 1000);

pub struct Stage {
    pub(super) theme: Theme,
    /// The store as the theme's files filled it.
    loaded: Mark,
    rotation: Rotation,
    framing: Framing,
    pub(super) room: Room,
    /// What `fit` asks for.
    fit_factor: f64,
    /// Less, where frames would be too big. All that is drawn with a frame goes by this.
    pub(super) factor: f64,
    pub(super) gallery: Gallery,
    /// For each of the theme's elements.
    pub(super) labels: Vec<Lettering>,
    pub(super) layouts: Layouts,
    /// These are kept so that a frame allocates nothing.
    pub(super) items: Vec<Item>,
    pub(super) words: String,
}

pub(super) enum Lettering {
    Unopened,
    Ready(Box<Label>),
    /// It is a picture, or no font has its characters.
    None,
}

impl Stage {
    #[cfg(feature = "workbench")]
    pub fn new(theme: Theme, panel: Size, rotation: Rotation, framing: Framing) -> Self {
        let mut stage = Self::unfitted(theme, framing);
        stage.refit(panel, rotation);
        stage
    }

    /// A stage with a screen of no size, until [`Self::refit`] gives it one.
    pub fn unfitted(theme: Theme, framing: Framing) -> Self {
        Self {
            loaded: theme.store.mark(),
            theme,
            rotation: Rotation::Upright,
            framing,
            room: Room::default(),
            fit_factor: 1.0,
            factor: 1.0,
            gallery: Gallery::default(),
            labels: Vec::new(),
            layouts: Layouts::new(0),
            items: Vec::new(),
            words: String::new(),
        }
    }

    /// Starts afresh on another screen.
    pub fn refit(&mut self, panel: Size, rotation: Rotation) {
        static STAGES: AtomicU32 = AtomicU32::new(0);
        self.layouts = Layouts::new(STAGES.fetch_add(1, Ordering::Relaxed));
        self.rotation = rotation;
        self.room = Room::new(rotation.size(panel), self.framing);
        let frame = self.theme.frame_size();
        let fitting = |percent| self.fitting(frame.unwrap_or(NOTIONAL_FRAME), percent);
        self.fit_factor = self.theme.fit.map_or(1.0, fitting);
        self.factor =
            frame.map_or(self.fit_factor, |frame| self.within_room(frame, self.fit_factor));
        self.theme.store.rewind(self.loaded);
        self.gallery = Gallery::of(&self.theme);
        self.labels = self.theme.elements.iter().map(|_| Lettering::Unopened).collect();
    }

    #[cfg(feature = "workbench")]
    pub fn reframe(&mut self, panel: Size, rotation: Rotation, framing: Framing) {
        self.framing = framing;
        self.refit(panel, rotation);
    }

    #[cfg(feature = "workbench")]
    pub fn factor(&self) -> f64 {
        self.factor
    }

    pub fn theme(&self) -> &Theme {
        &self.theme
    }

    pub fn rotation(&self) -> Rotation {
        self.rotation
    }

    pub fn framing(&self) -> Framing {
        self.framing
    }

    #[cfg(feature = "workbench")]
    pub fn room(&self) -> Room {
        self.room
    }

    pub fn screen(&self) -> Size {
        self.room.screen
    }

    pub fn panel(&self) -> Size {
        self.rotation.size(self.screen())
    }

    /// Where a part of the screen lies on the panel.
    pub fn to_panel(&self, part: Rect) -> Rect {
        self.rotation.rect(part, self.screen())
    }

    pub(super) fn to_screen(&self, part: Rect) -> Rect {
        self.rotation.reversed().rect(part, self.panel())
    }

    pub(super) fn id(&self) -> u32 {
        self.layouts.stage()
    }

    fn fitting(&self, size: Size, percent: u32) -> f64 {
        f64::from(self.room.size().shorter_side()) * f64::from(percent)
            / 100.0
            / f64::from(size.longer_side())
    }

    fn within_room(&self, size: Size, factor: f64) -> f64 {
        factor.min(size.factor_into(self.room.size()))
    }

    pub fn frame(&mut self, index: usize) -> Result<Exhibit, Diagnostic> {
        let Some(frame) = self.theme.frames.get(index).copied() else {
            let help = match self.theme.frames.len().checked_sub(1) {
                Some(last) => format!("its frames are 0 to {last}"),
                None => "it has none".to_owned(),
            };
            let fault = Fault::new(format!("the theme has no frame {index}"), help);
            return Err(fault.in_file(self.theme.source.path()));
        };
        self.gallery.image(&mut self.theme, frame.image, Sizing::By(self.factor))
    }

    pub(super) fn layer(&mut self, image: usize, placing: Placing) -> Result<Exhibit, Diagnostic> {
        let sizing = match placing {
            Placing::Cover => Sizing::Cover(self.room.backdrop()),
            Placing::At { .. } => {
                // Beside a tiny frame, `fit` would make it take all memory.
                let reach = 2.0 * f64::from(self.screen().longer_side());
                let most = reach / f64::from(self.theme.image_size(image).longer_side());
                Sizing::By(self.factor.min(most.max(1.0)))
            }
        };
        self.gallery.image(&mut self.theme, image, sizing)
    }

    pub fn picture(&mut self, picture: Picture) -> Result<Exhibit, Diagnostic> {
        if let Some(exhibit) = self.gallery.pictures[picture as usize] {
            return Ok(exhibit);
        }
        let own = self.theme.pictures[picture as usize].clone();
        let own = own.map(|file| self.add_picture(&file, self.fit_factor)).transpose();
        let exhibit = match own.unwrap_or_else(warn_of_stand_in) {
            Some(exhibit) => exhibit,
            None => self.add_picture(
                &PngFile::builtin(picture)?,
                self.fitting(builtin::FRAME, builtin::FIT),
            )?,
        };
        Ok(*self.gallery.pictures[picture as usize].insert(exhibit))
    }

    fn add_picture(&mut self, file: &PngFile, factor: f64) -> Result<Exhibit, Diagnostic> {
        let sizing = Sizing::By(self.within_room(file.size, factor));
        sprite_cache::add_file(&mut self.theme.store, file, sizing)
    }

    /// That of one of the theme's elements, if it has words that can be drawn.
    pub fn label(&mut self, element: usize) -> Option<&Label> {
        if let Lettering::Unopened = self.labels[element] {
            let label = self.open_label(element);
            self.labels[element] = label.map(Box::new).map_or(Lettering::None, Lettering::Ready);
        }
        if let Lettering::Ready(label) = &self.labels[element] { Some(label) } else { None }
    }

    fn open_label(&self, element: usize) -> Option<Label> {
        let element = &self.theme.elements[element];
        let line = element.text()?;
        let stand_in = f64::from(self.room.size().shorter_side()) * STAND_IN_FONT;
        let open = |font: &FontName| {
            self.theme.font(element, font, TextScale { factor: self.factor, stand_in })
        };
        let own = open(&line.font).map_or_else(warn_of_stand_in, Some);
        let font = own.or_else(|| open(&line.font.stand_in()).ok())?;
        let [x, y] = [line.style.x, line.style.y].map(|anchor| anchor.scaled(self.factor));
        Some(Label::new(Style { x, y, ..line.style }, font, element.kind.is_androids()))
    }
}

fn warn_of_stand_in<T>(found: Diagnostic) -> Option<T> {
    log::warn!("{}", found.one_line());
    None
}
