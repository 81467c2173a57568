//! How large pictures may be, and asking for their memory.

use std::ops::RangeInclusive;

use crate::engine::{diagnostic::Fault, geometry::Size};

pub const MAX_FRAMES: usize = 4096;
const MAX_SIDE: u32 = 8192;
pub const MAX_PIXELS: u64 = 512_000_000;
/// In frames a second.
pub const RATES: RangeInclusive<f64> = 0.01..=1000.0;

pub fn require_sides(size: Size) -> Result<(), Fault> {
    if size.longer_side() > MAX_SIDE {
        let message = format!("a picture of {size} is past the limit of {MAX_SIDE} pixels a side");
        return Err(Fault::new(message, "make it smaller"));
    }
    Ok(())
}

pub fn require_frames(count: usize) -> Result<(), Fault> {
    if count > MAX_FRAMES {
        let message = format!("there are more frames than the limit of {MAX_FRAMES}");
        return Err(Fault::new(message, "use fewer frames"));
    }
    Ok(())
}

pub fn require_pixels(pixels: u64) -> Result<(), Fault> {
    if pixels > MAX_PIXELS {
        let message = format!("{pixels} pixels are past the limit of 512 million in a theme");
        return Err(Fault::new(message, "use fewer or smaller frames"));
    }
    Ok(())
}

pub fn no_memory() -> Fault {
    Fault::new("there is not enough memory for it", "use fewer or smaller frames")
}

/// Like `vec![value; length]`, but a lack of memory is a fault and not the end.
pub fn filled<T: Copy>(length: usize, value: T) -> Result<Vec<T>, Fault> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| no_memory())?;
    vector.resize(length.min(1), value);
    // A build for size would fill it an item at a time.
    while vector.len() < length {
        vector.extend_from_within(..vector.len().min(length - vector.len()));
    }
    Ok(vector)
}
