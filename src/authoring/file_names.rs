//! Infers from file names which images form a series and what each image is for, and formats file lists.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use crate::engine::{paths, vfs::Vfs};

/// The purpose of an image that is not an animation frame, such as the warning for a hot battery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ImageRole {
    Fail,
    Cold,
    Hot,
    Full,
    Empty,
    Low,
    Percent,
}

/// The file name keywords of each image role. The first role with a matching keyword is used, so `temp_low`
/// is `Cold` and not `Hot` or `Low`.
const ROLE_KEYWORDS: [(ImageRole, &[&str]); 7] = [
    (ImageRole::Fail, &["fail", "failed", "error", "err", "unknown", "missing"]),
    (ImageRole::Cold, &["cold", "freeze", "undertemp", "lowtemp", "templow"]),
    (ImageRole::Hot, &["hot", "heat", "overheat", "overtemp", "hightemp", "temphigh", "temp"]),
    (ImageRole::Full, &["full", "finish", "finished", "complete", "charged", "done"]),
    (ImageRole::Empty, &["empty", "shutdown", "dead"]),
    (ImageRole::Low, &["low", "lowpower", "lowpwr"]),
    (ImageRole::Percent, &["percent", "percentage", "pct", "persent"]),
];
/// Prefixes and suffixes that may be joined to a keyword with no separator, as in `bempty` and `lowbattery`.
const KEYWORD_AFFIXES: [&str; 6] = ["", "b", "bat", "batt", "battery", "charge"];
const BATTERY_WORD_PREFIXES: [&str; 9] =
    ["bat", "cap", "charg", "chg", "fill", "level", "percent", "power", "step"];
