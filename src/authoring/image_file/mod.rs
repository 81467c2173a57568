//! Picture files as people have them, in whatever format.

mod decoded;
mod png;
mod raster;
mod svg;

use std::{path::PathBuf, rc::Rc};

pub use decoded::{DecodedFrame, ImageKind};
use decoded::{Header, once};
use image::ImageFormat;

use super::file_formats::{self, FileFormat};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    image::limits,
    vfs::{Vfs, VfsFile},
};

/// A file whose header is sound and within the limits. No pixel has been decoded.
#[derive(Clone, Debug)]
pub struct ImageFile {
    pub vfs: Rc<dyn Vfs>,
    pub path: PathBuf,
    pub kind: ImageKind,
    pub size: Size,
    /// How many frames it holds.
    pub frame_count: usize,
}

impl ImageFile {
    pub fn open(file: &VfsFile) -> Result<Self, Diagnostic> {
        Self::open_and_check(file).map_err(|problem| problem.in_file(file.path()))
    }

    fn open_and_check(file: &VfsFile) -> Result<Self, Problem> {
        let Header { kind, size, frame_count } = match file_formats::detect(file)? {
            FileFormat::Png => png::open(file)?,
            FileFormat::Bmp => raster::open(file, ImageFormat::Bmp)?,
            FileFormat::Gif => raster::open(file, ImageFormat::Gif)?,
            FileFormat::Jpeg => raster::open(file, ImageFormat::Jpeg)?,
            FileFormat::WebP => raster::open(file, ImageFormat::WebP)?,
            FileFormat::Svg => svg::open(file)?,
        };
        let image = Self {
            vfs: Rc::clone(file.vfs()),
            path: file.path().to_owned(),
            kind,
            size,
            frame_count,
        };
        limits::check_sides(size)?;
        limits::check_frame_count(frame_count)?;
        limits::check_pixel_count(image.pixels())?;
        if image.pixels() == 0 {
            return Err(Problem::new("this file holds no picture", "export it again"));
        }
        Ok(image)
    }

    pub fn file(&self) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), self.path.clone())
    }

    pub fn pixels(&self) -> u64 {
        self.size.area().saturating_mul(self.frame_count as u64)
    }

    /// Decodes a frame at a time.
    pub fn frames(
        &self,
    ) -> Result<impl Iterator<Item = Result<DecodedFrame, Diagnostic>>, Diagnostic> {
        let file = self.file();
        let header = Header { kind: self.kind, size: self.size, frame_count: self.frame_count };
        let stills = match self.kind {
            ImageKind::Png | ImageKind::AnimatedPng | ImageKind::Strip => {
                png::stills(&file, header)
            }
            ImageKind::Raster(format) => raster::stills(&file, format, self.frame_count),
            ImageKind::Svg => svg::draw(&file, self.size).map(once),
        };
        let blame = |fault: Problem| fault.in_file(&self.path);
        // A file may hold fewer frames than it says.
        let missing = std::iter::repeat_with(|| Err(cut_short()));
        Ok(stills
            .map_err(blame)?
            .chain(missing)
            .take(self.frame_count)
            .map(move |it| it.map_err(blame)))
    }

    pub fn first_frame(&self) -> Result<DecodedFrame, Diagnostic> {
        self.frames()?.next().unwrap_or_else(|| Err(cut_short().in_file(&self.path)))
    }

    /// Reads all of a plain PNG, which is quicker than decoding it.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        png::verify(&self.file()).map_err(|fault| fault.in_file(&self.path))
    }
}

fn cut_short() -> Problem {
    Problem::new("this file ends before its last frame does", "export or copy it again")
}
