//! `preview` in a terminal, in a window and with neither. The console is among the guest tests.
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

use super::outputs::animation;
use crate::support::{
    images::{BLUE, GREEN, RED, TestImage},
    process::{Process, RunningProgram, ensure, eventually},
    test_dir::{CommandOutput, PROGRAM, THREE_FRAMES, TestDir},
};

const ENDLESS: &str = "animation: 0 1\nframe: 500 0 100 sub/bar\n";

fn with_bar() -> TestDir {
    let scratch = TestDir::with_theme(ENDLESS);
    scratch.write("t/images/sub/bar.png", TestImage::solid(20, 10, RED).png());
    scratch
}

#[test]
#[ignore = "needs a machine without a display: run tools/test"]
fn with_no_display_and_no_terminal_it_writes_an_animation() {
    for node in ["/dev/dri", "/dev/fb0"] {
        assert!(!std::path::Path::new(node).exists(), "`--display auto` might take {node}");
    }
    let scratch = TestDir::with_theme(THREE_FRAMES);
    let said = scratch.run_ok("preview t --size 40x40");
    let frames = animation(said.trim_end().rsplit(' ').next().unwrap().as_ref());
    assert_eq!(
        frames.iter().map(|(screen, _)| screen.centre()).collect::<Vec<_>>(),
        [RED, GREEN, BLUE].repeat(2)
    );
    scratch
        .run("preview --display terminal")
        .assert_exit_code(1)
        .assert_contains(&["needs a terminal"]);
    scratch
        .run("preview --display window")
        .assert_exit_code(1)
        .assert_contains(&["cannot open a window", "--display terminal"]);
}

#[test]
fn it_says_what_would_have_happened_and_carries_on() {
    let scratch = with_bar();
    let mut preview = RunningProgram::start(
        scratch.command("preview t --display none --unplugged --set unplug_shutdown_ms=10"),
    );
    preview.out.wait_for("the device would power off now");
    preview.out.wait_for("the device would power off now");
    preview.terminate();
}

#[test]
fn a_missing_picture_is_picked_up_from_a_folder_that_is_made_later() {
    let scratch = with_bar();
    let mut preview = RunningProgram::start(scratch.command("preview t --display memory:99x99"));
    preview.out.wait_for("previewing");
    scratch.write_atomic("t/animation.txt", ENDLESS.replace("sub/", "new/er/"));
    preview.out.wait_for("the last good one stays");
    scratch.write("t/res/new/er/bar.png", TestImage::solid(2, 2, RED).png());
    preview.out.wait_for("reloaded the theme");
    preview.terminate();
}

#[test]
fn it_opens_on_a_broken_theme_and_waits_for_the_fix() {
    let scratch = TestDir::with_theme("animation: 0 1\nframes: 9 0 100 new/f*");
    let mut preview = RunningProgram::start(scratch.command("preview t --display none"));
    preview.err.wait_for("no file matches `new/f*.png`");
    preview.out.wait_for("it will show once it is mended");
    preview.out.wait_for("previewing");
    scratch.write("t/res/new/f1.png", TestImage::solid(2, 2, RED).png());
    preview.out.wait_for("reloaded the theme");
    preview.terminate();
    scratch
        .run("preview nowhere --display none")
        .assert_exit_code(1)
        .assert_contains(&["there is no theme here"]);
}

struct Terminal {
    process: Process,
    keyboard: File,
    output: Arc<Mutex<Vec<u8>>>,
}

