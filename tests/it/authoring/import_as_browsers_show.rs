//! Tests that `import` shows a file as a browser does, or says what is different.

use image::{ExtendedColorType, ImageEncoder, codecs::webp::WebPEncoder};

use crate::support::{
    image_formats::svg,
    images::{BLUE, RED, TestImage},
    shared_data::shared,
    test_dir::TestDir,
};

#[test]
fn exif_rotation_is_applied_in_every_format_that_has_it() {
    let rotate_clockwise = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let image = TestImage::new(4, 2, |(x, _)| if x == 0 { RED } else { BLUE });
    let mut webp = Vec::new();
    let mut encoder = WebPEncoder::new_lossless(&mut webp);
    encoder.set_exif_metadata(rotate_clockwise.to_vec()).unwrap();
    encoder.write_image(image.pixels.as_flattened(), 4, 2, ExtendedColorType::Rgb8).unwrap();
    let png = image.to_raw_png().chunk(b"eXIf", rotate_clockwise).bytes();
    for (name, bytes) in [("a.webp", webp), ("a.png", png)] {
        let dir = TestDir::new();
        dir.write(name, bytes);
        dir.run_ok(&format!("import {name} -o t"));
        assert_eq!(
            TestImage::open_any(dir.path("t/res/frame_0.png")),
            image.rotated_clockwise(),
            "{name}"
        );
    }
}

#[test]
fn an_svg_is_visible_or_gets_a_warning() {
    let square = |attributes: &str| format!(r#"<rect width="9" height="9" {attributes}/>"#);
    let (current, red) = (square(r#"fill="currentColor""#), square(r#"fill="red""#));
    for (elements, colour, warning) in [
        (current.clone(), [255; 3], "`currentColor` is drawn in white"),
        (format!(r#"<g color="red">{current}</g>"#), [255, 0, 0], "does not set `color`"),
        (
            format!("<style>svg {{ color: red }}</style>{current}"),
            [255, 0, 0],
            "does not set `color`",
        ),
        (square(""), [0; 3], "the frames are black or empty"),
        (format!("{red}<foreignObject/>"), [255, 0, 0], "`<foreignObject>` are not drawn"),
        (
            format!("<style>@keyframes a {{}}</style>{red}"),
            [255, 0, 0],
            "animation is not imported",
        ),
        (format!("{red}<animateMotion/>"), [255, 0, 0], "animation is not imported"),
        (
            format!(r#"<switch><foreignObject requiredExtensions="a"/>{red}</switch>"#),
            [255, 0, 0],
            "",
        ),
    ] {
        let dir = TestDir::new();
        dir.write("a.svg", svg(9, 9, &elements));
        let output = dir.run("import a.svg -o t").assert_exit_code(0).assert_contains(&[warning]);
        assert_eq!(output.stderr.is_empty(), warning.is_empty(), "{elements}");
        assert_eq!(
            TestImage::open_any(dir.path("t/res/frame_0.png")).centre(),
            colour,
            "{elements}"
        );
    }
}

#[test]
fn an_unknown_kind_of_png_is_named_in_plain_words() {
    let dir = TestDir::new();
    let image = TestImage::solid(2, 2, RED);
    let png = image.png();
    dir.write("apple.png", [&png[..8], b"\0\0\0\x04CgBI\0\0\0\0\0\0\0\0", &png[8..]].concat());
    dir.write("odd.png", image.to_raw_png().chunk(b"ABCD", b"").bytes());
    for (name, expected) in [("apple.png", "Apple's CgBI format"), ("odd.png", "ABCD")] {
        let output = dir
            .run(&format!("import {name} -o t"))
            .assert_exit_code(1)
            .assert_contains(&[expected]);
        assert!(!output.stderr.contains('{'), "{}", output.stderr);
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_unusual_art_is_imported_or_refused_clearly() {
    for (name, exit_code, expected) in [
        ("apple-cgbi.png", 1, "Apple's CgBI"),
        ("css-animation.svg", 0, "animation is not imported"),
        ("current-color.svg", 0, "drawn in white"),
        ("exif-rotated.webp", 0, "a still image"),
        ("foreign-object.svg", 0, "are not drawn"),
        ("large-pattern.svg", 1, "memory limit"),
        ("no-trailer.gif", 0, "a loop of"),
        ("zero-delay-apng.png", 0, "a loop of"),
    ] {
        let dir = TestDir::new();
        let path = shared("open/art").join(name);
        dir.run(&format!("import {} -o t", path.display()))
            .assert_exit_code(exit_code)
            .assert_contains(&[expected]);
        if name == "exif-rotated.webp" {
            let (width, height) = image::image_dimensions(&path).unwrap();
            assert_ne!(width, height);
            assert_eq!(
                image::image_dimensions(dir.path("t/res/frame_0.png")).unwrap(),
                (height, width)
            );
        } else if name == "zero-delay-apng.png" {
            assert!(dir.simulate("t", "").contains("\n100 frame 1\n"));
        }
    }
}
