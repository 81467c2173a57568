//! Tests the page's labels, keyboard navigation and layout, and that it escapes HTML and makes no requests.

use std::{io::ErrorKind, net::TcpListener};

use serde_json::json;

use crate::support::{
    page::{Page, VIEWPORT_SIZE},
    process::{ensure, eventually},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn every_control_has_a_label_is_reachable_with_tab_and_fits_a_laptop_screen() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    let controls = page.run_js("return $$('button, input, select, textarea').filter(control => control.offsetParent).map(control => control.id)");
    let controls = controls.as_array().unwrap();
    assert!(controls.len() > 20);
    page.run_js("$('#new').focus()");
    for control in controls {
        let focused = page.run_js(
            "const { id, labels, textContent } = document.activeElement;
            const { right, bottom } = document.activeElement.getBoundingClientRect();
            const label = labels[0] ?? (document.activeElement.matches('button') && document.activeElement);
            return { id, label: label.textContent.trim(), right: Math.ceil(right), bottom: Math.ceil(bottom) }",
        );
        assert_eq!(focused["id"], *control);
        assert_ne!(focused["label"], "", "{focused}");
        assert!(focused["right"].as_u64() <= Some(VIEWPORT_SIZE.0.into()), "{focused}");
        assert!(focused["bottom"].as_u64() <= Some(VIEWPORT_SIZE.1.into()), "{focused}");
        page.press_key("Tab");
    }
    let count_scrolling_elements = "return $$('html, form, .scroller').filter(box => box.scrollHeight > box.clientHeight || box.scrollWidth > box.clientWidth).length";
    assert_eq!(page.run_js(count_scrolling_elements), 0);

    page.run_js("$('#level').focus()");
    page.press_key("ArrowRight");
    eventually(|| {
        ensure(page.property("#level-number", "value") == "43", "the level is unchanged")
    });
    for (size, expected_ratio) in [("1080x2400", 0.45), ("1280x720", 1.78), ("454x454", 1.0)] {
        page.set_value("#model", size);
        let actual_ratio = page.run_js(
            "const { width, height } = $('#screen').getBoundingClientRect(); return width / height",
        );
        assert!(
            (actual_ratio.as_f64().unwrap() - expected_ratio).abs() < 0.01,
            "a {size} screen has the aspect ratio {actual_ratio} on the page"
        );
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn html_in_file_names_and_animation_txt_is_shown_as_plain_text() {
    const MARKUP: &str = "<img src=x onerror=alert(1)>";
    let dir =
        TestDir::with_layers(&format!("frame: 100 0 100 \"{MARKUP}\"\n</textarea>{MARKUP}: 1"));
    dir.write(&format!("t/{MARKUP}2.png"), "");
    std::fs::rename(dir.path("t"), dir.path(MARKUP)).unwrap();
    let mut page = Page::open_paused(&dir);
    let image_count = page.run_js("return $$('img').length");
    assert_eq!(page.drop_files(&[MARKUP]), format!("Opened {MARKUP}"));
    for selector in ["#name", "#diagnostics", "#marks"] {
        page.wait_for_text(selector, MARKUP);
    }
    assert_eq!(page.run_js("return $$('img').length"), image_count);
}

/// All other web tests assert that the page makes no network request. This test makes requests on purpose, to
/// show that the tests would detect them, and that the browser blocks them.
#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_browser_blocks_network_requests_from_the_page() {
    let dir = TestDir::new();
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", server.local_addr().unwrap());
    let mut page = Page::open_paused(&dir);
    let results = page.run_js(&format!(
        "const image = Object.assign(new Image(), {{ src: {url:?} }});
        const attempts = [fetch({url:?}, {{ mode: 'no-cors' }}), image.decode()];
        return (await Promise.allSettled(attempts)).map(result => result.status)"
    ));
    assert_eq!(results, json!(["rejected", "rejected"]));
    eventually(|| {
        page.run_js("");
        ensure(
            page.requested_urls().contains(&url.as_str()) && page.console_errors().len() >= 2,
            page.requested_urls(),
        )
    });
    server.set_nonblocking(true).unwrap();
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    page.checks_on_drop = false;
}
