//! Runs `import` on files from the disk, and writes the new theme to a folder.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Result, bail};

use crate::{
    authoring::{
        checksum_stamp, file_names,
        import::{self, FRAME, ImportInputs, ImportOptions, ImportOutput, WriteContents},
        list_files::list_recursive,
    },
    engine::theme::spec::ANIMATION_TXT,
    host::{
        atomic_write,
        disk::{self, DiskFs},
        staged_folder::{IfExists, StagedFolder},
    },
};

const PICTURES: &str = "res";

/// Returns the summary for the user.
pub fn run(sources: &[PathBuf], options: &ImportOptions, out: &Path) -> Result<Vec<String>> {
    let inputs = ImportInputs::gather(disk::vfs(), sources, options.only.as_deref(), out)?;
    let mut output = OutputFolder { folder: out.to_owned(), staging: StagedFolder::new(out)? };
    let result = import::import(&inputs, options, &mut output)?;
    output.commit(&result.animation_txt, &inputs.all)?;
    Ok(result.summary)
}

struct OutputFolder {
    folder: PathBuf,
    staging: StagedFolder,
}

impl ImportOutput for OutputFolder {
    fn add(&mut self, name: &str, write: WriteContents) -> Result<()> {
        self.staging.add(&format!("{PICTURES}/{name}"), write)
    }
}

impl OutputFolder {
    /// An earlier import that no one has changed is replaced, so that a guess can be overruled.
    fn commit(mut self, description: &str, inputs: &[PathBuf]) -> Result<()> {
        let (folder, staged) = (&self.folder, self.staging.staged_path());
        let seal = seal_of(description.as_bytes(), &staged);
        self.staging.add(ANIMATION_TXT, |sink| Ok(write!(sink, "{seal}{description}")?))?;

        let is_ours = checksum_stamp::is_intact(&DiskFs, folder, |rest| seal_of(rest, folder));
        if !is_ours && checksum_stamp::has_stamp(&disk::file(&folder.join(ANIMATION_TXT))) {
            bail!(
                "the theme in {} has changes that would be lost: choose another folder",
                folder.display()
            );
        }
        let mut stale = list_recursive(&DiskFs, &folder.join(PICTURES));
        stale.retain(|path| path.strip_prefix(folder).is_ok_and(|it| !staged.join(it).exists()));
        // The pattern for the frames would take them in.
        if let Some(path) =
            stale.iter().find(|it| !is_ours && file_names::file_name_lossy(it).starts_with(FRAME))
        {
            bail!("{} is in the way: move it, or choose another folder", path.display());
        }
        stale.retain(|_| is_ours);
        stale.iter().try_for_each(|path| atomic_write::check_can_replace(path, inputs))?;
        self.staging.commit(inputs, if is_ours { IfExists::Replace } else { IfExists::Fail })?;
        Ok(stale.iter().try_for_each(fs::remove_file)?)
    }
}

fn seal_of(description: &[u8], folder: &Path) -> String {
    let files = list_recursive(&DiskFs, &folder.join(PICTURES));
    checksum_stamp::stamp_line(
        "Imported",
        description,
        files.iter().filter_map(|path| checksum_stamp::contents(&DiskFs, path)),
    )
}
