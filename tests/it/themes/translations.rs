//! Tests `key=`, the strings files, and the choice of a language.

use crate::support::{images, test_dir::TestDir};

/// Each glyph of the theme's font is one pixel whose brightness is its character code.
fn theme(content: &str, files: &[(&str, &str)]) -> TestDir {
    let dir = TestDir::with_layers(&format!("text: 0 0 255 255 255 255 font {content}"));
    dir.write("t/images/font.png", images::font(1, 1, |character| character));
    for (name, text) in files {
        dir.write(&format!("t/strings/{name}.txt"), text);
    }
    dir
}

fn drawn_text(dir: &TestDir, arguments: &str) -> String {
    dir.render(&format!("t --size 60x1 {arguments}")).as_character_codes()
}

#[test]
fn the_closest_language_is_chosen() {
    let names =
        ["default", "de", "de-CH", "pt_BR", "zh", "zh-Hans", "zh-Hant", "zh-HK", "he", "id"];
    let dir = theme("key=a", &[]);
    for name in names {
        dir.write(&format!("t/strings/{name}.txt"), format!("a = {name}"));
    }
    for (language, file) in [
        ("de", "de"),
        ("de-AT", "de"),
        ("DE_ch", "de-CH"),
        ("pt-BR", "pt_BR"),
        ("pt-PT", "default"),
        ("fr", "default"),
        ("zh", "zh-Hans"),
        ("zh-CN", "zh-Hans"),
        ("zh-TW", "zh-Hant"),
        ("zh-Hant-TW", "zh-Hant"),
        ("zh-HK", "zh-HK"),
        ("zh-Hans-HK", "zh-Hans"),
        ("iw-IL", "he"),
        ("in-ID", "id"),
    ] {
        assert_eq!(drawn_text(&dir, &format!("--set language={language}")), file, "{language}");
    }
    assert_eq!(drawn_text(&dir, ""), "default");
}

#[test]
fn each_key_falls_back_on_its_own() {
    let files =
        [("default", "a=1\nb=1\nc=1\nd=1"), ("de", "a=2\nb=2\nc=\nd={oops}"), ("de-AT", "a=3")];
    for (key, text) in [("a", "3"), ("b", "2"), ("c", "1"), ("d", "1")] {
        assert_eq!(drawn_text(&theme(&format!("key={key}"), &files), "--set language=de-AT"), text);
    }
}

#[test]
fn the_syntax_is_that_of_java_properties() {
    for (file, text) in [
        ("# a = no\n! a = no\n\n  a   =  x = y # z  \r\n", "x = y # z"),
        ("\u{feff}a: {level}% {{", "42% {"),
        ("a = \\ one \\\n     two\\\\\nb = 1", " one two\\"),
        ("a = \\u0041\\:\\=\\tB", "A:= B"),
        ("a = old\na = new", "new"),
    ] {
        assert_eq!(drawn_text(&theme("key=a", &[("default", file)]), ""), text, "{file}");
    }
}

#[test]
fn a_quoted_text_is_never_a_key() {
    assert_eq!(drawn_text(&theme("\"key=a\"", &[("default", "a = b")]), ""), "key=a");
}

#[test]
fn the_first_key_whose_values_are_known_is_drawn() {
    let strings = "long = {to_full_hours} h {to_full_minutes} min\nshort = {to_full_minutes} min\nplain = charging";
    let dir = theme("key=long|short|plain", &[("default", strings)]);
    for (arguments, text) in [
        ("--to-full 605", "10 h 5 min"),
        ("--to-full 60", "1 h 0 min"),
        ("--to-full 59", "59 min"),
        ("", "charging"),
    ] {
        assert_eq!(drawn_text(&dir, arguments), text);
    }
}

#[test]
fn strings_are_looked_up_like_images() {
    let dir = theme("key=a", &[("default", "a = root"), ("de", "a = Wurzel")]);
    dir.write("t/res/strings/de.txt", "a = res");
    assert_eq!(drawn_text(&dir, "--set language=de"), "res");
    assert_eq!(drawn_text(&dir, ""), "root");
}

