//! Tests themes in the folder layouts of Android source trees, and in the formats of older devices.

use crate::support::{
    images::{self, BLUE, GREEN, RED, Rgb, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, TestDir},
};

const ANIMATION_TXT: &str =
    "animation: 1 1 charger/own\nframe: 10 0 100\npercent_display: 0 0 9 9 9 255 charger/font\n";

fn strip_png(colour: Rgb) -> Vec<u8> {
    images::strip(&[TestImage::solid(4, 4, colour)])
}

fn square_png(colour: Rgb) -> Vec<u8> {
    TestImage::solid(4, 4, colour).png()
}

/// Creates the theme `t`, with its `animation.txt`, multi-frame PNG strip and font in the given folders.
fn source_tree([txt_dir, image_dir, font_dir]: [&str; 3]) -> TestDir {
    let dir = TestDir::new();
    dir.write(&format!("t/{txt_dir}/animation.txt"), ANIMATION_TXT);
    dir.write(&format!("t/{image_dir}/own.png"), strip_png(GREEN));
    dir.write(&format!("t/{font_dir}/font.png"), images::font(2, 3, |_| 255));
    dir.write("t/Android.mk", "LOCAL_PATH := $(call my-dir)");
    dir
}

#[test]
fn any_folder_or_file_of_a_source_tree_selects_the_whole_theme() {
    for folders @ [txt_dir, image_dir, font_dir] in [
        ["", "", ""],
        ["", "xhdpi", "xhdpi"],
        ["values", "images/xhdpi", "images/xhdpi"],
        ["values/charger", "images", "fonts"],
        ["anim/hdpi", "images/hdpi", "fonts/hdpi"],
        ["anim", "images/charger", "fonts/mdpi"],
        ["xxhdpi", "xxhdpi/images", "fonts"],
        ["", "images/default/charger", "res"],
    ] {
        let dir = source_tree(folders);
        let files = [format!("{txt_dir}/animation.txt"), format!("{image_dir}/own.png")];
        for part in ["", txt_dir, image_dir, font_dir, "Android.mk", &files[0], &files[1]] {
            let screen = dir.render(&format!("t/{part} --size 20x20"));
            assert_eq!((screen.centre(), screen.count([9; 3])), (GREEN, 18), "{folders:?} {part}");
        }
        let mut from_inside = dir.command("check . --strict");
        from_inside.current_dir(dir.path(&format!("t/{image_dir}")));
        CommandOutput::run(from_inside).assert_exit_code(0);
    }
}

#[test]
fn a_subfolder_with_its_own_theme_is_not_part_of_the_outer_theme() {
    let dir = source_tree(["", "res", "res"]);
    dir.write("t/res/other/battery_0.png", square_png(RED));
    dir.write("t/res/glow/01.png", square_png(RED));
    dir.write("t/drafts/01.png", square_png(RED));
    assert_eq!(dir.render("t/res/other --size 20x20").centre(), RED);
    assert_eq!(dir.render("t/res/glow --size 20x20").centre(), GREEN);
    dir.run("simulate t/drafts").assert_exit_code(1).assert_contains(&["no theme here"]);
}

/// Creates the theme `t`, whose frame is red for the density mdpi, green for xhdpi and blue for xxxhdpi.
fn with_three_densities() -> TestDir {
    let dir = TestDir::new();
    for (density, colour) in [("mdpi", RED), ("xhdpi", GREEN), ("xxxhdpi", BLUE)] {
        let animation_txt = format!("animation: 1 1 charger/{density}\nframe: 9000 0 100");
        dir.write(&format!("t/anim/{density}/animation.txt"), animation_txt);
        dir.write(&format!("t/images/{density}/{density}.png"), strip_png(colour));
    }
    dir
}

#[test]
fn the_screen_size_selects_the_density_unless_the_path_names_one() {
    let dir = with_three_densities();
    for (size, colour) in [("320x480", RED), ("1280x720", GREEN), ("1200x1920", BLUE)] {
        assert_eq!(dir.render(&format!("t --size {size}")).centre(), colour, "{size}");
    }
    for path in ["images/xhdpi", "anim/xhdpi/animation.txt"] {
        assert_eq!(dir.render(&format!("t/{path} --size 320x480")).centre(), GREEN);
    }
}

#[test]
fn run_selects_the_density_for_its_display() {
    let dir = with_three_densities().with_supplies();
    let command_line = "run --sysfs sys --theme t --display memory:300x400:screen";
    let mut run = RunningProgram::start(dir.command(command_line));
    run.stdout.wait_for("screen on");
    // This is the byte offset of the centre pixel (150, 200) of the 300x400 display. It has 4 bytes per
    // pixel, and the first three are blue, green and red.
    let centre = 4 * (200 * 300 + 150);
    assert_eq!(dir.read("screen")[centre..][..3], [RED[2], RED[1], RED[0]]);
    run.terminate();
}

#[test]
fn patterns_and_the_fail_picture_are_found_without_the_charger_folder() {
    let dir = TestDir::new();
    dir.write("t/animation.txt", "animation: 1 1\nframes: 10 0 100 charger/f*");
    dir.write("t/hdpi/f1.png", square_png(GREEN));
    dir.write("t/hdpi/battery_fail.png", square_png(BLUE));
    assert_eq!(dir.render("t --size 8x8").centre(), GREEN);
    assert_eq!(dir.render("t --size 8x8 --level unknown").centre(), BLUE);
}

