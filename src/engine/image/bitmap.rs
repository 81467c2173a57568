//! Plain pixels.

use super::limits::filled;
use crate::engine::{diagnostic::Fault, geometry::Size};

pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0; 3];

/// A whole picture, row after row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub size: Size,
    pub pixels: Vec<Rgb>,
}

impl Bitmap {
    pub fn black(size: Size) -> Result<Self, Fault> {
        Ok(Self { size, pixels: filled(size.pixels() as usize, BLACK)? })
    }
}