impl Terminal {
    fn start(scratch: &TestDir, line: &str) -> Self {
        let pty = openpty(&Winsize { ws_row: 30, ws_col: 120, ws_xpixel: 0, ws_ypixel: 0 }, None)
            .unwrap();
        let end = || Stdio::from(pty.slave.try_clone().unwrap());
        let mut command = scratch.command_for(PROGRAM, line);
        command
            .stdin(end())
            .stdout(end())
            .stderr(end())
            .env("TERM", "xterm")
            .env_remove("NO_COLOR");
        // SAFETY: `setsid` is safe between fork and exec. It keeps the program off the tests' own terminal.
        unsafe { command.pre_exec(|| Ok(nix::unistd::setsid().map(drop)?)) };
        let (keyboard, output) = (File::from(pty.master), Arc::new(Mutex::new(Vec::new())));
        let (mut screen, seen) = (keyboard.try_clone().unwrap(), Arc::clone(&output));
        thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut bytes) {
                seen.lock().unwrap().extend(&bytes[..count]);
            }
        });
        Self { process: Process(command.spawn().unwrap()), keyboard, output }
    }

    /// Types `keys` over and over, as a held key does, until `part` has been written since the last call.
    #[track_caller]
    fn hold_until(&mut self, keys: &str, part: &str) {
        eventually(|| {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            let mut output = self.output.lock().unwrap();
            let found = output.windows(part.len()).position(|it| it == part.as_bytes());
            found.map(|at| drop(output.drain(..at + part.len()))).ok_or(format!("no {part}"))
        });
    }

    #[track_caller]
    fn press(&mut self, key: &str, part: &str) {
        self.keyboard.write_all(key.as_bytes()).unwrap();
        self.hold_until("", part);
    }

    fn is_raw(&self) -> bool {
        !tcgetattr(&self.keyboard).unwrap().local_flags.contains(LocalFlags::ECHO)
    }
}

#[test]
fn in_a_terminal_keys_steer_and_saves_reload() {
    let scratch = with_bar();
    let mut terminal = Terminal::start(
        &scratch,
        "preview t --set long_press_ms=900 --set boot_min_cap=40 --set unplug_shutdown_ms=900000",
    );
    terminal.press("", "2;200;10;20");
    assert!(terminal.is_raw());
    for (key, part) in [
        ("\x1b[A", "level 43%"),
        ("\x1b[D", "level 33%"),
        ("u", "level unknown"),
        ("u", "level 42%"),
        ("r", "turned 90°"),
        ("c", "unplugged"),
        ("c", "plugged in"),
        ("b", "would suspend"),
        ("p", "frame 0"),
    ] {
        terminal.press(key, part);
    }
    scratch.write_atomic("t/images/sub/bar.png", TestImage::solid(20, 10, GREEN).png());
    terminal.press("", "2;10;200;20");
    terminal.press("\x1b[D", "level 32%");
    terminal.hold_until("p", "would refuse to boot");
    terminal.press("\x1b[C", "level 42%");
    // The dark shows that the key has been let go for long enough.
    terminal.press("b", "would suspend");
    terminal.hold_until("p", "would boot");
    terminal.press("h", "would power off");
    terminal.press("\x03", "\x1b[?1049l");
    assert_eq!(terminal.process.exit_code(), Some(0));
    assert!(!terminal.is_raw());
}

#[test]
fn keys_go_through_states_speeds_and_frames() {
    let scratch = TestDir::with_layers(
        "frame: 9999999 0 100 red\nframe: 9999999 0 100 green\nlayer: c c blue if cold\nlayer: c c dot if fast",
    );
    scratch.write("t/dot.png", TestImage::solid(2, 2, [1, 2, 3]).png());
    let mut terminal = Terminal::start(&scratch, "preview t --size 40x40");
    terminal.press("", "playing, zoom 1x");
    for (key, part) in [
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
        terminal.press(key, part);
    }
}

#[test]
fn long_work_shows_progress_on_a_terminal_only() {
    let scratch = TestDir::new();
    Terminal::start(&scratch, "pack --size 99x99 --out a").press("", "packing");
    assert_eq!(scratch.run("pack --size 99x99 --out b").assert_exit_code(0).err, "");
}

