//! Android's strips: N frames in one PNG, where row y belongs to frame y mod N.

use super::{
    colours::ColourFormat,
    limits,
    png_decoder::PngDecoder,
    tile_store::{SpriteId, TileStore},
    tile_writer::TileWriter,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

pub fn no_frames_chunk() -> Problem {
    Problem::new(
        "the strip has no `Frames` text chunk, so its frames cannot be told apart",
        "image optimisers drop it: split the strip with `offcharge unpack --frames N`, and `offcharge pack` the frames",
    )
}

/// The size of each of the `count` frames of `png`.
pub fn frame_size(png: &PngDecoder, count: usize) -> Result<Size, Problem> {
    let Size { width, height } = png.size();
    if !(height as usize).is_multiple_of(count) {
        return Err(Problem::new(
            format!("the strip's height of {height} cannot be divided among its {count} frames"),
            "check the number of frames, or make the strip again from them with `offcharge pack`",
        ));
    }
    let size = Size::new(width, height / count as u32);
    limits::check_sides(size).map(|()| size)
}

/// Streams the frames into `store`.
pub fn read(
    png: PngDecoder,
    count: usize,
    store: &mut TileStore,
) -> Result<Vec<SpriteId>, Problem> {
    let mut writer =
        TileWriter::new(store, frame_size(&png, count)?, &png.colour_format()?, count)?;
    let height = png.size().height;
    png.read_rows(height, &mut |row| writer.add_row(row))?;
    Ok(writer.sprites())
}

/// Stores a picture that is a whole file.
pub fn read_single(png: PngDecoder, store: &mut TileStore) -> Result<SpriteId, Problem> {
    let colours = png.colour_format()?;
    // Pictures with palettes of their own can share tiles only as RGB. RGB may turn out to be grey.
    let shares =
        store.last_opaque_sprite(png.size()).is_none_or(|before| before.colour_format == colours);
    if colours == ColourFormat::Rgb || (colours.is_opaque() && !shares) {
        return store.add(&png.decode()?);
    }
    let mark = store.checkpoint();
    read(png, 1, store).map(|sprites| sprites[0]).inspect_err(|_| store.roll_back(mark))
}
