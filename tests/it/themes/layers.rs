//! `background`, `frames`, `layer` and `gauge`, against pixels that were worked out from their rules.

use png::{BlendOp, ColorType, DisposeOp};

use crate::{
    authoring::outputs::animation,
    support::{
        images::{BLACK, BLUE, GREEN, RED, RawPng, TestImage, with_alpha},
        process::RunningProgram,
        test_dir::TestDir,
    },
};

#[test]
fn a_background_colour_fills_the_screen_under_the_frame_but_not_a_special_picture() {
    let scratch = TestDir::with_layers("frame: 9 0 100 red\nbackground: 1 2 3\nfail: red\nfit: 50");
    let screen = scratch.render("t --size 40x50");
    assert_eq!((screen.count([1, 2, 3]), screen.count(RED)), (1800, 200));
    assert_eq!(scratch.render("t --size 40x50 --level unknown").count(BLACK), 1800);
}

#[test]
fn a_background_picture_covers_the_screen_and_keeps_its_shape() {
    let scratch = TestDir::with_layers("background: stripes\nfit: 10");
    let stripes = TestImage::new(30, 10, |(x, _)| [RED, GREEN, BLUE][x / 10]);
    scratch.write("t/stripes.png", stripes.png());
    assert_eq!(scratch.render("t --size 10x10"), TestImage::solid(10, 10, GREEN));
    assert_eq!(
        scratch.render("t --size 30x4"),
        TestImage { height: 4, pixels: stripes.pixels[..120].into(), ..stripes }
    );
    assert_eq!(
        scratch.render("t --size 20x40"),
        TestImage::solid(20, 40, GREEN),
        "four times as large"
    );
    assert_eq!(
        scratch.render("t --size 20x10 --set split_screen=true"),
        TestImage::solid(20, 10, GREEN)
    );
}

#[test]
fn layers_lie_where_they_are_put_in_the_order_of_the_file() {
    let scratch = TestDir::with_layers(
        "percent_display: 0 0 9 9 9 255 font\nlayer: 0 0 green\nlayer: -2 c+3 blue\nframe: 9 0 100 red",
    );
    let screen = scratch.render("t --size 36x16");
    // The frame is at 8,3 and the blue layer at 14,6, and the percentage is 12x6.
    assert_eq!(screen.bounds_of(|it| it == BLUE), Some([14, 6, 20, 10]));
    assert_eq!([9, 0].map(|y| screen.at(13, y)), [GREEN, GREEN]);
    assert_eq!([screen.at(11, 5), screen.at(20, 5), screen.at(8, 12)], [[9; 3], RED, RED]);
    let off_the_edge = TestDir::with_layers("layer: c-15 25 red").render("t --size 30x30");
    assert_eq!(off_the_edge.non_black_bounds(), Some([0, 25, 10, 5]));
}

#[test]
fn fit_scales_layers_and_their_offsets_by_the_frame_or_else_by_the_largest_layer() {
    let scratch = TestDir::with_layers("fit: 50\nframe: 9 0 100 small\nlayer: 1 -2 red");
    scratch.write("t/small.png", TestImage::solid(10, 10, GREEN).png());
    assert_eq!(scratch.render("t --size 60x90").bounds_of(|it| it == RED), Some([3, 54, 57, 30]));
    let frameless = TestDir::with_layers("fit: 50\nlayer: 2 2 red").render("t --size 60x90");
    assert_eq!(frameless.non_black_bounds(), Some([3, 3, 30, 15]));
}

#[test]
fn the_alpha_of_every_kind_of_png_counts() {
    let png = |colour, depth, bytes: &[u8]| RawPng::new(3, 1, colour, depth, bytes.to_vec());
    // Over 100, a value of 200 with an alpha of 51 gives (100 x 204 + 200 x 51) / 255 = 120.
    let soft = [[200; 3], [120; 3], [100; 3]];
    let keyed = [[200; 3], [200; 3], [100; 3]];
    let rgba = [200, 200, 200, 255, 200, 200, 200, 51, 7, 8, 9, 0];
    for (png, expected) in [
        (png(ColorType::Rgba, 8, &rgba), soft),
        (png(ColorType::Rgba, 8, &rgba).interlaced(), soft),
        (png(ColorType::Rgba, 16, &rgba.map(|it| [it, it]).concat()), soft),
        (png(ColorType::GrayscaleAlpha, 8, &[200, 255, 200, 51, 7, 0]), soft),
        (
            png(ColorType::Indexed, 2, &[0b10_01_00_00])
                .chunk(b"PLTE", &[200; 9])
                .chunk(b"tRNS", &[0, 51]),
            soft,
        ),
        (png(ColorType::Grayscale, 8, &[200, 200, 7]).chunk(b"tRNS", &[0, 7]), keyed),
        (png(ColorType::Rgb, 8, &keyed.concat()).chunk(b"tRNS", &[0, 100, 0, 100, 0, 100]), keyed),
    ] {
        for line in ["layer: 0 0 x", "frames: 9 0 100 x", "background: x", "gauge: 0 0 x up"] {
            let scratch = TestDir::with_layers(&format!("background: 100 100 100\n{line}"));
            scratch.write("t/x.png", png.bytes());
            assert_eq!(scratch.render("t --size 3x1 --level 100").pixels, expected, "{line}");
        }
    }
    let scratch = TestDir::with_layers("frames: 9 0 100 x");
    scratch.write("t/x.png", png(ColorType::Rgba, 8, &rgba).bytes());
    assert_eq!(scratch.render("t --size 3x1").pixels, [[200; 3], [40; 3], BLACK]);
}

