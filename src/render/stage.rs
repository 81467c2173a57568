//! A theme, fitted to one screen.

use std::sync::atomic::{AtomicU32, Ordering};

use super::{
    clock::Clock,
    label::Label,
    layout::{Finish, Item, Layout, Layouts},
    room::{Framing, Room},
    rotation::Rotation,
};
use crate::{
    charger::{Facts, Level, Picture, Scene},
    diagnostic::{Diagnostic, Fault},
    geometry::{Rect, Size},
    picture::{
        Bitmap,
        font::Font,
        store::{Mark, SpriteId},
    },
    theme::{Field, Image, PngFile, Theme, Typeface, builtin, description::Style},
};

/// A stand-in font's height, as a share of the screen's shorter side.
const STAND_IN_FONT: f64 = 0.1;

#[derive(Debug)]
pub struct Stage {
    layouts: Layouts,
    items: Vec<Item>,
    theme: Theme,
    /// The store as the theme's files filled it.
    loaded: Mark,
    rotation: Rotation,
    framing: Framing,
    room: Room,
    /// Scales text and its offsets.
    fit_factor: f64,
    /// Also shrinks frames that are too big.
    frame_factor: f64,
    /// The theme's images and pictures, each scaled when it is first needed.
    images: Vec<Option<SpriteId>>,
    pictures: [Option<SpriteId>; Picture::ALL.len()],
    /// The clock and the percentage.
    pub labels: [Option<Label>; 2],
}

impl Stage {
    #[cfg(feature = "studio")]
    pub fn new(
        theme: Theme,
        panel: Size,
        rotation: Rotation,
        framing: Framing,
    ) -> Result<Self, Diagnostic> {
        let mut stage = Self::unfitted(theme, framing);
        stage.refit(panel, rotation).map(|()| stage)
    }

    /// A stage with a screen of no size, until [`Self::refit`] gives it one.
    pub fn unfitted(theme: Theme, framing: Framing) -> Self {
        Self {
            layouts: Layouts::new(0),
            items: Vec::new(),
            loaded: theme.store.mark(),
            images: vec![None; theme.images.len()],
            theme,
            rotation: Rotation::Upright,
            framing,
            room: Room::default(),
            fit_factor: 1.0,
            frame_factor: 1.0,
            pictures: Default::default(),
            labels: Default::default(),
        }
    }

    /// Starts afresh on another screen.
    pub fn refit(&mut self, panel: Size, rotation: Rotation) -> Result<(), Diagnostic> {
        static STAGES: AtomicU32 = AtomicU32::new(0);
        self.layouts = Layouts::new(STAGES.fetch_add(1, Ordering::Relaxed));
        self.rotation = rotation;
        self.room = Room::new(rotation.size(panel), self.framing);
        let frame = self.theme.frame_size();
        self.fit_factor = self.theme.fit.map_or(1.0, |percent| self.fitting(frame, percent));
        self.frame_factor = self.fit_factor.min(frame.factor_into(self.room.size()));
        self.theme.store.rewind(self.loaded);
        self.images.fill(None);
        self.pictures = Default::default();
        self.labels = Default::default();
        self.add_labels().map_err(|fault| fault.in_file(self.theme.source.path()))
    }

