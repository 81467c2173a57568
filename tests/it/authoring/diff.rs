//! Tests `diff`: what it finds, how it groups that, and that its `render` arguments show each difference.
//! The property test in `src/authoring/diff/` checks that it misses nothing.

use std::fs;

use serde_json::Value;

use crate::support::{
    images::{self, BLUE, GREEN, RED, TestImage},
    shared_data::shared,
    test_dir::{CommandOutput, THREE_FRAMES, TestDir},
};

const MAGENTA: [u8; 3] = [255, 0, 255];
const SIZE: &str = "--size 200x100";

/// Returns a folder with the themes `t` and `u`. Both have the images of `TestDir::with_layers`.
fn two_themes(old_lines: &str, new_lines: &str) -> TestDir {
    let dir = TestDir::with_layers(old_lines);
    CommandOutput::run(dir.command_for("cp", "-r t u")).assert_exit_code(0);
    dir.write("u/animation.txt", format!("animation: 1 1\n{new_lines}\n"));
    dir
}

/// Compares `t` with `u`, and returns each difference as `SUMMARY | WHEN`. It also checks the exit code, and that
/// `render` draws two different screens with the arguments of each difference.
#[track_caller]
fn differences(dir: &TestDir, arguments: &str) -> Vec<String> {
    let output = dir.run(&format!("diff t u --json {arguments}"));
    let json: Value = serde_json::from_str(&output.stdout).expect(&output.stderr);
    let entries = json["differences"].as_array().unwrap();
    assert_eq!(
        (output.code, &json["same"]),
        (Some(i32::from(!entries.is_empty())), &entries.is_empty().into())
    );
    let join = |list: &Value, separator| {
        Vec::from_iter(list.as_array().unwrap().iter().map(|item| item.as_str().unwrap()))
            .join(separator)
    };
    let mut found = Vec::new();
    for entry in entries {
        dir.write("s", join(&entry["script"], "\n"));
        let [old, new] = [("t", "render_old"), ("u", "render_new")].map(|(theme, key)| {
            dir.render(&format!(
                "{theme} {}",
                join(&entry[key], " ").replace("--script -", "--script s")
            ))
        });
        assert!(old != new, "`render` does not show {entry:#}");
        found.push(format!(
            "{} | {}",
            entry["summary"].as_str().unwrap(),
            join(&entry["when"], "; ")
        ));
    }
    found
}

fn with_blot(mut image: TestImage, x: usize, y: usize) -> TestImage {
    image.pixels[y * image.width + x] = [255, 255, 255];
    image
}

#[test]
fn five_changes_to_the_builtin_theme_are_five_differences() {
    let dir = TestDir::new();
    dir.run_ok("new t");
    dir.run_ok("new u");
    let edit = |file: &str, old: &str, new: &str| {
        dir.write(file, String::from_utf8(dir.read(file)).unwrap().replacen(old, new, 1));
    };
    edit("u/animation.txt", "30fps", "25fps");
    // The typo is in the line that has moved, so one change could hide the other.
    edit("u/animation.txt", "c c+100 150 212", "c c+120 150 212");
    edit("u/res/strings/de.txt", "Zu kalt", "Zu klat");
    let repaint = |file: &str, paint: &dyn Fn(u32, u32, &mut [u8; 4])| {
        let mut image = image::open(dir.path(file)).unwrap().into_rgba8();
        image.enumerate_pixels_mut().for_each(|(x, y, pixel)| paint(x, y, &mut pixel.0));
        image.save(dir.path(file)).unwrap();
    };
    repaint("u/res/bolt.png", &|_, _, pixel| pixel[2] = 0);
    repaint("u/res/flow_07.png", &|x, y, pixel| {
        if (120..126).contains(&x) && (400..406).contains(&y) {
            *pixel = [255, 0, 0, 255];
        }
    });
    assert_eq!(
        differences(&dir, "--size 270x400"),
        [
            "frame 7 (flow_07.png) looks different | in the state charging",
            "the image bolt.png looks different (lines 19, 49) | in the state charging",
            "line 38 has changed | in the state cold",
            "a text has different words (line 38) | in the language de; in the state cold",
            "the timing differs: frames 0-70 last 40 ms instead of 33.33 ms | in the state charging",
        ]
    );
}

