//! Tests editing `animation.txt` on the web page.

use serde_json::json;

use crate::support::{
    page::{Page, run_shell},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn an_edit_updates_the_screen_and_an_error_is_marked_on_its_line() {
    let dir = TestDir::new();
    dir.run_ok("new my-theme");
    // This closure makes the same edit on the page and in the folder that `render` and `check` read.
    let edit = |page: &mut Page, old, new| {
        page.replace_text(old, new);
        let text = String::from_utf8(dir.read("my-theme/animation.txt")).unwrap();
        dir.write("my-theme/animation.txt", text.replacen(old, new, 1));
    };
    let mut page = Page::open_paused(&dir);
    page.set_value("#size", "400x600");
    page.assert_matches_render("--size 400x600");
    let original_checksum = page.screen_checksum();

    edit(&mut page, "fit: 80", "fit: 70");
    page.assert_matches_render("my-theme --size 400x600");
    let valid_checksum = page.screen_checksum();
    assert_ne!(valid_checksum, original_checksum);

    edit(&mut page, "fit: 70", "fit: 30");
    edit(&mut page, "gauge: c c ring ", "gague: c c ring ");
    page.wait_for_text("#check-summary", "1 error");
    let diagnostic = &dir.run_json("check my-theme --size 400x600 --json")["diagnostics"][0];
    let message = diagnostic["message"].as_str().unwrap();
    let help = diagnostic["help"].as_str().unwrap();
    assert_eq!(diagnostic["line"], 15);
    assert_eq!(page.text("#diagnostics"), format!("Line 15error: {message}{help}"));
    assert_eq!(page.text("#marks"), message);
    assert_eq!(page.run_js("return $('#marks div').offsetTop / $('#marks div').offsetHeight"), 14);
    page.wait_for_text("#theme-error", "the last working version is still shown");
    page.click("#diagnostics button");
    assert_eq!(
        page.run_js("return $('#text').value.substr($('#text').selectionStart, 5)"),
        "gague"
    );

    edit(&mut page, "gague", "gauge");
    page.assert_matches_render("my-theme --size 400x600");
    let valid_checksum = page.screen_checksum();
    page.wait_for_text("#check-summary", "No problems found");
    assert_eq!(page.property("#theme-error", "hidden"), true);
    assert_eq!(page.text("#marks"), "");

    page.replace_text("layer: c c track", "layer: c c trock");
    page.wait_for_text("#diagnostics", "did you mean `track`?");
    assert_eq!(page.screen_checksum(), valid_checksum);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_page_asks_before_discarding_changes_that_were_not_downloaded() {
    const DIALOG_OPENED: &str = "Page.javascriptDialogOpening";
    const WARNS_BEFORE_LEAVING: &str =
        "return !dispatchEvent(new Event('beforeunload', { cancelable: true }))";
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    let mut page = Page::open_paused(&dir);
    assert_eq!(page.run_js(WARNS_BEFORE_LEAVING), false);
    page.replace_text("fit: 80", "fit: 56");
    page.browser.accepts_dialogs = false;

    assert_eq!(page.drop_files(&["t"]), "Kept your changes");
    page.browser.call("Page.navigate", json!({ "url": "about:blank" }));
    let dialog_types: Vec<_> =
        page.browser.events(DIALOG_OPENED).iter().map(|dialog| dialog["type"].clone()).collect();
    assert_eq!(dialog_types, ["confirm", "beforeunload"]);
    assert_eq!(page.property("#text", "value.includes('fit: 56')"), true);

    page.download("#download-theme");
    assert_eq!(page.run_js(WARNS_BEFORE_LEAVING), false);
    assert_eq!(page.drop_files(&["t/red.png"]), "Added red.png in my-theme/res");
    assert_eq!(page.run_js(WARNS_BEFORE_LEAVING), true);
    page.browser.accepts_dialogs = true;
    assert_eq!(page.drop_files(&["t"]), "Opened t");
    assert_eq!(page.run_js(WARNS_BEFORE_LEAVING), false);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn undo_stops_at_the_opened_text_and_unused_images_can_be_removed() {
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    let mut page = Page::open_paused(&dir);
    page.run_js("$('#text').focus(); $('#text').select(); document.execCommand('delete')");
    page.drop_files(&["t"]);
    page.replace_text("red", "blue");
    for _ in 0..3 {
        page.browser
            .call("Input.dispatchKeyEvent", json!({ "type": "keyDown", "commands": ["undo"] }));
    }
    assert_eq!(page.property("#text", "value"), "animation: 1 1\nframe: 100 0 100 red\n");

    page.wait_for_text("#diagnostics", "unused: blue.png, green.png in t");
    page.click("#remove-unused");
    page.wait_for_text("#status-line", "Removed the unused images");
    page.download("#download-theme");
    run_shell(&dir, "unzip -Z1 t.zip >listed");
    assert_eq!(dir.read("listed"), b"t/animation.txt\nt/red.png\n");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn edits_to_the_animation_txt_of_each_density_are_kept_separately() {
    let dir = TestDir::with_layers("");
    for (density, colour) in [("mdpi", "red"), ("xxhdpi", "green")] {
        dir.write(
            &format!("t/anim/{density}/animation.txt"),
            format!("animation: 1 1\nframe: 9 0 100 {colour}"),
        );
    }
    run_shell(
        &dir,
        "rm t/animation.txt; mkdir t/images/mdpi t/images/xxhdpi; cp t/*.png t/images/mdpi; mv t/*.png t/images/xxhdpi",
    );
    let mut page = Page::open_paused(&dir);
    page.drop_files(&["t"]);
    page.replace_text("green", "blue");
    page.set_value("#size", "360x400");
    assert_eq!(page.text("#name"), "t/anim/mdpi");
    page.replace_text("9 0 100 red", "8 0 100 red");
    page.assert_matches_render("t --size 360x400");

    page.download("#download-theme");
    run_shell(&dir, "unzip -o t.zip");
    assert!(dir.read("t/anim/xxhdpi/animation.txt").ends_with(b"9 0 100 blue"));
    assert!(dir.read("t/anim/mdpi/animation.txt").ends_with(b"8 0 100 red"));
}
