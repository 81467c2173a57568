//! Tests the `background:`, `frames:`, `layer:` and `gauge:` lines of `animation.txt`.
//! The expected pixels are calculated from the documented rules, not recorded from the program.

use png::{BlendOp, ColorType, DisposeOp};

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED, RawPng, TestImage, read_apng_frames, rgba_png},
    process::RunningProgram,
    test_dir::TestDir,
};

#[test]
fn a_background_colour_is_drawn_behind_a_frame_but_not_behind_a_special_picture() {
    let dir = TestDir::with_layers("frame: 9 0 100 red\nbackground: 1 2 3\nfail: red\nfit: 50");
    let screen = dir.render("t --size 40x50");
    assert_eq!((screen.count([1, 2, 3]), screen.count(RED)), (1800, 200));
    assert_eq!(dir.render("t --size 40x50 --level unknown").count(BLACK), 1800);
}

#[test]
fn a_background_image_covers_the_screen_and_keeps_its_aspect_ratio() {
    let dir = TestDir::with_layers("background: stripes\nfit: 10");
    let stripes = TestImage::new(30, 10, |(x, _)| [RED, GREEN, BLUE][x / 10]);
    dir.write("t/stripes.png", stripes.png());
    assert_eq!(dir.render("t --size 10x10"), TestImage::solid(10, 10, GREEN));
    assert_eq!(
        dir.render("t --size 30x4"),
        TestImage { height: 4, pixels: stripes.pixels[..120].into(), ..stripes }
    );
    assert_eq!(
        dir.render("t --size 20x40"),
        TestImage::solid(20, 40, GREEN),
        "the image is scaled up four times, so only its middle stripe is visible"
    );
    assert_eq!(
        dir.render("t --size 20x10 --set split_screen=true"),
        TestImage::solid(20, 10, GREEN)
    );
}

#[test]
fn layers_are_drawn_at_their_positions_in_the_order_of_their_lines() {
    let dir = TestDir::with_layers(
        "percent_display: 0 0 9 9 9 255 font\nlayer: 0 0 green\nlayer: -2 c+3 blue\nframe: 9 0 100 red",
    );
    let screen = dir.render("t --size 36x16");
    // The frame's top left corner is at (8, 3) on the screen, and the blue layer's is at (14, 6). The
    // percentage text is 12x6 pixels.
    assert_eq!(screen.bounds_of(|pixel| pixel == BLUE), Some([14, 6, 20, 10]));
    assert_eq!([9, 0].map(|y| screen.at(13, y)), [GREEN, GREEN]);
    assert_eq!([screen.at(11, 5), screen.at(20, 5), screen.at(8, 12)], [[9; 3], RED, RED]);
    let off_the_edge = TestDir::with_layers("layer: c-15 25 red").render("t --size 30x30");
    assert_eq!(off_the_edge.non_black_bounds(), Some([0, 25, 10, 5]));
}

#[test]
fn fit_scales_layers_and_their_offsets_by_the_frame_or_else_by_the_largest_layer() {
    let dir = TestDir::with_layers("fit: 50\nframe: 9 0 100 small\nlayer: 1 -2 red");
    dir.write("t/small.png", TestImage::solid(10, 10, GREEN).png());
    assert_eq!(dir.render("t --size 60x90").bounds_of(|pixel| pixel == RED), Some([3, 54, 57, 30]));
    let frameless = TestDir::with_layers("fit: 50\nlayer: 2 2 red").render("t --size 60x90");
    assert_eq!(frameless.non_black_bounds(), Some([3, 3, 30, 15]));
}

#[test]
fn the_alpha_of_every_kind_of_png_is_blended() {
    let png = |colour, depth, bytes: &[u8]| RawPng::new(3, 1, colour, depth, bytes.to_vec());
    // Blending the value 200 with alpha 51 over a background of 100 gives (100 x 204 + 200 x 51) / 255 = 120.
    let blended = [[200; 3], [120; 3], [100; 3]];
    let colour_keyed = [[200; 3], [200; 3], [100; 3]];
    let rgba = [200, 200, 200, 255, 200, 200, 200, 51, 7, 8, 9, 0];
    for (png, expected) in [
        (png(ColorType::Rgba, 8, &rgba), blended),
        (png(ColorType::Rgba, 8, &rgba).interlaced(), blended),
        (png(ColorType::Rgba, 16, &rgba.map(|byte| [byte, byte]).concat()), blended),
        (png(ColorType::GrayscaleAlpha, 8, &[200, 255, 200, 51, 7, 0]), blended),
        (
            png(ColorType::Indexed, 2, &[0b10_01_00_00])
                .chunk(b"PLTE", &[200; 9])
                .chunk(b"tRNS", &[0, 51]),
            blended,
        ),
        (png(ColorType::Grayscale, 8, &[200, 200, 7]).chunk(b"tRNS", &[0, 7]), colour_keyed),
        (
            png(ColorType::Rgb, 8, &colour_keyed.concat())
                .chunk(b"tRNS", &[0, 100, 0, 100, 0, 100]),
            colour_keyed,
        ),
    ] {
        for line in ["layer: 0 0 x", "frames: 9 0 100 x", "background: x", "gauge: 0 0 x up"] {
            let dir = TestDir::with_layers(&format!("background: 100 100 100\n{line}"));
            dir.write("t/x.png", png.bytes());
            assert_eq!(dir.render("t --size 3x1 --level 100").pixels, expected, "{line}");
        }
    }
    let dir = TestDir::with_layers("frames: 9 0 100 x");
    dir.write("t/x.png", png(ColorType::Rgba, 8, &rgba).bytes());
    assert_eq!(dir.render("t --size 3x1").pixels, [[200; 3], [40; 3], BLACK]);
}

