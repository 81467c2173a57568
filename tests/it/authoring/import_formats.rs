//! Tests the file formats that `import` reads, and the inputs that it rejects.

use image::ImageFormat;

use crate::support::{
    image_formats::{apng, encode, gif, svg, webp},
    images::{self, BLUE, GREEN, RED, RawPng, TestImage},
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

fn red_green_blue(durations_ms: [u16; 3]) -> Vec<(TestImage, u16)> {
    let images = [RED, GREEN, BLUE].map(|colour| TestImage::solid(12, 8, colour));
    images.into_iter().zip(durations_ms).collect()
}

#[test]
fn an_animation_becomes_a_loop_with_its_own_frame_durations() {
    // As in browsers, a duration of 0 means 100 ms.
    let frames = red_green_blue([40, 200, 0]);
    for (name, bytes) in [
        ("a.gif", gif(&frames)),
        ("a.webp", webp(&frames, [12, 8])),
        ("misnamed.png", gif(&frames)),
        ("a.png", apng(&frames)),
        ("no-trailer.gif", gif(&frames).strip_suffix(b";").unwrap().to_vec()),
    ] {
        let dir = TestDir::new();
        dir.write(name, bytes);
        dir.run(&format!("import {name} -o t"))
            .assert_exit_code(0)
            .assert_contains(&[name, "a loop of 3 frames"]);
        let stdout = dir.run_ok("check t --strict --size 1080x2400 --size 240x240");
        assert_eq!(stdout, "ok: no problems found\n");
        assert_eq!(
            dir.played_frames("", 4),
            [(0, RED), (40, GREEN), (240, BLUE), (340, RED)],
            "{name}"
        );
        assert_eq!(
            dir.played_frames("--level 100", 2),
            [(0, RED), (3000, RED)],
            "the animation must stand still when the battery is full"
        );
        let screen = |level| dir.render(&format!("t --size 200x200 --level {level}"));
        assert_ne!(screen(41), screen(42), "the screen must show the battery level");
    }
}

#[test]
fn frames_from_a_design_tool_play_in_order_and_keep_their_alpha() {
    let dir = TestDir::new();
    for number in 1..=11 {
        let pixel = [20 * number, 0, 0, 128];
        dir.write(&format!("charging/Frame {number}@2x.png"), images::rgba_png(4, &[pixel; 16]));
        dir.write(&format!("charging/Frame {number}.png"), TestImage::solid(2, 2, BLUE).png());
    }
    dir.write("charging/._Frame 1@2x.png", "macOS metadata");
    dir.run_ok("import charging --out t --fps 20");
    assert_eq!(
        dir.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no problems found\n"
    );
    let expected =
        Vec::from_iter((0..11).map(|index| (50 * u32::from(index), [10 * (index + 1), 0, 0])));
    assert_eq!(dir.played_frames("", 11), expected);
    dir.write(
        "t/animation.txt",
        [dir.read("t/animation.txt"), b"background: 0 0 200".into()].concat(),
    );
    assert_eq!(dir.render("t --size 60x60").centre(), [10, 0, 99]);
}

#[test]
fn a_gif_frame_is_drawn_over_the_previous_frame() {
    let dir = TestDir::new();
    dir.write(
        "a.gif",
        gif(&[(TestImage::solid(4, 4, RED), 50), (TestImage::solid(2, 1, GREEN), 50)]),
    );
    dir.run_ok("import a.gif -o t");
    dir.write("t/animation.txt", "animation: 1 1\nframe: 50 0 100 frame_1");
    let second = dir.render("t --size 4x4");
    assert_eq!([second.count(GREEN), second.count(RED)], [2, 14]);
}

#[test]
fn a_still_image_is_imported_from_every_format() {
    let still = TestImage::solid(16, 16, GREEN);
    let mut transparent_bmp = std::io::Cursor::new(Vec::new());
    let transparent = image::RgbaImage::from_pixel(16, 16, image::Rgba([10, 200, 20, 0]));
    transparent.write_to(&mut transparent_bmp, ImageFormat::Bmp).unwrap();
    for (name, bytes) in [
        ("a.bmp", encode(&still, ImageFormat::Bmp)),
        ("zero-alpha.bmp", transparent_bmp.into_inner()),
        ("a.JPG", encode(&still, ImageFormat::Jpeg)),
        ("a.webp", encode(&still, ImageFormat::WebP)),
        ("a.gif", encode(&still, ImageFormat::Gif)),
        ("low.svg", svg(24, 12, r##"<circle cx="12" cy="6" r="5" fill="#0ac814"/>"##).into()),
    ] {
        let dir = TestDir::new();
        dir.write(name, bytes);
        dir.run(&format!("import {name} -o t"))
            .assert_exit_code(0)
            .assert_contains(&["a still image"]);
        let centre = dir.render("t --size 60x60").centre();
        assert!(centre.iter().zip(GREEN).all(|(a, b)| a.abs_diff(b) <= 3), "{name}: {centre:?}");
        if name.ends_with("svg") {
            assert_eq!(
                image::image_dimensions(dir.path("t/res/frame_0.png")).unwrap(),
                (720, 360),
                "a small SVG icon must be scaled up"
            );
        }
    }
}

/// Asserts that importing the file, or its folder, fails with a message that contains `name` and `expected`.
#[track_caller]
fn assert_rejected(name: &str, bytes: impl AsRef<[u8]>, expected: &[&str]) {
    let dir = TestDir::new();
    dir.write(&format!("art/{name}"), bytes);
    for source in [format!("art/{name}"), "art".to_owned()] {
        // Limit the address space to 200 MB, which is far less than decoding an oversized image would need.
        let arguments = format!("--as=200000000 {PROGRAM} import {source} -o t");
        CommandOutput::run(dir.command_for("prlimit", &arguments))
            .assert_exit_code(1)
            .assert_contains(&[name])
            .assert_contains(expected);
    }
    assert_eq!(dir.path("").read_dir().unwrap().count(), 1, "a failed import must leave no files");
}

/// Returns an SVG element that contains an image file.
fn embedded_image(subtype: &str, bytes: &[u8]) -> String {
    let escaped = String::from_iter(bytes.iter().map(|byte| format!("%{byte:02x}")));
    format!(r#"<image width="100" height="100" href="data:image/{subtype},{escaped}"/>"#)
}

#[test]
fn an_unreadable_file_is_rejected_with_its_name_and_a_remedy() {
    assert_rejected("a.mp4", b"\0\0\0\x18ftypmp42", &["a video", "ffmpeg"]);
    assert_rejected("a.gif", b"\0\0\0\x18ftypmp42", &["a video"]);
    assert_rejected("a.json", r#"{"v":"5.7","fr":30,"layers":[]}"#, &["Lottie", "no size"]);
    assert_rejected("a.qmg", b"QM\x0f\x03", &["QMG"]);
    assert_rejected("a.png", "words", &["not in a known image format"]);
    assert_rejected("a.svg", svg(9, 9, "<text>42</text>"), &["`<text>`", "outlines"]);
    assert_rejected("a.svg", svg(9, 9, r#"<image href="b.png"/>"#), &["links to another file"]);
    let valid_gif = gif(&red_green_blue([50; 3]));
    assert_rejected("a.gif", &valid_gif[..valid_gif.len() - 20], &["damaged"]);
}

#[test]
fn size_limits_are_checked_before_decoding_in_every_format() {
    let dot = || (TestImage::solid(1, 1, RED), 50);
    let gif_with_size = |side: u16, count| {
        let mut bytes = gif(&vec![dot(); count]);
        bytes[6..10].copy_from_slice(&[side.to_le_bytes(); 2].concat());
        bytes
    };
    assert_rejected("wide.gif", gif_with_size(60_000, 1), &["limit of 8192"]);
    assert_rejected("long.gif", gif_with_size(1, 4097), &["limit of 4096"]);
    assert_rejected("heavy.gif", gif_with_size(8000, 9), &["limit of 512 million"]);
    // In this GIF, only the frame declares a huge size. The file's header declares 1x1.
    let mut inner = gif_with_size(1, 1);
    let descriptor = inner.windows(9).position(|bytes| bytes == b",\0\0\0\0\x01\0\x01\0").unwrap();
    inner[descriptor + 5..descriptor + 9].fill(0xff);
    assert_rejected("inner.gif", inner, &["limit of 8192"]);

    assert_rejected("wide.webp", webp(&[dot(), dot()], [16_000; 2]), &["limit of 8192"]);
    assert_rejected("heavy.webp", webp(&vec![dot(); 9], [8000; 2]), &["limit of 512 million"]);
    assert_rejected("long.png", apng(&vec![dot(); 4097]), &["limit of 4096"]);
    assert_rejected(
        "wide.png",
        RawPng::with_declared_size(20_000, 20_000).bytes(),
        &["limit of 8192"],
    );

    let mut bmp = encode(&dot().0, ImageFormat::Bmp);
    bmp[18..26].copy_from_slice(&[20_000_u32.to_le_bytes(); 2].concat());
    assert_rejected("wide.bmp", bmp, &["limit of 8192"]);
    let mut jpeg = encode(&dot().0, ImageFormat::Jpeg);
    let frame_header = jpeg.windows(2).position(|bytes| bytes == b"\xff\xc0").unwrap();
    jpeg[frame_header + 5..frame_header + 9]
        .copy_from_slice(&[12_000_u16.to_be_bytes(); 2].concat());
    assert_rejected("wide.jpg", jpeg, &["limit of 8192"]);

    assert_rejected("wide.svg", svg(90_000, 90_000, ""), &["limit of 8192"]);
    let embedding = svg(9, 9, &embedded_image("gif", &gif_with_size(60_000, 1)));
    assert_rejected("inner.svg", embedding, &["limit of 8192"]);
}

#[test]
fn an_svg_that_would_exceed_the_memory_limit_is_rejected_whatever_size_it_states() {
    let square = |attributes: &str| format!(r#"<rect width="100" height="100" {attributes}/>"#);
    let pattern = |id: &str, side: u32, contents: &str| {
        let size = format!(r#"width="{side}" height="{side}" patternUnits="userSpaceOnUse""#);
        format!(r#"<pattern id="{id}" {size}>{contents}</pattern>"#)
    };
    let large_pattern = pattern("p", 3000, &square("")) + &square(r#"fill="url(#p)""#);
    let embed = |inner: &str| embedded_image("svg+xml", svg(100, 100, inner).as_bytes());
    let huge_region = r#"x="-9" y="-9" width="20" height="20""#;
    let floods = String::from_iter((0..20).map(|n| format!(r#"<feFlood result="r{n}"/>"#)));
    let merges = String::from_iter((0..20).map(|n| format!(r#"<feMergeNode in="r{n}"/>"#)));
    let long_path =
        |attributes: &str| format!(r#"<path d="M0 0{}" {attributes}/>"#, "h1v1".repeat(20_000));
    let marker = format!(r#"<marker id="m">{}</marker>"#, long_path(""));
    let copies = long_path(r#"id="a""#) + &r##"<use href="#a"/>"##.repeat(9000);
    for elements in [
        large_pattern.clone(),
        pattern("p", 3000, &square("")) + &square(r#"stroke="url(#p)""#),
        pattern("q", 9, &large_pattern) + &square(r#"fill="url(#q)""#),
        format!(r#"<mask id="k">{large_pattern}</mask>{}"#, square(r#"mask="url(#k)""#)),
        embed(&large_pattern),
        format!(r#"<filter id="f" {huge_region}>{floods}<feMerge>{merges}</feMerge></filter>"#)
            + &square(r#"filter="url(#f)""#),
        r#"<g opacity="0.9">"#.repeat(300) + &square("") + &"</g>".repeat(300),
        embed(&copies),
        copies,
        marker.clone() + &long_path(r#"marker-mid="url(#m)""#),
        marker + "<style>path { marker: url(#m) }</style>" + &long_path(""),
    ] {
        assert_rejected(
            "a.svg",
            svg(100, 100, &elements),
            &["memory limit of 600 MB", "export it as PNG"],
        );
    }
    let entity = format!(r#"<!DOCTYPE svg [<!ENTITY e "{}">]>"#, "x".repeat(400));
    let references = format!("<desc>{}</desc>", "&e;".repeat(2_000_000));
    assert_rejected("a.svg", entity + &svg(9, 9, &references), &["memory limit of 600 MB"]);

    let dir = TestDir::new();
    let small_parts = pattern("p", 100, &square(r#"fill="red""#))
        // A long chain, as in a design tool's shadows, reuses its images.
        + &format!(r#"<filter id="f">{}</filter>"#, r#"<feOffset dx="0.01"/>"#.repeat(200))
        + &square(r#"fill="url(#p)" filter="url(#f)""#);
    dir.write("a.svg", svg(100, 100, &small_parts));
    dir.run_ok("import a.svg -o t");
    assert_eq!(dir.render("t --size 200x200").centre(), [255, 0, 0]);
}

#[test]
fn a_lossy_webp_frame_that_is_larger_than_its_file_states_is_rejected_before_decoding() {
    let mut bytes =
        webp(&vec![(TestImage::noise(9, 9, &mut fastrand::Rng::with_seed(1)), 50); 2], [9, 9]);
    let second_frame = bytes.windows(4).rposition(|name| name == b"VP8L").unwrap();
    bytes[second_frame..][..4].copy_from_slice(b"VP8 ");
    // A key frame's tag and start code, and the largest width and height.
    bytes[second_frame + 8..][..10].copy_from_slice(b"\x10\x01\0\x9d\x01\x2a\xff\x3f\xff\x3f");
    let expected = ["states a size of 9x9, but has a frame of 16383x16383"];
    assert_rejected("a.webp", &bytes, &expected);
    assert_rejected("a.svg", svg(9, 9, &embedded_image("webp", &bytes)), &expected);
}

#[test]
fn a_flipped_bit_in_a_file_never_crashes_the_import() {
    let frames = red_green_blue([50; 3]);
    let dir = TestDir::new();
    let files = [
        gif(&frames),
        webp(&frames, [12, 8]),
        apng(&frames),
        encode(&frames[0].0, ImageFormat::Bmp),
        encode(&frames[0].0, ImageFormat::Jpeg),
        svg(720, 9, r#"<path d="M1 1L8 2Q3 3 1 8z" stroke="red"/>"#).into(),
    ];
    for seed in 0..120 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut bytes = files[seed as usize % 6].clone();
        let index = random.usize(..bytes.len());
        bytes[index] ^= 1 << random.u8(..3);
        dir.write("art", bytes);
        let output = dir.run("import art -o t");
        assert!(matches!(output.code, Some(0 | 1)), "seed {seed}: {output:?}");
    }
}

#[test]
fn an_earlier_import_is_replaced_only_if_it_is_unmodified() {
    let dir = TestDir::new();
    dir.write("art/a.gif", gif(&red_green_blue([50; 3])));
    dir.write("b.gif", gif(&red_green_blue([50; 3])[1..]));
    for _ in 0..2 {
        dir.run("import art -o art/t").assert_exit_code(0).assert_contains(&["imported a.gif"]);
    }
    dir.run_ok("import art/a.gif -o t");
    dir.run_ok("import b.gif -o t");
    assert_eq!(dir.played_frames("", 3), [(0, GREEN), (50, BLUE), (100, GREEN)]);

    dir.run("import t -o t").assert_exit_code(1).assert_contains(&["one of the inputs"]);
    dir.run("import t/res/frame_1.png -o t")
        .assert_exit_code(1)
        .assert_contains(&["would be overwritten"]);
    for file in ["t/res/frame_0.png", "t/animation.txt"] {
        let original = dir.read(file);
        dir.write(file, [&original[..], b"\n"].concat());
        dir.run("import art/a.gif -o t").assert_exit_code(1).assert_contains(&["would be lost"]);
        dir.write(file, original);
    }
}

#[test]
fn a_theme_with_animation_txt_is_copied_and_its_images_are_converted_for_android() {
    let dir = TestDir::new();
    dir.write("tree/values/animation.txt", THREE_FRAMES.replace("strip", "charger/strip"));
    let rows = [RED, GREEN, BLUE].map(|[r, g, b]| [r, g, b, 255]);
    dir.write("tree/images/hdpi/strip.png", images::rgba_png(1, &rows));
    dir.run("import tree -o t").assert_exit_code(0).assert_contains(&["strip.png", "converted"]);
    dir.run_ok("check t --android");
    let centre = |frame| dir.render(&format!("t --size 1x1 --frame {frame}")).centre();
    assert_eq!([0, 1, 2].map(centre), [RED, GREEN, BLUE]);

    dir.run("import tree -o fast --fps 9")
        .assert_exit_code(0)
        .assert_contains(&["animation.txt is ignored"]);
    // The theme is also found from a parent folder. The earlier imports in that folder are skipped.
    dir.run("import . -o again").assert_exit_code(0).assert_contains(&["copied animation.txt"]);
    dir.write("second/animation.txt", THREE_FRAMES);
    dir.run("import . -o u").assert_exit_code(1).assert_contains(&[
        "several themes",
        "./second",
        "./tree/values",
    ]);

    dir.write("tree/values/animation.txt", "animation: 1 1\nframes: 9 0 100 ../../out");
    dir.write("out.png", TestImage::solid(1, 1, RED).png());
    dir.run("import tree -o u")
        .assert_exit_code(1)
        .assert_contains(&["outside the theme's image folder"]);
}

#[test]
fn a_sprite_sheet_is_cut_row_by_row_without_its_empty_cells() {
    let dir = TestDir::new();
    let cells = [RED, GREEN, BLUE, [0; 3]];
    dir.write("sheet.png", TestImage::new(24, 16, |(x, y)| cells[y / 8 * 2 + x / 12]).png());
    dir.run("import sheet.png --grid 2x2 --fps 10 -o t")
        .assert_exit_code(0)
        .assert_contains(&["a loop of 3 frames"]);
    assert_eq!(dir.played_frames("", 4), [(0, RED), (100, GREEN), (200, BLUE), (300, RED)]);

    // This sheet has the name of a strip, and is higher than a frame may be.
    dir.write("battery_scale.png", TestImage::new(2, 9000, |(_, y)| cells[y / 3000]).png());
    dir.run_ok("import battery_scale.png --grid 1x3 --as levels -o t");
    assert_eq!(dir.render("t --size 9x9 --level 60").centre(), GREEN);

    dir.write("a.gif", gif(&red_green_blue([50; 3])));
    for (arguments, exit_code, expected) in [
        ("sheet.png --grid 5x2", 1, "24x16 pixels cannot be divided into 5 columns and 2 rows"),
        ("sheet.png a.gif --grid 2x2", 1, "needs a single image"),
        ("a.gif --grid 2x2", 1, "not a still image"),
        ("sheet.png --grid 0x2", 2, "such as 6x4"),
    ] {
        dir.run(&format!("import {arguments} -o u"))
            .assert_exit_code(exit_code)
            .assert_contains(&[expected]);
    }
}

#[test]
fn a_loop_that_starts_from_nothing_rests_on_its_middle_frame() {
    let dir = TestDir::new();
    let frames = [[0; 3], RED, GREEN, BLUE].map(|colour| (TestImage::solid(12, 8, colour), 50));
    dir.write("a.gif", gif(&frames));
    for (index, (image, _)) in frames.iter().enumerate() {
        dir.write(&format!("frames/{index}.png"), image.png());
    }
    for source in ["a.gif", "frames"] {
        dir.run_ok(&format!("import {source} -o t"));
        assert_eq!(dir.render("t --size 99x99 --unplugged").centre(), GREEN);
    }
}