#[test]
fn a_straight_gauge_goes_as_far_as_the_level_and_its_edge_is_soft() {
    // 42 % of 10 pixels are 4, and a fifth of the next.
    let filling =
        [[250; 3], [250; 3], [250; 3], [250; 3], [50; 3], BLACK, BLACK, BLACK, BLACK, BLACK];
    for (direction, turns) in [("right", 0), ("up", 1), ("left", 2), ("down", 3)] {
        let scratch = TestDir::with_layers(&format!("gauge: c c bar {direction}"));
        scratch.write("t/bar.png", TestImage::solid(10, 10, [250; 3]).png());
        let screen =
            (0..turns).fold(scratch.render("t --size 10x10"), |it, _| it.rotated_clockwise());
        assert_eq!(screen.pixels, filling.repeat(10), "{direction}");
        let lit = |more| scratch.render(&format!("t --size 10x10 {more}")).count([250; 3]);
        assert_eq!(["--level 0", "--level 100", "--status full"].map(lit), [0, 100, 100]);
    }
}

#[test]
fn a_clockwise_gauge_sweeps_from_the_top() {
    let scratch = TestDir::with_layers("gauge: c c disc clockwise");
    scratch.write("t/disc.png", TestImage::solid(100, 100, [255; 3]).png());
    let at_level = |level| scratch.render(&format!("t --size 100x100 --level {level}"));
    for (level, quarters) in [(25, 1), (50, 2), (75, 3)] {
        let quarter = |(x, y)| [[3, 2], [0, 1]][usize::from(x >= 50)][usize::from(y >= 50)];
        assert_eq!(
            at_level(level),
            TestImage::new(100, 100, |at| [if quarter(at) < quarters { 255 } else { 0 }; 3])
        );
    }
    // At 10 % the edge is at 36°. The pixel 79,9 has its centre 29.5 right of the picture's and 40.5 above:
    // 40.5 sin 36° - 29.5 cos 36° = -0.061 inside, so 0.439 of it shows.
    assert_eq!([78, 79, 80].map(|x| at_level(10).at(x, 9)[0]), [255, 112, 0]);
    // At 99 % the gap is 3.6°, and so 3.1 pixels wide in the top row.
    assert_eq!([45, 47, 49, 50].map(|x| at_level(99).at(x, 0)[0]), [255, 0, 0, 255]);
}

fn with_pattern(lines: &str) -> TestDir {
    let scratch = TestDir::with_layers(lines);
    for (name, shade) in [("f_10", 3), ("f_9", 2), ("f_01", 1), ("._f_2", 9), ("g_1", 9)] {
        scratch.write(&format!("t/res/a/{name}.png"), TestImage::solid(2, 2, [shade; 3]).png());
    }
    scratch.write("t/res/a/f_5.txt", "no picture");
    scratch
}

fn shades(scratch: &TestDir) -> Vec<(u8, u32)> {
    scratch.run_ok("render t --size 20x10 --animate --out a.png");
    animation(&scratch.path("a.png")).iter().map(|(it, ms)| (it.centre()[0], *ms)).collect()
}

#[test]
fn frames_are_the_files_of_a_pattern_in_natural_order() {
    let scratch =
        with_pattern("frame: 7 0 100 green\nframes: 40 0 50 a/f_*\nframes: 25fps 30 100 a/*1.png");
    assert_eq!(shades(&scratch), [(10, 7), (1, 40), (2, 40), (3, 40), (1, 40), (9, 40)]);
    assert_eq!(
        scratch.timeline("t --level 51", ""),
        "0 frame 0, 0 screen on, 7 frame 4, 47 frame 5, 87 screen off, 87 suspend"
    );
    let thirtieths = with_pattern("frames: 30fps 0 100 a/f_*").timeline("t", "");
    assert!(thirtieths.contains("33 frame 1, 66 frame 2, 100 screen off"), "{thirtieths}");
}

#[test]
fn a_layers_files_play_in_step_with_the_frames_that_are_played() {
    let frames = "frame: 5 0 100 red\nframe: 5 0 9 red\n".repeat(4);
    let scratch = with_pattern(&format!("{frames}layer: c c a/f_*"));
    assert_eq!(shades(&scratch), [(1, 5), (2, 5), (3, 5), (1, 5)]);
    assert_eq!(scratch.render("t --size 20x10 --frame 4").centre(), [3; 3]);
}

