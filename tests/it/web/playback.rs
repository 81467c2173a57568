//! Tests the simulated device on the web page: its screen, its controls, and its power and back keys.

use serde_json::json;

use crate::support::{
    images::TestImage,
    page::Page,
    process::{ensure, eventually},
    shared_data::shared,
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_page_starts_playing_and_each_control_gives_the_same_pixels_as_render() {
    let dir = TestDir::new();
    let mut page = Page::open(&dir);
    let first_checksum = page.screen_checksum();
    eventually(|| ensure(page.screen_checksum() != first_checksum, "the animation is not playing"));

    page.click("#pause");
    page.wait_for_text("#pause", "Play");
    let frame_option = page.text("#scene-label").replace("Frame", "--frame");
    page.assert_matches_render(&frame_option);
    page.set_value("#level", "77");
    page.assert_matches_render("--level 77");
    page.click("#step");
    page.click("#step");
    page.assert_matches_render("--level 77 --frame 2");

    page.set_value("#model", "454x454");
    page.set_value("#speed", "fast");
    page.assert_matches_render("--size 454x454 --level 77 --watts 18 --to-full 40");
    page.set_value("#size", "300x500");
    page.set_value("#rotation", "90");
    let rotated = "--size 300x500 --set rotation=90";
    page.set_value("#state", "cold");
    page.assert_matches_render(&format!("{rotated} --level 77 --status not-charging --temp -5"));
    page.click("#cable");
    page.assert_matches_render(&format!("{rotated} --level 77 --unplugged"));
    assert_eq!(page.property("#state", "value"), "unplugged");
    page.click("#unknown");
    page.assert_matches_render(&format!("{rotated} --picture fail"));

    page.set_value("#size", "9000x9000");
    page.wait_for_text("#status-line", "sides of 1 to 4096");
    assert_eq!(page.property("#size", "value"), "300x500");
    page.assert_matches_render(&format!("{rotated} --picture fail"));

    page.set_value("#state", "full");
    assert!(!page.text("#status-line").contains("4096"));
    assert_eq!(page.property("#level-number", "value"), "100");
    page.set_value("#speed", "");
    page.set_value("#level", "30");
    page.assert_matches_render(&format!("{rotated} --level 30"));
}

#[test]
#[ignore = "needs Chromium and ../shared: run tools/test"]
fn real_data_vendor_themes_give_the_same_pixels_as_render() {
    let themes = shared("themes");
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    // These themes cover a multi-frame PNG strip with many frames, a percentage, a clock, and numbered image
    // files.
    for name in ["pixel-2020", "lineage-22-xxhdpi", "nokia-b2n", "lg-p940-legacy"] {
        let theme = themes.join(name).canonicalize().unwrap();
        assert_eq!(page.drop_files(&[&theme]), format!("Opened {name}"));
        page.assert_matches_render(&theme.display().to_string());
        page.click("#step");
        page.wait_until_idle();
        let frame_option = page.text("#scene-label").replace("Frame", "--frame");
        page.assert_matches_render(&format!("{} {frame_option}", theme.display()));
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_short_press_toggles_the_screen_and_a_long_press_boots_unless_the_level_is_too_low() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    page.set_value("#size", "200x300");
    // A click by a script cannot become a long press, however slowly the test runs.
    for key in ["#power", "#back"] {
        page.property(key, "click()");
        page.wait_for_text("#scene-label", "Screen off");
        page.wait_for_text("#power-hint", "Press Power to turn it on");
        page.property(key, "click()");
        page.assert_matches_render("--size 200x300");
        assert_eq!(page.text("#power-hint"), "Hold Power to boot");
    }

    // The press ends the editing of this field, and it counts although the device is paused.
    page.run_js("$('#boot-level').focus(); $('#boot-level').select()");
    page.browser.call("Input.insertText", json!({ "text": "5" }));
    page.send_mouse_event("#power", "mousePressed");
    page.wait_for_text("#exit", "The device would boot now");
    page.send_mouse_event("#power", "mouseReleased");
    page.wait_until_idle();
    assert_eq!(page.text("#exit"), "The device would boot now");

    page.set_value("#boot-level", "43");
    assert_eq!(page.text("#exit"), "");
    assert_eq!(page.text("#power-hint"), "The battery does not allow a boot");
    // The full-screen `low` battery image is shown for only 3 s, so a script on the page pauses the clock
    // when it appears.
    page.run_js(
        "new MutationObserver((_, observer) => {
            if ($('#scene-label').textContent != 'Picture low') return;
            observer.disconnect();
            $('#pause').click();
        }).observe($('#scene-label'), { childList: true });
        $('#power').focus()",
    );
    page.send_key_event(" ", "keyDown");
    page.wait_for_text("#power-hint", "The device refuses to boot");
    page.assert_matches_render("--size 200x300 --picture low");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_animation_repeats_until_repeat_is_turned_off() {
    let dir = TestDir::with_layers("frame: 50 0 100 red\nframe: 50 0 100 green");
    let mut page = Page::open(&dir);
    page.set_value("#size", "40x40");
    page.drop_files(&["t"]);
    let non_frame_labels = page.run_js(
        "const labels = [];
        await new Promise(done => new MutationObserver(() => labels.push($('#scene-label').textContent) == 6 && done())
            .observe($('#scene-label'), { childList: true }));
        return labels.filter(label => !label.startsWith('Frame'))",
    );
    assert_eq!(non_frame_labels.to_string(), "[]");
    page.click("#repeat");
    page.wait_for_text("#scene-label", "Screen off");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn every_special_screen_can_be_shown_and_saved() {
    let dir = TestDir::new();
    let mut page = Page::open(&dir);
    page.set_value("#size", "200x300");
    for (name, flag) in [
        ("held", "--held 1000"),
        ("fail", "--picture fail"),
        ("low", "--picture low"),
        ("shutdown", "--picture shutdown"),
        ("hot", "--picture hot"),
    ] {
        page.set_value("#show", name);
        page.assert_matches_render(&format!("--size 200x300 {flag}"));
    }
    let screenshot = TestImage::open(dir.path(&page.download("#download-screenshot")));
    assert_eq!(screenshot, dir.render("--size 200x300 --picture hot"));
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_typed_level_returns_after_the_state_full() {
    let dir = TestDir::new();
    let mut page = Page::open_small(&dir);
    page.set_value("#level-number", "37");
    for (state, level) in [("full", "100"), ("paused", "37"), ("full", "100"), ("charging", "37")] {
        page.set_value("#state", state);
        assert_eq!(page.property("#level", "value"), level);
    }
    page.assert_matches_render("--size 60x40 --level 37");
}
