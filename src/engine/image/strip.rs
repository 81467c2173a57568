//! Android's strips: N frames in one PNG, where row y belongs to frame y mod N.

use super::{
    colours::Colours,
    limits,
    png_decoder::Png,
    tile_store::{SpriteId, Store},
    tile_writer::Writer,
};
use crate::engine::{diagnostic::Fault, geometry::Size};

pub fn no_frames_chunk() -> Fault {
    Fault::new(
        "the strip has no `Frames` text chunk, so its frames cannot be told apart",
        "image optimisers drop it: split the strip with `offcharge unpack --frames N`, and `offcharge pack` the frames",
    )
}

/// The size of each of the `count` frames of `png`.
pub fn frame_size(png: &Png, count: usize) -> Result<Size, Fault> {
    let Size { width, height } = png.size();
    if !(height as usize).is_multiple_of(count) {
        return Err(Fault::new(
            format!("the strip's height of {height} cannot be divided among its {count} frames"),
            "check the number of frames, or make the strip again from them with `offcharge pack`",
        ));
    }
    let size = Size::new(width, height / count as u32);
    limits::require_sides(size).map(|()| size)
}

/// Streams the frames into `store`.
pub fn read(png: Png, count: usize, store: &mut Store) -> Result<Vec<SpriteId>, Fault> {
    let mut writer = Writer::new(store, frame_size(&png, count)?, &png.colours()?, count)?;
    let height = png.size().height;
    png.rows(height, &mut |row| writer.add_row(row))?;
    Ok(writer.sprites())
}

/// Stores a picture that is a whole file.
pub fn read_single(png: Png, store: &mut Store) -> Result<SpriteId, Fault> {
    let colours = png.colours()?;
    // Pictures with palettes of their own can share tiles only as RGB. RGB may turn out to be grey.
    let shares = store.latest(png.size()).is_none_or(|before| before.colours == colours);
    if colours == Colours::Rgb || (colours.is_opaque() && !shares) {
        return store.add(&png.decode()?);
    }
    let mark = store.mark();
    read(png, 1, store).map(|sprites| sprites[0]).inspect_err(|_| store.rewind(mark))
}
