//! Runs `import` on files from the disk, and writes the new theme to a folder.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

use crate::{
    authoring::{
        checksum_stamp, file_names,
        import::{
            self, FRAME_PREFIX, IMAGES_FOLDER, INTRO_PREFIX, ImportInputs, ImportOptions,
            ImportOutput, WriteContents,
        },
        list_files::list_recursive,
    },
    engine::theme::spec::ANIMATION_TXT,
    host::{
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
};

/// Imports `sources` as a theme into the folder `out`. Returns the lines of a summary for the user.
pub fn run(sources: &[PathBuf], options: &ImportOptions, out: &Path) -> Result<Vec<String>> {
    let inputs = ImportInputs::gather(disk::vfs(), sources, options, out)?;
    let mut output = OutputFolder { folder: out.to_owned(), staging: StagedFolder::new(out)? };
    let result = import::import(&inputs, options, &mut output)?;
    output.commit(&result.animation_txt, &inputs.paths)?;
    Ok(result.summary)
}

struct OutputFolder {
    folder: PathBuf,
    staging: StagedFolder,
}

impl ImportOutput for OutputFolder {
    fn add(&mut self, name: &str, write: WriteContents) -> Result<()> {
        self.staging.add(&format!("{IMAGES_FOLDER}/{name}"), write)
    }
}

impl OutputFolder {
    /// Writes `animation.txt` and moves the theme into the folder. An earlier import is replaced if it is
    /// unmodified, so that the user can import again with other options to correct a wrong guess.
    fn commit(mut self, animation_txt: &str, inputs: &[PathBuf]) -> Result<()> {
        let folder = &self.folder;
        let staged = self.staging.staged_path();
        let stamp = compute_stamp(animation_txt.as_bytes(), &staged);
        self.staging.add(ANIMATION_TXT, |sink| Ok(write!(sink, "{stamp}{animation_txt}")?))?;

        let is_unmodified_import =
            checksum_stamp::is_intact(&DiskFs, folder, |text| compute_stamp(text, folder));
        if !is_unmodified_import
            && checksum_stamp::has_stamp(&disk::file(&folder.join(ANIMATION_TXT)))
        {
            bail!(
                "the theme in {} has changes that would be lost: choose another folder",
                folder.display()
            );
        }
        // Find the files in the images folder that are not part of the new theme.
        let mut old_files = list_recursive(&DiskFs, &folder.join(IMAGES_FOLDER));
        old_files.retain(|path| {
            path.strip_prefix(folder).is_ok_and(|relative| !staged.join(relative).exists())
        });

        if is_unmodified_import {
            self.staging.obsolete = old_files;
            return self.staging.commit(inputs, IfExists::Replace);
        }
        // The user's own files are kept, so none of them may match the new theme's file pattern for frames.
        for path in &old_files {
            let name = file_names::file_name_lossy(path);
            if name.starts_with(FRAME_PREFIX)
                || (name.starts_with(INTRO_PREFIX) && animation_txt.contains(INTRO_PREFIX))
            {
                bail!(
                    "{} would be mistaken for a frame: move it, or choose another folder",
                    path.display()
                );
            }
        }
        self.staging.commit(inputs, IfExists::Fail)
    }
}

/// Returns the first line for `animation.txt`, with a checksum of its text and of the images in `folder`.
fn compute_stamp(animation_txt: &[u8], folder: &Path) -> String {
    let files = list_recursive(&DiskFs, &folder.join(IMAGES_FOLDER));
    checksum_stamp::stamp_line(
        "Imported",
        animation_txt,
        files.iter().filter_map(|path| checksum_stamp::read_file(&DiskFs, path)),
    )
}
