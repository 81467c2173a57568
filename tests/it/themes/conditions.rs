//! `if`: each term, each kind of line, and when a change shows.

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED, TestImage},
    process::{RunningProgram, ensure, eventually},
    test_dir::{CommandOutput, THREE_FRAMES, TestDir},
};

const CONDITIONS: [&str; 17] = [
    "charging",
    "full",
    "paused",
    "cold",
    "warm",
    "draining",
    "unplugged",
    "slow",
    "fast",
    "0-15",
    "100",
    "!can-boot",
    "lang=de",
    "lang=pt-BR",
    "cold|warm",
    "charging !fast 16-99",
    "!charging|slow lang=fr",
];

#[test]
fn each_term_holds_when_it_should_and_only_then() {
    let lines = (0..).zip(CONDITIONS).map(|(x, terms)| format!("layer: {x} 0 dot IF {terms}\n"));
    let scratch = TestDir::with_layers(&String::from_iter(lines));
    scratch.write("t/dot.png", TestImage::solid(1, 1, RED).png());
    let usual = "charging !fast 16-99";
    for (arguments, expected) in [
        ("", &["charging", usual][..]),
        ("--level 15", &["charging", "0-15"]),
        ("--level 16 --watts 5", &["charging", usual]),
        ("--watts 4.9", &["charging", "slow", usual]),
        ("--watts 7.6", &["charging", "fast"]),
        ("--watts 7.6 --set fast_above_w=8", &["charging", usual]),
        ("--level 100", &["full", "100"]),
        ("--level 97 --status full", &["full", "100"]),
        ("--status not-charging", &["paused"]),
        ("--status not-charging --temp -0.1", &["cold", "cold|warm"]),
        ("--status discharging --temp 45", &["warm", "cold|warm"]),
        ("--status discharging", &["draining"]),
        ("--unplugged --watts 18", &["unplugged"]),
        ("--set boot_min_cap=43", &["charging", "!can-boot", usual]),
        ("--set language=de_AT", &["charging", "lang=de", usual]),
        ("--set language=pt", &["charging", usual]),
        ("--set language=pt-br", &["charging", "lang=pt-BR", usual]),
        ("--set language=fr --unplugged", &["unplugged", "!charging|slow lang=fr"]),
    ] {
        // The last word counts, so the language of whoever runs the tests does not.
        let screen = scratch.render(&format!("t --size 17x1 --set language=en {arguments}"));
        let held = CONDITIONS.iter().zip(screen.pixels).filter(|(_, pixel)| *pixel == RED);
        assert_eq!(Vec::from_iter(held.map(|(terms, _)| *terms)), expected, "{arguments}");
    }
}

#[test]
fn the_language_is_the_systems_unless_it_is_set() {
    let scratch = TestDir::with_layers("layer: c c red if lang=de");
    for (settings, colour) in [("", RED), ("--set language=fr", BLACK)] {
        let mut command = scratch.command(&format!("render t --size 20x10 --out a.png {settings}"));
        command.env("LC_ALL", "de_DE.UTF-8");
        CommandOutput::run(command).assert_exit_code(0);
        assert_eq!(TestImage::open(scratch.path("a.png")).centre(), colour);
    }
}

#[test]
fn every_kind_of_line_takes_a_condition() {
    for line in [
        "background: 200 10 20",
        "background: red",
        "frame: 9 0 100 red",
        "frames: 9 0 100 re*",
        "layer: c c red",
        "gauge: c c red right",
        "text: c c 200 10 20 255 font \"a b\"",
        "clock_display: c c 200 10 20 255 font",
        "percent_display: c c 200 10 20 255 font",
    ] {
        let scratch = TestDir::with_layers(&format!("{line} if unplugged"));
        assert_eq!(scratch.render("t --size 20x10 --level 70 --unplugged").centre(), RED, "{line}");
        assert_eq!(scratch.render("t --size 20x10").non_black_bounds(), None, "{line}");
    }
}

#[test]
fn a_strips_frame_takes_a_condition_and_a_file_may_still_be_called_if() {
    let scratch = TestDir::with_theme(&THREE_FRAMES.replace("0 49", "0 49 if fast"));
    let first = |more| scratch.render(&format!("t --size 20x10 {more}")).centre();
    assert_eq!(["--watts 18", ""].map(first), [RED, GREEN]);
    scratch.write("t/if.png", TestImage::solid(1, 1, BLUE).png());
    for ending in ["if", "if if charging", "if # if cold"] {
        scratch.write("t/animation.txt", format!("animation: 1 1\nframe: 9 0 100 {ending}"));
        assert_eq!(scratch.render("t --size 1x1").centre(), BLUE);
    }
}

#[test]
fn a_remark_that_starts_with_if_stops_no_theme_of_androids_kind() {
    let scratch = TestDir::with_layers("frame: 9 0 100 red if you like");
    assert_eq!(scratch.render("t --size 20x10").centre(), RED);
    scratch.run("check t").assert_exit_code(1).assert_contains(&["unknown term `you`"]);
}

#[test]
fn of_the_percentages_that_hold_the_last_shows() {
    let scratch = TestDir::with_layers(
        "percent_display: 0 0 10 200 20 255 font\npercent_display: -1 0 200 10 20 255 font if 0-15",
    );
    let counts = |level| {
        let screen = scratch.render(&format!("t --size 40x10 --level {level}"));
        [screen.count(GREEN), screen.count(RED)]
    };
    assert_eq!([16, 15].map(counts), [[72, 0], [0, 72]]);
}

#[test]
fn a_frame_stands_in_only_where_its_condition_holds() {
    let scratch = TestDir::with_layers("frame: 9 0 9 red if cold\nframe: 9 0 9 green if charging");
    assert_eq!(scratch.render("t --size 20x10").centre(), GREEN);
    assert_eq!(scratch.render("t --size 20x10 --unplugged").centre(), BLACK);
}

#[test]
fn frames_change_with_the_next_cycle() {
    let scratch = TestDir::with_layers(
        "animation: 2 1\nframe: 100 0 100 red if !fast\nframe: 100 0 100 red if !fast\nframe: 70 0 100 green if fast",
    );
    assert_eq!(
        scratch.timeline("t", "50 watts 18"),
        "0 frame 0, 0 screen on, 100 frame 1, 200 frame 2, 270 screen off, 270 suspend"
    );
}

#[test]
fn on_a_device_all_else_changes_at_once_and_a_stall_when_it_is_believed() {
    let lines = "frame: 9999999 0 100 red\nlayer: c c green if 50-100\nlayer: c c blue if paused";
    let scratch = TestDir::with_layers(lines).with_supplies();
    let mut run = RunningProgram::start(scratch.command(
        "run --sysfs sys --theme t --display memory:20x10:screen --set pixel_format=bgr888",
    ));
    let shows = |colour: [u8; 3]| {
        eventually(|| ensure(scratch.read("screen").starts_with(&colour), colour))
    };
    run.out.wait_for("screen on");
    shows(RED);
    scratch.supply("battery", "capacity=50");
    shows(GREEN);
    scratch.supply("battery", "status=Not_charging");
    let believed = run.out.wait_for("state paused");
    assert!(believed.split(' ').next().unwrap().parse::<u32>().unwrap() >= 5000);
    shows(BLUE);
    assert_eq!(run.out.received().matches("frame").count(), 1);
    run.terminate();
}
