//! Tests where a theme's files are looked up, and what is used when a file is missing.

use std::fs;

use crate::support::{
    images::{self, BLUE, GREEN, RED, TestImage},
    test_dir::{CommandOutput, THREE_FRAMES, TestDir},
};

fn square_png(colour: [u8; 3]) -> Vec<u8> {
    TestImage::solid(4, 4, colour).png()
}

#[test]
fn an_image_comes_from_the_first_search_folder_that_contains_it() {
    let dir = TestDir::new();
    dir.write("t/animation.txt", "animation: 1 1\nframe: 10 0 100 a/b");
    for (shade, folder) in [(1, "t"), (2, "t/res"), (3, "t/res/images"), (4, "t/images")] {
        dir.write(&format!("{folder}/a/b.png"), square_png([shade; 3]));
        assert_eq!(dir.render("t --size 8x8").centre(), [shade; 3]);
        assert_eq!(dir.render("t/animation.txt --size 8x8").centre(), [shade; 3]);
    }
}

#[test]
fn androids_folder_layout_is_found_from_its_root_or_from_its_animation_txt() {
    let dir = TestDir::new();
    dir.write("res/values/charger/animation.txt", "animation: 1 1\nframe: 10 0 100 charger/a");
    dir.write("res/images/charger/a.png", square_png(GREEN));
    assert_eq!(dir.render("res --size 8x8").centre(), GREEN);
    assert_eq!(dir.render("res/values/charger/animation.txt --size 8x8").centre(), GREEN);
    assert_eq!(dir.render("res/values/charger --size 8x8").centre(), GREEN);
    let mut from_inside = dir.command("check animation.txt");
    from_inside.current_dir(dir.path("res/values/charger"));
    CommandOutput::run(from_inside).assert_exit_code(0);
}

#[test]
fn a_strip_without_animation_txt_uses_androids_six_level_ranges() {
    let dir = TestDir::new();
    dir.write(
        "t/images/default/charger/battery_scale.png",
        images::strip(&vec![TestImage::solid(2, 2, RED); 6]),
    );
    let timeline_at = |level| dir.timeline(&format!("t --level {level} --until 2300"), "");
    assert_eq!(timeline_at(19), "0 frame 0, 0 screen on, 1500 frame 1, 2250 frame 2");
    assert_eq!(timeline_at(79), "0 frame 3, 0 screen on, 1500 frame 5, 2250 frame 3");
    assert_eq!(timeline_at(80), "0 frame 4, 0 screen on, 1500 frame 5, 2250 frame 4");
    assert!(
        dir.timeline("t --level 96", "").ends_with("3000 frame 5, 4500 screen off, 4500 suspend")
    );
}

#[test]
fn a_lineageos_strip_is_preferred_to_the_stock_android_strip() {
    let dir = TestDir::new();
    for (prefix, colour) in [("", RED), ("cm_", GREEN), ("lineage_", BLUE)] {
        let strip = images::strip(&[TestImage::solid(2, 2, colour)]);
        dir.write(&format!("t/images/charger/{prefix}battery_scale.png"), strip);
        assert_eq!(dir.render("t --size 8x8").centre(), colour);
    }
}

#[test]
fn numbered_files_play_in_numeric_order() {
    for pattern in ["images/charger/battery_N.png", "battery0N.png"] {
        let dir = TestDir::new();
        for (number, colour) in [("2", RED), ("9", GREEN), ("10", BLUE)] {
            dir.write(&format!("t/{}", pattern.replace('N', number)), square_png(colour));
        }
        for (level, colour) in [(33, RED), (34, GREEN), (66, GREEN), (67, BLUE), (100, BLUE)] {
            assert_eq!(
                dir.render(&format!("t --size 8x8 --level {level}")).centre(),
                colour,
                "{pattern} at {level}"
            );
        }
    }
}

#[test]
fn a_frame_with_its_own_file_replaces_that_frame_of_the_strip() {
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("200 0 100", "200 0 100 own"));
    dir.write("t/own.png", square_png([7; 3]));
    let centres =
        [0, 1, 2].map(|frame| dir.render(&format!("t --size 40x40 --frame {frame}")).centre());
    assert_eq!(centres, [RED, [7; 3], BLUE]);
}

#[test]
fn special_pictures_come_from_the_theme_or_else_are_the_built_in_ones() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let builtin = dir.render("t --size 200x200 --level unknown");
    assert_eq!(builtin.non_black_bounds(), Some([61, 79, 78, 42]));
    dir.write("t/images/charger/battery_fail.png", square_png(GREEN));
    assert_eq!(dir.render("t --size 200x200 --level unknown").centre(), GREEN);

    dir.write("t/animation.txt", format!("{THREE_FRAMES}fail: gone\nshutdown: off"));
    dir.write("t/off.png", square_png(BLUE));
    assert_eq!(dir.render("t --size 200x200 --level unknown"), builtin);
    assert_eq!(dir.render("t --size 200x200 --level 0 --unplugged").centre(), BLUE);
    dir.run("check t")
        .assert_exit_code(0)
        .assert_contains(&["warning: cannot find `gone.png`", "built-in one is used instead"]);
}

#[test]
fn a_missing_font_is_a_warning_and_the_built_in_font_is_used_instead() {
    let dir =
        TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 0 0 255 255 255 255 font"));
    fs::remove_file(dir.path("t/images/font.png")).unwrap();
    dir.run("check t").assert_exit_code(0).assert_contains(&["warning: cannot find `font.png`"]);
    assert!(dir.render("t --size 400x400").count([255; 3]) > 50);
}

#[test]
fn a_missing_theme_or_a_misnamed_animation_txt_is_reported() {
    let dir = TestDir::new();
    dir.run("simulate nowhere")
        .assert_exit_code(1)
        .assert_contains(&["nowhere: error: there is no theme here"]);
    dir.write("t/Animation.TXT", THREE_FRAMES);
    dir.run("simulate t")
        .assert_exit_code(1)
        .assert_contains(&["no theme here", "rename t/Animation.TXT to animation.txt"]);
    dir.write("t/battery_0.png", square_png(RED));
    dir.run("check t")
        .assert_exit_code(0)
        .assert_contains(&["warning: there is no animation.txt", "rename t/Animation.TXT"]);
}

#[test]
fn a_name_is_found_whether_or_not_its_accents_are_separate_characters() {
    let composed = ["é/café", "é/é_", "전지"];
    let decomposed =
        ["e\u{301}/cafe\u{301}", "e\u{301}/e\u{301}_", "\u{110c}\u{1165}\u{11ab}\u{110c}\u{1175}"];
    for ([file, series, korean], on_disk) in [(composed, decomposed), (decomposed, composed)] {
        let dir = TestDir::with_layers(&format!(
            "frame: 9 0 100 {file}\nframes: 9 0 100 {series}*\nframe: 9 0 100 {korean}"
        ));
        for (name, suffix, colour) in
            [(on_disk[0], "", RED), (on_disk[1], "1", GREEN), (on_disk[2], "", BLUE)]
        {
            dir.write(&format!("t/{name}{suffix}.png"), TestImage::solid(4, 4, colour).png());
        }
        assert_eq!(
            Vec::from_iter(dir.played_frames("", 3).iter().map(|frame| frame.1)),
            [RED, GREEN, BLUE]
        );
    }
    let dir = TestDir::with_layers("frame: 9 0 100 café");
    dir.write("t/cafe\u{300}.png", TestImage::solid(4, 4, RED).png());
    dir.run("check t").assert_exit_code(1).assert_contains(&["cannot find"]);
}
