//! What `animation.txt` says, before any picture is opened.

use std::num::NonZeroU32;

use super::template::Template;
use crate::engine::{
    charger::{Condition, Frame, SpecialPicture},
    diagnostic::Location,
    image::Rgb,
    paths::has_extension,
};

pub const ANIMATION_TXT: &str = "animation.txt";

/// A file below the images folder, and where the description asks for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileRef {
    pub name: String,
    pub location: Location,
}

impl FileRef {
    pub fn png(written: &str, place: Location) -> Self {
        let file = written.replace('\\', "/");
        let has_suffix = has_extension(&file, &["png"]);
        Self { name: if has_suffix { file } else { file + ".png" }, location: place }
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
    const MAX_OFFSET: i64 = 100_000_000;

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
        start.clamp(-Self::MAX_OFFSET, Self::MAX_OFFSET) as i32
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
pub struct TextStyle {
    pub x: Anchor,
    pub y: Anchor,
    pub colour: [u8; 3],
    pub alpha: u8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FontSpec {
    Bitmap(FileRef),
    Outline {
        name: FileRef,
        pixels: u32,
    },
    Builtin {
        pixels: u32,
    },
    /// The built-in font for a bitmap one, at a size that suits the screen.
    Fallback,
}

impl FontSpec {
    pub fn file(&self) -> Option<&FileRef> {
        match self {
            Self::Bitmap(name) | Self::Outline { name, .. } => Some(name),
            Self::Builtin { .. } | Self::Fallback => None,
        }
    }

    pub fn fallback(&self) -> Self {
        match *self {
            Self::Outline { pixels, .. } | Self::Builtin { pixels } => Self::Builtin { pixels },
            Self::Bitmap(_) | Self::Fallback => Self::Fallback,
        }
    }
}

/// A line that draws something besides the frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element<Pictures = ImageSource> {
    pub kind: ElementKind,
    pub content: ElementContent<Pictures>,
    pub condition: Condition,
    pub location: Location,
}

/// In the order of drawing. The frame lies between the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ElementKind {
    Background,
    /// A `layer:`, `gauge:` or `text:`.
    Overlay,
    Clock,
    Percentage,
}

impl ElementKind {
    /// Android's charger has these, one of each, and its rules for them hold.
    pub fn is_android_field(self) -> bool {
        matches!(self, Self::Clock | Self::Percentage)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ElementContent<Pictures> {
    Images(Pictures, Placement),
    Text(Box<TextLine>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImageSource {
    Colour(Rgb),
    Pattern(FileRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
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
    pub style: TextStyle,
    pub font: FontSpec,
    pub template: Template,
}

impl<Pictures> Element<Pictures> {
    pub fn text(&self) -> Option<&TextLine> {
        match &self.content {
            ElementContent::Text(line) => Some(line),
            ElementContent::Images(..) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameLine {
    /// For `frames:`, what each of them is like.
    pub frame: Frame,
    pub source: FrameSource,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameSource {
    /// The strip's frame with this line's number among the `frame:` lines.
    Strip,
    File(FileRef),
    Pattern {
        pattern: FileRef,
        uses_apng_timing: bool,
    },
}

impl FrameLine {
    pub fn is_single(&self) -> bool {
        !matches!(self.source, FrameSource::Pattern { .. })
    }

    /// That of a `frame:` with a file of its own.
    pub fn file(&self) -> Option<&FileRef> {
        if let FrameSource::File(name) = &self.source { Some(name) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ThemeSpec {
    /// `None` plays for ever.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    /// Where those two are set.
    pub animation_line: Option<Location>,
    pub strip: Option<FileRef>,
    pub frames: Vec<FrameLine>,
    /// In the order of [`Picture::ALL`].
    pub special_pictures: [Option<FileRef>; SpecialPicture::ALL.len()],
    /// In the order of drawing.
    pub elements: Vec<Element>,
    /// Per cent of the screen's shorter side.
    pub fit: Option<u32>,
}

impl ThemeSpec {
    /// Whether it has more than Android's frames, clock and percentage.
    pub fn is_layered(&self) -> bool {
        self.frames.iter().any(|line| !line.is_single() || !line.frame.condition.is_empty())
            || self
                .elements
                .iter()
                .any(|it| !it.kind.is_android_field() || !it.condition.is_empty())
    }

    /// Every file that it names one by one.
    pub fn file_refs(&self) -> impl Iterator<Item = &FileRef> {
        let fonts = self.elements.iter().filter_map(|element| element.text()?.font.file());
        let frames = self.frames.iter().filter_map(FrameLine::file);
        self.strip.iter().chain(frames).chain(self.special_pictures.iter().flatten()).chain(fonts)
    }

    pub fn patterns(&self) -> impl Iterator<Item = &FileRef> {
        let frames = self.frames.iter().filter_map(|line| match &line.source {
            FrameSource::Pattern { pattern, .. } => Some(pattern),
            _ => None,
        });
        frames.chain(self.elements.iter().filter_map(|element| match &element.content {
            ElementContent::Images(ImageSource::Pattern(pattern), _) => Some(pattern),
            _ => None,
        }))
    }
}
