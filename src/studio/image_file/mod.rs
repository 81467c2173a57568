//! Picture files as people have them, in whatever format.

mod png;
mod raster;
mod svg;

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use image::{ImageFormat, RgbaImage, imageops};

use crate::{
    authoring::file_formats::{self, FileFormat},
    engine::{
        diagnostic::{Diagnostic, Problem},
        geometry::{Rect, Size},
        image::{Bitmap, limits, premultiply},
    },
    host::disk,
};

/// A file whose header is sound and within the limits. No pixel has been decoded.
#[derive(Clone, Debug)]
pub struct ImageFile {
    pub path: PathBuf,
    pub kind: ImageKind,
    pub size: Size,
    /// How many frames it holds.
    pub frame_count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageKind {
    Png,
    AnimatedPng,
    /// One of Android's.
    Strip,
    Raster(ImageFormat),
    Svg,
}

pub struct DecodedFrame {
    pub pixels: RgbaImage,
    /// That of an animation's frame.
    pub time: Option<Duration>,
}

type DecodedFrames = Box<dyn Iterator<Item = Result<DecodedFrame, Problem>>>;

impl ImageFile {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let opened = file_formats::detect(&disk::file(path)).and_then(|format| match format {
            FileFormat::Png => png::open(path),
            FileFormat::Bmp => raster::open(path, ImageFormat::Bmp),
            FileFormat::Gif => raster::open(path, ImageFormat::Gif),
            FileFormat::Jpeg => raster::open(path, ImageFormat::Jpeg),
            FileFormat::WebP => raster::open(path, ImageFormat::WebP),
            FileFormat::Svg => svg::open(path),
        });
        let within_limits = |artwork: Self| {
            limits::check_sides(artwork.size)?;
            limits::check_frame_count(artwork.frame_count)?;
            limits::check_pixel_count(artwork.pixels())?;
            if artwork.pixels() == 0 {
                return Err(Problem::new("this file holds no picture", "export it again"));
            }
            Ok(artwork)
        };
        opened.and_then(within_limits).map_err(|fault| fault.in_file(path))
    }

    pub fn pixels(&self) -> u64 {
        self.size.area().saturating_mul(self.frame_count as u64)
    }

    /// Decodes a frame at a time.
    pub fn frames(
        &self,
    ) -> Result<impl Iterator<Item = Result<DecodedFrame, Diagnostic>>, Diagnostic> {
        let stills = match self.kind {
            ImageKind::Png | ImageKind::AnimatedPng | ImageKind::Strip => png::stills(self),
            ImageKind::Raster(format) => raster::stills(self, format),
            ImageKind::Svg => svg::draw(self).map(once),
        };
        let blame = |fault: Problem| fault.in_file(&self.path);
        // A file may hold fewer frames than it says.
        let missing = std::iter::repeat_with(|| Err(cut_short()));
        Ok(stills
            .map_err(blame)?
            .chain(missing)
            .take(self.frame_count)
            .map(move |it| it.map_err(blame)))
    }

    pub fn first_frame(&self) -> Result<DecodedFrame, Diagnostic> {
        self.frames()?.next().unwrap_or_else(|| Err(cut_short().in_file(&self.path)))
    }

    /// Reads all of a plain PNG, which is quicker than decoding it.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        png::verify(&self.path).map_err(|fault| fault.in_file(&self.path))
    }
}

fn once(pixels: RgbaImage) -> DecodedFrames {
    Box::new(std::iter::once(Ok(DecodedFrame { pixels, time: None })))
}

fn cut_short() -> Problem {
    Problem::new("this file ends before its last frame does", "export or copy it again")
}

impl DecodedFrame {
    pub fn size(&self) -> Size {
        Size::new(self.pixels.width(), self.pixels.height())
    }

    /// In the middle of a clear picture of `size`.
    pub fn padded(self, size: Size) -> Self {
        if size == self.size() {
            return self;
        }
        let place = Rect::centred(self.size(), size);
        let mut pixels = RgbaImage::new(size.width, size.height);
        imageops::replace(&mut pixels, &self.pixels, place.left.into(), place.top.into());
        Self { pixels, ..self }
    }

    pub fn on_black(&self) -> Bitmap {
        let pixels = self.pixels.as_chunks().0.iter().map(|pixel| premultiply(*pixel));
        Bitmap { size: self.size(), pixels: pixels.collect() }
    }
}
