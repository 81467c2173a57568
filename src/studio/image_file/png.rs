//! PNG files: plain, animated, and Android's strips.

use std::path::Path;

use image::RgbaImage;

use super::{Artwork, Kind, Still, Stills, once};
use crate::{
    authoring::file_names,
    engine::{
        diagnostic::Fault,
        geometry::Size,
        image::{
            Alpha, BLACK, OPAQUE, Png,
            apng::{self, Animation},
            limits, png_decoder, strip,
            tile_store::Store,
        },
    },
    host::disk,
};

pub fn open(path: &Path) -> Result<Artwork, Fault> {
    let png = Png::open(&disk::asset(path), Alpha::Keep)?;
    let whole = Artwork { path: path.to_owned(), kind: Kind::Png, size: png.size(), count: 1 };
    if let Some(control) = png.info().animation_control {
        return Ok(Artwork {
            kind: Kind::AnimatedPng,
            count: control.num_frames as usize,
            ..whole
        });
    }
    // The search for a chunk that comes late reads the whole file.
    let is_named_strip = file_names::is_named_strip(path);
    if !is_named_strip && png_decoder::frames_text(png.info()).is_none() {
        return Ok(whole);
    }
    let count = png.frames_chunk()?.map_or_else(|| count_by_look(path), Ok)?;
    let kind = if count > 1 { Kind::Strip } else { Kind::Png };
    Ok(Artwork { kind, size: strip::frame_size(&png, count)?, count, ..whole })
}

/// For a strip that has lost its count. Rows of one frame are more alike than those of two.
fn count_by_look(path: &Path) -> Result<usize, Fault> {
    const MOST: usize = 128;
    const SAMPLES: usize = 64;
    let png = Png::open(&disk::asset(path), Alpha::FlattenAll)?;
    let (Size { width, height }, colours) = (png.size(), png.colours()?);
    limits::require_sides(Size::new(width, height / MOST as u32))?;
    let (mut line, mut rows) = (vec![BLACK; width as usize], Vec::new());
    png.rows(height, &mut |row| {
        colours.lay(row, &mut line);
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

pub fn stills(artwork: &Artwork) -> Result<Stills, Fault> {
    let (asset, size) = (disk::asset(&artwork.path), artwork.size);
    match artwork.kind {
        Kind::AnimatedPng => {
            let times = apng::frame_times(Png::open(&asset, Alpha::Keep)?)?;
            let mut animation = Animation::open(&asset)?;
            Ok(Box::new(times.into_iter().map(move |time| {
                let pixels = picture(size, animation.next_frame()?)?;
                Ok(Still { pixels, time: Some(time) })
            })))
        }
        Kind::Strip => {
            let mut store = Store::default();
            let sprites =
                strip::read(Png::open(&asset, Alpha::Flatten)?, artwork.count, &mut store)?;
            Ok(Box::new(sprites.into_iter().map(move |sprite| {
                let opaque =
                    store.bitmap(sprite)?.pixels.into_iter().map(|[r, g, b]| [r, g, b, OPAQUE]);
                Ok(Still { pixels: picture(size, opaque.collect())?, time: None })
            })))
        }
        _ => {
            let png = Png::open(&asset, Alpha::Keep)?;
            let (colours, width) = (png.colours()?, png.size().width as usize);
            let mut pixels = Vec::new();
            png.rows(size.height, &mut |row| {
                pixels.extend((0..width).map(|x| colours.pixel(row, x)));
                Ok(())
            })?;
            picture(size, pixels).map(once)
        }
    }
}

fn picture(size: Size, pixels: Vec<[u8; 4]>) -> Result<RgbaImage, Fault> {
    RgbaImage::from_raw(size.width, size.height, pixels.into_flattened())
        .ok_or_else(|| Fault::new("this file has changed since it was opened", "start again"))
}

pub fn verify(path: &Path) -> Result<(), Fault> {
    let png = Png::open(&disk::asset(path), Alpha::Keep)?;
    let height = png.size().height;
    png.colours().and_then(|_| png.rows(height, &mut |_| Ok(())))
}
