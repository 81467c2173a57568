//! Tests `render`: its output formats, screenshots at a given time, and `--compare`.

use std::io::Cursor;

use image::{AnimationDecoder, codecs::gif::GifDecoder};

use crate::support::{
    images::{BLACK, BLUE, GREEN, RED, TestImage, read_apng_frames},
    process::RunningProgram,
    test_dir::{THREE_FRAMES, TestDir},
};

/// Decodes a GIF. Returns each frame, drawn over the earlier frames, with its duration in milliseconds.
fn gif_frames(bytes: Vec<u8>) -> Vec<(TestImage, u32)> {
    let mut frames = Vec::new();
    for frame in GifDecoder::new(Cursor::new(bytes)).unwrap().into_frames() {
        let frame = frame.unwrap();
        let pixels = frame.buffer();
        let pixel_at = |(x, y)| *pixels[(x as u32, y as u32)].0.first_chunk().unwrap();
        let screen = TestImage::new(pixels.width() as usize, pixels.height() as usize, pixel_at);
        frames.push((screen, frame.delay().numer_denom_ms().0));
    }
    frames
}

#[test]
fn a_gif_extension_writes_a_gif() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    let cycle = [(0, 200), (1, 200), (2, 300)]
        .map(|(frame, ms)| (dir.render(&format!("t --size 50x40 --frame {frame}")), ms));
    dir.run_ok("render t --size 50x40 --animate -o a.GIF");
    assert_eq!(gif_frames(dir.read("a.GIF")), [cycle.clone(), cycle.clone()].concat());
    dir.run_ok("render t --size 50x40 -o a.gif");
    assert_eq!(gif_frames(dir.read("a.gif"))[0].0, cycle[0].0);
}

#[test]
fn a_gif_keeps_the_total_duration_when_it_cannot_store_the_exact_frame_durations() {
    for (ms, frame_count) in [(33, 90), (8, 36)] {
        let dir = TestDir::with_theme(&format!(
            "animation: 30 1 strip\n{}",
            format!("frame: {ms} 0 100\n").repeat(3)
        ));
        dir.run_ok("render t --size 20x10 --animate -o a.gif");
        let durations = Vec::from_iter(gif_frames(dir.read("a.gif")).iter().map(|(_, ms)| *ms));
        assert_eq!((durations.len(), durations.iter().sum()), (frame_count, 90 * ms));
        assert!(durations.iter().all(|ms| *ms >= 20));
    }
}

#[test]
fn a_dash_writes_to_standard_output_and_unsupported_formats_are_rejected() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let piped = dir.command("render t -o -").output().unwrap().stdout;
    for name in ["a.mp4", "a.jpg", "a.WEBP", "a.svg", "a.ppm", "a.json"] {
        dir.run(&format!("render t --out {name}"))
            .assert_exit_code(2)
            .assert_contains(&["use .png, .gif, or `-`"]);
    }
    assert_eq!(dir.path("").read_dir().unwrap().count(), 1);
    dir.run_ok("render t --out plain");
    assert_eq!(piped, dir.read("plain"));
    let screen = TestImage::open(dir.path("plain"));
    assert_eq!((screen.width, screen.height, screen.centre()), (1080, 2400, RED));
}

#[test]
fn a_screenshot_has_the_same_pixels_as_a_display_with_that_pixel_format() {
    let dir = TestDir::with_layers("fit: 90\nframes: 9000 0 100 noise").with_supplies();
    dir.write("t/noise.png", TestImage::noise(9, 9, &mut fastrand::Rng::with_seed(1)).png());
    let arguments =
        "run --sysfs sys --theme t --display memory:20x20:screen --set pixel_format=rgb565";
    let mut run = RunningProgram::start(dir.command(arguments));
    run.stdout.wait_for("screen on");
    let rgb565_to_rgb = |bytes: &[u8; 2]| {
        let value = u16::from_le_bytes(*bytes);
        let [r, g, b] = [value >> 11, value >> 5 & 63, value & 31].map(|channel| channel as u8);
        [r << 3 | r >> 2, g << 2 | g >> 4, b << 3 | b >> 2]
    };
    let display_pixels = Vec::from_iter(dir.read("screen").as_chunks().0.iter().map(rgb565_to_rgb));
    run.terminate();
    let rendered = |format| dir.render(&format!("t --size 20x20 --set pixel_format={format}"));
    assert_eq!(rendered("rgb565").pixels, display_pixels);
    assert_ne!(rendered("rgb565"), rendered("bgra8888"));
    assert_eq!(rendered("bgra8888"), dir.render("t --size 20x20"));
}

