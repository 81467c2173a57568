//! What files' names tell: which belong together, and what a picture is for.

use std::{
    collections::{BTreeMap, BTreeSet},
    path::{Path, PathBuf},
};

use crate::engine::{paths, vfs::Vfs};

/// What a picture that is no frame is for.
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

/// The first that fits counts, so `temp_low` is cold.
const ROLES: [(ImageRole, &[&str]); 7] = [
    (ImageRole::Fail, &["fail", "failed", "error", "err", "unknown", "missing"]),
    (ImageRole::Cold, &["cold", "freeze", "undertemp", "lowtemp", "templow"]),
    (ImageRole::Hot, &["hot", "heat", "overheat", "overtemp", "hightemp", "temphigh", "temp"]),
    (ImageRole::Full, &["full", "finish", "finished", "complete", "charged", "done"]),
    (ImageRole::Empty, &["empty", "shutdown", "dead"]),
    (ImageRole::Low, &["low", "lowpower", "lowpwr"]),
    (ImageRole::Percent, &["percent", "percentage", "pct", "persent"]),
];
/// These run together with other words, as in `bempty` and `lowbattery`.
const FILLERS: [&str; 6] = ["", "b", "bat", "batt", "battery", "charge"];
const OF_BATTERIES: [&str; 9] =
    ["bat", "cap", "charg", "chg", "fill", "level", "percent", "power", "step"];
const RUNGS: [&[&str]; 6] = [
    &["empty"],
    &["caution", "critical"],
    &["low"],
    &["half", "medium", "mid"],
    &["good", "high"],
    &["full"],
];
const OF_DIGITS: [&str; 3] = ["digit", "font", "num"];

pub fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// In lower case, and split at anything but letters and at the humps of `camelCase`.
fn words(name: &str) -> Vec<String> {
    let letters = Vec::from_iter(name.chars());
    let is_one_word = |a: &char, b: &char| {
        a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    };
    let runs = letters.chunk_by(is_one_word).filter(|run| run[0].is_alphabetic());
    runs.map(|run| String::from_iter(run).to_lowercase()).collect()
}

pub fn role(path: &Path) -> Option<ImageRole> {
    let mut words = words(&stem(path).replace("emperature", "emp"));
    if words.iter().any(|word| word == "not") {
        return None;
    }
    words.extend(Vec::from_iter(words.array_windows().map(|[a, b]| format!("{a}{b}"))));
    let says = |key: &str| {
        let is_around = |(before, after)| FILLERS.contains(&before) && FILLERS.contains(&after);
        words.iter().any(|word| word.split_once(key).is_some_and(is_around))
    };
    ROLES.iter().find(|(_, keys)| keys.iter().any(|key| says(key))).map(|(role, _)| *role)
}

/// Where a name such as `battery-half` stands between empty and full.
pub fn level_rank(path: &Path) -> Option<usize> {
    let words = words(&stem(path));
    RUNGS.iter().position(|rung| words.iter().any(|word| rung.contains(&word.as_str())))
}

pub fn names_discharging(path: &Path) -> bool {
    has_word(&stem(path), &["discharg", "unplug"])
}

fn has_word(name: &str, starts: &[&str]) -> bool {
    words(name).iter().any(|word| starts.iter().any(|start| word.starts_with(start)))
}

/// A design tool's `Frame 1` says nothing of batteries, wherever it lies.
pub fn names_battery(files: &dyn Vfs, path: &Path) -> bool {
    let (own, whole) = (stem(path), files.canonicalize(path));
    let folder = paths::file_name(paths::parent(&whole));
    has_word(&own, &OF_BATTERIES)
        || (has_word(folder, &OF_BATTERIES) && !has_word(&own, &["frame", "loop"]))
}

pub fn names_digits(path: &Path) -> bool {
    has_word(&stem(path), &OF_DIGITS) || has_word(paths::file_name(paths::parent(path)), &OF_DIGITS)
}

pub fn names_strip(path: &Path) -> bool {
    stem(path).ends_with("battery_scale")
}

/// Design tools number the copies of `Frame@2x` as `Frame-1@2x`, and leave the first as it is.
pub fn is_copy_of(copy: &Path, original: &Path) -> bool {
    let name = stem(copy);
    let (numbered, scale) = name.split_at(name.find('@').unwrap_or(name.len()));
    let bare = numbered.trim_end_matches(|c: char| !c.is_alphabetic());
    bare != numbered
        && copy.parent() == original.parent()
        && stem(original) == [bare, scale].concat()
}

/// Files of one folder whose names differ only in a number, in its order. There are at least two.
pub type NumberedSeries = Vec<(u32, PathBuf)>;

