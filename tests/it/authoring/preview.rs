//! Tests `preview` in a terminal, in a window, and with neither. `guest/preview.rs` tests it on the console.
#![expect(unsafe_code, reason = "pre_exec")]

use std::{
    fs::{self, File},
    io::{Read, Write},
    os::unix::process::CommandExt,
    process::Stdio,
    sync::{Arc, Mutex},
    thread,
};

use nix::{
    pty::{Winsize, openpty},
    sys::{
        signal::Signal,
        termios::{LocalFlags, tcgetattr},
    },
};

use crate::support::{
    images::{BLUE, GREEN, RED, TestImage, read_apng_frames},
    process::{Process, RunningProgram, ensure, eventually},
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

const CHARGING_LED: [u8; 3] = [255, 60, 40];
const ENDLESS_THEME: &str = "animation: 0 1\nframe: 500 0 100 sub/bar\n";

fn with_red_bar() -> TestDir {
    let dir = TestDir::with_theme(ENDLESS_THEME);
    dir.write("t/images/sub/bar.png", TestImage::solid(20, 10, RED).png());
    dir
}

#[test]
#[ignore = "needs a machine without a display: run tools/test"]
fn with_no_display_and_no_terminal_the_preview_writes_an_animated_png() {
    for node in ["/dev/dri", "/dev/fb0"] {
        assert!(!std::path::Path::new(node).exists(), "`--display auto` might take {node}");
    }
    let dir = TestDir::with_theme(THREE_FRAMES);
    let stdout = dir.run_ok("preview t --size 40x40");
    let png_path = stdout.trim_end().rsplit(' ').next().unwrap();
    let frames = read_apng_frames(png_path.as_ref());
    assert_eq!(
        frames.iter().map(|(screen, _)| screen.centre()).collect::<Vec<_>>(),
        [RED, GREEN, BLUE].repeat(2)
    );
    dir.run("preview --display terminal")
        .assert_exit_code(1)
        .assert_contains(&["needs a terminal"]);
    dir.run("preview --display window")
        .assert_exit_code(1)
        .assert_contains(&["cannot open a window", "--display terminal"]);
}

#[test]
fn the_preview_prints_a_power_off_and_keeps_running() {
    let dir = with_red_bar();
    let mut preview = RunningProgram::start(
        dir.command("preview t --display none --unplugged --set unplug_shutdown_ms=10"),
    );
    preview.stdout.wait_for("the device would power off now");
    preview.stdout.wait_for("the device would power off now");
    preview.terminate();
}

#[test]
fn a_missing_image_is_loaded_when_its_folder_is_created_later() {
    let dir = with_red_bar();
    let mut preview = RunningProgram::start(dir.command("preview t --display memory:99x99"));
    preview.stdout.wait_for("previewing");
    dir.write_atomic("t/animation.txt", ENDLESS_THEME.replace("sub/", "new/er/"));
    preview.stdout.wait_for("the last working version is still shown");
    dir.write("t/res/new/er/bar.png", TestImage::solid(2, 2, RED).png());
    preview.stdout.wait_for("reloaded the theme");
    preview.terminate();
}

#[test]
fn the_preview_starts_with_a_broken_theme_and_waits_for_the_fix() {
    let dir = TestDir::with_theme("animation: 0 1\nframes: 9 0 100 new/f*");
    let mut preview = RunningProgram::start(dir.command("preview t --display none"));
    preview.stderr.wait_for("no file matches `new/f*.png`");
    preview.stdout.wait_for("it will be shown once you fix and save it");
    preview.stdout.wait_for("previewing");
    dir.write("t/res/new/f1.png", TestImage::solid(2, 2, RED).png());
    preview.stdout.wait_for("reloaded the theme");
    preview.terminate();
    dir.run("preview nowhere --display none")
        .assert_exit_code(1)
        .assert_contains(&["there is no theme here"]);
}

/// Runs offcharge in a pseudo-terminal, and collects everything that it writes there.
struct Terminal {
    process: Process,
    keyboard: File,
    output: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    fn start(dir: &TestDir, arguments: &str) -> Self {
        let pty = openpty(&Winsize { ws_row: 30, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 }, None)
            .unwrap();
        let slave = || Stdio::from(pty.slave.try_clone().unwrap());
        let mut command = dir.command_for(PROGRAM, arguments);
        command
            .stdin(slave())
            .stdout(slave())
            .stderr(slave())
            .env("TERM", "xterm")
            .env_remove("NO_COLOR");
        // The new session stops the program from using the terminal in which the tests run.
        // SAFETY: `setsid` is async-signal-safe, so it may be called between fork and exec.
        unsafe {
            command.pre_exec(|| {
                nix::unistd::setsid()?;
                Ok(())
            })
        };
        let keyboard = File::from(pty.master);
        let output = Arc::new(Mutex::new(Vec::new()));
        let mut screen = keyboard.try_clone().unwrap();
        let thread_output = Arc::clone(&output);
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut bytes) {
                thread_output.lock().unwrap().extend(&bytes[..count]);
            }
        });
        Self { process: Process(command.spawn().unwrap()), keyboard, output }
    }

    /// Types `keys` repeatedly, like a key that is held down, until the program writes `expected`.
    /// The output up to the end of the match is discarded, so that the next call sees only later output.
    #[track_caller]
    fn hold_until(&mut self, keys: &str, expected: &str) {
        eventually(|| {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            let mut output = self.output.lock().unwrap();
            let found =
                output.windows(expected.len()).position(|bytes| bytes == expected.as_bytes());
            let Some(start) = found else {
                return Err(format!("the terminal has not shown `{expected}`"));
            };
            output.drain(..start + expected.len());
            Ok(())
        });
    }

    /// Types `key` once, and waits until the program writes `expected`. An empty `key` only waits.
    #[track_caller]
    fn press(&mut self, key: &str, expected: &str) {
        self.keyboard.write_all(key.as_bytes()).unwrap();
        self.hold_until("", expected);
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.keyboard).unwrap().local_flags.contains(LocalFlags::ECHO)
    }
}

