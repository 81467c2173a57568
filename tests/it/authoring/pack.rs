//! `pack` and `unpack`, for strips and for whole themes.

use png::ColorType;

use crate::support::{
    image_formats::apng,
    images::{self, BLUE, GREEN, RED, RawPng, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn any_frames_survive_the_round_trip() {
    for seed in 0..25 {
        let (mut random, scratch) = (fastrand::Rng::with_seed(seed), TestDir::new());
        let (width, height) = (random.usize(1..70), random.usize(1..50));
        let mut frames = vec![TestImage::noise(width, height, &mut random)];
        for _ in 0..random.usize(1..13) {
            // Alike in parts and black in parts, as the store likes them.
            let (last, fresh) =
                (frames.last().unwrap(), TestImage::noise(width, height, &mut random));
            let (kept, black) = (random.usize(..=width), random.usize(..=height));
            frames.push(TestImage::new(width, height, |(x, y)| {
                if y < black { [0; 3] } else { [&fresh, last][usize::from(x < kept)].at(x, y) }
            }));
        }
        for (index, frame) in frames.iter().enumerate() {
            let rgba16 =
                frame.pixels.iter().flat_map(|&[r, g, b]| [r, r, g, g, b, b, 255, 255]).collect();
            let png = if random.bool() {
                frame.raw()
            } else {
                RawPng::new(width, height, ColorType::Rgba, 16, rgba16)
            };
            let name = if random.bool() {
                format!("in/f{index}.png")
            } else {
                format!("in/F{index:03}.PNG")
            };
            scratch.write(&name, if random.bool() { png.interlaced() } else { png }.bytes());
        }
        scratch.write("in/._f0.png", "a Mac's litter");
        scratch.run_ok("pack in --out strip.png");
        assert_eq!(
            TestImage::open(scratch.path("strip.png")),
            TestImage::interleaved(&frames),
            "seed {seed}"
        );
        scratch.run_ok("unpack strip.png --out out");
        for (index, frame) in frames.iter().enumerate() {
            assert_eq!(
                TestImage::open(scratch.path(&format!("out/{index:02}.png"))),
                *frame,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_strip_has_its_frames_chunk_first_and_keeps_the_order_given() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    [("c", RED), ("b", GREEN), ("a", BLUE)].iter().for_each(|(name, colour)| {
        scratch.write(&format!("{name}.png"), TestImage::solid(5, 5, *colour).png())
    });
    scratch.run_ok("pack c.png b.png a.png --out t/images/strip.png");
    let bytes = scratch.read("t/images/strip.png");
    let place = |part: &[u8]| bytes.windows(part.len()).position(|it| it == part).unwrap();
    assert!(place(b"tEXtFrames\x003") < place(b"IDAT"));
    scratch.run_ok("check t --android");
    assert_eq!(scratch.render("t --size 5x5 --frame 2").centre(), BLUE);
}

#[test]
fn a_strip_is_converted_whole_or_split_by_a_given_count() {
    let (scratch, frames) =
        (TestDir::new(), [RED, GREEN].map(|colour| TestImage::solid(3, 3, colour)));
    scratch.write(
        "late.png",
        TestImage::interleaved(&frames).raw().late_chunk(b"tEXt", b"Frames\x002").bytes(),
    );
    assert_eq!(
        scratch.run_ok("pack late.png --out early.png"),
        "wrote early.png: 2 frames of 3x3\n"
    );
    scratch.write("bare.png", TestImage::interleaved(&frames).png());
    scratch
        .run("unpack bare.png --out d")
        .assert_exit_code(1)
        .assert_contains(&["no `Frames` text chunk", "--frames N"]);
    scratch.run_ok("unpack bare.png --out d --frames 2");
    assert_eq!(TestImage::open(scratch.path("d/01.png")), frames[1]);
}

#[test]
fn frames_of_unequal_size_are_refused() {
    let scratch = TestDir::new();
    scratch.write("a.png", TestImage::solid(3, 3, RED).png());
    scratch.write("b.png", TestImage::solid(3, 4, RED).png());
    scratch
        .run("pack a.png b.png --out s.png")
        .assert_exit_code(1)
        .assert_contains(&["b.png", "3x4", "3x3"]);
    scratch.run("pack a.png b.png --out folder").assert_exit_code(2);
}

/// The colour of each frame of the strip `s.png`, whose frames are one pixel.
fn packed(scratch: &TestDir, inputs: &str) -> (Vec<u8>, String) {
    let said = scratch.run(&format!("pack {inputs} -o s.png")).assert_exit_code(0).err;
    (TestImage::open(scratch.path("s.png")).pixels.iter().map(|[grey, ..]| *grey).collect(), said)
}

fn with_greys(files: &[(&str, u8)]) -> TestDir {
    let scratch = TestDir::new();
    for (name, grey) in files {
        scratch.write(&format!("{name}.png"), TestImage::solid(1, 1, [*grey; 3]).png());
    }
    scratch
}

#[test]
fn an_animated_png_gives_all_its_frames() {
    let scratch = with_greys(&[("still", 9)]);
    scratch.write("a.png", apng(&[1, 2, 3].map(|grey| (TestImage::solid(1, 1, [grey; 3]), 50))));
    assert_eq!(packed(&scratch, "a.png").0, [1, 2, 3]);
    assert_eq!(packed(&scratch, "still.png a.png").0, [9, 1, 2, 3]);
    assert_eq!(scratch.run_ok("unpack a.png -o d"), "wrote 3 frames into d\n");
}

#[test]
fn a_folders_other_pictures_are_no_frames() {
    let scratch = with_greys(&[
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
    let (greys, said) = packed(&scratch, "d");
    assert_eq!(greys, [1, 2, 3]);
    assert!(said.contains("battery_charge.png, battery_fail.png, battery_hot_0.png"), "{said}");
    assert_eq!(packed(&scratch, "e").0, [1, 2]);
    let (greys, said) = packed(&scratch, "e/a.png e/battery_fail.png");
    assert!(greys == [1, 7] && said.contains("named as the fail picture"), "{said}");
}

#[test]
fn a_shells_order_is_put_right_and_any_other_is_kept() {
    let scratch = with_greys(&[("f_1", 1), ("f_2", 2), ("f_10", 10)]);
    for (inputs, expected, is_told) in [
        ("f_1.png f_10.png f_2.png", &[1, 2, 10][..], true),
        ("f_10.png f_1.png f_2.png", &[1, 2, 10], true),
        ("f_1.png f_2.png f_10.png", &[1, 2, 10], false),
        ("f_10.png f_2.png f_1.png", &[10, 2, 1], false),
        ("f_1.png f_10.png f_10.png f_2.png", &[1, 10, 10, 2], false),
    ] {
        let (greys, said) = packed(&scratch, inputs);
        assert_eq!((&greys[..], said.contains("numeric order")), (expected, is_told), "{inputs}");
    }
}

#[test]
fn unpack_takes_a_themes_strip_or_says_that_it_has_none() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    assert_eq!(scratch.run_ok("unpack t -o d"), "wrote 3 frames into d\n");
    scratch.write("t/animation.txt", "animation: 1 1\nframe: 9 0 100 font");
    scratch
        .run("unpack t -o e")
        .assert_exit_code(1)
        .assert_contains(&["no strip to unpack: its frames are files already"]);
    scratch.run("unpack d -o e").assert_exit_code(1).assert_contains(&["no theme here", "00.png"]);
}

#[test]
fn an_export_flattens_what_has_alpha() {
    for description in ["frame: 9 0 100 half\nfail: half", "frame: 9 0 100 red\nfail: half"] {
        let scratch = TestDir::with_layers(description);
        scratch.write("t/half.png", images::with_alpha(1, &[[200, 0, 0, 128]]));
        scratch
            .run("pack t --size 30x30 -o e")
            .assert_exit_code(0)
            .assert_contains(&["flattened onto black"]);
        scratch.run_ok("check e --android --strict");
        for what in ["--frame 0", "--picture fail"] {
            let screen = |theme| scratch.render(&format!("{theme} --size 30x30 {what}"));
            assert_eq!(screen("e"), screen("t --set lenient_png=true"));
        }
    }
}

#[track_caller]
fn export_matches(scratch: &TestDir, theme: &str, size: &str, cases: &[&str]) {
    scratch.run_ok(&format!("pack {theme} --size {size} --out export"));
    let report = scratch.json(&format!("check export --android --size {size} --json"));
    assert_eq!(report["errors"], 0, "{report:#}");
    for case in cases {
        let screen =
            |theme: &str| scratch.render(&format!("{theme} --size {size} --time 12:58 {case}"));
        assert_eq!(screen("export"), screen(theme), "{case}");
    }
    assert_eq!(scratch.timeline("export", ""), scratch.timeline(theme, ""));
}

#[test]
fn an_export_keeps_unequal_frames_and_scaled_text_in_place() {
    let scratch = TestDir::with_theme(
        "Animation： 0 1\nfit: 73\nframe: 5 0 100 a\nframe: 5 0 100 \"b c\"\n\
         clock_display: c+3 -2 9 200 9 128 font\npercent_display: -1 c-9 255 0 0 255 builtin:11\n",
    );
    let mut random = fastrand::Rng::with_seed(2);
    scratch.write("t/a.png", TestImage::noise(31, 40, &mut random).png());
    scratch.write("t/b c.png", TestImage::noise(36, 17, &mut random).png());
    scratch.write("t/images/font.png", images::font(4, 6, |character| character * 2));
    for size in ["201x333", "334x200"] {
        export_matches(&scratch, "t", size, &["--frame 0", "--frame 1 --level 3", "--level 100"]);
    }
}
