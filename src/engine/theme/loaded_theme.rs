//! A loaded theme: its files have been found, and the headers of its images have been validated.

use super::{
    fallback_pictures,
    file_lookup::ThemeSource,
    spec::{Element, ElementContent, FallbackFonts, Placement},
};
use crate::engine::{
    charger::{Condition, Playlist, Predicate, SpecialPicture, ThemeVars},
    diagnostic::Problem,
    geometry::Size,
    image::{
        AlphaMode, PngDecoder, Rgb, Scaling,
        tile_store::{SpriteId, TileStore},
    },
    vfs::VfsFile,
};

/// A loaded theme. Nothing in it is scaled yet, so it can be used with a screen of any size.
#[derive(Debug)]
pub struct Theme {
    pub source: ThemeSource,
    pub playlist: Playlist,
    pub fit: Option<u32>,
    pub frames: Vec<FrameImage>,
    /// Everything that is drawn apart from the frames, such as layers and texts, in drawing order.
    pub elements: Vec<Element<FrameSequence>>,
    pub fallback_fonts: Vec<FallbackFonts>,
    /// Frames and elements (such as layers) refer to these images by index, and may share them.
    pub images: Vec<ThemeImage>,
    /// The full-screen `fail`, `low`, `hot` and `shutdown` images, in the order of [`SpecialPicture::ALL`].
    /// `None` selects the built-in image.
    pub special_pictures: [Option<PngFile>; SpecialPicture::ALL.len()],
    pub store: TileStore,
}

/// A list of indexes into [`Theme::images`], in the order in which the images are played.
pub type FrameSequence = Vec<usize>;

#[derive(Clone, Copy, Debug)]
pub struct FrameImage {
    pub image: usize,
    /// The index in `ThemeSpec::frames` of the line that added this frame.
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum ThemeImage {
    /// A frame of a multi-frame PNG strip. It is already decoded, because the frames' rows are interleaved
    /// and the file can only be decoded as a whole.
    Stored(SpriteId),
    File(PngFile),
    /// One frame of an animated PNG. All frames of the file are adjacent and in order in [`Theme::images`].
    Animated {
        file: PngFile,
        index: usize,
        count: usize,
    },
    Solid(Rgb),
}

/// A PNG file whose header is valid. Its pixels are decoded when they are first needed.
#[derive(Clone, Debug)]
pub struct PngFile {
    pub file: VfsFile,
    pub size: Size,
    pub alpha: AlphaMode,
}

impl PngFile {
    pub fn builtin(picture: SpecialPicture) -> Result<Self, Problem> {
        let file = fallback_pictures::file(picture);
        let png = PngDecoder::open(&file, AlphaMode::Flatten)?;
        Ok(Self { size: png.size(), file, alpha: AlphaMode::Flatten })
    }

    pub fn decode_into(
        &self,
        store: &mut TileStore,
        scaling: Scaling,
    ) -> Result<SpriteId, Problem> {
        let png = PngDecoder::open(&self.file, self.alpha)?;
        self.check_size(png.size())?;
        store.add_png(png, scaling)
    }

    pub fn check_size(&self, actual: Size) -> Result<(), Problem> {
        if actual != self.size {
            let message = "this file has changed since the theme was opened";
            return Err(Problem::new(message, "load the theme again"));
        }
        Ok(())
    }
}

impl Theme {
    pub fn image_size(&self, image: usize) -> Size {
        match &self.images[image] {
            ThemeImage::Stored(sprite) => self.store.sprite(*sprite).size,
            ThemeImage::File(file) | ThemeImage::Animated { file, .. } => file.size,
            ThemeImage::Solid(_) => Size::new(1, 1),
        }
    }

    /// Returns the bounding size of all frames or, if the theme has no frames, of all layers and gauges.
    pub fn frame_size(&self) -> Option<Size> {
        let mut images = Vec::from_iter(self.frames.iter().map(|frame| frame.image));
        if self.frames.is_empty() {
            for element in &self.elements {
                if let ElementContent::Images(sequence, Placement::At { .. }) = &element.content {
                    images.extend(sequence);
                }
            }
        }
        if images.is_empty() {
            return None;
        }
        Some(Size::bounding(images.iter().map(|image| self.image_size(*image))))
    }

    /// Returns true if the element (such as a layer or a text) at `index` should be drawn. Its condition must
    /// be true. If that is so for several clocks, or for several percentages, only the last one is drawn.
    pub fn is_visible(&self, index: usize, vars: &ThemeVars) -> bool {
        let Some((element, later)) = self.elements[index..].split_first() else { return false };
        if !element.condition.matches(vars) {
            return false;
        }
        let replaces_element =
            |other: &Element<_>| other.kind == element.kind && other.condition.matches(vars);
        !(element.kind.is_clock_or_percentage() && later.iter().any(replaces_element))
    }

    /// Returns the `fonts:` lines whose conditions are true.
    pub fn active_fallback_fonts(&self, vars: &ThemeVars) -> impl Iterator<Item = &FallbackFonts> {
        self.fallback_fonts.iter().filter(move |line| line.condition.is_true(vars))
    }

    /// Returns the condition of each frame and each element.
    pub fn conditions(&self) -> impl Iterator<Item = &Condition> {
        let frames = self.playlist.frames.iter().map(|frame| &frame.condition);
        frames.chain(self.elements.iter().map(|element| &element.condition))
    }

    /// Returns true if any line has the term `predicate` without a `!` before it.
    pub fn names(&self, predicate: &Predicate) -> bool {
        self.conditions().any(|condition| condition.names(predicate))
    }

    /// Whether a special screen is drawn from the theme's own lines alone, without a picture.
    pub fn has_only_lines_for(&self, special: SpecialPicture) -> bool {
        self.special_pictures[special as usize].is_none()
            && self.names(&Predicate::Special(special))
    }

    /// Returns one bit for each `fonts:` line, which is set if the line's condition is true.
    pub fn active_fallback_font_bits(&self, vars: &ThemeVars) -> u32 {
        let mut bits = 0;
        for (bit, line) in self.fallback_fonts.iter().enumerate() {
            bits |= u32::from(line.condition.is_true(vars)) << bit;
        }
        bits
    }
}
