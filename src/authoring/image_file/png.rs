//! Decodes PNG files: single images, animated PNGs and Android's strips (all frames row-interleaved).

use image::RgbaImage;

use super::decoded::{DecodedFrame, DecodedFrames, Header, ImageKind, single_frame};
use crate::{
    authoring::file_names,
    engine::{
        diagnostic::Problem,
        geometry::Size,
        image::{
            AlphaMode, BLACK, OPAQUE, PngDecoder,
            apng::{self, ApngDecoder},
            limits, png_decoder, strip,
            tile_store::TileStore,
        },
        vfs::VfsFile,
    },
};

pub fn read_header(file: &VfsFile) -> Result<Header, Problem> {
    let png = PngDecoder::open(file, AlphaMode::Keep)?;
    let size = png.size();
    if let Some(control) = png.info().animation_control {
        let frame_count = control.num_frames as usize;
        return Ok(Header::new(ImageKind::AnimatedPng, size, frame_count));
    }
    // Finding a `Frames` chunk (the frame count) after the image data means reading the whole file. That
    // search is done only if the file's name suggests a multi-frame PNG strip.
    if !file_names::has_strip_name(file.path())
        && png_decoder::frames_chunk_text(png.info()).is_none()
    {
        return Ok(Header::new(ImageKind::Png, size, 1));
    }
    let frame_count = match png.frame_count()? {
        Some(count) => count,
        None => guess_frame_count(file)?,
    };
    let kind = if frame_count > 1 { ImageKind::Strip } else { ImageKind::Png };
    Ok(Header::new(kind, strip::frame_size(&png, frame_count)?, frame_count))
}

/// Guesses the frame count of a multi-frame PNG strip that has no `Frames` chunk. With N frames, rows that
/// are N apart belong to the same frame, so they are more similar than rows at any other distance.
fn guess_frame_count(file: &VfsFile) -> Result<usize, Problem> {
    const MAX_FRAME_COUNT: usize = 128;
    const SAMPLES_PER_ROW: usize = 64;
    /// A shorter frame has too few neighbouring rows to compare.
    const MIN_FRAME_HEIGHT: usize = 8;
    let png = PngDecoder::open(file, AlphaMode::FlattenAll)?;
    let Size { width, height } = png.size();
    let colour_format = png.colour_format()?;
    limits::check_dimensions(Size::new(width, height / MAX_FRAME_COUNT as u32))?;
    let mut pixels = vec![BLACK; width as usize];
    let mut rows = Vec::new();
    png.read_rows(height, &mut |row| {
        colour_format.blend_row(row, &mut pixels);
        let samples = pixels.iter().step_by(pixels.len().div_ceil(SAMPLES_PER_ROW));
        rows.push(Vec::from_iter(samples.flatten().copied()));
        Ok(())
    })?;
    let difference_at = |distance: usize| {
        let pairs = rows.iter().zip(&rows[distance..]).flat_map(|(a, b)| a.iter().zip(b));
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>()
    };
    let max_count = MAX_FRAME_COUNT.min(rows.len() / MIN_FRAME_HEIGHT);
    let candidates = (1..=max_count).filter(|count| rows.len().is_multiple_of(*count));
    Ok(candidates.min_by_key(|count| difference_at(*count)).unwrap_or(1))
}

pub fn decode_frames(file: &VfsFile, header: Header) -> Result<DecodedFrames, Problem> {
    let size = header.size;
    match header.kind {
        ImageKind::AnimatedPng => {
            let durations = apng::frame_durations(PngDecoder::open(file, AlphaMode::Keep)?)?;
            let mut decoder = ApngDecoder::open(file)?;
            Ok(Box::new(durations.into_iter().map(move |duration| {
                decoder.decode_next_frame()?;
                let pixels = to_image(size, decoder.pixels().to_vec())?;
                Ok(DecodedFrame { pixels, duration: Some(duration) })
            })))
        }
        ImageKind::Strip => {
            let mut store = TileStore::default();
            let png = PngDecoder::open(file, AlphaMode::Flatten)?;
            let sprites = strip::read(png, header.frame_count, &mut store)?;
            Ok(Box::new(sprites.into_iter().map(move |sprite| {
                let rgba =
                    store.bitmap(sprite)?.pixels.into_iter().map(|[r, g, b]| [r, g, b, OPAQUE]);
                Ok(DecodedFrame { pixels: to_image(size, rgba.collect())?, duration: None })
            })))
        }
        _ => {
            let png = PngDecoder::open(file, AlphaMode::Keep)?;
            let colour_format = png.colour_format()?;
            let width = png.size().width as usize;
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
