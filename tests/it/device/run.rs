//! `run` against a stand-in for sysfs. What needs real devices is in the guest tests.

use std::fs;

use crate::support::{
    images::{RED, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

const RUN: &str = "run --sysfs sys --display memory:100x100";

fn events(timeline: &str) -> Vec<&str> {
    timeline.lines().map(|line| line.split_once(' ').unwrap().1).collect()
}

#[test]
fn it_plays_what_simulate_plays_and_powers_off_when_unplugged() {
    let scratch = TestDir::with_theme(THREE_FRAMES).with_supplies();
    scratch.supply("battery", "current_now=-376000");
    let mut run = RunningProgram::start(
        scratch.command(&format!("{RUN} --theme t --set unplug_shutdown_ms=100")),
    );
    run.out.wait_for("suspend");
    assert_eq!(events(&run.out.received()), events(&scratch.run_ok("simulate t")));
    run.err.wait_for("battery l=42 v=3900 t=25.0 h=2 st=2 c=-376 chg=u");
    scratch.supply("usb", "online=0");
    assert_eq!(run.process.exit_code(), Some(0));
    assert!(events(&run.out.read_to_end()).ends_with(&[
        "frame 0",
        "screen on",
        "state unplugged",
        "led off",
        "power-off"
    ]));
}

#[test]
fn a_battery_that_comes_late_or_goes_is_followed() {
    let scratch = TestDir::new();
    fs::create_dir(scratch.path("sys")).unwrap();
    let mut run = RunningProgram::start(scratch.command(RUN));
    run.err.wait_for("battery none");
    scratch.supply("battery", "type=Battery capacity=");
    run.err.wait_for("battery l=? ");
    scratch.supply("battery", "capacity=100");
    run.out.wait_for("frame");
    fs::remove_dir_all(scratch.path("sys/battery")).unwrap();
    run.err.wait_for("battery none");
    run.terminate();
}

#[test]
fn broken_settings_a_broken_theme_and_no_display_are_passed_over() {
    let scratch = TestDir::with_theme("animation: oops").with_supplies();
    scratch.supply("usb", "online=0");
    scratch.supply("battery", "status=Discharging");
    scratch.write("c.toml", "rotation = 45\n= what\nunplug_shutdown_ms = 1\n");
    let outcome = scratch
        .run("run --sysfs sys --theme t --config c.toml --display drm:gone --set nope=1")
        .assert_exit_code(0);
    let outcome = outcome.assert_contains(&[
        "c.toml:1",
        "c.toml:2",
        "`nope`",
        "animation.txt:1",
        "theme: (built-in theme)",
        "no display: gone",
        "power-off",
    ]);
    assert!(!outcome.out.contains("screen off"), "the good setting was dropped");
}

#[test]
fn a_frame_that_turns_out_damaged_gives_way_to_the_built_in_theme() {
    for damaged in ["first", "second"] {
        let scratch =
            TestDir::with_theme("animation: 0 1\nframe: 50 0 100 first\nframe: 50 0 100 second")
                .with_supplies();
        let whole = TestImage::solid(64, 64, RED).png();
        ["first", "second"].iter().for_each(|name| scratch.write(&format!("t/{name}.png"), &whole));
        scratch.write(&format!("t/{damaged}.png"), &whole[..whole.len() - 30]);
        let mut run = RunningProgram::start(scratch.command(&format!("{RUN} --theme t")));
        run.err.wait_for(&format!("{damaged}.png: this PNG is truncated"));
        run.err.wait_for("theme: (built-in theme)");
        run.out
            .wait_for(scratch.timeline("", "").split(", ").next().unwrap().trim_start_matches('0'));
        run.terminate();
    }
}

#[test]
fn androids_ways_of_starting_it_mean_run() {
    let scratch = TestDir::new();
    scratch.supply("battery", "type=Battery capacity=9 status=Discharging");
    scratch.link("charger", PROGRAM.as_ref());
    let arguments = "--sysfs sys --display none --set unplug_shutdown_ms=0";
    for (program, flag) in [
        (scratch.path("charger"), ""),
        (scratch.path("charger"), "-c"),
        (scratch.path("charger"), "-r"),
        (scratch.path("charger"), "run"),
        (PROGRAM.into(), "-c"),
        (PROGRAM.into(), "-c -r"),
        (PROGRAM.into(), "-rc"),
        (PROGRAM.into(), "--charger"),
    ] {
        CommandOutput::run(scratch.command_for(program, &format!("{flag} {arguments}")))
            .assert_exit_code(0)
            .assert_contains(&["dry run: power-off"]);
    }
    let as_charger = |line| CommandOutput::run(scratch.command_for(scratch.path("charger"), line));
    as_charger("status --sysfs sys").assert_exit_code(0).assert_contains(&["Readings"]);
    as_charger("--set fake_level=7 --set=suspend=false status --sysfs sys")
        .assert_exit_code(0)
        .assert_contains(&["fake_level"]);
    as_charger("--sysfs sys -m 1").assert_exit_code(2).assert_contains(&["unexpected argument"]);
}

#[test]
fn it_runs_on_when_no_one_reads_its_output() {
    let scratch = TestDir::new();
    scratch.supply("battery", "type=Battery capacity=9 status=Discharging");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = scratch.command(&format!("{RUN} --set unplug_shutdown_ms=50"));
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
}
