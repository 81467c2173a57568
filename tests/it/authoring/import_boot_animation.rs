//! Tests importing Android's boot animations.

use image::ImageFormat;

use crate::support::{
    image_formats::encode,
    images::{BLUE, GREEN, RED, Rgb, TestImage},
    page::run_shell,
    test_dir::TestDir,
};

fn with_parts(description: &str, parts: &[(&str, &[Rgb])]) -> TestDir {
    let dir = TestDir::new();
    dir.write("boot/desc.txt", description);
    for (part, colours) in parts {
        for (index, colour) in colours.iter().enumerate() {
            dir.write(
                &format!("boot/{part}/{index:03}.png"),
                TestImage::solid(8, 8, *colour).png(),
            );
        }
    }
    dir
}

#[test]
#[ignore = "needs zip: run tools/test"]
fn the_intro_the_loop_and_the_rate_come_from_desc_txt() {
    let grey = [99; 3];
    let dir = with_parts(
        "8 8 20\r\np 2 1 first\r\nc 0 0 loop\r\nc 1 0 end\r\n",
        &[("first", &[RED]), ("loop", &[GREEN, BLUE]), ("end", &[grey; 9])],
    );
    dir.write("boot/loop/audio.wav", "RIFF");
    run_shell(&dir, "cd boot; zip -r0 ../bootanimation.zip .");
    for source in ["boot", "bootanimation.zip"] {
        dir.run(&format!("import {source} -o t")).assert_exit_code(0).assert_contains(&[
            "an intro of 2 frames and a loop of 2 frames",
            "the parts after loop are left out",
        ]);
        assert_eq!(
            dir.run_ok("check t --strict --size 1080x2400 --size 240x240"),
            "ok: no problems found\n"
        );
        let expected = [(0, RED), (100, RED), (200, GREEN), (250, BLUE), (300, GREEN)];
        assert_eq!(dir.played_frames("", 5), expected);
        assert_eq!(dir.played_frames("--level 100", 1), [(0, GREEN)]);
    }
}

#[test]
fn frames_are_stretched_or_placed_by_the_trim_list_on_the_background_colour() {
    let dir = with_parts("16 12 60\np 1 0 a\np 0 0 b #102030\n", &[("b", &[GREEN, BLUE])]);
    dir.write("boot/a/0.bmp", encode(&TestImage::solid(4, 3, RED), ImageFormat::Bmp));
    dir.write("boot/b/trim.txt", "8x8+0+0\n8x8+7+3\n");
    dir.run_ok("import boot -o t");
    let image = |name| TestImage::open_any(dir.path(&format!("t/res/{name}.png")));
    assert_eq!(image("intro_0"), TestImage::solid(16, 12, RED));
    let expected = TestImage::new(16, 12, |(x, y)| {
        if (7..15).contains(&x) && (3..11).contains(&y) { BLUE } else { [0; 3] }
    });
    assert_eq!(image("frame_1"), expected);
    assert_eq!(dir.render("t --size 100x100").at(0, 0), [16, 32, 48]);
    assert!(
        String::from_utf8(dir.read("t/animation.txt"))
            .unwrap()
            .contains("frames: 60fps 0 100 frame_*")
    );
}

#[test]
fn a_boot_animation_that_is_too_long_keeps_its_speed_with_fewer_frames() {
    let dir = with_parts("8 8 100\np 4 0 a\np 0 0 a\n", &[("a", &[RED; 1000])]);
    dir.run("import boot -o t")
        .assert_exit_code(0)
        .assert_contains(&["one of every 2 frames", "a loop of 500 frames"]);
    assert!(dir.simulate("t", "").contains("\n20 frame 1\n"));
}

#[test]
fn a_broken_boot_animation_is_refused_with_its_line() {
    for (description, trim, expected) in [
        ("8 8 30\np 0 0 ../elsewhere", "", ["desc.txt:2", "no frames"]),
        ("8 8 30\np 4000000000 0 a\np 0 0 a", "", ["desc.txt:2", "limit of 4096"]),
        ("9000 9000 30\np 0 0 a", "", ["desc.txt", "limit of 8192"]),
        ("8 8 30\np 0 0 a", "8x8+0+0\n16000x16000+0+0", ["trim.txt:2", "WIDTHxHEIGHT+X+Y"]),
    ] {
        let dir = with_parts(description, &[("a", &[RED, GREEN])]);
        dir.write("boot/a/trim.txt", trim);
        dir.run("import boot -o t").assert_exit_code(1).assert_contains(&expected);
    }
    let dir = with_parts("A green battery, by our designer", &[("a", &[RED, GREEN])]);
    dir.run("import boot -o t").assert_exit_code(0).assert_contains(&["ignored desc.txt"]);
}
