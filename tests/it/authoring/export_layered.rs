//! Tests how `pack` exports themes with layers or `if` conditions for stock Android.

use damascene_fonts_roboto::ROBOTO_ITALIC;

use crate::support::{
    images::{TestImage, rgba_png},
    page::run_shell,
    test_dir::TestDir,
};

/// Exports `theme` into the folder `export`, and asserts that the result passes `check --android`.
/// Returns the standard output of `pack`.
#[track_caller]
fn export(dir: &TestDir, theme: &str, size: &str, options: &str) -> String {
    let stdout = dir.run_ok(&format!("pack {theme} --size {size} --out export {options}"));
    assert_eq!(
        dir.run_ok(&format!("check export --android --size {size}")),
        "ok: no problems found\n"
    );
    stdout
}

/// Returns the arguments of each `frame:` line of the exported theme.
fn frame_lines(dir: &TestDir) -> Vec<String> {
    let animation_txt = String::from_utf8(dir.read("export/animation.txt")).unwrap();
    animation_txt
        .lines()
        .filter_map(|line| line.strip_prefix("frame: "))
        .map(str::to_owned)
        .collect()
}

/// Creates the theme `t` with a looping animation, a translucent `gauge:` image and `lines`. The frames are
/// 40x40 pixels of 4 bytes each on Android, so 156 of them fit into one megabyte.
fn with_loop(frame_count: u8, lines: &str) -> TestDir {
    let dir = TestDir::with_layers(&format!(
        "animation: 3 2\nframes: 30fps 0 100 l* if charging\ngauge: c c overlay up\n{lines}"
    ));
    // Remove the `animation:` line that `with_layers` added.
    dir.write("t/animation.txt", &dir.read("t/animation.txt")["animation: 1 1\n".len()..]);
    for index in 0..frame_count {
        dir.write(&format!("t/l{index}.png"), TestImage::solid(40, 40, [index + 1, 9, 0]).png());
    }
    dir.write("t/overlay.png", rgba_png(40, &[[0, 0, 255, 99]; 1600]));
    dir
}

#[test]
fn with_enough_memory_the_export_has_the_same_pixels_and_timing() {
    let lines = "background: 5 5 5\nlayer: 3 1 red if 0-15\ntext: c -2 255 255 255 255 builtin:12 \"At {level}\"\n\
                 clock_display: 1 20 9 9 200 255 font";
    let dir = with_loop(3, lines);
    assert!(export(&dir, "t", "61x75", "").contains("for 101 level ranges"));
    for level in [0, 15, 16, 77, 100] {
        let screen =
            |theme| dir.render(&format!("{theme} --size 61x75 --time 12:58 --level {level}"));
        assert_eq!(screen("export"), screen("t"), "{level}");
    }
    assert_eq!(frame_lines(&dir)[3..6], ["66 1 1", "34 1 1", "33 1 1"]);
    assert_eq!(
        dir.render("export --size 61x75 --time 12:58 --frame 5 --level 1"),
        dir.render("t --size 61x75 --time 12:58 --frame 2 --level 1")
    );
}

#[test]
fn less_memory_gives_wider_level_ranges_and_then_fewer_frames() {
    for (frame_count, range_count, line_count, omitted) in [
        (3, 52, 154, ""),
        (12, 13, 145, ""),
        (24, 13, 145, "all but 12 of the 24 frames of a cycle; full motion needs 2 MB"),
        (60, 13, 145, "all but 12 of the 60 frames of a cycle; full motion needs 5 MB"),
    ] {
        let dir = with_loop(frame_count, "");
        let stdout = export(&dir, "t", "100x100", "--max-memory 1");
        assert!(
            stdout.contains(&format!("for {range_count} level ranges"))
                && stdout.contains("will need 1 MB"),
            "{stdout}"
        );
        assert_eq!(stdout.contains(&format!("omitted {omitted}")), !omitted.is_empty(), "{stdout}");
        assert_eq!(frame_lines(&dir).len(), line_count);
    }
    let dir = with_loop(12, "");
    export(&dir, "t", "100x100", "--max-memory 1");
    let screen = |theme, level| dir.render(&format!("{theme} --size 100x100 --level {level}"));
    assert_eq!(
        screen("export", 49),
        screen("t", 40),
        "a level range must be drawn at its lowest level"
    );
    assert_eq!(screen("export", 4), screen("t", 1), "the gauge must be empty only at the level 0");
    let too_large = TestDir::with_layers("background: 1 2 3");
    too_large
        .run("pack t --out export --max-memory 1")
        .assert_exit_code(1)
        .assert_contains(&["even still images need 11 MB", "raise --max-memory"]);
}

#[test]
fn the_advised_memory_gives_full_motion() {
    let dir = with_loop(60, "");
    assert!(export(&dir, "t", "100x100", "--max-memory 4").contains("full motion needs 5 MB"));
    assert!(!export(&dir, "t", "100x100", "--max-memory 5").contains("omitted all but"));
}

