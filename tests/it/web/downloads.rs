//! What the page hands over is what the commands write.

use crate::support::{
    images::TestImage,
    page::{Page, shell},
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn each_download_is_what_the_commands_write() {
    let scratch = TestDir::new();
    let mut page = Page::paused(&scratch);
    page.set("#size", "120x200");
    // At once, so that the text has yet to be sent.
    page.retype("fit: 55", "fit: 60");
    assert_eq!(page.download("#download-theme"), "my-theme.zip");
    scratch.run_ok("new wanted");
    shell(
        &scratch,
        "unzip my-theme.zip; sed -i 's/fit: 55/fit: 60/' wanted/animation.txt; diff -r wanted my-theme",
    );

    assert_eq!(page.download("#download-android"), "my-theme-android-120x200.zip");
    shell(&scratch, "unzip my-theme-android-120x200.zip");
    scratch.run("check my-theme-android-120x200 --android --size 120x200").assert_exit_code(0);
    let packed = scratch.run_ok("pack my-theme --size 120x200 --out packed");
    shell(&scratch, "diff -r packed my-theme-android-120x200");
    let remarks = page.run("return $$('#remarks li').map(it => it.textContent).join('\\n')");
    assert!(
        packed
            .to_lowercase()
            .ends_with(&format!("\n{}\n", remarks.as_str().unwrap().to_lowercase())),
        "{remarks}"
    );
    page.set("#memory", "1");
    shell(&scratch, "rm -r my-theme-android-*");
    page.download("#export-again");
    scratch.run_ok("pack my-theme --size 120x200 --max-memory 1 --out lean");
    shell(&scratch, "unzip my-theme-android-*.zip; diff -r lean my-theme-android-120x200");
    assert_ne!(scratch.read("lean/animation.txt"), scratch.read("packed/animation.txt"));
    page.press("Escape");

    let screenshot = page.download("#download-screenshot");
    assert_eq!(
        TestImage::open(scratch.path(&screenshot)),
        scratch.render("my-theme --size 120x200")
    );

    page.click("#show-sheet");
    page.settle();
    let sheet = TestImage::open(scratch.path(&page.download("#download-sheet")));
    assert_eq!(sheet, scratch.render("my-theme --size 120x200 --sheet"));
    assert_eq!(page.get("#sheet-picture", "naturalWidth"), sheet.width);
    page.press("Escape");

    // The last good theme is not what the user means.
    page.retype("fit: 60", "fit: sixty");
    page.click("#download-android");
    page.wait_for_text("#news", "mend the theme's errors before exporting");
}
