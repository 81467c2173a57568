//! Tests that `check` lists all problems of a theme in one run, each with its location and its remedy.

use serde_json::json;

use crate::support::{
    images::{RED, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn a_diagnostic_shows_the_line_and_the_remedy() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}\tfial: x"));
    let expected = "t/animation.txt:5:1: error: unknown keyword `fial`\n    \
                    5 |  fial: x\n      | ^\n      = help: did you mean `fail`?\n\n1 error, 0 warnings\n";
    assert_eq!(dir.run("check t").assert_exit_code(1).stdout, expected);
    let diagnostic = json!({
        "severity": "error", "file": "t/animation.txt", "line": 5, "column": 1, "text": "\tfial: x",
        "message": "unknown keyword `fial`", "help": "did you mean `fail`?",
    });
    assert_eq!(
        dir.run_json("check t --json"),
        json!({"ok": false, "errors": 1, "warnings": 0, "diagnostics": [diagnostic], "notes": [], "unused": []})
    );
}

#[test]
fn all_errors_are_listed_in_one_run() {
    let dir = TestDir::new();
    let lines = [
        ("animation: three 1", "CYCLES must be a whole number"),
        ("frame 10 0 100", "the colon after `frame` is missing"),
        ("frame: -5 0 100 a", "negative"),
        ("frame: 99999999999 0 100 a", "too large"),
        ("frame: 10 60 40 a", "the level range 60 to 40 is empty"),
        ("frame: 10 0 101 a", "MAX_LEVEL is out of range"),
        ("frame: 10 0", "MAX_LEVEL is missing"),
        ("frame: 10 0 100 Sub/a", "t/sub/A.png differs only in letter case"),
        ("frame: 10 0 100 batery", "did you mean `battery`?"),
        ("frame: 10 0 100 gone", "looked in t/images, t/res/images, t/res, t,"),
        ("percent_display: c c 256 0 0 0 builtin:9", "colour R is out of range"),
        ("clock_display: c+ c 0 0 0 0 f", "X must be"),
        ("fit: 0", "1 to 100"),
        ("fail: \"open", "never closed"),
        ("// note", "start a comment with `#`"),
    ];
    dir.write("t/animation.txt", lines.map(|(line, _)| line).join("\n") + "\nframe: 10 0 100 cut");
    let png = TestImage::solid(64, 64, RED).png();
    for name in ["a", "sub/A", "battery"] {
        dir.write(&format!("t/{name}.png"), &png);
    }
    dir.write("t/cut.png", &png[..png.len() - 30]);
    let diagnostics = dir.run_json("check t --json")["diagnostics"].as_array().unwrap().clone();
    for (line_number, (line, expected)) in (1..).zip(lines) {
        let is_expected = |diagnostic: &serde_json::Value| {
            let text = format!("{} {}", diagnostic["message"], diagnostic["help"]);
            diagnostic["line"] == line_number
                && diagnostic["severity"] == "error"
                && text.contains(expected)
        };
        assert!(diagnostics.iter().any(is_expected), "{line}: {diagnostics:#?}");
    }
    dir.run("check t")
        .assert_exit_code(1)
        .assert_contains(&["t/cut.png: error: this PNG is truncated"]);
}

#[test]
fn a_strip_must_match_the_frame_lines() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}frame: 1 0 100"));
    dir.run("check t")
        .assert_exit_code(1)
        .assert_contains(&["has 3 frames", "has 4 `frame:` lines"]);
    dir.write(
        "t/images/strip.png",
        TestImage::solid(2, 6, RED).to_raw_png().chunk(b"tEXt", b"Frames\x004").bytes(),
    );
    dir.run("check t").assert_exit_code(1).assert_contains(&["height of 6", "its 4 frames"]);
    dir.write("t/animation.txt", "# nothing\n");
    dir.run("check t")
        .assert_exit_code(1)
        .assert_contains(&["no `animation:` line", "no `frame:` line"]);
    dir.write("t/animation.txt", "animation: 1 1\nframe: 1 0 100");
    dir.run("check t").assert_exit_code(1).assert_contains(&["this frame has no image"]);
}

