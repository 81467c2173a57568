//! Checks that the static device programs behave exactly like the host's debug build.
//! The ARM programs run under qemu-user.

use crate::support::{
    images::{self, TestImage},
    process::RunningProgram,
    test_dir::{CommandOutput, PROGRAM, TestDir, build_output},
};

/// Drawing this theme involves no rounding that could differ between processors.
const UNSCALED_THEME: &str = "animation: 2 2 strip\nframe: 40 0 49\nframe: 0 0 100\nframe: 30 0 100\npercent_display: c -3 9 99 199 200 font\n";
/// This theme is scaled and uses an outline font, so rounding could differ between processors.
const SCALED_THEME: &str = "animation: 1 1 strip\nfit: 77\nframe: 40 0 100\nframe: 9 0 100\nframe: 9 0 9\npercent_display: c c+9 9 99 199 200 builtin:14\n";

/// Runs one build of offcharge. Returns its `status` output, the events of its timelines, and the checksums
/// of a still screen in several pixel formats.
///
/// If `program` is an emulator, `first_argument` is the path of the offcharge build. Otherwise it is empty.
fn record_behaviour(program: &str, first_argument: &str) -> Vec<String> {
    let dir = TestDir::with_theme("").with_supplies();
    let mut rng = fastrand::Rng::with_seed(4);
    let frames: Vec<_> = (0..3).map(|_| TestImage::noise(53, 37, &mut rng)).collect();
    dir.write("t/images/strip.png", images::strip(&frames));
    dir.write("t/images/font.png", images::font(7, 9, |character| character * 2));
    // These energy values do not fit in 32 bits.
    dir.write_supply("battery", "capacity=-1 energy_now=42000000000 energy_full=100000000000");
    let command = |args: &str| dir.command_for(program, &format!("{first_argument} {args}"));
    let status = CommandOutput::run(command("status --sysfs sys --json")).assert_exit_code(0);
    let mut results = vec![status.stdout];

    for theme in [UNSCALED_THEME, SCALED_THEME] {
        dir.write("t/animation.txt", theme);
        let mut run = RunningProgram::start(command(
            "run --sysfs sys --theme t --display memory:99x120 --set unplug_shutdown_ms=50",
        ));
        run.stdout.wait_for("suspend");
        dir.write_supply("usb", "online=0");
        assert_eq!(run.process.exit_code(), Some(0));
        for line in run.stdout.read_to_end().lines() {
            let (_time, event) = line.split_once(' ').unwrap();
            results.push(event.to_owned());
        }
        dir.write_supply("usb", "online=1");
    }

    // `animation: 0 9999999` below multiplies the first frame's duration by 9999999. That frame then lasts
    // for hours or days, so the screen does not change.
    dir.run_ok("new builtin");
    let mut builtin_animation_txt = dir.read("builtin/animation.txt");
    builtin_animation_txt.extend(b"animation: 0 9999999");
    dir.write("builtin/animation.txt", builtin_animation_txt);
    for (theme, settings) in [
        (UNSCALED_THEME, "--theme t"),
        (UNSCALED_THEME, "--theme t --set rotation=90 --set pixel_format=rgb565"),
        (SCALED_THEME, "--theme t --set rotation=180 --set pixel_format=bgr888"),
        ("", "--theme builtin --set rotation=270 --set pixel_format=abgr8888"),
        ("", "--theme builtin --set pixel_format=rgb565"),
    ] {
        dir.write("t/animation.txt", format!("{theme}animation: 0 9999999 strip"));
        let mut run = RunningProgram::start(command(&format!(
            "run --sysfs sys --display memory:320x480:screen {settings}"
        )));
        run.stdout.wait_for("screen on");
        let screen = dir.read("screen");
        let drawn_bytes = screen.iter().filter(|byte| (1..255).contains(*byte)).count();
        assert!(drawn_bytes > 2000, "the screen is almost empty with {settings}");
        results.push(format!("{settings}: {:08x}", crc32fast::hash(&screen)));
        run.terminate();
        std::fs::remove_file(dir.path("screen")).unwrap();
    }
    results
}

fn static_program(target: &str) -> String {
    build_output(&format!("static/{target}/offcharge")).to_str().unwrap().to_owned()
}

#[test]
#[ignore = "needs qemu-user and the static builds: run tools/test"]
fn the_64_bit_static_builds_give_the_same_timelines_and_pixels_as_the_host_build() {
    let expected = record_behaviour(PROGRAM, "");
    assert_eq!(record_behaviour(&static_program("x86_64"), ""), expected);
    assert_eq!(record_behaviour("qemu-aarch64", &static_program("aarch64")), expected);
}

#[test]
#[ignore = "needs qemu-user and the armv7 build: run tools/test --all"]
fn the_armv7_build_gives_the_same_timelines_and_pixels_as_the_host_build() {
    assert_eq!(
        record_behaviour("qemu-arm", &static_program("armv7")),
        record_behaviour(PROGRAM, "")
    );
}
