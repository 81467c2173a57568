//! Input past the limits is refused clearly, before anything large is allocated.

use std::{fs, path::Path};

use nix::{sys::stat::Mode, unistd::mkfifo};

use crate::support::{
    images::{self, BLUE, GREEN, RED, RawPng, TestImage},
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

/// Runs the program with 1 GB of address space.
fn capped(scratch: &TestDir, line: &str) -> CommandOutput {
    let mut command = scratch.command_for("sh", "");
    command.args(["-c", &format!("ulimit -v 1000000 && exec \"$0\" {line}"), PROGRAM]);
    CommandOutput::run(command)
}

#[track_caller]
fn is_refused(scratch: &TestDir, why: &str) {
    for line in
        ["check t", "simulate t", "render t --size 99x99 --out f.png", "pack t --out export"]
    {
        capped(scratch, line).assert_exit_code(1).assert_contains(&[why]);
    }
    assert!(!scratch.path("f.png").exists() && !scratch.path("export").exists());
}

#[test]
fn a_description_of_more_than_1_mib() {
    let padded =
        |length: usize| format!("{THREE_FRAMES}#{}", "x".repeat(length - THREE_FRAMES.len() - 1));
    TestDir::with_theme(&padded(1 << 20)).run_ok("check t");
    is_refused(&TestDir::with_theme(&padded((1 << 20) + 1)), "limit of 1 MiB");
}

#[test]
fn more_than_4096_frames() {
    let lines = |count| format!("animation: 1 1\n{}", "frame: 1 0 100 font\n".repeat(count));
    TestDir::with_theme(&lines(4096)).run_ok("check t");
    is_refused(&TestDir::with_theme(&lines(4097)), "limit of 4096");

    let scratch = TestDir::new();
    scratch.write(
        "t/charger/battery_scale.png",
        RawPng::with_declared_size(1, 2_000_000).chunk(b"tEXt", b"Frames\x002000000").bytes(),
    );
    is_refused(&scratch, "limit of 4096");
}

#[test]
fn a_frame_side_of_more_than_8192() {
    let scratch = TestDir::with_theme("animation: 1 1\nframe: 1 0 100 wide");
    scratch.write("t/wide.png", TestImage::solid(8192, 1, RED).png());
    scratch.run_ok("check t");
    for (width, height) in [(8193, 1), (1, 8193)] {
        scratch.write("t/wide.png", RawPng::with_declared_size(width, height).bytes());
        is_refused(&scratch, "limit of 8192");
    }
}

#[test]
fn more_than_512_million_pixels() {
    let scratch =
        TestDir::with_theme(&format!("animation: 1 1 strip\n{}", "frame: 1 0 100\n".repeat(8)));
    scratch.write(
        "t/images/strip.png",
        RawPng::with_declared_size(8192, 8 * 8192).chunk(b"tEXt", b"Frames\x008").bytes(),
    );
    is_refused(&scratch, "limit of 512 million");
    capped(&scratch, "unpack t/images/strip.png --out d")
        .assert_exit_code(1)
        .assert_contains(&["limit of 512 million"]);

    let lines: String = (0..8).map(|index| format!("frame: 1 0 100 {index}\n")).collect();
    scratch.write("t/animation.txt", format!("animation: 1 1\n{lines}"));
    (0..8).for_each(|index| {
        scratch.write(&format!("t/{index}.png"), RawPng::with_declared_size(8192, 8192).bytes())
    });
    is_refused(&scratch, "limit of 512 million");
}

#[test]
fn a_screen_side_of_more_than_16384() {
    let scratch = TestDir::new();
    for line in [
        "render --size 16385x1 --out f.png",
        "check --size 0x5",
        "run --dry-run --display memory:9x99999",
    ] {
        capped(&scratch, line).assert_exit_code(2).assert_contains(&["1 to 16384"]);
    }
    assert_eq!(scratch.render("--size 16384x1").width, 16384);
}

#[test]
fn a_truncated_png() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let whole = scratch.read("t/images/strip.png");
    for length in [0, 20, whole.len() - 25] {
        scratch.write("t/images/strip.png", &whole[..length]);
        is_refused(&scratch, "truncated");
    }
    let huge = RawPng::with_declared_size(8192, 3 * 8192).chunk(b"tEXt", b"Frames\x003");
    scratch.write("t/images/strip.png", huge.clone().interlaced().bytes());
    is_refused(&scratch, "truncated");
    scratch.write("t/images/strip.png", huge.bytes());
    is_refused(&scratch, "not a valid PNG");
}

#[test]
fn a_fifo_or_a_device_in_place_of_a_file() {
    for file in ["t/animation.txt", "t/images/strip.png"] {
        let scratch = TestDir::with_theme(THREE_FRAMES);
        fs::remove_file(scratch.path(file)).unwrap();
        mkfifo(&scratch.path(file), Mode::S_IRWXU).unwrap();
        is_refused(&scratch, "a FIFO, not a regular file");
        for line in [
            "check --config FILE",
            "simulate --script FILE",
            "pack FILE --out s.png",
            "unpack FILE --out d",
        ] {
            capped(&scratch, &line.replace("FILE", file))
                .assert_exit_code(1)
                .assert_contains(&["a FIFO"]);
        }
        fs::remove_file(scratch.path(file)).unwrap();
        scratch.link(file, Path::new("/dev/zero"));
        is_refused(&scratch, "a device, not a regular file");
    }
}

#[test]
fn a_large_strip_is_read_where_no_thread_can_be_started() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let frames = [RED, GREEN, BLUE].map(|colour| TestImage::solid(1000, 1000, colour));
    scratch.write("t/images/strip.png", images::strip(&frames));
    let mut command = scratch.command("render t --size 1000x1000 --frame 1 --out f.png");
    // No address space has room for such a stack.
    command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    CommandOutput::run(command).assert_exit_code(0);
    assert!(TestImage::open(scratch.path("f.png")) == frames[1]);
}
