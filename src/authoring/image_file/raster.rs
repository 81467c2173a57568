//! Decodes GIF, WebP, BMP and JPEG files.

use std::{fmt::Display, time::Duration};

use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage,
    codecs::{gif::GifDecoder, webp::WebPDecoder},
    metadata::Orientation,
};

use super::{
    decoded::{DecodedFrame, DecodedFrames, Header, ImageKind, single_frame},
    webp_frames,
};
use crate::engine::{
    diagnostic::Problem,
    geometry::Size,
    image::{OPAQUE, limits},
    vfs::{ReadSeek, VfsFile},
};

/// The file size is limited because the JPEG decoder reads the whole file into memory.
const MAX_FILE_MIB: u64 = 512;

pub fn read_header(file: &VfsFile, format: ImageFormat) -> Result<Header, Problem> {
    let (size, frame_count) = match format {
        ImageFormat::Gif => scan_gif(file)?,
        ImageFormat::WebP => {
            let decoder = image_webp::WebPDecoder::new(open_stream(file)?).map_err(decode_error)?;
            let (width, height) = decoder.dimensions();
            webp_frames::check_sizes(open_stream(file)?, Size::new(width, height))?;
            (Size::new(width, height), decoder.num_frames().max(1) as usize)
        }
        _ => {
            use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
            let mut decoder = open_decoder(file, format)?;
            let (width, height) = decoder.dimensions();
            match decoder.orientation() {
                Ok(Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) => {
                    (Size::new(height, width), 1)
                }
                _ => (Size::new(width, height), 1),
            }
        }
    };
    Ok(Header::new(ImageKind::Raster(format), size, frame_count))
}

/// Returns the size and the number of frames of a GIF. Every frame header has to be read, because a GIF does
/// not store its number of frames, and each frame has its own size.
fn scan_gif(file: &VfsFile) -> Result<(Size, usize), Problem> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut decoder = options.read_info(open_stream(file)?).map_err(decode_error)?;
    let size = Size::new(decoder.width().into(), decoder.height().into());
    limits::check_dimensions(size)?;
    let mut frame_count = 0;
    let mut pixel_count = 0;
    while let Some(frame) = decoder.next_frame_info().map_err(decode_error)? {
        let frame_size = Size::new(frame.width.into(), frame.height.into());
        frame_count += 1;
        pixel_count += frame_size.area();
        limits::check_dimensions(frame_size)?;
        limits::check_frame_count(frame_count)?;
        limits::check_pixel_count(pixel_count)?;
    }
    Ok((size, frame_count))
}

pub fn decode_frames(
    file: &VfsFile,
    format: ImageFormat,
    frame_count: usize,
) -> Result<DecodedFrames, Problem> {
    let frames = match format {
        ImageFormat::Gif => {
            GifDecoder::new(open_stream(file)?).map_err(decode_error)?.into_frames()
        }
        ImageFormat::WebP if frame_count > 1 => {
            WebPDecoder::new(open_stream(file)?).map_err(decode_error)?.into_frames()
        }
        _ => return decode_still(file, format).map(single_frame),
    };
    let is_animated = frame_count > 1;
    Ok(Box::new(frames.map(move |frame| {
        let frame = frame.map_err(decode_error)?;
        let duration =
            if is_animated { Some(duration_in_browsers(frame.delay().into())) } else { None };
        Ok(DecodedFrame { pixels: frame.into_buffer(), duration })
    })))
}

/// Browsers show a frame of 10 ms or less for 100 ms, so that is the speed that the designer has seen.
fn duration_in_browsers(delay: Duration) -> Duration {
    if delay <= Duration::from_millis(10) { Duration::from_millis(100) } else { delay }
}

fn decode_still(file: &VfsFile, format: ImageFormat) -> Result<RgbaImage, Problem> {
    let mut decoder = open_decoder(file, format)?;
    let orientation = decoder.orientation();
    let mut image = DynamicImage::from_decoder(decoder).map_err(decode_error)?;
    if format == ImageFormat::Jpeg
        && let Ok(orientation) = orientation
    {
        image.apply_orientation(orientation);
    }
    let mut pixels = image.into_rgba8();
    // Many tools write 0 as the alpha of every BMP pixel, and bootloaders ignore it. Such an image is opaque.
    if format == ImageFormat::Bmp && pixels.pixels().all(|pixel| pixel[3] == 0) {
        for pixel in pixels.pixels_mut() {
            pixel[3] = OPAQUE;
        }
    }
    Ok(pixels)
}

fn open_decoder(file: &VfsFile, format: ImageFormat) -> Result<impl ImageDecoder + use<>, Problem> {
    ImageReader::with_format(open_stream(file)?, format).into_decoder().map_err(decode_error)
}

fn open_stream(file: &VfsFile) -> Result<Box<dyn ReadSeek>, Problem> {
    let (stream, length) = file.open()?;
    if length > MAX_FILE_MIB << 20 {
        let message = format!("the file is larger than the limit of {MAX_FILE_MIB} MiB");
        return Err(Problem::new(message, "use fewer or smaller frames"));
    }
    Ok(stream)
}

fn decode_error(error: impl Display) -> Problem {
    Problem::new(format!("this image is damaged: {error}"), "export or copy it again")
}
