//! Collects the files that the user gave to `import`, and reads the headers of the images among them.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{MAIN_SEPARATOR, Path, PathBuf},
    rc::Rc,
};

use anyhow::{Result, bail};
use wildmatch::WildMatch;

use super::options::ImportOptions;
use crate::{
    authoring::{
        checksum_stamp, file_formats, file_names,
        image_file::ImageFile,
        list_files::{MAX_FILES, list_recursive_except},
        progress, zip_mount,
    },
    engine::{
        diagnostic::Diagnostic,
        paths::has_extension,
        theme::spec::ANIMATION_TXT,
        vfs::{EntryType, Vfs, VfsFile, read_error},
    },
};

pub struct ImportInputs {
    pub vfs: Rc<dyn Vfs>,
    /// The paths of all input files, including those that are not images.
    pub paths: Vec<PathBuf>,
    /// The valid images that match `--only`, in the order of their paths above.
    pub images: Vec<ImageFile>,
    /// The index in `images` of each path.
    image_indexes: BTreeMap<PathBuf, usize>,
    /// An error for each file that seems to be an image or an animation, but cannot be read.
    pub diagnostics: Vec<Diagnostic>,
}

impl ImportInputs {
    pub fn gather(
        mut vfs: Rc<dyn Vfs>,
        sources: &[PathBuf],
        options: &ImportOptions,
        out: &Path,
    ) -> Result<Self> {
        let mut all = Vec::new();
        for source in sources {
            vfs = zip_mount::mount(vfs, source)?;
            let entry_type =
                vfs.entry_type(source).map_err(|error| read_error(error).in_file(source))?;
            if vfs.is_same_file(source, out) {
                bail!("{} is one of the inputs: choose another --out", out.display())
            }
            match entry_type {
                EntryType::Folder => all.extend(list_input_folder(&vfs, source, out)),
                EntryType::File => all.push(source.clone()),
                // Opening the broken symbolic link fails, which gives the system's own error message.
                EntryType::BrokenLink => {
                    vfs.open(source).map_err(|problem| problem.in_file(source))?;
                }
            }
        }
        if all.len() > MAX_FILES {
            bail!(
                "there are more than {MAX_FILES} files: give only the folder that contains the images"
            );
        }
        let mut selected = all.clone();
        if let Some(pattern) = &options.only {
            selected.retain(|path| matches_pattern(pattern, path));
            if selected.is_empty() {
                bail!("--only `{pattern}` matches none of: {}", file_names::format_list(&all));
            }
        }

        let file = |path: &Path| VfsFile::new(Rc::clone(&vfs), path.to_owned());
        let given_paths = BTreeSet::from_iter(sources);
        let is_given_directly =
            |path: &PathBuf| given_paths.contains(path) && !has_extension(path, &["txt"]);
        selected.retain(|path| is_given_directly(path) || file_formats::is_media_file(&file(path)));
        if options.grid.is_some() && selected.len() > 1 {
            bail!(
                "--grid needs a single image, but there are several: {}",
                file_names::format_list(&selected)
            );
        }
        let mut images = Vec::new();
        let mut diagnostics = Vec::new();
        for path in progress::track("reading", selected.iter()) {
            let opened = match options.grid {
                Some(grid) => ImageFile::open_sheet(&file(path), grid),
                None => ImageFile::open(&file(path)),
            };
            match opened {
                Ok(image) => images.push(image),
                Err(diagnostic) => diagnostics.push(diagnostic),
            }
        }
        if let [only_source] = sources
            && let Some(diagnostic) =
                diagnostics.iter().find(|diagnostic| diagnostic.location.file == *only_source)
        {
            return Err(diagnostic.clone().into());
        }
        let indexed_images = images.iter().enumerate().rev();
        let image_indexes =
            indexed_images.map(|(index, image)| (image.path.clone(), index)).collect();
        Ok(Self { vfs, paths: all, images, image_indexes, diagnostics })
    }

    pub fn file(&self, path: &Path) -> VfsFile {
        VfsFile::new(Rc::clone(&self.vfs), path.to_owned())
    }

    pub fn animation_txt_files(&self) -> Vec<PathBuf> {
        self.paths.iter().filter(|path| path.ends_with(ANIMATION_TXT)).cloned().collect()
    }

    /// Returns the image at `path`, or the error that explains why the file is not a valid image.
    pub fn image(&self, path: &Path) -> Result<ImageFile, Diagnostic> {
        match self.image_indexes.get(path) {
            Some(index) => Ok(self.images[*index].clone()),
            None => ImageFile::open(&self.file(path)),
        }
    }

    /// Returns the first of `images` that has one of `paths`.
    pub fn first_image_among<'a>(
        &self,
        paths: impl Iterator<Item = &'a PathBuf>,
    ) -> Option<&ImageFile> {
        self.images.get(*paths.filter_map(|path| self.image_indexes.get(path)).min()?)
    }
}

/// Returns the files below `folder`, except `out` and subfolders that an earlier import or export wrote.
fn list_input_folder(vfs: &Rc<dyn Vfs>, folder: &Path, out: &Path) -> Vec<PathBuf> {
    let mut files = list_recursive_except(&**vfs, folder, &|path| vfs.is_same_file(path, out));
    let mut generated_themes = BTreeSet::new();
    for path in &files {
        if path.ends_with(ANIMATION_TXT)
            && checksum_stamp::has_stamp(&VfsFile::new(Rc::clone(vfs), path.clone()))
            && let Some(parent) = path.parent()
            && parent != folder
        {
            generated_themes.insert(parent.to_owned());
        }
    }
    files.retain(|path| !path.ancestors().any(|folder| generated_themes.contains(folder)));
    files
}

/// Returns true if the wildcard pattern matches the file name, with or without its extension.
/// A pattern that contains `/` is matched against that many more components at the end of the path.
fn matches_pattern(pattern: &str, path: &Path) -> bool {
    let path = format!("/{}", path.to_string_lossy().replace(MAIN_SEPARATOR, "/"));
    let folder_count = pattern.matches('/').count();
    let slash = path.rmatch_indices('/').nth(folder_count).map_or(0, |(index, _)| index);
    let path_end = &path[slash + 1..];
    WildMatch::new(pattern).matches(path_end)
        || WildMatch::new(&format!("{pattern}.*")).matches(path_end)
}