#[test]
fn in_a_terminal_keys_control_the_device_and_saving_reloads_the_theme() {
    let dir = with_red_bar();
    let mut terminal = Terminal::start(
        &dir,
        "preview t --set long_press_ms=900 --set boot_min_cap=40 --set unplug_shutdown_ms=900000",
    );
    // `2;R;G;B` is part of the escape sequence that sets a 24-bit colour.
    terminal.press("", "2;200;10;20");
    assert!(terminal.is_raw());
    for (key, expected) in [
        ("\x1b[A", "level 43%"),
        ("\x1b[D", "level 33%"),
        ("u", "level unknown"),
        ("u", "level 33%"),
        ("\x1b[C", "level 43%"),
        ("\x1b[B", "level 42%"),
        ("r", "rotated 90°"),
        ("c", "unplugged"),
        ("c", "plugged in"),
        ("b", "would suspend"),
        ("p", "frame 0"),
    ] {
        terminal.press(key, expected);
    }
    dir.write_atomic("t/images/sub/bar.png", TestImage::solid(20, 10, GREEN).png());
    terminal.press("", "2;10;200;20");
    terminal.press("\x1b[D", "level 32%");
    terminal.hold_until("p", "would refuse to boot");
    terminal.press("\x1b[C", "level 42%");
    // A terminal sends no key releases, so the power key counts as released only after a delay.
    // When the screen turns off and the device would suspend, that delay has passed.
    terminal.press("b", "would suspend");
    terminal.hold_until("p", "would boot");
    terminal.press("h", "would power off");
    terminal.press("\x03", "\x1b[?1049l");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert!(!terminal.is_raw());
}

#[test]
fn keys_cycle_through_states_speeds_and_frames() {
    let dir = TestDir::with_layers(
        "frame: 9999999 0 100 red\nframe: 9999999 0 100 green\nlayer: c c blue if cold\nlayer: c c dot if fast",
    );
    dir.write("t/dot.png", TestImage::solid(2, 2, [1, 2, 3]).png());
    let mut terminal = Terminal::start(&dir, "preview t --size 40x40");
    terminal.press("", "playing, zoom 1x");
    for (key, expected) in [
        ("n", "frame 1"),
        ("", "stopped"),
        ("n", "frame 0"),
        ("k", "playing"),
        ("k", "stopped"),
        ("s", "full, 25.0"),
        ("s", "paused, 25.0"),
        ("s", "2;10;20;200"),
        ("s", "warm, 47.0"),
        ("s", "draining"),
        ("s", "unplugged"),
        ("s", "charging, 25.0"),
        ("f", "slow"),
        ("f", "normal"),
        ("f", "2;1;2;3m▀▀\x1b"),
        ("z", "2;1;2;3m▀▀▀▀\x1b"),
    ] {
        terminal.press(key, expected);
    }
}

