//! Tests `fonts:`, the system's fonts, and characters that need no glyph.

use damascene_fonts_roboto::ROBOTO_ITALIC;

use crate::support::{
    fonts::{noto, noto_path},
    images::TestImage,
    test_dir::{CommandOutput, PROGRAM, TestDir},
};

const THAI: &str = "กำลังชาร์จ";

/// The theme has the fonts `Thai.ttf`, `Hebrew.ttf`, `Latin.ttf` and `Italic.ttf`.
fn theme(fonts_lines: &str, font: &str, content: &str) -> TestDir {
    let dir =
        TestDir::with_layers(&format!("text: 5 5 255 255 255 255 {font} {content}\n{fonts_lines}"));
    for (name, script) in [("Thai", "Thai"), ("Hebrew", "Hebrew"), ("Latin", "")] {
        dir.symlink(&format!("t/{name}.ttf"), &noto_path(script));
    }
    dir.write("t/Italic.ttf", ROBOTO_ITALIC);
    dir
}

fn render(dir: &TestDir, arguments: &str) -> TestImage {
    dir.render(&format!("t --size 400x90 {arguments}"))
}

fn screen(fonts_lines: &str, font: &str, content: &str) -> TestImage {
    render(&theme(fonts_lines, font, content), "")
}

fn is_drawn(screen: &TestImage) -> bool {
    screen.non_black_bounds().is_some()
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn the_order_is_the_lines_own_font_then_the_fallbacks_then_the_built_in_font() {
    // Noto Sans Thai has no Latin letters.
    let text = &format!("\"{THAI} ab\"");
    let with = |fonts_lines| screen(fonts_lines, "Thai.ttf:60", text);
    let [italic, latin, builtin] = ["fonts: Italic.ttf", "fonts: Latin.ttf", ""].map(with);
    assert!(is_drawn(&builtin) && italic != latin && italic != builtin && latin != builtin);
    assert_eq!(with("fonts: Hebrew.ttf Italic.ttf Latin.ttf"), italic);
    assert_eq!(with("fonts: Latin.ttf\nfonts: Italic.ttf"), latin);
    let thai_part = |screen: &TestImage| TestImage::new(150, 90, |(x, y)| screen.at(x, y));
    assert_eq!(thai_part(&italic), thai_part(&screen("", "Thai.ttf:60", THAI)));
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_fonts_line_applies_only_while_its_condition_is_true() {
    let dir = theme("fonts: Italic.ttf if lang=de\nfonts: Latin.ttf if full", "Thai.ttf:60", "กa");
    for (arguments, fonts_line) in [
        ("", ""),
        ("--set language=de", "fonts: Italic.ttf"),
        ("--status full", "fonts: Latin.ttf"),
    ] {
        assert_eq!(render(&dir, arguments), screen(fonts_line, "Thai.ttf:60", "กa"), "{arguments}");
    }
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_letter_and_its_accent_come_from_one_font() {
    // Noto Sans Thai has the combining tilde but no `n`. Only Noto Sans has the combining bridge below.
    assert_eq!(screen("", "Thai.ttf:60", "กn\u{303}"), screen("", "Thai.ttf:60", "กñ"));
    assert!(!is_drawn(&screen("", "builtin:60", "t\u{32a}")));
    assert!(is_drawn(&screen("fonts: Latin.ttf", "builtin:60", "t\u{32a}")));
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn an_invisible_character_never_loses_a_line() {
    for font in ["builtin:60", "Italic.ttf:60", "font"] {
        let plain = screen("", font, "\"To 1\"");
        for character in ['\u{fe0f}', '\u{200b}', '\u{2060}'] {
            assert_eq!(
                screen("", font, &format!("\"T{character}o 1{character}\"")),
                plain,
                "{font}"
            );
        }
        for character in ['\u{ad}', '\u{200d}', '\u{200e}', '\u{2066}', '\u{3164}', '\u{e0100}'] {
            assert!(
                is_drawn(&screen("", font, &format!("\"To{character}\""))),
                "{font} {character:?}"
            );
        }
    }
    assert_eq!(screen("", "Thai.ttf:60", "ก\u{fe0f}"), screen("", "Thai.ttf:60", "ก"));
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_translation_that_cannot_be_drawn_is_replaced_by_the_default_string() {
    let dir = theme("", "builtin:60", "key=a");
    dir.write("t/strings/default.txt", "a = Charging");
    dir.write("t/strings/th.txt", format!("a = {THAI}"));
    assert_eq!(render(&dir, "--set language=th"), screen("", "builtin:60", "Charging"));
    dir.run("check t --strict").assert_exit_code(1).assert_contains(&[
        "th.txt:1:1: warning: the font has no glyph for `กำลังชาร์จ`",
        "the default string is drawn",
    ]);
}

/// The theme's Thai string needs a system font. The folder `fonts` has some, and two files that are not fonts.
fn theme_with_system_fonts() -> TestDir {
    let dir = theme("fonts: system", "builtin:60", "key=a");
    dir.write("t/strings/default.txt", "a = Charging");
    dir.write("t/strings/th.txt", format!("a = {THAI}"));
    dir.write("t/strings/ko.txt", "a = 충전");
    dir.write("fonts/a/NotoSansThai-Regular.ttf", noto("Thai"));
    dir.write("fonts/SansThai.ttf", "not a font");
    dir.write("fonts/empty.otf", "");
    dir.write("fonts/Hebrew.ttf", noto("Hebrew"));
    let bold = noto_path("Thai").with_file_name("NotoSansThai-Bold.ttf");
    dir.symlink("fonts/NotoSansThai-Bold.ttf", &bold);
    dir.symlink("fonts/loop", &dir.path("fonts"));
    dir
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_regular_system_font_draws_what_no_other_font_has() {
    let dir = theme_with_system_fonts();
    let arguments = "--set language=th --set font_dirs=gone,fonts";
    assert_eq!(render(&dir, arguments), screen("fonts: Thai.ttf", "builtin:60", THAI));
    let english = screen("", "builtin:60", "Charging");
    assert_eq!(render(&dir, "--set language=th --set font_dirs=gone"), english);
    assert_eq!(render(&dir, "--set language=ko --set font_dirs=fonts"), english);
    assert_eq!(
        dir.run_ok("check t --strict --set font_dirs=fonts"),
        "note: system fonts used here, which a device may not have: fonts/a/NotoSansThai-Regular.ttf\n\
         note: there is no system font here for these languages, so the default strings are shown: ko\n\
         note: unused: blue.png, green.png, red.png in t; font.png, strip.png in t/images\n\
         ok: no problems found\n"
    );
    dir.write("t/animation.txt", "animation: 1 1\ntext: 5 5 255 255 255 255 builtin:60 key=a");
    assert_eq!(render(&dir, arguments), english);
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn system_fonts_are_opened_only_for_a_missing_glyph_and_are_never_read() {
    let dir = theme_with_system_fonts();
    let system_calls = |language: &str| {
        let arguments = format!(
            "-y -o trace -e trace=openat,read,pread64 {PROGRAM} render t --size 99x99 -o a.png \
             --set font_dirs=fonts --set language={language}"
        );
        CommandOutput::run(dir.command_for("strace", &arguments)).assert_exit_code(0);
        let trace = String::from_utf8(dir.read("trace")).unwrap();
        Vec::from_iter(
            trace
                .lines()
                .filter(|line| line.contains("fonts/") || line.contains("\"fonts\""))
                .map(str::to_owned),
        )
    };
    let in_english = system_calls("en");
    assert!(in_english.is_empty(), "{in_english:?}");
    let in_thai = system_calls("th");
    assert!(in_thai.iter().any(|call| call.contains("NotoSansThai-Regular.ttf")));
    assert!(
        in_thai.iter().all(|call| call.starts_with("openat(") && !call.contains("Hebrew")),
        "{in_thai:?}"
    );
}

#[test]
#[ignore = "needs the Noto fonts: run tools/test"]
fn a_bad_fonts_line_or_file_is_reported() {
    let many_fonts = format!("fonts: {}", "Thai.ttf ".repeat(17));
    let many_lines = "fonts: Thai.ttf\n".repeat(33);
    for (lines, message) in [
        ("fonts:", "FONT_FILE is missing"),
        ("fonts: Thai.ttf:40", "give the font's file name with no size"),
        ("fonts: gone.otc", "cannot find `gone.otc`"),
        ("fonts: bad.ttc", "bad.ttc: not a valid TrueType or OpenType font"),
        (&many_fonts, "more fonts than the limit of 16"),
        (&many_lines, "more `fonts:` lines than the limit of 32"),
    ] {
        let dir = theme(lines, "builtin:60", "a");
        dir.write("t/bad.ttc", b"ttcf\0\x01\0\0\xff\xff\xff\xff");
        dir.run("check t").assert_exit_code(1).assert_contains(&[message]);
    }
    assert!(is_drawn(&screen("fonts: gone.ttf Thai.ttf", "builtin:60", THAI)));
}
