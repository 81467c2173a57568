//! `check`: every fault at once, with its place and remedy.

use serde_json::json;

use crate::support::{
    images::{RED, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn a_diagnostic_shows_the_line_and_the_remedy() {
    let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}\tfial: x"));
    let expected = "t/animation.txt:5:1: error: unknown keyword `fial`\n    \
                    5 |  fial: x\n      | ^\n      = help: did you mean `fail`?\n\n1 error, 0 warnings\n";
    assert_eq!(scratch.run("check t").assert_exit_code(1).out, expected);
    let diagnostic = json!({
        "severity": "error", "file": "t/animation.txt", "line": 5, "column": 1, "text": "\tfial: x",
        "message": "unknown keyword `fial`", "help": "did you mean `fail`?",
    });
    assert_eq!(
        scratch.json("check t --json"),
        json!({"ok": false, "errors": 1, "warnings": 0, "diagnostics": [diagnostic], "notes": [], "unused": []})
    );
}

#[test]
fn all_faults_come_at_once() {
    let scratch = TestDir::new();
    let lines = [
        ("animation: three 1", "CYCLES must be a whole number"),
        ("frame 10 0 100", "lacks its colon"),
        ("frame: -5 0 100 a", "negative"),
        ("frame: 99999999999 0 100 a", "too large"),
        ("frame: 10 60 40 a", "holds no level"),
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
    scratch
        .write("t/animation.txt", lines.map(|(line, _)| line).join("\n") + "\nframe: 10 0 100 cut");
    let dot = TestImage::solid(64, 64, RED).png();
    ["a", "sub/A", "battery"].iter().for_each(|name| scratch.write(&format!("t/{name}.png"), &dot));
    scratch.write("t/cut.png", &dot[..dot.len() - 30]);
    let found = scratch.json("check t --json")["diagnostics"].as_array().unwrap().clone();
    for (number, (line, part)) in (1..).zip(lines) {
        let says =
            |it: &serde_json::Value| format!("{} {}", it["message"], it["help"]).contains(part);
        assert!(
            found.iter().any(|it| it["line"] == number && it["severity"] == "error" && says(it)),
            "{line}: {found:#?}"
        );
    }
    scratch
        .run("check t")
        .assert_exit_code(1)
        .assert_contains(&["t/cut.png: error: this PNG is truncated"]);
}

#[test]
fn a_strip_must_match_its_lines() {
    let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}frame: 1 0 100"));
    scratch
        .run("check t")
        .assert_exit_code(1)
        .assert_contains(&["has 3 frames", "has 4 `frame:` lines"]);
    scratch.write(
        "t/images/strip.png",
        TestImage::solid(2, 6, RED).raw().chunk(b"tEXt", b"Frames\x004").bytes(),
    );
    scratch.run("check t").assert_exit_code(1).assert_contains(&["height of 6", "its 4 frames"]);
    scratch.write("t/animation.txt", "# nothing\n");
    scratch
        .run("check t")
        .assert_exit_code(1)
        .assert_contains(&["no `animation:` line", "no `frame:` line"]);
    scratch.write("t/animation.txt", "animation: 1 1\nframe: 1 0 100");
    scratch.run("check t").assert_exit_code(1).assert_contains(&["this frame has no picture"]);
}

#[test]
fn doubtful_frames_are_warned_of() {
    let scratch = TestDir::new();
    scratch.write("t/animation.txt", "animation: 1 1\nframe: 1 0 9 a\nframe: 1 11 89 b\n");
    scratch.write("t/a.png", TestImage::solid(4, 4, RED).png());
    scratch.write("t/b.png", TestImage::solid(5, 4, RED).png());
    scratch.run("check t").assert_exit_code(0).assert_contains(&[
        "levels with no frame: 10, 90 to 100",
        "unequal size: this one is 5x4",
        "2 warnings",
    ]);
    TestDir::with_theme(&THREE_FRAMES.replace("0 49", "49 0"))
        .run("check t")
        .assert_contains(&["warning: frame 0 is never shown"]);
}

#[test]
fn a_size_shows_what_does_not_fit() {
    let scratch = TestDir::with_theme(&format!(
        "{THREE_FRAMES}clock_display: 0 0 9 9 9 9 font\npercent_display: -1 -8 9 9 9 9 font"
    ));
    assert_eq!(scratch.run_ok("check t --size 100x100"), "ok: no faults found\n");
    scratch
        .run("check t --size 30x16")
        .assert_exit_code(0)
        .assert_contains(&["the percentage overlaps the clock"]);
    scratch
        .run("check t --size 100x10")
        .assert_exit_code(0)
        .assert_contains(&["the percentage (16x6) is off the screen of 100x10, and is centred"]);
    scratch
        .run("check t --size 19x100")
        .assert_exit_code(0)
        .assert_contains(&["the clock (20x6) is off the screen", "oversize frame: 20x10"]);
    scratch
        .run("check t --size 19x100 --android")
        .assert_exit_code(1)
        .assert_contains(&["error: an oversize frame"]);
}

#[test]
fn android_makes_errors_of_extensions_and_lenient_spellings() {
    let beyond = [
        ("fit: 50", "has no `fit:`"),
        ("low: font", "has no `low:`"),
        ("hot: font", "has no `hot:`"),
        ("shutdown: font", "has no `shutdown:`"),
        ("percent_display: c c+1 1 1 1 1 font", "no offset"),
        ("percent_display: C c 1 1 1 1 font", "lower-case `c`"),
        ("percent_display: c c 1 1 1 1 builtin:20", "no outline font"),
        ("percent_display: c c 1 1 1 1 font.png", "adds `.png`"),
        ("percent_display: c c 1 1 1 1 \"font\"", "no quotation marks"),
        ("percent_display: c c 1 1 1 1 .\\font", "backslash"),
        ("percent_display: c c 1 1 1 1 font# note", "part of the name"),
        ("Fail: font", "lower case"),
        ("fail : font", "colon right after"),
        ("fail：font", "full-width"),
        ("fail:\u{a0}font", "no-break"),
        ("\u{a0}# note", "no-break"),
        ("fail: font # note", "all the rest of this line"),
        ("fail: font\r\n", "all the rest of this line"),
        ("fail: gone", "cannot find"),
        ("# old Mac\r# note", "lone CR"),
    ];
    for (line, part) in beyond {
        let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}{line}"));
        scratch.run_ok("check t");
        scratch.run("check t --android").assert_exit_code(1).assert_contains(&[part]);
    }
    TestDir::with_theme(&format!("\u{feff}{THREE_FRAMES}"))
        .run("check t --android")
        .assert_exit_code(1)
        .assert_contains(&["BOM"]);
    TestDir::with_theme("animation: 1 1\nframe: 1 0 100 font")
        .run("check t --android")
        .assert_exit_code(1)
        .assert_contains(&["ignores NAME", "needs the NAME of a strip"]);
}