#[test]
fn a_straight_gauge_fills_up_to_the_level_with_an_antialiased_edge() {
    // The default battery level is 42 %. Of 10 pixels, it covers 4 whole pixels (value 250) and a fifth of
    // the next one (value 50).
    let expected_row =
        [[250; 3], [250; 3], [250; 3], [250; 3], [50; 3], BLACK, BLACK, BLACK, BLACK, BLACK];
    for (direction, quarter_turns) in [("right", 0), ("up", 1), ("left", 2), ("down", 3)] {
        let dir = TestDir::with_layers(&format!("gauge: c c bar {direction}"));
        dir.write("t/bar.png", TestImage::solid(10, 10, [250; 3]).png());
        // Rotate the screen until the gauge fills from left to right.
        let mut screen = dir.render("t --size 10x10");
        for _ in 0..quarter_turns {
            screen = screen.rotated_clockwise();
        }
        assert_eq!(screen.pixels, expected_row.repeat(10), "{direction}");
        let filled_pixels =
            |arguments| dir.render(&format!("t --size 10x10 {arguments}")).count([250; 3]);
        assert_eq!(["--level 0", "--level 100", "--status full"].map(filled_pixels), [0, 100, 100]);
    }
}

#[test]
fn a_clockwise_gauge_sweeps_from_the_top() {
    let dir = TestDir::with_layers("gauge: c c disc clockwise");
    dir.write("t/disc.png", TestImage::solid(100, 100, [255; 3]).png());
    let at_level = |level| dir.render(&format!("t --size 100x100 --level {level}"));
    for (level, filled_quadrants) in [(25, 1), (50, 2), (75, 3)] {
        let quadrant = |(x, y)| [[3, 2], [0, 1]][usize::from(x >= 50)][usize::from(y >= 50)];
        assert_eq!(
            at_level(level),
            TestImage::new(100, 100, |point| [if quadrant(point) < filled_quadrants {
                255
            } else {
                0
            }; 3])
        );
    }
    // At 10 % the gauge's edge is 36° clockwise from the top. The centre of pixel (79, 9) is 29.5 right of
    // the image's centre and 40.5 above it. Its distance inside the edge is 40.5 sin 36° - 29.5 cos 36° =
    // -0.061 pixels, so its coverage is 0.5 - 0.061 = 0.439, which is 112 of 255.
    assert_eq!([78, 79, 80].map(|x| at_level(10).at(x, 9)[0]), [255, 112, 0]);
    // At 99 % the unfilled gap is 3.6°, which is 3.1 pixels wide in the top row.
    assert_eq!([45, 47, 49, 50].map(|x| at_level(99).at(x, 0)[0]), [255, 0, 0, 255]);
}

/// Creates the theme `t` with `lines`, and files in `res/a/` for patterns to match.
/// The shade of grey of each image identifies it on the screen.
fn with_numbered_images(lines: &str) -> TestDir {
    let dir = TestDir::with_layers(lines);
    for (name, shade) in [("f_10", 3), ("f_9", 2), ("f_01", 1), ("._f_2", 9), ("g_1", 9)] {
        dir.write(&format!("t/res/a/{name}.png"), TestImage::solid(2, 2, [shade; 3]).png());
    }
    dir.write("t/res/a/f_5.txt", "not an image");
    dir
}

/// Plays the theme `t`, and returns the red value of each frame's centre pixel and its duration in ms.
fn shades_and_durations(dir: &TestDir) -> Vec<(u8, u32)> {
    dir.run_ok("render t --size 20x10 --animate --out a.png");
    read_apng_frames(&dir.path("a.png"))
        .iter()
        .map(|(image, ms)| (image.centre()[0], *ms))
        .collect()
}

#[test]
fn frames_are_the_files_of_a_pattern_in_natural_order() {
    let dir = with_numbered_images(
        "frame: 7 0 100 green\nframes: 40 0 50 a/f_*\nframes: 25fps 30 100 a/*1.png",
    );
    assert_eq!(shades_and_durations(&dir), [(10, 7), (1, 40), (2, 40), (3, 40), (1, 40), (9, 40)]);
    assert_eq!(
        dir.timeline("t --level 51", ""),
        "0 frame 0, 0 screen on, 7 frame 4, 47 frame 5, 87 screen off, 87 suspend"
    );
    let at_30_fps = with_numbered_images("frames: 30fps 0 100 a/f_*").timeline("t", "");
    assert!(at_30_fps.contains("33 frame 1, 66 frame 2, 100 screen off"), "{at_30_fps}");
}

