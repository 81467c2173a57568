//! Typing in the description.

use serde_json::json;

use crate::support::{
    page::{Page, shell},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn an_edit_changes_the_picture_and_a_broken_one_shows_its_line() {
    let scratch = TestDir::new();
    scratch.run_ok("new my-theme");
    let edit = |page: &mut Page, old, new| {
        page.retype(old, new);
        let text = String::from_utf8(scratch.read("my-theme/animation.txt")).unwrap();
        scratch.write("my-theme/animation.txt", text.replacen(old, new, 1));
    };
    let mut page = Page::paused(&scratch);
    page.set("#size", "400x600");
    page.assert_matches_render("--size 400x600");
    let before = page.checksum();

    edit(&mut page, "fit: 55", "fit: 70");
    page.assert_matches_render("my-theme --size 400x600");
    let good = page.checksum();
    assert_ne!(good, before);

    edit(&mut page, "fit: 70", "fit: 30");
    edit(&mut page, "gauge: c c ring ", "gague: c c ring ");
    page.wait_for_text("#verdict", "1 error");
    let found = &scratch.json("check my-theme --size 400x600 --json")["diagnostics"][0];
    let [message, help] = ["message", "help"].map(|key| found[key].as_str().unwrap());
    assert_eq!(found["line"], 15);
    assert_eq!(page.text("#faults"), format!("Line 15error: {message}{help}"));
    assert_eq!(page.text("#marks"), message);
    assert_eq!(page.run("return $('#marks div').offsetTop / $('#marks div').offsetHeight"), 14);
    page.wait_for_text("#trouble", "the last good one stays");
    page.click("#faults button");
    assert_eq!(page.run("return $('#text').value.substr($('#text').selectionStart, 5)"), "gague");

    edit(&mut page, "gague", "gauge");
    page.assert_matches_render("my-theme --size 400x600");
    let good = page.checksum();
    page.wait_for_text("#verdict", "No faults found");
    assert_eq!(page.get("#trouble", "hidden"), true);
    assert_eq!(page.text("#marks"), "");

    page.retype("layer: c c track", "layer: c c trock");
    page.wait_for_text("#faults", "did you mean `track`?");
    assert_eq!(page.checksum(), good);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn changes_that_are_not_downloaded_are_not_lost_unasked() {
    const ASKED: &str = "Page.javascriptDialogOpening";
    const WOULD_ASK: &str =
        "return !dispatchEvent(new Event('beforeunload', { cancelable: true }))";
    let scratch = TestDir::with_layers("frame: 100 0 100 red");
    let mut page = Page::paused(&scratch);
    assert_eq!(page.run(WOULD_ASK), false);
    page.retype("fit: 55", "fit: 56");
    page.browser.agrees = false;

    assert_eq!(page.drop_files(&["t"]), "Kept your changes");
    page.browser.call("Page.navigate", json!({ "url": "about:blank" }));
    let asked =
        Vec::from_iter(page.browser.events(ASKED).iter().map(|dialog| dialog["type"].clone()));
    assert_eq!(asked, ["confirm", "beforeunload"]);
    assert_eq!(page.get("#text", "value.includes('fit: 56')"), true);

    page.download("#download-theme");
    assert_eq!(page.run(WOULD_ASK), false);
    assert_eq!(page.drop_files(&["t/red.png"]), "Added red.png in my-theme/res");
    assert_eq!(page.run(WOULD_ASK), true);
    page.browser.agrees = true;
    assert_eq!(page.drop_files(&["t"]), "Opened t");
    assert_eq!(page.run(WOULD_ASK), false);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn undo_stops_at_the_text_that_was_opened_and_unused_pictures_can_go() {
    let scratch = TestDir::with_layers("frame: 100 0 100 red");
    let mut page = Page::paused(&scratch);
    page.run("$('#text').focus(); $('#text').select(); document.execCommand('delete')");
    page.drop_files(&["t"]);
    page.retype("red", "blue");
    for _ in 0..3 {
        page.browser
            .call("Input.dispatchKeyEvent", json!({ "type": "keyDown", "commands": ["undo"] }));
    }
    assert_eq!(page.get("#text", "value"), "animation: 1 1\nframe: 100 0 100 red\n");

    page.wait_for_text("#faults", "unused: blue.png, green.png in t");
    page.click("#remove-unused");
    page.wait_for_text("#news", "Removed the unused pictures");
    page.download("#download-theme");
    shell(&scratch, "unzip -Z1 t.zip >listed");
    assert_eq!(scratch.read("listed"), b"t/animation.txt\nt/red.png\n");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn each_density_keeps_its_own_description() {
    let scratch = TestDir::with_layers("");
    for (density, colour) in [("mdpi", "red"), ("xxhdpi", "green")] {
        scratch.write(
            &format!("t/anim/{density}/animation.txt"),
            format!("animation: 1 1\nframe: 9 0 100 {colour}"),
        );
    }
    shell(
        &scratch,
        "rm t/animation.txt; mkdir t/images/mdpi t/images/xxhdpi; cp t/*.png t/images/mdpi; mv t/*.png t/images/xxhdpi",
    );
    let mut page = Page::paused(&scratch);
    page.drop_files(&["t"]);
    page.retype("green", "blue");
    page.set("#size", "360x400");
    assert_eq!(page.text("#name"), "t/anim/mdpi");
    page.retype("9 0 100 red", "8 0 100 red");
    page.assert_matches_render("t --size 360x400");

    page.download("#download-theme");
    shell(&scratch, "unzip -o t.zip");
    assert!(scratch.read("t/anim/xxhdpi/animation.txt").ends_with(b"9 0 100 blue"));
    assert!(scratch.read("t/anim/mdpi/animation.txt").ends_with(b"8 0 100 red"));
}
