//! An uncompressed RGB image in memory.

use super::limits::try_vec;
use crate::engine::{diagnostic::Problem, geometry::Size};

pub type Rgb = [u8; 3];
pub const BLACK: Rgb = [0; 3];

/// An RGB image whose pixels are stored in row-major order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bitmap {
    pub size: Size,
    pub pixels: Vec<Rgb>,
}

impl Bitmap {
    pub fn black(size: Size) -> Result<Self, Problem> {
        Ok(Self { size, pixels: try_vec(size.area() as usize, BLACK)? })
    }
}
