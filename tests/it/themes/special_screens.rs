//! Tests the lines that a theme draws on its special screens, and the term `at-limit`.

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED},
    test_dir::TestDir,
};

const SCREENS: [(&str, &str); 4] =
    [("fail", "unknown"), ("low", "refused"), ("hot", "overheated"), ("shutdown", "empty")];

#[test]
fn a_special_screen_has_only_the_lines_that_name_it_and_then_no_built_in_picture() {
    for (picture, term) in SCREENS {
        let dir = TestDir::with_layers(&format!(
            "background: 9 9 9\nlayer: 0 0 red if {term}\nlayer: 0 10 green\nlayer: 0 20 blue if !{term}"
        ));
        let plain = TestDir::with_layers("layer: 0 0 red");
        for (other, _) in SCREENS {
            let arguments = format!("t --size 90x90 --picture {other}");
            let screen = dir.render(&arguments);
            if other == picture {
                assert_eq!((screen.count(RED), screen.count(BLACK)), (200, 90 * 90 - 200));
            } else {
                assert_eq!(screen, plain.render(&arguments), "{term} on {other}");
            }
        }
        let normal = dir.render("t --size 90x90");
        assert_eq!([RED, GREEN, BLUE].map(|colour| normal.count(colour)), [0, 200, 200]);
    }
}

#[test]
fn the_themes_own_picture_lies_between_the_background_and_the_layers() {
    let dir = TestDir::with_layers(
        "low: green\nbackground: 9 9 9 if refused\nlayer: c c+5 red if refused\nlayer: 0 0 blue",
    );
    dir.write("script", "0 press power");
    let screen = dir.render("t --size 40x40 --set boot_min_cap=50 --at 2000 --script script");
    assert_eq!([GREEN, RED, [9; 3]].map(|colour| screen.count(colour)), [100, 200, 1300]);
}

#[test]
fn with_an_unknown_level_no_level_term_is_true_and_no_level_is_shown() {
    let dir = TestDir::with_layers(
        "layer: 0 0 red if unknown 0-100\nlayer: 0 10 green if unknown !0-100\n\
         gauge: 0 20 blue right if unknown\ntext: 0 30 1 2 3 255 font {level} if unknown\n\
         percent_display: c c 1 2 3 255 font if unknown",
    );
    let screen = dir.render("t --size 40x40 --level unknown");
    assert_eq!((screen.count(GREEN), screen.count(BLACK)), (200, 1400));
}

#[test]
fn a_special_screen_shows_the_current_values() {
    let dir = TestDir::with_layers("layer: 0 0 blue\ngauge: 0 0 red right if overheated");
    dir.write("script", "0 temp 70\n2000 level 75");
    for (ms, columns) in [(1500, 10), (2000, 15)] {
        let screen = dir.render(&format!("t --size 40x40 --level 50 --at {ms} --script script"));
        assert_eq!(screen.count(RED), columns * 10, "at {ms} ms");
    }
}

#[test]
fn at_limit_is_true_while_charging_is_paused_at_most_5_below_the_limit() {
    let dir = TestDir::with_layers("layer: c c red if paused\nlayer: c c green if at-limit");
    for (arguments, colour) in [
        ("--status not-charging --level 80 --limit 80", GREEN),
        ("--status not-charging --level 75 --limit 80", GREEN),
        ("--status not-charging --level 74 --limit 80", RED),
        ("--status not-charging --level 80", RED),
        ("--level 80 --limit 80", BLACK),
    ] {
        assert_eq!(
            dir.render(&format!("t --size 30x30 {arguments}")).centre(),
            colour,
            "{arguments}"
        );
    }
}

#[test]
fn every_kind_of_render_applies_the_charge_limit_as_simulate_does() {
    let dir = TestDir::with_layers(
        "frames: 90 0 100 red if charging\nframes: 90 0 100 blue if paused\nlayer: 0 0 green if at-limit",
    );
    let arguments = "t --level 80 --set charge_limit=80";
    assert!(dir.simulate(arguments, "").contains("0 state paused"));
    for option in ["", "--at 0", "--frame 1", "--animate"] {
        let screen = dir.render(&format!("{arguments} --size 60x60 {option}"));
        assert_eq!((screen.centre(), screen.count(GREEN)), (BLUE, 200), "{option}");
    }
    // The sheet has the levels 80 and 90, and the state `paused`, at the limit.
    assert!(dir.render(&format!("{arguments} --size 60x60 --sheet")).count(GREEN) >= 3 * 200);
}

#[test]
fn check_warns_about_a_special_screen_that_can_be_empty() {
    for (line, screen) in [
        ("layer: c c red if refused charging", "refused (for example at level"),
        ("text: c c 1 2 3 255 font {level} if unknown", "unknown (for example at level unknown"),
    ] {
        let dir = TestDir::with_layers(&format!("frames: 9 0 100 blue\n{line}"));
        dir.run("check t --strict")
            .assert_exit_code(1)
            .assert_contains(&["the screen is empty", screen]);
    }
}
