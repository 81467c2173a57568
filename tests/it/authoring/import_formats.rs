//! `import`: its formats, and what it refuses.

use image::ImageFormat;

use crate::support::{
    image_formats::{apng, encoded, gif, svg, webp},
    images::{self, BLUE, GREEN, RED, RawPng, Rgb, TestImage},
    test_dir::{CommandOutput, THREE_FRAMES, TestDir},
};

fn frames(times: [u16; 3]) -> Vec<(TestImage, u16)> {
    [RED, GREEN, BLUE].map(|it| TestImage::solid(12, 8, it)).into_iter().zip(times).collect()
}

/// The time and the middle pixel of the first `count` frames that the theme `t` plays.
pub fn played(scratch: &TestDir, arguments: &str, count: usize) -> Vec<(u32, Rgb)> {
    let timeline = scratch.run_ok(&format!("simulate t {arguments} --only frame"));
    let shown = |line: &str| {
        let (ms, index) = line.split_once(" frame ").unwrap();
        let screen = scratch.render(&format!("t {arguments} --size 60x60 --frame {index}"));
        (ms.parse().unwrap(), screen.centre())
    };
    timeline.lines().take(count).map(shown).collect()
}

#[test]
fn an_animation_becomes_a_loop_at_its_own_times() {
    let frames = frames([40, 200, 0]);
    for (name, bytes, last) in [
        ("a.gif", gif(&frames), 340),
        ("a.webp", webp(&frames, [12, 8]), 340),
        ("misnamed.png", gif(&frames), 340),
        // Only browsers' GIFs and WebPs wait 100 ms for none.
        ("a.png", apng(&frames), 256),
    ] {
        let scratch = TestDir::new();
        scratch.write(name, bytes);
        scratch
            .run(&format!("import {name} -o t"))
            .assert_exit_code(0)
            .assert_contains(&[name, "a loop of 3 frames"]);
        let verdict = scratch.run_ok("check t --strict --size 1080x2400 --size 240x240");
        assert_eq!(verdict, "ok: no faults found\n");
        assert_eq!(
            played(&scratch, "", 4),
            [(0, RED), (40, GREEN), (240, BLUE), (last, RED)],
            "{name}"
        );
        assert_eq!(
            played(&scratch, "--level 100", 2),
            [(0, RED), (3000, RED)],
            "it rests when full"
        );
        let screen = |level| scratch.render(&format!("t --size 200x200 --level {level}"));
        assert_ne!(screen(41), screen(42), "it tells the level");
    }
}

#[test]
fn a_design_tools_frames_play_in_order_with_their_alpha() {
    let scratch = TestDir::new();
    for number in 1..=11 {
        let pixel = [20 * number, 0, 0, 128];
        scratch
            .write(&format!("charging/Frame {number}@2x.png"), images::with_alpha(4, &[pixel; 16]));
        scratch.write(&format!("charging/Frame {number}.png"), TestImage::solid(2, 2, BLUE).png());
    }
    scratch.write("charging/._Frame 1@2x.png", "a Mac's litter");
    scratch.run_ok("import charging --out t --fps 20");
    assert_eq!(
        scratch.run_ok("check t --strict --size 1080x2400 --size 240x240"),
        "ok: no faults found\n"
    );
    let expected = Vec::from_iter((0..11).map(|at| (50 * u32::from(at), [10 * (at + 1), 0, 0])));
    assert_eq!(played(&scratch, "", 11), expected);
    scratch.write(
        "t/animation.txt",
        [scratch.read("t/animation.txt"), b"background: 0 0 200".into()].concat(),
    );
    assert_eq!(scratch.render("t --size 60x60").centre(), [10, 0, 99]);
}

#[test]
fn a_gifs_frame_is_drawn_over_the_one_before() {
    let scratch = TestDir::new();
    scratch.write(
        "a.gif",
        gif(&[(TestImage::solid(4, 4, RED), 50), (TestImage::solid(2, 1, GREEN), 50)]),
    );
    scratch.run_ok("import a.gif -o t");
    let second = TestImage::open(scratch.path("t/res/frame_1.png"));
    assert_eq!([second.count(GREEN), second.count(RED)], [2, 14]);
}