#[test]
fn themes_that_look_the_same_are_equal() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: c 0 9 9 9 255 font"));
    dir.run_ok("unpack t --out u");
    dir.write("u/digits.png", dir.read("t/images/font.png"));
    let frames = "frame: 100 0 49 00\nframe: 200 0 100 01\nframe: 300 0 100 02";
    dir.write(
        "u/animation.txt",
        format!("animation: 2 2\n{frames}\npercent_display: c 0 9 9 9 255 digits"),
    );
    assert_eq!(dir.run_ok("diff t u -o d.png"), "no differences\n");
    assert!(!dir.path("d.png").exists());

    for (old, new) in [
        ("frame: 200 0 100 red", "frame: 50 0 100 red\nframe: 150 0 100 red"),
        ("frame: 9 0 49 red\nframe: 9 50 100 blue", "frame: 9 50 100 blue\nframe: 9 0 49 red"),
        ("frame: 3000 0 100 red", "layer: c c red"),
        ("layer: c c red\nlayer: c c blue", "layer: c c green\nlayer: c c blue"),
        ("layer: 0 0 red\nlayer: 30 0 blue", "layer: 30 0 blue\nlayer: 0 0 red"),
        ("layer: c c red", "background: 0 0 0\nlayer: c c red\nlayer: 900 0 blue"),
        ("layer: c c red\nease: 100 0", "layer: c c red\nease: 900 0"),
        ("layer: c c red if !fast\nlayer: c c red if fast", "layer: c c red if 0-100"),
    ] {
        assert_eq!(differences(&two_themes(old, new), SIZE), [""; 0], "{new}");
    }
}

