//! A running guest: its keys, cable, shell, log, screen, and the events that QEMU sees.

use std::{
    collections::VecDeque,
    fs,
    io::Write,
    os::unix::net::{UnixListener, UnixStream},
    process::Stdio,
};

use serde_json::{Value, json};

use super::{
    guest_config::{Plan, SCREEN, THEME},
    images::TestImage,
    process::{LineReader, Process, ensure, eventually},
    test_dir::{CommandOutput, TestDir, build_output},
};

pub struct Guest {
    _qemu: Process,
    /// The kernel's log, which has the program's log and output too.
    pub log: LineReader,
    shell: (UnixStream, LineReader),
    is_shell_ready: bool,
    control: (UnixStream, LineReader),
    events: VecDeque<Value>,
    /// The id of the display that screenshots are of, if not the first.
    pub display: Option<&'static str>,
    pub scratch: TestDir,
}

impl Guest {
    pub fn boot(plan: Plan) -> Self {
        let Plan { scratch, machine, devices, cpus, kernel_image, kernel_arguments, .. } = plan;
        let prepared = |file| build_output(&format!("guest/{}/{file}", machine.architecture));
        let mut pack = scratch.command_for("sh", "-c");
        pack.arg("cat \"$0\" >initramfs; truncate -s %512 initramfs; cd root; find . | cpio -o -H newc -R 0:0 --quiet >>../initramfs")
            .arg(prepared(plan.initramfs));
        CommandOutput::run(pack).assert_exit_code(0);

        let listeners =
            ["shell", "control"].map(|name| UnixListener::bind(scratch.path(name)).unwrap());
        let options = "-accel tcg -m 256 -nodefaults -nic none -display none -vga none -no-reboot -no-shutdown \
                       -serial stdio -qmp unix:control -initrd initramfs";
        let mut qemu =
            scratch.command_for(machine.emulator, &format!("{options} {}", machine.options));
        let quick = "mitigations=off cryptomgr.notests lsm= init_on_alloc=0";
        let arguments = format!(
            "{} quiet panic=-1 printk.devkmsg=on {quick} {kernel_arguments}",
            machine.kernel_arguments
        );
        qemu.arg("-kernel").arg(prepared(kernel_image)).arg("-append").arg(arguments);
        qemu.args(plan.emulator_options.split_whitespace());
        qemu.args(["-smp", &cpus.to_string()]);
        qemu.args(devices.iter().flat_map(|device| ["-device", device]));
        let mut qemu = Process(qemu.stdout(Stdio::piped()).spawn().unwrap());

        let [shell, control] = listeners.map(|listener| {
            listener.set_nonblocking(true).unwrap();
            let stream = eventually(|| {
                listener.accept().map_err(|error| format!("QEMU did not start: {error}"))
            })
            .0;
            (stream.try_clone().unwrap(), LineReader::new(stream))
        });
        let (log, events) = (LineReader::new(qemu.0.stdout.take().unwrap()), VecDeque::new());
        let mut guest = Self {
            _qemu: qemu,
            log,
            shell,
            is_shell_ready: false,
            control,
            events,
            display: None,
            scratch,
        };
        guest.ask("qmp_capabilities", json!({}));
        guest
    }

    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        writeln!(self.control.0, "{}", json!({"execute": command, "arguments": arguments}))
            .unwrap();
        loop {
            let message: Value = serde_json::from_str(&self.control.1.wait_for("")).unwrap();
            assert!(message["error"].is_null(), "{command}: {message}");
            match message.get("return") {
                Some(answer) => return answer.clone(),
                None => self.events.push_back(message),
            }
        }
    }

    /// Waits for the next event of this name.
    #[track_caller]
    pub fn event(&mut self, name: &str) -> Value {
        loop {
            let event = self
                .events
                .pop_front()
                .unwrap_or_else(|| serde_json::from_str(&self.control.1.wait_for("")).unwrap());
            if event["event"] == name {
                return event;
            }
            assert_ne!(event["event"], "SHUTDOWN", "the guest went down before {name}");
        }
    }

    #[track_caller]
    pub fn reboots(&mut self) {
        assert_eq!(self.event("SHUTDOWN")["data"]["reason"], "guest-reset");
        // A kernel panic ends in a reset too.
        self.log.wait_for("reboot: Restarting system");
    }

    #[track_caller]
    pub fn powers_off(&mut self) {
        assert_eq!(self.event("SHUTDOWN")["data"]["reason"], "guest-shutdown");
    }

    pub fn key(&mut self, code: &str, down: bool) {
        let key =
            json!({"type": "key", "data": {"down": down, "key": {"type": "qcode", "data": code}}});
        self.ask("input-send-event", json!({"events": [key]}));
    }

    pub fn tap(&mut self, code: &str) {
        self.key(code, true);
        self.key(code, false);
    }

    /// QEMU resets its keyboard as it wakes, so the first tap is lost, and nothing tells of it.
    #[track_caller]
    pub fn wake_with_two_taps(&mut self) {
        self.log.received();
        self.tap("power");
        self.log.wait_for("PM: suspend exit");
        // Its user waits for the screen, and then tries again.
        self.log.seen.clear();
        self.sh("sleep 1");
        assert!(
            !self.log.received().contains("PM: suspend entry"),
            "it did not wait for a second tap"
        );
        self.tap("power");
    }

    /// Runs a command that must succeed, and returns its output.
    #[track_caller]
    pub fn sh(&mut self, command: &str) -> String {
        let (input, output) = &mut self.shell;
        if !std::mem::replace(&mut self.is_shell_ready, true) {
            output.wait_for("--done");
        }
        output.seen.clear();
        writeln!(input, "{command}").unwrap();
        let status = output.wait_for("--done");
        let text = output.seen[..output.seen.len() - 1].join("\n");
        assert_eq!(status, "--done 0", "{command}: {text}");
        text
    }

    #[track_caller]
    pub fn until_sh(&mut self, command: &str, expected: &str) {
        eventually(|| {
            let output = self.sh(&format!("{command} || true"));
            ensure(output == expected, (command, &output))
        });
    }

    /// Sets a parameter of the module in `guest_board/board.c`.
    #[track_caller]
    pub fn set(&mut self, parameter: &str, value: i32) {
        self.sh(&format!("echo {value} >/sys/module/board/parameters/{parameter}"));
    }

    /// Waits for a line of the log, and returns its time in seconds.
    #[track_caller]
    pub fn time_of(&mut self, part: &str) -> f64 {
        self.log.wait_for(part).split(['[', ']']).nth(1).unwrap().trim().parse().unwrap()
    }

    /// Waits until the charger listens to the keyboard.
    #[track_caller]
    pub fn has_keys(&mut self) {
        self.log.wait_for("keyboard): power, back");
    }

    pub fn screenshot(&mut self) -> TestImage {
        let mut arguments = json!({"filename": self.scratch.path("screen.ppm")});
        self.display.inspect(|id| arguments["device"] = (*id).into());
        self.ask("screendump", arguments);
        TestImage::from_ppm(&fs::read(self.scratch.path("screen.ppm")).unwrap())
    }

    #[track_caller]
    pub fn until_screen(&mut self, is_right: impl Fn(&TestImage) -> bool) {
        eventually(|| {
            let screen = self.screenshot();
            ensure(is_right(&screen), &screen)
        });
    }

    /// Waits until the screen equals what `render` draws for these arguments.
    #[track_caller]
    pub fn shows_render_of(&mut self, arguments: &str) {
        let size =
            if arguments.contains("--size") { String::new() } else { format!("--size {SCREEN}") };
        let expected = self.scratch.render(&format!("{arguments} {size}"));
        self.until_screen(|screen| *screen == expected);
    }

    /// Likewise, of the built-in theme at any of its frames, which are too brief to wait for.
    #[track_caller]
    pub fn shows_builtin(&mut self, arguments: &str) {
        let expected =
            self.scratch.render(&format!("{arguments} --size {SCREEN}")).without_motion();
        self.until_screen(|screen| screen.without_motion() == expected);
    }

    /// Likewise, of the guest's theme.
    #[track_caller]
    pub fn shows(&mut self, arguments: &str) {
        self.shows_render_of(&format!("{THEME} {arguments}"));
    }

    #[track_caller]
    pub fn animates(&mut self, arguments: &str) {
        [0, 1, 0].iter().for_each(|frame| self.shows(&format!("--frame {frame} {arguments}")));
    }

    #[track_caller]
    pub fn is_dark(&mut self) {
        self.until_screen(|screen| screen.non_black_bounds().is_none());
    }

    /// Waits until the text console is back and takes output.
    #[track_caller]
    pub fn has_console(&mut self) {
        self.sh(r"printf '\033]P1010203\033[41m\033[2J' >/dev/tty0");
        self.until_screen(|screen| screen.count([1, 2, 3]) * 2 > screen.pixels.len());
    }
}

impl Drop for Guest {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("the guest's log:\n{}", self.log.received());
            let kept = build_output("guest")
                .join(format!("{}.ppm", std::thread::current().name().unwrap()));
            if fs::copy(self.scratch.path("screen.ppm"), &kept).is_ok() {
                eprintln!("its last screenshot: {}", kept.display());
            }
        }
    }
}
