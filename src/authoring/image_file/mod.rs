//! Reads image files in all supported formats: PNG, GIF, WebP, BMP, JPEG, SVG and Lottie.

mod decoded;
mod lottie;
mod png;
mod raster;
mod sprite_sheet;
mod svg;
mod svg_drawing_memory;
mod svg_parsing_memory;
mod webp_frames;

use std::{path::PathBuf, rc::Rc};

pub use decoded::{DecodedFrame, ImageKind};
use decoded::{DecodedFrames, Header, single_frame};
use image::{ImageFormat, RgbaImage, metadata::Orientation};

pub use sprite_sheet::Grid;

use super::file_formats::{self, FileFormat};
use crate::engine::{
    diagnostic::{Diagnostic, Problem},
    geometry::Size,
    image::{AlphaMode, PngDecoder, limits},
    vfs::{Vfs, VfsFile},
};

/// An image file whose header is valid and within the limits of a theme. Its pixels are not decoded yet.
#[derive(Clone, Debug)]
pub struct ImageFile {
    pub vfs: Rc<dyn Vfs>,
    pub path: PathBuf,
    pub kind: ImageKind,
    pub size: Size,
    pub frame_count: usize,
    pub warnings: Vec<String>,
    orientation: Orientation,
    /// For a sprite sheet, its grid and its decoded pixels. `size` is then that of a cell.
    sheet: Option<(Grid, Rc<RgbaImage>)>,
}

impl ImageFile {
    pub fn open(file: &VfsFile) -> Result<Self, Diagnostic> {
        Self::open_and_check(file).map_err(|problem| problem.in_file(file.path()))
    }

    /// Opens a still image whose frames are arranged in `grid`.
    pub fn open_sheet(file: &VfsFile, grid: Grid) -> Result<Self, Diagnostic> {
        let in_file = |problem: Problem| problem.in_file(file.path());
        let image = Self::read_header(file, true).map_err(in_file)?;
        if image.frame_count != 1 {
            return Err(in_file(Problem::new(
                "this is not a still image, so it is no sprite sheet",
                "leave out --grid",
            )));
        }
        let size = grid.cell_size(image.size).map_err(in_file)?;
        let pixels = image.first_frame()?.pixels;
        let frame_count = grid.count_frames(&pixels);
        Ok(Self {
            orientation: Orientation::NoTransforms,
            size,
            frame_count,
            sheet: Some((grid, pixels.into())),
            ..image
        })
    }

    fn read_header(file: &VfsFile, is_sheet: bool) -> Result<Self, Problem> {
        let Header { kind, mut size, frame_count, orientation, warnings } =
            match file_formats::detect(file)? {
                FileFormat::Png => png::read_header(file, is_sheet)?,
                FileFormat::Bmp => raster::read_header(file, ImageFormat::Bmp)?,
                FileFormat::Gif => raster::read_header(file, ImageFormat::Gif)?,
                FileFormat::Jpeg => raster::read_header(file, ImageFormat::Jpeg)?,
                FileFormat::WebP => raster::read_header(file, ImageFormat::WebP)?,
                FileFormat::Svg => svg::read_header(file)?,
                FileFormat::Lottie => lottie::read_header(file)?,
            };
        use Orientation::{Rotate90, Rotate90FlipH, Rotate270, Rotate270FlipH};
        if matches!(orientation, Rotate90 | Rotate270 | Rotate90FlipH | Rotate270FlipH) {
            size = Size::new(size.height, size.width);
        }
        Ok(Self {
            vfs: Rc::clone(file.vfs()),
            path: file.path().to_owned(),
            kind,
            size,
            frame_count,
            warnings,
            orientation,
            sheet: None,
        })
    }

    fn open_and_check(file: &VfsFile) -> Result<Self, Problem> {
        let image = Self::read_header(file, false)?;
        limits::check_dimensions(image.size)?;
        limits::check_frame_count(image.frame_count)?;
        limits::check_pixel_count(image.pixel_count())?;
        if image.pixel_count() == 0 {
            return Err(Problem::new("this file contains no image", "export it again"));
        }
        Ok(image)
    }

    pub fn file(&self) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), self.path.clone())
    }

    /// Returns true if a theme would show the file's one frame as it is.
    pub fn is_plain_png(&self) -> bool {
        self.kind == ImageKind::Png
            && self.orientation == Orientation::NoTransforms
            && !self.is_sheet()
    }

    pub fn is_sheet(&self) -> bool {
        self.sheet.is_some()
    }

    fn pixel_count(&self) -> u64 {
        self.size.area().saturating_mul(self.frame_count as u64)
    }

    /// Returns an iterator that decodes one frame at a time.
    pub fn frames(
        &self,
    ) -> Result<impl Iterator<Item = Result<DecodedFrame, Diagnostic>>, Diagnostic> {
        let file = self.file();
        let header = Header::new(self.kind, self.size, self.frame_count);
        let frames = match self.kind {
            _ if let Some((grid, sheet)) = self.sheet.clone() => {
                Ok(Box::new((0..).map(move |index| Ok(grid.cell(&sheet, index)))) as DecodedFrames)
            }
            ImageKind::Png | ImageKind::AnimatedPng | ImageKind::Strip => {
                png::decode_frames(&file, header)
            }
            ImageKind::Raster(format) => raster::decode_frames(&file, format, self.frame_count),
            ImageKind::Svg => svg::rasterise(&file, self.size).map(single_frame),
            ImageKind::Lottie => lottie::decode_frames(&file),
        };
        let to_diagnostic = |problem: Problem| problem.in_file(&self.path);
        // A file may contain fewer frames than its header declares. Each missing frame is an error.
        let missing_frames = std::iter::repeat_with(|| Err(truncated_file_problem()));
        let frames = frames.map_err(to_diagnostic)?.chain(missing_frames).take(self.frame_count);
        Ok(frames.map(move |frame| Ok(frame.map_err(to_diagnostic)?.oriented(self.orientation))))
    }

    pub fn first_frame(&self) -> Result<DecodedFrame, Diagnostic> {
        self.frames()?.next().unwrap_or_else(|| Err(truncated_file_problem().in_file(&self.path)))
    }

    /// Checks a single-image PNG for damage by reading all its rows. This is faster than converting pixels.
    pub fn verify(&self) -> Result<(), Diagnostic> {
        let decoded = PngDecoder::open(&self.file(), AlphaMode::Keep).and_then(PngDecoder::verify);
        decoded.map_err(|problem| problem.in_file(&self.path))
    }
}

fn truncated_file_problem() -> Problem {
    Problem::new(
        "this file is truncated: it ends before the end of its last frame",
        "export or copy it again",
    )
}
