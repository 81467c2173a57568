//! Compares a rendered screen with a reference image, for `render --compare`.

use std::fmt;

use super::image_file::ImageFile;
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{BLACK, Bitmap, Rgb},
    vfs::VfsFile,
};

const HIGHLIGHT_COLOUR: Rgb = [255, 0, 255];

pub fn open_reference(file: &VfsFile) -> Result<Bitmap, Diagnostic> {
    let image = ImageFile::open(file)?;
    if image.frame_count > 1 {
        let problem = Problem::new(
            "this is an animation, but --compare needs a still image",
            "use an image of one screen that `render` wrote",
        );
        return Err(problem.in_file(file.path()));
    }
    Ok(image.first_frame()?.on_black())
}

pub struct Difference {
    screen_size: Size,
    reference_size: Size,
    /// The number of pixels that differ.
    pixel_count: u64,
    /// The smallest rectangle that contains all the pixels that differ.
    bounds: Rect,
    /// The largest difference in any colour channel.
    max_delta: u8,
    /// An image of the screen in dim grey, in which the pixels that differ are highlighted.
    pub image: Bitmap,
}

/// Returns `None` if the two bitmaps are identical.
pub fn compare(screen: &Bitmap, reference: &Bitmap) -> Result<Option<Difference>, Problem> {
    if screen == reference {
        return Ok(None);
    }
    let mut image = Bitmap::black(Size::bounding([screen.size, reference.size].into_iter()))?;
    let mut pixel_count = 0;
    let mut bounds = Rect::EMPTY;
    let mut max_delta = 0;
    for (y, row) in (0..).zip(image.pixels.chunks_exact_mut(image.size.width as usize)) {
        for (x, output) in (0..).zip(row) {
            let actual = pixel_at(screen, x, y);
            let expected = pixel_at(reference, x, y);
            let actual_colour = actual.unwrap_or(BLACK);
            if actual == expected {
                *output = [actual_colour.iter().map(|channel| channel / 9).sum(); 3];
                continue;
            }
            *output = HIGHLIGHT_COLOUR;
            pixel_count += 1;
            bounds = bounds.union(Rect::at(x as i32, y as i32, Size::new(1, 1)));
            for (a, b) in actual_colour.iter().zip(expected.unwrap_or(BLACK)) {
                max_delta = max_delta.max(a.abs_diff(b));
            }
        }
    }
    Ok(Some(Difference {
        screen_size: screen.size,
        reference_size: reference.size,
        pixel_count,
        bounds,
        max_delta,
        image,
    }))
}

fn pixel_at(bitmap: &Bitmap, x: u32, y: u32) -> Option<Rgb> {
    if x >= bitmap.size.width {
        return None;
    }
    bitmap.pixels.get(y as usize * bitmap.size.width as usize + x as usize).copied()
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { screen_size, reference_size, pixel_count, bounds, max_delta, .. } = self;
        if screen_size != reference_size {
            return write!(
                f,
                "the screen is {screen_size}, but the reference image is {reference_size}"
            );
        }
        let pixels_differ = if *pixel_count == 1 { "pixel differs" } else { "pixels differ" };
        write!(
            f,
            "{pixel_count} {pixels_differ}, by up to {max_delta} of 255, in an area of {} at {},{}",
            bounds.size(),
            bounds.left,
            bounds.top
        )
    }
}
