//! Tests the errors and warnings that `check` gives for themes with layers or `if` conditions.

use crate::support::{
    images::{RED, TestImage, rgba_png},
    shared_data::shared,
    test_dir::{THREE_FRAMES, TestDir},
};

/// Asserts that `check` gives exactly one diagnostic for the theme `t`.
/// Returns it as `LINE SEVERITY: MESSAGE; HELP`.
#[track_caller]
fn only_message(dir: &TestDir, arguments: &str) -> String {
    let result = dir.run_json(&format!("check t --json {arguments}"));
    let [diagnostic] = &result["diagnostics"].as_array().unwrap()[..] else { panic!("{result:#}") };
    let text = |key: &str| diagnostic[key].as_str().unwrap();
    format!("{} {}: {}; {}", diagnostic["line"], text("severity"), text("message"), text("help"))
}

#[test]
fn each_mistake_has_one_message_with_its_remedy() {
    for (line, [start, remedy]) in [
        (
            "frames: 9 0 100 Re_*",
            ["3 error: no file matches `Re_*.png`", "the nearest name is `red.png`"],
        ),
        ("layer: c c a*b*", ["3 error: a pattern has at most one `*`", "`frame_*`"]),
        ("frame: 9 0 100 re*", ["3 error: cannot find `re*.png`", "only `frames:`"]),
        (
            "frames: - 0 100 red",
            ["3 error: `-` uses the frame times of an animated PNG", "`30fps`"],
        ),
        ("frames: 0fps 0 100 red", ["3 error: the frame rate must be", "write `frames: MS"]),
        (
            "background: #102030",
            ["3 error: the colour or NAME is missing before `#`", "R G B | NAME"],
        ),
        ("gauge: c c red clokwise", ["3 error: unknown direction", "did you mean `clockwise`?"]),
        ("layer: c c gone", ["3 error: cannot find `gone.png`", "add the file"]),
        (
            "layer: c c red charging",
            ["3 error: unexpected `charging` at the end of the line", "`if` before a condition"],
        ),
        ("layer: c c red if", ["3 error: `if` takes 1 to 20 terms", "`if charging`"]),
        (
            "layer: c c red if chargin",
            ["3 error: unknown term `chargin`", "did you mean `charging`?"],
        ),
        ("layer: c c red if cold or warm", ["3 error: unknown term `or`", "`a|b` for \"a or b\""]),
        (
            "layer: c c red if cold | warm",
            ["3 error: a term is missing next to `|` or `!`", "no space"],
        ),
        (
            "layer: c c red if 50-15",
            ["3 error: `50-15` is not a range of levels", "the lower first"],
        ),
        ("layer: c c red if lang=", ["3 error: `lang=` has no valid language tag", "`lang=de`"]),
        ("layer: c c red if cold warm", ["3 error: this condition can never be true", "`a|b`"]),
        (
            "layer: c c red if charging 100",
            ["3 error: this condition can never be true", "100 is always the state `full`"],
        ),
        (
            "layer: c c red if unplugged fast",
            ["3 error: this condition can never be true", "no speed"],
        ),
        (
            "layer: c c red if lang=de-AT !lang=de",
            ["3 error: this condition can never be true", ""],
        ),
        (
            "frame: 9 0 15 red if 50-100",
            ["3 warning: this line is never shown", "its `if` can be true"],
        ),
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
            ["3 error: unexpected `you` at the end of the line", "quotation marks"],
        ),
        (
            "text: c c 9 9 9 9 builtin:9 Gǎǒ",
            ["3 error: the font has no glyph for `ǎǒ`", "the line is not drawn"],
        ),
        (
            "text: c c 9 9 9 9 font 9°",
            [
                "3 error: t/images/font.png: the font has no glyph for `°`",
                "the built-in one is used instead",
            ],
        ),
        (
            "text: c c 9 9 9 9 R.ttf:9 בטעינה",
            ["3 error: the font has no glyph for `בטעינה`", "on a `fonts:` line"],
        ),
        (
            "text: c c 9 9 9 9 font a width=9",
            ["3 error: a bitmap font can draw only one line of ASCII", "use an outline font"],
        ),
        ("layer: c c *", ["3 warning: some of these 2 images are never shown", "add more frames"]),
    ] {
        let dir = TestDir::with_layers(&format!("frame: 9 0 100 red\n{line}"));
        dir.write("t/R.ttf", damascene_fonts_roboto::ROBOTO_MEDIUM);
        let message = only_message(&dir, "");
        assert!(message.starts_with(start) && message.contains(remedy), "{line}: {message}");
    }
}

