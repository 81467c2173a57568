//! What `animation.txt` says, before any picture is opened.

use std::num::NonZeroU32;

use super::template::Wording;
use crate::engine::{
    charger::{Condition, Frame, Picture},
    diagnostic::Place,
    image::Rgb,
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

/// Where a text or a layer starts, along one axis.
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
    Outline {
        name: Name,
        pixels: u32,
    },
    Builtin {
        pixels: u32,
    },
    /// The built-in font for a bitmap one, at a size that suits the screen.
    StandIn,
}

impl FontName {
    pub fn file(&self) -> Option<&Name> {
        match self {
            Self::Bitmap(name) | Self::Outline { name, .. } => Some(name),
            Self::Builtin { .. } | Self::StandIn => None,
        }
    }

    pub fn stand_in(&self) -> Self {
        match *self {
            Self::Outline { pixels, .. } | Self::Builtin { pixels } => Self::Builtin { pixels },
            Self::Bitmap(_) | Self::StandIn => Self::StandIn,
        }
    }
}

/// A line that draws something besides the frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element<Pictures = Art> {
    pub kind: Kind,
    pub look: Look<Pictures>,
    pub condition: Condition,
    pub place: Place,
}

/// In the order of drawing. The frame lies between the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Background,
    /// A `layer:`, `gauge:` or `text:`.
    Overlay,
    Clock,
    Percentage,
}

impl Kind {
    /// Android's charger has these, one of each, and its rules for them hold.
    pub fn is_androids(self) -> bool {
        matches!(self, Self::Clock | Self::Percentage)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Look<Pictures> {
    Pictures(Pictures, Placing),
    Text(Box<TextLine>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Art {
    Colour(Rgb),
    Pattern(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placing {
    /// Over all of the screen.
    Cover,
    At {
        x: Anchor,
        y: Anchor,
        gauge: Option<Direction>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextLine {
    pub style: Style,
    pub font: FontName,
    pub wording: Wording,
}

impl<Pictures> Element<Pictures> {
    pub fn text(&self) -> Option<&TextLine> {
        match &self.look {
            Look::Text(line) => Some(line),
            Look::Pictures(..) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameLine {
    /// For `frames:`, what each of them is like.
    pub frame: Frame,
    pub art: FrameArt,
    pub place: Place,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameArt {
    /// The strip's frame with this line's number among the `frame:` lines.
    Strip,
    File(Name),
    Pattern {
        pattern: Name,
        has_own_times: bool,
    },
}

impl FrameLine {
    pub fn is_single(&self) -> bool {
        !matches!(self.art, FrameArt::Pattern { .. })
    }

    /// That of a `frame:` with a file of its own.
    #[cfg(any(test, feature = "workbench"))]
    pub fn name(&self) -> Option<&Name> {
        if let FrameArt::File(name) = &self.art { Some(name) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Description {
    /// `None` plays for ever.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    /// Where those two are set.
    pub animation_line: Option<Place>,
    pub strip: Option<Name>,
    pub frames: Vec<FrameLine>,
    /// In the order of [`Picture::ALL`].
    pub pictures: [Option<Name>; Picture::ALL.len()],
    /// In the order of drawing.
    pub elements: Vec<Element>,
    /// Per cent of the screen's shorter side.
    pub fit: Option<u32>,
}

impl Description {
    /// Whether it has more than Android's frames, clock and percentage.
    pub fn is_layered(&self) -> bool {
        self.frames.iter().any(|line| !line.is_single() || !line.frame.condition.is_none())
            || self.elements.iter().any(|it| !it.kind.is_androids() || !it.condition.is_none())
    }

    /// Every file that it names one by one.
    #[cfg(feature = "workbench")]
    pub fn names(&self) -> impl Iterator<Item = &Name> {
        let fonts = self.elements.iter().filter_map(|element| element.text()?.font.file());
        let frames = self.frames.iter().filter_map(FrameLine::name);
        self.strip.iter().chain(frames).chain(self.pictures.iter().flatten()).chain(fonts)
    }

    #[cfg(feature = "workbench")]
    pub fn patterns(&self) -> impl Iterator<Item = &Name> {
        let frames = self.frames.iter().filter_map(|line| match &line.art {
            FrameArt::Pattern { pattern, .. } => Some(pattern),
            _ => None,
        });
        frames.chain(self.elements.iter().filter_map(|element| match &element.look {
            Look::Pictures(Art::Pattern(pattern), _) => Some(pattern),
            _ => None,
        }))
    }
}
