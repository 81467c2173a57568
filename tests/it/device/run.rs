//! `run` against a stand-in for sysfs. What needs real devices is in the guest tests.

use std::fs;

use crate::support::{
    images::{Picture, RED},
    process::Running,
    scratch::{Outcome, PROGRAM, Scratch, THREE_FRAMES},
};

const RUN: &str = "run --sysfs sys --display memory:100x100";

fn events(timeline: &str) -> Vec<&str> {
    timeline.lines().map(|line| line.split_once(' ').unwrap().1).collect()
}

#[test]
fn it_plays_what_simulate_plays_and_powers_off_when_unplugged() {
    let scratch = Scratch::with_theme(THREE_FRAMES).with_supplies();
    scratch.supply("battery", "current_now=-376000");
    let mut run =
        Running::start(scratch.command(&format!("{RUN} --theme t --set unplug_shutdown_ms=100")));
    run.out.until("suspend");
    assert_eq!(events(&run.out.so_far()), events(&scratch.ok("simulate t")));
    run.err.until("battery l=42 v=3900 t=25.0 h=2 st=2 c=-376 chg=u");
    scratch.supply("usb", "online=0");
    assert_eq!(run.process.exit_code(), Some(0));
    assert!(events(&run.out.all()).ends_with(&[
        "frame 0",
        "screen on",
        "state unplugged",
        "led off",
        "power-off"
    ]));
}

#[test]
fn a_battery_that_comes_late_or_goes_is_followed() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("sys")).unwrap();
    let mut run = Running::start(scratch.command(RUN));
    run.err.until("battery none");
    scratch.supply("battery", "type=Battery capacity=");
    run.err.until("battery l=? ");
    scratch.supply("battery", "capacity=100");
    run.out.until("frame");
    fs::remove_dir_all(scratch.path("sys/battery")).unwrap();
    run.err.until("battery none");
    run.terminate();
}

#[test]
fn broken_settings_a_broken_theme_and_no_display_are_passed_over() {
    let scratch = Scratch::with_theme("animation: oops").with_supplies();
    scratch.supply("usb", "online=0");
    scratch.supply("battery", "status=Discharging");
    scratch.write("c.toml", "rotation = 45\n= what\nunplug_shutdown_ms = 1\n");
    let outcome = scratch
        .run("run --sysfs sys --theme t --config c.toml --display drm:gone --set nope=1")
        .exits(0);
    let outcome = outcome.says(&[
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
            Scratch::with_theme("animation: 0 1\nframe: 50 0 100 first\nframe: 50 0 100 second")
                .with_supplies();
        let whole = Picture::plain(64, 64, RED).png();
        ["first", "second"].iter().for_each(|name| scratch.write(&format!("t/{name}.png"), &whole));
        scratch.write(&format!("t/{damaged}.png"), &whole[..whole.len() - 30]);
        let mut run = Running::start(scratch.command(&format!("{RUN} --theme t")));
        run.err.until(&format!("{damaged}.png: this PNG is truncated"));
        run.err.until("theme: (built-in theme)");
        run.out.until(scratch.timeline("", "").split(", ").next().unwrap().trim_start_matches('0'));
        run.terminate();
    }
}

#[test]
fn androids_ways_of_starting_it_mean_run() {
    let scratch = Scratch::new();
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
        Outcome::of(scratch.command_of(program, &format!("{flag} {arguments}")))
            .exits(0)
            .says(&["dry run: power-off"]);
    }
    let as_charger = |line| Outcome::of(scratch.command_of(scratch.path("charger"), line));
    as_charger("status --sysfs sys").exits(0).says(&["Readings"]);
    as_charger("--set fake_level=7 --set=suspend=false status --sysfs sys")
        .exits(0)
        .says(&["fake_level"]);
    as_charger("--sysfs sys -m 1").exits(2).says(&["unexpected argument"]);
}

#[test]
fn it_runs_on_when_no_one_reads_its_output() {
    let scratch = Scratch::new();
    scratch.supply("battery", "type=Battery capacity=9 status=Discharging");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = scratch.command(&format!("{RUN} --set unplug_shutdown_ms=50"));
    assert!(command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap().success());
}
