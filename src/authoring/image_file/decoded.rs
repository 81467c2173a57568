//! The types that the decoders of all image formats return.

use std::time::Duration;

use image::{DynamicImage, ImageFormat, RgbaImage, imageops, metadata::Orientation};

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
    /// How the Exif data says that the stored pixels must be turned. `size` is the size before that.
    pub orientation: Orientation,
    /// Messages about the parts of the file that are not drawn as its author saw them.
    pub warnings: Vec<String>,
}

impl Header {
    pub fn new(kind: ImageKind, size: Size, frame_count: usize) -> Self {
        Self {
            kind,
            size,
            frame_count,
            orientation: Orientation::NoTransforms,
            warnings: Vec::new(),
        }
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

/// Browsers show a frame of 10 ms or less for 100 ms, so that is the speed that the designer has seen.
pub fn duration_in_browsers(delay: Duration) -> Duration {
    if delay <= Duration::from_millis(10) { Duration::from_millis(100) } else { delay }
}

/// Returns the orientation in an Exif block. Some tools start the block with the name that it has in a JPEG.
pub fn exif_orientation(exif: Option<&[u8]>) -> Orientation {
    let exif = exif.unwrap_or_default();
    let exif = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
    Orientation::from_exif_chunk(exif).unwrap_or(Orientation::NoTransforms)
}

impl DecodedFrame {
    pub fn oriented(self, orientation: Orientation) -> Self {
        let mut image = DynamicImage::from(self.pixels);
        image.apply_orientation(orientation);
        Self { pixels: image.into_rgba8(), ..self }
    }

    pub fn size(&self) -> Size {
        Size::new(self.pixels.width(), self.pixels.height())
    }

    /// Returns this frame centred in a transparent image of `size`.
    pub fn padded(self, size: Size) -> Self {
        let area = Rect::centred(self.size(), size);
        self.placed(area, size)
    }

    /// Returns this frame scaled to `area` of a transparent image of `size`.
    pub fn placed(self, area: Rect, size: Size) -> Self {
        let Size { width, height } = area.size();
        let mut image = self.pixels;
        if image.dimensions() != (width, height) {
            image = imageops::resize(&image, width, height, imageops::FilterType::Triangle);
        }
        if area == Rect::from_size(size) {
            return Self { pixels: image, ..self };
        }
        let mut pixels = RgbaImage::new(size.width, size.height);
        imageops::replace(&mut pixels, &image, area.left.into(), area.top.into());
        Self { pixels, ..self }
    }

    /// Returns the sum of all colour channels on a black screen.
    pub fn brightness(&self) -> u64 {
        self.pixels.as_chunks().0.iter().flat_map(|pixel| premultiply(*pixel)).map(u64::from).sum()
    }

    pub fn is_visible_on_black(&self) -> bool {
        const MIN_BRIGHTNESS: u8 = 8;
        let mut channels = self.pixels.as_chunks().0.iter().flat_map(|pixel| premultiply(*pixel));
        channels.any(|channel| channel >= MIN_BRIGHTNESS)
    }

    /// Returns this frame blended over a black background.
    pub fn on_black(&self) -> Bitmap {
        let pixels = self.pixels.as_chunks().0.iter().map(|pixel| premultiply(*pixel));
        Bitmap { size: self.size(), pixels: pixels.collect() }
    }
}