/// Words that describe a battery level, in order from empty to full.
const LEVEL_WORDS: [&[&str]; 6] = [
    &["empty"],
    &["caution", "critical"],
    &["low"],
    &["half", "medium", "mid"],
    &["good", "high"],
    &["full"],
];
const DIGIT_WORD_PREFIXES: [&str; 3] = ["digit", "font", "num"];

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// Splits a name into lower-case words, at each non-letter and at each capital letter in `camelCase`.
fn split_words(name: &str) -> Vec<String> {
    let characters = Vec::from_iter(name.chars());
    let are_in_same_word = |a: &char, b: &char| {
        a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    };
    let words = characters.chunk_by(are_in_same_word).filter(|chunk| chunk[0].is_alphabetic());
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// Guesses the purpose of an image from its file name.
pub fn guess_role(path: &Path) -> Option<ImageRole> {
    let mut words = split_words(&stem(path).replace("emperature", "emp"));
    if words.iter().any(|word| word == "not") {
        return None;
    }
    let joined_pairs = Vec::from_iter(words.array_windows().map(|[a, b]| format!("{a}{b}")));
    words.extend(joined_pairs);
    for (role, keywords) in ROLE_KEYWORDS {
        for keyword in keywords {
            if words.iter().any(|word| matches_keyword(word, keyword)) {
                return Some(role);
            }
        }
    }
    None
}

fn matches_keyword(word: &str, keyword: &str) -> bool {
    let Some((prefix, suffix)) = word.split_once(keyword) else { return false };
    KEYWORD_AFFIXES.contains(&prefix) && KEYWORD_AFFIXES.contains(&suffix)
}

/// Returns the position of a name such as `battery-half` in the order from empty to full.
pub fn level_rank(path: &Path) -> Option<usize> {
    let words = split_words(&stem(path));
    LEVEL_WORDS
        .iter()
        .position(|synonyms| words.iter().any(|word| synonyms.contains(&word.as_str())))
}

pub fn has_discharging_name(path: &Path) -> bool {
    has_word_with_prefix(&stem(path), &["discharg", "unplug"])
}

fn has_word_with_prefix(name: &str, prefixes: &[&str]) -> bool {
    split_words(name).iter().any(|word| prefixes.iter().any(|prefix| word.starts_with(prefix)))
}

/// Returns true if the name of the file or of its folder refers to a battery.
/// The folder is ignored for a design tool's generic names, such as `Frame 1`.
pub fn has_battery_name(vfs: &dyn Vfs, path: &Path) -> bool {
    let name = stem(path);
    let canonical = vfs.canonicalize(path);
    let folder_name = paths::file_name(paths::parent(&canonical));
    has_word_with_prefix(&name, &BATTERY_WORD_PREFIXES)
        || (has_word_with_prefix(folder_name, &BATTERY_WORD_PREFIXES)
            && !has_word_with_prefix(&name, &["frame", "loop"]))
}

/// Returns true if the name of the file or of its folder suggests a digit of a font.
pub fn has_digit_name(path: &Path) -> bool {
    let folder_name = paths::file_name(paths::parent(path));
    has_word_with_prefix(&stem(path), &DIGIT_WORD_PREFIXES)
        || has_word_with_prefix(folder_name, &DIGIT_WORD_PREFIXES)
}

pub fn has_strip_name(path: &Path) -> bool {
    stem(path).ends_with("battery_scale")
}

/// Returns true if `copy` has the name of `original` plus a number.
/// Design tools name a copy of `Frame@2x` as `Frame-1@2x`, and give the original no number.
pub fn is_copy_of(copy: &Path, original: &Path) -> bool {
    let name = stem(copy);
    let (numbered, scale_suffix) = name.split_at(name.find('@').unwrap_or(name.len()));
    let unnumbered = numbered.trim_end_matches(|c: char| !c.is_alphabetic());
    unnumbered != numbered
        && copy.parent() == original.parent()
        && stem(original) == [unnumbered, scale_suffix].concat()
}

/// Two or more files in one folder whose names differ only in a number, sorted by that number.
pub type NumberedSeries = Vec<(u32, PathBuf)>;

/// Groups files into numbered series. A file that fits several series is put into the longest one.
pub fn numbered_series(paths: &[PathBuf]) -> Vec<NumberedSeries> {
    let mut numbers_by_pattern = BTreeMap::<_, Vec<u32>>::new();
    for (pattern, number) in paths.iter().flat_map(|path| number_patterns(path)) {
        numbers_by_pattern.entry(pattern).or_default().push(number);
    }
    let mut series_lengths = BTreeMap::new();
    for (pattern, numbers) in &numbers_by_pattern {
        let are_unique = BTreeSet::from_iter(numbers).len() == numbers.len();
        series_lengths.insert(pattern, if are_unique { numbers.len() } else { 0 });
    }
    let mut series_by_pattern = BTreeMap::<_, NumberedSeries>::new();
    for path in paths {
        let longest =
            number_patterns(path).into_iter().max_by_key(|(pattern, _)| series_lengths[pattern]);
        if let Some((pattern, number)) = longest {
            series_by_pattern.entry(pattern).or_default().push((number, path.clone()));
        }
    }
    for series in series_by_pattern.values_mut() {
        series.sort();
    }
    series_by_pattern.into_values().filter(|series| series.len() > 1).collect()
}

/// Returns each number in the file's name, with a pattern: the path with `*` instead of that number.
fn number_patterns(path: &Path) -> Vec<(PathBuf, u32)> {
    let name = paths::file_name(path).to_ascii_lowercase();
    let mut patterns = Vec::new();
    let mut end = 0;
    for chunk in stem(path).as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let start = end;
        end += chunk.len();
        let parts = (name.get(..start), name.get(start..end), name.get(end..));
        // The number in `@2x` is a scale factor, not a frame number.
        if let (Some(before), Some(digits), Some(after)) = parts
            && !before.ends_with('@')
            && let Ok(number) = digits.parse()
        {
            patterns.push((path.with_file_name(format!("{before}*{after}")), number));
            // A second pattern ignores later numbers, which may vary, as in `frame_07_delay-0.04s`.
            let after = after.replace(|c: char| c.is_ascii_digit(), "");
            patterns.push((path.with_file_name(format!("{before}**{after}")), number));
        }
    }
    patterns
}

