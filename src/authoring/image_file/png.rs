//! Decodes PNG files: single images, animated PNGs and Android's strips (all frames row-interleaved).

use image::RgbaImage;

use super::decoded::{
    DecodedFrame, DecodedFrames, Header, ImageKind, duration_in_browsers, exif_orientation,
    single_frame,
};
use crate::{
    authoring::{file_names, strip_rows::SampledRows},
    engine::{
        diagnostic::Problem,
        geometry::Size,
        image::{
            AlphaMode, OPAQUE, PngDecoder,
            apng::{self, ApngDecoder},
            png_decoder, strip,
            tile_store::TileStore,
        },
        vfs::VfsFile,
    },
};

pub fn read_header(file: &VfsFile, is_sheet: bool) -> Result<Header, Problem> {
    let png = PngDecoder::open(file, AlphaMode::Keep)?;
    let size = png.size();
    let orientation = exif_orientation(png.info().exif_metadata.as_deref());
    if let Some(control) = png.info().animation_control {
        let frame_count = control.num_frames as usize;
        return Ok(Header {
            orientation,
            ..Header::new(ImageKind::AnimatedPng, size, frame_count)
        });
    }
    // Finding a `Frames` chunk (the frame count) after the image data means reading the whole file. That
    // search is done only if the file's name suggests a multi-frame PNG strip.
    if is_sheet
        || (!file_names::has_strip_name(file.path())
            && png_decoder::frames_chunk_text(png.info()).is_none())
    {
        return Ok(Header { orientation, ..Header::new(ImageKind::Png, size, 1) });
    }
    let frame_count = match png.frame_count()? {
        Some(count) => count,
        None => SampledRows::read(file)?.guess_frame_count(),
    };
    let kind = if frame_count > 1 { ImageKind::Strip } else { ImageKind::Png };
    Ok(Header::new(kind, strip::frame_size(&png, frame_count)?, frame_count))
}

pub fn decode_frames(file: &VfsFile, header: Header) -> Result<DecodedFrames, Problem> {
    match header.kind {
        ImageKind::AnimatedPng => {
            let durations = apng::frame_durations(PngDecoder::open(file, AlphaMode::Keep)?)?;
            let mut decoder = ApngDecoder::open(file)?;
            Ok(Box::new(durations.into_iter().map(move |duration| {
                decoder.decode_next_frame()?;
                let pixels = to_image(decoder.size(), decoder.pixels().to_vec())?;
                Ok(DecodedFrame { pixels, duration: Some(duration_in_browsers(duration)) })
            })))
        }
        ImageKind::Strip => {
            let mut store = TileStore::default();
            let png = PngDecoder::open(file, AlphaMode::Flatten)?;
            let sprites = strip::read(png, header.frame_count, &mut store)?;
            Ok(Box::new(sprites.into_iter().map(move |sprite| {
                let rgba =
                    store.bitmap(sprite)?.pixels.into_iter().map(|[r, g, b]| [r, g, b, OPAQUE]);
                Ok(DecodedFrame { pixels: to_image(header.size, rgba.collect())?, duration: None })
            })))
        }
        _ => {
            let png = PngDecoder::open(file, AlphaMode::Keep)?;
            let colour_format = png.colour_format()?;
            let size = png.size();
            let width = size.width as usize;
            let mut pixels = Vec::new();
            png.read_rows(size.height, &mut |row| {
                pixels.extend((0..width).map(|x| colour_format.pixel(row, x)));
                Ok(())
            })?;
            to_image(size, pixels).map(single_frame)
        }
    }
}

fn to_image(size: Size, pixels: Vec<[u8; 4]>) -> Result<RgbaImage, Problem> {
    RgbaImage::from_raw(size.width, size.height, pixels.into_flattened()).ok_or_else(|| {
        Problem::new("this file has changed since it was opened", "run the command again")
    })
}