/// Each file joins the longest series that it could.
pub fn numbered_series(paths: &[PathBuf]) -> Vec<NumberedSeries> {
    let mut members = BTreeMap::<_, Vec<u32>>::new();
    for (pattern, number) in paths.iter().flat_map(|path| numbers_in(path)) {
        members.entry(pattern).or_default().push(number);
    }
    let length = |numbers: &Vec<u32>| {
        let is_each_once = BTreeSet::from_iter(numbers).len() == numbers.len();
        if is_each_once { numbers.len() } else { 0 }
    };
    let lengths = BTreeMap::from_iter(members.iter().map(|(pattern, it)| (pattern, length(it))));
    let mut all = BTreeMap::<_, NumberedSeries>::new();
    for path in paths {
        if let Some((pattern, number)) =
            numbers_in(path).into_iter().max_by_key(|it| lengths[&it.0])
        {
            all.entry(pattern).or_default().push((number, path.clone()));
        }
    }
    all.values_mut().for_each(|series| series.sort());
    all.into_values().filter(|series| series.len() > 1).collect()
}

/// Each number in a file's name, with the path that has a `*` in its place.
fn numbers_in(path: &Path) -> Vec<(PathBuf, u32)> {
    let (name, stem) = (paths::file_name(path).to_ascii_lowercase(), stem(path));
    let (mut numbers, mut end) = (Vec::new(), 0);
    for run in stem.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        let start = end;
        end += run.len();
        let parts = (name.get(..start), name.get(start..end), name.get(end..));
        // `@2x` is a scale.
        if let (Some(before), Some(digits), Some(after)) = parts
            && !before.ends_with('@')
            && let Ok(number) = digits.parse()
        {
            numbers.push((path.with_file_name(format!("{before}*{after}")), number));
            // As in `frame_07_delay-0.04s`, a later number may be each frame's own.
            let rest = after.replace(|c: char| c.is_ascii_digit(), "");
            numbers.push((path.with_file_name(format!("{before}**{rest}")), number));
        }
    }
    numbers
}

/// The files by folder, with a long series told by its ends.
pub fn format_list(paths: &[PathBuf]) -> String {
    const LONGEST_TOLD: usize = 12;
    const MOST_ENTRIES: usize = 40;
    let mut entries = BTreeMap::from_iter(paths.iter().map(|it| (it.clone(), file_name_lossy(it))));
    for series in numbered_series(paths).iter().filter(|series| series.len() > LONGEST_TOLD) {
        series.iter().for_each(|(_, path)| _ = entries.remove(path));
        let members = Vec::from_iter(series.iter().map(|(_, path)| path.clone()));
        entries.insert(members[0].clone(), format_range(&members));
    }
    let mut entries = Vec::from_iter(entries);
    entries.sort_by(|(a, _), (b, _)| compare_paths(a, b));
    let untold = entries.split_off(entries.len().min(MOST_ENTRIES)).len();
    let of_folder = |entries: &[(PathBuf, String)]| {
        let names = Vec::from_iter(entries.iter().map(|(_, name)| name.as_str())).join(", ");
        format!("{names} in {}", paths::parent(&entries[0].0).display())
    };
    let folders = entries.chunk_by(|(a, _), (b, _)| a.parent() == b.parent()).map(of_folder);
    let rest = (untold > 0).then(|| format!("and {untold} more"));
    Vec::from_iter(folders.chain(rest)).join("; ")
}

/// Files that follow one another, told by their ends.
pub fn format_range(paths: &[PathBuf]) -> String {
    match paths {
        [first, .., last] => format!(
            "{} to {} ({} files)",
            file_name_lossy(first),
            file_name_lossy(last),
            paths.len()
        ),
        _ => paths.iter().map(|path| file_name_lossy(path)).collect(),
    }
}

pub fn file_name_lossy(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// By folder, and within one in natural order.
pub fn compare_paths(a: &Path, b: &Path) -> std::cmp::Ordering {
    let folder = |path: &Path| paths::parent(path).to_string_lossy().into_owned();
    let folders = paths::natural_order(&folder(a), &folder(b)).then(a.parent().cmp(&b.parent()));
    folders.then_with(|| paths::natural_order(&stem(a), &stem(b)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_role_is_a_word_and_not_a_part_of_one() {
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
        cases.iter().for_each(|(name, wanted)| assert_eq!(role(name.as_ref()), *wanted, "{name}"));
    }

    #[test]
    fn a_series_goes_by_the_number_that_changes() {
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
        let found = numbered_series(&names.map(PathBuf::from));
        let told = |series: &NumberedSeries| format!("{series:?}");
        assert_eq!(
            Vec::from_iter(found.iter().map(told)),
            [
                r#"[(1, "F 1@2x.png"), (2, "F 2@2x.png")]"#,
                r#"[(9, "v2_9_720p.png"), (10, "v2_10_720p.png")]"#
            ]
        );
    }
}
