//! Cuts a sprite sheet into its frames, row by row.

use std::str::FromStr;

use image::{RgbaImage, imageops};

use super::decoded::DecodedFrame;
use crate::engine::{diagnostic::Problem, geometry::Size, image::limits};

/// The whole sheet is in memory, with 4 bytes for each pixel.
const MAX_PIXELS: u64 = 100_000_000;

#[derive(Clone, Copy, Debug)]
pub struct Grid {
    columns: u32,
    rows: u32,
}

impl FromStr for Grid {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let size =
            text.parse::<Size>().map_err(|_| "write the columns and the rows, such as 6x4")?;
        Ok(Self { columns: size.width, rows: size.height })
    }
}

impl Grid {
    /// Returns the size of a cell, if the sheet can be divided into this grid and is within the limits.
    pub fn cell_size(self, sheet: Size) -> Result<Size, Problem> {
        let Self { columns, rows } = self;
        if !sheet.width.is_multiple_of(columns) || !sheet.height.is_multiple_of(rows) {
            return Err(Problem::new(
                format!(
                    "a sheet of {sheet} pixels cannot be divided into {columns} columns and {rows} rows"
                ),
                "check the numbers, and remove any border around the frames",
            ));
        }
        if sheet.area() > MAX_PIXELS {
            let message = format!("a sheet of {sheet} exceeds the limit of 100 million pixels");
            return Err(Problem::new(message, "export its frames as separate files"));
        }
        limits::check_frame_count(columns as usize * rows as usize)?;
        let cell = Size::new(sheet.width / columns, sheet.height / rows);
        limits::check_dimensions(cell)?;
        Ok(cell)
    }

    /// The last row may be incomplete, so its empty cells at the end are not frames.
    pub fn count_frames(self, sheet: &RgbaImage) -> usize {
        let is_empty = |index: &u32| {
            let pixels = self.cell(sheet, *index).pixels;
            pixels.pixels().all(|pixel| pixel[3] == 0 || pixel.0 == [0, 0, 0, 255])
        };
        let last_row = (self.rows - 1) * self.columns..self.rows * self.columns;
        let empty_count = last_row.clone().skip(1).rev().take_while(is_empty).count();
        last_row.end as usize - empty_count
    }

    pub fn cell(self, sheet: &RgbaImage, index: u32) -> DecodedFrame {
        let (width, height) = (sheet.width() / self.columns, sheet.height() / self.rows);
        let (x, y) = (index % self.columns * width, index / self.columns * height);
        DecodedFrame {
            pixels: imageops::crop_imm(sheet, x, y, width, height).to_image(),
            duration: None,
        }
    }
}
