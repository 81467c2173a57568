//! The page itself: its labels, its keyboard, its size, and what it lets in and out.

use std::{io::ErrorKind, net::TcpListener};

use serde_json::json;

use crate::support::{
    page::{Page, WINDOW},
    process::{ensure, eventually},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn each_control_is_labelled_in_reach_of_tab_and_on_a_laptops_screen() {
    let scratch = TestDir::new();
    let mut page = Page::paused(&scratch);
    let controls = page.run("return $$('button, input, select, textarea').filter(it => it.offsetParent).map(it => it.id)");
    let controls = controls.as_array().unwrap();
    assert!(controls.len() > 20);
    page.run("$('#choose-folder').focus()");
    for control in controls {
        let focused = page.run(
            "const { id, labels, textContent } = document.activeElement;
            const { right, bottom } = document.activeElement.getBoundingClientRect();
            const label = labels[0] ?? (document.activeElement.matches('button') && document.activeElement);
            return { id, label: label.textContent.trim(), right: Math.ceil(right), bottom: Math.ceil(bottom) }",
        );
        assert_eq!(focused["id"], *control);
        assert_ne!(focused["label"], "", "{focused}");
        assert!(focused["right"].as_u64() <= Some(WINDOW.0.into()), "{focused}");
        assert!(focused["bottom"].as_u64() <= Some(WINDOW.1.into()), "{focused}");
        page.press("Tab");
    }
    let scrolls = "return $$('html, form').filter(it => it.scrollHeight > it.clientHeight || it.scrollWidth > it.clientWidth).length";
    assert_eq!(page.run(scrolls), 0);

    page.run("$('#level').focus()");
    page.press("ArrowRight");
    page.wait_for_text("#level-text", "43%");
    for (size, shape) in [("1080x2400", 0.45), ("1280x720", 1.78), ("454x454", 1.0)] {
        page.set("#model", size);
        let drawn = page.run(
            "const { width, height } = $('#screen').getBoundingClientRect(); return width / height",
        );
        assert!((drawn.as_f64().unwrap() - shape).abs() < 0.01, "{size} is drawn as {drawn}");
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_themes_names_and_words_stay_text() {
    const MARKUP: &str = "<img src=x onerror=alert(1)>";
    let scratch =
        TestDir::with_layers(&format!("frame: 100 0 100 \"{MARKUP}\"\n</textarea>{MARKUP}: 1"));
    scratch.write(&format!("t/{MARKUP}2.png"), "");
    std::fs::rename(scratch.path("t"), scratch.path(MARKUP)).unwrap();
    let mut page = Page::paused(&scratch);
    let pictures = page.run("return $$('img').length");
    assert_eq!(page.drop_files(&[MARKUP]), format!("Opened {MARKUP}"));
    for place in ["#name", "#faults", "#marks"] {
        page.wait_for_text(place, MARKUP);
    }
    assert_eq!(page.run("return $$('img').length"), pictures);
}

/// Every other test finds that the page asks for nothing. This one tries, to show that they would tell.
#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_browser_would_let_no_request_out() {
    let (scratch, server) = (TestDir::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let address = format!("http://{}/", server.local_addr().unwrap());
    let mut page = Page::paused(&scratch);
    let tried = page.run(&format!(
        "const picture = Object.assign(new Image(), {{ src: {address:?} }});
        const tries = [fetch({address:?}, {{ mode: 'no-cors' }}), picture.decode()];
        return (await Promise.allSettled(tries)).map(it => it.status)"
    ));
    assert_eq!(tried, json!(["rejected", "rejected"]));
    eventually(|| {
        page.run("");
        ensure(
            page.requests().contains(&&*address) && page.console_errors().len() >= 2,
            page.requests(),
        )
    });
    server.set_nonblocking(true).unwrap();
    assert_eq!(server.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    page.is_watched = false;
}
