//! Tests `if` conditions in `animation.txt`: each term, each kind of line, and when a change becomes visible.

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
fn each_term_is_true_in_exactly_the_expected_cases() {
    // Each condition controls one red pixel, whose x coordinate is the condition's index.
    let lines = (0..).zip(CONDITIONS).map(|(x, terms)| format!("layer: {x} 0 dot IF {terms}\n"));
    let dir = TestDir::with_layers(&String::from_iter(lines));
    dir.write("t/dot.png", TestImage::solid(1, 1, RED).png());
    let normal_charging = "charging !fast 16-99";
    for (arguments, expected) in [
        ("", &["charging", normal_charging][..]),
        ("--level 15", &["charging", "0-15"]),
        ("--level 16 --watts 5", &["charging", normal_charging]),
        ("--watts 4.9", &["charging", "slow", normal_charging]),
        ("--watts 7.6", &["charging", "fast"]),
        ("--watts 7.6 --set fast_above_w=8", &["charging", normal_charging]),
        ("--level 100", &["full", "100"]),
        ("--level 97 --status full", &["full", "100"]),
        ("--status not-charging", &["paused"]),
        ("--status not-charging --temp -0.1", &["cold", "cold|warm"]),
        ("--status discharging --temp 45", &["warm", "cold|warm"]),
        ("--status discharging", &["draining"]),
        ("--unplugged --watts 18", &["unplugged"]),
        ("--set boot_min_cap=43", &["charging", "!can-boot", normal_charging]),
        ("--set language=de_AT", &["charging", "lang=de", normal_charging]),
        ("--set language=pt", &["charging", normal_charging]),
        ("--set language=pt-br", &["charging", "lang=pt-BR", normal_charging]),
        ("--set language=fr --unplugged", &["unplugged", "!charging|slow lang=fr"]),
    ] {
        // `language=en` overrides the system's locale. A later `--set language` overrides it in turn.
        let screen = dir.render(&format!("t --size 17x1 --set language=en {arguments}"));
        let true_conditions =
            CONDITIONS.iter().zip(screen.pixels).filter(|(_, pixel)| *pixel == RED);
        assert_eq!(
            Vec::from_iter(true_conditions.map(|(terms, _)| *terms)),
            expected,
            "{arguments}"
        );
    }
}

#[test]
fn the_language_comes_from_the_system_locale_unless_it_is_set() {
    let dir = TestDir::with_layers("layer: c c red if lang=de");
    for (settings, colour) in [("", RED), ("--set language=fr", BLACK)] {
        let mut command = dir.command(&format!("render t --size 20x10 --out a.png {settings}"));
        command.env("LC_ALL", "de_DE.UTF-8");
        CommandOutput::run(command).assert_exit_code(0);
        assert_eq!(TestImage::open(dir.path("a.png")).centre(), colour);
    }
}

#[test]
fn every_kind_of_line_accepts_a_condition() {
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
        let dir = TestDir::with_layers(&format!("{line} if unplugged"));
        assert_eq!(dir.render("t --size 20x10 --level 70 --unplugged").centre(), RED, "{line}");
        assert_eq!(dir.render("t --size 20x10").non_black_bounds(), None, "{line}");
    }
}

#[test]
fn a_strip_frame_accepts_a_condition_and_a_file_may_be_named_if() {
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("0 49", "0 49 if fast"));
    let first_frame = |arguments| dir.render(&format!("t --size 20x10 {arguments}")).centre();
    assert_eq!(["--watts 18", ""].map(first_frame), [RED, GREEN]);
    dir.write("t/if.png", TestImage::solid(1, 1, BLUE).png());
    for ending in ["if", "if if charging", "if # if cold"] {
        dir.write("t/animation.txt", format!("animation: 1 1\nframe: 9 0 100 {ending}"));
        assert_eq!(dir.render("t --size 1x1").centre(), BLUE);
    }
}

#[test]
fn trailing_text_that_starts_with_if_does_not_stop_an_android_theme_from_playing() {
    let dir = TestDir::with_layers("frame: 9 0 100 red if you like");
    assert_eq!(dir.render("t --size 20x10").centre(), RED);
    dir.run("check t").assert_exit_code(1).assert_contains(&["unknown term `you`"]);
}

#[test]
fn only_the_last_percent_display_with_a_true_condition_is_drawn() {
    let dir = TestDir::with_layers(
        "percent_display: 0 0 10 200 20 255 font\npercent_display: -1 0 200 10 20 255 font if 0-15",
    );
    let green_and_red_counts = |level| {
        let screen = dir.render(&format!("t --size 40x10 --level {level}"));
        [screen.count(GREEN), screen.count(RED)]
    };
    assert_eq!([16, 15].map(green_and_red_counts), [[72, 0], [0, 72]]);
}

#[test]
fn a_frame_is_used_as_the_fallback_only_if_its_condition_is_true() {
    let dir = TestDir::with_layers("frame: 9 0 9 red if cold\nframe: 9 0 9 green if charging");
    assert_eq!(dir.render("t --size 20x10").centre(), GREEN);
    assert_eq!(dir.render("t --size 20x10 --unplugged").centre(), BLACK);
}

#[test]
fn a_frame_condition_takes_effect_in_the_next_cycle() {
    let dir = TestDir::with_layers(
        "animation: 2 1\nframe: 100 0 100 red if !fast\nframe: 100 0 100 red if !fast\nframe: 70 0 100 green if fast",
    );
    assert_eq!(
        dir.timeline("t", "50 watts 18"),
        "0 frame 0, 0 screen on, 100 frame 1, 200 frame 2, 270 screen off, 270 suspend"
    );
}

#[test]
fn run_updates_layers_immediately_but_shows_a_pause_after_the_debounce_time() {
    let lines = "frame: 9999999 0 100 red\nlayer: c c green if 50-100\nlayer: c c blue if paused";
    let dir = TestDir::with_layers(lines).with_supplies();
    let mut run = RunningProgram::start(dir.command(
        "run --sysfs sys --theme t --display memory:20x10:screen --set pixel_format=bgr888",
    ));
    let wait_for_colour =
        |colour: [u8; 3]| eventually(|| ensure(dir.read("screen").starts_with(&colour), colour));
    run.stdout.wait_for("screen on");
    wait_for_colour(RED);
    dir.write_supply("battery", "capacity=50");
    wait_for_colour(GREEN);
    dir.write_supply("battery", "status=Not_charging");
    let paused_line = run.stdout.wait_for("state paused");
    let paused_at_ms: u32 = paused_line.split(' ').next().unwrap().parse().unwrap();
    assert!(paused_at_ms >= 5000);
    wait_for_colour(BLUE);
    // The change of level has shown no new frame, and the pause has restarted the cycle once.
    assert_eq!(run.stdout.received().matches("frame").count(), 2);
    run.terminate();
}
