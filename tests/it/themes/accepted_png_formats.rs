//! Tests which PNG colour types and bit depths are accepted. The rules are those of Android's minui library.

use png::ColorType::{self, Grayscale, GrayscaleAlpha, Indexed, Rgb, Rgba};

use crate::support::{
    images::{BLUE, GREEN, RED, RawPng, TestImage, pack_samples, zlib_compress},
    test_dir::{THREE_FRAMES, TestDir},
};

/// Creates the theme `t`, whose only frame is `png`.
fn with_frame(png: &RawPng) -> TestDir {
    let dir = TestDir::new();
    dir.write("t/animation.txt", "animation: 1 1\nframe: 10 0 100 dot");
    dir.write("t/dot.png", png.bytes());
    dir
}

fn one_pixel_png(colour: ColorType, depth: u8, bytes: &[u8]) -> RawPng {
    RawPng::new(1, 1, colour, depth, bytes.to_vec())
}

#[test]
fn rgb_grey_and_palette_up_to_8_bits_are_accepted() {
    let palette = [RED, GREEN].concat();
    let indexed =
        |depth: u8| one_pixel_png(Indexed, depth, &[1 << (8 - depth)]).chunk(b"PLTE", &palette);
    let cases = [
        (one_pixel_png(Rgb, 8, &RED), RED),
        (one_pixel_png(Grayscale, 1, &[0b1000_0000]), [255; 3]),
        (one_pixel_png(Grayscale, 2, &[0b0100_0000]), [85; 3]),
        (one_pixel_png(Grayscale, 4, &[0x30]), [51; 3]),
        (one_pixel_png(Grayscale, 8, &[77]), [77; 3]),
        (indexed(1), GREEN),
        (indexed(2), GREEN),
        (indexed(4), GREEN),
        (indexed(8), GREEN),
    ];
    for (png, colour) in cases {
        let dir = with_frame(&png);
        assert_eq!(dir.render("t --size 1x1").centre(), colour);
        assert_eq!(dir.render("t --size 1x1 --set lenient_png=true").centre(), colour);
    }
}

#[test]
fn transparency_is_ignored_with_a_warning_unless_lenient_png_flattens_a_frame_file() {
    let indexed = one_pixel_png(Indexed, 8, &[1]).chunk(b"PLTE", &[RED, GREEN].concat());
    for (png, opaque, flattened) in [
        (indexed.clone().chunk(b"tRNS", &[255, 51]), GREEN, [2, 40, 4]),
        (one_pixel_png(Grayscale, 8, &[77]).chunk(b"tRNS", &[0, 77]), [77; 3], [0; 3]),
        (one_pixel_png(Rgb, 8, &[1, 2, 3]).chunk(b"tRNS", &[0, 1, 0, 2, 0, 3]), [1, 2, 3], [0; 3]),
    ] {
        let dir = with_frame(&png);
        assert_eq!(dir.render("t --size 1x1").centre(), opaque);
        dir.run("check t")
            .assert_exit_code(0)
            .assert_contains(&["warning: t/dot.png: the transparency of this PNG", "`frames:`"]);
        assert_eq!(dir.render("t --size 1x1 --set lenient_png=true").centre(), flattened);
        assert_eq!(dir.run_ok("check t --set lenient_png=true"), "ok: no problems found\n");

        dir.write("t/animation.txt", "animation: 1 1 dot\nframe: 10 0 100");
        assert_eq!(dir.render("t --size 1x1 --set lenient_png=true").centre(), opaque);
        dir.run("check t --set lenient_png=true")
            .assert_exit_code(0)
            .assert_contains(&["the transparency of this PNG"]);
    }
    let unused_transparency = with_frame(&indexed.chunk(b"tRNS", &[0, 255]));
    assert_eq!(unused_transparency.run_ok("check t"), "ok: no problems found\n");
}

