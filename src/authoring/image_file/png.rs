//! PNG files: plain, animated, and Android's strips.

use image::RgbaImage;

use super::decoded::{DecodedFrame, DecodedFrames, Header, ImageKind, once};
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

pub fn open(file: &VfsFile) -> Result<Header, Problem> {
    let png = PngDecoder::open(file, AlphaMode::Keep)?;
    let whole = Header { kind: ImageKind::Png, size: png.size(), frame_count: 1 };
    if let Some(control) = png.info().animation_control {
        return Ok(Header {
            kind: ImageKind::AnimatedPng,
            frame_count: control.num_frames as usize,
            ..whole
        });
    }
    // The search for a chunk that comes late reads the whole file.
    let is_named_strip = file_names::names_strip(file.path());
    if !is_named_strip && png_decoder::frames_text(png.info()).is_none() {
        return Ok(whole);
    }
    let count = png.frame_count()?.map_or_else(|| count_by_look(file), Ok)?;
    let kind = if count > 1 { ImageKind::Strip } else { ImageKind::Png };
    Ok(Header { kind, size: strip::frame_size(&png, count)?, frame_count: count })
}

/// For a strip that has lost its count. Rows of one frame are more alike than those of two.
fn count_by_look(file: &VfsFile) -> Result<usize, Problem> {
    const MOST: usize = 128;
    const SAMPLES: usize = 64;
    let png = PngDecoder::open(file, AlphaMode::FlattenAll)?;
    let (Size { width, height }, colours) = (png.size(), png.colour_format()?);
    limits::check_sides(Size::new(width, height / MOST as u32))?;
    let (mut line, mut rows) = (vec![BLACK; width as usize], Vec::new());
    png.read_rows(height, &mut |row| {
        colours.blend_row(row, &mut line);
        let samples = line.iter().step_by(line.len().div_ceil(SAMPLES));
        rows.push(Vec::from_iter(samples.flatten().copied()));
        Ok(())
    })?;
    let change_over = |step: usize| {
        let pairs = rows.iter().zip(&rows[step..]).flat_map(|(a, b)| a.iter().zip(b));
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>()
    };
    // A frame of a few rows would have no neighbours to go by.
    let counts = (1..=MOST.min(rows.len() / 8)).filter(|count| rows.len().is_multiple_of(*count));
    Ok(counts.min_by_key(|count| change_over(*count)).unwrap_or(1))
}

pub fn stills(file: &VfsFile, header: Header) -> Result<DecodedFrames, Problem> {
    let size = header.size;
    match header.kind {
        ImageKind::AnimatedPng => {
            let times = apng::frame_durations(PngDecoder::open(file, AlphaMode::Keep)?)?;
            let mut animation = ApngDecoder::open(file)?;
            Ok(Box::new(times.into_iter().map(move |time| {
                let pixels = picture(size, animation.next_frame()?)?;
                Ok(DecodedFrame { pixels, time: Some(time) })
            })))
        }
        ImageKind::Strip => {
            let mut store = TileStore::default();
            let sprites = strip::read(
                PngDecoder::open(file, AlphaMode::Flatten)?,
                header.frame_count,
                &mut store,
            )?;
            Ok(Box::new(sprites.into_iter().map(move |sprite| {
                let opaque =
                    store.bitmap(sprite)?.pixels.into_iter().map(|[r, g, b]| [r, g, b, OPAQUE]);
                Ok(DecodedFrame { pixels: picture(size, opaque.collect())?, time: None })
            })))
        }
        _ => {
            let png = PngDecoder::open(file, AlphaMode::Keep)?;
            let (colours, width) = (png.colour_format()?, png.size().width as usize);
            let mut pixels = Vec::new();
            png.read_rows(size.height, &mut |row| {
                pixels.extend((0..width).map(|x| colours.pixel(row, x)));
                Ok(())
            })?;
            picture(size, pixels).map(once)
        }
    }
}

fn picture(size: Size, pixels: Vec<[u8; 4]>) -> Result<RgbaImage, Problem> {
    RgbaImage::from_raw(size.width, size.height, pixels.into_flattened())
        .ok_or_else(|| Problem::new("this file has changed since it was opened", "start again"))
}

pub fn verify(file: &VfsFile) -> Result<(), Problem> {
    let png = PngDecoder::open(file, AlphaMode::Keep)?;
    let height = png.size().height;
    png.colour_format().and_then(|_| png.read_rows(height, &mut |_| Ok(())))
}