#[test]
fn pressing_a_key_twice_restores_what_it_replaced_and_the_led_follows_the_state() {
    let dir = with_red_bar();
    let mut terminal = Terminal::start(&dir, "preview t --level 7 --set shutdown_temp_c=off");
    for (key, expected) in [
        ("", "LED charging"),
        ("u", "level unknown"),
        ("u", "level 7%"),
        ("u", "level unknown"),
        ("\x1b[A", "level 8%"),
        ("s", "LED full"),
        ("s", "LED off"),
        ("s", "cold, -5.0"),
        ("h", "warm, 70.0"),
        ("h", "cold, -5.0"),
        ("c", "discharging, -5.0"),
        ("c", "cold, -5.0"),
    ] {
        terminal.press(key, expected);
    }
}

#[test]
fn zoom_gives_the_true_scale_and_pans_up_to_the_edges() {
    let dir = TestDir::with_layers("frame: 9999999 0 100 red\nlayer: 0 0 green\nlayer: -1 -1 blue");
    // The picture has 74x60 pixels in this terminal.
    let mut terminal = Terminal::start(&dir, "preview t --size 100x121");
    for (key, expected) in [
        ("", "zoom 0.5x"),
        ("z", "zoom 1x from 13,30"),
        ("\x1b[1;2A", "zoom 1x from 13,15"),
        ("\x1b[1;2A\x1b[1;2A\x1b[1;2D", "2;10;200;20"),
        ("\x1b[1;2B", "zoom 1x from 0,15"),
        (&"\x1b[1;2B\x1b[1;2C".repeat(9), "zoom 1x from 26,61"),
        ("z", "zoom 2x"),
        ("zzz", "zoom 0.5x"),
    ] {
        terminal.press(key, expected);
    }
}

#[test]
fn the_screenshot_key_saves_the_whole_panel_and_replaces_no_file() {
    let dir = with_red_bar();
    dir.write("offcharge-screenshot-1.png", "mine");
    let mut terminal = Terminal::start(&dir, "preview t --size 300x400");
    terminal.press("", "2;200;10;20");
    terminal.press("zw", "saved offcharge-screenshot-2.png");
    assert!(
        TestImage::open(dir.path("offcharge-screenshot-2.png")) == dir.render("t --size 300x400")
    );
    assert_eq!(dir.read("offcharge-screenshot-1.png"), b"mine");
}

#[test]
fn a_progress_bar_is_shown_only_in_a_terminal() {
    let dir = TestDir::new();
    Terminal::start(&dir, "pack --size 99x99 --out a").press("", "packing");
    assert_eq!(dir.run("pack --size 99x99 --out b").assert_exit_code(0).stderr, "");
}

