//! Tests that input which exceeds a limit is rejected with a clear error, before any large allocation.

use std::{fs, path::Path};

use nix::{sys::stat::Mode, unistd::mkfifo};

use crate::support::{
    images::{self, BLUE, GREEN, RED, RawPng, TestImage},
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

/// Runs the program with 1 GB of address space.
fn run_with_memory_limit(dir: &TestDir, arguments: &str) -> CommandOutput {
    let mut command = dir.command_for("sh", "");
    command.args(["-c", &format!("ulimit -v 1000000 && exec \"$0\" {arguments}"), PROGRAM]);
    CommandOutput::run(command)
}

/// Asserts that `check`, `simulate`, `render` and `pack` reject the theme `t` with `message`,
/// and that they write no output file.
#[track_caller]
fn assert_rejected(dir: &TestDir, message: &str) {
    for arguments in
        ["check t", "simulate t", "render t --size 99x99 --out f.png", "pack t --out export"]
    {
        run_with_memory_limit(dir, arguments).assert_exit_code(1).assert_contains(&[message]);
    }
    assert!(!dir.path("f.png").exists() && !dir.path("export").exists());
}

#[test]
fn an_animation_txt_larger_than_1_mib_is_rejected() {
    let padded =
        |length: usize| format!("{THREE_FRAMES}#{}", "x".repeat(length - THREE_FRAMES.len() - 1));
    TestDir::with_theme(&padded(1 << 20)).run_ok("check t");
    assert_rejected(&TestDir::with_theme(&padded((1 << 20) + 1)), "limit of 1 MiB");
}

#[test]
fn more_than_4096_frames_are_rejected() {
    let with_frames = |count| format!("animation: 1 1\n{}", "frame: 1 0 100 font\n".repeat(count));
    TestDir::with_theme(&with_frames(4096)).run_ok("check t");
    assert_rejected(&TestDir::with_theme(&with_frames(4097)), "limit of 4096");

    let dir = TestDir::new();
    dir.write(
        "t/charger/battery_scale.png",
        RawPng::with_declared_size(1, 2_000_000).chunk(b"tEXt", b"Frames\x002000000").bytes(),
    );
    assert_rejected(&dir, "limit of 4096");
}

#[test]
fn a_frame_wider_or_taller_than_8192_pixels_is_rejected() {
    let dir = TestDir::with_theme("animation: 1 1\nframe: 1 0 100 wide");
    dir.write("t/wide.png", TestImage::solid(8192, 1, RED).png());
    dir.run_ok("check t");
    for (width, height) in [(8193, 1), (1, 8193)] {
        dir.write("t/wide.png", RawPng::with_declared_size(width, height).bytes());
        assert_rejected(&dir, "limit of 8192");
    }
}

#[test]
fn a_theme_with_more_than_512_million_pixels_is_rejected() {
    let dir =
        TestDir::with_theme(&format!("animation: 1 1 strip\n{}", "frame: 1 0 100\n".repeat(8)));
    dir.write(
        "t/images/strip.png",
        RawPng::with_declared_size(8192, 8 * 8192).chunk(b"tEXt", b"Frames\x008").bytes(),
    );
    assert_rejected(&dir, "limit of 512 million");
    run_with_memory_limit(&dir, "unpack t/images/strip.png --out d")
        .assert_exit_code(1)
        .assert_contains(&["limit of 512 million"]);

    let lines: String = (0..8).map(|index| format!("frame: 1 0 100 {index}\n")).collect();
    dir.write("t/animation.txt", format!("animation: 1 1\n{lines}"));
    for index in 0..8 {
        dir.write(&format!("t/{index}.png"), RawPng::with_declared_size(8192, 8192).bytes());
    }
    assert_rejected(&dir, "limit of 512 million");
}

#[test]
fn a_screen_side_outside_1_to_16384_pixels_is_rejected() {
    let dir = TestDir::new();
    for arguments in [
        "render --size 16385x1 --out f.png",
        "check --size 0x5",
        "run --dry-run --display memory:9x99999",
    ] {
        run_with_memory_limit(&dir, arguments).assert_exit_code(2).assert_contains(&["1 to 16384"]);
    }
    assert_eq!(dir.render("--size 16384x1").width, 16384);
}

#[test]
fn a_truncated_png_is_rejected() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let png = dir.read("t/images/strip.png");
    for length in [0, 20, png.len() - 25] {
        dir.write("t/images/strip.png", &png[..length]);
        assert_rejected(&dir, "truncated");
    }
    let huge = RawPng::with_declared_size(8192, 3 * 8192).chunk(b"tEXt", b"Frames\x003");
    dir.write("t/images/strip.png", huge.clone().interlaced().bytes());
    assert_rejected(&dir, "truncated");
    dir.write("t/images/strip.png", huge.bytes());
    assert_rejected(&dir, "not a valid PNG");
}

#[test]
fn a_fifo_or_a_device_node_instead_of_a_file_is_rejected() {
    for file in ["t/animation.txt", "t/images/strip.png"] {
        let dir = TestDir::with_theme(THREE_FRAMES);
        fs::remove_file(dir.path(file)).unwrap();
        mkfifo(&dir.path(file), Mode::S_IRWXU).unwrap();
        assert_rejected(&dir, "a FIFO, not a regular file");
        for arguments in [
            "check --config FILE",
            "simulate --script FILE",
            "pack FILE --out s.png",
            "unpack FILE --out d",
        ] {
            run_with_memory_limit(&dir, &arguments.replace("FILE", file))
                .assert_exit_code(1)
                .assert_contains(&["a FIFO"]);
        }
        fs::remove_file(dir.path(file)).unwrap();
        dir.symlink(file, Path::new("/dev/zero"));
        assert_rejected(&dir, "a device, not a regular file");
    }
}

#[test]
fn a_large_strip_is_decoded_even_if_no_thread_can_be_started() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    let frames = [RED, GREEN, BLUE].map(|colour| TestImage::solid(1000, 1000, colour));
    dir.write("t/images/strip.png", images::strip(&frames));
    let mut command = dir.command("render t --size 1000x1000 --frame 1 --out f.png");
    // A stack of this size fits in no address space, so every attempt to start a thread fails.
    command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    CommandOutput::run(command).assert_exit_code(0);
    assert!(TestImage::open(dir.path("f.png")) == frames[1]);
}
