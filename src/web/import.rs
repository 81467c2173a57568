//! Runs `import` on uploaded files, and keeps the new theme in memory.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
    str::FromStr,
};

use anyhow::{Result, anyhow};

use super::{messages::ImportForm, theme_folder::ThemeFolder};
use crate::{
    authoring::{
        file_names,
        import::{
            self, IMAGES_FOLDER, ImportInputs, ImportOptions, ImportOutput, PlayMode, WriteContents,
        },
        memory_fs::MemoryFs,
    },
    engine::{theme::spec::ANIMATION_TXT, vfs::Vfs},
};

/// Returns the new theme, and the summary of what was guessed.
pub fn run(files: &Rc<MemoryFs>, form: &ImportForm) -> Result<(ThemeFolder, Vec<String>)> {
    let mode = match &*form.mode {
        "loop" => Some(PlayMode::Loop),
        "steps" => Some(PlayMode::Steps),
        "levels" => Some(PlayMode::Levels),
        _ => None,
    };
    let only = Some(form.only.trim().to_owned()).filter(|pattern| !pattern.is_empty());
    let options = ImportOptions {
        mode,
        only,
        rate: parse("frames per second", &form.fps)?,
        grid: parse("sprite sheet", &form.grid)?,
    };
    let mut sources = files.list(Path::new(""));
    sources.sort_by(|a, b| file_names::compare_paths(a, b));
    let name = match &sources[..] {
        [only_source] => file_names::stem(only_source),
        _ => "my-theme".to_owned(),
    };
    let inputs = ImportInputs::gather(files.clone(), &sources, &options, Path::new(""))?;
    let mut output = MemoryOutput { files: MemoryFs::default(), folder: name.into() };
    let result = import::import(&inputs, &options, &mut output)?;
    output
        .files
        .write(&output.folder.join(ANIMATION_TXT), result.animation_txt.as_bytes().into())?;
    // Until it is downloaded, the result exists nowhere else.
    let folder =
        ThemeFolder { has_changes: true, ..ThemeFolder::new(Rc::new(output.files), output.folder) };
    Ok((folder, result.summary))
}

fn parse<T: FromStr<Err = &'static str>>(field: &str, text: &str) -> Result<Option<T>> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    text.trim().parse().map(Some).map_err(|help| anyhow!("the {field} cannot be `{text}`: {help}"))
}

struct MemoryOutput {
    files: MemoryFs,
    folder: PathBuf,
}

impl ImportOutput for MemoryOutput {
    fn add(&mut self, name: &str, write: WriteContents) -> Result<()> {
        let mut contents = Vec::new();
        write(&mut contents)?;
        Ok(self.files.write(&self.folder.join(IMAGES_FOLDER).join(name), contents.into())?)
    }
}
