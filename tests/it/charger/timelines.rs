//! Tests the charger's animation, keys, power-off and LEDs by the timelines that `simulate` prints.

use crate::support::test_dir::{THREE_FRAMES, TestDir};

/// Creates the theme `t`, whose animation shows frame 0 for one second and then turns the screen off.
fn one_second_theme() -> TestDir {
    TestDir::with_theme(
        "animation: 1 1 strip\nframe: 1000 0 100\nframe: 0 101 101\nframe: 0 101 101\n",
    )
}

const FIRST_ANIMATION: &str = "0 frame 0, 0 screen on, 1000 screen off, 1000 suspend";

/// Simulates `script` with the one-second theme, and returns the timeline after `FIRST_ANIMATION`.
#[track_caller]
fn later_events(arguments: &str, script: &str) -> String {
    let timeline = one_second_theme().timeline(&format!("t {arguments}"), script);
    timeline.strip_prefix(FIRST_ANIMATION).expect(&timeline).trim_start_matches(", ").to_owned()
}

#[test]
fn each_cycle_plays_the_frames_for_the_latest_level() {
    assert_eq!(
        TestDir::with_theme(THREE_FRAMES).timeline("t", "50 level 50"),
        "0 frame 0, 0 screen on, 200 frame 1, 400 frame 2, 700 frame 1, 1100 frame 2, 1400 screen off, 1400 suspend"
    );
}

#[test]
fn frame_0_is_the_fallback_frame_and_a_0_ms_frame_lasts_one_refresh() {
    let dir = TestDir::with_theme(
        "animation: 1 1 strip\nframe: 70 0 9\nframe: 0 50 60\nframe: 0 50 60\n",
    );
    assert_eq!(dir.timeline("t", ""), "0 frame 0, 0 screen on, 70 screen off, 70 suspend");
    assert_eq!(
        dir.timeline("t --level 55", ""),
        "0 frame 1, 0 screen on, 16 frame 2, 32 screen off, 32 suspend"
    );
}

#[test]
fn the_simulation_of_an_endless_animation_stops_at_a_time_limit() {
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "-1 1"));
    assert!(dir.timeline("t --level 60", "").ends_with("599700 frame 2, 600000 frame 1"));
    assert_eq!(dir.timeline("t --level 60 --until 499", ""), "0 frame 1, 0 screen on, 200 frame 2");
    assert_eq!(
        dir.timeline("t --level unknown", ""),
        "5000 picture fail, 5000 screen on, 11000 screen off, 11000 suspend"
    );
}

#[test]
fn an_unknown_level_shows_the_fail_picture_after_5_s_and_a_late_level_starts_the_animation() {
    assert_eq!(
        one_second_theme().timeline("t --level unknown", "20000 level 5"),
        "5000 picture fail, 5000 screen on, 7000 screen off, 7000 suspend, \
         20000 frame 0, 20000 screen on, 21000 screen off, 21000 suspend"
    );
}

#[test]
fn releasing_a_key_toggles_the_screen_and_the_back_key_never_boots() {
    assert_eq!(
        later_events(
            "",
            "2000 press back, 9000 release back, 9100 press power, 9200 release power"
        ),
        "9000 frame 0, 9000 screen on, 9200 screen off, 9200 suspend"
    );
}

#[test]
fn a_long_press_boots_unless_the_latest_level_is_too_low() {
    assert_eq!(
        later_events("--set boot_min_cap=42", "2000 press power, 3000 press power"),
        "4000 boot"
    );
    assert_eq!(
        later_events("--set boot_min_cap=43", "2000 press power, 3999 level 43"),
        "4000 boot"
    );
    assert_eq!(
        later_events(
            "--set boot_min_cap=43 --set long_press_ms=500",
            "2000 press power, 2100 level unknown"
        ),
        "2500 boot"
    );
    assert_eq!(
        later_events("--set boot_min_cap=43", "2000 press power, 5000 release power"),
        "4000 picture low, 4000 screen on, 7000 screen off, 7000 suspend"
    );
}

#[test]
fn unplugging_powers_off_unless_plugged_in_again() {
    let unplugged = "2000 frame 0, 2000 screen on, 5000 screen off";
    assert_eq!(later_events("", "2000 unplug"), format!("{unplugged}, 12000 power-off"));
    assert_eq!(
        later_events("--set unplug_shutdown_ms=4000", "2000 unplug"),
        format!("{unplugged}, 6000 power-off")
    );
    assert_eq!(
        later_events("", "2000 unplug, 6000 press power"),
        format!("{unplugged}, 8000 boot")
    );
    assert_eq!(
        later_events("", "2000 unplug, 11999 plug"),
        format!("{unplugged}, 11999 frame 0, 11999 screen on, 12999 screen off, 12999 suspend")
    );
}

#[test]
fn a_loose_cable_turns_the_screen_on_at_most_4_times_in_5_minutes_but_keys_always_work() {
    let loose_cable =
        "10000 unplug, 15000 plug, 20000 unplug, 25000 plug, 30000 unplug, 35000 plug";
    let script = format!(
        "{loose_cable}, 40000 press back, 40000 release back, 309000 unplug, 311000 plug, 312500 unplug"
    );
    let timeline = later_events("", &script);
    let screen_on_times: Vec<_> =
        timeline.split(", ").filter_map(|event| event.strip_suffix(" screen on")).collect();
    assert_eq!(screen_on_times, ["10000", "15000", "20000", "25000", "40000", "311000"]);
    assert!(timeline.ends_with("322500 power-off"), "{timeline}");
}

