//! Tests opening folders, zip files and single files on the web page, including invalid ones.

use std::fs::File;

use crate::support::{
    fonts::noto,
    images::{self, BLUE, GREEN, RED, TestImage},
    page::{Page, run_shell},
    test_dir::{THREE_FRAMES, TestDir},
    zip::zip_with_raw_names,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_theme_opens_from_a_folder_and_from_any_zip_layout() {
    let dir = TestDir::with_layers("frame: 100 0 100 grün");
    dir.write("t/grün.png", TestImage::solid(8, 8, GREEN).png());
    dir.write("__MACOSX/t/._animation.txt", "\0");
    run_shell(
        &dir,
        "zip -r mac.zip t __MACOSX; (cd t; zip -r0 ../loose.zip .)
        mkdir -p repo/a repo/b; cp -a t repo/a/first; cp -r t repo/b/second
        ln -s red.png repo/a/first/link.png; zip -ry repo.zip repo",
    );
    // Some Windows tools use a backslash as the path separator. Imitate that in the path `t/grün.png`.
    let mut windows_zip = dir.read("mac.zip");
    for index in 0..windows_zip.len() {
        if windows_zip[index..].starts_with(b"t/gr") {
            windows_zip[index + 1] = b'\\';
        }
    }
    dir.write("windows.zip", windows_zip);

    let mut page = Page::open_small(&dir);
    assert_eq!(page.choose_file("#choose-folder", "t"), "Opened t");
    page.assert_matches_render("t --size 60x40");
    assert_eq!(page.choose_file("#choose-files", "mac.zip"), "Opened t");
    page.assert_matches_render("t --size 60x40");
    let several_themes_message = "Opened repo/a/first; skipped the zip's symbolic links, such as repo/a/first/link.png; \
        repo/a/first is the first of 2 themes; the next is repo/b/second";
    for (paths, expected_message) in [
        (&["loose.zip"][..], "Opened loose"),
        (&["windows.zip"], "Opened t"),
        (&["repo.zip"], several_themes_message),
        (&["t"], "Opened t"),
    ] {
        assert_eq!(page.drop_files(paths), expected_message);
        page.assert_matches_render("t --size 60x40");
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_dropped_file_replaces_the_theme_file_with_the_same_name() {
    let dir = TestDir::with_layers("frame: 100 0 100 art/one\nlayer: 0 0 a/dot\nlayer: 9 9 b/dot");
    for name in ["t/art/one.png", "t/a/dot.png", "t/b/dot.png", "dot.png"] {
        dir.write(name, TestImage::solid(4, 4, GREEN).png());
    }
    dir.write("one.png", TestImage::solid(30, 20, BLUE).png());
    dir.write("transparent/one.png", images::rgba_png(1, &[[255, 255, 0, 128]]));
    dir.write("notes.doc", "");
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);

    assert_eq!(page.drop_files(&["one.png"]), "Replaced one.png in t/art");
    run_shell(&dir, "cp one.png t/art");
    page.assert_matches_render("t --size 60x40");
    assert!(
        page.drop_files(&["dot.png"])
            .contains("several files of that name (dot.png in t/a; dot.png in t/b)")
    );
    assert!(
        page.drop_files(&["notes.doc"])
            .contains("notes.doc has a file type that themes cannot use")
    );

    run_shell(&dir, "cp transparent/one.png ONE.PNG");
    assert_eq!(page.drop_files(&["ONE.PNG"]), "Replaced one.png in t/art");
    page.wait_for_text("#diagnostics", "alpha");
    page.assert_matches_render("t --size 60x40");
    page.click("#lenient");
    run_shell(&dir, "cp transparent/one.png t/art");
    page.assert_matches_render("t --size 60x40 --set lenient_png=true");
    page.wait_for_text("#check-summary", "No problems found");
    page.click("#android");
    page.wait_for_text("#diagnostics", "Android's charger does not support `layer:`");

    dir.write(
        "animation.txt",
        "animation: 1 1\r\nframe: 100 0 100 red\r\nframe: 100 0 100 blue if lang=de\r\n",
    );
    assert_eq!(page.drop_files(&["animation.txt"]), "Replaced animation.txt in t");
    assert_eq!(page.property("#text", "value.split('\\n')[1]"), "frame: 100 0 100 red");
    assert_eq!(
        page.run_js("return $$('#language option').map(option => option.text).join()"),
        "default,de"
    );
    page.set_value("#language", "de");
    page.click("#step");
    run_shell(&dir, "cp animation.txt t");
    page.assert_matches_render("t --size 60x40 --frame 1");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn oversized_or_invalid_uploads_are_rejected_and_the_open_theme_is_kept() {
    let dir = TestDir::with_layers("frame: 100 0 100 red");
    dir.write("padding", [0; 1000]);
    dir.write("huge/animation.txt", "");
    File::create(dir.path("huge/design.psd")).unwrap().set_len((256 << 20) + 1).unwrap();
    run_shell(
        &dir,
        "zip -X padded.zip padding; zip -r -P secret locked.zip t; head -c 99 padded.zip >truncated.zip
        mkdir many; (cd many; seq 20001 | xargs touch); zip -qr many.zip many",
    );
    // Make two zips whose central directory declares a wrong size for their only file: too large, too small.
    // The size field is 24 bytes after the start of the directory entry, whose signature is `PK\x01\x02`.
    let padded = dir.read("padded.zip");
    let size_offset = padded.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap() + 24;
    for (name, declared_size) in [("bomb.zip", 3 << 30), ("wrong-size.zip", 10_u32)] {
        let mut zip = padded.clone();
        zip[size_offset..size_offset + 4].copy_from_slice(&declared_size.to_le_bytes());
        dir.write(name, zip);
    }
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    for (path, expected_message) in [
        ("huge", "the total size of the files exceeds the limit of 256 MiB"),
        ("bomb.zip", "bomb.zip: the total size of the files exceeds the limit of 256 MiB"),
        ("many.zip", "more files than the limit of 20000"),
        ("wrong-size.zip", "wrong-size.zip: padding: cannot be unpacked"),
        ("locked.zip", "it has a password"),
        ("truncated.zip", "truncated.zip: cannot be unpacked"),
        ("padded.zip", "there is no theme here"),
    ] {
        let status = page.drop_files(&[path]);
        assert!(
            status.starts_with("Error: ") && status.contains(expected_message),
            "{path}: {status}"
        );
        assert_eq!(page.text("#name"), "t");
    }
    page.assert_matches_render("t --size 60x40");

    dir.write("red.png", TestImage::solid(9000, 1, BLUE).png());
    page.drop_files(&["red.png"]);
    page.wait_for_text("#diagnostics", "exceeds the limit of 8192 pixels per side");
    page.assert_matches_render("t --size 60x40");

    // When a newly opened theme is broken, the page must not keep showing the previous theme in its place.
    dir.write("long/animation.txt", "#".repeat((1 << 20) + 1));
    page.drop_files(&["long"]);
    page.wait_for_text("#diagnostics", "larger than the limit of 1 MiB");
    page.wait_for_text("#theme-error", "it will be shown once they are fixed");
    page.wait_for_text("#scene-label", "Screen off");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_dropped_translation_and_its_font_are_drawn_as_the_command_draws_them() {
    let dir = TestDir::with_layers(
        "fonts: Arabic.ttf\ntext: c c 255 255 255 255 builtin:20 key=a width=60",
    );
    dir.write("t/res/strings/default.txt", "a = Charging");
    let mut page = Page::open_small(&dir);
    page.choose_file("#choose-folder", "t");
    page.assert_matches_render("t --size 60x40");
    for folder in ["", "t/res/strings/"] {
        dir.write(&format!("{folder}ar.txt"), "a = جارٍ الشحن {level}");
    }
    for folder in ["", "t/"] {
        dir.write(&format!("{folder}Arabic.ttf"), noto("Arabic"));
    }
    page.drop_files(&["ar.txt", "Arabic.ttf"]);
    page.wait_for_text("#language", "ar");
    page.set_value("#language", "ar");
    page.assert_matches_render("t --size 60x40 --set language=ar");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_dropped_file_wins_over_an_unused_file_of_that_name() {
    let dir = TestDir::new();
    dir.write("ring.png", TestImage::solid(8, 8, RED).png());
    dir.write("t/ring.png", dir.read("ring.png"));
    dir.write("t/animation.txt", "animation: 1 1\nlayer: c c ring");
    let mut page = Page::open_small(&dir);
    page.run_js("$('#text').focus(); $('#text').select(); document.execCommand('delete')");
    assert_eq!(page.drop_files(&["ring.png"]), "Replaced ring.png in my-theme/res");
    page.replace_text("", "animation: 1 1\nlayer: c c ring");
    page.wait_for_text("#diagnostics", "unused:");
    page.click_and_wait("#remove-unused");
    assert!(page.files().starts_with("animation.txt, res/ring.png, res/strings/"));
    page.assert_matches_render("t --size 60x40");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn animation_txt_with_one_image_replaces_only_those_two() {
    let dir = TestDir::with_layers("frame: 9 0 100 red");
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    dir.write("t/animation.txt", "animation: 1 1\nframe: 9 0 100 red\nlayer: 0 0 green");
    dir.write("t/red.png", TestImage::solid(30, 30, BLUE).png());
    assert_eq!(
        page.drop_files(&["t/animation.txt", "t/red.png"]),
        "Replaced animation.txt, red.png in t"
    );
    page.assert_matches_render("t --size 60x40");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_zip_with_names_in_a_legacy_code_page_keeps_all_its_files() {
    let dir = TestDir::new();
    let png = TestImage::solid(4, 4, RED).png();
    let text = "animation: 1 1\nframe: 9 0 100 фон\nframe: 9 0 100 код".as_bytes();
    dir.write(
        "t.zip",
        zip_with_raw_names(&[
            (b"animation.txt", text),
            (b"\xe4\xae\xad.png", &png),
            (b"\xaa\xae\xa4.png", &png),
        ]),
    );
    let mut page = Page::open_small(&dir);
    assert!(page.drop_files(&["t.zip"]).ends_with("were read as IBM866"));
    assert_eq!(page.files(), "animation.txt, код.png, фон.png");
    page.wait_for_text("#check-summary", "No problems found");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_retouched_strip_keeps_its_number_of_frames() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let frames = [BLUE, RED, GREEN].map(|colour| TestImage::solid(20, 10, colour));
    dir.write("strip.png", TestImage::interleaved(&frames).png());
    let mut page = Page::open_small(&dir);
    page.drop_files(&["t"]);
    assert!(
        page.drop_files(&["strip.png"])
            .starts_with("Kept the 3 frames of the multi-frame PNG strip.png")
    );
    dir.write("t/images/strip.png", images::strip(&frames));
    page.assert_matches_render("t --size 60x40");
}