#[test]
fn each_kind_of_change_is_one_difference_in_words() {
    let base = "frame: 300 0 100 red\nlayer: 0 0 blue if cold";
    for (old, new, expected) in [
        (
            "layer: 0 0 red if 0-15",
            "layer: 0 0 red if 0-20",
            "line 4 is newly shown | at levels 16-20",
        ),
        (
            "layer: 0 0 red if fast",
            "",
            "line 4 of the old theme is no longer shown | in any state but unplugged; at the speed fast",
        ),
        (
            "layer: 0 0 red if !can-boot",
            "layer: 0 0 green if !can-boot",
            "the image green.png is used instead of red.png (line 4) | when the level is too low to boot",
        ),
        (
            "layer: 0 0 red if at-limit 3-3",
            "layer: 1 0 red if at-limit 3-3",
            "line 4 has changed | at level 3; in the state paused",
        ),
        (
            "layer: 0 0 red if lang=ja",
            "layer: 0 1 red if lang=ja",
            "line 4 has changed | in the language ja",
        ),
        (
            "layer: 0 0 red if overheated",
            "layer: 0 1 red if overheated",
            "line 4 has changed | on the screen hot",
        ),
        (
            "gauge: 0 0 red up of=hold",
            "gauge: 0 0 red down of=hold",
            "line 4 has changed | while the power key is down",
        ),
        (
            "ease: 400 0\ngauge: 0 0 red up if full",
            "ease: 400 0\ngauge: 0 0 red left if full",
            "line 5 has changed | at level 100; in the state full; while the gauges rise",
        ),
        (
            "ease: 200 0\ngauge: 0 0 red up",
            "ease: 300 0\ngauge: 0 0 red up",
            "the gauges rise in 300 ms instead of 200 ms | at levels 1-100; while the gauges rise",
        ),
        (
            "text: 0 0 9 9 9 255 builtin:20 \"{volts}\"",
            "text: 0 0 9 9 9 255 builtin:20 \"{celsius}\"",
            "a text has different words (line 4) | ",
        ),
        (
            "text: 0 0 9 9 9 255 builtin:20 \"a\"",
            "text: 0 0 9 9 9 255 builtin:21 \"a\"",
            "the text in the font builtin:21 is used instead of builtin:20 (line 4) | ",
        ),
        (
            "layer: 9 9 red\nlayer: 9 9 green",
            "layer: 9 9 green\nlayer: 9 9 red",
            "is drawn in another order or place | ",
        ),
        ("", "low: green", "the picture `low` looks different | on the screen low"),
        ("fit: 20", "fit: 40", "the theme is scaled to 200.0 % instead of 100.0 % | "),
        (
            "frame: 50 0 100 blue if intro",
            "frame: 50 0 100 green if intro",
            "the new theme shows frame 1 (green.png) instead of frame 1 (blue.png) | in any state but unplugged; on the screen intro",
        ),
        (
            "",
            "frame: 50 0 100 green if intro",
            "the intro has different frames | in any state but unplugged; on the screen intro",
        ),
        (
            "frame: 50 0 59 green",
            "frame: 50 0 69 green",
            "a cycle has different frames: it gains frame 1 | at levels 60-69; in any state but unplugged",
        ),
        (
            "frame: 100 0 100 green if cold",
            "frame: 900 0 100 green if cold",
            "frame 1 lasts 900 ms instead of 100 ms | in the state cold",
        ),
        (
            "frame: 100 0 100 green if lang=de",
            "frame: 900 0 100 green if lang=de",
            "instead of 100 ms | in the language de; in any state but unplugged",
        ),
        (
            "layer: 0 c-1500..c+500 red of=hold",
            "layer: 0 c-1500..c+500 green of=hold",
            "instead of red.png (line 4) | while the power key is down",
        ),
        ("", "ease: 0 200", "the screen fades out in 200 ms instead of 0 ms | "),
        (
            "",
            "layer: 900 0 red if held",
            "only the new theme lights a dark screen while the power key is held, because it uses `held` | ",
        ),
    ] {
        let found =
            differences(&two_themes(&format!("{base}\n{old}"), &format!("{base}\n{new}")), SIZE);
        assert!(found.len() == 1 && found[0].ends_with(expected), "{new}: {found:?}");
    }
}

#[test]
fn one_change_does_not_hide_another() {
    let summaries = |dir: &TestDir, arguments: &str| {
        let found = differences(dir, &format!("{SIZE} {arguments}"));
        Vec::from_iter(found.iter().map(|text| text.split(" | ").next().unwrap().to_owned()))
    };
    let dir = two_themes(
        "background: 9 9 9\nlayer: 0 0 red\nlayer: 5 5 green",
        "background: 10 9 9\nlayer: 5 5 green\nlayer: 0 0 red",
    );
    let found = summaries(&dir, "");
    assert_eq!(found[0], "the colour #0a0909 is used instead of #090909 (line 2)");
    assert!(found.len() == 2 && found[1].contains("in another order"), "{found:?}");
    assert_eq!(summaries(&dir, "--tolerance 1"), found[1..]);

    let dir = two_themes(
        "frame: 500 0 100 red\nframe: 500 0 100 green",
        "frame: 900 0 100 red\nframe: 500 0 100 blue\nframe: 500 0 100 green",
    );
    dir.write("u/green.png", with_blot(TestImage::solid(20, 10, GREEN), 1, 1).png());
    assert_eq!(
        summaries(&dir, ""),
        [
            "the new theme shows frame 2 (green.png) instead of frame 1 (green.png)",
            "the timing differs: frame 0 lasts 900 ms instead of 500 ms",
            "a cycle has different frames: it gains frame 1"
        ]
    );

    let dir = two_themes(
        "frame: 9 0 50 red\nframe: 9 0 100 green",
        "frame: 9 0 60 red\nframe: 9 0 100 green",
    );
    assert_eq!(summaries(&dir, ""), ["a cycle has different frames: it gains frame 0"]);
}