#[test]
fn android_passes_what_its_sscanf_reads() {
    let scratch = TestDir::with_theme(
        "  animation:2\t2 strip\r\nframe:1 0 49 # 电池\r\n\n\tframe: 2 0 100\nframe: 3 0 100\nfail: font",
    );
    assert_eq!(scratch.run_ok("check t --android"), "ok: no faults found\n");
}

#[test]
fn control_characters_are_escaped() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}\x1b[2Jwipe: x\nfail: a\x07\u{202e}b"))
            .with_supplies();
    for line in [
        "check t",
        "simulate t",
        "run --sysfs sys --display none --theme t --set auto_boot_level=0",
    ] {
        let outcome = scratch.run(line).assert_contains(&["\\u{1b}[2Jwipe", "a\\u{7}\\u{202e}b"]);
        assert!(!(outcome.out + &outcome.err).contains(['\x1b', '\x07', '\u{202e}']), "{line}");
    }
}

#[test]
fn a_file_of_another_kind_is_called_what_it_is() {
    for (line, words) in [
        ("frame: 9 0 100 a.jpg", "`a.jpg` is no PNG"),
        ("frames: 9 0 100 a*.GIF", "`a*.GIF` is no PNG"),
        ("layer: 0 0 a.svg", "`a.svg` is no PNG"),
        ("frame: 9 0 100 a", "t/a.jpg is no PNG: export it"),
        ("frames: 9 0 100 a*", "t/a.jpg is no PNG: export it"),
        ("frames: 9 0 100 renamed", "another kind of file"),
        ("percent_display: c c 1 1 1 1 W.woff2:130", "`W.woff2` is not named as a TTF or OTF"),
        ("text: c c 1 1 1 1 W.woff \"a\"", "`W.woff` is not named as a TTF or OTF"),
        ("clock_display: c c 1 1 1 1 Inter:40", "`Inter` is not named as a TTF or OTF"),
    ] {
        let scratch = TestDir::with_layers(line);
        scratch.write("t/a.jpg", "");
        scratch.write("t/renamed.png", "GIF89a");
        let said = scratch.run("check t").assert_contains(&[words]).out;
        assert!(!said.contains(".jpg.png") && !said.contains("0.png"), "{said}");
    }
    // A PNG may still have such a name.
    let scratch = TestDir::with_layers("frame: 9 0 100 a.jpg");
    scratch.write("t/a.jpg.png", TestImage::solid(2, 2, RED).png());
    scratch.run_ok("check t");
}

#[test]
fn several_themes_are_checked_on_several_screens_and_strictly() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    scratch.write("u/animation.txt", "animation: 1 1\nframe: 9 0 90 a");
    scratch.write("u/a.png", TestImage::solid(50, 5, RED).png());
    let line = "check t u --size 99x99 --size 30x30 --size 15x15";
    let report = scratch.json(&format!("{line} --json"));
    assert_eq!((&report["ok"], &report["warnings"]), (&json!(true), &json!(4)), "{report:#}");
    scratch
        .run(line)
        .assert_exit_code(0)
        .assert_contains(&["t: ok, with 1 warning\n", "u: ok, with 3 warnings\n"]);
    scratch
        .run(&format!("{line} --strict"))
        .assert_exit_code(1)
        .assert_contains(&["screen of 30x30", "--strict refuses"]);
    assert_eq!(scratch.json(&format!("{line} --strict --json"))["ok"], false);
    scratch.run_ok("check t --strict --size 99x99");
    scratch
        .run("check gone t")
        .assert_exit_code(1)
        .assert_contains(&["gone: 1 error", "t: ok: no faults found"]);
}
