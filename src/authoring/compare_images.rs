//! Compares a rendered screen with a reference image, for `render --compare` and `diff`.

use std::fmt;

use super::image_file::ImageFile;
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::{Rect, Size},
    image::{BLACK, Bitmap, Rgb},
    vfs::VfsFile,
};

pub const HIGHLIGHT_COLOUR: Rgb = [255, 0, 255];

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

/// A summary of the pixels that differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct PixelStats {
    pub count: u64,
    /// The smallest rectangle that contains them all.
    pub bounds: Rect,
    /// The largest difference in any colour channel.
    pub max_delta: u8,
}

impl PixelStats {
    pub fn add(&mut self, x: i32, y: i32, delta: u8) {
        self.count += 1;
        self.bounds = self.bounds.union(Rect::at(x, y, Size::new(1, 1)));
        self.max_delta = self.max_delta.max(delta);
    }
}

/// Returns the largest difference in any colour channel.
pub fn channel_delta(a: Rgb, b: Rgb) -> u8 {
    a[0].abs_diff(b[0]).max(a[1].abs_diff(b[1])).max(a[2].abs_diff(b[2]))
}

pub struct Difference {
    screen_size: Size,
    reference_size: Size,
    pub pixels: PixelStats,
    /// An image of the screen in dim grey, in which the pixels that differ are highlighted.
    pub image: Bitmap,
}

/// Returns `None` if the bitmaps have the same size, and no colour channel differs by more than `tolerance`.
pub fn compare(
    screen: &Bitmap,
    reference: &Bitmap,
    tolerance: u8,
) -> Result<Option<Difference>, Problem> {
    if screen == reference {
        return Ok(None);
    }
    let mut image = Bitmap::black(Size::bounding([screen.size, reference.size].into_iter()))?;
    let mut pixels = PixelStats::default();
    for (y, row) in (0..).zip(image.pixels.chunks_exact_mut(image.size.width as usize)) {
        for (x, output) in (0..).zip(row) {
            let actual = pixel_at(screen, x, y);
            let expected = pixel_at(reference, x, y);
            let actual_colour = actual.unwrap_or(BLACK);
            let delta = channel_delta(actual_colour, expected.unwrap_or(BLACK));
            if actual.is_some() == expected.is_some() && delta <= tolerance {
                *output = [actual_colour.iter().map(|channel| channel / 9).sum(); 3];
            } else {
                *output = HIGHLIGHT_COLOUR;
                pixels.add(x as i32, y as i32, delta);
            }
        }
    }
    if pixels.count == 0 {
        return Ok(None);
    }
    Ok(Some(Difference { screen_size: screen.size, reference_size: reference.size, pixels, image }))
}

fn pixel_at(bitmap: &Bitmap, x: u32, y: u32) -> Option<Rgb> {
    if x >= bitmap.size.width {
        return None;
    }
    bitmap.pixels.get(y as usize * bitmap.size.width as usize + x as usize).copied()
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { screen_size, reference_size, pixels, .. } = self;
        if screen_size == reference_size {
            pixels.fmt(f)
        } else {
            write!(f, "the screen is {screen_size}, but the reference image is {reference_size}")
        }
    }
}

impl fmt::Display for PixelStats {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Self { count, bounds, max_delta } = self;
        let pixels_differ = if *count == 1 { "pixel differs" } else { "pixels differ" };
        write!(
            f,
            "{count} {pixels_differ}, by up to {max_delta} of 255, in an area of {} at {},{}",
            bounds.size(),
            bounds.left,
            bounds.top
        )
    }
}
