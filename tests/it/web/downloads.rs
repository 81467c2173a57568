//! Checks that the page's downloads are identical to the files that the command-line tools write.

use crate::support::{
    images::TestImage,
    page::{Page, run_shell},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn each_download_is_identical_to_the_output_of_the_matching_command() {
    let dir = TestDir::new();
    let mut page = Page::open_paused(&dir);
    page.set_value("#size", "120x200");
    // Download immediately after the edit, before the page has sent the new text to the WebAssembly module.
    page.replace_text("fit: 80", "fit: 60");
    assert_eq!(page.download("#download-theme"), "my-theme.zip");
    dir.run_ok("new expected");
    run_shell(
        &dir,
        "unzip my-theme.zip; sed -i 's/fit: 80/fit: 60/' expected/animation.txt; diff -r expected my-theme",
    );

    assert_eq!(page.download("#download-android"), "my-theme-android-120x200.zip");
    run_shell(&dir, "unzip my-theme-android-120x200.zip");
    dir.run("check my-theme-android-120x200 --android --size 120x200").assert_exit_code(0);
    let pack_output = dir.run_ok("pack my-theme --size 120x200 --out packed");
    run_shell(&dir, "diff -r packed my-theme-android-120x200");
    let notes =
        page.run_js("return $$('#export-notes li').map(item => item.textContent).join('\\n')");
    let notes = notes.as_str().unwrap().to_lowercase();
    let pack_output = pack_output
        .replace("`--set language=TAG`", "“Language”")
        .replace("--max-memory", "“Memory for frames”");
    assert!(pack_output.to_lowercase().ends_with(&format!("\n{notes}\n")), "{notes}");
    page.set_value("#memory", "1");
    run_shell(&dir, "rm -r my-theme-android-*");
    page.download("#export-again");
    dir.run_ok("pack my-theme --size 120x200 --max-memory 1 --out small");
    run_shell(&dir, "unzip my-theme-android-*.zip; diff -r small my-theme-android-120x200");
    assert_ne!(dir.read("small/animation.txt"), dir.read("packed/animation.txt"));
    page.press_key("Escape");

    let screenshot = page.download("#download-screenshot");
    assert_eq!(TestImage::open(dir.path(&screenshot)), dir.render("my-theme --size 120x200"));

    page.click("#show-sheet");
    page.wait_until_idle();
    let sheet = TestImage::open(dir.path(&page.download("#download-sheet")));
    assert_eq!(sheet, dir.render("my-theme --size 120x200 --sheet"));
    assert_eq!(page.property("#sheet-image", "naturalWidth"), sheet.width);
    page.press_key("Escape");

    // While the theme has errors, the export must fail instead of using the last working version.
    page.replace_text("fit: 60", "fit: sixty");
    page.click("#download-android");
    page.wait_for_text("#export-error", "fix the theme's errors before exporting");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn an_export_that_does_not_fit_offers_a_value_that_works() {
    let dir = TestDir::with_layers("background: 1 2 3");
    let mut page = Page::open_paused(&dir);
    page.drop_files(&["t"]);
    page.download("#download-android");
    for (value, expected) in
        [("lots", "a whole number from 1 to"), ("1", "raise “Memory for frames”")]
    {
        page.set_value("#memory", value);
        page.click("#export-again");
        page.wait_for_text("#export-error", expected);
        page.wait_until_idle();
    }
    assert_eq!(page.property("#memory", "value"), "11");
    run_shell(&dir, "rm t-android-*.zip");
    page.click("#for-rom");
    page.download("#export-again");
    dir.run_ok("pack t --layout device --out expected");
    run_shell(&dir, "unzip t-android-*.zip; diff -r expected t-android-1080x2400");
}
