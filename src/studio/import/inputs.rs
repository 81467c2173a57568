//! The files that the user has pointed at.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use wildmatch::WildMatch;

use crate::{
    authoring::{
        checksum_stamp, file_formats, file_names,
        list_files::{MOST_FILES, walk_without},
        progress,
    },
    engine::{
        diagnostic::{Diagnostic, Report},
        paths::has_extension,
        theme::source::DESCRIPTION,
        vfs::unreadable,
    },
    host::{
        atomic_write,
        disk::{self, Disk},
    },
    studio::image_file::Artwork,
};

pub struct Pile {
    pub all: Vec<PathBuf>,
    /// Those that are sound pictures, in the same order.
    pub art: Vec<Artwork>,
    /// Why others that look like art cannot be read.
    pub faults: Vec<Diagnostic>,
}

impl Pile {
    pub fn gather(sources: &[PathBuf], only: Option<&str>, out: &Path) -> Result<Self> {
        let mut all = Vec::new();
        for source in sources {
            match source.metadata().map_err(|error| unreadable(error).in_file(source))? {
                _ if atomic_write::is_same_file(source, out) => {
                    bail!("{} is one of the inputs: choose another --out", out.display())
                }
                kind if kind.is_dir() => all.extend(others_work(source, out)),
                _ => all.push(source.clone()),
            }
        }
        if all.len() > MOST_FILES {
            bail!("there are more than {MOST_FILES} files: name the folder that holds the art");
        }
        let mut wanted = all.clone();
        if let Some(pattern) = only {
            wanted.retain(|path| matches(pattern, path));
            if wanted.is_empty() {
                bail!("--only `{pattern}` matches none of: {}", file_names::listing(&all));
            }
        }

        let is_named = |path: &PathBuf| sources.contains(path) && !has_extension(path, &["txt"]);
        wanted.retain(|it| is_named(it) || file_formats::is_art(&disk::asset(it)));
        let mut faults = Report::default();
        let opened = progress::over("looking", wanted.iter());
        let art = opened.filter_map(|path| faults.keep(Artwork::open(path))).collect();
        if let [_] = sources
            && let Some(found) = faults.0.iter().find(|it| sources.contains(&it.place.file))
        {
            return Err(found.clone().into());
        }
        Ok(Self { all, art, faults: faults.0 })
    }

    pub fn descriptions(&self) -> Vec<PathBuf> {
        self.all.iter().filter(|path| path.ends_with(DESCRIPTION)).cloned().collect()
    }

    /// Or why it is not among the art.
    pub fn artwork(&self, path: &Path) -> Result<Artwork, Diagnostic> {
        self.art.iter().find(|it| it.path == path).cloned().map_or_else(|| Artwork::open(path), Ok)
    }
}

/// The files below `folder`, without the themes that we have made there.
fn others_work(folder: &Path, out: &Path) -> Vec<PathBuf> {
    let mut files = walk_without(&Disk, folder, &|path| atomic_write::is_same_file(path, out));
    let ours = files
        .iter()
        .filter(|path| path.ends_with(DESCRIPTION) && checksum_stamp::is_on(&disk::asset(path)));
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