#[test]
fn missing_levels_unequal_sizes_and_unused_frames_give_warnings() {
    let dir = TestDir::new();
    dir.write("t/animation.txt", "animation: 1 1\nframe: 1 0 9 a\nframe: 1 11 89 b\n");
    dir.write("t/a.png", TestImage::solid(4, 4, RED).png());
    dir.write("t/b.png", TestImage::solid(5, 4, RED).png());
    dir.run("check t").assert_exit_code(0).assert_contains(&[
        "levels with no frame: 10, 90 to 100",
        "unequal size: this one is 5x4",
        "2 warnings",
    ]);
    TestDir::with_theme(&THREE_FRAMES.replace("0 49", "49 0"))
        .run("check t")
        .assert_contains(&["warning: frame 0 is never shown"]);
}

#[test]
fn the_size_flag_finds_what_does_not_fit_on_the_screen() {
    let dir = TestDir::with_theme(&format!(
        "{THREE_FRAMES}clock_display: 0 0 9 9 9 9 font\npercent_display: -1 -8 9 9 9 9 font"
    ));
    assert_eq!(dir.run_ok("check t --size 100x100"), "ok: no problems found\n");
    dir.run("check t --size 30x16")
        .assert_exit_code(0)
        .assert_contains(&["the percentage overlaps the clock"]);
    dir.run("check t --size 100x10")
        .assert_exit_code(0)
        .assert_contains(&["the percentage (16x6) is off the screen of 100x10, and is centred"]);
    dir.run("check t --size 19x100")
        .assert_exit_code(0)
        .assert_contains(&["the clock (20x6) is off the screen", "oversize frame: 20x10"]);
    dir.run("check t --size 19x100 --android")
        .assert_exit_code(1)
        .assert_contains(&["error: an oversize frame"]);
}

#[test]
fn the_android_flag_rejects_extensions_and_lenient_syntax() {
    let cases = [
        ("fit: 50", "does not support `fit:`"),
        ("low: font", "does not support `low:`"),
        ("hot: font", "does not support `hot:`"),
        ("shutdown: font", "does not support `shutdown:`"),
        ("percent_display: c c+1 1 1 1 1 font", "no offset"),
        ("percent_display: C c 1 1 1 1 font", "lower-case `c`"),
        ("percent_display: c c 1 1 1 1 builtin:20", "not outline fonts"),
        ("percent_display: c c 1 1 1 1 font.png", "appends `.png`"),
        ("percent_display: c c 1 1 1 1 \"font\"", "does not support quotation marks"),
        ("percent_display: c c 1 1 1 1 .\\font", "backslash"),
        ("percent_display: c c 1 1 1 1 font# note", "as part of that name"),
        ("Fail: font", "lower case"),
        ("fail : font", "no space before its colon"),
        ("fail：font", "full-width"),
        ("fail:\u{a0}font", "no-break"),
        ("\u{a0}# note", "no-break"),
        ("fail: font # note", "the whole rest of this line"),
        ("fail: font\r\n", "the whole rest of this line"),
        ("fail: gone", "cannot find"),
        ("# old Mac\r# note", "CR without LF"),
    ];
    for (line, expected) in cases {
        let dir = TestDir::with_theme(&format!("{THREE_FRAMES}{line}"));
        dir.run_ok("check t");
        dir.run("check t --android").assert_exit_code(1).assert_contains(&[expected]);
    }
    TestDir::with_theme(&format!("\u{feff}{THREE_FRAMES}"))
        .run("check t --android")
        .assert_exit_code(1)
        .assert_contains(&["BOM"]);
    TestDir::with_theme("animation: 1 1\nframe: 1 0 100 font")
        .run("check t --android")
        .assert_exit_code(1)
        .assert_contains(&["ignores NAME", "needs the NAME of a multi-frame PNG"]);
}

#[test]
fn the_android_flag_accepts_what_androids_parser_accepts() {
    let dir = TestDir::with_theme(
        "  animation:2\t2 strip\r\nframe:1 0 49 # 电池\r\n\n\tframe: 2 0 100\nframe: 3 0 100\nfail: font",
    );
    assert_eq!(dir.run_ok("check t --android"), "ok: no problems found\n");
}