#[test]
fn a_change_in_how_the_theme_plays_is_a_difference() {
    let frame = "frame: 300 0 100 red\npercent_display: c 0 9 9 9 255 builtin:20";
    for (new, expected) in [
        (format!("animation: 0 1\n{frame}"), "the number of cycles is endless instead of 1"),
        (
            format!("animation: 1 3\n{frame}"),
            "the time of a cycle's first frame is multiplied by 3 instead of 1",
        ),
        (
            format!("animation: 1 1\n{frame}\nlayer: 900 0 red"),
            "only the new theme updates the percentage",
        ),
    ] {
        let dir = two_themes(frame, "");
        dir.write("u/animation.txt", new);
        let found = differences(&dir, SIZE);
        assert!(found.len() == 1 && found[0].starts_with(expected), "{found:?}");
    }
    let found = differences(&two_themes("layer: c c red", "layer: c c red if 0-100"), SIZE);
    assert!(
        found.len() == 1 && found[0].starts_with("only the new theme starts its cycles again"),
        "{found:?}"
    );
}

#[test]
fn one_glyph_of_the_clock_and_one_image_of_an_animated_layer_are_found() {
    let lines = "clock_display: 0 0 255 255 255 255 font\nlayer: c c a*";
    let dir = two_themes(lines, lines);
    for theme in ["t", "u"] {
        for (index, colour) in [RED, GREEN, BLUE].into_iter().enumerate() {
            dir.write(&format!("{theme}/a{index}.png"), TestImage::solid(9, 9, colour).png());
        }
    }
    dir.write("u/a2.png", with_blot(TestImage::solid(9, 9, BLUE), 8, 8).png());
    dir.write("u/images/font.png", images::font(4, 6, |code| if code == b'7' { 99 } else { 255 }));
    assert_eq!(
        differences(&dir, SIZE),
        [
            "the text in the font font.png looks different (line 2) | ",
            "the image sequence from a0.png looks different (line 3) | "
        ]
    );
}

#[test]
fn frames_are_grouped_by_the_place_of_their_change() {
    let dir = two_themes("frames: 9 0 100 p*", "frames: 9 0 100 p*");
    for index in 0..9 {
        let frame = TestImage::solid(150, 50, RED);
        dir.write(&format!("t/p{index}.png"), frame.png());
        let frame = match index {
            0 | 2 | 4 => with_blot(frame, 5, 5),
            7 => with_blot(frame, 140, 40),
            _ => frame,
        };
        dir.write(&format!("u/p{index}.png"), frame.png());
    }
    assert_eq!(
        differences(&dir, SIZE),
        [
            "frames 0, 2, 4 look different | ",
            "frame 7 (p7.png) looks different | in any state but unplugged"
        ]
    );
}

#[test]
fn tolerance_ignores_small_differences_even_below_a_large_one() {
    let text = |x| format!("frame: 9 0 100 red\ntext: {x} c 255 255 255 128 font \"a\"");
    let dir = two_themes(&text("c"), &text("c"));
    dir.write("u/red.png", TestImage::solid(20, 10, RED.map(|channel| channel + 3)).png());
    assert_eq!(differences(&dir, "--tolerance 2"), ["frame 0 (red.png) looks different | "]);
    assert_eq!(differences(&dir, "--tolerance 3"), [""; 0]);
    dir.render("t --size 40x40");
    dir.run("render u --compare rendered.png --tolerance 2").assert_exit_code(1);
    dir.run_ok("render u --compare rendered.png --tolerance 3");
    dir.run("render u --compare rendered.png --tolerance 255 --size 41x40").assert_exit_code(1);

    dir.write("u/animation.txt", format!("animation: 1 1\n{}", text("c+1")));
    assert_eq!(differences(&dir, "--tolerance 3"), ["line 3 has changed | "]);
}

