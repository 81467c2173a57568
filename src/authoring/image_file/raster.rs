//! Decodes GIF, WebP, BMP and JPEG files.

use std::{fmt::Display, io::Read};

use image::{
    AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader, RgbaImage,
    codecs::{gif::GifDecoder, webp::WebPDecoder},
    metadata::Orientation,
};

use super::{
    decoded::{
        DecodedFrame, DecodedFrames, Header, ImageKind, duration_in_browsers, exif_orientation,
        single_frame,
    },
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
const MAX_EXIF_BYTES: usize = 1 << 20;
const GIF_TRAILER: &[u8] = b";";

pub fn read_header(file: &VfsFile, format: ImageFormat) -> Result<Header, Problem> {
    let kind = ImageKind::Raster(format);
    match format {
        ImageFormat::Gif => scan_gif(file).map(|(size, count)| Header::new(kind, size, count)),
        ImageFormat::WebP => {
            let mut decoder =
                image_webp::WebPDecoder::new(open_stream(file)?).map_err(decode_error)?;
            let (width, height) = decoder.dimensions();
            let size = Size::new(width, height);
            webp_frames::check_sizes(open_stream(file)?, size)?;
            decoder.set_memory_limit(MAX_EXIF_BYTES);
            let orientation =
                exif_orientation(decoder.exif_metadata().unwrap_or_default().as_deref());
            Ok(Header {
                orientation,
                ..Header::new(kind, size, decoder.num_frames().max(1) as usize)
            })
        }
        _ => {
            let mut decoder = open_decoder(file, format)?;
            let (width, height) = decoder.dimensions();
            let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
            Ok(Header { orientation, ..Header::new(kind, Size::new(width, height), 1) })
        }
    }
}

/// Returns the size and the number of frames of a GIF. Every frame header has to be read, because a GIF does
/// not store its number of frames, and each frame has its own size.
fn scan_gif(file: &VfsFile) -> Result<(Size, usize), Problem> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    // Browsers accept a file that lacks its last byte.
    let mut decoder =
        options.read_info(open_stream(file)?.chain(GIF_TRAILER)).map_err(decode_error)?;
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

fn decode_still(file: &VfsFile, format: ImageFormat) -> Result<RgbaImage, Problem> {
    let image = DynamicImage::from_decoder(open_decoder(file, format)?).map_err(decode_error)?;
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
