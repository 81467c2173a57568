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
    authoring::file_formats::{self, Format},
    engine::{
        diagnostic::{Diagnostic, Fault},
        geometry::{Rect, Size},
        image::{Bitmap, limits, onto_black},
    },
    host::disk,
};

/// A file whose header is sound and within the limits. No pixel has been decoded.
#[derive(Clone, Debug)]
pub struct Artwork {
    pub path: PathBuf,
    pub kind: Kind,
    pub size: Size,
    /// How many frames it holds.
    pub count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Png,
    AnimatedPng,
    /// One of Android's.
    Strip,
    Raster(ImageFormat),
    Vector,
}

pub struct Still {
    pub pixels: RgbaImage,
    /// That of an animation's frame.
    pub time: Option<Duration>,
}

type Stills = Box<dyn Iterator<Item = Result<Still, Fault>>>;

impl Artwork {
    pub fn open(path: &Path) -> Result<Self, Diagnostic> {
        let opened = file_formats::of(&disk::asset(path)).and_then(|format| match format {
            Format::Png => png::open(path),
            Format::Bmp => raster::open(path, ImageFormat::Bmp),
            Format::Gif => raster::open(path, ImageFormat::Gif),
            Format::Jpeg => raster::open(path, ImageFormat::Jpeg),
            Format::WebP => raster::open(path, ImageFormat::WebP),
            Format::Svg => svg::open(path),
        });
        let within_limits = |artwork: Self| {
            limits::require_sides(artwork.size)?;
            limits::require_frames(artwork.count)?;
            limits::require_pixels(artwork.pixels())?;
            if artwork.pixels() == 0 {
                return Err(Fault::new("this file holds no picture", "export it again"));
            }
            Ok(artwork)
        };
        opened.and_then(within_limits).map_err(|fault| fault.in_file(path))
    }

    pub fn pixels(&self) -> u64 {
        self.size.pixels().saturating_mul(self.count as u64)
    }

    /// Decodes a frame at a time.
    pub fn stills(&self) -> Result<impl Iterator<Item = Result<Still, Diagnostic>>, Diagnostic> {
        let stills = match self.kind {
            Kind::Png | Kind::AnimatedPng | Kind::Strip => png::stills(self),
            Kind::Raster(format) => raster::stills(self, format),
            Kind::Vector => svg::draw(self).map(once),
        };
        let blame = |fault: Fault| fault.in_file(&self.path);
        // A file may hold fewer frames than it says.
        let missing = std::iter::repeat_with(|| Err(cut_short()));
        Ok(stills.map_err(blame)?.chain(missing).take(self.count).map(move |it| it.map_err(blame)))
    }

    pub fn first(&self) -> Result<Still, Diagnostic> {
        self.stills()?.next().unwrap_or_else(|| Err(cut_short().in_file(&self.path)))
    }

    /// Reads all of a plain PNG, which is quicker than decoding it.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        png::verify(&self.path).map_err(|fault| fault.in_file(&self.path))
    }
}

fn once(pixels: RgbaImage) -> Stills {
    Box::new(std::iter::once(Ok(Still { pixels, time: None })))
}

fn cut_short() -> Fault {
    Fault::new("this file ends before its last frame does", "export or copy it again")
}

impl Still {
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
        let pixels = self.pixels.as_chunks().0.iter().map(|pixel| onto_black(*pixel));
        Bitmap { size: self.size(), pixels: pixels.collect() }
    }
}
