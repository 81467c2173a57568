//! The types that the decoders of all image formats return.

use std::time::Duration;

use image::{ImageFormat, RgbaImage, imageops};

use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::{Bitmap, premultiply},
};

/// What is known about an image file before its pixels are decoded.
pub struct Header {
    pub kind: ImageKind,
    pub size: Size,
    pub frame_count: usize,
    /// Messages about the parts of the file that are not drawn as its author saw them.
    pub warnings: Vec<String>,
}

impl Header {
    pub fn new(kind: ImageKind, size: Size, frame_count: usize) -> Self {
        Self { kind, size, frame_count, warnings: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ImageKind {
    Png,
    AnimatedPng,
    /// Android's multi-frame PNG, in which the rows of all frames are interleaved.
    Strip,
    Raster(ImageFormat),
    Svg,
    Lottie,
}

pub struct DecodedFrame {
    pub pixels: RgbaImage,
    /// How long the frame is shown. This is `None` if the file is not an animation.
    pub duration: Option<Duration>,
}

pub type DecodedFrames = Box<dyn Iterator<Item = Result<DecodedFrame, Problem>>>;

pub fn single_frame(pixels: RgbaImage) -> DecodedFrames {
    Box::new(std::iter::once(Ok(DecodedFrame { pixels, duration: None })))
}

impl DecodedFrame {
    pub fn size(&self) -> Size {
        Size::new(self.pixels.width(), self.pixels.height())
    }

    /// Returns this frame centred in a transparent image of `size`.
    pub fn padded(self, size: Size) -> Self {
        if size == self.size() {
            return self;
        }
        let rect = Rect::centred(self.size(), size);
        let mut pixels = RgbaImage::new(size.width, size.height);
        imageops::replace(&mut pixels, &self.pixels, rect.left.into(), rect.top.into());
        Self { pixels, ..self }
    }

    /// Returns this frame blended over a black background.
    pub fn on_black(&self) -> Bitmap {
        let pixels = self.pixels.as_chunks().0.iter().map(|pixel| premultiply(*pixel));
        Bitmap { size: self.size(), pixels: pixels.collect() }
    }
}
