//! Finding a theme's files.

use std::fs;

use crate::support::{
    images::{self, BLUE, GREEN, RED, TestImage},
    test_dir::{CommandOutput, THREE_FRAMES, TestDir},
};

fn dot(colour: [u8; 3]) -> Vec<u8> {
    TestImage::solid(4, 4, colour).png()
}

#[test]
fn the_first_folder_that_holds_a_file_wins() {
    let scratch = TestDir::new();
    scratch.write("t/animation.txt", "animation: 1 1\nframe: 10 0 100 a/b");
    for (shade, folder) in [(1, "t"), (2, "t/res"), (3, "t/res/images"), (4, "t/images")] {
        scratch.write(&format!("{folder}/a/b.png"), dot([shade; 3]));
        assert_eq!(scratch.render("t --size 8x8").centre(), [shade; 3]);
        assert_eq!(scratch.render("t/animation.txt --size 8x8").centre(), [shade; 3]);
    }
}

#[test]
fn androids_layout_is_found_from_either_end() {
    let scratch = TestDir::new();
    scratch.write("res/values/charger/animation.txt", "animation: 1 1\nframe: 10 0 100 charger/a");
    scratch.write("res/images/charger/a.png", dot(GREEN));
    assert_eq!(scratch.render("res --size 8x8").centre(), GREEN);
    assert_eq!(scratch.render("res/values/charger/animation.txt --size 8x8").centre(), GREEN);
    assert_eq!(scratch.render("res/values/charger --size 8x8").centre(), GREEN);
    let mut from_inside = scratch.command("check animation.txt");
    from_inside.current_dir(scratch.path("res/values/charger"));
    CommandOutput::run(from_inside).assert_exit_code(0);
}

#[test]
fn a_strip_with_no_description_has_androids_six_ranges() {
    let scratch = TestDir::new();
    scratch.write(
        "t/images/default/charger/battery_scale.png",
        images::strip(&vec![TestImage::solid(2, 2, RED); 6]),
    );
    let cycle = |level| scratch.timeline(&format!("t --level {level} --until 2300"), "");
    assert_eq!(cycle(19), "0 frame 0, 0 screen on, 1500 frame 1, 2250 frame 2");
    assert_eq!(cycle(79), "0 frame 3, 0 screen on, 1500 frame 5, 2250 frame 3");
    assert_eq!(cycle(80), "0 frame 4, 0 screen on, 1500 frame 5, 2250 frame 4");
    assert!(
        scratch
            .timeline("t --level 96", "")
            .ends_with("3000 frame 5, 4500 screen off, 4500 suspend")
    );
}

#[test]
fn lineages_strip_comes_before_the_one_that_android_leaves_beside_it() {
    let scratch = TestDir::new();
    for (name, colour) in [("", RED), ("cm_", GREEN), ("lineage_", BLUE)] {
        let strip = images::strip(&[TestImage::solid(2, 2, colour)]);
        scratch.write(&format!("t/images/charger/{name}battery_scale.png"), strip);
        assert_eq!(scratch.render("t --size 8x8").centre(), colour);
    }
}

#[test]
fn numbered_files_play_in_numeric_order() {
    for pattern in ["images/charger/battery_N.png", "battery0N.png"] {
        let scratch = TestDir::new();
        for (number, colour) in [("2", RED), ("9", GREEN), ("10", BLUE)] {
            scratch.write(&format!("t/{}", pattern.replace('N', number)), dot(colour));
        }
        for (level, colour) in [(33, RED), (34, GREEN), (66, GREEN), (67, BLUE), (100, BLUE)] {
            assert_eq!(
                scratch.render(&format!("t --size 8x8 --level {level}")).centre(),
                colour,
                "{pattern} at {level}"
            );
        }
    }
}

#[test]
fn a_named_frame_replaces_the_strips() {
    let scratch = TestDir::with_theme(&THREE_FRAMES.replace("200 0 100", "200 0 100 own"));
    scratch.write("t/own.png", dot([7; 3]));
    let centres =
        [0, 1, 2].map(|frame| scratch.render(&format!("t --size 40x40 --frame {frame}")).centre());
    assert_eq!(centres, [RED, [7; 3], BLUE]);
}

#[test]
fn special_pictures_are_the_themes_own_or_else_built_in() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let builtin = scratch.render("--size 200x200 --level unknown");
    assert_eq!(scratch.render("t --size 200x200 --level unknown"), builtin);
    scratch.write("t/images/charger/battery_fail.png", dot(GREEN));
    assert_eq!(scratch.render("t --size 200x200 --level unknown").centre(), GREEN);

    scratch.write("t/animation.txt", format!("{THREE_FRAMES}fail: gone\nshutdown: off"));
    scratch.write("t/off.png", dot(BLUE));
    assert_eq!(scratch.render("t --size 200x200 --level unknown"), builtin);
    assert_eq!(scratch.render("t --size 200x200 --level 0 --unplugged").centre(), BLUE);
    scratch
        .run("check t")
        .assert_exit_code(0)
        .assert_contains(&["warning: cannot find `gone.png`", "built-in one stands in"]);
}

#[test]
fn a_missing_font_is_a_warning_and_the_built_in_one_stands_in() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 0 0 255 255 255 255 font"));
    fs::remove_file(scratch.path("t/images/font.png")).unwrap();
    scratch
        .run("check t")
        .assert_exit_code(0)
        .assert_contains(&["warning: cannot find `font.png`"]);
    assert!(scratch.render("t --size 400x400").count([255; 3]) > 50);
}

#[test]
fn what_is_no_theme_says_so() {
    let scratch = TestDir::new();
    scratch
        .run("simulate nowhere")
        .assert_exit_code(1)
        .assert_contains(&["nowhere: error: there is no theme here"]);
    scratch.write("t/Animation.TXT", THREE_FRAMES);
    scratch
        .run("simulate t")
        .assert_exit_code(1)
        .assert_contains(&["no theme here", "rename t/Animation.TXT to animation.txt"]);
    scratch.write("t/battery_0.png", dot(RED));
    scratch
        .run("check t")
        .assert_exit_code(0)
        .assert_contains(&["warning: there is no animation.txt", "rename t/Animation.TXT"]);
}
