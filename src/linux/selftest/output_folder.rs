//! The folder to which a self-test writes `report.txt` and `config.toml`.

use std::{
    fs::{self, File},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail};

use super::results::{CONFIG_FIRST_LINE, Results};
use crate::{
    host::atomic_write,
    linux::{bug_report::BugReport, sysfs},
};

const REMEDY: &str = "choose another folder with --out";

pub struct OutputFolder {
    folder: PathBuf,
    pub report: PathBuf,
    config: PathBuf,
}

impl OutputFolder {
    /// Creates the folder. The files of an earlier test get numbered names, because the owner may have edited
    /// the settings, and the report may be the only evidence of a crash. Other files are never moved or replaced.
    pub fn prepare(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder)
            .with_context(|| format!("cannot create the folder {} ({REMEDY})", folder.display()))?;
        let [report, config] = ["report.txt", "config.toml"].map(|name| folder.join(name));
        let exists = |path: &Path| path.symlink_metadata().is_ok();
        for (path, is_ours) in [
            (&report, report.is_file() && BugReport::open(&report).is_ok()),
            (&config, sysfs::read_or_empty(&config).starts_with(CONFIG_FIRST_LINE)),
        ] {
            if exists(path) && !is_ours {
                bail!("{} exists, and is not from an earlier test: {REMEDY}", path.display());
            }
        }
        let numbered = |number: u32| {
            [format!("report.{number}.txt"), format!("config.{number}.toml")]
                .map(|name| folder.join(name))
        };
        let free_names = (1..).map(numbered).find(|paths| !paths.iter().any(|path| exists(path)));
        for (path, new_path) in [&report, &config].into_iter().zip(free_names.unwrap_or_default()) {
            if exists(path) {
                fs::rename(path, &new_path)
                    .with_context(|| format!("cannot rename {} ({REMEDY})", path.display()))?;
                log::warn!("the earlier {} is now {}", path.display(), new_path.display());
            }
        }
        Ok(Self { folder: folder.to_owned(), report, config })
    }

    /// Writes both files so that they survive a forced reboot.
    pub fn save(&self, results: &Results) -> Result<()> {
        for (path, text) in
            [(&self.report, results.to_report()), (&self.config, results.to_config())]
        {
            atomic_write::write_file(path, &[], |sink| Ok(sink.write_all(text.as_bytes())?))
                .with_context(|| format!("cannot save the results ({REMEDY})"))?;
        }
        // This makes the renames durable. Some file systems cannot sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        Ok(())
    }

    pub fn next_steps(&self) -> String {
        format!(
            "The settings for this device are in {}.\n\
             Please send {} to the project, even if every step passed.",
            self.config.display(),
            self.report.display()
        )
    }
}
