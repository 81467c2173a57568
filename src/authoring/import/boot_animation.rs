//! Reads an Android boot animation: the file `desc.txt`, and a folder of frames for each part.
//!
//! The first part that repeats for ever becomes the loop, and the parts before it become the intro.

use std::{
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;

use super::{classify::FrameFiles, inputs::ImportInputs};
use crate::{
    authoring::{file_formats, file_names, image_file::ImageFile},
    engine::{
        diagnostic::{Diagnostic, Location, Problem, Severity},
        geometry::{Rect, Size},
        image::{BLACK, Rgb, limits},
        paths,
        text_file::TextFile,
    },
};

pub const DESC_TXT: &str = "desc.txt";
const TRIM_LIST: &str = "trim.txt";

pub struct BootAnimation {
    pub text_files: Vec<PathBuf>,
    pub frames: FrameFiles,
    pub durations: Vec<Duration>,
    pub background: Rgb,
}

/// A line of `desc.txt`: `TYPE COUNT PAUSE FOLDER [FADE] [#RRGGBB]`.
struct Part {
    /// 0 means for ever.
    play_count: u32,
    pause_frames: u32,
    folder: PathBuf,
    background: Rgb,
    location: Location,
}

struct Frame {
    image: ImageFile,
    area: Rect,
    /// How many frame times it is shown for.
    ticks: u32,
}

/// Returns `None` if there is no `desc.txt`, or if it is some other text.
pub fn read(inputs: &ImportInputs) -> Result<Option<BootAnimation>> {
    let mut descriptions = Vec::new();
    for path in inputs.paths.iter().filter(|path| path.ends_with(DESC_TXT)) {
        let text = TextFile::open(&inputs.file(path))?;
        let header = text.lines().find_map(|(_, line)| parse_header(line));
        let parts = parse_parts(path, &text);
        if let Some(header) = header
            && !parts.is_empty()
        {
            descriptions.push((path.clone(), header, parts));
        }
    }
    if descriptions.len() > 1 {
        let paths = Vec::from_iter(descriptions.into_iter().map(|(path, ..)| path));
        anyhow::bail!(
            "there are several boot animations, so give the folder of one: {}",
            file_names::format_list(&paths)
        );
    }
    let Some((path, (size, fps), mut parts)) = descriptions.pop() else { return Ok(None) };
    limits::check_dimensions(size).map_err(|problem| problem.in_file(&path))?;

    let loop_index = parts.iter().position(|part| part.play_count == 0).unwrap_or(parts.len() - 1);
    if parts.len() > loop_index + 1 {
        log::warn!(
            "the parts after {} are left out, because the loop never ends",
            paths::file_name(&parts[loop_index].folder)
        );
    }
    parts.truncate(loop_index + 1);
    let mut text_files = vec![path.clone()];
    let (mut intro, mut repeated) = (Vec::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        text_files.push(part.folder.join(TRIM_LIST));
        if index == loop_index {
            repeated = read_part(part, size, inputs)?;
            continue;
        }
        for _ in 0..part.play_count {
            intro.extend(read_part(part, size, inputs)?);
            limits::check_frame_count(intro.len())
                .map_err(|problem| problem.at(&part.location, Severity::Fatal))?;
        }
    }

    // Boot animations are often longer than a theme can be.
    let max_frames = (limits::MAX_PIXELS / size.area()).min(limits::MAX_FRAMES as u64) as usize;
    let fits = |stride: &usize| {
        intro.len().div_ceil(*stride) + repeated.len().div_ceil(*stride) <= max_frames
    };
    let stride = (1..=limits::MAX_FRAMES).find(fits).unwrap_or(1);
    if stride > 1 {
        log::warn!(
            "kept one of every {stride} frames, because a theme can have only {max_frames} frames of {size}"
        );
    }
    let mut frames = FrameFiles::new(Vec::new());
    frames.intro_count = intro.len().div_ceil(stride);
    let (mut areas, mut durations) = (Vec::new(), Vec::new());
    for group in intro.chunks(stride).chain(repeated.chunks(stride)) {
        frames.files.push(group[0].image.clone());
        areas.push(group[0].area);
        let ticks: f64 = group.iter().map(|frame| f64::from(frame.ticks)).sum();
        durations.push(Duration::from_secs_f64(ticks / fps));
    }
    frames.canvas = Some((size, areas));
    Ok(Some(BootAnimation {
        text_files,
        frames,
        durations,
        background: parts[loop_index].background,
    }))
}

/// Parses `WIDTH HEIGHT FPS`. Some vendors write `g WIDTH HEIGHT X Y FPS`.
fn parse_header(line: &str) -> Option<(Size, f64)> {
    let (["g", width, height, _, _, fps, ..] | [width, height, fps, ..]) =
        Vec::from_iter(line.split_whitespace())[..]
    else {
        return None;
    };
    let size = Size::checked_screen(width.parse().ok()?, height.parse().ok()?).ok()?;
    Some((size, fps.parse().ok().filter(|fps| (1.0..=1000.0).contains(fps))?))
}

/// Like Android, this skips the lines that it does not understand.
fn parse_parts(path: &Path, text: &TextFile) -> Vec<Part> {
    let parse = |(number, line): (usize, &str)| {
        let words = Vec::from_iter(line.split_whitespace());
        let ["p" | "c" | "f", count, pause, folder, ref rest @ ..] = words[..] else { return None };
        let colour =
            rest.iter().find_map(|word| u32::from_str_radix(word.strip_prefix('#')?, 16).ok());
        Some(Part {
            play_count: count.parse().ok()?,
            pause_frames: pause.parse::<u16>().ok()?.into(),
            folder: path.with_file_name(folder),
            background: colour.map(u32::to_be_bytes).map_or(BLACK, |[_, r, g, b]| [r, g, b]),
            location: Location::line(path, number, line),
        })
    };
    text.lines().filter_map(parse).collect()
}

fn read_part(part: &Part, size: Size, inputs: &ImportInputs) -> Result<Vec<Frame>, Diagnostic> {
    let is_in_part = |path: &&PathBuf| path.parent() == Some(&part.folder);
    let mut paths = Vec::from_iter(inputs.paths.iter().filter(is_in_part));
    // Android plays the files in the order of their bytes, so `10.png` comes before `2.png`.
    paths.sort();
    let mut areas = Vec::new();
    if let Some(path) = paths.iter().find(|path| path.ends_with(TRIM_LIST)) {
        let text = TextFile::open(&inputs.file(path))?;
        for (number, line) in text.lines().filter(|(_, line)| !line.trim().is_empty()) {
            let problem = || {
                Problem::new(
                    "this is not an area of a frame",
                    "write WIDTHxHEIGHT+X+Y, such as 713x165+388+914",
                )
            };
            areas.push(parse_area(line, size).ok_or_else(|| {
                problem().at(&Location::line(path, number, line), Severity::Fatal)
            })?);
        }
    }
    let mut frames = Vec::new();
    for path in paths.into_iter().filter(|path| file_formats::has_supported_extension(path)) {
        let image = inputs.image(path)?;
        if image.frame_count > 1 {
            return Err(Problem::new(
                "a frame of a boot animation must be a still image",
                "import this file by itself",
            )
            .in_file(path));
        }
        // Without a trim list, Android stretches each frame to the animation's size.
        let area = areas.get(frames.len()).copied().unwrap_or(Rect::from_size(size));
        frames.push(Frame { image, area, ticks: 1 });
    }
    let Some(last) = frames.last_mut() else {
        let message = format!("there are no frames in {}", part.folder.display());
        let problem = Problem::new(message, "import the whole folder or zip, or remove this line");
        return Err(problem.at(&part.location, Severity::Fatal));
    };
    last.ticks += part.pause_frames;
    Ok(frames)
}

fn parse_area(line: &str, canvas: Size) -> Option<Rect> {
    let (size, position) = line.trim().split_once('+')?;
    let (x, y) = position.split_once('+')?;
    let size =
        size.parse::<Size>().ok().filter(|size| size.longer_side() <= canvas.longer_side())?;
    Some(Rect::at(x.parse::<i16>().ok()?.into(), y.parse::<i16>().ok()?.into(), size))
}