#[test]
fn stills_come_in_every_format() {
    let picture = TestImage::solid(16, 16, GREEN);
    let mut clear_bmp = std::io::Cursor::new(Vec::new());
    let clear = image::RgbaImage::from_pixel(16, 16, image::Rgba([10, 200, 20, 0]));
    clear.write_to(&mut clear_bmp, ImageFormat::Bmp).unwrap();
    for (name, bytes) in [
        ("a.bmp", encoded(&picture, ImageFormat::Bmp)),
        ("zero-alpha.bmp", clear_bmp.into_inner()),
        ("a.JPG", encoded(&picture, ImageFormat::Jpeg)),
        ("a.webp", encoded(&picture, ImageFormat::WebP)),
        ("a.gif", encoded(&picture, ImageFormat::Gif)),
        ("low.svg", svg(24, 12, r##"<circle cx="12" cy="6" r="5" fill="#0ac814"/>"##).into()),
    ] {
        let scratch = TestDir::new();
        scratch.write(name, bytes);
        scratch
            .run(&format!("import {name} -o t"))
            .assert_exit_code(0)
            .assert_contains(&["a still picture"]);
        let shown = scratch.render("t --size 60x60").centre();
        assert!(shown.iter().zip(GREEN).all(|(a, b)| a.abs_diff(b) <= 3), "{name}: {shown:?}");
        if name.ends_with("svg") {
            assert_eq!(
                image::image_dimensions(scratch.path("t/res/frame_0.png")).unwrap(),
                (720, 360),
                "an icon is drawn large"
            );
        }
    }
}

#[track_caller]
fn is_refused(name: &str, bytes: impl AsRef<[u8]>, words: &[&str]) {
    let scratch = TestDir::new();
    scratch.write(&format!("art/{name}"), bytes);
    for source in [format!("art/{name}"), "art".to_owned()] {
        // Far less than any of these would take, once decoded.
        let line =
            format!("--as=200000000 {} import {source} -o t", crate::support::test_dir::PROGRAM);
        CommandOutput::run(scratch.command_for("prlimit", &line))
            .assert_exit_code(1)
            .assert_contains(&[name])
            .assert_contains(words);
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1, "nothing is left behind");
}

#[test]
fn what_cannot_be_read_is_named_with_a_way_out() {
    is_refused("a.mp4", b"\0\0\0\x18ftypmp42", &["a video", "ffmpeg"]);
    is_refused("a.gif", b"\0\0\0\x18ftypmp42", &["a video"]);
    is_refused("a.json", r#"{"v":"5.7","fr":30,"layers":[]}"#, &["Lottie", "GIF"]);
    is_refused("a.qmg", b"QM\x0f\x03", &["QMG"]);
    is_refused("a.png", "words", &["no picture that we know"]);
    is_refused("a.svg", svg(9, 9, "<text>42</text>"), &["`<text>`", "outlines"]);
    is_refused("a.svg", svg(9, 9, r#"<image href="b.png"/>"#), &["links to another file"]);
    let whole = gif(&frames([50; 3]));
    is_refused("a.gif", &whole[..whole.len() - 20], &["damaged"]);
}

#[test]
fn the_limits_hold_in_every_format_before_anything_is_decoded() {
    let dot = || (TestImage::solid(1, 1, RED), 50);
    let gif_of = |side: u16, count| {
        let mut bytes = gif(&vec![dot(); count]);
        bytes[6..10].copy_from_slice(&[side.to_le_bytes(); 2].concat());
        bytes
    };
    is_refused("wide.gif", gif_of(60_000, 1), &["limit of 8192"]);
    is_refused("long.gif", gif_of(1, 4097), &["limit of 4096"]);
    is_refused("heavy.gif", gif_of(8000, 9), &["limit of 512 million"]);
    let mut inner = gif_of(1, 1);
    let at = inner.windows(9).position(|it| it == b",\0\0\0\0\x01\0\x01\0").unwrap();
    inner[at + 5..at + 9].fill(0xff);
    is_refused("inner.gif", inner, &["limit of 8192"]);

    is_refused("wide.webp", webp(&[dot(), dot()], [16_000; 2]), &["limit of 8192"]);
    is_refused("heavy.webp", webp(&vec![dot(); 9], [8000; 2]), &["limit of 512 million"]);
    is_refused("long.png", apng(&vec![dot(); 4097]), &["limit of 4096"]);
    is_refused("wide.png", RawPng::with_declared_size(20_000, 20_000).bytes(), &["limit of 8192"]);

    let mut bmp = encoded(&dot().0, ImageFormat::Bmp);
    bmp[18..26].copy_from_slice(&[20_000_u32.to_le_bytes(); 2].concat());
    is_refused("wide.bmp", bmp, &["limit of 8192"]);
    let mut jpeg = encoded(&dot().0, ImageFormat::Jpeg);
    let at = jpeg.windows(2).position(|it| it == b"\xff\xc0").unwrap();
    jpeg[at + 5..at + 9].copy_from_slice(&[12_000_u16.to_be_bytes(); 2].concat());
    is_refused("wide.jpg", jpeg, &["limit of 8192"]);

    is_refused("wide.svg", svg(90_000, 90_000, ""), &["limit of 8192"]);
    let escaped = String::from_iter(gif_of(60_000, 1).iter().map(|byte| format!("%{byte:02x}")));
    let embedding = svg(9, 9, &format!(r#"<image href="data:image/gif,{escaped}"/>"#));
    is_refused("inner.svg", embedding, &["limit of 8192"]);
}

#[test]
fn no_damage_to_a_file_crashes_it() {
    let (frames, scratch) = (frames([50; 3]), TestDir::new());
    let files = [
        gif(&frames),
        webp(&frames, [12, 8]),
        apng(&frames),
        encoded(&frames[0].0, ImageFormat::Bmp),
        encoded(&frames[0].0, ImageFormat::Jpeg),
        svg(720, 9, r#"<path d="M1 1L8 2Q3 3 1 8z" stroke="red"/>"#).into(),
    ];
    for seed in 0..120 {
        let (mut random, mut bytes) =
            (fastrand::Rng::with_seed(seed), files[seed as usize % 6].clone());
        let at = random.usize(..bytes.len());
        bytes[at] ^= 1 << random.u8(..3);
        scratch.write("art", bytes);
        let outcome = scratch.run("import art -o t");
        assert!(matches!(outcome.code, Some(0 | 1)), "seed {seed}: {outcome:?}");
    }
}

#[test]
fn an_import_is_replaced_only_while_no_one_has_changed_it() {
    let scratch = TestDir::new();
    scratch.write("art/a.gif", gif(&frames([50; 3])));
    scratch.write("b.gif", gif(&frames([50; 3])[1..]));
    for _ in 0..2 {
        scratch.run("import art -o art/t").assert_exit_code(0).assert_contains(&["took a.gif"]);
    }
    scratch.run_ok("import art/a.gif -o t");
    scratch.run_ok("import b.gif -o t");
    assert_eq!(played(&scratch, "", 3), [(0, GREEN), (50, BLUE), (100, GREEN)]);

    scratch.run("import t -o t").assert_exit_code(1).assert_contains(&["one of the inputs"]);
    scratch
        .run("import t/res/frame_1.png -o t")
        .assert_exit_code(1)
        .assert_contains(&["would be lost"]);
    for file in ["t/res/frame_0.png", "t/animation.txt"] {
        let own = scratch.read(file);
        scratch.write(file, [&own[..], b"\n"].concat());
        scratch
            .run("import art/a.gif -o t")
            .assert_exit_code(1)
            .assert_contains(&["would be lost"]);
        scratch.write(file, own);
    }
}

#[test]
fn a_theme_with_a_description_is_copied_and_its_pictures_are_mended() {
    let scratch = TestDir::new();
    scratch.write("tree/values/animation.txt", THREE_FRAMES.replace("strip", "charger/strip"));
    let rows = [RED, GREEN, BLUE].map(|[r, g, b]| [r, g, b, 255]);
    scratch.write("tree/images/hdpi/strip.png", images::with_alpha(1, &rows));
    scratch
        .run("import tree -o t")
        .assert_exit_code(0)
        .assert_contains(&["strip.png", "converted"]);
    scratch.run_ok("check t --android");
    let shown = |frame| scratch.render(&format!("t --size 1x1 --frame {frame}")).centre();
    assert_eq!([0, 1, 2].map(shown), [RED, GREEN, BLUE]);

    scratch
        .run("import tree -o fast --fps 9")
        .assert_exit_code(0)
        .assert_contains(&["animation.txt is passed over"]);
    // It is found from above, where what we have made is passed over.
    scratch.run("import . -o again").assert_exit_code(0).assert_contains(&["took animation.txt"]);
    scratch.write("second/animation.txt", THREE_FRAMES);
    scratch.run("import . -o u").assert_exit_code(1).assert_contains(&[
        "several themes",
        "./second",
        "./tree/values",
    ]);

    scratch.write("tree/values/animation.txt", "animation: 1 1\nframes: 9 0 100 ../../out");
    scratch.write("out.png", TestImage::solid(1, 1, RED).png());
    scratch.run("import tree -o u").assert_exit_code(1).assert_contains(&["not below its folder"]);
}
