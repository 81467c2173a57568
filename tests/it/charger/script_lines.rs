//! Tests relative times, `set`, `tap` and `hold` in scripts, and the expectations of states, texts and cycles.

use crate::support::test_dir::{CommandOutput, THREE_FRAMES, TestDir};

/// Runs a script whose lines are separated by semicolons.
fn run(dir: &TestDir, arguments: &str, script: &str) -> CommandOutput {
    dir.write("s", script.replace("; ", "\n"));
    dir.run(&format!("simulate {arguments} --script s"))
}

/// Checks that each expectation passes, and that each other one fails with its message.
#[track_caller]
fn check(dir: &TestDir, arguments: &str, script: &str, passing: &[&str], failing: &[(&str, &str)]) {
    let output = run(dir, arguments, &format!("{script}; {}", passing.join("; ")));
    assert_eq!(output.assert_exit_code(0).stderr, "");
    for (line, message) in failing {
        run(dir, arguments, &format!("{script}; {line}"))
            .assert_exit_code(1)
            .assert_contains(&[message]);
    }
}

#[test]
fn a_relative_time_counts_from_the_start_of_the_line_before() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    assert!(dir.timeline("t", "1000 press power, +2500 release power").ends_with("3000 boot"));
    assert_eq!(
        dir.simulate("t", "1s tap back, # a comment, +1.5s hold power 500, +1s unplug, +0..+9s expect no boot, +2s plug"),
        dir.simulate("t", "1000 press back, 1100 release back, 2500 press power, 3000 release power, 3500 unplug, 5500 plug"),
    );
}

#[test]
fn a_set_line_overrides_the_settings_file_but_not_the_command_line() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("board.toml", "long_press_ms = 100");
    let script = "0 hold power 9s, set long_press_ms = 200 # a comment";
    assert!(dir.timeline("t --config board.toml", script).ends_with("200 boot"));
    assert!(dir.timeline("t --set Long_Press_ms=300", script).ends_with("300 boot"));
    dir.write("scripts/s", "set theme=../t\n0 expect is frame 0\n200 expect frame 1");
    dir.run_ok("simulate --script scripts/s");
}

#[test]
fn a_wrong_line_is_reported_with_its_place() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    for (line, message) in [
        ("set boot_min_cp=1", "did you mean `boot_min_cap`?"),
        ("set boot_min_cap=101", "bad value `101`"),
        ("set", "write KEY=VALUE"),
        ("5 set suspend=false", "`set` takes no time"),
        ("1 hold power", "such as `hold power 2s`"),
        ("1 tap power 5", "`power` or `back`"),
        ("1.5 unplug", "is not a time"),
        ("1 expect is clod", "did you mean `cold`?"),
        ("1 expect is screen dim", "not a valid value for `is`"),
        ("1 expect no is cold", "remove `no`"),
        ("1 expect cycles many", "use a number"),
        ("1 expect no text two words", "quotation marks"),
        ("1 expect no text \"\"", "quotation marks"),
        ("1 expect txt \"a\"", "did you mean `text`?"),
    ] {
        let output = run(&dir, "t --set boot_min_cap=1", &format!("0 plug; {line}"));
        assert_eq!(output.assert_exit_code(1).assert_contains(&["s:2:", message]).stdout, "");
    }
}

#[test]
fn presses_of_one_key_must_not_overlap_with_a_hold() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    for script in [
        "0 hold power 500; +100 hold power 3s",
        "0 tap back; 50 release back",
        "0 press power; 1s tap power",
    ] {
        run(&dir, "t", script).assert_exit_code(1).assert_contains(&["s:2:", "overlaps"]);
    }
    run(&dir, "t", "0 tap power; +100 tap power; +50 tap back").assert_exit_code(0);
}

