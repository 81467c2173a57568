//! What a guest is made of, and what its init does.

use std::{fs, path::Path};

use super::{
    guest::Guest,
    images::{self, TestImage},
    test_dir::{CommandOutput, TestDir, build_output},
};

pub const SCREEN: &str = "360x640";
pub const BOCHS: &str = "bochs-display,xres=360,yres=640";
pub const CHARGER_BOOT: &str = "androidboot.mode=charger";
pub const THEME: &str = "root/vendor/etc/res";
/// Cycles for ever, so that the screen is lit until a test darkens it.
const DESCRIPTION: &str = "animation: 0 1 strip\nframe: 700 0 100\nframe: 700 0 100\npercent_display: 9 -9 255 160 0 255 font\n";

/// An emulated computer.
pub struct Machine {
    /// Debian's name.
    pub architecture: &'static str,
    pub emulator: &'static str,
    /// With the serial port of the guest's shell.
    pub options: &'static str,
    pub kernel_arguments: &'static str,
}

const PC: Machine = Machine {
    architecture: "amd64",
    emulator: "qemu-system-x86_64",
    options: "-serial unix:shell",
    kernel_arguments: "console=ttyS0 shell_port=/dev/ttyS1 no_timer_check",
};
/// This processor runs 32-bit programs too.
const ARM: Machine = Machine {
    architecture: "arm64",
    emulator: "qemu-system-aarch64",
    options: "-M virt -cpu cortex-a53 -chardev socket,id=shell,path=shell -device pci-serial,chardev=shell",
    kernel_arguments: "console=ttyAMA0 shell_port=/dev/ttyS0",
};

pub struct Plan {
    pub scratch: TestDir,
    pub machine: Machine,
    pub devices: Vec<String>,
    pub cpus: u8,
    pub kernel_image: &'static str,
    pub kernel_arguments: String,
    /// The prepared file that the test's own are added to.
    pub initramfs: &'static str,
    pub emulator_options: String,
    modules: String,
    board: String,
    before: String,
    command: String,
}

impl Plan {
    /// A phone with one display and a two-frame theme of noise, whose init starts `offcharge run`.
    pub fn new() -> Self {
        let (scratch, mut random) = (TestDir::new(), fastrand::Rng::with_seed(3));
        scratch.write(&format!("{THEME}/values/charger/animation.txt"), DESCRIPTION);
        let frames = [(); 2].map(|()| TestImage::noise(75, 50, &mut random));
        scratch.write(&format!("{THEME}/images/strip.png"), images::strip(&frames));
        scratch.write(
            &format!("{THEME}/images/font.png"),
            images::font(8, 12, |character| character * 2),
        );
        let plan = Self {
            scratch,
            machine: PC,
            devices: vec![BOCHS.into()],
            cpus: 1,
            kernel_image: "vmlinux",
            kernel_arguments: String::new(),
            initramfs: "base.cpio",
            emulator_options: String::new(),
            modules: "bochs evdev board".into(),
            board: String::new(),
            before: String::new(),
            command: "offcharge run".into(),
        };
        plan.copy("usr/bin/offcharge", build_output("static/x86_64/offcharge"))
    }

    /// The same phone, with an arm64 kernel and the program for `aarch64` or `armv7`.
    pub fn on_arm(program: &str) -> Self {
        let devices = [&format!("{BOCHS},romfile="), "virtio-keyboard-pci"];
        let plan = Self { machine: ARM, kernel_image: "vmlinuz", ..Self::new() };
        plan.hardware(&devices, "bochs evdev virtio_pci virtio_input board")
            .copy("usr/bin/offcharge", build_output(&format!("static/{program}/offcharge")))
    }

    /// An initramfs of `tools/prepare-distributions` with none of our files added, and its disk as the drive `root`.
    pub fn of_debian(initramfs: &'static str) -> Self {
        let disk = build_output("guest/amd64/disk.img");
        let emulator_options =
            format!("-drive if=none,id=root,format=raw,snapshot=on,file={}", disk.display());
        Self { scratch: TestDir::new(), initramfs, emulator_options, ..Self::new() }
    }

    /// More arguments for the command.
    pub fn with(self, arguments: &str) -> Self {
        Self { command: format!("{} {arguments}", self.command), ..self }
    }

    /// Runs the command so far as a user with no privileges.
    pub fn unprivileged(self) -> Self {
        Self { command: format!("su nobody -c '{}'", self.command), ..self }
            .file("etc/passwd", "nobody:x:99:99::/:/bin/sh\n")
    }

    /// So that the guest's shell still answers when the screen is dark.
    pub fn awake(self) -> Self {
        self.with("--set suspend=false")
    }

    /// For a guest that wakes from suspend. As it wakes, QEMU loads an uncompressed kernel afresh
    /// over the running one, so this takes the compressed one, which boots more slowly.
    pub fn resumes(self) -> Self {
        Self { kernel_image: "vmlinuz", ..self }
    }

    pub fn command(self, command: &str) -> Self {
        Self { command: command.into(), ..self }
    }

    pub fn hardware(self, devices: &[&str], modules: &str) -> Self {
        Self {
            devices: devices.iter().map(|it| it.to_string()).collect(),
            modules: modules.into(),
            ..self
        }
    }

    /// Parameters of the module in `guest_board/board.c`.
    pub fn board(self, parameters: &str) -> Self {
        Self { board: parameters.into(), ..self }
    }

    pub fn kernel(self, arguments: &str) -> Self {
        Self { kernel_arguments: arguments.into(), ..self }
    }

    /// One more script to run after the modules are loaded and before the command.
    pub fn before(self, script: &str) -> Self {
        Self { before: format!("{}{script}\n", self.before), ..self }
    }

    pub fn file(self, path: &str, contents: impl AsRef<[u8]>) -> Self {
        self.scratch.write(&format!("root/{path}"), contents);
        self
    }

    pub fn copy(self, path: &str, from: impl AsRef<Path>) -> Self {
        let to = self.scratch.path(&format!("root/{path}"));
        fs::create_dir_all(to.parent().unwrap()).unwrap();
        fs::copy(from, to).unwrap();
        self
    }

    /// Copies a program of this machine, with the libraries that it needs.
    pub fn program(self, path: &str, from: &str) -> Self {
        let libraries =
            CommandOutput::run(self.scratch.command_for("ldd", from)).assert_exit_code(0).out;
        let libraries = libraries.split_whitespace().filter_map(|word| word.strip_prefix('/'));
        libraries
            .fold(self.copy(path, from), |plan, library| plan.copy(library, format!("/{library}")))
    }

    pub fn boot(self) -> Guest {
        let Self { modules, board, before, command, .. } = &self;
        let script = format!(
            "for module in {modules}; do modprobe $module $([ $module != board ] || echo {board}); done\n\
             {before}\n({command}; echo \"exit code $?\") &\n"
        );
        Guest::boot(self.file("boot.sh", script))
    }
}