#[test]
fn with_no_frames_a_cycle_lasts_3_s_and_a_layers_files_share_it() {
    let still = TestDir::with_layers("animation: 2 5\nlayer: c c red");
    assert_eq!(still.timeline("t", ""), "0 screen on, 6000 screen off, 6000 suspend");
    assert_eq!(shades(&with_pattern("layer: c c a/f_*")), [(1, 1000), (2, 1000), (3, 1000)]);
}

/// 3x1. After a picture that is no frame, each frame is one pixel with its own way of blending and leaving.
fn animated() -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 3, 1);
    encoder.set_color(ColorType::Rgba);
    encoder.set_animated(4, 0).unwrap();
    encoder.set_sep_def_img(true).unwrap();
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&[77; 12]).unwrap();
    writer.set_frame_delay(1, 10).unwrap();
    writer.write_image_data(&[200, 0, 0, 255].repeat(3)).unwrap();
    writer.set_frame_dimension(1, 1).unwrap();
    for (x, blend, dispose) in [
        (0, BlendOp::Over, DisposeOp::Previous),
        (1, BlendOp::Source, DisposeOp::Background),
        (2, BlendOp::Over, DisposeOp::None),
    ] {
        writer.set_frame_position(x, 0).unwrap();
        writer.set_frame_delay(2 + x as u16, 0).unwrap();
        writer.set_blend_op(blend).unwrap();
        writer.set_dispose_op(dispose).unwrap();
        writer.write_image_data(&[0, 250, 0, 51]).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

#[test]
fn an_animated_png_stands_for_its_frames() {
    let (red, over_red) = ([200, 0, 0], [160, 50, 0]);
    for (background, clear, faint) in
        [("", BLACK, [0, 50, 0]), ("background: 0 0 100", [0, 0, 100], [0, 50, 80])]
    {
        let scratch = TestDir::with_layers(&format!("frames: - 0 100 loop\n{background}"));
        scratch.write("t/loop.png", animated());
        scratch.run_ok("render t --size 3x1 --animate --out a.png");
        let frames = animation(&scratch.path("a.png")).into_iter().map(|(it, ms)| (it.pixels, ms));
        let expected = [
            ([red; 3], 100),
            ([over_red, red, red], 20),
            ([red, faint, red], 30),
            ([red, clear, over_red], 40),
        ];
        assert_eq!(Vec::from_iter(frames), expected.map(|(pixels, ms)| (pixels.to_vec(), ms)));
        assert_eq!(scratch.render("t --size 3x1 --frame 3").pixels, expected[3].0);
    }
}

#[test]
fn a_device_reads_only_what_its_screen_shows() {
    let scratch =
        TestDir::with_layers("animation: 0 1\nlayer: c c red\nlayer: c c cut if unplugged")
            .with_supplies();
    let whole = TestImage::solid(64, 64, RED).png();
    scratch.write("t/cut.png", &whole[..whole.len() - 30]);
    let mut run =
        RunningProgram::start(scratch.command("run --sysfs sys --display memory:99x99 --theme t"));
    run.out.wait_for("screen on");
    scratch.supply("battery", "capacity=43");
    run.err.wait_for("l=43");
    assert!(!run.err.received().contains("cut.png"));
    scratch.supply("usb", "online=0");
    run.err.wait_for("cut.png: this PNG is truncated");
    run.terminate();
}

#[test]
fn on_rgb565_only_what_is_scaled_or_blended_is_dithered() {
    let values = |lines: &str| {
        let scratch = TestDir::with_layers(lines).with_supplies();
        scratch.write("t/grey.png", TestImage::solid(4, 4, [103; 3]).png());
        scratch.write("t/large.png", TestImage::solid(9, 9, [103; 3]).png());
        scratch.write("t/veil.png", with_alpha(4, &[[255, 255, 255, 103]; 16]));
        let mut run = RunningProgram::start(scratch.command(
            "run --sysfs sys --theme t --display memory:4x4:screen --set pixel_format=rgb565",
        ));
        run.out.wait_for("screen on");
        let mut reds = Vec::from_iter(scratch.read("screen").chunks(2).map(|pixel| pixel[1] >> 3));
        run.terminate();
        reds.sort();
        reds
    };
    // 103 is 12.52 of 31 steps.
    let (plain, dithered) = ([12; 16].to_vec(), [[12; 8], [13; 8]].concat());
    assert_eq!(values("frame: 999999 0 100 grey"), plain);
    assert_eq!(values("animation: 0 1\nbackground: grey"), plain);
    assert_eq!(values("animation: 0 1\nlayer: c c veil"), dithered);
    assert_eq!(values("frame: 999999 0 100 grey\nfit: 100"), plain, "the size is the same");
    assert_eq!(values("frame: 999999 0 100 large"), dithered);
}
