//! The theme spec: the parsed form of `animation.txt`, before any image file is opened.

use std::num::NonZeroU32;

use super::{
    position::{Position, ProgressSource},
    text_template::Template,
};
use crate::engine::{
    charger::{Condition, Ease, Frame, Predicate, SpecialPicture},
    diagnostic::Location,
    image::{ColourFormat, Rgb, font::MAX_FONT_PIXELS},
    paths::has_extension,
    text::Alignment,
};

pub const ANIMATION_TXT: &str = "animation.txt";

/// A file name relative to the image folders, and the location in `animation.txt` that refers to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FileRef {
    pub name: String,
    pub location: Location,
}

impl FileRef {
    /// Converts backslashes in `name` to slashes, and appends `.png` if that extension is missing.
    pub fn png(name: &str, location: Location) -> Self {
        let mut name = name.replace('\\', "/");
        if !has_extension(&name, &["png"]) {
            name += ".png";
        }
        Self { name, location }
    }
}

/// The direction in which a `gauge:` image fills as the battery level rises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
    Left,
    Right,
    /// The gauge starts at the top, and sweeps around the centre of the image.
    Clockwise,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TextStyle {
    pub x: Position,
    pub y: Position,
    pub colour: [u8; 3],
    pub alpha: u8,
}

impl TextStyle {
    pub fn scaled(self, factor: f64) -> Self {
        Self { x: self.x.scaled(factor), y: self.y.scaled(factor), ..self }
    }

    /// Returns the format of a glyph's image, in which each byte is the coverage of a pixel.
    pub fn colour_format(self) -> ColourFormat {
        let [r, g, b] = self.colour;
        ColourFormat::coverage([r, g, b, self.alpha])
    }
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
    /// The built-in font, used instead of an unusable bitmap font. Its size depends on the screen size.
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
        match self {
            Self::Outline { pixels, .. } | Self::Builtin { pixels } => {
                Self::Builtin { pixels: *pixels }
            }
            // A font in an unsupported format, such as `Face.woff2:70`, is parsed as the name of a bitmap font.
            Self::Bitmap(file) => match file.name.trim_end_matches(".png").rsplit_once(':') {
                Some((_, size)) if let Ok(pixels @ 1..=MAX_FONT_PIXELS) = size.parse() => {
                    Self::Builtin { pixels }
                }
                _ => Self::Fallback,
            },
            Self::Fallback => Self::Fallback,
        }
    }
}

/// A line of `animation.txt` that draws something other than a frame, such as a layer or a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Element<Source = ImageSource> {
    pub kind: ElementKind,
    pub content: ElementContent<Source>,
    pub progress_source: ProgressSource,
    pub condition: Condition,
    pub location: Location,
}

/// The kinds of line, in drawing order. The animation's frame is drawn between `Background` and `Overlay`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ElementKind {
    Background,
    /// A `layer:`, `gauge:` or `text:` line.
    Overlay,
    Clock,
    Percentage,
}

