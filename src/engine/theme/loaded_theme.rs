//! A theme whose files have been found, and whose pictures' headers are sound.

use super::{
    builtin, builtin_font,
    source::Source,
    spec::{Element, FontName, Kind, Look, Placing},
};
use crate::engine::{
    charger::{Facts, Picture, Playlist},
    diagnostic::{Diagnostic, Fault, Severity},
    geometry::Size,
    image::{
        Alpha, Png, Rgb,
        bitmap_font::Cells,
        font::Font,
        glyph::Spacing,
        outline_font::Face,
        strip,
        tile_store::{SpriteId, Store},
    },
    vfs::Asset,
};

/// A theme as its files give it, for a screen of any size.
#[derive(Debug)]
pub struct Theme {
    pub source: Source,
    pub playlist: Playlist,
    pub fit: Option<u32>,
    pub frames: Vec<FramePicture>,
    /// In the order of drawing.
    pub elements: Vec<Element<Reel>>,
    /// Lines may share these.
    pub images: Vec<Image>,
    /// In the order of [`Picture::ALL`]. For `None`, the built-in one stands in.
    pub pictures: [Option<PngFile>; Picture::ALL.len()],
    pub store: Store,
}

/// Places in [`Theme::images`], to be played in turn.
pub type Reel = Vec<usize>;

#[derive(Clone, Copy, Debug)]
pub struct FramePicture {
    pub image: usize,
    /// Which of the description's `frames` gave it.
    #[cfg_attr(not(feature = "workbench"), expect(dead_code, reason = "only `check` asks"))]
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum Image {
    /// A strip has to be decoded whole.
    Stored(SpriteId),
    File(PngFile),
    /// A frame of an animated PNG. The others lie before and after it, in order.
    Animated {
        file: PngFile,
        index: usize,
        count: usize,
    },
    Plain(Rgb),
}

/// A picture whose header is sound. Its pixels are read when they are first needed.
#[derive(Clone, Debug)]
pub struct PngFile {
    pub asset: Asset,
    pub size: Size,
    pub alpha: Alpha,
}

impl PngFile {
    pub fn builtin(picture: Picture) -> Result<Self, Diagnostic> {
        let asset = Asset::new(
            builtin::files(),
            format!("{}/{}.png", builtin::IMAGES, picture.name()).into(),
        );
        let png = Png::open(&asset, Alpha::Flatten).map_err(|fault| fault.in_file(asset.path()))?;
        Ok(Self { size: png.size(), asset, alpha: Alpha::Flatten })
    }

    /// Stores it at its own size.
    pub fn add_to(&self, store: &mut Store) -> Result<SpriteId, Fault> {
        let png = Png::open(&self.asset, self.alpha)?;
        self.require_size(png.size())?;
        strip::read_single(png, store)
    }

    pub fn require_size(&self, found: Size) -> Result<(), Fault> {
        let changed =
            || Fault::new("this file has changed since the theme was opened", "start again");
        if found == self.size { Ok(()) } else { Err(changed()) }
    }
}

/// How large text is on one screen.
#[derive(Clone, Copy, Debug)]
pub struct TextScale {
    pub factor: f64,
    /// The height of [`FontName::StandIn`].
    pub stand_in: f64,
}

impl Theme {
    pub fn image_size(&self, image: usize) -> Size {
        match &self.images[image] {
            Image::Stored(sprite) => self.store.sprite(*sprite).size,
            Image::File(file) | Image::Animated { file, .. } => file.size,
            Image::Plain(_) => Size::new(1, 1),
        }
    }

    /// The smallest size that holds every frame; with no frames, every layer and gauge.
    pub fn frame_size(&self) -> Option<Size> {
        let mut images = Vec::from_iter(self.frames.iter().map(|frame| frame.image));
        for element in self.elements.iter().filter(|_| self.frames.is_empty()) {
            if let Look::Pictures(reel, Placing::At { .. }) = &element.look {
                images.extend(reel);
            }
        }
        (!images.is_empty()).then(|| Size::around(images.iter().map(|it| self.image_size(*it))))
    }

    /// Of the clocks whose conditions hold, only the last shows; and so with percentages.
    pub fn shows(&self, element: usize, facts: &Facts) -> bool {
        let Some((own, later)) = self.elements[element..].split_first() else { return false };
        let replaces = |other: &Element<_>| other.kind == own.kind && other.condition.holds(facts);
        own.condition.holds(facts) && !(own.kind.is_androids() && later.iter().any(replaces))
    }

    /// Opens `font` with the characters of `element`, which is a text.
    pub fn font(
        &self,
        element: &Element<Reel>,
        font: &FontName,
        scale: TextScale,
    ) -> Result<Font, Diagnostic> {
        let characters = element.text().map(|line| line.wording.characters()).unwrap_or_default();
        let spacing = if element.kind.is_androids() { Spacing::Equal } else { Spacing::Own };
        let sized =
            |face, pixels: &u32| Font::outline(face, f64::from(*pixels) * scale.factor, spacing);
        let in_line = |fault: Fault| fault.at(&element.place, Severity::Fatal);
        match font {
            FontName::Bitmap(name) => self.source.read(name, |asset| {
                let alpha =
                    if element.kind == Kind::Overlay { Alpha::FlattenAll } else { Alpha::Flatten };
                Ok(Font::bitmap(Cells::read(Png::open(asset, alpha)?, &characters)?, scale.factor))
            }),
            FontName::Outline { name, pixels } => {
                self.source.read(name, |asset| Ok(sized(Face::open(asset, &characters)?, pixels)))
            }
            FontName::Builtin { pixels } => {
                Ok(sized(builtin_font::face(&characters).map_err(in_line)?, pixels))
            }
            FontName::StandIn => Ok(Font::outline(
                builtin_font::face(&characters).map_err(in_line)?,
                scale.stand_in,
                spacing,
            )),
        }
    }
}