#[test]
fn numbered_files_are_used_if_the_strip_is_rejected() {
    let rgba = images::rgba_png(1, &[[0, 200, 0, 255]]);
    let uneven = TestImage::solid(2, 5, BLUE).to_raw_png().chunk(b"tEXt", b"Frames\x002").bytes();
    for (invalid_strip, reason) in
        [(square_png(BLUE), "no `Frames`"), (uneven, "cannot be divided evenly"), (rgba, "RGBA")]
    {
        let dir = TestDir::new();
        dir.write("t/images/battery_0.png", images::rgba_png(1, &[[200, 0, 0, 128]]));
        dir.write("t/images/battery_scale.png", strip_png(GREEN));
        assert_eq!(dir.render("t --size 1x1").centre(), GREEN);
        dir.write("t/images/battery_scale.png", invalid_strip);
        assert_eq!(dir.render("t --size 1x1").centre(), [100, 0, 0], "{reason}");
        dir.run("check t").assert_exit_code(0).assert_contains(&[
            "warning",
            reason,
            "the numbered files are used instead",
        ]);
    }
}

#[test]
fn file_numbers_that_reach_100_are_battery_levels() {
    let every_level = Vec::from_iter(1..=100);
    for (numbers, cases) in [
        (&[0, 5, 40, 95][..], [(4, 0), (5, 5), (94, 40), (100, 95)]),
        (&[20, 40, 60, 80], [(0, 20), (39, 20), (40, 40), (100, 80)]),
        (&every_level, [(0, 1), (1, 1), (42, 42), (99, 99)]),
        // These file numbers end far below 100, so they give only the frames' order, not battery levels.
        (&[0, 2, 4, 6], [(24, 0), (25, 2), (74, 4), (75, 6)]),
    ] {
        let dir = TestDir::new();
        for number in numbers {
            dir.write(&format!("t/battery_{number}.png"), square_png([*number; 3]));
        }
        for (level, number) in cases {
            let shown = dir.render(&format!("t --size 4x4 --level {level}")).centre();
            assert_eq!(shown, [number; 3], "{numbers:?} at {level}");
        }
    }
}

#[test]
fn check_lists_its_choices_its_guesses_and_the_unused_files() {
    let dir = with_three_densities();
    dir.write("t/images/mdpi/spare.png", square_png(RED));
    assert_eq!(
        dir.run_ok("check t --strict --size 320x480 --size 720x1280"),
        "note: the theme is read from t/anim/mdpi/animation.txt\n\
         note: for a screen of 320x480, the chosen density folders are t/anim/mdpi, t/images/mdpi\n\
         note: the theme is read from t/anim/xhdpi/animation.txt\n\
         note: for a screen of 720x1280, the chosen density folders are t/anim/xhdpi, t/images/xhdpi\n\
         note: unused: spare.png in t/images/mdpi\n\
         ok: no problems found\n"
    );

    for level in [0, 50, 100] {
        dir.write(&format!("u/battery_{level}.png"), square_png(RED));
    }
    let messages = [
        "files battery_0.png, battery_50.png, battery_100.png in u",
        "guessed: the number in each file name",
    ];
    dir.run("check u --strict").assert_exit_code(0).assert_contains(&messages);
    dir.write("u/battery_scale.png", strip_png(GREEN));
    let messages = [
        "the levels are divided evenly",
        "may play these unused files instead: battery_0.png to battery_100.png",
        "offcharge import u ",
    ];
    dir.run("check u --strict").assert_exit_code(1).assert_contains(&messages);
    let unused = ["u/battery_0.png", "u/battery_50.png", "u/battery_100.png"];
    assert_eq!(dir.run_json("check u --json")["unused"], serde_json::json!(unused));
}

#[test]
fn the_error_for_a_path_without_a_theme_describes_what_was_found() {
    let dir = source_tree(["", "", ""]);
    for number in 1..=20 {
        dir.write(&format!("drawings/Frame {number}.png"), square_png(RED));
    }
    dir.write("t/loop.gif", "GIF89a");
    dir.write("video/a.mp4", "");
    dir.write("one/a.png", square_png(RED));
    for (path, messages) in [
        (
            "drawings",
            [
                "Frame 1.png to Frame 20.png (20 files)",
                "`offcharge import drawings --out my-theme`",
            ],
        ),
        ("t/loop.gif", ["a single GIF file", "`offcharge import t/loop.gif --out my-theme`"]),
        ("one/a.png", ["a single PNG file", "`offcharge import one/a.png --out my-theme`"]),
        ("video", ["a.mp4 is a video", "ffmpeg"]),
        ("video/a.mp4", ["this is a video", "ffmpeg"]),
        (".", ["animation.txt in ./t", "give the path of one theme"]),
    ] {
        for command in ["check", "simulate"] {
            dir.run(&format!("{command} {path}"))
                .assert_exit_code(1)
                .assert_contains(&["no theme here"])
                .assert_contains(&messages);
        }
    }
}

#[test]
fn a_density_folder_may_be_named_by_its_number() {
    let dir = TestDir::new();
    for (density, colour) in [("mdpi", RED), ("320dpi", GREEN), ("560dpi", BLUE)] {
        dir.write(&format!("t/{density}/animation.txt"), "animation: 1 1\nframe: 9 0 100 a");
        dir.write(&format!("t/{density}/a.png"), TestImage::solid(4, 4, colour).png());
    }
    for (size, colour) in [("360x400", RED), ("720x800", GREEN), ("1200x1200", BLUE)] {
        assert_eq!(dir.render(&format!("t --size {size}")).centre(), colour);
    }
}

#[test]
fn a_whole_theme_plays_from_the_folder_where_android_keeps_animation_txt() {
    let dir = TestDir::new();
    dir.run_ok("new res/values/charger");
    let arguments = "--size 200x300 --set language=de";
    assert_eq!(dir.render(&format!("res {arguments}")), dir.render(arguments));
}