#[test]
fn any_moment_of_a_script_and_any_special_picture_can_be_drawn() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}low: low\nlayer: 0 0 low if 0-9"));
    dir.write("t/low.png", TestImage::solid(2, 2, [7; 3]).png());
    dir.write("s", "250 level 3\n1000 press power\n3500 release power\n8000 unplug");
    let screen_at =
        |ms| dir.render(&format!("t --size 30x30 --set boot_min_cap=5 --script s --at {ms}"));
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
        let screen = screen_at(ms);
        assert_eq!((screen.centre(), screen.at(0, 0)), (centre, corner), "at {ms}");
    }
    assert_eq!(dir.render("t --size 30x30 --picture low"), screen_at(3000));
    assert_eq!(
        dir.render("t --size 30x30 --picture fail"),
        dir.render("t --size 30x30 --level unknown")
    );
    dir.run("render t --script s --at 9 -o s")
        .assert_exit_code(1)
        .assert_contains(&["would be overwritten"]);
    for invalid_flags in ["--script s", "--script s --frame 1", "--picture cold", "--at 1 --sheet"]
    {
        dir.run(&format!("render t -o a.png {invalid_flags}")).assert_exit_code(2);
    }
}

#[test]
fn a_comparison_fails_if_one_pixel_differs_and_shows_where() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let mut reference = dir.render("t --size 30x20");
    dir.run_ok("render t --compare rendered.png -o where.png");
    assert!(!dir.path("where.png").exists());

    reference.pixels[3 * 30 + 7][2] += 1;
    dir.write("ref.png", reference.png());
    let expected = "ref.png: error: 1 pixel differs, by up to 1 of 255, in an area of 1x1 at 7,3";
    dir.run("render t --compare ref.png -o where.png")
        .assert_exit_code(1)
        .assert_contains(&[expected]);
    let marked_area =
        TestImage::open(dir.path("where.png")).bounds_of(|pixel| pixel == [255, 0, 255]);
    assert_eq!(marked_area, Some([7, 3, 1, 1]));

    dir.run("render t --compare rendered.png --size 31x20")
        .assert_exit_code(1)
        .assert_contains(&["31x20", "30x20"]);
    dir.run("render t --compare gone.png").assert_exit_code(1).assert_contains(&["gone.png"]);
    dir.run("render t --compare ref.png -o ref.png")
        .assert_exit_code(1)
        .assert_contains(&["would be overwritten"]);
    assert_eq!(dir.read("ref.png"), reference.png());
}

#[test]
fn animate_records_a_script_with_its_settings_and_its_dark_times() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("s", "set unplug_shutdown_ms=5000\n150 tap back\n2s level 90\n+1s unplug");
    dir.run_ok("render t --size 40x40 --animate --script s -o film.png");
    let frames = read_apng_frames(&dir.path("film.png"));
    assert_eq!(
        Vec::from_iter(frames.iter().map(|(screen, ms)| (screen.centre(), *ms))),
        [(RED, 200), (GREEN, 50), (BLACK, 2750), (GREEN, 3000), (BLACK, 2000)]
    );
    dir.write("s", "set screen_timeout_s=never\n2s level 43");
    dir.run_ok("render t --size 40x40 --animate --script s -o film.png");
    let length: u32 = read_apng_frames(&dir.path("film.png")).iter().map(|(_, ms)| ms).sum();
    assert!((12_000..=13_000).contains(&length), "{length}");
    dir.run("render t --script s -o film.png").assert_exit_code(2);
}

#[test]
fn the_language_sheet_has_a_row_for_each_language_and_a_column_for_each_text() {
    let dir = TestDir::with_layers(
        "layer: c c red\ntext: c c 10 200 20 255 font key=a\ntext: c c+9 10 20 200 255 font key=b if 3-3 cold",
    );
    for (language, words) in [("default", "x"), ("de", "xx"), ("fr", "xxxx")] {
        dir.write(&format!("t/strings/{language}.txt"), format!("a = {words}\nb = {words}"));
    }
    let sheet = dir.render("t --size 40x40 --sheet --languages");
    let glyphs = |colour| sheet.count(colour) / (4 * 6);
    assert_eq!((glyphs(GREEN), glyphs(BLUE)), (2 * (1 + 2 + 4), 1 + 2 + 4));
    dir.run("render t --languages -o a.png").assert_exit_code(2);
}

#[test]
fn a_step_that_does_not_exist_is_an_error() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    assert_eq!(dir.render("t --size 40x40 --level 50 --step 1").centre(), BLUE);
    for (arguments, message) in [
        ("--level 50 --step 2", "a cycle has 2 screens"),
        ("--intro", "the intro has 0 screens"),
        ("--level unknown --held 500", "use --picture fail"),
    ] {
        dir.run(&format!("render t {arguments} -o a.png"))
            .assert_exit_code(1)
            .assert_contains(&[message]);
    }
}