#[test]
fn expect_is_checks_the_state_at_a_moment_or_during_a_whole_span() {
    check(
        &TestDir::with_theme(THREE_FRAMES),
        "t",
        "5s unplug",
        &[
            "0..4999 expect is charging",
            "5s expect is state unplugged",
            "200..399 expect is frame 1",
            "1400..4999 expect is screen off",
            "4999 expect is led charging",
            "0 expect is charge free",
            "15s expect is unplugged",
        ],
        &[
            ("0..5s expect is charging", "at 5000 ms the device has `state unplugged`"),
            ("1399..4999 expect is screen off", "at 1399 ms the device has `screen on`"),
            ("400 expect is frame 1", "the device has `frame 2`"),
            ("2s expect is picture low", "the device has `screen off`"),
            ("15001 expect is unplugged", "charger mode ends at 15000 ms"),
        ],
    );
    let dir = TestDir::with_theme(THREE_FRAMES);
    let failing = [("900s expect is screen on", "the device has `screen off`")];
    check(&dir, "t", "0 plug", &["900s expect is charging"], &failing);
    check(
        &dir,
        "t --until 300",
        "0 plug",
        &["300 expect is frame 1"],
        &[("0..1s expect is charging", "stops at 300 ms")],
    );
}

#[test]
fn an_expectation_matches_the_time_that_the_timeline_prints() {
    let dir = TestDir::with_layers("frames: 30fps 0 100 red\nframes: 30fps 0 100 green");
    assert!(dir.timeline("t", "").contains("33 frame 1"));
    let passing = ["33 expect frame 1", "33 expect is frame 1", "32 expect is frame 0"];
    check(&dir, "t", "0 plug", &passing, &[("33 expect no frame", "got `33 frame 1`")]);
}

#[test]
fn expect_cycles_counts_the_whole_cycles_since_the_screen_came_on() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let passing = [
        "0..699 expect cycles 0",
        "700 expect cycles 1",
        "1400..5099 expect cycles 2",
        "5100..9s expect cycles 0",
    ];
    let script = "5s tap back; 5.5s tap back";
    check(&dir, "t", script, &passing, &[("699 expect cycles 1", "completed cycles is 0")]);
    for (arguments, count) in
        [("--set screen_timeout_s=2", 2), ("--set screen_timeout_s=7", 10), ("--unplugged", 0)]
    {
        check(&dir, &format!("t {arguments}"), "", &[&format!("9s expect cycles {count}")], &[]);
    }
    // The intro is no cycle, and a held key keeps the last frame on the screen.
    let dir = TestDir::with_layers(
        "frame: 100 0 100 red if intro\nframe: 100 0 100 green\nlayer: c c blue if held",
    );
    let passing = ["199 expect cycles 0", "200..3s expect cycles 1"];
    check(&dir, "t --set boot_min_cap=50", "150 hold power 3s", &passing, &[]);
}

#[test]
fn expect_text_sees_only_the_words_that_are_on_the_screen() {
    check(
        &TestDir::new(),
        "",
        "set language=de; 1s level 7; 60s temp 90",
        &[
            "0 expect text \"42%\"",
            "0..2s expect text \"7%\"",
            "0..999 expect no text \"2%\"",
            "0..60s expect no text \"Charging\"",
        ],
        &[
            ("0 expect text \"43%\"", "the screen shows \""),
            ("0..2s expect no text \"7%\"", "at 1000 ms the screen shows"),
            ("30s expect text \"7%\"", "the screen is off"),
            ("61s expect text \"7%\"", "the screen shows"),
        ],
    );
    check(&TestDir::new(), "", "0 temp 90", &["1s expect text \"turning off Unplug the\""], &[]);
    let dir = TestDir::with_layers(
        "text: c c 9 9 9 0 font \"clear\"\ntext: 5000 c 9 9 9 255 font \"outside\"\ntext: c c 9 9 9 255 font \"{time}\"\n\
         text: 0 0 9 9 9 255 font \"below\"\nlayer: 0 0 red",
    );
    let passing = [
        "0 expect no text clear",
        "0 expect no text outside",
        "0 expect no text below",
        "0 expect text 09:41",
    ];
    check(&dir, "t", "", &passing, &[]);
}