    fn add_labels(&mut self) -> Result<(), Fault> {
        for slot in 0..self.labels.len() {
            let Some(field) = self.theme.fields()[slot] else { continue };
            let [x, y] =
                [field.style.x, field.style.y].map(|anchor| anchor.scaled(self.fit_factor));
            let (style, font) = (Style { x, y, ..field.style }, self.font(field)?);
            self.labels[slot] = Some(Label::new(style, &font, &mut self.theme.store)?);
        }
        Ok(())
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

    #[cfg(any(test, feature = "studio"))]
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

    /// The field's font, at its size on this screen.
    pub fn font(&self, field: &Field) -> Result<Font, Fault> {
        match &field.typeface {
            Typeface::Bitmap(font) => font.scaled(self.fit_factor),
            Typeface::Outline { face, pixels } => face.at(f64::from(*pixels) * self.fit_factor),
            Typeface::StandIn => {
                builtin::face().at(f64::from(self.room.size().shorter_side()) * STAND_IN_FONT)
            }
        }
    }

    pub fn layout(&mut self, scene: Scene, clock: &Clock) -> Result<Layout, Diagnostic> {
        let sprite = match scene {
            Scene::Frame { index, .. } => self.frame(index.unwrap_or_default())?,
            Scene::Picture(picture) => self.picture(picture)?,
        };
        let size = self.theme.store.sprite(sprite).size;
        let rect = self.room.place(Rect::centred(size, self.room.size()));
        let finish = if self.frame_factor == 1.0 { Finish::Exact } else { Finish::Scaled };
        let mut layout = std::mem::take(&mut self.items);
        layout.clear();
        layout.extend(
            self.room.shifts().map(|shift| Item::new(sprite, rect, finish).moved(shift, 0)),
        );
        if let Scene::Frame { facts, .. } = scene {
            self.add_texts(&mut layout, facts.percent, clock);
        }
        self.items = layout;
        Ok(self.layouts.of(&self.items))
    }

    fn add_texts(&self, layout: &mut Vec<Item>, percent: Level, clock: &Clock) {
        let mut add = |label: &Label, text: &[u8]| {
            for shift in self.room.shifts() {
                label.set(text, self.room, |glyph| layout.push(glyph.moved(shift, 0)));
            }
        };
        let [time, level] = &self.labels;
        if let Some(label) = time {
            add(label, &clock.now().text());
        }
        if let Some(label) = level {
            let number = percent.percent();
            let padded = [b'0' + number / 100, b'0' + number / 10 % 10, b'0' + number % 10, b'%'];
            let zeros = usize::from(number < 100) + usize::from(number < 10);
            add(label, &padded[zeros..]);
        }
    }

    /// Gets ready the frames that `level` plays, so that drawing them is quick and allocates nothing.
    pub fn prepare(&mut self, facts: &Facts) -> Result<(), Diagnostic> {
        let mut next = 0;
        while let Some(index) = { self.theme.playlist.suiting(facts, next).next() } {
            self.frame(index)?;
            next = index + 1;
        }
        Ok(())
    }

    pub fn frame(&mut self, index: usize) -> Result<SpriteId, Diagnostic> {
        let Some(&slot) = self.theme.frames.get(index) else {
            let help = format!("its frames are 0 to {}", self.theme.frames.len().saturating_sub(1));
            let fault = Fault::new(format!("the theme has no frame {index}"), help);
            return Err(fault.in_file(self.theme.source.path()));
        };
        if let Some(sprite) = self.images[slot] {
            return Ok(sprite);
        }
        let image = &self.theme.images[slot];
        let size = self.theme.image_size(image);
        let keeps_size = size.scaled(self.frame_factor) == size;
        let sprite = match image {
            Image::Stored(sprite) if keeps_size => *sprite,
            Image::File(file) if keeps_size => file.add_to(&mut self.theme.store)?,
            _ => self.add(self.theme.bitmap(image)?, self.frame_factor)?,
        };
        Ok(*self.images[slot].insert(sprite))
    }

    pub fn picture(&mut self, picture: Picture) -> Result<SpriteId, Diagnostic> {
        if let Some(sprite) = self.pictures[picture as usize] {
            return Ok(sprite);
        }
        let own = self.theme.pictures[picture as usize].as_ref().map(PngFile::decode).transpose();
        let own =
            own.inspect_err(|found| log::warn!("{}", found.clone().with_stand_in().one_line()));
        let sprite = match own {
            Ok(Some(bitmap)) => self.add(bitmap, self.fit_factor)?,
            _ => {
                let bitmap = builtin::picture(picture)?;
                let factor = self.fitting(bitmap.size, builtin::FIT);
                self.add(bitmap, factor)?
            }
        };
        Ok(*self.pictures[picture as usize].insert(sprite))
    }

    fn add(&mut self, bitmap: Bitmap, factor: f64) -> Result<SpriteId, Diagnostic> {
        let size = bitmap.size.scaled(factor.min(bitmap.size.factor_into(self.room.size())));
        let sprite = bitmap.resized(size).and_then(|bitmap| self.theme.store.add(&bitmap));
        sprite.map_err(|fault| fault.in_file(self.theme.source.path()))
    }
}