#[test]
fn a_layer_advances_by_one_image_for_each_frame_that_is_played() {
    let frames = "frame: 5 0 100 red\nframe: 5 0 9 red\n".repeat(4);
    let dir = with_numbered_images(&format!("{frames}layer: c c a/f_*"));
    assert_eq!(shades_and_durations(&dir), [(1, 5), (2, 5), (3, 5), (1, 5)]);
    assert_eq!(dir.render("t --size 20x10 --frame 4").centre(), [3; 3]);
}

#[test]
fn without_frames_a_cycle_lasts_3_s_divided_among_a_layers_images() {
    let still = TestDir::with_layers("animation: 2 5\nlayer: c c red");
    assert_eq!(still.timeline("t", ""), "0 screen on, 6000 screen off, 6000 suspend");
    assert_eq!(
        shades_and_durations(&with_numbered_images("layer: c c a/f_*")),
        [(1, 1000), (2, 1000), (3, 1000)]
    );
}

/// Returns a 3x1 animated PNG whose default image is not part of the animation. The first frame is all red.
/// Each later frame is one pixel, with a different combination of blend and dispose operations.
fn animated_png() -> Vec<u8> {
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
fn a_frames_line_plays_each_frame_of_an_animated_png() {
    let red = [200, 0, 0];
    let over_red = [160, 50, 0];
    for (background, transparent, translucent) in
        [("", BLACK, [0, 50, 0]), ("background: 0 0 100", [0, 0, 100], [0, 50, 80])]
    {
        let dir = TestDir::with_layers(&format!("frames: - 0 100 loop\n{background}"));
        dir.write("t/loop.png", animated_png());
        dir.run_ok("render t --size 3x1 --animate --out a.png");
        let frames =
            read_apng_frames(&dir.path("a.png")).into_iter().map(|(image, ms)| (image.pixels, ms));
        let expected = [
            ([red; 3], 100),
            ([over_red, red, red], 20),
            ([red, translucent, red], 30),
            ([red, transparent, over_red], 40),
        ];
        assert_eq!(Vec::from_iter(frames), expected.map(|(pixels, ms)| (pixels.to_vec(), ms)));
        assert_eq!(dir.render("t --size 3x1 --frame 3").pixels, expected[3].0);
    }
}

#[test]
fn run_decodes_a_layer_only_when_it_becomes_visible() {
    let dir =
        TestDir::with_layers("animation: 0 1\nlayer: c c red\nlayer: c c truncated if unplugged")
            .with_supplies();
    let png = TestImage::solid(64, 64, RED).png();
    dir.write("t/truncated.png", &png[..png.len() - 30]);
    let mut run =
        RunningProgram::start(dir.command("run --sysfs sys --display memory:99x99 --theme t"));
    run.stdout.wait_for("screen on");
    dir.write_supply("battery", "capacity=43");
    run.stderr.wait_for("l=43");
    assert!(!run.stderr.received().contains("truncated.png"));
    dir.write_supply("usb", "online=0");
    run.stderr.wait_for("truncated.png: this PNG is truncated");
    run.terminate();
}

#[test]
fn on_rgb565_only_scaled_or_blended_pixels_are_dithered() {
    let red_values = |lines: &str| {
        let dir = TestDir::with_layers(lines).with_supplies();
        dir.write("t/grey.png", TestImage::solid(4, 4, [103; 3]).png());
        dir.write("t/large.png", TestImage::solid(9, 9, [103; 3]).png());
        dir.write("t/translucent.png", rgba_png(4, &[[255, 255, 255, 103]; 16]));
        let mut run = RunningProgram::start(dir.command(
            "run --sysfs sys --theme t --display memory:4x4:screen --set pixel_format=rgb565",
        ));
        run.stdout.wait_for("screen on");
        let mut reds = Vec::from_iter(dir.read("screen").chunks(2).map(|pixel| pixel[1] >> 3));
        run.terminate();
        reds.sort();
        reds
    };
    // The 8-bit value 103 is 12.52 in the 5-bit range of 0 to 31, so dithering mixes 12 and 13.
    let undithered = [12; 16].to_vec();
    let dithered = [[12; 8], [13; 8]].concat();
    assert_eq!(red_values("frame: 999999 0 100 grey"), undithered);
    assert_eq!(red_values("animation: 0 1\nbackground: grey"), undithered);
    assert_eq!(red_values("animation: 0 1\nlayer: c c translucent"), dithered);
    assert_eq!(
        red_values("frame: 999999 0 100 grey\nfit: 100"),
        undithered,
        "`fit: 100` does not scale a frame that already has the screen's size"
    );
    assert_eq!(red_values("frame: 999999 0 100 large"), dithered);
}
