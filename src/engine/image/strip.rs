//! Reads Android's strips. A strip is one PNG with N interleaved frames: row y belongs to frame y mod N.

use super::{
    limits,
    png_decoder::PngDecoder,
    tile_store::{SpriteId, TileStore},
    tile_writer::TileWriter,
};
use crate::engine::{diagnostic::Problem, geometry::Size};

pub fn missing_frames_chunk_error() -> Problem {
    Problem::new(
        "the multi-frame PNG has no `Frames` text chunk, so its number of frames is unknown",
        "image optimisers remove this chunk: split the PNG with `offcharge unpack --frames N`, and `offcharge pack` the frames",
    )
}

/// Returns the size of one frame of the strip `png`.
pub fn frame_size(png: &PngDecoder, frame_count: usize) -> Result<Size, Problem> {
    let Size { width, height } = png.size();
    if !(height as usize).is_multiple_of(frame_count) {
        return Err(Problem::new(
            format!(
                "the multi-frame PNG's height of {height} cannot be divided evenly by its {frame_count} frames"
            ),
            "check the number of frames, or make the multi-frame PNG again with `offcharge pack`",
        ));
    }
    let size = Size::new(width, height / frame_count as u32);
    limits::check_dimensions(size)?;
    Ok(size)
}

/// Decodes the frames row by row into `store`.
pub fn read(
    png: PngDecoder,
    frame_count: usize,
    store: &mut TileStore,
) -> Result<Vec<SpriteId>, Problem> {
    let mut writer =
        TileWriter::new(store, frame_size(&png, frame_count)?, &png.colour_format()?, frame_count)?;
    let height = png.size().height;
    png.read_rows(height, &mut |row| writer.add_row(row))?;
    Ok(writer.sprites())
}
