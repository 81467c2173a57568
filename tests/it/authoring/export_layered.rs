//! Exporting layered themes for stock Android.

use damascene_fonts_roboto::ROBOTO_ITALIC;

use crate::support::{
    images::{TestImage, with_alpha},
    test_dir::TestDir,
};

/// Returns what `pack` says.
#[track_caller]
fn export(scratch: &TestDir, theme: &str, size: &str, more: &str) -> String {
    let said = scratch.run_ok(&format!("pack {theme} --size {size} --out export {more}"));
    assert_eq!(
        scratch.run_ok(&format!("check export --android --size {size}")),
        "ok: no faults found\n"
    );
    said
}

fn frame_lines(scratch: &TestDir) -> Vec<String> {
    let description = String::from_utf8(scratch.read("export/animation.txt")).unwrap();
    description.lines().filter_map(|line| line.strip_prefix("frame: ")).map(str::to_owned).collect()
}

/// Its frames are 40x40, so 156 of them fit into a megabyte.
fn with_loop(count: u8, lines: &str) -> TestDir {
    let scratch = TestDir::with_layers(&format!(
        "animation: 3 2\nframes: 30fps 0 100 l* if charging\ngauge: c c veil up\n{lines}"
    ));
    scratch.write("t/animation.txt", &scratch.read("t/animation.txt")["animation: 1 1\n".len()..]);
    (0..count).for_each(|it| {
        scratch.write(&format!("t/l{it}.png"), TestImage::solid(40, 40, [it + 1, 9, 0]).png())
    });
    scratch.write("t/veil.png", with_alpha(40, &[[0, 0, 255, 99]; 1600]));
    scratch
}

#[test]
fn with_room_for_every_level_the_pixels_and_times_are_the_same() {
    let lines = "background: 5 5 5\nlayer: 3 1 red if 0-15\ntext: c -2 255 255 255 255 builtin:12 \"At {level}\"\n\
                 clock_display: 1 20 9 9 200 255 font";
    let scratch = with_loop(3, lines);
    assert!(export(&scratch, "t", "61x75", "").contains("in 101 steps of level"));
    for level in [0, 15, 16, 77, 100] {
        let screen =
            |theme| scratch.render(&format!("{theme} --size 61x75 --time 12:58 --level {level}"));
        assert_eq!(screen("export"), screen("t"), "{level}");
    }
    assert_eq!(frame_lines(&scratch)[3..6], ["66 1 1", "34 1 1", "33 1 1"]);
    assert_eq!(
        scratch.render("export --size 61x75 --time 12:58 --frame 5 --level 1"),
        scratch.render("t --size 61x75 --time 12:58 --frame 2 --level 1")
    );
}

#[test]
fn less_memory_gives_wider_steps_then_fewer_frames_then_a_still() {
    for (count, steps, lines, lost) in [
        (3, 51, 151, ""),
        (15, 11, 151, ""),
        (30, 11, 151, "all but one in 2 frames"),
        (60, 101, 101, "the motion"),
    ] {
        let scratch = with_loop(count, "");
        let said = export(&scratch, "t", "100x100", "--max-memory 1");
        assert!(said.contains(&format!("in {steps} steps")) && said.contains("in 1 MB"), "{said}");
        assert_eq!(said.contains(&format!("left out {lost}")), !lost.is_empty(), "{said}");
        assert_eq!(frame_lines(&scratch).len(), lines);
    }
    let scratch = with_loop(15, "");
    export(&scratch, "t", "100x100", "--max-memory 1");
    let screen = |theme, level| scratch.render(&format!("{theme} --size 100x100 --level {level}"));
    assert_eq!(screen("export", 49), screen("t", 40), "a step shows its lowest level");
    let too_large = TestDir::with_layers("background: 1 2 3");
    too_large
        .run("pack t --out export --max-memory 1")
        .assert_exit_code(1)
        .assert_contains(&["raise --max-memory"]);
}

#[test]
fn it_says_what_it_left_out() {
    let scratch = with_loop(
        15,
        "layer: c c red if cold\ntext: c c 9 9 9 9 font {watts}\ntext: c c 9 9 9 9 font \"At {level}\"\n\
         text: c c 255 255 255 255 font \"{level}%\"\nframes: 9 0 100 l1 if paused",
    );
    let said = export(&scratch, "t", "100x100", "--max-memory 1");
    let left_out = Vec::from_iter(said.lines().filter_map(|line| line.strip_prefix("left out ")));
    assert_eq!(
        left_out,
        [
            "the frames of other states, speeds or languages",
            "line 4: it is for another state, speed or language",
            "line 5: Android cannot show its values",
            "line 6: `{level}` needs a step for each level, and so more --max-memory",
        ]
    );
    assert_eq!(
        scratch.render("export --size 100x100 --level 7").count([255; 3]),
        48,
        "`{{level}}%` is Android's own"
    );
}

#[test]
fn an_italics_cells_are_widened_to_hold_it() {
    let scratch =
        TestDir::with_layers("frame: 9 0 100 red\npercent_display: 20 0 255 255 255 255 I.ttf:200");
    scratch.write("t/I.ttf", ROBOTO_ITALIC);
    assert!(export(&scratch, "t", "600x600", "").contains("pixels wider"));
    let ink = |theme| {
        scratch
            .render(&format!("{theme} --size 600x600 --level 7"))
            .pixels
            .iter()
            .map(|it| u32::from(it[1]))
            .sum::<u32>()
    };
    assert_eq!(ink("export"), ink("t"));
}

#[test]
fn the_built_in_theme_exports_for_stock_android() {
    let scratch = TestDir::new();
    export(&scratch, "", "360x640", "");
    for case in ["--level 0", "--level 16", "--level 100", "--level unknown"] {
        let screen = |theme| scratch.render(&format!("{theme} --size 360x640 {case}"));
        assert_eq!(screen("export"), screen(""), "{case}");
    }
}
