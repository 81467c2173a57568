//! Decides which of the input images are the frames, and what the other images are for.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};

use super::{digit_font::Digits, inputs::ImportInputs, options::PlayMode};
use crate::{
    authoring::{
        file_formats,
        file_names::{self, ImageRole, NumberedSeries},
        image_file::{ImageFile, ImageKind},
    },
    engine::{
        diagnostic::{Diagnostics, Problem},
        geometry::{Rect, Size},
        image::limits,
    },
};

/// The size of the default frames that every Android build contains, even if its charger does not show them.
const STOCK_ANDROID_FRAME_SIZE: Size = Size::new(120, 186);
/// SVG frames are enlarged until their longer side has at least this many pixels, because an SVG icon may be
/// only 24 units wide.
const MIN_SVG_SIDE: u32 = 720;

pub struct Classification {
    pub frames: FrameFiles,
    /// The full-screen `fail`, `low`, `hot` and `shutdown` images, and those for battery states like `full`.
    pub role_images: BTreeMap<ImageRole, ImageFile>,
    pub digits: Option<Digits>,
}

/// The files that contain the frames, in playing order. There is at least one file.
pub struct FrameFiles {
    pub files: Vec<ImageFile>,
    /// The number in each file's name. This is empty if the files are not a numbered series.
    pub numbers: Vec<u32>,
    /// The first so many files play once, before the loop.
    pub intro_count: usize,
    /// The size of the frames, and the area of each file in it. Without this, the files are centred.
    pub canvas: Option<(Size, Vec<Rect>)>,
}

impl FrameFiles {
    pub fn new(files: Vec<ImageFile>) -> Self {
        Self { files, numbers: Vec::new(), intro_count: 0, canvas: None }
    }

    pub fn frame_count(&self) -> usize {
        self.files.iter().map(|file| file.frame_count).sum()
    }

    pub fn size(&self) -> Size {
        match self.canvas {
            Some((size, _)) => size,
            None => Size::bounding(self.files.iter().map(|file| file.size)),
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.files.iter().map(|file| file.path.clone()).collect()
    }

    fn check_limits(&self) -> Result<(), Problem> {
        limits::check_frame_count(self.frame_count())?;
        limits::check_pixel_count(self.size().area() * self.frame_count() as u64)
    }
}

impl Classification {
    pub fn guess(inputs: &ImportInputs, mode: Option<PlayMode>) -> Result<Self> {
        let mut candidates = Candidate::find_all(inputs);
        // Images named like font digits, or like a warning such as `fail`, are used as frames only if no
        // other file could be a frame.
        if !inputs.diagnostics.is_empty() || inputs.images.iter().any(has_ordinary_name) {
            candidates.retain(Candidate::has_ordinary_name);
        }
        let frames = match candidates.into_iter().max_by_key(Candidate::rank) {
            Some(Candidate::MultiFrameFile(image)) => FrameFiles::new(vec![image.clone()]),
            Some(Candidate::Series(series, sample)) => frames_from_series(&series, sample, inputs)?,
            None => frames_from_unnumbered_images(inputs, mode)?,
        };
        Self::with_frames(frames, inputs)
    }