#[test]
fn our_own_themes_still_move_after_an_export_with_the_defaults() {
    let dir = TestDir::new();
    for theme in ["", concat!(env!("CARGO_MANIFEST_DIR"), "/docs/brand")] {
        export(&dir, theme, "1080x2400", "");
        let lines = frame_lines(&dir);
        let is_at_42 = |line: &String| {
            let numbers =
                Vec::from_iter(line.split(' ').map(|number| number.parse::<u32>().unwrap()));
            (numbers[1]..=numbers[2]).contains(&42)
        };
        let first = lines.iter().position(is_at_42).unwrap();
        assert!(lines.iter().filter(|line| is_at_42(line)).count() >= 3, "{theme}: {lines:?}");
        let frame = |index| dir.render(&format!("export --level 42 --frame {index}"));
        assert_ne!(frame(first), frame(first + 1), "{theme}");
    }
}

#[test]
#[ignore = "needs make: run tools/test"]
fn the_device_layout_has_the_same_pictures_and_a_makefile_that_installs_every_file() {
    let dir = with_loop(3, "percent_display: c c 9 9 9 255 font");
    export(&dir, "t", "100x100", "");
    for size in ["90x90", "100x100"] {
        dir.run_ok(&format!("pack t --size {size} --layout device --out rom/theme"));
    }
    dir.write(
        "Makefile",
        "TARGET_COPY_OUT_PRODUCT = product\nTARGET_COPY_OUT_VENDOR = vendor\ninclude rom/theme/charger.mk\n\
         all: ; $(foreach pair,$(PRODUCT_COPY_FILES),install -D $(subst :, ,$(pair));)",
    );
    run_shell(&dir, "make; test -f vendor/etc/res/values/charger/animation.txt");
    for installed in ["product/etc/res", "vendor/etc/res"] {
        dir.run_ok(&format!("diff export {installed} --size 100x100"));
        dir.run_ok(&format!("check {installed} --android --strict"));
    }
    dir.write("rom/theme/charger.mk", "# edited");
    dir.run("pack t --size 90x90 --layout device --out rom/theme").assert_exit_code(1);
}

#[test]
fn the_export_lists_what_it_omitted() {
    let dir = with_loop(
        12,
        "layer: c c red if cold\ntext: c c 9 9 9 9 font {watts}\ntext: c c 9 9 9 9 font \"At {level}\"\n\
         text: c c 255 255 255 255 font \"{level}%\"\nframes: 9 0 100 l1 if paused",
    );
    let stdout = export(&dir, "t", "100x100", "--max-memory 1");
    let omitted = Vec::from_iter(stdout.lines().filter_map(|line| line.strip_prefix("omitted ")));
    assert_eq!(
        omitted,
        [
            "the frames for other states, speeds or languages",
            "line 4: drawn only in another state, speed or language",
            "line 5: Android cannot show the values of its placeholders",
            "line 6: text with `{level}` needs separate frames for each level; raise --max-memory",
        ]
    );
    assert_eq!(
        dir.render("export --size 100x100 --level 7").count([255; 3]),
        48,
        "`{{level}}%` must be exported as Android's percentage text"
    );
}

#[test]
fn character_cells_are_widened_so_that_italic_glyphs_fit() {
    let dir =
        TestDir::with_layers("frame: 9 0 100 red\npercent_display: 20 0 255 255 255 255 I.ttf:200");
    dir.write("t/I.ttf", ROBOTO_ITALIC);
    assert!(export(&dir, "t", "600x600", "").contains("pixels wider"));
    let total_coverage = |theme| {
        dir.render(&format!("{theme} --size 600x600 --level 7"))
            .pixels
            .iter()
            .map(|[_, green, _]| u32::from(*green))
            .sum::<u32>()
    };
    assert_eq!(total_coverage("export"), total_coverage("t"));
}

#[test]
fn the_built_in_theme_exports_for_stock_android() {
    let dir = TestDir::new();
    export(&dir, "", "360x640", "");
    for case in ["--level 0", "--level 16", "--level 100", "--level unknown"] {
        let screen = |theme| dir.render(&format!("{theme} --size 360x640 {case}"));
        assert_eq!(screen("export"), screen(""), "{case}");
    }
}

#[test]
fn an_export_has_one_language_follows_ranges_and_names_the_motion_that_it_omits() {
    let dir = TestDir::with_layers(
        "ease: 500 500\nframes: 90 0 100 blue if intro\nframes: 90 0 100 red\nlayer: 0..-1 0 green\n\
         gauge: c -1 blue right of=hold\ntext: c -12 255 255 255 255 builtin:12 key=a width=50\n\
         text: c c 9 9 9 255 font {time} if unknown",
    );
    dir.write("t/strings/default.txt", "a = Charging");
    dir.write("t/strings/ru.txt", "a = Идёт зарядка");
    dir.run("pack t --size 60x90 --set language=ru --out export")
        .assert_exit_code(0)
        .assert_contains(&[
            "omitted the intro",
            "omitted `ease:`",
            "omitted all languages but one",
            "omitted line 6: Android cannot show a long press",
            "omitted line 8: Android cannot show the values of its placeholders",
        ]);
    dir.run_ok("check export --android");
    for level in [0, 37, 100] {
        let screen =
            |theme| dir.render(&format!("{theme} --size 60x90 --level {level} --set language=ru"));
        assert_eq!(screen("export"), screen("t"), "at level {level}");
    }
    assert!(dir.render("export --size 60x90 --level unknown").non_black_bounds().is_some());
}