#[test]
fn texts_that_are_shown_together_in_one_place_get_a_note() {
    let dir = TestDir::with_layers(
        "text: c c 9 9 9 9 builtin:40 One\ntext: c+9 c 9 9 9 9 builtin:40 Two if cold\n\
         text: c c+9 9 9 9 9 builtin:40 Three if !cold\ntext: c c+90 9 9 9 9 builtin:40 key=a",
    );
    dir.write("t/strings/default.txt", "a = Four");
    dir.write("t/strings/de.txt", "a = V\\ni\\ne\\nr");
    let notes = &dir.run_json("check t --size 400x400 --json")["notes"];
    let overlaps = Vec::from_iter(
        notes
            .as_array()
            .unwrap()
            .iter()
            .filter_map(|note| note.as_str()?.strip_prefix("the texts of ")),
    );
    assert_eq!(
        overlaps,
        [
            "lines 2 and 4 overlap on a screen of 400x400",
            "lines 2 and 3 overlap on a screen of 400x400",
            "lines 4 and 5 overlap on a screen of 400x400, in the language `de`",
        ]
    );
}

#[test]
fn a_text_must_fit_in_every_language_and_at_both_ends_of_its_range() {
    for (line, expected) in [
        ("text: c c 9 9 9 9 builtin:40 key=a", "is cut off, in the language `de`"),
        ("text: -300..0 c 9 9 9 9 builtin:40 Hello", "is off the screen of 200x200"),
        ("gauge: c 0..195 red up\nlayer: c c red", "is partly off the screen"),
    ] {
        let dir = TestDir::with_layers(line);
        dir.write("t/strings/default.txt", "a = Full");
        dir.write("t/strings/de.txt", "a = Vollständig geladen");
        dir.run("check t --size 200x200 --strict")
            .assert_exit_code(1)
            .assert_contains(&[expected, "1 warning"]);
    }
    let fitting = "layer: c -500..c red\ntext: c c 9 9 9 9 builtin:40 Full width=900";
    TestDir::with_layers(fitting).run_ok("check t --size 200x200 --strict");
}

#[test]
fn the_terms_of_special_screens_the_intro_and_a_press_can_be_true() {
    let possible = "frames: 9 0 100 red\nframes: 9 0 50 red if intro held\nlayer: c c red if at-limit 70-80\n\
        layer: c c red if unknown !0-100\nlayer: c c red if refused held 1-9\nlayer: c c red if empty|overheated|refused";
    TestDir::with_layers(possible).run_ok("check t --strict");
    for condition in [
        "unknown 0-100",
        "refused empty",
        "at-limit cold",
        "intro overheated",
        "intro",
        "refused can-boot",
    ] {
        let dir =
            TestDir::with_layers(&format!("frames: 9 0 100 red\nlayer: c c red if {condition}"));
        dir.run("check t").assert_exit_code(1).assert_contains(&["can never be true"]);
    }
}

#[test]
fn android_supports_none_of_the_lines_for_text_and_motion() {
    for (line, message) in [
        ("ease: 1 1", "does not support `ease:`"),
        ("fonts: system", "does not support `fonts:`"),
        ("percent_display: 0..9 c 1 1 1 1 font", "does not support a range"),
        ("percent_display: c c 1 1 1 1 font if held", "does not support `if`"),
    ] {
        let dir = TestDir::with_theme(&format!("{THREE_FRAMES}{line}\n"));
        dir.run_ok("check t");
        dir.run("check t --android").assert_exit_code(1).assert_contains(&[message, "1 error,"]);
    }
}

#[test]
fn states_with_an_empty_screen_are_listed() {
    let dir = TestDir::with_layers(
        "background: 1 2 3\nframes: 9 0 100 red if charging|full\nlayer: c c red if cold|warm !slow\n\
         gauge: c c red up if paused\ntext: c c 9 9 9 9 font {watts}",
    );
    assert!(only_message(&dir, "").starts_with(
        "null warning: the screen is empty in these states: paused (for example at level 0), \
         cold (for example at level 0, slow), warm (for example at level 0, slow), draining, unplugged; \
         draw something without an `if`"
    ));
}

