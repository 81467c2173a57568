//! The size limits of images, and memory allocation that returns an error instead of aborting.

use std::ops::RangeInclusive;

use super::memory_check;
use crate::engine::{diagnostic::Problem, geometry::Size};

pub const MAX_FRAMES: usize = 4096;
const MAX_SIDE: u32 = 8192;
pub const MAX_PIXELS: u64 = 512_000_000;
/// The allowed frame rates, in frames per second.
pub const FPS_RANGE: RangeInclusive<f64> = 0.01..=1000.0;

pub fn check_dimensions(size: Size) -> Result<(), Problem> {
    if size.longer_side() > MAX_SIDE {
        let message = format!("a {size} image exceeds the limit of {MAX_SIDE} pixels per side");
        return Err(Problem::new(message, "make it smaller"));
    }
    Ok(())
}

pub fn check_frame_count(count: usize) -> Result<(), Problem> {
    if count > MAX_FRAMES {
        let message = format!("there are more frames than the limit of {MAX_FRAMES}");
        return Err(Problem::new(message, "use fewer frames"));
    }
    Ok(())
}

pub fn check_pixel_count(pixels: u64) -> Result<(), Problem> {
    if pixels > MAX_PIXELS {
        let message = format!("{pixels} pixels exceed the limit of 512 million per theme");
        return Err(Problem::new(message, "use fewer or smaller frames"));
    }
    Ok(())
}

pub fn out_of_memory() -> Problem {
    Problem::new("there is not enough memory", "use fewer or smaller images")
}

/// Fails if fewer than `bytes` are available. Call this before an allocation that cannot return an error.
pub fn check_memory(bytes: usize) -> Result<(), Problem> {
    if memory_check::has_room_for(bytes) { Ok(()) } else { Err(out_of_memory()) }
}

/// Makes room for `additional` more elements, or returns an error if memory runs out.
pub fn try_reserve<T>(vector: &mut Vec<T>, additional: usize) -> Result<(), Problem> {
    check_memory(additional.saturating_mul(size_of::<T>()))?;
    vector.try_reserve(additional).map_err(|_| out_of_memory())
}

/// Like `vec![value; length]`, but returns an error instead of aborting if memory runs out.
pub fn try_vec<T: Copy>(length: usize, value: T) -> Result<Vec<T>, Problem> {
    let mut vector = Vec::new();
    try_reserve(&mut vector, length)?;
    vector.resize(length.min(1), value);
    // Each step doubles the length with one copy. In a build optimised for size, `resize` would write
    // one element at a time.
    while vector.len() < length {
        vector.extend_from_within(..vector.len().min(length - vector.len()));
    }
    Ok(vector)
}
