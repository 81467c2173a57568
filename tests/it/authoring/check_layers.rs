//! What `check` finds in layered themes.

use crate::support::{
    images::{RED, TestImage, with_alpha},
    shared_data::shared,
    test_dir::{THREE_FRAMES, TestDir},
};

/// The one message that `check` has for the theme.
#[track_caller]
fn only_message(scratch: &TestDir, arguments: &str) -> String {
    let report = scratch.json(&format!("check t --json {arguments}"));
    let [found] = &report["diagnostics"].as_array().unwrap()[..] else { panic!("{report:#}") };
    let text = |key: &str| found[key].as_str().unwrap();
    format!("{} {}: {}; {}", found["line"], text("severity"), text("message"), text("help"))
}

#[test]
fn each_mistake_has_one_message_with_its_remedy() {
    for (line, parts) in [
        (
            "frames: 9 0 100 Re_*",
            ["3 error: no file matches `Re_*.png`", "the nearest name is `red.png`"],
        ),
        ("layer: c c a*b*", ["3 error: a pattern has at most one `*`", "`glow_*`"]),
        ("frame: 9 0 100 re*", ["3 error: cannot find `re*.png`", "only `frames:`"]),
        ("frames: - 0 100 red", ["3 error: `-` takes an animated PNG's own times", "`30fps`"]),
        ("frames: 0fps 0 100 red", ["3 error: a rate is", "write `frames: MS"]),
        (
            "background: #102030",
            ["3 error: the colour or NAME is missing before `#`", "R G B | NAME"],
        ),
        ("gauge: c c red clokwise", ["3 error: unknown direction", "did you mean `clockwise`?"]),
        ("layer: c c gone", ["3 error: cannot find `gone.png`", "add the file"]),
        (
            "layer: c c red charging",
            ["3 error: `charging` is one word too many", "`if` before a condition"],
        ),
        ("layer: c c red if", ["3 error: `if` takes 1 to 20 terms", "`if charging`"]),
        (
            "layer: c c red if chargin",
            ["3 error: unknown term `chargin`", "did you mean `charging`?"],
        ),
        ("layer: c c red if cold or warm", ["3 error: unknown term `or`", "`a|b` for either"]),
        ("layer: c c red if cold | warm", ["3 error: a `|` or `!` lacks its term", "no space"]),
        ("layer: c c red if 50-15", ["3 error: `50-15` is no range of levels", "the lower first"]),
        ("layer: c c red if lang=", ["3 error: `lang=` names no language", "`lang=de`"]),
        ("layer: c c red if cold warm", ["3 error: this condition can never hold", "`a|b`"]),
        (
            "layer: c c red if charging 100",
            ["3 error: this condition can never hold", "100 is `full`"],
        ),
        (
            "layer: c c red if unplugged fast",
            ["3 error: this condition can never hold", "no speed"],
        ),
        ("layer: c c red if lang=de-AT !lang=de", ["3 error: this condition can never hold", ""]),
        ("frame: 9 0 15 red if 50-100", ["3 warning: this line is never shown", "its `if` allows"]),
        (
            "fail: red if cold",
            ["3 warning: `if` and what follows it is ignored", "takes no condition"],
        ),
        (
            "text: c c 9 9 9 9 font \"{levl}%\"",
            ["3 error: unknown placeholder `{levl}`", "did you mean `{level}`?"],
        ),
        ("text: c c 9 9 9 9 font \"{level\"", ["3 error: a `{` is never closed", "`{{`"]),
        (
            "text: c c 9 9 9 9 font Hello you",
            ["3 error: `you` is one word too many", "quotation marks"],
        ),
        (
            "text: c c 9 9 9 9 builtin:9 Größe",
            ["3 error: the font has no glyph for `öß`", "the line is left out"],
        ),
        (
            "text: c c 9 9 9 9 font 9°",
            ["3 error: t/images/font.png: the font has no glyph for `°`", "stands in"],
        ),
        (
            "text: c c 9 9 9 9 R.ttf:9 e\u{301}",
            ["3 warning: these words need shaping (U+0301)", "`layer:`"],
        ),
        ("layer: c c *", ["3 warning: not all of these 2 pictures are shown", "add frames"]),
    ] {
        let scratch = TestDir::with_layers(&format!("frame: 9 0 100 red\n{line}"));
        scratch.write("t/R.ttf", damascene_fonts_roboto::ROBOTO_MEDIUM);
        let message = only_message(&scratch, "");
        assert!(message.starts_with(parts[0]) && message.contains(parts[1]), "{line}: {message}");
    }
}