#[test]
fn every_pixel_of_a_grey_or_palette_png_keeps_its_position_and_colour() {
    const WIDTH: usize = 37;
    const HEIGHT: usize = 21;
    let random = &mut fastrand::Rng::with_seed(1);
    for depth in [1, 2, 4, 8] {
        let white = u8::MAX >> (8 - depth);
        let samples = [(); HEIGHT].map(|()| [(); WIDTH].map(|()| random.u8(..=white)));
        let rows = samples.map(|row| pack_samples(row.into_iter(), depth.into())).concat();
        let png_of_type = |colour| RawPng::new(WIDTH, HEIGHT, colour, depth, rows.clone());
        let greys = Vec::from_iter((0..=white).map(|grey| [255 / white * grey; 3]));
        let without_black = Vec::from_iter((0..=white).map(|index| [index, 200, random.u8(..)]));
        let mut black_at_index_1 = without_black.clone();
        black_at_index_1[1] = [0; 3];
        let indexed = |palette: Vec<[u8; 3]>| {
            (png_of_type(Indexed).chunk(b"PLTE", palette.as_flattened()), palette)
        };
        for (png, colours) in
            [(png_of_type(Grayscale), greys), indexed(without_black), indexed(black_at_index_1)]
        {
            let expected =
                TestImage::new(WIDTH, HEIGHT, |(x, y)| colours[usize::from(samples[y][x])]);
            for png in [png.clone(), png.interlaced()] {
                let screen = with_frame(&png).render(&format!("t --size {WIDTH}x{HEIGHT}"));
                assert!(screen == expected, "wrong pixels at a depth of {depth} bits");
            }
        }
    }
}

#[test]
fn an_index_outside_the_palette_is_black_and_a_missing_palette_is_an_error() {
    let short_palette = one_pixel_png(Indexed, 8, &[2]).chunk(b"PLTE", &[RED, GREEN].concat());
    assert_eq!(with_frame(&short_palette).render("t --size 1x1").centre(), [0; 3]);
    with_frame(&one_pixel_png(Indexed, 8, &[0]))
        .run("check t")
        .assert_exit_code(1)
        .assert_contains(&["t/dot.png", "palette"]);
}

#[test]
fn alpha_and_16_bits_are_rejected_and_the_error_suggests_remedies_that_work() {
    let cases = [
        (one_pixel_png(Rgba, 8, &[200, 100, 0, 128]), "8-bit RGBA", [100, 50, 0]),
        (
            one_pixel_png(Rgba, 16, &[200, 200, 100, 100, 0, 0, 128, 128]),
            "16-bit RGBA",
            [100, 50, 0],
        ),
        (one_pixel_png(GrayscaleAlpha, 8, &[200, 51]), "8-bit grey with alpha", [40; 3]),
        (one_pixel_png(GrayscaleAlpha, 16, &[200, 200, 51, 51]), "16-bit grey with alpha", [40; 3]),
        (one_pixel_png(Rgb, 16, &[1, 1, 2, 2, 3, 3]), "16-bit RGB", [1, 2, 3]),
        (one_pixel_png(Grayscale, 16, &[9, 9]), "16-bit grey", [9; 3]),
    ];
    for (png, format_name, flattened) in cases {
        let dir = with_frame(&png);
        dir.run("simulate t").assert_exit_code(1).assert_contains(&[
            "t/dot.png",
            format_name,
            "`frames:`",
            "offcharge pack",
            "lenient_png",
        ]);
        assert_eq!(
            dir.render("t --size 1x1 --set lenient_png=true").centre(),
            flattened,
            "{format_name}"
        );
        dir.run_ok("pack t/dot.png --out t/images/dot.png");
        assert_eq!(dir.render("t --size 1x1").centre(), flattened, "{format_name}");
    }
}

