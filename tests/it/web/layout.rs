//! Tests that the web page is usable in small windows, with the keyboard, and in light and dark.

use serde_json::json;

use crate::support::{
    page::Page,
    process::{ensure, eventually},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn in_a_narrow_window_the_screen_takes_the_width_and_the_focus_stays_visible() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    page.set_viewport(390, 720);
    let [left, _, right, _] = page.bounds("#screen");
    assert!(right - left > 320.0 && right <= 390.0, "{left} {right}");
    assert_eq!(
        page.run_js("return $('.scroller').scrollWidth <= $('.scroller').clientWidth"),
        true
    );

    page.run_js("$('#import-tab').focus()");
    page.press_key("Tab");
    assert_eq!(page.run_js("return document.activeElement.id"), "text");
    let ([_, top, _, bottom], [_, footer_top, ..]) = (page.bounds("#text"), page.bounds("footer"));
    assert!(top >= 0.0 && bottom <= footer_top + 1.0, "{top} {bottom} {footer_top}");

    page.set_value("#size", "60x40");
    page.run_js("$('#show-sheet').focus(); $('#show-sheet').click()");
    page.wait_until_idle();
    assert_eq!(page.run_js("return document.activeElement.textContent"), "Close");
    page.press_key("Escape");
    assert_eq!(page.run_js("return document.activeElement.id"), "show-sheet");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_problem_is_shown_after_its_line_and_its_remedy_is_in_view() {
    let name = "a-folder-with-a-long-name/".repeat(9);
    let dir = TestDir::with_layers(&format!("\t\tlayr: 電池電池電池\nlayer: c c {name}x"));
    let mut page = Page::open_paused(&dir);
    page.set_viewport(1024, 600);
    page.drop_files(&["t"]);
    // The copy of the line must be laid out as the text area lays out the line itself.
    let widths = page.run_js(
        "const line = Object.assign(document.createElement('pre'), { textContent: $('#text').value.split('\\n')[1] });
        Object.assign(line.style, { font: getComputedStyle($('#text')).font, position: 'absolute' });
        document.body.append(line);
        const message = document.createRange();
        message.selectNode($('#marks div').lastChild);
        return [line.offsetWidth, message.getBoundingClientRect().left - $('#text').getBoundingClientRect().left]",
    );
    let gap = widths[1].as_f64().unwrap() - widths[0].as_f64().unwrap();
    assert!((10.0..40.0).contains(&gap), "{widths}");

    page.replace_text("layr", "#");
    page.wait_for_text("#check-summary", "1 error");
    assert!(page.bounds("#diagnostics .help")[3] <= page.bounds("#diagnostics")[3]);
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_page_follows_the_colour_scheme_of_the_system() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    for scheme in ["light", "dark"] {
        let features = json!({ "features": [{ "name": "prefers-color-scheme", "value": scheme }] });
        page.browser.call("Emulation.setEmulatedMedia", features);
        let is_light = page.run_js(
            "return getComputedStyle(document.body).backgroundColor.match(/\\d+/)[0] > 127",
        );
        assert_eq!(is_light, scheme == "light");
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_watch_is_round_and_the_actual_size_stays_centred() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    let radius = "return getComputedStyle($('#screen')).borderRadius";
    page.set_value("#model", "454x454");
    assert_eq!(page.run_js(radius), "50%");
    page.click("#actual");
    page.set_value("#model", "1920x1200");
    assert_ne!(page.run_js(radius), "50%");
    eventually(|| {
        let [screen, view] = ["#screen", "#screen-container"].map(|selector| page.bounds(selector));
        let offsets = [0, 1]
            .map(|axis| (screen[axis] + screen[axis + 2] - view[axis] - view[axis + 2]) / 2.0);
        ensure(offsets.iter().all(|offset| offset.abs() < 20.0), offsets)
    });
}
