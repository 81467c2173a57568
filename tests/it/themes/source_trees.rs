//! Themes as source trees keep them, and as older devices do.

use crate::support::{
    images::{self, BLUE, GREEN, RED, Rgb, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, TestDir},
};

const DESCRIPTION: &str =
    "animation: 1 1 charger/own\nframe: 10 0 100\npercent_display: 0 0 9 9 9 255 charger/font\n";

fn strip(colour: Rgb) -> Vec<u8> {
    images::strip(&[TestImage::solid(4, 4, colour)])
}

fn dot(colour: Rgb) -> Vec<u8> {
    TestImage::solid(4, 4, colour).png()
}

/// With the theme `t`, whose description, strip and font are in these folders.
fn tree([description, images, fonts]: [&str; 3]) -> TestDir {
    let scratch = TestDir::new();
    scratch.write(&format!("t/{description}/animation.txt"), DESCRIPTION);
    scratch.write(&format!("t/{images}/own.png"), strip(GREEN));
    scratch.write(&format!("t/{fonts}/font.png"), images::font(2, 3, |_| 255));
    scratch.write("t/Android.mk", "LOCAL_PATH := $(call my-dir)");
    scratch
}

#[test]
fn any_folder_or_file_of_a_tree_stands_for_the_whole() {
    for folders @ [description, images, fonts] in [
        ["", "", ""],
        ["", "xhdpi", "xhdpi"],
        ["values", "images/xhdpi", "images/xhdpi"],
        ["values/charger", "images", "fonts"],
        ["anim/hdpi", "images/hdpi", "fonts/hdpi"],
        ["anim", "images/charger", "fonts/mdpi"],
        ["xxhdpi", "xxhdpi/images", "fonts"],
        ["", "images/default/charger", "res"],
    ] {
        let scratch = tree(folders);
        let files = [format!("{description}/animation.txt"), format!("{images}/own.png")];
        for part in ["", description, images, fonts, "Android.mk", &files[0], &files[1]] {
            let screen = scratch.render(&format!("t/{part} --size 20x20"));
            assert_eq!((screen.centre(), screen.count([9; 3])), (GREEN, 18), "{folders:?} {part}");
        }
        let mut from_inside = scratch.command("check . --strict");
        from_inside.current_dir(scratch.path(&format!("t/{images}")));
        CommandOutput::run(from_inside).assert_exit_code(0);
    }
}

#[test]
fn a_folder_with_a_theme_of_its_own_is_no_part_of_another() {
    let scratch = tree(["", "res", "res"]);
    scratch.write("t/res/other/battery_0.png", dot(RED));
    scratch.write("t/res/glow/01.png", dot(RED));
    scratch.write("t/drafts/01.png", dot(RED));
    assert_eq!(scratch.render("t/res/other --size 20x20").centre(), RED);
    assert_eq!(scratch.render("t/res/glow --size 20x20").centre(), GREEN);
    scratch.run("simulate t/drafts").assert_exit_code(1).assert_contains(&["no theme here"]);
}

fn in_three_densities() -> TestDir {
    let scratch = TestDir::new();
    for (density, colour) in [("mdpi", RED), ("xhdpi", GREEN), ("xxxhdpi", BLUE)] {
        let description = format!("animation: 1 1 charger/{density}\nframe: 9000 0 100");
        scratch.write(&format!("t/anim/{density}/animation.txt"), description);
        scratch.write(&format!("t/images/{density}/{density}.png"), strip(colour));
    }
    scratch
}

#[test]
fn the_density_goes_by_the_screen_unless_one_is_named() {
    let scratch = in_three_densities();
    for (size, colour) in [("320x480", RED), ("1280x720", GREEN), ("1200x1920", BLUE)] {
        assert_eq!(scratch.render(&format!("t --size {size}")).centre(), colour, "{size}");
    }
    for named in ["images/xhdpi", "anim/xhdpi/animation.txt"] {
        assert_eq!(scratch.render(&format!("t/{named} --size 320x480")).centre(), GREEN);
    }
}

#[test]
fn a_device_takes_the_density_of_its_display() {
    let scratch = in_three_densities().with_supplies();
    let line = "run --sysfs sys --theme t --display memory:300x400:screen";
    let mut run = RunningProgram::start(scratch.command(line));
    run.out.wait_for("screen on");
    let centre = 4 * (200 * 300 + 150);
    assert_eq!(scratch.read("screen")[centre..][..3], [RED[2], RED[1], RED[0]]);
    run.terminate();
}

#[test]
fn patterns_and_the_fail_picture_may_lack_the_builds_folder_too() {
    let scratch = TestDir::new();
    scratch.write("t/animation.txt", "animation: 1 1\nframes: 10 0 100 charger/f*");
    scratch.write("t/hdpi/f1.png", dot(GREEN));
    scratch.write("t/hdpi/battery_fail.png", dot(BLUE));
    assert_eq!(scratch.render("t --size 8x8").centre(), GREEN);
    assert_eq!(scratch.render("t --size 8x8 --level unknown").centre(), BLUE);
}