#[test]
fn scripts_that_run_from_the_right_or_join_are_warned_of() {
    for words in ["جاري الشحن", "בטעינה", "चार्ज", "กำลังชาร์จ"]
    {
        let scratch = TestDir::with_layers(&format!("text: c c 9 9 9 9 font \"{words}\""));
        scratch.run("check t").assert_contains(&["need shaping", "`layer:`"]);
    }
}

#[test]
fn states_with_an_empty_screen_are_named() {
    let scratch = TestDir::with_layers(
        "background: 1 2 3\nframes: 9 0 100 red if charging|full\nlayer: c c red if cold|warm !slow\n\
         gauge: c c red up if paused\ntext: c c 9 9 9 9 font {watts}",
    );
    assert!(only_message(&scratch, "").starts_with(
        "null warning: the screen is empty in these states: paused (as at level 0), cold (as at level 0, slow), \
         warm (as at level 0, slow), draining, unplugged; draw something with no `if`"
    ));
}

#[test]
fn endless_cycles_are_warned_of() {
    let scratch = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "0 2"));
    assert!(only_message(&scratch, "").starts_with("1 warning: the cycles are endless"));
}

#[test]
fn the_same_fault_in_many_files_is_one_message() {
    let whole = TestImage::solid(64, 64, RED).png();
    let typed = String::from_iter((1..=120).map(|it| format!("frame: 9 0 100 f{it}\n")));
    for (lines, contents, start) in [
        (typed.as_str(), with_alpha(1, &[[9; 4]]), "2 error: t/f1.png: this PNG is 8-bit RGBA"),
        ("frames: 9 0 100 f*", b"no PNG at all".to_vec(), "2 error: t/f1.png: not a valid PNG"),
        (
            "frames: 9 0 100 f*",
            whole[..whole.len() - 30].to_vec(),
            "null error: this PNG is truncated",
        ),
    ] {
        let scratch = TestDir::new();
        scratch.write("t/animation.txt", format!("animation: 1 1\n{lines}"));
        (1..=120).for_each(|it| scratch.write(&format!("t/f{it}.png"), &contents));
        let message = only_message(&scratch, "");
        assert!(message.starts_with(start), "{message}");
        assert!(message.contains("(likewise 119 more files, up to t/f120.png)"), "{message}");
    }
    let missing = TestDir::with_layers(&String::from_iter(typed.split_inclusive('\n').take(60)));
    assert!(only_message(&missing, "").contains("likewise 59 more files, up to f60.png"));
}

#[test]
fn a_size_shows_which_layers_and_words_are_off_the_screen() {
    for (line, start) in [
        ("layer: 40 0 red", "2 warning: this picture (20x10) is wholly off"),
        ("gauge: 30 0 red up", "2 warning: this picture (20x10) is partly off"),
        (
            "text: c c 9 9 9 9 font \"Level is {level}\"",
            "2 warning: the text (48x6) is off the screen of 40x40, and is cut short",
        ),
    ] {
        let scratch = TestDir::with_layers(&format!("{line}\nlayer: 30 0 green"));
        let message = only_message(&scratch, "--size 40x40");
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn android_has_none_of_it() {
    for line in [
        "background: 1 2 3",
        "frames: 9 0 100 font",
        "layer: c c font",
        "gauge: c c font up",
        "text: c c 9 9 9 9 font a",
    ] {
        let keyword = line.split(' ').next().unwrap();
        let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}{line}"));
        scratch
            .run("check t --android")
            .assert_exit_code(1)
            .assert_contains(&[&format!("has no `{keyword}`"), "offcharge pack"]);
    }
    for description in [
        THREE_FRAMES.replace("0 49", "0 49 if fast"),
        format!("{THREE_FRAMES}clock_display: c c 9 9 9 9 font if full"),
    ] {
        assert!(
            only_message(&TestDir::with_theme(&description), "--android").contains("has no `if`")
        );
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_art_that_went_wrong_is_mended_or_told_of() {
    let art = shared("art");
    let scratch = TestDir::new();
    scratch.link("t", &art.join("palette-with-transparency"));
    assert!(only_message(&scratch, "").contains("its transparency (the `tRNS` chunk) is ignored"));
    assert_eq!(scratch.render("t --size 600x600 --set lenient_png=true").at(0, 0), [0; 3]);

    scratch.link("o", &art.join("oversize"));
    let text = |size| {
        scratch
            .render(&format!("o --size {size}"))
            .bounds_of(|it| it.iter().all(|value| *value > 200))
            .unwrap()
    };
    let (whole, half) = (text("1080x2400"), text("540x1200"));
    assert!(
        whole.iter().zip(half).all(|(whole, half)| whole.abs_diff(2 * half) <= 3),
        "{whole:?} {half:?}"
    );
}