#[test]
#[ignore = "needs Xvfb and xdotool: run tools/test"]
fn in_a_window_keys_control_the_device_and_a_broken_theme_is_not_loaded() {
    let dir = with_red_bar();
    let mut server = RunningProgram::start(
        dir.command_for("Xvfb", "-displayfd 1 -nolisten tcp -screen 0 1000x800x24 -fbdir ."),
    );
    let display = format!(":{}", server.stdout.wait_for(""));
    let desktop_command = |program: &str, arguments: &str| {
        let mut command = dir.command_for(program, arguments);
        command.env("DISPLAY", &display);
        command
    };
    let xdotool = |arguments: &str| {
        CommandOutput::run(desktop_command("xdotool", arguments)).assert_exit_code(0)
    };
    let wait_for_colour = |colour, size: Option<[usize; 2]>| {
        eventually(|| {
            // Xvfb's framebuffer file has a header, followed by the screen's pixels.
            let bytes = dir.read("Xvfb_screen0");
            let pixels = bytes[bytes.len() - 4 * 1000 * 800..]
                .as_chunks()
                .0
                .iter()
                .map(|&[b, g, r, _]| [r, g, b]);
            let bounds = TestImage { width: 1000, height: 800, pixels: pixels.collect() }
                .bounds_of(|pixel| pixel == colour);
            ensure(bounds.map(|[_, _, width, height]| [width, height]) == size, bounds)
        });
    };

    let mut preview = RunningProgram::start(desktop_command(
        PROGRAM,
        "preview t --size 200x400 --set long_press_ms=600",
    ));
    wait_for_colour(RED, Some([20, 10]));
    xdotool("search --sync --name offcharge windowfocus --sync key r");
    wait_for_colour(RED, Some([10, 20]));
    wait_for_colour(CHARGING_LED, Some([12, 12]));
    xdotool("key z");
    wait_for_colour(RED, Some([20, 40]));
    xdotool("key shift+Down shift+Down shift+Up z z z w");
    preview.stdout.wait_for("saved offcharge-screenshot-1.png");
    wait_for_colour(RED, Some([10, 20]));
    xdotool("key b");
    wait_for_colour(RED, None);
    dir.write_atomic("t/images/sub/bar.png", TestImage::solid(30, 10, GREEN).png());
    wait_for_colour(GREEN, Some([10, 30]));
    dir.write("t/animation.txt", "animation: 0 1\nfrme: 1 0 100");
    preview.stdout.wait_for("did you mean `frame`?");
    xdotool("key r");
    wait_for_colour(GREEN, Some([30, 10]));
    xdotool("keydown p");
    preview.stdout.wait_for("the device would boot now");
    xdotool("keyup p key q");
    assert_eq!(preview.process.exit_code(), Some(0));

    dir.write("t/animation.txt", "animation: 0 1\nframe: 100 0 100 sub/bar");
    wait_for_colour(GREEN, None);
    let mut preview = RunningProgram::start(desktop_command(PROGRAM, "preview t --size 200x400"));
    wait_for_colour(GREEN, Some([30, 10]));
    xdotool("search --sync --name offcharge windowfocus --sync");
    xdotool("key ctrl+c");
    assert_eq!(preview.process.exit_code(), Some(0));
    server.terminate();
}

#[test]
#[ignore = "needs Weston: run tools/test"]
fn on_wayland_the_window_is_opaque_and_losing_the_compositor_is_an_error() {
    let dir = with_red_bar();
    let desktop_command = |program: &str, arguments: &str| {
        let mut command = dir.command_for(program, arguments);
        command.env("XDG_RUNTIME_DIR", dir.path("")).env("WAYLAND_DISPLAY", "test");
        command.env("XDG_PICTURES_DIR", dir.path("shots"));
        command
    };
    // Weston allows screenshots only with --debug.
    let mut weston = RunningProgram::start(desktop_command(
        "weston",
        "--backend=headless-backend.so --use-pixman --idle-time=0 --debug --no-config \
         --socket=test --width=1000 --height=900",
    ));
    // Weston opens its socket before it loads its shell, so clients can connect after this log line.
    weston.stderr.wait_for("desktop-shell.so");
    let wait_for_colour = |colour: [u8; 3], count: usize| {
        eventually(|| {
            let _ = fs::remove_dir_all(dir.path("shots"));
            fs::create_dir(dir.path("shots")).unwrap();
            CommandOutput::run(desktop_command("weston-screenshooter", "")).assert_exit_code(0);
            let screenshot = dir.path("shots").read_dir().unwrap().next().unwrap().unwrap().path();
            let pixels = image::open(screenshot).unwrap().into_rgba8();
            let found = pixels
                .pixels()
                .filter(|pixel| pixel.0 == [colour[0], colour[1], colour[2], 255])
                .count();
            ensure(found == count, found)
        });
    };

    let mut preview = RunningProgram::start(desktop_command(PROGRAM, "preview t --size 200x400"));
    wait_for_colour(RED, 200);
    dir.write_atomic("t/images/sub/bar.png", TestImage::solid(30, 10, GREEN).png());
    wait_for_colour(GREEN, 300);
    weston.process.signal(Signal::SIGKILL);
    preview.stderr.wait_for("the connection to the desktop is lost");
    assert_eq!(preview.process.exit_code(), Some(1));
}

#[test]
fn a_new_strings_file_reloads_the_theme() {
    let dir = TestDir::with_layers("layer: c c red\ntext: 0 0 1 2 3 255 font key=a");
    dir.write("t/strings/default.txt", "a = x");
    let mut terminal = Terminal::start(&dir, "preview t --size 40x40");
    terminal.press("", "2;200;10;20");
    dir.write_atomic("t/strings/de.txt", "mistake");
    terminal.press("", "de.txt");
}