#[test]
#[ignore = "needs Xvfb and xdotool: run tools/test"]
fn in_a_window_keys_steer_and_a_broken_save_keeps_the_last_good_theme() {
    let scratch = with_bar();
    let mut server = RunningProgram::start(
        scratch.command_for("Xvfb", "-displayfd 1 -nolisten tcp -screen 0 1000x800x24 -fbdir ."),
    );
    let display = format!(":{}", server.out.wait_for(""));
    let on_desktop = |program: &str, line: &str| {
        let mut command = scratch.command_for(program, line);
        command.env("DISPLAY", &display);
        command
    };
    let xdotool = |line: &str| CommandOutput::run(on_desktop("xdotool", line)).assert_exit_code(0);
    let shows = |colour, size: Option<[usize; 2]>| {
        eventually(|| {
            // The file ends in the screen's pixels.
            let bytes = scratch.read("Xvfb_screen0");
            let pixels = bytes[bytes.len() - 4 * 1000 * 800..]
                .as_chunks()
                .0
                .iter()
                .map(|&[b, g, r, _]| [r, g, b]);
            let found = TestImage { width: 1000, height: 800, pixels: pixels.collect() }
                .bounds_of(|pixel| pixel == colour);
            ensure(found.map(|[_, _, width, height]| [width, height]) == size, found)
        });
    };

    let mut preview = RunningProgram::start(on_desktop(
        PROGRAM,
        "preview t --size 200x400 --set long_press_ms=600",
    ));
    shows(RED, Some([20, 10]));
    xdotool("search --sync --name offcharge windowfocus --sync key r");
    shows(RED, Some([10, 20]));
    xdotool("key b");
    shows(RED, None);
    scratch.write_atomic("t/images/sub/bar.png", TestImage::solid(30, 10, GREEN).png());
    shows(GREEN, Some([10, 30]));
    scratch.write("t/animation.txt", "animation: 0 1\nfrme: 1 0 100");
    preview.out.wait_for("did you mean `frame`?");
    xdotool("key r");
    shows(GREEN, Some([30, 10]));
    xdotool("keydown p");
    preview.out.wait_for("the device would boot now");
    xdotool("keyup p key q");
    assert_eq!(preview.process.exit_code(), Some(0));

    scratch.write("t/animation.txt", "animation: 0 1\nframe: 100 0 100 sub/bar");
    shows(GREEN, None);
    let mut preview = RunningProgram::start(on_desktop(PROGRAM, "preview t --size 200x400"));
    shows(GREEN, Some([30, 10]));
    xdotool("search --sync --name offcharge windowfocus --sync");
    xdotool("key ctrl+c");
    assert_eq!(preview.process.exit_code(), Some(0));
    server.terminate();
}

#[test]
#[ignore = "needs Weston: run tools/test"]
fn on_wayland_the_window_is_opaque_and_a_lost_compositor_is_named() {
    let scratch = with_bar();
    let on_desktop = |program: &str, line: &str| {
        let mut command = scratch.command_for(program, line);
        command.env("XDG_RUNTIME_DIR", scratch.path("")).env("WAYLAND_DISPLAY", "desk");
        command.env("XDG_PICTURES_DIR", scratch.path("shots"));
        command
    };
    // Without --debug it lets no one take a screenshot.
    let mut weston = RunningProgram::start(on_desktop(
        "weston",
        "--backend=headless-backend.so --use-pixman --idle-time=0 --debug --no-config \
         --socket=desk --width=1000 --height=900",
    ));
    // It listens before it loads its shell.
    weston.err.wait_for("desktop-shell.so");
    let shows = |colour: [u8; 3], count: usize| {
        eventually(|| {
            let _ = fs::remove_dir_all(scratch.path("shots"));
            fs::create_dir(scratch.path("shots")).unwrap();
            CommandOutput::run(on_desktop("weston-screenshooter", "")).assert_exit_code(0);
            let shot = scratch.path("shots").read_dir().unwrap().next().unwrap().unwrap().path();
            let pixels = image::open(shot).unwrap().into_rgba8();
            let found =
                pixels.pixels().filter(|it| it.0 == [colour[0], colour[1], colour[2], 255]).count();
            ensure(found == count, found)
        });
    };

    let mut preview = RunningProgram::start(on_desktop(PROGRAM, "preview t --size 200x400"));
    shows(RED, 200);
    scratch.write_atomic("t/images/sub/bar.png", TestImage::solid(30, 10, GREEN).png());
    shows(GREEN, 300);
    weston.process.signal(Signal::SIGKILL);
    preview.err.wait_for("the connection to the desktop is lost");
    assert_eq!(preview.process.exit_code(), Some(1));
}
