//! A theme whose files have been found, and whose pictures' headers are sound.

use super::{
    builtin, builtin_font,
    source::ThemeSource,
    spec::{Element, ElementContent, ElementKind, FontSpec, Placement},
};
use crate::engine::{
    charger::{Playlist, SpecialPicture, ThemeVars},
    diagnostic::{Diagnostic, Problem, Severity},
    geometry::Size,
    image::{
        AlphaMode, PngDecoder, Rgb,
        bitmap_font::BitmapFont,
        font::Font,
        glyph::Spacing,
        outline_font::OutlineFont,
        strip,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

/// A theme as its files give it, for a screen of any size.
#[derive(Debug)]
pub struct Theme {
    pub source: ThemeSource,
    pub playlist: Playlist,
    pub fit: Option<u32>,
    pub frames: Vec<FrameImage>,
    /// In the order of drawing.
    pub elements: Vec<Element<FrameSequence>>,
    /// Lines may share these.
    pub images: Vec<ThemeImage>,
    /// In the order of [`Picture::ALL`]. For `None`, the built-in one stands in.
    pub special_pictures: [Option<PngFile>; SpecialPicture::ALL.len()],
    pub store: TileStore,
}

/// Places in [`Theme::images`], to be played in turn.
pub type FrameSequence = Vec<usize>;

#[derive(Clone, Copy, Debug)]
pub struct FrameImage {
    pub image: usize,
    /// Which of the description's `frames` gave it.
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum ThemeImage {
    /// A strip has to be decoded whole.
    Stored(SpriteId),
    File(PngFile),
    /// A frame of an animated PNG. The others lie before and after it, in order.
    Animated {
        file: PngFile,
        index: usize,
        count: usize,
    },
    Solid(Rgb),
}

/// A picture whose header is sound. Its pixels are read when they are first needed.
#[derive(Clone, Debug)]
pub struct PngFile {
    pub file: VfsFile,
    pub size: Size,
    pub alpha: AlphaMode,
}

impl PngFile {
    pub fn builtin(picture: SpecialPicture) -> Result<Self, Diagnostic> {
        let asset = VfsFile::new(
            builtin::vfs(),
            format!("{}/{}.png", builtin::IMAGES, picture.name()).into(),
        );
        let png = PngDecoder::open(&asset, AlphaMode::Flatten)
            .map_err(|fault| fault.in_file(asset.path()))?;
        Ok(Self { size: png.size(), file: asset, alpha: AlphaMode::Flatten })
    }

    /// Stores it at its own size.
    pub fn add_to(&self, store: &mut TileStore) -> Result<SpriteId, Problem> {
        let png = PngDecoder::open(&self.file, self.alpha)?;
        self.check_size(png.size())?;
        strip::read_single(png, store)
    }

    pub fn check_size(&self, found: Size) -> Result<(), Problem> {
        let changed =
            || Problem::new("this file has changed since the theme was opened", "start again");
        if found == self.size { Ok(()) } else { Err(changed()) }
    }
}

/// How large text is on one screen.
#[derive(Clone, Copy, Debug)]
pub struct TextScale {
    pub factor: f64,
    /// The height of [`FontName::StandIn`].
    pub fallback_height: f64,
}

impl Theme {
    pub fn image_size(&self, image: usize) -> Size {
        match &self.images[image] {
            ThemeImage::Stored(sprite) => self.store.sprite(*sprite).size,
            ThemeImage::File(file) | ThemeImage::Animated { file, .. } => file.size,
            ThemeImage::Solid(_) => Size::new(1, 1),
        }
    }

    /// The smallest size that holds every frame; with no frames, every layer and gauge.
    pub fn frame_size(&self) -> Option<Size> {
        let mut images = Vec::from_iter(self.frames.iter().map(|frame| frame.image));
        for element in self.elements.iter().filter(|_| self.frames.is_empty()) {
            if let ElementContent::Images(reel, Placement::At { .. }) = &element.content {
                images.extend(reel);
            }
        }
        (!images.is_empty()).then(|| Size::bounding(images.iter().map(|it| self.image_size(*it))))
    }

    /// Of the clocks whose conditions hold, only the last shows; and so with percentages.
    pub fn is_visible(&self, element: usize, facts: &ThemeVars) -> bool {
        let Some((own, later)) = self.elements[element..].split_first() else { return false };
        let replaces =
            |other: &Element<_>| other.kind == own.kind && other.condition.matches(facts);
        own.condition.matches(facts) && !(own.kind.is_android_field() && later.iter().any(replaces))
    }

    /// Opens `font` with the characters of `element`, which is a text.
    pub fn font(
        &self,
        element: &Element<FrameSequence>,
        font: &FontSpec,
        scale: TextScale,
    ) -> Result<Font, Diagnostic> {
        let characters = element.text().map(|line| line.template.characters()).unwrap_or_default();
        let spacing = if element.kind.is_android_field() {
            Spacing::Monospace
        } else {
            Spacing::Proportional
        };
        let sized =
            |face, pixels: &u32| Font::outline(face, f64::from(*pixels) * scale.factor, spacing);
        let in_line = |fault: Problem| fault.at(&element.location, Severity::Fatal);
        match font {
            FontSpec::Bitmap(name) => self.source.read(name, |asset| {
                let alpha = if element.kind == ElementKind::Overlay {
                    AlphaMode::FlattenAll
                } else {
                    AlphaMode::Flatten
                };
                Ok(Font::bitmap(
                    BitmapFont::read(PngDecoder::open(asset, alpha)?, &characters)?,
                    scale.factor,
                ))
            }),
            FontSpec::Outline { name, pixels } => self
                .source
                .read(name, |asset| Ok(sized(OutlineFont::open(asset, &characters)?, pixels))),
            FontSpec::Builtin { pixels } => {
                Ok(sized(builtin_font::face(&characters).map_err(in_line)?, pixels))
            }
            FontSpec::Fallback => Ok(Font::outline(
                builtin_font::face(&characters).map_err(in_line)?,
                scale.fallback_height,
                spacing,
            )),
        }
    }
}
