//! `render`: its formats, moments and comparisons.

use std::io::Cursor;

use image::{AnimationDecoder, codecs::gif::GifDecoder};

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED, TestImage},
    process::RunningProgram,
    test_dir::{THREE_FRAMES, TestDir},
};

/// Each whole screen, with its time in ms.
fn gif_frames(bytes: Vec<u8>) -> Vec<(TestImage, u32)> {
    let screen = |frame: image::Frame| {
        let pixels = frame.buffer();
        let pixel = |(x, y)| *pixels[(x as u32, y as u32)].0.first_chunk().unwrap();
        (
            TestImage::new(pixels.width() as usize, pixels.height() as usize, pixel),
            frame.delay().numer_denom_ms().0,
        )
    };
    GifDecoder::new(Cursor::new(bytes))
        .unwrap()
        .into_frames()
        .map(|it| screen(it.unwrap()))
        .collect()
}

#[test]
fn a_gif_is_a_gif() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    let cycle = [(0, 200), (1, 200), (2, 300)]
        .map(|(frame, ms)| (scratch.render(&format!("t --size 50x40 --frame {frame}")), ms));
    scratch.run_ok("render t --size 50x40 --animate -o a.GIF");
    assert_eq!(gif_frames(scratch.read("a.GIF")), [cycle.clone(), cycle.clone()].concat());
    scratch.run_ok("render t --size 50x40 -o a.gif");
    assert_eq!(gif_frames(scratch.read("a.gif"))[0].0, cycle[0].0);
}

#[test]
fn a_gif_keeps_the_pace_of_frames_that_it_cannot_time() {
    for (ms, shown) in [(33, 90), (8, 36)] {
        let scratch = TestDir::with_theme(&format!(
            "animation: 30 1 strip\n{}",
            format!("frame: {ms} 0 100\n").repeat(3)
        ));
        scratch.run_ok("render t --size 20x10 --animate -o a.gif");
        let times = Vec::from_iter(gif_frames(scratch.read("a.gif")).iter().map(|(_, ms)| *ms));
        assert_eq!((times.len(), times.iter().sum()), (shown, 90 * ms));
        assert!(times.iter().all(|ms| *ms >= 20));
    }
}

#[test]
fn a_dash_is_standard_output_and_other_formats_are_refused() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let piped = scratch.command("render t -o -").output().unwrap().stdout;
    for name in ["a.mp4", "a.jpg", "a.WEBP", "a.svg", "a.ppm", "a.json"] {
        scratch
            .run(&format!("render t --out {name}"))
            .assert_exit_code(2)
            .assert_contains(&["only .png and .gif"]);
    }
    assert_eq!(scratch.path("").read_dir().unwrap().count(), 1);
    scratch.run_ok("render t --out plain");
    assert_eq!(piped, scratch.read("plain"));
    let screen = TestImage::open(scratch.path("plain"));
    assert_eq!((screen.width, screen.height, screen.centre()), (1080, 2400, RED));
}

#[test]
fn the_pixels_are_those_of_a_device_with_that_format() {
    let scratch = TestDir::with_layers("fit: 90\nframes: 9000 0 100 noise").with_supplies();
    scratch.write("t/noise.png", TestImage::noise(9, 9, &mut fastrand::Rng::with_seed(1)).png());
    let line = "run --sysfs sys --theme t --display memory:20x20:screen --set pixel_format=rgb565";
    let mut run = RunningProgram::start(scratch.command(line));
    run.out.wait_for("screen on");
    let widened = |bytes: &[u8; 2]| {
        let value = u16::from_le_bytes(*bytes);
        let [r, g, b] = [value >> 11, value >> 5 & 63, value & 31].map(|it| it as u8);
        [r << 3 | r >> 2, g << 2 | g >> 4, b << 3 | b >> 2]
    };
    let device = Vec::from_iter(scratch.read("screen").as_chunks().0.iter().map(widened));
    run.terminate();
    let rendered = |format| scratch.render(&format!("t --size 20x20 --set pixel_format={format}"));
    assert_eq!(rendered("rgb565").pixels, device);
    assert_ne!(rendered("rgb565"), rendered("bgra8888"));
    assert_eq!(rendered("bgra8888"), scratch.render("t --size 20x20"));
}

#[test]
fn any_moment_of_a_script_and_any_special_picture_can_be_drawn() {
    let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}low: low\nlayer: 0 0 low if 0-9"));
    scratch.write("t/low.png", TestImage::solid(2, 2, [7; 3]).png());
    scratch.write("s", "250 level 3\n1000 press power\n3500 release power\n8000 unplug");
    let at =
        |ms| scratch.render(&format!("t --size 30x30 --set boot_min_cap=5 --script s --at {ms}"));
    for (ms, centre, corner) in [
        (0, RED, BLACK),
        (199, RED, BLACK),
        (200, GREEN, BLACK),
        (249, GREEN, BLACK),
        (250, GREEN, [7; 3]),
        (400, BLUE, [7; 3]),
        (3000, [7; 3], BLACK),
        (7999, BLACK, BLACK),
        (8000, RED, [7; 3]),
        (99_000, BLACK, BLACK),
    ] {
        let screen = at(ms);
        assert_eq!((screen.centre(), screen.at(0, 0)), (centre, corner), "at {ms}");
    }
    assert_eq!(scratch.render("t --size 30x30 --picture low"), at(3000));
    assert_eq!(
        scratch.render("t --size 30x30 --picture fail"),
        scratch.render("t --size 30x30 --level unknown")
    );
    scratch
        .run("render t --script s --at 9 -o s")
        .assert_exit_code(1)
        .assert_contains(&["would be lost"]);
    for wrong in ["--script s", "--script s --frame 1", "--picture cold", "--at 1 --sheet"] {
        scratch.run(&format!("render t -o a.png {wrong}")).assert_exit_code(2);
    }
}

#[test]
fn a_comparison_fails_on_one_pixel_and_shows_where() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let mut reference = scratch.render("t --size 30x20");
    scratch.run_ok("render t --compare rendered.png -o where.png");
    assert!(!scratch.path("where.png").exists());

    reference.pixels[3 * 30 + 7][2] += 1;
    scratch.write("ref.png", reference.png());
    let said = "ref.png: error: 1 pixel differs, by up to 1 of 255, within 1x1 at 7,3";
    scratch
        .run("render t --compare ref.png -o where.png")
        .assert_exit_code(1)
        .assert_contains(&[said]);
    let marks = TestImage::open(scratch.path("where.png")).bounds_of(|it| it == [255, 0, 255]);
    assert_eq!(marks, Some([7, 3, 1, 1]));

    scratch
        .run("render t --compare rendered.png --size 31x20")
        .assert_exit_code(1)
        .assert_contains(&["31x20", "30x20"]);
    scratch.run("render t --compare gone.png").assert_exit_code(1).assert_contains(&["gone.png"]);
    scratch
        .run("render t --compare ref.png -o ref.png")
        .assert_exit_code(1)
        .assert_contains(&["would be lost"]);
    assert_eq!(scratch.read("ref.png"), reference.png());
}