impl ElementKind {
    /// Returns true for the clock and the percentage. Android's charger has one of each, and offcharge
    /// follows Android's rules for them.
    pub fn is_clock_or_percentage(self) -> bool {
        matches!(self, Self::Clock | Self::Percentage)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ElementContent<Source> {
    Images(Source, Placement),
    Text(Box<TextLine>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ImageSource {
    Colour(Rgb),
    Pattern(FileRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    /// The image is scaled to cover the whole screen.
    Cover,
    At {
        x: Position,
        y: Position,
        gauge: Option<Direction>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextLine {
    pub style: TextStyle,
    pub font: FontSpec,
    pub content: TextContent,
    /// The value of the option `width=`.
    pub width: Option<u32>,
    /// The value of the option `align=`.
    pub alignment: Option<Alignment>,
}

impl TextLine {
    pub fn new(style: TextStyle, font: FontSpec, content: TextContent) -> Self {
        Self { style, font, content, width: None, alignment: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TextContent {
    /// A text in `animation.txt`, or the fixed text of the clock or the percentage.
    Quoted(Template),
    /// The keys of `key=A|B`. The first string whose placeholders all have values is drawn.
    Keys(Vec<String>),
}

/// A `fonts:` line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FallbackFonts {
    pub files: Vec<FileRef>,
    pub uses_system: bool,
    pub condition: Condition,
    pub location: Location,
}

impl<Source> Element<Source> {
    /// Returns true if the element is a gauge, or has a range as its X or Y.
    pub fn shows_progress(&self) -> bool {
        self.moves()
            || matches!(
                self.content,
                ElementContent::Images(_, Placement::At { gauge: Some(_), .. })
            )
    }

    /// Returns true if the element has a range as its X or Y.
    pub fn moves(&self) -> bool {
        match &self.content {
            ElementContent::Images(_, Placement::Cover) => false,
            ElementContent::Images(_, Placement::At { x, y, .. }) => x.is_range() || y.is_range(),
            ElementContent::Text(line) => line.style.x.is_range() || line.style.y.is_range(),
        }
    }

    /// Returns the keys of the element's `key=`, if it has one.
    pub fn keys(&self) -> &[String] {
        match self.text() {
            Some(TextLine { content: TextContent::Keys(keys), .. }) => keys,
            _ => &[],
        }
    }

    pub fn text(&self) -> Option<&TextLine> {
        match &self.content {
            ElementContent::Text(line) => Some(line),
            ElementContent::Images(..) => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FrameLine {
    /// For a `frames:` line, this applies to each of the frames that the line adds.
    pub frame: Frame,
    pub source: FrameSource,
    pub location: Location,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FrameSource {
    /// The image comes from the multi-frame PNG strip: the Nth `frame:` line uses that file's Nth frame.
    Strip,
    File(FileRef),
    Pattern {
        pattern: FileRef,
        uses_apng_timing: bool,
    },
}

impl FrameLine {
    /// Returns true for a `frame:` line, and false for a `frames:` line.
    pub fn is_single_frame(&self) -> bool {
        !matches!(self.source, FrameSource::Pattern { .. })
    }

    /// Returns the image file, if this is a `frame:` line that names one.
    pub fn file(&self) -> Option<&FileRef> {
        if let FrameSource::File(name) = &self.source { Some(name) } else { None }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ThemeSpec {
    /// True if the keyword of a line is wrong. No error about a missing line is reported then, because that line
    /// may be the one.
    pub has_unknown_line: bool,
    /// How many times to play the frames. `None` means that the animation never ends.
    pub cycles: Option<NonZeroU32>,
    pub first_frame_repeats: u32,
    /// The location of the `animation:` line, which sets `cycles` and `first_frame_repeats`.
    pub animation_line: Option<Location>,
    pub strip: Option<FileRef>,
    pub frames: Vec<FrameLine>,
    /// The full-screen `fail`, `low`, `hot` and `shutdown` images, in the order of [`SpecialPicture::ALL`].
    pub special_pictures: [Option<FileRef>; SpecialPicture::ALL.len()],
    /// Everything that is drawn apart from the frames, such as layers and texts, in drawing order.
    pub elements: Vec<Element>,
    /// The size to which a frame's longer side is scaled, as a percentage of the screen's shorter side.
    pub fit: Option<u32>,
    pub ease: Ease,
    pub fallback_fonts: Vec<FallbackFonts>,
}

impl ThemeSpec {
    /// Returns the condition of each line that can have one, with the location of that line.
    pub fn conditions(&self) -> impl Iterator<Item = (&Condition, &Location)> {
        let frames = self.frames.iter().map(|line| (&line.frame.condition, &line.location));
        let elements = self.elements.iter().map(|element| (&element.condition, &element.location));
        let fonts = self.fallback_fonts.iter().map(|line| (&line.condition, &line.location));
        frames.chain(elements).chain(fonts)
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.elements.iter().flat_map(Element::keys).map(String::as_str)
    }

    /// Returns true if any condition has `predicate`, negated or not.
    pub fn uses(&self, predicate: &Predicate) -> bool {
        self.conditions().any(|(condition, _)| condition.predicates().any(|used| used == predicate))
    }

    /// Returns true if the theme has a condition, or draws more than Android's frames, clock and percentage.
    pub fn is_layered(&self) -> bool {
        let has_extended_frame = self
            .frames
            .iter()
            .any(|line| !line.is_single_frame() || !line.frame.condition.is_empty());
        let is_extended = |element: &Element| {
            !element.kind.is_clock_or_percentage()
                || !element.condition.is_empty()
                || element.shows_progress()
        };
        has_extended_frame || self.elements.iter().any(is_extended)
    }

    /// Returns every file that the spec names directly. Patterns are not included.
    pub fn file_refs(&self) -> impl Iterator<Item = &FileRef> {
        let fonts = self.elements.iter().filter_map(|element| element.text()?.font.file());
        let fonts = fonts.chain(self.fallback_fonts.iter().flat_map(|line| &line.files));
        let frames = self.frames.iter().filter_map(FrameLine::file);
        self.strip.iter().chain(frames).chain(self.special_pictures.iter().flatten()).chain(fonts)
    }

    pub fn patterns(&self) -> impl Iterator<Item = &FileRef> {
        let frames = self.frames.iter().filter_map(|line| match &line.source {
            FrameSource::Pattern { pattern, .. } => Some(pattern),
            _ => None,
        });
        let layers = self.elements.iter().filter_map(|element| match &element.content {
            ElementContent::Images(ImageSource::Pattern(pattern), _) => Some(pattern),
            _ => None,
        });
        frames.chain(layers)
    }
}
