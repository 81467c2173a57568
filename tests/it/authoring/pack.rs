//! Tests `pack` and `unpack`, with Android's multi-frame PNG strips and with whole themes.

use png::ColorType;

use crate::support::{
    image_formats::apng,
    images::{self, BLUE, GREEN, RED, RawPng, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn random_frames_are_unchanged_after_pack_and_unpack() {
    for seed in 0..25 {
        let mut random = fastrand::Rng::with_seed(seed);
        let dir = TestDir::new();
        let (width, height) = (random.usize(1..70), random.usize(1..50));
        let mut frames = vec![TestImage::noise(width, height, &mut random)];
        for _ in 0..random.usize(1..13) {
            // Each frame is partly black and partly equal to the previous frame, because offcharge stores
            // such areas only once.
            let previous = frames.last().unwrap();
            let noise = TestImage::noise(width, height, &mut random);
            let unchanged_columns = random.usize(..=width);
            let black_rows = random.usize(..=height);
            frames.push(TestImage::new(width, height, |(x, y)| {
                if y < black_rows {
                    [0; 3]
                } else if x < unchanged_columns {
                    previous.at(x, y)
                } else {
                    noise.at(x, y)
                }
            }));
        }
        for (index, frame) in frames.iter().enumerate() {
            let rgba16 =
                frame.pixels.iter().flat_map(|&[r, g, b]| [r, r, g, g, b, b, 255, 255]).collect();
            let png = if random.bool() {
                frame.to_raw_png()
            } else {
                RawPng::new(width, height, ColorType::Rgba, 16, rgba16)
            };
            let name = if random.bool() {
                format!("in/f{index}.png")
            } else {
                format!("in/F{index:03}.PNG")
            };
            let png = if random.bool() { png.interlaced() } else { png };
            dir.write(&name, png.bytes());
        }
        dir.write("in/._f0.png", "macOS metadata");
        dir.run_ok("pack in --out strip.png");
        assert_eq!(
            TestImage::open(dir.path("strip.png")),
            TestImage::interleaved(&frames),
            "seed {seed}"
        );
        dir.run_ok("unpack strip.png --out out");
        for (index, frame) in frames.iter().enumerate() {
            assert_eq!(
                TestImage::open(dir.path(&format!("out/{index:02}.png"))),
                *frame,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_strip_has_its_frames_chunk_before_the_image_data_and_keeps_the_frame_order() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    for (name, colour) in [("c", RED), ("b", GREEN), ("a", BLUE)] {
        dir.write(&format!("{name}.png"), TestImage::solid(5, 5, colour).png());
    }
    dir.run_ok("pack c.png b.png a.png --out t/images/strip.png");
    let bytes = dir.read("t/images/strip.png");
    let offset_of =
        |part: &[u8]| bytes.windows(part.len()).position(|window| window == part).unwrap();
    assert!(offset_of(b"tEXtFrames\x003") < offset_of(b"IDAT"));
    dir.run_ok("check t --android");
    assert_eq!(dir.render("t --size 5x5 --frame 2").centre(), BLUE);
}

#[test]
fn pack_fixes_a_late_frames_chunk_and_unpack_accepts_a_frame_count() {
    let dir = TestDir::new();
    let frames = [RED, GREEN].map(|colour| TestImage::solid(3, 3, colour));
    dir.write(
        "late.png",
        TestImage::interleaved(&frames)
            .to_raw_png()
            .chunk_after_data(b"tEXt", b"Frames\x002")
            .bytes(),
    );
    assert_eq!(dir.run_ok("pack late.png --out early.png"), "wrote early.png: 2 frames of 3x3\n");
    dir.write("bare.png", TestImage::interleaved(&frames).png());
    dir.run("unpack bare.png --out d")
        .assert_exit_code(1)
        .assert_contains(&["no `Frames` text chunk", "--frames N"]);
    dir.run_ok("unpack bare.png --out d --frames 2");
    assert_eq!(TestImage::open(dir.path("d/01.png")), frames[1]);
}

#[test]
fn frames_of_unequal_size_are_rejected() {
    let dir = TestDir::new();
    dir.write("a.png", TestImage::solid(3, 3, RED).png());
    dir.write("b.png", TestImage::solid(3, 4, RED).png());
    dir.run("pack a.png b.png --out s.png")
        .assert_exit_code(1)
        .assert_contains(&["b.png", "3x4", "3x3"]);
    dir.run("pack a.png b.png --out folder").assert_exit_code(2);
}

/// Packs `inputs`, whose frames are one pixel each, into the multi-frame PNG strip `s.png`. Returns the grey
/// value of each frame, and the standard error of `pack`.
fn pack_greys(dir: &TestDir, inputs: &str) -> (Vec<u8>, String) {
    let stderr = dir.run(&format!("pack {inputs} -o s.png")).assert_exit_code(0).stderr;
    let strip = TestImage::open(dir.path("s.png"));
    (strip.pixels.iter().map(|[grey, ..]| *grey).collect(), stderr)
}

/// Creates a folder with a one-pixel grey PNG for each `(name, grey)` pair.
fn with_greys(files: &[(&str, u8)]) -> TestDir {
    let dir = TestDir::new();
    for (name, grey) in files {
        dir.write(&format!("{name}.png"), TestImage::solid(1, 1, [*grey; 3]).png());
    }
    dir
}

#[test]
fn all_frames_of_an_animated_png_are_packed_and_unpacked() {
    let dir = with_greys(&[("still", 9)]);
    dir.write("a.png", apng(&[1, 2, 3].map(|grey| (TestImage::solid(1, 1, [grey; 3]), 50))));
    assert_eq!(pack_greys(&dir, "a.png").0, [1, 2, 3]);
    assert_eq!(pack_greys(&dir, "still.png a.png").0, [9, 1, 2, 3]);
    assert_eq!(dir.run_ok("unpack a.png -o d"), "wrote 3 frames into d\n");
}

#[test]
fn images_in_a_folder_that_are_not_named_like_frames_are_skipped() {
    let dir = with_greys(&[
        ("d/battery_1", 1),
        ("d/battery_2", 2),
        ("d/battery_charge", 7),
        ("d/battery_fail", 7),
        ("d/a_full", 3),
        ("d/battery_hot_0", 7),
        ("e/a", 1),
        ("e/battery_fail", 7),
        ("e/low", 2),
    ]);
    let (greys, stderr) = pack_greys(&dir, "d");
    assert_eq!(greys, [1, 2, 3]);
    assert!(stderr.contains("battery_charge.png, battery_fail.png, battery_hot_0.png"), "{stderr}");
    assert_eq!(pack_greys(&dir, "e").0, [1, 2]);
    let (greys, stderr) = pack_greys(&dir, "e/a.png e/battery_fail.png");
    assert!(greys == [1, 7] && stderr.contains("its name suggests the `fail` picture"), "{stderr}");
}

#[test]
fn files_sorted_by_the_shell_are_packed_in_numeric_order_and_other_orders_are_kept() {
    let dir = with_greys(&[("f_1", 1), ("f_2", 2), ("f_10", 10)]);
    for (inputs, expected, expects_note) in [
        ("f_1.png f_10.png f_2.png", &[1, 2, 10][..], true),
        ("f_10.png f_1.png f_2.png", &[1, 2, 10], true),
        ("f_1.png f_2.png f_10.png", &[1, 2, 10], false),
        ("f_10.png f_2.png f_1.png", &[10, 2, 1], false),
        ("f_1.png f_10.png f_10.png f_2.png", &[1, 10, 10, 2], false),
    ] {
        let (greys, stderr) = pack_greys(&dir, inputs);
        assert_eq!(
            (&greys[..], stderr.contains("numeric order")),
            (expected, expects_note),
            "{inputs}"
        );
    }
}

#[test]
fn unpack_uses_the_strip_of_a_theme_and_fails_if_there_is_none() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    assert_eq!(dir.run_ok("unpack t -o d"), "wrote 3 frames into d\n");
    dir.write("t/animation.txt", "animation: 1 1\nframe: 9 0 100 font");
    dir.run("unpack t -o e")
        .assert_exit_code(1)
        .assert_contains(&["no multi-frame PNG to unpack: its frames are already separate files"]);
    dir.run("unpack d -o e").assert_exit_code(1).assert_contains(&["no theme here", "00.png"]);
}

#[test]
fn an_export_flattens_images_with_alpha_onto_black() {
    for lines in ["frame: 9 0 100 half\nfail: half", "frame: 9 0 100 red\nfail: half"] {
        let dir = TestDir::with_layers(lines);
        dir.write("t/half.png", images::rgba_png(1, &[[200, 0, 0, 128]]));
        dir.run("pack t --size 30x30 -o e")
            .assert_exit_code(0)
            .assert_contains(&["flattened onto black"]);
        dir.run_ok("check e --android --strict");
        for case in ["--frame 0", "--picture fail"] {
            let screen = |theme| dir.render(&format!("{theme} --size 30x30 {case}"));
            assert_eq!(screen("e"), screen("t --set lenient_png=true"));
        }
    }
}

/// Exports `theme`, and asserts that the export is valid for Android and has the same timeline and pixels.
/// Each of `cases` is the `render` flags for one screenshot to compare.
#[track_caller]
fn assert_export_matches(dir: &TestDir, theme: &str, size: &str, cases: &[&str]) {
    dir.run_ok(&format!("pack {theme} --size {size} --out export"));
    let result = dir.run_json(&format!("check export --android --size {size} --json"));
    assert_eq!(result["errors"], 0, "{result:#}");
    for case in cases {
        let screen =
            |theme: &str| dir.render(&format!("{theme} --size {size} --time 12:58 {case}"));
        assert_eq!(screen("export"), screen(theme), "{case}");
    }
    assert_eq!(dir.timeline("export", ""), dir.timeline(theme, ""));
}

#[test]
fn an_export_keeps_the_positions_of_unequal_frames_and_scaled_text() {
    let dir = TestDir::with_theme(
        "Animation： 0 1\nfit: 73\nframe: 5 0 100 a\nframe: 5 0 100 \"b c\"\n\
         clock_display: c+3 -2 9 200 9 128 font\npercent_display: -1 c-9 255 0 0 255 builtin:11\n",
    );
    let mut random = fastrand::Rng::with_seed(2);
    dir.write("t/a.png", TestImage::noise(31, 40, &mut random).png());
    dir.write("t/b c.png", TestImage::noise(36, 17, &mut random).png());
    dir.write("t/images/font.png", images::font(4, 6, |character| character * 2));
    for size in ["201x333", "334x200"] {
        assert_export_matches(
            &dir,
            "t",
            size,
            &["--frame 0", "--frame 1 --level 3", "--level 100"],
        );
    }
}

#[test]
fn unpack_warns_if_the_frames_are_stacked_and_not_interleaved() {
    let dir = TestDir::new();
    let frames = Vec::from_iter((0..24).map(|index: usize| {
        TestImage::new(40, 40, |(x, y)| {
            if x.abs_diff(index + 8).pow(2) + y.abs_diff(20).pow(2) < 64 { RED } else { BLUE }
        })
    }));
    dir.write("strip.png", TestImage::interleaved(&frames).png());
    dir.write(
        "sheet.png",
        TestImage::new(40, 24 * 40, |(x, y)| frames[y / 40].at(x, y % 40)).png(),
    );
    assert_eq!(dir.run("unpack strip.png --frames 24 -o a").assert_exit_code(0).stderr, "");
    dir.run("unpack sheet.png --frames 24 -o b")
        .assert_exit_code(0)
        .assert_contains(&["import --grid 1x24"]);
}
