//! Folders, zips and single files, sound or not.

use std::fs::File;

use crate::support::{
    images::{self, BLUE, GREEN, TestImage},
    page::{Page, shell},
    test_dir::TestDir,
};

fn small<'a>(scratch: &'a TestDir) -> Page<'a> {
    let mut page = Page::paused(scratch);
    page.set("#size", "60x40");
    page
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_theme_opens_however_it_is_wrapped() {
    let scratch = TestDir::with_layers("frame: 100 0 100 grün");
    scratch.write("t/grün.png", TestImage::solid(8, 8, GREEN).png());
    scratch.write("__MACOSX/t/._animation.txt", "\0");
    shell(
        &scratch,
        "zip -r mac.zip t __MACOSX; (cd t; zip -r0 ../loose.zip .)
        mkdir -p repo/a repo/b; cp -a t repo/a/first; cp -r t repo/b/second
        ln -s red.png repo/a/first/link.png; zip -ry repo.zip repo",
    );
    let windows = scratch.read("mac.zip");
    let is_slash = |at: usize| {
        windows[at] == b'/' && windows[..at].ends_with(b"t") && windows[at + 1..].starts_with(b"gr")
    };
    scratch.write(
        "windows.zip",
        Vec::from_iter((0..windows.len()).map(|at| if is_slash(at) { b'\\' } else { windows[at] })),
    );

    let mut page = small(&scratch);
    assert_eq!(page.choose("#choose-folder", "t"), "Opened t");
    page.assert_matches_render("t --size 60x40");
    assert_eq!(page.choose("#choose-files", "mac.zip"), "Opened t");
    page.assert_matches_render("t --size 60x40");
    let of_many = "Opened repo/a/first; left out the zip's links, such as repo/a/first/link.png; \
        this is the first of 2 themes; for another, drop its own folder";
    for (paths, said) in [
        (&["loose.zip"][..], "Opened loose"),
        (&["windows.zip"], "Opened t"),
        (&["repo.zip"], of_many),
        (&["t/animation.txt", "t/grün.png"], "Opened theme"),
    ] {
        assert_eq!(page.drop_files(paths), said);
        page.assert_matches_render("t --size 60x40");
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn one_file_swaps_that_of_its_name() {
    let scratch =
        TestDir::with_layers("frame: 100 0 100 art/one\nlayer: 0 0 a/dot\nlayer: 9 9 b/dot");
    for name in ["t/art/one.png", "t/a/dot.png", "t/b/dot.png", "dot.png"] {
        scratch.write(name, TestImage::solid(4, 4, GREEN).png());
    }
    scratch.write("one.png", TestImage::solid(30, 20, BLUE).png());
    scratch.write("glass/one.png", images::with_alpha(1, &[[255, 255, 0, 128]]));
    scratch.write("loop.gif", "GIF89a");
    let mut page = small(&scratch);
    page.drop_files(&["t"]);

    assert_eq!(page.drop_files(&["one.png"]), "Swapped one.png in t/art");
    shell(&scratch, "cp one.png t/art");
    page.assert_matches_render("t --size 60x40");
    assert!(
        page.drop_files(&["dot.png"])
            .contains("several files of that name (dot.png in t/a; dot.png in t/b)")
    );
    assert!(page.drop_files(&["loop.gif"]).contains("loop.gif is no part of a theme"));

    assert!(page.drop_files(&["glass"]).ends_with("drop the files themselves"));

    shell(&scratch, "cp glass/one.png ONE.PNG");
    assert_eq!(page.drop_files(&["ONE.PNG"]), "Swapped one.png in t/art");
    page.wait_for_text("#faults", "alpha");
    page.assert_matches_render("t --size 60x40");
    page.click("#lenient");
    shell(&scratch, "cp glass/one.png t/art");
    page.assert_matches_render("t --size 60x40 --set lenient_png=true");
    page.wait_for_text("#verdict", "No faults found");
    page.click("#android");
    page.wait_for_text("#faults", "Android's charger has no `layer:`");

    scratch.write(
        "animation.txt",
        "animation: 1 1\r\nframe: 100 0 100 red\r\nframe: 100 0 100 blue if lang=de\r\n",
    );
    assert_eq!(page.drop_files(&["animation.txt"]), "Swapped animation.txt in t");
    assert_eq!(page.get("#text", "value.split('\\n')[1]"), "frame: 100 0 100 red");
    assert_eq!(page.run("return $$('#language option').map(it => it.text).join()"), "default,de");
    page.set("#language", "de");
    page.click("#step");
    shell(&scratch, "cp animation.txt t");
    page.assert_matches_render("t --size 60x40 --frame 1");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn what_is_too_large_or_unsound_is_refused_and_the_theme_stays() {
    let scratch = TestDir::with_layers("frame: 100 0 100 red");
    scratch.write("padding", [0; 1000]);
    scratch.write("heavy/animation.txt", "");
    File::create(scratch.path("heavy/film.psd")).unwrap().set_len((256 << 20) + 1).unwrap();
    shell(
        &scratch,
        "zip -X padded.zip padding; zip -r -P secret locked.zip t; head -c 99 padded.zip >cut.zip
        mkdir many; (cd many; seq 20001 | xargs touch); zip -qr many.zip many",
    );
    // Its one entry claims another size, in the central directory.
    let padded = scratch.read("padded.zip");
    let size = padded.windows(4).position(|start| start == b"PK\x01\x02").unwrap() + 24;
    for (name, claim) in [("bomb.zip", 3 << 30), ("liar.zip", 10_u32)] {
        scratch.write(name, [&padded[..size], &claim.to_le_bytes(), &padded[size + 4..]].concat());
    }
    let mut page = small(&scratch);
    page.drop_files(&["t"]);
    for (path, said) in [
        ("heavy", "the files are past the limit of 256 MiB"),
        ("bomb.zip", "bomb.zip: the files are past the limit of 256 MiB"),
        ("many.zip", "more files than the limit of 20000"),
        ("liar.zip", "liar.zip: padding: cannot be unpacked"),
        ("locked.zip", "it has a password"),
        ("cut.zip", "cut.zip: cannot be unpacked"),
        ("padded.zip", "no theme here"),
    ] {
        let news = page.drop_files(&[path]);
        assert!(news.starts_with("Error: ") && news.contains(said), "{path}: {news}");
        assert_eq!(page.text("#name"), "t");
    }
    page.assert_matches_render("t --size 60x40");

    scratch.write("red.png", TestImage::solid(9000, 1, BLUE).png());
    page.drop_files(&["red.png"]);
    page.wait_for_text("#faults", "past the limit of 8192 pixels a side");
    page.assert_matches_render("t --size 60x40");

    // No other theme may pass for a broken one.
    scratch.write("long/animation.txt", "#".repeat((1 << 20) + 1));
    page.drop_files(&["long"]);
    page.wait_for_text("#faults", "larger than the limit of 1 MiB");
    page.wait_for_text("#trouble", "it will show once it is mended");
    page.wait_for_text("#showing", "Screen off");
}
