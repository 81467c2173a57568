//! What `animation.txt` says, before any picture is opened.

use std::num::NonZeroU32;

use crate::{
    charger::{Frame, Picture, Playlist},
    diagnostic::Place,
    paths::has_extension,
};

/// A file below the images folder, and where the description asks for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Name {
    pub file: String,
    pub place: Place,
}

impl Name {
    pub fn png(written: &str, place: Place) -> Self {
        let file = written.replace('\\', "/");
        let has_suffix = has_extension(&file, &["png"]);
        Self { file: if has_suffix { file } else { file + ".png" }, place }
    }
}

/// Where text starts, along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    /// Centred, then moved by this much.
    Centre(i32),
    /// This far from the left or top.
    Start(u32),
    /// With this gap to the right or bottom.
    End(u32),
}

impl Anchor {
    /// Off any screen, yet safe to add to.
    const FAR: i64 = 100_000_000;

    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Centre(offset) => Self::Centre((f64::from(offset) * factor).round() as i32),
            Self::Start(gap) => Self::Start((f64::from(gap) * factor).round() as u32),
            // A description cannot say a gap of 0, and an export must be able to.
            Self::End(gap) => Self::End(((f64::from(gap) * factor).round() as u32).max(1)),
        }
    }

    /// Where something of `length` starts within `room`.
    pub fn start(self, length: u32, room: u32) -> i32 {
        let slack = i64::from(room) - i64::from(length);
        let start = match self {
            Self::Centre(offset) => slack / 2 + i64::from(offset),
            Self::Start(gap) => gap.into(),
            Self::End(gap) => slack - i64::from(gap),
        };
        start.clamp(-Self::FAR, Self::FAR) as i32
    }
}

/// The way that a gauge fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
    Left,
    Right,
    /// From the top, around the picture's centre.
    Clockwise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    pub x: Anchor,
    pub y: Anchor,
    pub colour: [u8; 3],
    pub alpha: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FontName {
    Bitmap(Name),
    Outline { name: Name, pixels: u32 },
    Builtin { pixels: u32 },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextLine {
    pub style: Style,
    pub font: FontName,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameLine {
    pub frame: Frame,
    pub name: Option<Name>,
    pub place: Place,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// `None` plays for ever.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    pub strip: Option<Name>,
    pub frames: Vec<FrameLine>,
    /// In the order of [`Picture::ALL`].
    pub pictures: [Option<Name>; Picture::ALL.len()],
    pub clock: Option<TextLine>,
    pub percent: Option<TextLine>,
    /// Per cent of the screen's shorter side.
    pub fit: Option<u32>,
}

impl Description {
    /// Every file that it names.
    #[cfg(feature = "studio")]
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let fonts = self.clock.iter().chain(&self.percent).filter_map(|line| match &line.font {
            FontName::Bitmap(name) | FontName::Outline { name, .. } => Some(name),
            FontName::Builtin { .. } => None,
        });
        let frames = self.frames.iter().flat_map(|line| &line.name);
        self.strip.iter().chain(frames).chain(self.pictures.iter().flatten()).chain(fonts)
    }

    pub fn playlist(&self) -> Playlist {
        Playlist {
            cycles: self.cycles,
            first_frame_repeats: self.first_frame_repeats,
            frames: self.frames.iter().map(|line| line.frame.clone()).collect(),
            ..Playlist::default()
        }
    }
}
