//! Tests the `expect` lines of `simulate` scripts, which make the command fail if the timeline is wrong.

use crate::support::test_dir::{CommandOutput, THREE_FRAMES, TestDir};

/// Simulates a script in which a boot is refused at 3000 ms and the device powers off at 18000 ms.
/// `lines` are appended to the script, and start at its line 4.
fn simulate(lines: &str, arguments: &str) -> CommandOutput {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("s", format!("1000 press power\n3500 release power\n8000 unplug\n{lines}"));
    dir.run(&format!("simulate t --level 3 --set boot_min_cap=5 --script s {arguments}"))
}

#[test]
fn expectations_that_are_met_pass_and_do_not_change_the_timeline() {
    let lines = "3000 expect picture low\n0 Expect FRAME 00\n18000..18000 expect power-off\n\
                 2000..3000 expect picture\n0..99999 expect no boot\n3001..9000 expect no picture\n\
                 8000 expect state unplugged\n7999 expect no led off";
    assert_eq!(simulate(lines, "").assert_exit_code(0).stdout, simulate("", "").stdout);
}

#[test]
fn a_failed_expectation_reports_its_line_and_what_happened_instead() {
    for (line, messages) in [
        (
            "3000 expect boot",
            ["expected `boot` at 3000 ms, but got `3000 picture low`", "this event never happens"],
        ),
        ("3001 expect picture low", ["at 3001 ms", "the nearest match is `3000 picture low`"]),
        (
            "12000..17999 expect power-off",
            [
                "nothing happened then; the last event before was `11000 screen off`",
                "`18000 power-off`",
            ],
        ),
        (
            "0..3000 expect no picture",
            ["expected no `picture` from 0 to 3000 ms", "got `3000 picture low`"],
        ),
        ("200 expect frame 2", ["got `200 frame 1`", "the nearest match is `400 frame 2`"]),
    ] {
        let output = simulate(line, "")
            .assert_exit_code(1)
            .assert_contains(&["s:4:"])
            .assert_contains(&messages);
        assert!(output.stdout.ends_with("18000 power-off\n"));
    }
    simulate("1 expect boot\n2 expect boot", "")
        .assert_exit_code(1)
        .assert_contains(&["s:4:", "s:5:"]);
}

#[test]
fn an_expectation_that_is_invalid_or_not_fully_checked_never_passes() {
    simulate("0..9000 expect no power-off", "--until 5000")
        .assert_exit_code(1)
        .assert_contains(&["stops at 5000 ms"]);
    simulate("0..9000 expect no picture", "--only boot").assert_exit_code(1);
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "0 2"));
    dir.write("s", "700001..701000 expect no frame");
    dir.run("simulate t --script s").assert_exit_code(1).assert_contains(&["but got"]);
    for (line, message) in [
        ("1 expect no bot", "did you mean `boot`?"),
        ("1 expect no state clod", "`clod` is not a valid value for `state`"),
        ("1 expect no boot now", "use no value after this event"),
        ("1 expect no", "`expect` needs an event"),
        ("9..1 expect no boot", "ends before it starts"),
        ("1.. expect no boot", "is not a time"),
        ("1..9 unplug", "only `expect` takes a span"),
    ] {
        assert_eq!(
            simulate(line, "").assert_exit_code(1).assert_contains(&["s:4:", message]).stdout,
            ""
        );
    }
}

#[test]
fn the_only_flag_prints_only_the_given_kinds_of_event() {
    assert_eq!(
        simulate("", "--only picture,power-off").stdout,
        "3000 picture low\n18000 power-off\n"
    );
    simulate("", "--only frames").assert_exit_code(2);
}
