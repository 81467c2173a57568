//! Android's strips: N frames in one PNG, where row y belongs to frame y mod N.

use super::{
    image::{self, Png, Rgb},
    store::{SpriteId, Store, TILE},
};
use crate::{diagnostic::Fault, geometry::Size};

pub fn no_frames_chunk() -> Fault {
    Fault::new(
        "the strip has no `Frames` text chunk, so its frames cannot be told apart",
        "image optimisers drop that chunk: make the strip again with `offcharge pack`",
    )
}

/// The size of each of the `count` frames of `png`.
pub fn frame_size(png: &Png, count: usize) -> Result<Size, Fault> {
    let Size { width, height } = png.size();
    if !(height as usize).is_multiple_of(count) {
        return Err(Fault::new(
            format!("the strip's height of {height} cannot be divided among its {count} frames"),
            "make the strip again with `offcharge pack`",
        ));
    }
    let size = Size::new(width, height / count as u32);
    image::require_sides(size).map(|()| size)
}

/// Streams the frames into `store`, holding only one band of rows for each meanwhile.
pub fn read(png: Png, count: usize, store: &mut Store) -> Result<Vec<SpriteId>, Fault> {
    let size = frame_size(&png, count)?;
    let sprites: Vec<SpriteId> = (0..count).map(|_| store.begin(size)).collect();
    let mut bands: Vec<Vec<Rgb>> = vec![Vec::new(); count];
    let band_length = size.width as usize * TILE.min(size.height as usize);
    let (mut y, rows) = (0, png.size().height);
    png.rows(rows, |row| {
        let (frame, is_last_row) = (y % count, y + count >= rows as usize);
        let band = &mut bands[frame];
        band.try_reserve_exact(band_length - band.len()).map_err(|_| image::no_memory())?;
        band.extend_from_slice(row);
        if band.len() == band_length || is_last_row {
            store.add_band(sprites[frame], band)?;
            band.clear();
        }
        y += 1;
        Ok(())
    })?;
    Ok(sprites)
}
