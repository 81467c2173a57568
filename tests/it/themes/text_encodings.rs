//! Tests that the encoding, line endings and spacing of a text file do not change how it is parsed.

use std::fs;

use crate::support::test_dir::{THREE_FRAMES, TestDir};

/// Returns `text` in many encodings, line endings and spacings, each with a label for failure messages.
/// `text` must contain a `#` comment. Each `(from, to)` pair in `replacements` adds one more variant.
fn variants(text: &str, replacements: &[(&str, &'static str)]) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, to_bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>()
    };
    let replace_byte = |from: u8, to: &[u8]| {
        text.bytes().flat_map(|byte| if byte == from { to.to_vec() } else { vec![byte] }).collect()
    };
    let mut variants = vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("BOM", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 without a BOM", utf16(text, u16::to_le_bytes)),
        ("GBK comment", replace_byte(b'#', b"# \xb5\xe7\xb3\xd8 \x95\x5c")),
        ("Latin-1 comment", replace_byte(b'#', b"# d\xe9j\xe0 vu")),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("Latin-1 no-break spaces", replace_byte(b' ', b"\xa0")),
        ("full width", text.replace(':', "：").replace('=', "＝").replace(' ', "\u{3000}").into()),
        ("indented", text.replace('\n', "  \n  ").into()),
        ("no final newline", text.trim_end().into()),
    ];
    for &(from, to) in replacements {
        variants.push((to, text.replace(from, to).into()));
    }
    variants
}

#[test]
fn animation_txt_is_parsed_the_same_in_every_encoding_and_spelling() {
    let clean = "animation: 2 2 sub/strip # note\nframe: 100 0 49\nframe: 200 0 100\nframe: 300 0 100\n\
                 percent_display: c -3 1 2 3 255 font\n";
    let dir = TestDir::with_theme(clean);
    for copy in ["t/sub/strip.png", "t/sub/my strip.png"] {
        dir.write(copy, dir.read("t/images/strip.png"));
    }
    let timeline_and_screen = || {
        dir.run_ok("check t --strict");
        (dir.timeline("t", ""), dir.render("t --size 60x60"))
    };
    let expected = timeline_and_screen();
    let replacements = [
        ("frame", "Frame"),
        (": ", ":"),
        (":", " :"),
        ("/", "\\"),
        ("strip", "strip.png"),
        ("sub/strip", "\"sub/my strip\""),
        ("sub/strip", "“sub/my strip”"),
    ];
    for (label, bytes) in variants(clean, &replacements) {
        dir.write("t/animation.txt", bytes);
        assert_eq!(timeline_and_screen(), expected, "{label}");
    }
}

#[test]
fn a_settings_file_is_parsed_the_same_in_every_encoding_and_spelling() {
    let clean = "long_press_ms = 700 # note\ntheme = \"sub/t\"\n";
    let dir = TestDir::with_theme(THREE_FRAMES);
    fs::create_dir(dir.path("sub")).unwrap();
    fs::rename(dir.path("t"), dir.path("sub/t")).unwrap();
    let replacements = [
        ("long", "Long"),
        (" = ", "="),
        ("/", "\\"),
        ("/", "\\\\"),
        ("\"sub/t\"", "“sub/t”"),
        ("\"sub/t\"", "'sub\\t'"),
    ];
    for (label, bytes) in variants(clean, &replacements) {
        dir.write("c.toml", bytes);
        let timeline = dir.timeline("--config c.toml", "0 press power");
        assert_eq!(
            timeline, "0 frame 0, 0 screen on, 200 frame 1, 400 frame 2, 700 boot",
            "{label}"
        );
    }
}

#[test]
fn a_script_is_parsed_the_same_in_every_encoding_and_spelling() {
    let clean = "100 status not-charging # note\n200 press power\n";
    let dir = TestDir::new();
    let replacements = [("press power", "Press POWER"), ("not-charging", "Not charging")];
    for (label, bytes) in variants(clean, &replacements) {
        dir.write("s", bytes);
        assert!(dir.run_ok("simulate --script s").ends_with("2200 boot\n"), "{label}");
    }
}

#[test]
fn an_animation_txt_that_cannot_be_read_unambiguously_is_an_error() {
    let dir = TestDir::with_theme("");
    dir.write("t/animation.txt", b"animation: 1 1\nframe: 1 0 100 \xb5\xe7\xb3\xd8");
    dir.run("check t").assert_exit_code(1).assert_contains(&[
        "animation.txt:2",
        "code page",
        "UTF-8",
    ]);
    dir.write("t/animation.txt", "animation: 1 1\nframe: 1 0 100 my frame");
    dir.run("check t")
        .assert_exit_code(1)
        .assert_contains(&["cannot find `my.png`", "put a name with spaces in quotation marks"]);
    dir.write("t/animation.txt", dir.read("t/images/strip.png"));
    dir.run("check t").assert_exit_code(1).assert_contains(&["not a text file"]);
}
