//! The ARM programs, under qemu-user, against this machine's.

use crate::support::{
    images::{self, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, PROGRAM, TestDir, build_output},
};

/// With no rounding to differ between processors, and with it: scaling and an outline font.
const THEMES: [&str; 2] = [
    "animation: 2 2 strip\nframe: 40 0 49\nframe: 0 0 100\nframe: 30 0 100\npercent_display: c -3 9 99 199 200 font\n",
    "animation: 1 1 strip\nfit: 77\nframe: 40 0 100\nframe: 9 0 100\nframe: 9 0 9\npercent_display: c c+9 9 99 199 200 builtin:14\n",
];

/// The timeline's events, the pixels of a still screen in several formats, and the status.
fn behaviour(program: &str, first_argument: &str) -> Vec<String> {
    let (scratch, mut random) =
        (TestDir::with_theme("").with_supplies(), fastrand::Rng::with_seed(4));
    scratch.write(
        "t/images/strip.png",
        images::strip(&[(); 3].map(|()| TestImage::noise(53, 37, &mut random))),
    );
    scratch.write("t/images/font.png", images::font(7, 9, |character| character * 2));
    // Past 32 bits.
    scratch.supply("battery", "capacity=-1 energy_now=42000000000 energy_full=100000000000");
    let command = |line: &str| scratch.command_for(program, &format!("{first_argument} {line}"));
    let mut seen =
        vec![CommandOutput::run(command("status --sysfs sys --json")).assert_exit_code(0).out];

    for theme in THEMES {
        scratch.write("t/animation.txt", theme);
        let mut run = RunningProgram::start(command(
            "run --sysfs sys --theme t --display memory:99x120 --set unplug_shutdown_ms=50",
        ));
        run.out.wait_for("suspend");
        scratch.supply("usb", "online=0");
        assert_eq!(run.process.exit_code(), Some(0));
        seen.extend(
            run.out.read_to_end().lines().map(|line| line.split_once(' ').unwrap().1.to_owned()),
        );
        scratch.supply("usb", "online=1");
    }

    scratch.run_ok("new builtin");
    scratch.write(
        "builtin/animation.txt",
        [scratch.read("builtin/animation.txt"), b"animation: 0 9999999".into()].concat(),
    );
    for (theme, settings) in [
        (THEMES[0], "--theme t"),
        (THEMES[0], "--theme t --set rotation=90 --set pixel_format=rgb565"),
        (THEMES[1], "--theme t --set rotation=180 --set pixel_format=bgr888"),
        ("", "--theme builtin --set rotation=270 --set pixel_format=abgr8888"),
        ("", "--theme builtin --set pixel_format=rgb565"),
    ] {
        // The first frame stands for days.
        scratch.write("t/animation.txt", format!("{theme}animation: 0 9999999 strip"));
        let mut run = RunningProgram::start(command(&format!(
            "run --sysfs sys --display memory:320x480:screen {settings}"
        )));
        run.out.wait_for("screen on");
        let screen = scratch.read("screen");
        assert!(screen.iter().filter(|byte| (1..255).contains(*byte)).count() > 2000, "{settings}");
        seen.push(format!("{settings}: {:08x}", crc32fast::hash(&screen)));
        run.terminate();
        std::fs::remove_file(scratch.path("screen")).unwrap();
    }
    seen
}

fn static_program(target: &str) -> String {
    build_output(&format!("static/{target}/offcharge")).to_str().unwrap().to_owned()
}

#[test]
#[ignore = "needs qemu-user and the static builds: run tools/test"]
fn the_64_bit_programs_give_the_same_timelines_and_pixels() {
    let expected = behaviour(PROGRAM, "");
    assert_eq!(behaviour(&static_program("x86_64"), ""), expected);
    assert_eq!(behaviour("qemu-aarch64", &static_program("aarch64")), expected);
}

#[test]
#[ignore = "needs qemu-user and the armv7 build: run tools/test --all"]
fn the_armv7_program_gives_the_same_timelines_and_pixels() {
    assert_eq!(behaviour("qemu-arm", &static_program("armv7")), behaviour(PROGRAM, ""));
}
