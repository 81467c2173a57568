//! The screen, the controls and the device's keys.

use crate::support::{
    page::Page,
    process::{ensure, eventually},
    shared_data::shared,
    test_dir::TestDir,
};

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn it_opens_playing_and_each_control_gives_what_render_does() {
    let scratch = TestDir::new();
    let mut page = Page::open(&scratch);
    let first = page.checksum();
    eventually(|| ensure(page.checksum() != first, "it stands still"));

    page.click("#pause");
    page.wait_for_text("#pause", "Play");
    let frame = page.text("#showing").replace("Frame", "--frame");
    page.assert_matches_render(&frame);
    page.set("#level", "77");
    page.assert_matches_render("--level 77");
    page.click("#step");
    page.click("#step");
    page.assert_matches_render("--level 77 --frame 2");

    page.set("#model", "454x454");
    page.set("#speed", "fast");
    page.assert_matches_render("--size 454x454 --level 77 --watts 18 --to-full 40");
    page.set("#size", "300x500");
    page.set("#rotation", "90");
    let turned = "--size 300x500 --set rotation=90";
    page.set("#state", "cold");
    page.assert_matches_render(&format!("{turned} --level 77 --status not-charging --temp -5"));
    page.click("#cable");
    page.assert_matches_render(&format!("{turned} --level 77 --unplugged"));
    assert_eq!(page.get("#state", "value"), "unplugged");
    page.click("#unknown");
    page.assert_matches_render(&format!("{turned} --picture fail"));

    page.set("#size", "9000x9000");
    page.wait_for_text("#news", "sides of 1 to 4096");
    assert_eq!(page.get("#size", "value"), "300x500");
    page.assert_matches_render(&format!("{turned} --picture fail"));

    page.set("#state", "full");
    assert!(!page.text("#news").contains("4096"));
    assert_eq!(page.text("#level-text"), "100%");
    page.set("#speed", "");
    page.set("#level", "30");
    page.assert_matches_render(&format!("{turned} --level 30"));
}

#[test]
#[ignore = "needs Chromium and ../shared: run tools/test"]
fn real_data_real_themes_have_the_pixels_that_render_gives() {
    let themes = shared("themes");
    let scratch = TestDir::new();
    let mut page = Page::paused(&scratch);
    // A long strip, a percentage, a clock, and numbered files.
    for name in ["pixel-2020", "lineage-22-xxhdpi", "nokia-b2n", "lg-p940-legacy"] {
        let theme = themes.join(name).canonicalize().unwrap();
        assert_eq!(page.drop_files(&[&theme]), format!("Opened {name}"));
        page.assert_matches_render(&theme.display().to_string());
        page.click("#step");
        page.settle();
        let frame = page.text("#showing").replace("Frame", "--frame");
        page.assert_matches_render(&format!("{} {frame}", theme.display()));
    }
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_short_press_toggles_and_a_long_one_boots_or_is_refused() {
    let scratch = TestDir::new();
    let mut page = Page::paused(&scratch);
    page.set("#size", "200x300");
    // While its time stands, no press can be long.
    for key in ["#power", "#back"] {
        page.click(key);
        page.wait_for_text("#showing", "Screen off");
        page.wait_for_text("#news", "The device would suspend now");
        page.click(key);
        page.assert_matches_render("--size 200x300");
    }

    page.click("#pause");
    page.mouse("#power", "mousePressed");
    page.wait_for_text("#news", "The device would boot now");
    page.mouse("#power", "mouseReleased");

    page.set("#boot-level", "43");
    // The picture stands for 3 s only, so the page itself stops the time.
    page.run(
        "new MutationObserver((_, observer) => {
            if ($('#showing').textContent != 'Picture low') return;
            observer.disconnect();
            $('#pause').click();
        }).observe($('#showing'), { childList: true });
        $('#power').focus()",
    );
    page.key(" ", "keyDown");
    page.wait_for_text("#news", "The device would refuse to boot");
    page.assert_matches_render("--size 200x300 --picture low");
}

#[test]
#[ignore = "needs Chromium: run tools/test"]
fn a_showing_starts_again_unless_it_is_to_end_as_on_a_device() {
    let scratch = TestDir::with_layers("frame: 50 0 100 red\nframe: 50 0 100 green");
    let mut page = Page::open(&scratch);
    page.set("#size", "40x40");
    page.drop_files(&["t"]);
    let seen = page.run(
        "const seen = [];
        await new Promise(done => new MutationObserver(() => seen.push($('#showing').textContent) == 6 && done())
            .observe($('#showing'), { childList: true }));
        return seen.filter(it => !it.startsWith('Frame'))",
    );
    assert_eq!(seen.to_string(), "[]");
    page.click("#repeat");
    page.wait_for_text("#showing", "Screen off");
    page.wait_for_text("#news", "The device would suspend now");
}
