//! The files that the user has pointed at.

use std::{
    path::{Path, PathBuf},
    rc::Rc,
};

use anyhow::{Result, bail};
use wildmatch::WildMatch;

use crate::{
    authoring::{
        checksum_stamp, file_formats, file_names,
        image_file::ImageFile,
        list_files::{MAX_FILES, list_recursive_except},
        progress,
    },
    engine::{
        diagnostic::{Diagnostic, Diagnostics},
        paths::has_extension,
        theme::spec::ANIMATION_TXT,
        vfs::{EntryType, Vfs, VfsFile, read_error},
    },
};

pub struct ImportInputs {
    pub vfs: Rc<dyn Vfs>,
    pub all: Vec<PathBuf>,
    /// Those that are sound pictures, in the same order.
    pub images: Vec<ImageFile>,
    /// Why others that look like art cannot be read.
    pub diagnostics: Vec<Diagnostic>,
}

impl ImportInputs {
    pub fn gather(
        vfs: Rc<dyn Vfs>,
        sources: &[PathBuf],
        only: Option<&str>,
        out: &Path,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for source in sources {
            let entry_type =
                vfs.entry_type(source).map_err(|error| read_error(error).in_file(source))?;
            if vfs.is_same_file(source, out) {
                bail!("{} is one of the inputs: choose another --out", out.display())
            }
            match entry_type {
                EntryType::Folder => all.extend(others_work(&vfs, source, out)),
                EntryType::File => all.push(source.clone()),
                // Opening the link gives the system's own error message.
                EntryType::BrokenLink => {
                    _ = vfs.open(source).map_err(|problem| problem.in_file(source))?
                }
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

        let file = |path: &Path| VfsFile::new(Rc::clone(&vfs), path.to_owned());
        let is_named = |path: &PathBuf| sources.contains(path) && !has_extension(path, &["txt"]);
        wanted.retain(|it| is_named(it) || file_formats::is_media_file(&file(it)));
        let mut faults = Diagnostics::default();
        let opened = progress::track("looking", wanted.iter());
        let art =
            opened.filter_map(|path| faults.ok_or_add(ImageFile::open(&file(path)))).collect();
        if let [_] = sources
            && let Some(found) = faults.0.iter().find(|it| sources.contains(&it.location.file))
        {
            return Err(found.clone().into());
        }
        Ok(Self { vfs, all, images: art, diagnostics: faults.0 })
    }

    pub fn file(&self, path: &Path) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), path.to_owned())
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
            .map_or_else(|| ImageFile::open(&self.file(path)), Ok)
    }
}

/// The files below `folder`, without the themes that we have made there.
fn others_work(vfs: &Rc<dyn Vfs>, folder: &Path, out: &Path) -> Vec<PathBuf> {
    let mut files = list_recursive_except(&**vfs, folder, &|path| vfs.is_same_file(path, out));
    let ours = files.iter().filter(|path| {
        path.ends_with(ANIMATION_TXT)
            && checksum_stamp::has_stamp(&VfsFile::new(Rc::clone(vfs), path.to_path_buf()))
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
