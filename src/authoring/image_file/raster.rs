//! GIF, WebP, BMP and JPEG.

use std::{fmt::Display, time::Duration};

use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage,
    codecs::{gif::GifDecoder, webp::WebPDecoder},
    metadata::Orientation,
};

use super::decoded::{DecodedFrame, DecodedFrames, Header, ImageKind, once};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::{OPAQUE, limits},
    vfs::{ReadSeek, VfsFile},
};

/// The JPEG decoder reads a file whole.
const MOST_MIB: u64 = 512;

pub fn open(file: &VfsFile, format: ImageFormat) -> Result<Header, Problem> {
    let (size, count) = match format {
        ImageFormat::Gif => survey_gif(file)?,
        ImageFormat::WebP => {
            let decoder = image_webp::WebPDecoder::new(contents(file)?).map_err(damaged)?;
            let (width, height) = decoder.dimensions();
            (Size::new(width, height), decoder.num_frames().max(1) as usize)
        }
        _ => {
            use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
            let mut decoder = decoder(file, format)?;
            let (width, height) = decoder.dimensions();
            match decoder.orientation() {
                Ok(Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) => {
                    (Size::new(height, width), 1)
                }
                _ => (Size::new(width, height), 1),
            }
        }
    };
    Ok(Header { kind: ImageKind::Raster(format), size, frame_count: count })
}

/// A GIF does not tell how many frames it has, and each of them has a size of its own.
fn survey_gif(file: &VfsFile) -> Result<(Size, usize), Problem> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(contents(file)?).map_err(damaged)?;
    let size = Size::new(decoder.width().into(), decoder.height().into());
    limits::check_sides(size)?;
    let (mut count, mut pixels) = (0, 0);
    while let Some(frame) = decoder.next_frame_info().map_err(damaged)? {
        let own = Size::new(frame.width.into(), frame.height.into());
        count += 1;
        pixels += own.area();
        limits::check_sides(own)?;
        limits::check_frame_count(count)?;
        limits::check_pixel_count(pixels)?;
    }
    Ok((size, count))
}

pub fn stills(
    file: &VfsFile,
    format: ImageFormat,
    frame_count: usize,
) -> Result<DecodedFrames, Problem> {
    let frames = match format {
        ImageFormat::Gif => GifDecoder::new(contents(file)?).map_err(damaged)?.into_frames(),
        ImageFormat::WebP if frame_count > 1 => {
            WebPDecoder::new(contents(file)?).map_err(damaged)?.into_frames()
        }
        _ => return decode(file, format).map(once),
    };
    let is_animated = frame_count > 1;
    Ok(Box::new(frames.map(move |frame| {
        let frame = frame.map_err(damaged)?;
        let time = is_animated.then(|| as_browsers_play(frame.delay().into()));
        Ok(DecodedFrame { pixels: frame.into_buffer(), time })
    })))
}

/// That is how its designer has seen it.
fn as_browsers_play(time: Duration) -> Duration {
    if time <= Duration::from_millis(10) { Duration::from_millis(100) } else { time }
}

fn decode(file: &VfsFile, format: ImageFormat) -> Result<RgbaImage, Problem> {
    let mut decoder = decoder(file, format)?;
    let orientation = decoder.orientation().ok().filter(|_| format == ImageFormat::Jpeg);
    let mut picture = DynamicImage::from_decoder(decoder).map_err(damaged)?;
    orientation.into_iter().for_each(|turn| picture.apply_orientation(turn));
    let mut pixels = picture.into_rgba8();
    // Many tools leave a BMP's fourth byte at 0, and bootloaders never look at it.
    if format == ImageFormat::Bmp && pixels.pixels().all(|pixel| pixel[3] == 0) {
        pixels.pixels_mut().for_each(|pixel| pixel[3] = OPAQUE);
    }
    Ok(pixels)
}

fn decoder(file: &VfsFile, format: ImageFormat) -> Result<impl ImageDecoder + use<>, Problem> {
    ImageReader::with_format(contents(file)?, format).into_decoder().map_err(damaged)
}

fn contents(file: &VfsFile) -> Result<Box<dyn ReadSeek>, Problem> {
    let (stream, length) = file.open()?;
    if length > MOST_MIB << 20 {
        let message = format!("the file is larger than the limit of {MOST_MIB} MiB");
        return Err(Problem::new(message, "use fewer or smaller frames"));
    }
    Ok(stream)
}

fn damaged(error: impl Display) -> Problem {
    Problem::new(format!("this picture is damaged: {error}"), "export or copy it again")
}
