//! Finds names that match a file only because macOS and Windows ignore letter case. A device does not.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Component, Path},
};

use crate::{
    authoring::load_theme,
    engine::{
        diagnostic::{Diagnostics, Location, Problem, Severity},
        image::AlphaMode,
        paths,
        theme::ThemeSource,
    },
};

pub fn check(source: &ThemeSource, alpha: AlphaMode, diagnostics: &mut Diagnostics) {
    let mut listings = BTreeMap::new();
    let mut reported = BTreeSet::new();
    for name in load_theme::referenced_names(source, alpha) {
        let Some(file) = source.find(&name) else { continue };
        let is_plain = |part: &Component| matches!(part, Component::Normal(_));
        let depth = Path::new(&name).components().rev().take_while(is_plain).count();
        let below_root = file.path().ancestors().take_while(|path| *path != source.root);
        for path in below_root.take(depth) {
            let folder = paths::parent(path);
            let names = listings.entry(folder.to_owned()).or_insert_with(|| {
                BTreeSet::from_iter(
                    source
                        .vfs
                        .list(folder)
                        .iter()
                        .map(|entry| paths::decomposed(paths::file_name(entry))),
                )
            });
            let written = paths::decomposed(paths::file_name(path));
            if !names.contains(&written)
                && let Some(actual) =
                    names.iter().find(|name| name.to_lowercase() == written.to_lowercase())
                && reported.insert(path.to_owned())
            {
                let problem = Problem::new(
                    format!(
                        "`{written}` is called `{actual}` on the disk, so a device will not find it"
                    ),
                    "a device tells capital and small letters apart: rename it, or correct the name",
                );
                diagnostics.add(&Location::file(source.path()), Severity::Error, problem);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::{io, path::PathBuf, rc::Rc};

    use super::*;
    use crate::{
        authoring::memory_fs::MemoryFs,
        engine::{
            theme::DEFAULT_SCREEN,
            vfs::{EntryType, ReadSeek, Vfs},
        },
    };

    /// Finds its files, whose names are in small letters, under any letter case.
    #[derive(Debug)]
    struct IgnoresCase(MemoryFs);

    fn lowercase(path: &Path) -> PathBuf {
        path.to_string_lossy().to_lowercase().into()
    }

    impl Vfs for IgnoresCase {
        fn entry_type(&self, path: &Path) -> io::Result<EntryType> {
            self.0.entry_type(&lowercase(path))
        }

        fn list(&self, folder: &Path) -> Vec<PathBuf> {
            self.0.list(&lowercase(folder))
        }

        fn open(&self, file: &Path) -> Result<(Box<dyn ReadSeek>, u64), Problem> {
            self.0.open(&lowercase(file))
        }
    }

    #[test]
    fn a_file_or_a_folder_in_another_letter_case_is_an_error() {
        for (name, wrong_part) in
            [("art/logo", None), ("art/Logo", Some("`Logo.png`")), ("Art/l*", Some("`Art`"))]
        {
            let mut files = MemoryFs::default();
            let text = format!("animation: 1 1\nlayer: c c {name}");
            files.write("t/animation.txt".as_ref(), text.as_bytes().into()).unwrap();
            files.write("t/art/logo.png".as_ref(), [].into()).unwrap();
            let source = ThemeSource::discover(
                Rc::new(IgnoresCase(files)),
                Some("t".as_ref()),
                DEFAULT_SCREEN,
            );
            let mut diagnostics = Diagnostics::default();
            check(&source.unwrap(), AlphaMode::Reject, &mut diagnostics);
            let first_words =
                diagnostics.0.iter().map(|error| error.problem.message.split(' ').next().unwrap());
            assert_eq!(Vec::from_iter(first_words), Vec::from_iter(wrong_part), "{name}");
        }
    }
}
