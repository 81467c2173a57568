//! What goes into the store comes out, and is kept once.

use std::{fs::File, path::Path};

use fastrand::Rng;

use super::{
    AlphaMode, BLACK, Bitmap, ColourFormat, PngDecoder, Rgb, strip,
    tile_store::{SpriteId, TILE_SIZE, TileStore},
    tile_writer::TileWriter,
};
use crate::{
    engine::{geometry::Size, vfs::VfsFile},
    host::disk,
};

/// Each of `frames` is a whole picture's bytes.
pub fn add_strip(
    store: &mut TileStore,
    size: Size,
    colours: &ColourFormat,
    frames: &[Vec<u8>],
) -> Vec<SpriteId> {
    let length = size.width as usize * colours.bytes_per_pixel();
    let mut writer = TileWriter::new(store, size, colours, frames.len()).unwrap();
    for y in 0..size.height as usize {
        frames.iter().for_each(|frame| writer.add_row(&frame[y * length..][..length]).unwrap());
    }
    writer.sprites()
}

/// RGB, grey, or a palette whose black is anywhere or nowhere.
pub fn opaque_colours(random: &mut Rng) -> ColourFormat {
    let mut palette =
        Vec::from_iter((0..256).map(|_| [random.u8(1..), random.u8(..), random.u8(..)]));
    match random.u8(..4) {
        0 => return ColourFormat::Rgb,
        1 => return ColourFormat::greys(u8::MAX),
        2 => palette[random.usize(..3)] = BLACK,
        _ => {}
    }
    ColourFormat::from_palette(&palette)
}

#[test]
fn black_and_repeated_tiles_are_stored_once_and_noise_as_it_is() {
    let mut noise = Bitmap::black(Size::new(37, 21)).unwrap();
    Rng::with_seed(1).fill(noise.pixels.as_flattened_mut());
    let mut grey = noise.clone();
    grey.pixels.iter_mut().for_each(|pixel| *pixel = [pixel[0]; 3]);
    for (bitmap, bytes) in [(noise, 3), (grey, 1)] {
        let mut store = TileStore::default();
        store.add(&Bitmap::black(Size::new(500, 500)).unwrap()).unwrap();
        assert_eq!(store.bytes.len(), TILE_SIZE * TILE_SIZE);
        let ids = [store.add(&bitmap).unwrap(), store.add(&bitmap).unwrap()];
        assert_eq!(
            store.bytes.len() - TILE_SIZE * TILE_SIZE,
            (TILE_SIZE * TILE_SIZE + 37 * 21) * bytes
        );
        assert!(ids.iter().all(|id| store.bitmap(*id).unwrap() == bitmap));
    }
}

#[test]
fn a_palettes_black_is_free_wherever_it_is() {
    let (mut store, size) = (TileStore::default(), Size::new(100, 100));
    let colours = ColourFormat::from_palette(&[[9, 9, 9], [1, 2, 3], BLACK]);
    let sprite = add_strip(&mut store, size, &colours, &[vec![2; 100 * 100]])[0];
    assert_eq!(store.bytes.len(), TILE_SIZE * TILE_SIZE);
    assert!(
        store.sprite(sprite).tiles.iter().all(|id| Some(*id) == store.sprite(sprite).blank_tile)
    );
}

#[test]
fn a_strips_frames_come_out_as_they_went_in_and_share_what_is_alike() {
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let size = Size::new(random.u32(1..50), random.u32(1..50));
        let colours = opaque_colours(random);
        let mut frame = vec![
            colours.blank_byte().unwrap_or(0);
            size.area() as usize * colours.bytes_per_pixel()
        ];
        let (mut frames, mut changes) = (Vec::new(), 0);
        for _ in 0..random.usize(1..9) {
            for _ in 0..random.usize(..4) {
                let at = random.usize(..frame.len());
                frame[at] = random.u8(..3);
                changes += 1;
            }
            frames.push(frame.clone());
        }
        let mut store = TileStore::default();
        for (sprite, frame) in add_strip(&mut store, size, &colours, &frames).iter().zip(&frames) {
            let expected = match &colours {
                ColourFormat::Rgb | ColourFormat::Rgba => frame.clone(),
                ColourFormat::Indexed(palette) => frame
                    .iter()
                    .flat_map(|at| &palette.entries[usize::from(*at)][..3])
                    .copied()
                    .collect(),
            };
            assert!(
                store.bitmap(*sprite).unwrap().pixels.as_flattened() == expected,
                "seed {seed}"
            );
        }
        assert!(
            store.bytes.len() <= (1 + changes) * TILE_SIZE * TILE_SIZE * colours.bytes_per_pixel(),
            "seed {seed}"
        );
    }
}

/// A file of one tile, whose pixels count up through `palette`.
fn palette_file(folder: &Path, palette: &[Rgb]) -> PngDecoder {
    let path = folder.join("frame.png");
    let mut encoder =
        png::Encoder::new(File::create(&path).unwrap(), TILE_SIZE as u32, TILE_SIZE as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    let indices = Vec::from_iter((0..TILE_SIZE * TILE_SIZE).map(|at| (at % palette.len()) as u8));
    encoder.write_header().unwrap().write_image_data(&indices).unwrap();
    PngDecoder::open(&VfsFile::new(disk::vfs(), path), AlphaMode::Reject).unwrap()
}

#[test]
fn files_keep_a_byte_a_pixel_while_their_palette_stays_the_same() {
    let (folder, mut store) = (tempfile::tempdir().unwrap(), TileStore::default());
    let (red, blue) = ([BLACK, [255, 0, 0]], [BLACK, [0, 0, 255]]);
    // A ground and a tile of each kind; a picture that comes again costs nothing.
    for (palette, bytes_a_pixel) in [(red, 2), (red, 2), (blue, 2 + 6), (blue, 2 + 6)] {
        let sprite = strip::read_single(palette_file(folder.path(), &palette), &mut store).unwrap();
        assert_eq!(store.bitmap(sprite).unwrap().pixels, palette.repeat(TILE_SIZE * TILE_SIZE / 2));
        assert_eq!(store.bytes.len(), bytes_a_pixel * TILE_SIZE * TILE_SIZE);
    }
}