    /// Classifies the remaining images, after the frames have been chosen.
    pub fn with_frames(mut frames: FrameFiles, inputs: &ImportInputs) -> Result<Self> {
        let frame_paths = frames.paths();
        let frame_folder = frame_paths.first().and_then(|path| path.parent());
        let is_in_frame_folder = |image: &ImageFile| image.path.parent() == frame_folder;
        let mut others = inputs.images.clone();
        let frame_set = BTreeSet::from_iter(&frame_paths);
        others.retain(|image| !frame_set.contains(&image.path));
        // The images next to Android's `charger` folder belong to Android's recovery mode.
        if frame_folder.is_some_and(|folder| folder.ends_with("charger")) {
            others.retain(is_in_frame_folder);
        }
        // Prefer images in the frames' folder, then images of the frames' size, then shorter names.
        let size = frames.size();
        others.sort_by_key(|image| {
            (!is_in_frame_folder(image), image.size != size, file_names::stem(&image.path).len())
        });

        if frames.files.iter().all(|file| file.kind == ImageKind::Svg) {
            let scale = MIN_SVG_SIDE.div_ceil(size.longer_side().max(1));
            for image in frames.files.iter_mut().chain(&mut others) {
                if image.kind == ImageKind::Svg {
                    image.size = image.size.scaled(scale.into());
                }
            }
        }
        frames
            .check_limits()
            .map_err(|problem| problem.in_file(frame_folder.unwrap_or(Path::new("."))))?;

        let mut role_images = BTreeMap::new();
        for image in &others {
            if let Some(role) = file_names::guess_role(&image.path) {
                role_images.entry(role).or_insert_with(|| image.clone());
            }
        }
        role_images.remove(&ImageRole::Percent);
        Ok(Self { frames, role_images, digits: Digits::find_best(&others) })
    }
}

/// A file or a group of files that could be the theme's frames.
enum Candidate<'a> {
    /// An animation file such as a GIF, or Android's multi-frame PNG strip.
    MultiFrameFile(&'a ImageFile),
    /// Files whose names differ only in a number, and one valid image among them as a sample.
    Series(NumberedSeries, &'a ImageFile),
}

impl<'a> Candidate<'a> {
    /// Returns each series of numbered files last, because the later of two equally ranked candidates wins. A
    /// multi-frame PNG strip next to an equally likely series is assumed to be a leftover.
    fn find_all(inputs: &'a ImportInputs) -> Vec<Self> {
        let mut candidates = Vec::new();
        let mut paths = Vec::new();
        for image in &inputs.images {
            if image.frame_count > 1 {
                candidates.push(Self::MultiFrameFile(image));
            } else {
                paths.push(image.path.clone());
            }
        }
        for diagnostic in &inputs.diagnostics {
            let unreadable_path = &diagnostic.location.file;
            if file_formats::has_supported_extension(unreadable_path) {
                paths.push(unreadable_path.clone());
            }
        }
        for series in file_names::numbered_series(&paths) {
            if let Some(sample) = inputs.first_image_among(series.iter().map(|(_, path)| path)) {
                candidates.push(Self::Series(series, sample));
            }
        }
        candidates
    }

    fn has_ordinary_name(&self) -> bool {
        match self {
            Self::MultiFrameFile(image) => has_ordinary_name(image),
            Self::Series(series, sample) => {
                !Digits::is_digit_series(series)
                    && file_names::guess_role(&sample.path)
                        .is_none_or(|role| role == ImageRole::Percent)
            }
        }
    }

    /// The candidate with the highest rank is chosen. Earlier parts of the tuple have more weight.
    fn rank(&self) -> impl Ord + use<> {
        /// When the total areas of candidates are compared, at most this many frames are counted.
        const MAX_COUNTED_FRAMES: usize = 6;
        let (sample, frame_count) = match self {
            Self::MultiFrameFile(image) => (image, image.frame_count),
            Self::Series(series, sample) => (sample, series.len()),
        };
        (
            self.has_ordinary_name(),
            // The images beside a Lottie animation are usually its own parts.
            sample.kind == ImageKind::Lottie,
            frame_count > 2,
            file_names::has_battery_name(&*sample.vfs, &sample.path),
            !file_names::has_discharging_name(&sample.path),
            sample.size != STOCK_ANDROID_FRAME_SIZE,
            sample.size.area() * frame_count.min(MAX_COUNTED_FRAMES) as u64,
            frame_count,
        )
    }
}

/// Returns true if the image's name suggests neither a role, such as `fail`, nor a digit of a font.
fn has_ordinary_name(image: &ImageFile) -> bool {
    file_names::guess_role(&image.path).is_none() && !file_names::has_digit_name(&image.path)
}

fn frames_from_series(
    series: &NumberedSeries,
    sample: &ImageFile,
    inputs: &ImportInputs,
) -> Result<FrameFiles> {
    // An unreadable frame is an error, because skipping it would leave a gap in the animation.
    let files = series.iter().map(|(_, path)| inputs.image(path)).collect::<Result<_, _>>()?;
    let numbers = series.iter().map(|(number, _)| *number).collect();
    let mut frames = FrameFiles { numbers, ..FrameFiles::new(files) };

    // A design tool may leave the first frame without a number, as in `Frame`, `Frame-1`, `Frame-2`.
    let is_original = |image: &&ImageFile| {
        image.size == sample.size && file_names::is_copy_of(&sample.path, &image.path)
    };
    if frames.numbers.first().is_some_and(|number| *number > 0)
        && !file_names::has_battery_name(&*sample.vfs, &sample.path)
        && let Some(original) = inputs.images.iter().find(is_original)
    {
        frames.files.insert(0, original.clone());
        frames.numbers.insert(0, 0);
    }
    Ok(frames)
}

/// Chooses the frames if there are no numbered files and no animation. The frames are the images of the most
/// common size, in the order of the battery levels in their names, or otherwise in the order of the inputs.
fn frames_from_unnumbered_images(
    inputs: &ImportInputs,
    mode: Option<PlayMode>,
) -> Result<FrameFiles> {
    let is_frame = |image: &ImageFile| match file_names::guess_role(&image.path) {
        Some(ImageRole::Empty | ImageRole::Low | ImageRole::Full) => {
            matches!(mode, Some(PlayMode::Steps | PlayMode::Levels))
        }
        _ => has_ordinary_name(image),
    };
    let has_level_word = |image: &ImageFile| file_names::level_rank(&image.path).is_some();
    let mut images = inputs.images.clone();
    // Images named `low` or `full` count as frames if there is also an image with a name such as `half`.
    if images.iter().any(|image| has_level_word(image) && has_ordinary_name(image))
        && images.iter().filter(|image| has_level_word(image)).count() > 2
    {
        images.retain(has_level_word);
        images.sort_by_key(|image| file_names::level_rank(&image.path));
    } else if images.iter().any(is_frame) {
        images.retain(is_frame);
    } else if !inputs.diagnostics.is_empty() {
        // No readable image looks like a frame, so the animation is probably among the unreadable files.
        let mut diagnostics = Diagnostics(inputs.diagnostics.clone());
        diagnostics.merge_similar();
        return Err(diagnostics.into());
    }
    let mut counts = BTreeMap::<_, usize>::new();
    for image in &images {
        *counts.entry((image.size.width, image.size.height)).or_default() += 1;
    }
    let count_with_size = |size: Size| counts.get(&(size.width, size.height));
    let sizes = images.iter().map(|image| image.size);
    let Some(size) = sizes.max_by_key(|size| (count_with_size(*size), size.area())) else {
        if inputs.paths.is_empty() {
            bail!("there are no files to import");
        }
        bail!("there is no image among: {}", file_names::format_list(&inputs.paths));
    };
    images.retain(|image| image.size == size);
    Ok(FrameFiles::new(images))
}
