//! Controls a running QEMU virtual machine (the guest): sends keys and shell commands, and reads its log,
//! screen and power events.

use std::{
    collections::VecDeque,
    fs,
    io::Write,
    os::unix::net::{UnixListener, UnixStream},
    path::PathBuf,
    process::{Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use super::{
    guest_config::{GuestConfig, SCREEN_SIZE, THEME_DIR},
    images::TestImage,
    process::{LineReader, Process, ensure, eventually},
    test_dir::{CommandOutput, TestDir, build_output},
};

/// A finger needs this long between two presses. offcharge takes a much shorter release for a bounce.
const MIN_KEY_UP_TIME: Duration = Duration::from_millis(200);

pub struct Guest {
    _qemu: Process,
    /// The virtual machine's kernel log. It includes offcharge's log and the output of the command that init
    /// starts.
    pub log: LineReader,
    shell: Connection,
    is_shell_ready: bool,
    /// The connection for the QEMU Machine Protocol (QMP), which controls the emulator.
    qmp: Connection,
    /// The QMP events that arrived while a QMP command was waiting for its reply.
    pending_events: VecDeque<Value>,
    /// The QEMU id of the display to take screenshots of. `None` means the first display.
    pub screenshot_display: Option<&'static str>,
    pub dir: TestDir,
    next_key_down_at: Instant,
}

/// A socket to QEMU that carries lines of text.
struct Connection {
    writer: UnixStream,
    reader: LineReader,
}

impl Connection {
    fn accept(listener: &UnixListener) -> Self {
        listener.set_nonblocking(true).unwrap();
        let (stream, _) = eventually(|| {
            listener.accept().map_err(|error| format!("QEMU did not start: {error}"))
        });
        Self { writer: stream.try_clone().unwrap(), reader: LineReader::new(stream) }
    }

    fn read_json(&mut self) -> Value {
        serde_json::from_str(&self.reader.wait_for("")).unwrap()
    }
}

impl Guest {
    pub fn boot(config: GuestConfig) -> Self {
        write_initramfs(&config);
        let shell_listener = UnixListener::bind(config.dir.path("shell")).unwrap();
        let qmp_listener = UnixListener::bind(config.dir.path("qmp")).unwrap();
        let mut qemu = Process(qemu_command(&config).stdout(Stdio::piped()).spawn().unwrap());
        let shell = Connection::accept(&shell_listener);
        let qmp = Connection::accept(&qmp_listener);
        let log = LineReader::new(qemu.0.stdout.take().unwrap());
        let mut guest = Self {
            _qemu: qemu,
            log,
            shell,
            is_shell_ready: false,
            qmp,
            pending_events: VecDeque::new(),
            screenshot_display: None,
            dir: config.dir,
            next_key_down_at: Instant::now(),
        };
        guest.qmp_command("qmp_capabilities", json!({}));
        guest
    }

    /// Sends a command to QEMU itself, and returns the result.
    pub fn qmp_command(&mut self, command: &str, arguments: Value) -> Value {
        let request = json!({"execute": command, "arguments": arguments});
        writeln!(self.qmp.writer, "{request}").unwrap();
        loop {
            let message = self.qmp.read_json();
            assert!(message["error"].is_null(), "the QMP command {command} failed: {message}");
            match message.get("return") {
                Some(result) => return result.clone(),
                None => self.pending_events.push_back(message),
            }
        }
    }

    /// Waits for the next QMP event with this name, such as `SUSPEND`.
    #[track_caller]
    pub fn wait_for_event(&mut self, name: &str) -> Value {
        loop {
            let event = self.pending_events.pop_front().unwrap_or_else(|| self.qmp.read_json());
            if event["event"] == name {
                return event;
            }
            assert_ne!(event["event"], "SHUTDOWN", "the guest shut down before the {name} event");
        }
    }

    #[track_caller]
    pub fn wait_for_reboot(&mut self) {
        assert_eq!(self.wait_for_event("SHUTDOWN")["data"]["reason"], "guest-reset");
        // A kernel panic also resets the virtual machine, so check that this was a normal reboot.
        self.log.wait_for("reboot: Restarting system");
    }

    #[track_caller]
    pub fn wait_for_power_off(&mut self) {
        assert_eq!(self.wait_for_event("SHUTDOWN")["data"]["reason"], "guest-shutdown");
    }

    /// Presses a key and holds it. `key` is QEMU's name for the key (a `QKeyCode`).
    pub fn key_down(&mut self, key: &str) {
        thread::sleep(self.next_key_down_at.saturating_duration_since(Instant::now()));
        self.send_key_event(key, true);
    }

    pub fn key_up(&mut self, key: &str) {
        self.send_key_event(key, false);
        self.next_key_down_at = Instant::now() + MIN_KEY_UP_TIME;
    }

    pub fn tap(&mut self, key: &str) {
        self.key_down(key);
        self.key_up(key);
    }

    fn send_key_event(&mut self, key: &str, is_down: bool) {
        let data = json!({"down": is_down, "key": {"type": "qcode", "data": key}});
        self.qmp_command("input-send-event", json!({"events": [{"type": "key", "data": data}]}));
    }

    /// Resumes the virtual machine with one tap of the power key, and turns the screen on with a second tap.
    /// QEMU resets its keyboard on resume, so the virtual machine cannot detect the first tap in any way.
    #[track_caller]
    pub fn wake_with_two_taps(&mut self) {
        self.log.received();
        self.tap("power");
        self.log.wait_for("PM: suspend exit");
        // A user would wait a moment for the screen to turn on, and then tap again.
        self.log.seen.clear();
        self.sh("sleep 1");
        assert!(
            !self.log.received().contains("PM: suspend entry"),
            "offcharge suspended again without waiting for a second tap"
        );
        self.tap("power");
    }

    /// Runs a shell command in the virtual machine, and returns its output. The command must succeed.
    #[track_caller]
    pub fn sh(&mut self, command: &str) -> String {
        let Connection { writer, reader } = &mut self.shell;
        // `fake_drivers/init` prints `--done EXIT_CODE` once when it is ready, and then after each command.
        if !self.is_shell_ready {
            reader.wait_for("--done");
            self.is_shell_ready = true;
        }
        reader.seen.clear();
        writeln!(writer, "{command}").unwrap();
        let status_line = reader.wait_for("--done");
        let output = reader.seen[..reader.seen.len() - 1].join("\n");
        assert_eq!(status_line, "--done 0", "`{command}` failed in the guest: {output}");
        output
    }

    /// Repeats a shell command in the virtual machine until its output equals `expected`.
    #[track_caller]
    pub fn wait_for_output(&mut self, command: &str, expected: &str) {
        eventually(|| {
            let output = self.sh(&format!("{command} || true"));
            ensure(output == expected, (command, &output))
        });
    }

    /// Changes a parameter of the kernel module `fake_drivers/board.c`, such as the battery level.
    #[track_caller]
    pub fn set_board_param(&mut self, name: &str, value: i32) {
        self.sh(&format!("echo {value} >/sys/module/board/parameters/{name}"));
    }

    /// Waits for a log line that contains `text`, and returns its timestamp in seconds since the kernel
    /// started.
    #[track_caller]
    pub fn wait_for_log_time(&mut self, text: &str) -> f64 {
        let line = self.log.wait_for(text);
        let timestamp = line.split(['[', ']']).nth(1).unwrap();
        timestamp.trim().parse().unwrap()
    }

    /// Waits until offcharge logs that it has opened the keyboard.
    #[track_caller]
    pub fn wait_for_keyboard(&mut self) {
        self.log.wait_for("keyboard): power, back");
    }

    pub fn screenshot(&mut self) -> TestImage {
        let mut arguments = json!({"filename": self.dir.path("screen.ppm")});
        if let Some(id) = self.screenshot_display {
            arguments["device"] = id.into();
        }
        self.qmp_command("screendump", arguments);
        TestImage::from_ppm(&fs::read(self.dir.path("screen.ppm")).unwrap())
    }

    #[track_caller]
    pub fn wait_for_screen(&mut self, is_expected: impl Fn(&TestImage) -> bool) {
        eventually(|| {
            let screen = self.screenshot();
            ensure(is_expected(&screen), &screen)
        });
    }

    /// Waits until the screen equals what `offcharge render` draws with these arguments.
    #[track_caller]
    pub fn wait_for_render(&mut self, render_args: &str) {
        let expected = self.render(render_args);
        self.wait_for_screen(|screen| *screen == expected);
    }

    #[track_caller]
    fn render(&self, render_args: &str) -> TestImage {
        if render_args.contains("--size") {
            return self.dir.render(render_args);
        }
        self.dir.render(&format!("{render_args} --size {SCREEN_SIZE}"))
    }

    /// Waits until the screen shows any frame of the built-in theme. The moving part of the image is ignored,
    /// because each frame is shown too briefly to wait for a particular one.
    #[track_caller]
    pub fn wait_for_builtin_theme(&mut self, render_args: &str) {
        let expected = self.render(render_args).without_moving_dots();
        self.wait_for_screen(|screen| screen.without_moving_dots() == expected);
    }

    /// Waits until the screen shows the installed test theme, as `offcharge render` draws it with these
    /// arguments.
    #[track_caller]
    pub fn wait_for_theme(&mut self, render_args: &str) {
        self.wait_for_render(&format!("{THEME_DIR} {render_args}"));
    }

    /// Waits until the screen has shown frames 0 and 1 of the installed test theme, and then frame 0 again.
    #[track_caller]
    pub fn wait_for_animation(&mut self, render_args: &str) {
        for frame in [0, 1, 0] {
            self.wait_for_theme(&format!("--frame {frame} {render_args}"));
        }
    }

    #[track_caller]
    pub fn wait_for_black_screen(&mut self) {
        self.wait_for_screen(|screen| screen.non_black_bounds().is_none());
    }

    /// Checks that the kernel's text console is visible again and displays output.
    #[track_caller]
    pub fn wait_for_text_console(&mut self) {
        // These escape sequences set palette entry 1 to #010203, and clear the console with that colour.
        self.sh(r"printf '\033]P1010203\033[41m\033[2J' >/dev/tty0");
        self.wait_for_screen(|screen| screen.count([1, 2, 3]) * 2 > screen.pixels.len());
    }
}

impl Drop for Guest {
    /// If the test has failed, prints the virtual machine's log and saves the last screenshot.
    fn drop(&mut self) {
        if thread::panicking() {
            eprintln!("the guest's log:\n{}", self.log.received());
            let saved_path =
                build_output("guest").join(format!("{}.ppm", thread::current().name().unwrap()));
            if fs::copy(self.dir.path("screen.ppm"), &saved_path).is_ok() {
                eprintln!("the guest's last screenshot: {}", saved_path.display());
            }
        }
    }
}

/// Returns the path of a file that `tools/prepare-guest` or `tools/prepare-distributions` has built.
fn prepared_file(config: &GuestConfig, name: &str) -> PathBuf {
    build_output(&format!("guest/{}/{name}", config.machine.architecture))
}

/// Writes the file `initramfs`: the prepared base archive, followed by an archive of the test's own files.
fn write_initramfs(config: &GuestConfig) {
    let script = "cat \"$0\" >initramfs; truncate -s %512 initramfs; \
                  cd root; find . | cpio -o -H newc -R 0:0 --quiet >>../initramfs";
    let mut command = config.dir.command_for("sh", "-c");
    command.arg(script).arg(prepared_file(config, config.base_initramfs));
    CommandOutput::run(command).assert_exit_code(0);
}

fn qemu_command(config: &GuestConfig) -> Command {
    const COMMON_OPTIONS: &str = "-accel tcg -nodefaults -nic none -display none -vga none \
        -no-reboot -no-shutdown -serial stdio -qmp unix:qmp -initrd initramfs";
    const FAST_BOOT_ARGS: &str = "mitigations=off cryptomgr.notests lsm= init_on_alloc=0";
    let machine = &config.machine;
    let options = format!("{COMMON_OPTIONS} {}", machine.qemu_options);
    let kernel_args = format!(
        "{} quiet panic=-1 printk.devkmsg=on {FAST_BOOT_ARGS} {}",
        machine.kernel_args, config.kernel_args
    );
    let mut command = config.dir.command_for(machine.qemu_program, &options);
    command.arg("-kernel").arg(prepared_file(config, config.kernel_image));
    command.args(["-append", &kernel_args]);
    command.args(config.qemu_options.split_whitespace());
    command.args(["-m", &config.memory_mib.to_string()]);
    command.args(["-smp", &config.cpu_count.to_string()]);
    for device in &config.devices {
        command.args(["-device", device]);
    }
    command
}
