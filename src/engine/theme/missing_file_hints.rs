//! Why a name finds no file, and what may have been meant.

use std::path::{Path, PathBuf};

use super::source::{Pattern, ThemeSource};
use crate::engine::{
    diagnostic::{Problem, closest_match, excerpt},
    paths::{self, has_extension},
};

const OTHER_PICTURES: [&str; 12] =
    ["apng", "avif", "bmp", "gif", "heic", "jpeg", "jpg", "mp4", "psd", "svg", "tiff", "webp"];
const OTHER_FONTS: [&str; 4] = ["eot", "ttc", "woff", "woff2"];
const CONVERT: &str = "export it as PNG, or make a theme of it with `offcharge import`";

/// Every name gets `.png`, which only misleads where it is plainly that of something else.
fn of_another_kind(file: &str) -> Option<Problem> {
    let written = excerpt(file).strip_suffix(".png")?;
    let sized = written.rsplit_once(':').filter(|(_, pixels)| pixels.parse::<u32>().is_ok());
    let (message, help) = if sized.is_some() || has_extension(written, &OTHER_FONTS) {
        let face = sized.map_or(written, |(face, _)| face);
        let help = "convert it if need be, and name the whole file, as in `Face.ttf:48`";
        (format!("`{face}` is not named as a TTF or OTF font"), help)
    } else if has_extension(written, &OTHER_PICTURES) {
        (format!("`{written}` is no PNG, and a theme takes no other pictures"), CONVERT)
    } else {
        return None;
    };
    Some(Problem::new(message, help))
}

/// The remedy, if one of `paths` starts as it should but is a picture of another kind.
fn unconverted(paths: &[PathBuf], start: &str) -> Option<String> {
    let is_meant = |path: &&PathBuf| {
        paths::file_name(path).starts_with(start) && has_extension(path, &OTHER_PICTURES)
    };
    Some(format!("{} is no PNG: {CONVERT}", paths.iter().find(is_meant)?.display()))
}

impl ThemeSource {
    pub(super) fn unmatched_pattern_problem(&self, file: &str, wanted: &Pattern) -> Problem {
        if let Some(fault) = of_another_kind(file) {
            return fault;
        }
        let paths = self.entries_of(wanted.folder);
        let names =
            paths.iter().filter(|it| has_extension(it, &["png"])).map(|it| paths::file_name(it));
        let start = wanted.start.to_lowercase();
        let slips = |name: &&str| {
            let own = String::from_iter(name.to_lowercase().chars().take(start.chars().count()));
            strsim::levenshtein(&own, &start)
        };
        let misspelt = names.min_by_key(slips).filter(|name| slips(name) <= 2);
        let help = match (unconverted(&paths, wanted.start), misspelt) {
            (Some(help), _) => help,
            (None, Some(name)) => {
                format!("letter case counts; the nearest name is `{}{name}`", wanted.folder)
            }
            (None, None) => "add the files, or correct the pattern".to_owned(),
        };
        let message = format!("no file matches `{}`; looked in {}", excerpt(file), self.places());
        Problem::new(message, help)
    }

    fn places(&self) -> String {
        Vec::from_iter(self.image_folders.iter().map(|place| place.to_string_lossy())).join(", ")
    }

    fn entries_of(&self, folder: &str) -> Vec<PathBuf> {
        self.candidate_paths(folder).iter().flat_map(|folder| self.vfs.list(folder)).collect()
    }

    pub(super) fn missing_file_problem(&self, file: &str) -> Problem {
        if let Some(fault) = of_another_kind(file) {
            return fault;
        }
        let message = format!("cannot find `{}`; looked in {}", excerpt(file), self.places());
        let help = self.remedy(file).unwrap_or_else(|| "add the file, or correct the name".into());
        Problem { subject: Some(excerpt(file).to_owned()), ..Problem::new(message, help) }
    }

    fn remedy(&self, file: &str) -> Option<String> {
        let wanted = Path::new(file);
        if let Some(path) =
            self.image_folders.iter().find_map(|it| self.find_ignoring_case(it, wanted))
        {
            let path = path.display();
            return Some(format!("{path} differs only in letter case, which counts: rename one"));
        } else if file.contains('*') {
            return Some("only `frames:` and `layer:` take a pattern".to_owned());
        }
        let beside = self.entries_of(file.strip_suffix(paths::file_name(wanted))?);
        let stem = |path| Path::file_stem(path)?.to_str();
        let own = stem(wanted)?;
        unconverted(&beside, &format!("{own}.")).or_else(|| {
            // Frames' names are all much alike, so only a slip of the finger counts.
            let is_slip = |other: &&str| {
                own.len().abs_diff(other.len()) <= 2 && strsim::levenshtein(own, other) <= 2
            };
            let alike = beside.iter().filter(|path| path.extension() == wanted.extension());
            let meant = closest_match(own, alike.filter_map(|path| stem(path)).filter(is_slip))?;
            Some(format!("did you mean `{}`?", wanted.with_file_name(meant).display()))
        })
    }

    /// The file below `folder` that a system blind to letter case would find as `file`.
    pub fn find_ignoring_case(&self, folder: &Path, file: &Path) -> Option<PathBuf> {
        file.iter().try_fold(folder.to_owned(), |folder, part| {
            let part = part.to_string_lossy().to_lowercase();
            self.vfs
                .list(&folder)
                .into_iter()
                .find(|it| paths::file_name(it).to_lowercase() == part)
        })
    }
}