#[test]
fn a_strip_that_is_refused_gives_way_to_numbered_files() {
    let rgba = images::with_alpha(1, &[[0, 200, 0, 255]]);
    let uneven = TestImage::solid(2, 5, BLUE).raw().chunk(b"tEXt", b"Frames\x002").bytes();
    for (refused, why) in [(dot(BLUE), "no `Frames`"), (uneven, "divided"), (rgba, "RGBA")] {
        let scratch = TestDir::new();
        scratch.write("t/images/battery_0.png", images::with_alpha(1, &[[200, 0, 0, 128]]));
        scratch.write("t/images/battery_scale.png", strip(GREEN));
        assert_eq!(scratch.render("t --size 1x1").centre(), GREEN);
        scratch.write("t/images/battery_scale.png", refused);
        assert_eq!(scratch.render("t --size 1x1").centre(), [100, 0, 0], "{why}");
        scratch.run("check t").assert_exit_code(0).assert_contains(&[
            "warning",
            why,
            "the numbered files play",
        ]);
    }
}

#[test]
fn numbers_that_reach_100_are_levels() {
    let all = Vec::from_iter(1..=100);
    for (numbers, cases) in [
        (&[0, 5, 40, 95][..], [(4, 0), (5, 5), (94, 40), (100, 95)]),
        (&[20, 40, 60, 80], [(0, 20), (39, 20), (40, 40), (100, 80)]),
        (&all, [(0, 1), (1, 1), (42, 42), (99, 99)]),
        // These only count.
        (&[0, 2, 4, 6], [(24, 0), (25, 2), (74, 4), (75, 6)]),
    ] {
        let scratch = TestDir::new();
        numbers.iter().for_each(|it| scratch.write(&format!("t/battery_{it}.png"), dot([*it; 3])));
        for (level, number) in cases {
            let shown = scratch.render(&format!("t --size 4x4 --level {level}")).centre();
            assert_eq!(shown, [number; 3], "{numbers:?} at {level}");
        }
    }
}

#[test]
fn check_says_what_it_chose_guessed_and_left() {
    let scratch = in_three_densities();
    scratch.write("t/images/mdpi/spare.png", dot(RED));
    assert_eq!(
        scratch.run_ok("check t --strict --size 320x480 --size 720x1280"),
        "note: the description is t/anim/mdpi/animation.txt\n\
         note: for a screen of 320x480, the density is that of t/anim/mdpi, t/images/mdpi\n\
         note: the description is t/anim/xhdpi/animation.txt\n\
         note: for a screen of 720x1280, the density is that of t/anim/xhdpi, t/images/xhdpi\n\
         note: unused: spare.png in t/images/mdpi\n\
         ok: no faults found\n"
    );

    [0, 50, 100].iter().for_each(|it| scratch.write(&format!("u/battery_{it}.png"), dot(RED)));
    let said = [
        "files battery_0.png, battery_50.png, battery_100.png in u",
        "guessed: each file's number",
    ];
    scratch.run("check u --strict").assert_exit_code(0).assert_contains(&said);
    scratch.write("u/battery_scale.png", strip(GREEN));
    let said = [
        "share the levels evenly",
        "may be battery_0.png to battery_100.png",
        "offcharge import u ",
    ];
    scratch.run("check u --strict").assert_exit_code(1).assert_contains(&said);
    let unused = ["u/battery_0.png", "u/battery_50.png", "u/battery_100.png"];
    assert_eq!(scratch.json("check u --json")["unused"], serde_json::json!(unused));
}

#[test]
fn where_there_is_no_theme_it_says_what_there_is() {
    let scratch = tree(["", "", ""]);
    (1..=20).for_each(|it| scratch.write(&format!("art/Frame {it}.png"), dot(RED)));
    scratch.write("t/loop.gif", "GIF89a");
    scratch.write("film/a.mp4", "");
    scratch.write("one/a.png", dot(RED));
    for (path, words) in [
        (
            "art",
            ["Frame 1.png to Frame 20.png (20 files)", "`offcharge import art --out my-theme`"],
        ),
        ("t/loop.gif", ["one GIF file", "`offcharge import t/loop.gif --out my-theme`"]),
        ("one/a.png", ["one PNG file", "`offcharge import one/a.png --out my-theme`"]),
        ("film", ["a.mp4 is a video", "ffmpeg"]),
        ("film/a.mp4", ["this is a video", "ffmpeg"]),
        (".", ["animation.txt in ./t", "name one theme"]),
    ] {
        for command in ["check", "simulate"] {
            scratch
                .run(&format!("{command} {path}"))
                .assert_exit_code(1)
                .assert_contains(&["no theme here"])
                .assert_contains(&words);
        }
    }
}