#[test]
fn the_frames_chunk_may_be_any_kind_of_text_chunk_at_any_position() {
    let strip =
        TestImage::interleaved(&[RED, GREEN, BLUE].map(|colour| TestImage::solid(3, 2, colour)))
            .to_raw_png();
    let cases = [
        (strip.clone().chunk(b"zTXt", &[b"Frames\0\0", &zlib_compress(b"3")[..]].concat()), 0),
        (strip.clone().chunk(b"iTXt", b"Frames\0\0\0\0\x003"), 0),
        (
            strip
                .clone()
                .chunk(b"iTXt", &[b"Frames\0\x01\0\0\0", &zlib_compress(b"3")[..]].concat()),
            0,
        ),
        (strip.clone().chunk_after_data(b"tEXt", b"Frames\x003"), 1),
    ];
    for (png, android_exit_code) in cases {
        let dir = TestDir::with_theme(THREE_FRAMES);
        dir.write("t/images/strip.png", png.bytes());
        assert_eq!(dir.render("t --size 3x2 --frame 2"), TestImage::solid(3, 2, BLUE));
        dir.run("check t --android").assert_exit_code(android_exit_code);
    }
}

#[test]
fn an_interlaced_strip_is_decoded_with_a_warning() {
    let mut random = fastrand::Rng::with_seed(1);
    let frames = [(); 3].map(|()| TestImage::noise(37, 21, &mut random));
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write(
        "t/images/strip.png",
        TestImage::interleaved(&frames)
            .to_raw_png()
            .interlaced()
            .chunk(b"tEXt", b"Frames\x003")
            .bytes(),
    );
    assert_eq!(dir.render("t --size 37x21 --frame 1"), frames[1]);
    dir.run("check t").assert_exit_code(0).assert_contains(&["warning", "interlaced"]);
    dir.run("check t --android").assert_exit_code(1).assert_contains(&["error", "interlaced"]);
}

#[test]
fn a_bitmap_font_that_is_truncated_after_its_glyphs_causes_a_warning() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 0 0 9 9 9 255 font"));
    let mut rows = vec![0; 960 * 400];
    fastrand::Rng::with_seed(1).fill(&mut rows);
    let font = RawPng::new(960, 400, Grayscale, 8, rows).bytes();
    dir.write("t/images/font.png", &font[..font.len() - 999]);
    dir.run("check t").assert_exit_code(0).assert_contains(&["warning", "truncated"]);
    dir.run("check t --android").assert_exit_code(1);
}

#[test]
fn a_bitmap_font_must_be_grey() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 0 0 9 9 9 255 font"));
    dir.write("t/images/font.png", TestImage::solid(96, 2, [255; 3]).png());
    dir.run("check t").assert_exit_code(0).assert_contains(&["warning", "not a grey PNG"]);
    assert_eq!(dir.render("t --size 40x40 --set lenient_png=true").count([9; 3]), 3);
}

#[test]
fn a_later_frame_of_an_animated_png_may_be_smaller_and_interlaced() {
    let first = TestImage::solid(9, 9, RED);
    let patch = TestImage::noise(3, 4, &mut fastrand::Rng::with_seed(1));
    let numbers = |numbers: &[u32]| Vec::from_iter(numbers.iter().flat_map(|n| n.to_be_bytes()));
    // A sequence number, a size and a position. The rest is a delay of 1/1 s, and no disposal or blending.
    let frame_control = |start: [u32; 5]| [numbers(&start), vec![0, 1, 0, 1, 0, 0]].concat();
    for prepare in [|png| png, RawPng::interlaced] {
        let data = [numbers(&[2]), prepare(patch.to_raw_png()).compressed_data()].concat();
        let png = prepare(first.to_raw_png())
            .chunk(b"acTL", &numbers(&[2, 0]))
            .chunk(b"fcTL", &frame_control([0, 9, 9, 0, 0]))
            .chunk_after_data(b"fcTL", &frame_control([1, 3, 4, 6, 5]))
            .chunk_after_data(b"fdAT", &data);
        let dir = with_frame(&png);
        dir.write("t/animation.txt", "animation: 1 1\nframes: - 0 100 dot");
        let expected =
            TestImage::new(
                9,
                9,
                |(x, y)| if x < 6 || y < 5 { RED } else { patch.at(x - 6, y - 5) },
            );
        assert_eq!(dir.render("t --size 9x9 --frame 1"), expected);
    }
}
