//! Tests the list of the theme's files on the web page.

use serde_json::json;

use crate::support::{
    fonts::noto,
    images::{BLUE, GREEN, RED, TestImage},
    page::{Page, run_shell},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_file_can_be_seen_replaced_renamed_downloaded_and_removed() {
    let dir = TestDir::with_layers("frame: 9 0 100 red");
    dir.write("any name.png", TestImage::solid(7, 5, BLUE).png());
    dir.write("Face.ttf", noto("Arabic"));
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    page.select_files(&["animation.txt"]);
    assert_eq!(page.property("#file-text", "value"), "animation: 1 1\nframe: 9 0 100 red\n");
    page.select_files(&["red.png"]);
    page.wait_for_text("#file-info", "red.png, 1 kB, 20x10");

    assert!(page.choose_file("#replace-file", "Face.ttf").contains("only a PNG can replace"));
    assert_eq!(page.choose_file("#replace-file", "any name.png"), "Replaced t/red.png");
    page.wait_for_text("#file-info", "7x5");
    assert_eq!(page.download("#download-file"), "red.png");
    assert_eq!(dir.read("red.png"), dir.read("any name.png"));

    for (name, expected) in [
        ("green.png", "t/green.png exists"),
        ("green.png/a.png", "exists"),
        ("../a.png", "not a name of a visible file"),
        ("logo.png", "Renamed red.png to logo.png"),
    ] {
        page.browser.prompt_text = name;
        page.click_and_wait("#rename-file");
        page.wait_for_text("#status-line", expected);
    }
    page.wait_for_text("#diagnostics", "cannot find `red.png`");

    page.drop_files(&["Face.ttf"]);
    page.select_files(&["Face.ttf", "blue.png", "font.png", "strip.png"]);
    page.click("#remove-files");
    assert_eq!(page.files(), "animation.txt, green.png, logo.png");
    page.select_files(&["animation.txt", "green.png", "logo.png"]);
    page.click("#remove-files");
    page.wait_for_text("#status-line", "a theme needs at least one file");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_old_frames_of_a_longer_loop_are_named() {
    let dir = TestDir::with_layers("frames: 9 0 100 f_*");
    for index in 0..4 {
        dir.write(&format!("t/f_{index}.png"), TestImage::solid(4, 4, RED).png());
        dir.write(&format!("f_{index}.png"), TestImage::solid(4, 4, GREEN).png());
    }
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    let status = page.drop_files(&["f_0.png", "f_1.png"]);
    assert!(status.contains("the old frames f_2.png") && status.contains("f_3.png"), "{status}");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn remove_unused_names_its_files_and_keeps_those_of_another_density() {
    let dir = TestDir::with_layers("");
    for (density, colour) in [("mdpi", "red"), ("xxhdpi", "green")] {
        dir.write(
            &format!("t/anim/{density}/animation.txt"),
            format!("animation: 1 1\nframe: 9 0 100 {colour}"),
        );
    }
    run_shell(&dir, "rm t/animation.txt t/images/*; mv t/*.png t/images");
    assert_eq!(dir.run_json("check t --json")["unused"].to_string(), r#"["t/images/blue.png"]"#);
    let mut page = Page::open_paused(&dir);
    page.drop_files(&["t"]);
    page.click("#remove-unused");
    assert!(page.files().ends_with("animation.txt, images/green.png, images/red.png"));
    assert_eq!(page.dialogs(), ["Remove these unused files?\n\nblue.png in t/images"]);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_translation_can_be_added_and_edited() {
    let dir = TestDir::with_layers("text: c c 255 255 255 255 builtin:20 key=a");
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    page.click("#files-tab");
    for (tag, words) in [("default", "a = On"), ("de", "a = An")] {
        page.browser.prompt_text = tag;
        page.click_and_wait("#add-language");
        page.select_files(&[&format!("{tag}.txt")]);
        page.run_js("$('#file-text').focus(); $('#file-text').select()");
        page.browser.call("Input.insertText", json!({ "text": words }));
        assert!(page.warns_before_leaving());
        page.click_and_wait("#files-tab");
        dir.write(&format!("t/strings/{tag}.txt"), words);
    }
    page.click_and_wait("#add-language");
    page.wait_for_text("#status-line", "already has de.txt");
    page.set_value("#language", "de");
    page.assert_matches_render("t --size 60x40 --set language=de");
}
