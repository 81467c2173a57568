//! Compares offcharge's timelines and screenshots with recordings, such as those of Android's own charger.

use std::{fs, path::Path};

use serde_json::Value;

use super::test_dir::TestDir;

pub fn read_json(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

/// Parses the lines of a timeline, and returns the time and the text of each event of the given `kinds`.
///
/// The events are sorted, so that their order within one millisecond does not matter. Only the first
/// `suspend` is kept each time the screen is off.
pub fn timeline_events<'a>(
    lines: impl Iterator<Item = &'a str>,
    kinds: &[&str],
) -> Vec<(u64, &'a str)> {
    let mut events = Vec::new();
    let mut has_suspended = false;
    for line in lines {
        let Some((ms, event)) = line.split_once(' ') else { continue };
        let ms = ms.parse().unwrap();
        if event == "screen on" {
            has_suspended = false;
        }
        if !kinds.iter().any(|kind| event.starts_with(kind)) {
            continue;
        }
        if event == "suspend" {
            if has_suspended {
                continue;
            }
            has_suspended = true;
        }
        events.push((ms, event));
    }
    events.sort();
    events
}

/// Asserts that the theme `t` in `dir` gives the timelines and the screenshot checksums in `cases`.
/// Returns the number of frames that were compared. `theme` is used only in failure messages.
pub fn assert_plays_as_recorded(dir: &TestDir, theme: &Path, cases: &Value) -> usize {
    let mut frame_count = 0;
    for case in cases.as_array().unwrap() {
        let status = case["status"].as_str().unwrap();
        let size = case["size"].as_str().unwrap();
        let unplugged_flag = if case["plugged"] == true { "" } else { "--unplugged" };
        let arguments = format!("t --level {} --status {status} {unplugged_flag}", case["level"]);
        // A theme with frames of 0 ms has no recorded timeline, because there are no times to compare.
        if !case["timeline"].is_null() {
            let timeline = dir.run_ok(&format!("simulate {arguments}"));
            let kinds = ["frame", "screen off", "power-off"];
            let expected =
                case["timeline"].as_array().unwrap().iter().map(|line| line.as_str().unwrap());
            assert_eq!(
                timeline_events(timeline.lines(), &kinds),
                timeline_events(expected, &kinds),
                "{theme:?} {arguments}"
            );
        }
        for (frame, crc) in case["crc32"].as_object().unwrap() {
            let arguments = format!("{arguments} --size {size} --frame {frame} --time 09:41");
            assert_eq!(dir.render(&arguments).crc(), *crc, "{theme:?} {arguments}");
            frame_count += 1;
        }
    }
    frame_count
}
