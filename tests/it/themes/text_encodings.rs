//! Files as people really save them read the same as clean ones.

use std::fs;

use crate::support::test_dir::TestDir;

/// The same text in each encoding, line ending and spacing. `text` has a `#` comment.
fn savings(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let with_bytes = |from: u8, to: &[u8]| {
        text.bytes().flat_map(|it| if it == from { to.to_vec() } else { vec![it] }).collect()
    };
    vec![
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("BOM", format!("\u{feff}{text}").into()),
        ("UTF-16 LE", utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("UTF-16 with no mark", utf16(text, u16::to_le_bytes)),
        ("GBK comment", with_bytes(b'#', b"# \xb5\xe7\xb3\xd8 \x95\x5c")),
        ("Latin-1 comment", with_bytes(b'#', b"# d\xe9j\xe0 vu")),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("Latin-1 no-break spaces", with_bytes(b' ', b"\xa0")),
        ("full width", text.replace(':', "：").replace('=', "＝").replace(' ', "\u{3000}").into()),
        ("indented", text.replace('\n', "  \n  ").into()),
        ("no final newline", text.trim_end().into()),
    ]
}

#[test]
fn descriptions() {
    let clean = "animation: 2 2 sub/strip # note\nframe: 100 0 49\nframe: 200 0 100\nframe: 300 0 100\n\
                 percent_display: c -3 1 2 3 255 font\n";
    let scratch = TestDir::with_theme(clean);
    for copy in ["t/sub/strip.png", "t/sub/my strip.png"] {
        scratch.write(copy, scratch.read("t/images/strip.png"));
    }
    let read = || {
        scratch.run_ok("check t --strict");
        (scratch.timeline("t", ""), scratch.render("t --size 60x60"))
    };
    let expected = read();
    let respelt = [
        ("frame", "Frame"),
        (": ", ":"),
        (":", " :"),
        ("/", "\\"),
        ("strip", "strip.png"),
        ("sub/strip", "\"sub/my strip\""),
        ("sub/strip", "“sub/my strip”"),
    ];
    for (how, bytes) in savings(clean)
        .into_iter()
        .chain(respelt.map(|(from, to)| (to, clean.replace(from, to).into())))
    {
        scratch.write("t/animation.txt", bytes);
        assert_eq!(read(), expected, "{how}");
    }
}

#[test]
fn settings() {
    let clean = "long_press_ms = 700 # note\ntheme = \"sub/t\"\n";
    let scratch = TestDir::with_theme(crate::support::test_dir::THREE_FRAMES);
    fs::create_dir(scratch.path("sub")).unwrap();
    fs::rename(scratch.path("t"), scratch.path("sub/t")).unwrap();
    let respelt = [
        ("long", "Long"),
        (" = ", "="),
        ("/", "\\"),
        ("/", "\\\\"),
        ("\"sub/t\"", "“sub/t”"),
        ("\"sub/t\"", "'sub\\t'"),
    ];
    for (how, bytes) in savings(clean)
        .into_iter()
        .chain(respelt.map(|(from, to)| (to, clean.replace(from, to).into())))
    {
        scratch.write("c.toml", bytes);
        let timeline = scratch.timeline("--config c.toml", "0 press power");
        assert_eq!(timeline, "0 frame 0, 0 screen on, 200 frame 1, 400 frame 2, 700 boot", "{how}");
    }
}

#[test]
fn scripts() {
    let clean = "100 status not-charging # note\n200 press power\n";
    let scratch = TestDir::new();
    let respelt = [("press power", "Press POWER"), ("not-charging", "Not charging")];
    for (how, bytes) in savings(clean)
        .into_iter()
        .chain(respelt.map(|(from, to)| (to, clean.replace(from, to).into())))
    {
        scratch.write("s", bytes);
        assert!(scratch.run_ok("simulate --script s").ends_with("2200 boot\n"), "{how}");
    }
}

#[test]
fn what_is_ambiguous_is_named() {
    let scratch = TestDir::with_theme("");
    scratch.write("t/animation.txt", b"animation: 1 1\nframe: 1 0 100 \xb5\xe7\xb3\xd8");
    scratch.run("check t").assert_exit_code(1).assert_contains(&[
        "animation.txt:2",
        "code page",
        "UTF-8",
    ]);
    scratch.write("t/animation.txt", "animation: 1 1\nframe: 1 0 100 my frame");
    scratch
        .run("check t")
        .assert_exit_code(1)
        .assert_contains(&["cannot find `my.png`", "put a name with spaces in quotation marks"]);
    scratch.write("t/animation.txt", scratch.read("t/images/strip.png"));
    scratch.run("check t").assert_exit_code(1).assert_contains(&["not a text file"]);
}
