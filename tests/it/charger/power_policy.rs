//! Tests the timelines of `power_off_when`, `screen_timeout_s`, a falling level and a failing fuel gauge.

use crate::support::test_dir::TestDir;

/// An animation of two cycles, which lasts 4 s.
const THEME: &str = "animation: 2 1 strip\nframe: 1000 0 100\nframe: 1000 0 100\nframe: 0 101 101";

/// Returns the timeline's lines of the given kinds, joined by commas.
fn lines(kinds: &str, arguments: &str, script: &str) -> String {
    let output =
        TestDir::with_theme(THEME).simulate(&format!("t --only {kinds} {arguments}"), script);
    output.lines().collect::<Vec<_>>().join(", ")
}

#[test]
fn power_off_when_powers_off_once_the_screen_is_off() {
    for (arguments, script, expected) in [
        ("dark", "", "4000 power-off"),
        ("dark", "100 press power, 200 release power", "200 power-off"),
        ("dark", "3000 press power", "5000 boot"),
        ("full", "", "4000 suspend"),
        ("full", "9000 status full", "4000 suspend, 9000 power-off"),
        ("full --level 100", "", "4000 power-off"),
        ("dark --set charge_limit=80", "", "4000 suspend"),
        ("dark --set auto_boot_level=50", "9000 level 50", "4000 suspend, 12000 boot"),
        ("dark --set hold_below_level=45", "9000 level 45", "4000 suspend, 12000 boot"),
        ("dark --set hold_below_level=5", "", "4000 power-off"),
    ] {
        let arguments = format!("--set power_off_when={arguments}");
        assert_eq!(
            lines("suspend,boot,power-off", &arguments, script),
            expected,
            "{arguments}; {script}"
        );
    }
}

#[test]
fn screen_timeout_s_replaces_the_number_of_cycles() {
    let tap = "90000 press back, 90100 release back";
    for (timeout, expected) in [
        ("theme", "4000 screen off, 90100 screen on, 94100 screen off"),
        ("1", "1000 screen off, 90100 screen on, 91100 screen off"),
        ("15", "15000 screen off, 90100 screen on, 105100 screen off"),
        ("never", "90100 screen off"),
    ] {
        let actual = lines("screen", &format!("--set screen_timeout_s={timeout}"), tap);
        assert_eq!(actual, format!("0 screen on, {expected}"));
    }
    let dir = TestDir::with_theme(
        "animation: 0 1 strip\nframe: 9000 0 100\nframe: 1 0 100\nframe: 1 0 100",
    );
    assert!(dir.timeline("t --set screen_timeout_s=2", "").contains("2000 screen off"));
}

#[test]
fn a_level_that_falls_by_3_while_the_status_is_charging_is_draining_until_it_rises() {
    for (script, expected) in [
        (
            "1000 level 40, 2000 level 39, 3000 level 35, 4000 level 36",
            ", 2000 state draining, 4000 state charging",
        ),
        ("1000 level 20, 2000 level 10", ", 2000 state draining"),
        ("1000 level 40, 2000 status unknown, 3000 status charging, 4000 level 38", ""),
        (
            "1000 level 40, 2000 unplug, 3000 plug, 4000 level 38",
            ", 2000 state unplugged, 3000 state charging",
        ),
    ] {
        assert_eq!(lines("state", "", script), format!("0 state charging{expected}"), "{script}");
    }
}

#[test]
fn a_tap_turns_the_screen_on_while_the_first_level_is_awaited() {
    let script = "1000 press power, 1100 release power, 2000 level 50";
    let actual = lines("picture,frame", "--level unknown", script);
    assert!(actual.starts_with("1100 picture fail, 2000 frame 0"), "{actual}");
}

#[test]
fn a_level_that_keeps_disappearing_does_not_keep_the_screen_on() {
    let steps =
        (0..100).map(|n| format!("{} level unknown, {} level 42", n * 2500 + 100, n * 2500 + 2200));
    let actual = lines("screen", "", &steps.collect::<Vec<_>>().join(", "));
    assert_eq!(actual, "0 screen on, 9700 screen off");
}
