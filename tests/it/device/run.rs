//! Tests `run` with a fake sysfs folder. The QEMU tests in `guest/` cover what needs real kernel devices.

use std::fs;

use crate::support::{
    images::{RED, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

const RUN: &str = "run --sysfs sys --display memory:100x100";

/// Returns the lines of a timeline without their times.
fn events(timeline: &str) -> Vec<&str> {
    timeline.lines().map(|line| line.split_once(' ').unwrap().1).collect()
}

#[test]
fn run_prints_the_same_timeline_as_simulate_and_powers_off_when_unplugged() {
    let dir = TestDir::with_theme(THREE_FRAMES).with_supplies();
    dir.write_supply("battery", "current_now=-376000");
    let mut run = RunningProgram::start(
        dir.command(&format!("{RUN} --theme t --set unplug_shutdown_ms=100")),
    );
    run.stdout.wait_for("suspend");
    assert_eq!(events(&run.stdout.received()), events(&dir.run_ok("simulate t")));
    run.stderr.wait_for("battery l=42 v=3900 t=25.0 h=2 st=2 c=-376 chg=u");
    dir.write_supply("usb", "online=0");
    assert_eq!(run.process.exit_code(), Some(0));
    assert!(events(&run.stdout.read_to_end()).ends_with(&[
        "frame 0",
        "screen on",
        "state unplugged",
        "led off",
        "power-off"
    ]));
}

#[test]
fn run_notices_a_battery_that_appears_late_or_disappears() {
    let dir = TestDir::new();
    fs::create_dir(dir.path("sys")).unwrap();
    let mut run = RunningProgram::start(dir.command(RUN));
    run.stderr.wait_for("battery none");
    dir.write_supply("battery", "type=Battery capacity=");
    run.stderr.wait_for("battery l=? ");
    dir.write_supply("battery", "capacity=100");
    run.stdout.wait_for("frame");
    fs::remove_dir_all(dir.path("sys/battery")).unwrap();
    run.stderr.wait_for("battery none");
    run.terminate();
}

#[test]
fn run_continues_despite_invalid_settings_a_broken_theme_and_no_display() {
    let dir = TestDir::with_theme("animation: oops").with_supplies();
    dir.write_supply("usb", "online=0");
    dir.write_supply("battery", "status=Discharging");
    dir.write("c.toml", "rotation = 45\n= what\nunplug_shutdown_ms = 1\n");
    let output = dir
        .run("run --sysfs sys --theme t --config c.toml --display drm:gone --set nope=1")
        .assert_exit_code(0);
    let output = output.assert_contains(&[
        "c.toml:1",
        "c.toml:2",
        "`nope`",
        "animation.txt:1",
        "theme: (built-in theme)",
        "no display: gone",
        "power-off",
    ]);
    assert!(
        !output.stdout.contains("screen off"),
        "the valid setting `unplug_shutdown_ms` was ignored"
    );
}

#[test]
fn run_switches_to_the_built_in_theme_when_it_finds_a_damaged_frame() {
    for damaged in ["first", "second"] {
        let dir =
            TestDir::with_theme("animation: 0 1\nframe: 50 0 100 first\nframe: 50 0 100 second")
                .with_supplies();
        let png = TestImage::solid(64, 64, RED).png();
        for name in ["first", "second"] {
            dir.write(&format!("t/{name}.png"), &png);
        }
        dir.write(&format!("t/{damaged}.png"), &png[..png.len() - 30]);
        let mut run = RunningProgram::start(dir.command(&format!("{RUN} --theme t")));
        run.stderr.wait_for(&format!("{damaged}.png: this PNG is truncated"));
        run.stderr.wait_for("theme: (built-in theme)");
        // Wait for the built-in theme's first frame. Remove the line's timestamp, which differs in `run`.
        let builtin_timeline = dir.timeline("", "");
        let first_line = builtin_timeline.split(", ").next().unwrap();
        run.stdout.wait_for(first_line.trim_start_matches('0'));
        run.terminate();
    }
}

#[test]
fn androids_charger_command_lines_start_the_run_command() {
    let dir = TestDir::new();
    dir.write_supply("battery", "type=Battery capacity=9 status=Discharging");
    dir.symlink("charger", PROGRAM.as_ref());
    let arguments = "--sysfs sys --display none --set unplug_shutdown_ms=0";
    for (program, flag) in [
        (dir.path("charger"), ""),
        (dir.path("charger"), "-c"),
        (dir.path("charger"), "-r"),
        (dir.path("charger"), "run"),
        (PROGRAM.into(), "-c"),
        (PROGRAM.into(), "-c -r"),
        (PROGRAM.into(), "-rc"),
        (PROGRAM.into(), "--charger"),
    ] {
        CommandOutput::run(dir.command_for(program, &format!("{flag} {arguments}")))
            .assert_exit_code(0)
            .assert_contains(&["dry run: power-off"]);
    }
    let as_charger =
        |arguments| CommandOutput::run(dir.command_for(dir.path("charger"), arguments));
    as_charger("status --sysfs sys").assert_exit_code(0).assert_contains(&["Readings"]);
    as_charger("--set fake_level=7 --set=suspend=false status --sysfs sys")
        .assert_exit_code(0)
        .assert_contains(&["fake_level"]);
    as_charger("--sysfs sys -m 1").assert_exit_code(2).assert_contains(&["unexpected argument"]);
}

#[test]
fn run_continues_when_its_output_pipe_is_closed() {
    let dir = TestDir::new();
    dir.write_supply("battery", "type=Battery capacity=9 status=Discharging");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = dir.command(&format!("{RUN} --set unplug_shutdown_ms=50"));
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
}

#[test]
fn poweroff_action_exit_gives_exit_code_3_and_the_log_file_has_the_reason() {
    let dir = TestDir::new();
    dir.write_supply("battery", "type=Battery capacity=9 status=Discharging");
    dir.write("log", "an earlier line\n");
    let run = format!("{RUN} --set unplug_shutdown_ms=50 --set log_file=log --set poweroff_action");
    for (action, exit_code) in [("exit", 3), ("init", 0), ("kernel", 0)] {
        dir.run(&format!("{run}={action}")).assert_exit_code(exit_code);
    }
    let log = String::from_utf8(dir.read("log")).unwrap();
    assert!(log.starts_with("an earlier line\n"), "{log}");
    assert_eq!(
        log.matches("power-off: the cable is unplugged; last reading: l=9 ").count(),
        3,
        "{log}"
    );

    dir.run(&format!("{run}=exit --set log_file=gone/log"))
        .assert_exit_code(3)
        .assert_contains(&["cannot write the log to gone/log"]);
}

#[test]
fn a_dry_run_fails_if_it_cannot_create_the_file_of_its_memory_display() {
    let dir = TestDir::new().with_supplies();
    dir.write("old.raw", "old pixels");
    for file in ["old.raw", "missing/new.raw"] {
        let mut program = RunningProgram::start(
            dir.command(&format!("run --sysfs sys --display memory:9x9:{file}")),
        );
        program.stderr.wait_for("error: a dry run needs its memory display");
        assert_eq!(program.process.exit_code(), Some(1));
    }
    assert_eq!(dir.read("old.raw"), b"old pixels");
}
