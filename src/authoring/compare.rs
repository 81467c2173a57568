//! Where a screen differs from the one that was expected.

use std::fmt;

use super::image_file::ImageFile;
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{BLACK, Bitmap, Rgb},
    vfs::VfsFile,
};

const MARK: Rgb = [255, 0, 255];

pub fn open_reference(file: &VfsFile) -> Result<Bitmap, Diagnostic> {
    let artwork = ImageFile::open(file)?;
    if artwork.frame_count > 1 {
        let fault =
            Problem::new("this is an animation", "compare with one screen, as `render` writes it");
        return Err(fault.in_file(file.path()));
    }
    Ok(artwork.first_frame()?.on_black())
}

pub struct Difference {
    sizes: [Size; 2],
    count: u64,
    bounds: Rect,
    /// Of any channel.
    largest: u8,
    /// The screen in dim grey, with the pixels that differ marked.
    pub picture: Bitmap,
}

pub fn compare(screen: &Bitmap, reference: &Bitmap) -> Result<Option<Difference>, Problem> {
    if screen == reference {
        return Ok(None);
    }
    let sizes = [screen.size, reference.size];
    let mut picture = Bitmap::black(Size::bounding(sizes.into_iter()))?;
    let (mut count, mut bounds, mut largest) = (0, Rect::EMPTY, 0);
    for (y, row) in (0..).zip(picture.pixels.chunks_exact_mut(picture.size.width as usize)) {
        for (x, out) in (0..).zip(row) {
            let (own, wanted) = (pixel(screen, x, y), pixel(reference, x, y));
            let [ours, theirs] = [own, wanted].map(|it| it.unwrap_or(BLACK));
            if own == wanted {
                *out = [ours.iter().map(|channel| channel / 9).sum(); 3];
                continue;
            }
            *out = MARK;
            count += 1;
            bounds = bounds.union(Rect::at(x as i32, y as i32, Size::new(1, 1)));
            largest = ours.iter().zip(theirs).map(|(a, b)| a.abs_diff(b)).fold(largest, u8::max);
        }
    }
    Ok(Some(Difference { sizes, count, bounds, largest, picture }))
}

fn pixel(bitmap: &Bitmap, x: u32, y: u32) -> Option<Rgb> {
    let at = y as usize * bitmap.size.width as usize + x as usize;
    bitmap.pixels.get(at).copied().filter(|_| x < bitmap.size.width)
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { sizes: [own, wanted], count, bounds, largest, .. } = self;
        if own != wanted {
            return write!(f, "the screen is {own}, and the reference {wanted}");
        }
        let (pixels, (left, top)) = (
            if *count == 1 { "pixel differs" } else { "pixels differ" },
            (bounds.left, bounds.top),
        );
        write!(
            f,
            "{count} {pixels}, by up to {largest} of 255, within {} at {left},{top}",
            bounds.size()
        )
    }
}
