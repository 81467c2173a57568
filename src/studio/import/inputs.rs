//! The files that the user has pointed at.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use wildmatch::WildMatch;

use crate::{
    authoring::{
        checksum_stamp, file_formats, file_names,
        list_files::{MAX_FILES, list_recursive_except},
        progress,
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        paths::has_extension,
        theme::source::ANIMATION_TXT,
        vfs::read_error,
    },
    host::{
        atomic_write,
        disk::{self, DiskFs},
    },
    studio::image_file::ImageFile,
};

pub struct ImportInputs {
    pub all: Vec<PathBuf>,
    /// Those that are sound pictures, in the same order.
    pub images: Vec<ImageFile>,
    /// Why others that look like art cannot be read.
    pub diagnostics: Vec<Diagnostic>,
}

impl ImportInputs {
    pub fn gather(sources: &[PathBuf], only: Option<&str>, out: &Path) -> Result<Self> {
        let mut all = Vec::new();
        for source in sources {
            match source.metadata().map_err(|error| read_error(error).in_file(source))? {
                _ if atomic_write::is_same_file(source, out) => {
                    bail!("{} is one of the inputs: choose another --out", out.display())
                }
                kind if kind.is_dir() => all.extend(others_work(source, out)),
                _ => all.push(source.clone()),
            }
        }
        if all.len() > MAX_FILES {
            bail!("there are more than {MAX_FILES} files: name the folder that holds the art");
        }
        let mut wanted = all.clone();
        if let Some(pattern) = only {
            wanted.retain(|path| matches(pattern, path));
            if wanted.is_empty() {
                bail!("--only `{pattern}` matches none of: {}", file_names::format_list(&all));
            }
        }

        let is_named = |path: &PathBuf| sources.contains(path) && !has_extension(path, &["txt"]);
        wanted.retain(|it| is_named(it) || file_formats::is_media_file(&disk::file(it)));
        let mut faults = Diagnostics::default();
        let opened = progress::track("looking", wanted.iter());
        let art = opened.filter_map(|path| faults.ok_or_add(ImageFile::open(path))).collect();
        if let [_] = sources
            && let Some(found) = faults.0.iter().find(|it| sources.contains(&it.location.file))
        {
            return Err(found.clone().into());
        }
        Ok(Self { all, images: art, diagnostics: faults.0 })
    }

    pub fn animation_txt_files(&self) -> Vec<PathBuf> {
        self.all.iter().filter(|path| path.ends_with(ANIMATION_TXT)).cloned().collect()
    }

    /// Or why it is not among the art.
    pub fn image(&self, path: &Path) -> Result<ImageFile, Diagnostic> {
        self.images
            .iter()
            .find(|it| it.path == path)
            .cloned()
            .map_or_else(|| ImageFile::open(path), Ok)
    }
}

/// The files below `folder`, without the themes that we have made there.
fn others_work(folder: &Path, out: &Path) -> Vec<PathBuf> {
    let mut files =
        list_recursive_except(&DiskFs, folder, &|path| atomic_write::is_same_file(path, out));
    let ours = files.iter().filter(|path| {
        path.ends_with(ANIMATION_TXT) && checksum_stamp::has_stamp(&disk::file(path))
    });
    let ours = Vec::from_iter(
        ours.filter_map(|it| it.parent()).filter(|it| *it != folder).map(Path::to_owned),
    );
    files.retain(|path| !ours.iter().any(|theme| path.starts_with(theme)));
    files
}

/// By the name, with or without its extension, or by the end of the path.
fn matches(pattern: &str, path: &Path) -> bool {
    let whole = format!("/{}", path.to_string_lossy());
    let folders = pattern.matches('/').count();
    let start = whole.rmatch_indices('/').nth(folders).map_or(0, |(at, _)| at);
    [pattern.to_owned(), format!("{pattern}.*")]
        .iter()
        .any(|pattern| WildMatch::new(pattern).matches(&whole[start + 1..]))
}
