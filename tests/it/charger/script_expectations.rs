//! Scripts that can fail a build.

use crate::support::test_dir::{CommandOutput, THREE_FRAMES, TestDir};

/// The timeline is that of a boot refused at 3000 ms, and a power-off at 18000.
fn simulate(lines: &str, arguments: &str) -> CommandOutput {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    scratch.write("s", format!("1000 press power\n3500 release power\n8000 unplug\n{lines}"));
    scratch.run(&format!("simulate t --level 3 --set boot_min_cap=5 --script s {arguments}"))
}

#[test]
fn what_comes_true_passes_and_leaves_the_timeline_as_it_is() {
    let lines = "3000 expect picture low\n0 Expect FRAME 00\n18000..18000 expect power-off\n\
                 2000..3000 expect picture\n0..99999 expect no boot\n3001..9000 expect no picture\n\
                 8000 expect state unplugged\n7999 expect no led off";
    assert_eq!(simulate(lines, "").assert_exit_code(0).out, simulate("", "").out);
}

#[test]
fn a_failure_names_its_line_and_what_happened_instead() {
    for (line, words) in [
        (
            "3000 expect boot",
            ["expected `boot` at 3000 ms, but got `3000 picture low`", "never comes"],
        ),
        ("3001 expect picture low", ["at 3001 ms", "the nearest is `3000 picture low`"]),
        (
            "12000..17999 expect power-off",
            ["nothing followed `11000 screen off`", "`18000 power-off`"],
        ),
        (
            "0..3000 expect no picture",
            ["expected no `picture` from 0 to 3000 ms", "got `3000 picture low`"],
        ),
        ("200 expect frame 2", ["got `200 frame 1`", "the nearest is `400 frame 2`"]),
    ] {
        let outcome = simulate(line, "")
            .assert_exit_code(1)
            .assert_contains(&["s:4:"])
            .assert_contains(&words);
        assert!(outcome.out.ends_with("18000 power-off\n"));
    }
    simulate("1 expect boot\n2 expect boot", "")
        .assert_exit_code(1)
        .assert_contains(&["s:4:", "s:5:"]);
}

#[test]
fn nothing_passes_for_want_of_looking() {
    simulate("0..9000 expect no power-off", "--until 5000")
        .assert_exit_code(1)
        .assert_contains(&["stops at 5000 ms"]);
    simulate("0..9000 expect no picture", "--only boot").assert_exit_code(1);
    let scratch = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "0 2"));
    scratch.write("s", "700001..701000 expect no frame");
    scratch.run("simulate t --script s").assert_exit_code(1).assert_contains(&["but got"]);
    for (line, words) in [
        ("1 expect no bot", "did you mean `boot`?"),
        ("1 expect no state clod", "`state` cannot take `clod`"),
        ("1 expect no boot now", "nothing more"),
        ("1 expect no", "lacks its event"),
        ("9..1 expect no boot", "ends before it starts"),
        ("1.. expect no boot", "is not a time"),
        ("1..9 unplug", "only `expect` takes a span"),
    ] {
        assert_eq!(
            simulate(line, "").assert_exit_code(1).assert_contains(&["s:4:", words]).out,
            ""
        );
    }
}

#[test]
fn only_keeps_the_kinds_that_are_named() {
    assert_eq!(simulate("", "--only picture,power-off").out, "3000 picture low\n18000 power-off\n");
    simulate("", "--only frames").assert_exit_code(2);
}
