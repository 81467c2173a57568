//! Tests that the tile store returns images unchanged, and stores repeated tiles only once.

use std::{fs::File, path::Path};

use fastrand::Rng;

use super::{
    AlphaMode, BLACK, Bitmap, ColourFormat, PngDecoder, Rgb, Scaling,
    tile_store::{SpriteId, TILE_SIZE, TileStore},
    tile_writer::TileWriter,
};
use crate::{
    engine::{geometry::Size, vfs::VfsFile},
    host::disk,
};

/// Adds `frames` to `store` with their rows interleaved. Each frame is the bytes of a complete image.
pub fn add_strip(
    store: &mut TileStore,
    size: Size,
    colour_format: &ColourFormat,
    frames: &[Vec<u8>],
) -> Vec<SpriteId> {
    let row_bytes = size.width as usize * colour_format.bytes_per_pixel();
    let mut writer = TileWriter::new(store, size, colour_format, frames.len()).unwrap();
    for y in 0..size.height as usize {
        for frame in frames {
            writer.add_row(&frame[y * row_bytes..][..row_bytes]).unwrap();
        }
    }
    writer.sprites()
}

/// Returns a random opaque format: RGB, grey, or a palette that has black at a random index or not at all.
pub fn random_opaque_format(rng: &mut Rng) -> ColourFormat {
    let mut palette = Vec::from_iter((0..256).map(|_| [rng.u8(1..), rng.u8(..), rng.u8(..)]));
    match rng.u8(..4) {
        0 => return ColourFormat::Rgb,
        1 => return ColourFormat::greys(u8::MAX),
        2 => palette[rng.usize(..3)] = BLACK,
        _ => {}
    }
    ColourFormat::from_palette(&palette)
}

#[test]
fn black_and_repeated_tiles_are_stored_once_and_noise_has_no_overhead() {
    let mut noise = Bitmap::black(Size::new(37, 21)).unwrap();
    Rng::with_seed(1).fill(noise.pixels.as_flattened_mut());
    let mut grey = noise.clone();
    for pixel in &mut grey.pixels {
        *pixel = [pixel[0]; 3];
    }
    for (bitmap, bytes_per_pixel) in [(noise, 3), (grey, 1)] {
        let mut store = TileStore::default();
        store.add(&Bitmap::black(Size::new(500, 500)).unwrap()).unwrap();
        assert_eq!(store.bytes.len(), TILE_SIZE * TILE_SIZE);
        let ids = [store.add(&bitmap).unwrap(), store.add(&bitmap).unwrap()];
        assert_eq!(
            store.bytes.len() - TILE_SIZE * TILE_SIZE,
            (TILE_SIZE * TILE_SIZE + 37 * 21) * bytes_per_pixel
        );
        assert!(ids.iter().all(|id| store.bitmap(*id).unwrap() == bitmap));
    }
}

#[test]
fn black_tiles_are_blank_even_if_black_is_not_palette_index_0() {
    let mut store = TileStore::default();
    let size = Size::new(100, 100);
    let colour_format = ColourFormat::from_palette(&[[9, 9, 9], [1, 2, 3], BLACK]);
    let sprite = add_strip(&mut store, size, &colour_format, &[vec![2; 100 * 100]])[0];
    assert_eq!(store.bytes.len(), TILE_SIZE * TILE_SIZE);
    assert!(
        store.sprite(sprite).tiles.iter().all(|id| Some(*id) == store.sprite(sprite).blank_tile)
    );
}

#[test]
fn strip_frames_are_read_back_unchanged_and_share_equal_tiles() {
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let size = Size::new(rng.u32(1..50), rng.u32(1..50));
        let colour_format = random_opaque_format(rng);
        let mut frame = vec![
            colour_format.blank_byte().unwrap_or(0);
            size.area() as usize * colour_format.bytes_per_pixel()
        ];
        let mut frames = Vec::new();
        let mut changes = 0;
        for _ in 0..rng.usize(1..9) {
            for _ in 0..rng.usize(..4) {
                let index = rng.usize(..frame.len());
                frame[index] = rng.u8(..3);
                changes += 1;
            }
            frames.push(frame.clone());
        }
        let mut store = TileStore::default();
        for (sprite, frame) in
            add_strip(&mut store, size, &colour_format, &frames).iter().zip(&frames)
        {
            let expected = match &colour_format {
                ColourFormat::Rgb | ColourFormat::Rgba => frame.clone(),
                ColourFormat::Indexed(palette) => frame
                    .iter()
                    .flat_map(|index| &palette.entries[usize::from(*index)][..3])
                    .copied()
                    .collect(),
            };
            assert!(
                store.bitmap(*sprite).unwrap().pixels.as_flattened() == expected,
                "seed {seed}"
            );
        }
        assert!(
            store.bytes.len()
                <= (1 + changes) * TILE_SIZE * TILE_SIZE * colour_format.bytes_per_pixel(),
            "seed {seed}"
        );
    }
}

/// Writes and opens a 16x16 (one tile) indexed PNG, whose pixels repeat the entries of `palette`.
fn indexed_png(folder: &Path, palette: &[Rgb]) -> PngDecoder {
    let path = folder.join("frame.png");
    let mut encoder =
        png::Encoder::new(File::create(&path).unwrap(), TILE_SIZE as u32, TILE_SIZE as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(palette.as_flattened());
    let indices =
        Vec::from_iter((0..TILE_SIZE * TILE_SIZE).map(|index| (index % palette.len()) as u8));
    encoder.write_header().unwrap().write_image_data(&indices).unwrap();
    PngDecoder::open(&VfsFile::new(disk::vfs(), path), AlphaMode::Reject).unwrap()
}

#[test]
fn indexed_files_use_one_byte_per_pixel_until_the_palette_changes() {
    let folder = tempfile::tempdir().unwrap();
    let mut store = TileStore::default();
    let red = [BLACK, [255, 0, 0]];
    let blue = [BLACK, [0, 0, 255]];
    // Each format stores one blank tile and one image tile: 2 x 1 byte per pixel for the first palette, and
    // 2 x 3 for the second, which is stored as RGB. A repeated image needs no more memory.
    for (palette, total_bytes_per_pixel) in [(red, 2), (red, 2), (blue, 2 + 6), (blue, 2 + 6)] {
        let png = indexed_png(folder.path(), &palette);
        let unscaled = Scaling::to(png.size());
        let sprite = store.add_png(png, unscaled).unwrap();
        assert_eq!(store.bitmap(sprite).unwrap().pixels, palette.repeat(TILE_SIZE * TILE_SIZE / 2));
        assert_eq!(store.bytes.len(), total_bytes_per_pixel * TILE_SIZE * TILE_SIZE);
    }
}