#[test]
fn a_typo_is_found_in_a_language_for_which_this_machine_has_no_font() {
    let lines = "fonts: system\ntext: c c 255 255 255 255 builtin:20 key=k";
    let dir = two_themes(lines, lines);
    for (theme, words) in [("t", "充電中"), ("u", "充電")] {
        dir.write(&format!("{theme}/strings/default.txt"), "k = Charging");
        dir.write(&format!("{theme}/strings/ja.txt"), format!("k = {words}"));
    }
    dir.run_ok("diff t t --set font_dirs=nowhere");
    dir.run("diff t u --set font_dirs=nowhere -o d.png").assert_exit_code(1).assert_contains(&[
        "\"充電中\"",
        "in the language ja",
        "only the words were compared",
        "1 difference\n",
    ]);
}

#[test]
fn a_string_that_is_shown_only_without_a_temperature_is_compared() {
    let lines = "layer: 0 0 red\ntext: c c 255 255 255 255 builtin:20 key=exact|rough if cold";
    let dir = two_themes(lines, lines);
    dir.write("t/strings/default.txt", "exact = {celsius}\nrough = cold");
    dir.write("u/strings/default.txt", "exact = {celsius}\nrough = clod");
    assert_eq!(
        differences(&dir, SIZE),
        ["a text has different words (line 3) | in the state cold"]
    );
}

#[test]
fn the_picture_shows_a_single_pixel_and_replaces_no_file_of_a_theme() {
    let dir = two_themes("frame: 9 0 100 big", "frame: 9 0 100 big");
    let frame = TestImage::solid(1000, 1000, GREEN);
    dir.write("t/big.png", frame.png());
    dir.write("u/big.png", with_blot(with_blot(frame, 1, 1), 998, 998).png());
    dir.run("diff t u --set rotation=90 --size 1000x1200 -o d.png")
        .assert_exit_code(1)
        .assert_contains(&["2 pixels differ, by up to 245 of 255, in an area of 998x998 at 1,101"]);
    let picture = TestImage::open(dir.path("d.png"));
    assert_eq!(picture.count(MAGENTA), 2);
    assert!(picture.count(GREEN) > 2 * 300 * 300);

    let before = dir.read("t/big.png");
    dir.run("diff t u -o t/big.png").assert_exit_code(1).assert_contains(&["would be overwritten"]);
    assert_eq!(dir.read("t/big.png"), before);
    dir.run("diff t nowhere").assert_exit_code(1).assert_contains(&["nowhere"]);
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_one_red_frame_of_a_lineage_theme_is_found() {
    let dir = TestDir::new();
    dir.symlink("t", &shared("themes/lineage-22-hdpi"));
    CommandOutput::run(dir.command_for("cp", "-rL t u")).assert_exit_code(0);
    dir.run_ok("unpack t --out frames");
    let timeline = dir.run_ok("simulate t --level 97 --only frame");
    let index: usize =
        timeline.lines().next().unwrap().rsplit(' ').next().unwrap().parse().unwrap();
    let files = CommandOutput::run(dir.command_for("find", "u -name battery_scale.png"));
    let strip = files.stdout.trim();
    let repack = || {
        fs::remove_file(dir.path(strip)).unwrap();
        dir.run_ok(&format!("pack frames --out {strip}"));
    };
    repack();
    assert_eq!(differences(&dir, ""), [""; 0]);

    let file = format!("frames/{index:02}.png");
    let (width, height) = image::image_dimensions(dir.path(&file)).unwrap();
    dir.write(&file, TestImage::solid(width as usize, height as usize, RED).png());
    repack();
    assert_eq!(differences(&dir, ""), [format!("frame {index} looks different | at levels 90-99")]);
}
