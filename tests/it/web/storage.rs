//! Tests that work on the web page survives a reload, and that the page says so if it would not.

use serde_json::json;

use crate::support::{
    images::{BLUE, TestImage},
    page::{Page, run_shell},
    process::{ensure, eventually},
    test_dir::TestDir,
};

fn wait_until_saved(page: &mut Page) {
    eventually(|| ensure(!page.warns_before_leaving(), page.text("#storage")));
    assert_eq!(page.text("#storage"), "Saved in this browser.");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn the_text_and_the_files_survive_a_reload_even_after_a_refused_download() {
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    dir.write("logo.png", TestImage::solid(9, 9, BLUE).png());
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    page.drop_files(&["logo.png"]);
    page.select_files(&["green.png"]);
    page.click_and_wait("#remove-files");
    page.click("#text-tab");
    page.replace_text("red", "red\nlayer: 0 0 logo");
    page.browser.call("Browser.setDownloadBehavior", json!({ "behavior": "deny" }));
    page.click_and_wait("#download-theme");
    assert_eq!(page.text("#status-line"), "Look for t.zip in your browser's downloads");
    wait_until_saved(&mut page);

    page.load();
    page.wait_for_text("#status-line", "Opened t as you left it");
    assert!(!page.files().contains("green.png"));
    run_shell(&dir, "cp logo.png t; echo 'layer: 0 0 logo' >>t/animation.txt");
    page.assert_matches_render("t --size 60x40");

    page.browser.accepts_dialogs = false;
    assert_eq!(page.drop_files(&["t"]), "Kept your changes");
    page.click_and_wait("#new");
    assert_eq!(page.text("#name"), "t");
    page.browser.accepts_dialogs = true;
    page.click_and_wait("#new");
    wait_until_saved(&mut page);
    page.load();
    assert_eq!(page.text("#name"), "my-theme");
    assert!(!page.files().contains("logo.png"));
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn without_storage_the_page_says_so_and_asks_before_it_is_left() {
    let dir = TestDir::new();
    let mut page = Page::open(&dir);
    // Browsers throw this error if the user has blocked the data of sites.
    let refuse =
        "IDBFactory.prototype.open = () => { throw new DOMException('denied', 'SecurityError') }";
    page.browser.call("Page.addScriptToEvaluateOnNewDocument", json!({ "source": refuse }));
    page.load();
    page.wait_for_text("#storage", "this browser refuses storage");
    eventually(|| ensure(!page.warns_before_leaving(), "nothing has changed yet"));
    page.replace_text("fit: 80", "fit: 56");
    page.download("#download-theme");
    eventually(|| ensure(page.property("#storage", "ariaBusy") == "false", "still saving"));
    assert!(page.warns_before_leaving());
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_failed_save_is_reported_and_the_next_one_stores_everything() {
    let dir = TestDir::new();
    dir.write("logo.png", TestImage::solid(9, 9, BLUE).png());
    let mut page = Page::open_small(&dir);
    wait_until_saved(&mut page);
    page.run_js(
        "window.put = IDBObjectStore.prototype.put;
        IDBObjectStore.prototype.put = () => { throw new DOMException('full', 'QuotaExceededError') }",
    );
    page.drop_files(&["logo.png"]);
    page.wait_for_text("#storage", "storage is full");
    assert!(page.warns_before_leaving());
    page.run_js("IDBObjectStore.prototype.put = window.put");
    page.replace_text("fit: 80", "fit: 56");
    wait_until_saved(&mut page);
    page.load();
    assert!(page.files().contains("logo.png"));
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_save_in_another_tab_is_reported_and_is_not_overwritten() {
    let dir = TestDir::new();
    let mut page = Page::open_small(&dir);
    page.replace_text("fit: 80", "fit: 70");
    wait_until_saved(&mut page);
    // This is what a save in another tab does.
    page.run_js(
        "const done = request => new Promise(resolve => request.onsuccess = () => resolve(request.result));
        const store = (await done(indexedDB.open('offcharge-studio'))).transaction('state', 'readwrite').objectStore('state');
        await done(store.put({ ...await done(store.get('theme')), revision: 'other' }, 'theme'));
        new BroadcastChannel('offcharge-studio').postMessage(null)",
    );
    page.wait_for_text("#storage", "another tab");
    assert!(page.warns_before_leaving());
    page.replace_text("fit: 70", "fit: 56");
    page.download("#download-theme");
    eventually(|| ensure(page.property("#storage", "ariaBusy") == "false", "still saving"));
    page.load();
    assert_eq!(page.property("#text", "value.includes('fit: 70')"), true);
}