/// Lists files for a message, grouped by folder. A long series is shortened to its first and last file.
pub fn format_list(paths: &[PathBuf]) -> String {
    const MAX_SERIES_LISTED_IN_FULL: usize = 12;
    const MAX_ENTRIES: usize = 40;
    let mut entries =
        BTreeMap::from_iter(paths.iter().map(|path| (path.clone(), file_name_lossy(path))));
    for series in numbered_series(paths) {
        if series.len() > MAX_SERIES_LISTED_IN_FULL {
            let members = Vec::from_iter(series.into_iter().map(|(_, path)| path));
            for path in &members {
                entries.remove(path);
            }
            entries.insert(members[0].clone(), format_range(&members));
        }
    }
    let mut entries = Vec::from_iter(entries);
    entries.sort_by(|(a, _), (b, _)| compare_paths(a, b));
    let omitted_count = entries.len().saturating_sub(MAX_ENTRIES);
    entries.truncate(MAX_ENTRIES);

    let mut parts = Vec::new();
    for group in entries.chunk_by(|(a, _), (b, _)| a.parent() == b.parent()) {
        let names = Vec::from_iter(group.iter().map(|(_, name)| name.as_str())).join(", ");
        let folder = paths::parent(&group[0].0);
        parts.push(if folder == "." { names } else { format!("{names} in {}", folder.display()) });
    }
    if omitted_count > 0 {
        parts.push(format!("and {omitted_count} more"));
    }
    parts.join("; ")
}

/// Describes a sequence of files for a message, by its first and last file.
pub fn format_range(paths: &[PathBuf]) -> String {
    match paths {
        [first, .., last] => format!(
            "{} to {} ({} files)",
            file_name_lossy(first),
            file_name_lossy(last),
            paths.len()
        ),
        [only] => file_name_lossy(only),
        [] => String::new(),
    }
}

pub fn file_name_lossy(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Orders paths by folder and then by name, both in natural order (`f9` before `f10`).
pub fn compare_paths(a: &Path, b: &Path) -> std::cmp::Ordering {
    let folder = |path: &Path| paths::parent(path).to_string_lossy().into_owned();
    let by_folder = paths::natural_order(&folder(a), &folder(b)).then(a.parent().cmp(&b.parent()));
    by_folder.then_with(|| paths::natural_order(&stem(a), &stem(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn role_keywords_match_whole_words_only() {
        let cases = [
            ("bempty", Some(ImageRole::Empty)),
            ("LowBattery", Some(ImageRole::Low)),
            ("lowbatt", Some(ImageRole::Low)),
            ("low_pwr", Some(ImageRole::Low)),
            ("low_temperature", Some(ImageRole::Cold)),
            ("batt_temp_cold_0", Some(ImageRole::Cold)),
            ("batt-temp-high", Some(ImageRole::Hot)),
            ("batteryfull@2x", Some(ImageRole::Full)),
            ("battery_not_full", None),
            ("glow_1", None),
            ("slow", None),
            ("screenshot", None),
            ("template", None),
        ];
        for (name, expected) in cases {
            assert_eq!(guess_role(name.as_ref()), expected, "{name}");
        }
    }

    #[test]
    fn series_are_grouped_by_the_number_that_changes() {
        let names = [
            "v2_10_720p.png",
            "v2_9_720p.png",
            "F 1@2x.png",
            "F 2@2x.png",
            "F 1@3x.png",
            "F 1@1x.png",
            "a/1.png",
            "b/2.png",
            "3.jp2",
        ];
        let all_series = numbered_series(&names.map(PathBuf::from));
        assert_eq!(
            Vec::from_iter(all_series.iter().map(|series| format!("{series:?}"))),
            [
                r#"[(1, "F 1@2x.png"), (2, "F 2@2x.png")]"#,
                r#"[(9, "v2_9_720p.png"), (10, "v2_10_720p.png")]"#
            ]
        );
    }
}