#[test]
fn an_endless_animation_gives_a_warning() {
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "0 2"));
    assert!(only_message(&dir, "").starts_with("1 warning: the animation is endless"));
}

#[test]
fn the_same_problem_in_many_files_gives_one_message() {
    let png = TestImage::solid(64, 64, RED).png();
    let frame_lines =
        String::from_iter((1..=120).map(|number| format!("frame: 9 0 100 f{number}\n")));
    for (lines, contents, start) in [
        (frame_lines.as_str(), rgba_png(1, &[[9; 4]]), "2 error: t/f1.png: this PNG is 8-bit RGBA"),
        ("frames: 9 0 100 f*", b"no PNG at all".to_vec(), "2 error: t/f1.png: not a valid PNG"),
        ("frames: 9 0 100 f*", png[..png.len() - 30].to_vec(), "null error: this PNG is truncated"),
    ] {
        let dir = TestDir::new();
        dir.write("t/animation.txt", format!("animation: 1 1\n{lines}"));
        for number in 1..=120 {
            dir.write(&format!("t/f{number}.png"), &contents);
        }
        let message = only_message(&dir, "");
        assert!(message.starts_with(start), "{message}");
        assert!(message.contains("(the same for 119 more files, up to t/f120.png)"), "{message}");
    }
    let without_files =
        TestDir::with_layers(&String::from_iter(frame_lines.split_inclusive('\n').take(60)));
    assert!(only_message(&without_files, "").contains("the same for 59 more files, up to f60.png"));
}

#[test]
fn the_size_flag_finds_layers_and_text_that_are_off_the_screen() {
    for (line, start) in [
        ("layer: 40 0 red", "2 warning: this image (20x10) is completely off"),
        ("gauge: 30 0 red up", "2 warning: this image (20x10) is partly off"),
        (
            "text: c c 9 9 9 9 font \"Level is {level}\"",
            "2 warning: the text (48x6) is off the screen of 40x40, and is cut off",
        ),
    ] {
        let dir = TestDir::with_layers(&format!("{line}\nlayer: 30 0 green"));
        let message = only_message(&dir, "--size 40x40");
        assert!(message.starts_with(start), "{message}");
    }
}

#[test]
fn the_android_flag_rejects_layers_and_conditions() {
    for line in [
        "background: 1 2 3",
        "frames: 9 0 100 font",
        "layer: c c font",
        "gauge: c c font up",
        "text: c c 9 9 9 9 font a",
    ] {
        let keyword = line.split(' ').next().unwrap();
        let dir = TestDir::with_theme(&format!("{THREE_FRAMES}{line}"));
        dir.run("check t --android")
            .assert_exit_code(1)
            .assert_contains(&[&format!("does not support `{keyword}`"), "offcharge pack"]);
    }
    for animation_txt in [
        THREE_FRAMES.replace("0 49", "0 49 if fast"),
        format!("{THREE_FRAMES}clock_display: c c 9 9 9 9 font if full"),
    ] {
        assert!(
            only_message(&TestDir::with_theme(&animation_txt), "--android")
                .contains("does not support `if`")
        );
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_ignored_transparency_gives_a_warning_and_oversize_frames_shrink_with_their_text() {
    let themes = shared("art");
    let dir = TestDir::new();
    dir.symlink("t", &themes.join("palette-with-transparency"));
    assert!(
        only_message(&dir, "")
            .contains("the transparency of this PNG (its `tRNS` chunk) is ignored")
    );
    assert_eq!(dir.render("t --size 600x600 --set lenient_png=true").at(0, 0), [0; 3]);

    dir.symlink("o", &themes.join("oversize"));
    let text_bounds = |size| {
        dir.render(&format!("o --size {size}"))
            .bounds_of(|pixel| pixel.iter().all(|channel| *channel > 200))
            .unwrap()
    };
    let full = text_bounds("1080x2400");
    let half = text_bounds("540x1200");
    assert!(
        full.iter().zip(half).all(|(full, half)| full.abs_diff(2 * half) <= 3),
        "{full:?} {half:?}"
    );
}
