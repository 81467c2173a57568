//! Builds the error for a file name or pattern that matches no file, and suggests what the user meant.

use std::path::{Path, PathBuf};

use super::file_lookup::{Pattern, ThemeSource};
use crate::engine::{
    diagnostic::{Problem, closest_match, excerpt},
    paths::{self, has_extension},
};

const UNSUPPORTED_IMAGE_EXTENSIONS: [&str; 12] =
    ["apng", "avif", "bmp", "gif", "heic", "jpeg", "jpg", "mp4", "psd", "svg", "tiff", "webp"];
const UNSUPPORTED_FONT_EXTENSIONS: [&str; 4] = ["eot", "ttc", "woff", "woff2"];
const CONVERT_HELP: &str = "export it as PNG, or make a theme of it with `offcharge import`";
/// Frame names are all very similar, so a name is suggested only if it is within this edit distance.
const MAX_TYPO_DISTANCE: usize = 2;

/// Returns a problem if `name` is clearly a font or an image in an unsupported format. The parser appends
/// `.png` to every name, so the usual message, such as "cannot find `a.jpg.png`", would be misleading.
fn unsupported_format_problem(name: &str) -> Option<Problem> {
    let written = excerpt(name).strip_suffix(".png")?;
    let font_and_size =
        written.rsplit_once(':').filter(|(_, pixels)| pixels.parse::<u32>().is_ok());
    if font_and_size.is_some() || has_extension(written, &UNSUPPORTED_FONT_EXTENSIONS) {
        let font_name = font_and_size.map_or(written, |(font_name, _)| font_name);
        let message =
            format!("the font name `{font_name}` does not end in .ttf, .otf, .ttc or .otc");
        let help = "convert it if necessary, and give the full file name, as in `Face.ttf:48`";
        Some(Problem::new(message, help))
    } else if has_extension(written, &UNSUPPORTED_IMAGE_EXTENSIONS) {
        let message = format!("`{written}` is not a PNG, and themes support only PNG images");
        Some(Problem::new(message, CONVERT_HELP))
    } else {
        None
    }
}

/// Returns a help text if one of `entries` starts with `prefix` but is an image in an unsupported format.
fn unconverted_image_help(entries: &[PathBuf], prefix: &str) -> Option<String> {
    let path = entries.iter().find(|path| {
        paths::file_name(path).starts_with(prefix)
            && has_extension(path, &UNSUPPORTED_IMAGE_EXTENSIONS)
    })?;
    Some(format!("{} is not a PNG: {CONVERT_HELP}", path.display()))
}

/// Returns the name of a PNG in `entries` that starts with `prefix`, apart from letter case or a small typo.
fn closest_png_name<'a>(entries: &'a [PathBuf], prefix: &str) -> Option<&'a str> {
    let prefix = prefix.to_lowercase();
    let distance = |name: &str| {
        let name_prefix =
            String::from_iter(name.to_lowercase().chars().take(prefix.chars().count()));
        strsim::levenshtein(&name_prefix, &prefix)
    };
    let pngs = entries.iter().filter(|path| has_extension(path, &["png"]));
    let closest = pngs.map(|path| paths::file_name(path)).min_by_key(|name| distance(name))?;
    if distance(closest) <= MAX_TYPO_DISTANCE { Some(closest) } else { None }
}

impl ThemeSource {
    pub(super) fn unmatched_pattern_problem(&self, name: &str, pattern: &Pattern) -> Problem {
        if let Some(problem) = unsupported_format_problem(name) {
            return problem;
        }
        let entries = self.list_candidates(pattern.folder);
        let help = if let Some(help) = unconverted_image_help(&entries, pattern.prefix) {
            help
        } else if let Some(closest) = closest_png_name(&entries, pattern.prefix) {
            format!("names are case-sensitive; the nearest name is `{}{closest}`", pattern.folder)
        } else {
            "add the files, or correct the pattern".to_owned()
        };
        let message = format!(
            "no file matches `{}`; looked in {}",
            excerpt(name),
            self.format_image_folders()
        );
        Problem::new(message, help)
    }

    fn format_image_folders(&self) -> String {
        Vec::from_iter(self.image_folders.iter().map(|folder| folder.to_string_lossy())).join(", ")
    }

    /// Lists the entries of `subfolder` in all of the image folders.
    fn list_candidates(&self, subfolder: &str) -> Vec<PathBuf> {
        self.candidate_paths(subfolder).iter().flat_map(|folder| self.vfs.list(folder)).collect()
    }

    pub(super) fn missing_file_problem(&self, name: &str) -> Problem {
        if let Some(problem) = unsupported_format_problem(name) {
            return problem;
        }
        let message =
            format!("cannot find `{}`; looked in {}", excerpt(name), self.format_image_folders());
        let help = self
            .missing_file_help(name)
            .unwrap_or_else(|| "add the file, or correct the name".into());
        Problem { subject: Some(excerpt(name).to_owned()), ..Problem::new(message, help) }
    }

    fn missing_file_help(&self, name: &str) -> Option<String> {
        let wanted = Path::new(name);
        for folder in &self.image_folders {
            if let Some(path) = self.find_ignoring_case(folder, wanted) {
                let path = path.display();
                return Some(format!(
                    "{path} differs only in letter case: rename it, or correct the name"
                ));
            }
        }
        if name.contains('*') {
            return Some(
                "only `frames:`, `layer:`, `gauge:` and `background:` take a pattern".to_owned(),
            );
        }
        let siblings = self.list_candidates(name.strip_suffix(paths::file_name(wanted))?);
        let wanted_stem = wanted.file_stem()?.to_str()?;
        if let Some(help) = unconverted_image_help(&siblings, &format!("{wanted_stem}.")) {
            return Some(help);
        }
        let is_typo = |stem: &&str| {
            wanted_stem.len().abs_diff(stem.len()) <= MAX_TYPO_DISTANCE
                && strsim::levenshtein(wanted_stem, stem) <= MAX_TYPO_DISTANCE
        };
        let same_type = siblings.iter().filter(|path| path.extension() == wanted.extension());
        let stems = same_type.filter_map(|path| path.file_stem()?.to_str());
        let closest = closest_match(wanted_stem, stems.filter(is_typo))?;
        Some(format!("did you mean `{}`?", wanted.with_file_name(closest).display()))
    }

    /// Looks up the relative path `file` in `folder` as a case-insensitive file system would.
    pub fn find_ignoring_case(&self, folder: &Path, file: &Path) -> Option<PathBuf> {
        self.find_equivalent(folder, file, |name| paths::decomposed(name).to_lowercase())
    }
}
