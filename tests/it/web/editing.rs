//! Tests editing `animation.txt` on the web page.

use serde_json::json;

use crate::support::{
    images::{RED, TestImage, rgba_png},
    module_graph::ModuleGraph,
    page::{Page, run_shell},
    process::{ensure, eventually},
    test_dir::{THREE_FRAMES, TestDir},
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
    assert_eq!(page.property("#marks div", "lastChild.textContent"), message);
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
fn every_kind_of_change_can_be_undone_and_redone() {
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    dir.write("red.png", dir.read("t/green.png"));
    let mut page = Page::open_small(&dir);
    page.browser.prompt_text = "navy.png";
    let state =
        |page: &mut Page| (page.files(), page.property("#text", "value"), page.screen_checksum());
    let changes: [fn(&mut Page); 7] = [
        |page| _ = page.drop_files(&["t"]),
        |page| _ = page.drop_files(&["red.png"]),
        |page| {
            page.replace_text("red", "red\nlayer: 0 0 blue");
            eventually(|| ensure(page.files().contains("blue.png,"), "the edit is not applied"));
        },
        |page| {
            page.select_files(&["font.png", "strip.png"]);
            page.click("#remove-files");
        },
        |page| page.click("#remove-unused"),
        |page| {
            page.select_files(&["blue.png"]);
            page.click("#rename-file");
        },
        |page| page.click("#new"),
    ];
    let mut states = vec![state(&mut page)];
    for change in changes {
        change(&mut page);
        states.push(state(&mut page));
    }
    assert!(states.windows(2).all(|pair| pair[0] != pair[1]), "{states:?}");
    for expected in states.iter().rev().skip(1) {
        page.click("#undo");
        // A broken version does not replace the picture, so only the files and the text must be the same.
        let actual = state(&mut page);
        assert_eq!((&actual.0, &actual.1), (&expected.0, &expected.1));
    }
    assert_eq!(page.property("#undo", "ariaDisabled"), "true");
    for expected in &states[1..] {
        let ctrl_shift_z = json!({ "type": "keyDown", "key": "Z", "modifiers": 2 | 8 });
        page.browser.call("Input.dispatchKeyEvent", ctrl_shift_z);
        assert_eq!(&state(&mut page), expected);
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_condition_that_is_never_true_is_an_error_like_any_other() {
    let dir = TestDir::with_layers("frame: 100 0 100 red\nlayer: 0 0 blue if charging");
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    page.replace_text("if charging", "if charging full");
    page.wait_for_text("#theme-error", "the last working version is still shown");
    page.assert_matches_render("t --size 60x40");
    page.click("#download-android");
    page.wait_for_text("#export-error", "fix the theme's errors");

    dir.write("t/animation.txt", page.property("#text", "value").as_str().unwrap());
    dir.run("pack t --size 60x40 -o out")
        .assert_exit_code(0)
        .assert_contains(&["can never be true"]);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_remedy_names_a_control_of_the_page_and_no_command() {
    let dir = TestDir::with_theme(&format!(
        "{THREE_FRAMES}fail: clear\nlayer: c c loop.gif\nlow: words\n"
    ));
    dir.write("t/images/strip.png", TestImage::solid(2, 6, RED).png());
    dir.write("t/clear.png", rgba_png(1, &[[0; 4]]));
    dir.write("t/words.png", "not an image");
    let mut page = Page::open_small(&dir);
    page.click("#android");
    page.drop_files(&["t"]);
    assert!(dir.run("check t --android").stdout.matches("`offcharge ").count() >= 5);
    let text = page.text("#diagnostics");
    assert!(!text.contains("`offcharge ") && !text.contains("lenient_png"), "{text}");
    for control in ["“Import”", "“Accept alpha”", "“Export for Android”"] {
        assert!(text.contains(control), "{control}: {text}");
    }
}

#[test]
fn each_command_in_a_shared_message_has_a_replacement_for_the_page() {
    let replacements = include_str!("../../../src/web/remedies.rs");
    let mut count = 0;
    for module in ModuleGraph::of_this_crate().0.values() {
        if !module.file.starts_with("engine/") && !module.file.starts_with("authoring/") {
            continue;
        }
        for line in module.code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            for rest in line.split("`offcharge ").skip(1) {
                let command = rest.split(['`', '{']).next().unwrap();
                assert!(
                    replacements.contains(&format!("`offcharge {command}")),
                    "{}: {line}",
                    module.file
                );
                count += 1;
            }
        }
    }
    assert!(count > 10);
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

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn keys_that_are_typed_during_an_undo_are_not_lost() {
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    page.replace_text("red", "red # wrong");
    // Both happen in one task, so the undo cannot have finished.
    let was_held = page.run_js(
        "$('#undo').click();
        const init = { inputType: 'insertText', data: ' # right', cancelable: true };
        return !$('#text').dispatchEvent(new InputEvent('beforeinput', init))",
    );
    assert_eq!(was_held, true);
    page.wait_until_idle();
    assert_eq!(page.property("#text", "value"), "animation: 1 1\nframe: 100 0 100 red # right\n");
}
