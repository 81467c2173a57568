//! What the decoder of each format returns.

use std::time::Duration;

use image::{ImageFormat, RgbaImage, imageops};

use crate::engine::{
    diagnostic::Problem,
    geometry::{Rect, Size},
    image::{Bitmap, premultiply},
};

/// What is known about an image file before its pixels are decoded.
#[derive(Clone, Copy, Debug)]
pub struct Header {
    pub kind: ImageKind,
    pub size: Size,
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

pub type DecodedFrames = Box<dyn Iterator<Item = Result<DecodedFrame, Problem>>>;

pub fn once(pixels: RgbaImage) -> DecodedFrames {
    Box::new(std::iter::once(Ok(DecodedFrame { pixels, time: None })))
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