#[test]
fn check_lists_missing_and_unused_keys() {
    let files = [("default", "a=1\nb=1\nold=1"), ("de", "a=2\nold=2\ntypo=2"), ("de-AT", "b=3")];
    assert_eq!(
        theme("key=a|b", &files).run_ok("check t --strict"),
        "note: strings/de.txt: unused keys: typo\n\
         note: strings/de.txt: missing keys, for which the default string is shown: b\n\
         note: strings/default.txt: unused keys: old\n\
         note: unused: blue.png, green.png, red.png in t; strip.png in t/images\n\
         ok: no problems found\n"
    );
    let output = theme("key=a|gone", &files).run("check t").assert_exit_code(1);
    output.assert_contains(&[
        "animation.txt:2:1: error: the key `gone` is missing from strings/default.txt",
        "1 error,",
    ]);
}

#[test]
fn check_reports_each_bad_line_with_its_file_and_a_remedy() {
    let too_long = format!("a = {}", "x".repeat(201));
    for (line, message) in [
        ("just words", "this line has no `=`"),
        ("a b = c", "`a b` is not a valid key"),
        ("a = {levl}", "did you mean `{level}`?"),
        ("a = \\u12", "a `\\u` escape is not a valid character"),
        ("a = \\ud83d", "a `\\u` escape is not a valid character"),
        (&too_long, "1 to 200 characters"),
    ] {
        let dir = theme("key=a", &[("default", "a = fine"), ("de", &format!("# x\n{line}"))]);
        dir.run("check t").assert_exit_code(1).assert_contains(&[
            "de.txt:2:1: error",
            message,
            "1 error,",
        ]);
        assert_eq!(drawn_text(&dir, "--set language=de"), "fine");
    }
    let dir = theme("key=a", &[("default", "a = fine"), ("german", "a = gut")]);
    dir.write("t/strings/fr.txt", b"a = charg\xe9");
    dir.run("check t").assert_contains(&[
        "fr.txt:1:1: error",
        "not UTF-8",
        "german.txt: warning: this file is ignored",
    ]);
}

#[test]
fn strings_files_have_limits() {
    let many_keys = String::from_iter((0..1001).map(|index| format!("k{index} = x\n")));
    let dir = theme("key=k0", &[("default", &many_keys), ("de", &"#".repeat((1 << 20) + 1))]);
    for index in 0..256 {
        dir.write(&format!("t/strings/zz-{index:03}.txt"), "k0 = y");
    }
    dir.run("check t").assert_exit_code(1).assert_contains(&[
        "default.txt:1001:1: error: the rest is ignored: the limits are 1000 keys",
        "de.txt: error: the file is larger than the limit of 1 MiB",
        "zz-255.txt: warning: this file is ignored",
    ]);
    assert_eq!(drawn_text(&dir, "--set language=de"), "x");
}

#[test]
fn import_copies_the_strings_and_render_does_not_overwrite_them() {
    let dir = theme("key=a", &[("default", "a = one"), ("de", "a = eins")]);
    dir.run_ok("import t --out copy");
    assert_eq!(dir.read("copy/res/strings/de.txt"), b"a = eins");
    dir.symlink("link.png", &dir.path("t/strings/de.txt"));
    assert_ne!(dir.run("render t --out link.png").code, Some(0));
    assert_eq!(dir.read("t/strings/de.txt"), b"a = eins");
}

#[test]
fn check_warns_about_a_placeholder_that_only_a_translation_has() {
    let dir =
        theme("key=a", &[("default", "a = {level}"), ("de", "a = {limit}"), ("fr", "a = none")]);
    dir.run("check t")
        .assert_contains(&["de.txt:1:1: warning: this translation has a placeholder", "1 warning"]);
}