#[test]
fn an_empty_battery_shuts_down_only_when_unplugged() {
    assert_eq!(later_events("--level 0", ""), "");
    assert_eq!(
        later_events("--level 0", "2000 unplug"),
        "2000 picture shutdown, 2000 screen on, 5000 power-off"
    );
    let low_voltage = later_events(
        "--level 1 --set shutdown_voltage_mv=3300",
        "2000 unplug, 2500 voltage 3300, 3000 voltage 3299",
    );
    assert_eq!(low_voltage, "2000 frame 0, 2000 screen on, 3000 picture shutdown, 6000 power-off");
    assert!(
        later_events("--level 0", "2000 unplug, 4000 plug")
            .ends_with("4000 frame 0, 5000 screen off, 5000 suspend")
    );
}

#[test]
fn a_level_that_recovers_cancels_the_empty_battery_shutdown() {
    assert_eq!(
        later_events("--level 0", "2000 unplug, 4000 level 1"),
        "2000 picture shutdown, 2000 screen on, 4000 frame 0, 7000 screen off, 12000 power-off"
    );
}

#[test]
fn an_empty_battery_at_startup_waits_10_s_for_a_late_charger_driver() {
    let start_empty = |arguments: &str, script| {
        one_second_theme().timeline(&format!("t --level 0 --unplugged {arguments}"), script)
    };
    let waiting = "0 picture shutdown, 0 screen on, 3000 screen off";
    assert_eq!(start_empty("", ""), format!("{waiting}, 10000 power-off"));
    assert_eq!(
        start_empty("", "9999 plug"),
        format!("{waiting}, 9999 frame 0, 9999 screen on, 10999 screen off, 10999 suspend")
    );
    assert_eq!(
        start_empty("", "5000 press back, 5000 release back"),
        format!(
            "{waiting}, 5000 picture shutdown, 5000 screen on, 8000 screen off, 10000 power-off"
        )
    );
    assert_eq!(start_empty("", "4000 temp 70"), format!("{waiting}, 4000 power-off"));
}

#[test]
fn overheating_must_last_one_second_to_cause_a_shutdown() {
    assert_eq!(later_events("", "2000 temp 68"), "");
    assert_eq!(later_events("--set shutdown_temp_c=off", "2000 temp 99"), "");
    assert_eq!(later_events("", "2000 temp 210"), "");
    assert_eq!(later_events("", "2000 temp 68.1, 2999 temp 30"), "2999 suspend");
    assert_eq!(
        later_events("--set shutdown_temp_c=50", "2000 temp 51, 3500 temp 30"),
        "3000 picture hot, 3000 screen on, 6000 power-off"
    );
}

#[test]
fn auto_boot_waits_for_a_stable_level() {
    assert_eq!(later_events("--set auto_boot_level=50", "2000 level 50"), "5000 boot");
    assert_eq!(
        later_events("--set auto_boot_level=50", "2000 level 100, 2500 level 3"),
        "2500 suspend"
    );
    assert_eq!(
        later_events(
            "--set auto_boot_level=50 --set boot_min_cap=60",
            "2000 level 55, 9000 level 60"
        ),
        "12000 boot"
    );
}

#[test]
fn settings_can_prevent_suspend_and_power_off() {
    assert_eq!(
        one_second_theme().timeline("t --set suspend=false", ""),
        "0 frame 0, 0 screen on, 1000 screen off"
    );
    assert_eq!(later_events("--set fake_level=80", "2000 unplug"), "");
}

#[test]
fn the_leds_follow_the_battery_state() {
    let dir = one_second_theme();
    dir.write("script", "2000 status full\n3000 unplug\n");
    let timeline = dir.run_ok("simulate t --script script");
    let leds: Vec<&str> = timeline.lines().filter(|line| line.contains(" led ")).collect();
    assert_eq!(leds, ["0 led charging", "2000 led full", "3000 led off"]);
}

#[test]
fn the_led_turns_off_after_5_s_without_charging() {
    let dir = one_second_theme();
    dir.write("script", "4999 status charging\n9000 status not-charging\n20000 status charging");
    let timeline = dir.run_ok("simulate t --status discharging --script script");
    let leds: Vec<&str> = timeline.lines().filter(|line| line.contains(" led ")).collect();
    assert_eq!(leds, ["0 led charging", "14000 led off", "20000 led charging"]);
}

#[test]
fn every_error_in_a_script_is_reported_with_its_location() {
    let dir = TestDir::new();
    dir.write("s", "10 pres power\nsoon plug\n20 level 101\n30 press\n40\n");
    let messages = [
        "s:1:4",
        "did you mean `press`?",
        "s:2:1",
        "s:3:10",
        "0 to 100",
        "s:4:",
        "`power` or `back`",
        "s:5:",
    ];
    assert_eq!(
        dir.run("simulate --script s").assert_exit_code(1).assert_contains(&messages).stdout,
        ""
    );
}

#[test]
fn the_timeline_lists_each_battery_state_after_its_debounce_time() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let script = "1000 status not-charging\n9000 temp -3\n20000 level 100\n21000 unplug";
    dir.write("s", script);
    let timeline = dir.run_ok("simulate t --script s");
    let states = Vec::from_iter(timeline.lines().filter(|line| line.contains(" state ")));
    assert_eq!(
        states,
        [
            "0 state charging",
            "6000 state paused",
            "14000 state cold",
            "20000 state full",
            "21000 state unplugged"
        ]
    );
}
