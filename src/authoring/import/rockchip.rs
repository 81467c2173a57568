//! The list by which Rockchip's U-Boot plays its BMP files.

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

const LIST: &str = "charge_anim_desc.txt";
const USUAL_DELAY_MS: u32 = 900;

pub struct Listed {
    pub path: PathBuf,
    pub reel: FrameFiles,
    pub pace: Timing,
    pub fail: Option<ImageFile>,
}

/// The `KEY=VALUE` words of a line.
struct Line<'a> {
    values: BTreeMap<&'a str, &'a str>,
    place: Location,
}

impl Line<'_> {
    fn fault(&self, message: String, help: &str) -> Diagnostic {
        Problem::new(message, help).at(&self.place, Severity::Fatal)
    }

    fn number(&self, key: &str) -> Result<Option<u32>, Diagnostic> {
        let read = |text: &&str| {
            let message = || format!("`{key}` cannot be `{}`", excerpt(text));
            text.parse().map_err(|_| self.fault(message(), "give a whole number"))
        };
        self.values.get(key).map(read).transpose()
    }

    /// The files of a line that has a `prefix`.
    fn pictures(
        &self,
        prefix: &str,
        folder: &Path,
        inputs: &ImportInputs,
    ) -> Result<Vec<ImageFile>, Diagnostic> {
        let count = self.number("num")?.unwrap_or(1) as usize;
        limits::check_frame_count(count).map_err(|it| it.at(&self.place, Severity::Fatal))?;
        let picture = |index: usize| {
            // The file's own comments say two digits, and U-Boot takes as many as `num` has.
            let padded =
                [count.to_string().len(), 2].map(|width| format!("{prefix}{index:0width$}.bmp"));
            let names = if count == 1 { &[format!("{prefix}.bmp")][..] } else { &padded };
            let missing =
                || self.fault(format!("cannot find `{}`", excerpt(&names[0])), "add the file");
            ImageFile::open(
                &names.iter().find_map(|name| find(inputs, folder, name)).ok_or_else(missing)?,
            )
        };
        (0..count).map(picture).collect()
    }
}

/// Unpacked resource images often have all files side by side.
fn find(inputs: &ImportInputs, folder: &Path, name: &str) -> Option<VfsFile> {
    for candidate in [name, paths::file_name(name.as_ref())] {
        let path = folder.join(candidate);
        if matches!(inputs.vfs.entry_type(&path), Ok(EntryType::File | EntryType::Folder)) {
            return Some(inputs.file(&path));
        }
    }
    None
}

pub fn read(pile: &ImportInputs) -> Result<Option<Listed>> {
    let Some(path) = pile.all.iter().find(|path| path.ends_with(LIST)) else { return Ok(None) };
    let (text, folder) =
        (TextFile::open(&pile.file(path))?, path.parent().unwrap_or(Path::new("")));
    let (mut delay, mut play, mut fail) = (USUAL_DELAY_MS, PlayMode::Steps, None);
    let (mut levels, mut count) = (Vec::new(), 0);
    for (number, written) in text.lines() {
        let words = written.split('#').next().unwrap_or_default().split_whitespace();
        let values = words.filter_map(|word| word.split_once('=')).collect();
        let line = Line { values, place: Location::line(path, number, written) };
        if let Some(prefix) = line.values.get("prefix") {
            let pictures = line.pictures(prefix, folder, pile)?;
            count += pictures.len();
            limits::check_frame_count(count).map_err(|fault| fault.in_file(path))?;
            let bounds = (line.number("min_level")?, line.number("max_level")?);
            levels.push((bounds, line.number("delay")?, pictures));
        } else if let Some(name) = line.values.get("bat_error") {
            fail = find(pile, folder, name).and_then(|file| ImageFile::open(&file).ok());
        } else if line.values.get("only_current_level") == Some(&"true") {
            play = PlayMode::Levels;
        } else {
            delay = line.number("delay")?.unwrap_or(delay);
        }
    }
    if count == 0 {
        let help = "it needs lines such as `min_level=0 num=1 prefix=images/battery_0`";
        return Err(Problem::new("this list names no picture", help).in_file(path).into());
    }

    levels.sort_by_key(|(bounds, ..)| *bounds);
    let (mut cues, mut files, mut next) = (Vec::new(), Vec::new(), 0);
    // Older lists give each entry's highest level.
    for ((lowest, highest), own_delay, pictures) in levels {
        let lowest = if cues.is_empty() { 0 } else { lowest.unwrap_or(next).min(100) as u8 };
        next = highest.unwrap_or(0).saturating_add(1);
        let time = Some(Duration::from_millis(own_delay.unwrap_or(delay).into()));
        cues.extend(
            pictures.iter().flat_map(|it| vec![FrameTiming { lowest, time }; it.frame_count]),
        );
        files.extend(pictures);
    }
    let pace = Timing::listed(play, cues);
    Ok(Some(Listed { path: path.clone(), reel: FrameFiles::of(files), pace, fail }))
}
