//! Tests importing on the web page, against the `import` command.

use serde_json::json;

use crate::support::{
    image_formats::{apng, gif, webp},
    images::{BLUE, GREEN, RED, TestImage},
    lottie::{animation, moving_square},
    page::{Page, run_shell},
    test_dir::TestDir,
};

/// Asserts that the page has the files and the summary that the command gives with these arguments.
#[track_caller]
fn assert_matches_import(page: &mut Page, dir: &TestDir, arguments: &str) {
    run_shell(dir, "rm -rf expected downloaded");
    let stdout = dir.run_ok(&format!("import {arguments} -o expected"));
    let summary = page.text("#import-summary").to_lowercase();
    let first_line = stdout.lines().next().unwrap().replace("--as", "“play as”").to_lowercase();
    assert!(summary.starts_with(&first_line), "{arguments}: {summary}");
    let zip = page.download("#download-theme");
    // Only the command writes a line with a checksum.
    run_shell(
        dir,
        &format!(
            "unzip -d downloaded {zip}; rm {zip}; sed -i 1d expected/animation.txt; diff -r expected downloaded/*"
        ),
    );
    page.assert_matches_render("expected --size 60x40");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn each_kind_of_art_gives_the_theme_that_the_command_gives() {
    let dir = TestDir::new();
    let frames = [RED, GREEN, BLUE].map(|colour| (TestImage::solid(12, 8, colour), 50));
    dir.write("a.gif", gif(&frames));
    dir.write("b.webp", webp(&frames, [12, 8]));
    dir.write("c.png", apng(&frames));
    dir.write("d.json", animation(4, json!([moving_square()]), json!([])).to_string());
    dir.write("boot/desc.txt", "12 8 30\np 1 0 part0\np 0 0 part1");
    for (index, (image, _)) in frames.iter().enumerate() {
        for prefix in ["frames/Frame ", "boot/part0/", "boot/part1/", "vendor/battery_"] {
            dir.write(&format!("{prefix}{index}.png"), image.png());
        }
    }
    run_shell(
        &dir,
        "cd boot; zip -r0 ../bootanimation.zip .; cp part0/0.png ../vendor/battery_low.png",
    );
    let mut page = Page::open_small(&dir);
    for source in ["a.gif", "b.webp", "d.json", "frames", "boot", "bootanimation.zip"] {
        assert_eq!(page.drop_files(&[source]), "Imported a new theme", "{source}");
        assert_matches_import(&mut page, &dir, source);
    }
    // A drop would use these two as they are.
    for (button, source) in [("#choose-import-files", "c.png"), ("#choose-import-folder", "vendor")]
    {
        page.choose_file(button, source);
        assert_matches_import(&mut page, &dir, source);
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_guess_can_be_corrected_and_a_failed_import_changes_nothing() {
    let dir = TestDir::new();
    dir.write("sheet.png", TestImage::new(24, 8, |(x, _)| [RED, GREEN, BLUE][x / 8]).png());
    dir.write("clip.mp4", b"\0\0\0\x18ftypmp42");
    let mut page = Page::open_small(&dir);
    page.click("#import-tab");
    page.choose_file("#choose-import-files", "sheet.png");
    page.wait_for_text("#import-summary", "a still image");

    page.set_value("#import-grid", "5x1");
    page.click_and_wait("#import-again");
    page.wait_for_text("#import-summary", "cannot be divided into 5 columns");
    for (field, value) in [("#import-grid", "3x1"), ("#import-mode", "steps"), ("#import-fps", "4")]
    {
        page.set_value(field, value);
    }
    page.click_and_wait("#import-again");
    assert_matches_import(&mut page, &dir, "sheet.png --grid 3x1 --as steps --fps 4");
    assert_eq!(page.dialogs(), [""; 0], "a correction must not ask");

    dir.write("logo.png", TestImage::solid(2, 2, RED).png());
    page.drop_files(&["logo.png"]);
    page.click("#import-again");
    assert!(page.files().contains("logo.png"), "a correction must keep the files that were added");

    page.drop_files(&["clip.mp4"]);
    page.wait_for_text("#import-summary", "this is a video");
    page.assert_matches_render("expected --size 60x40");
}
