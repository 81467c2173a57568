//! Reads `charge_anim_desc.txt`, in which Rockchip's U-Boot lists the BMP files of its charging animation.

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::Result;

use super::{
    classify::FrameFiles,
    inputs::ImportInputs,
    options::PlayMode,
    timing::{FrameTiming, Timing},
};
use crate::{
    authoring::image_file::ImageFile,
    engine::{
        diagnostic::{Diagnostic, Location, Problem, Severity, excerpt},
        image::limits,
        paths,
        text_file::TextFile,
        vfs::{EntryType, VfsFile},
    },
};

const LIST_FILE_NAME: &str = "charge_anim_desc.txt";
const DEFAULT_DELAY_MS: u32 = 900;

pub struct RockchipAnimation {
    pub list_path: PathBuf,
    pub frames: FrameFiles,
    pub timing: Timing,
    pub fail_image: Option<ImageFile>,
}

/// The `KEY=VALUE` pairs on one line of the list.
struct Line<'a> {
    values: BTreeMap<&'a str, &'a str>,
    location: Location,
}

/// The images for one range of battery levels. Each line with a `prefix` key defines one entry.
struct LevelEntry {
    min_level: Option<u32>,
    max_level: Option<u32>,
    delay_ms: Option<u32>,
    images: Vec<ImageFile>,
}

impl Line<'_> {
    fn error(&self, message: String, help: &str) -> Diagnostic {
        Problem::new(message, help).at(&self.location, Severity::Fatal)
    }

    fn number(&self, key: &str) -> Result<Option<u32>, Diagnostic> {
        let Some(text) = self.values.get(key) else { return Ok(None) };
        let Ok(number) = text.parse() else {
            let message = format!("`{}` is not a valid value for `{key}`", excerpt(text));
            return Err(self.error(message, "give a whole number"));
        };
        Ok(Some(number))
    }

    /// Opens the images that this line names with its `prefix` and `num` keys.
    fn open_images(
        &self,
        prefix: &str,
        folder: &Path,
        inputs: &ImportInputs,
    ) -> Result<Vec<ImageFile>, Diagnostic> {
        let count = self.number("num")?.unwrap_or(1) as usize;
        limits::check_frame_count(count)
            .map_err(|problem| problem.at(&self.location, Severity::Fatal))?;
        let mut images = Vec::new();
        for index in 0..count {
            let names = if count == 1 {
                vec![format!("{prefix}.bmp")]
            } else {
                // U-Boot pads the index in a file name to as many digits as `num` (the image count) has, but
                // the comments in Rockchip's list say two digits. Both forms are accepted.
                let width = count.to_string().len();
                vec![format!("{prefix}{index:0width$}.bmp"), format!("{prefix}{index:02}.bmp")]
            };
            let Some(file) = names.iter().find_map(|name| find_file(inputs, folder, name)) else {
                return Err(
                    self.error(format!("cannot find `{}`", excerpt(&names[0])), "add the file")
                );
            };
            images.push(ImageFile::open(&file)?);
        }
        Ok(images)
    }
}

/// Looks for `name` with and without its folder, because an unpacked Rockchip resource partition often has
/// all its files in one folder.
fn find_file(inputs: &ImportInputs, folder: &Path, name: &str) -> Option<VfsFile> {
    for candidate in [name, paths::file_name(name.as_ref())] {
        let path = folder.join(candidate);
        if matches!(inputs.vfs.entry_type(&path), Ok(EntryType::File | EntryType::Folder)) {
            return Some(inputs.file(&path));
        }
    }
    None
}

/// Returns `None` if there is no `charge_anim_desc.txt` among the inputs.
pub fn read(inputs: &ImportInputs) -> Result<Option<RockchipAnimation>> {
    let Some(path) = inputs.paths.iter().find(|path| path.ends_with(LIST_FILE_NAME)) else {
        return Ok(None);
    };
    let text = TextFile::open(&inputs.file(path))?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let mut delay_ms = DEFAULT_DELAY_MS;
    let mut mode = PlayMode::Steps;
    let mut fail_image = None;
    let mut entries = Vec::new();
    let mut image_count = 0;
    for (number, line_text) in text.lines() {
        let tokens = line_text.split('#').next().unwrap_or_default().split_whitespace();
        let values = tokens.filter_map(|token| token.split_once('=')).collect();
        let line = Line { values, location: Location::line(path, number, line_text) };
        if let Some(prefix) = line.values.get("prefix") {
            let images = line.open_images(prefix, folder, inputs)?;
            image_count += images.len();
            limits::check_frame_count(image_count).map_err(|problem| problem.in_file(path))?;
            entries.push(LevelEntry {
                min_level: line.number("min_level")?,
                max_level: line.number("max_level")?,
                delay_ms: line.number("delay")?,
                images,
            });
        } else if let Some(name) = line.values.get("bat_error") {
            fail_image =
                find_file(inputs, folder, name).and_then(|file| ImageFile::open(&file).ok());
        } else if line.values.get("only_current_level") == Some(&"true") {
            mode = PlayMode::Levels;
        } else {
            delay_ms = line.number("delay")?.unwrap_or(delay_ms);
        }
    }
    if image_count == 0 {
        let help = "it needs lines such as `min_level=0 num=1 prefix=images/battery_0`";
        return Err(Problem::new("this file lists no images", help).in_file(path).into());
    }

    entries.sort_by_key(|entry| (entry.min_level, entry.max_level));
    let mut frame_timings = Vec::new();
    let mut files = Vec::new();
    // Older lists have only `max_level`. An entry then starts one level above the previous entry's maximum.
    let mut next_level = 0;
    for entry in entries {
        let min_level = if frame_timings.is_empty() {
            0
        } else {
            entry.min_level.unwrap_or(next_level).min(100) as u8
        };
        next_level = entry.max_level.unwrap_or(0).saturating_add(1);
        let duration = Some(Duration::from_millis(entry.delay_ms.unwrap_or(delay_ms).into()));
        for image in entry.images {
            frame_timings.extend(vec![FrameTiming { min_level, duration }; image.frame_count]);
            files.push(image);
        }
    }
    Ok(Some(RockchipAnimation {
        list_path: path.clone(),
        frames: FrameFiles::new(files),
        timing: Timing::from_rockchip_list(mode, frame_timings),
        fail_image,
    }))
}