#[test]
fn control_characters_are_escaped() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}\x1b[2Jwipe: x\nfail: a\x07\u{202e}b"))
        .with_supplies();
    for command in [
        "check t",
        "simulate t",
        "run --sysfs sys --display none --theme t --set auto_boot_level=0",
    ] {
        let output = dir.run(command).assert_contains(&["\\u{1b}[2Jwipe", "a\\u{7}\\u{202e}b"]);
        assert!(
            !(output.stdout + &output.stderr).contains(['\x1b', '\x07', '\u{202e}']),
            "{command}"
        );
    }
}

#[test]
fn an_unsupported_file_type_is_named_in_the_message() {
    for (line, expected) in [
        ("frame: 9 0 100 a.jpg", "`a.jpg` is not a PNG"),
        ("frames: 9 0 100 a*.GIF", "`a*.GIF` is not a PNG"),
        ("layer: 0 0 a.svg", "`a.svg` is not a PNG"),
        ("frame: 9 0 100 a", "t/a.jpg is not a PNG: export it"),
        ("frames: 9 0 100 a*", "t/a.jpg is not a PNG: export it"),
        ("frames: 9 0 100 renamed", "another kind of file"),
        (
            "percent_display: c c 1 1 1 1 W.woff2:130",
            "`W.woff2` does not end in .ttf, .otf, .ttc or .otc",
        ),
        ("text: c c 1 1 1 1 W.woff \"a\"", "`W.woff` does not end in .ttf, .otf, .ttc or .otc"),
        ("clock_display: c c 1 1 1 1 Inter:40", "`Inter` does not end in .ttf, .otf, .ttc or .otc"),
    ] {
        let dir = TestDir::with_layers(line);
        dir.write("t/a.jpg", "");
        dir.write("t/renamed.png", "GIF89a");
        let stdout = dir.run("check t").assert_contains(&[expected]).stdout;
        assert!(!stdout.contains(".jpg.png") && !stdout.contains("0.png"), "{stdout}");
    }
    // The name `a.jpg` is still valid if the file `a.jpg.png` exists.
    let dir = TestDir::with_layers("frame: 9 0 100 a.jpg");
    dir.write("t/a.jpg.png", TestImage::solid(2, 2, RED).png());
    dir.run_ok("check t");
}

#[test]
fn several_themes_can_be_checked_at_several_sizes_and_with_strict() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("u/animation.txt", "animation: 1 1\nframe: 9 0 90 a");
    dir.write("u/a.png", TestImage::solid(50, 5, RED).png());
    let command = "check t u --size 99x99 --size 30x30 --size 15x15";
    let result = dir.run_json(&format!("{command} --json"));
    assert_eq!((&result["ok"], &result["warnings"]), (&json!(true), &json!(4)), "{result:#}");
    dir.run(command)
        .assert_exit_code(0)
        .assert_contains(&["t: ok, with 1 warning\n", "u: ok, with 3 warnings\n"]);
    dir.run(&format!("{command} --strict"))
        .assert_exit_code(1)
        .assert_contains(&["screen of 30x30", "--strict does not allow"]);
    assert_eq!(dir.run_json(&format!("{command} --strict --json"))["ok"], false);
    dir.run_ok("check t --strict --size 99x99");
    dir.run("check gone t")
        .assert_exit_code(1)
        .assert_contains(&["gone: 1 error", "t: ok: no problems found"]);
}

#[test]
fn a_misspelt_keyword_gives_no_other_error() {
    for (right, wrong) in [("frame:", "frme:"), ("frame:", "frame"), ("animation:", "animaton:")] {
        let dir = TestDir::with_theme(&THREE_FRAMES.replacen(right, wrong, 1));
        dir.run("check t").assert_exit_code(1).assert_contains(&["1 error, 0 warnings"]);
        assert_eq!(dir.run("render t -o a.png").stderr.matches("error").count(), 1);
    }
}
