//! Configures a QEMU virtual machine (the guest): its hardware, its files, and the commands that its init
//! runs.

use std::{fs, path::Path};

use super::{
    images::{self, TestImage},
    qemu_guest::Guest,
    test_dir::{CommandOutput, TestDir, build_output},
};

pub const SCREEN_SIZE: &str = "360x640";
/// The QEMU device of the default display.
pub const BOCHS_DISPLAY: &str = "bochs-display,xres=360,yres=640";
/// The kernel argument with which Android's bootloaders select charger mode.
pub const CHARGER_BOOT: &str = "androidboot.mode=charger";
/// The test theme's path in the test's folder. The subfolder `root` becomes the virtual machine's root file
/// system.
pub const THEME_DIR: &str = "root/vendor/etc/res";
/// The test theme repeats forever (`animation: 0`), so that the screen stays on until a test turns it off.
const ANIMATION_TXT: &str = "animation: 0 1 strip\nframe: 700 0 100\nframe: 700 0 100\npercent_display: 9 -9 255 160 0 255 font\n";

/// A type of computer that QEMU emulates.
pub struct Machine {
    /// Debian's name for the architecture.
    pub architecture: &'static str,
    pub qemu_program: &'static str,
    /// These options include the serial port on which the virtual machine's shell reads commands.
    pub qemu_options: &'static str,
    pub kernel_args: &'static str,
}

const PC: Machine = Machine {
    architecture: "amd64",
    qemu_program: "qemu-system-x86_64",
    qemu_options: "-serial unix:shell",
    kernel_args: "console=ttyS0 shell_port=/dev/ttyS1 no_timer_check",
};
/// The Cortex-A53 runs both 64-bit and 32-bit programs.
const ARM: Machine = Machine {
    architecture: "arm64",
    qemu_program: "qemu-system-aarch64",
    qemu_options: "-M virt -cpu cortex-a53 -chardev socket,id=shell,path=shell -device pci-serial,chardev=shell",
    kernel_args: "console=ttyAMA0 shell_port=/dev/ttyS0",
};

/// A builder for a `Guest`, which is a QEMU virtual machine.
pub struct GuestConfig {
    pub dir: TestDir,
    pub machine: Machine,
    /// The values of QEMU's `-device` options.
    pub devices: Vec<String>,
    pub cpu_count: u8,
    pub memory_mib: u32,
    pub kernel_image: &'static str,
    pub kernel_args: String,
    /// The prepared initramfs in `target/guest`. The test's own files are appended to a copy of it.
    pub base_initramfs: &'static str,
    pub qemu_options: String,
    modules: String,
    board_params: String,
    setup_script: String,
    command: String,
}

impl GuestConfig {
    /// Returns an x86-64 phone with one display, whose init starts `offcharge run`.
    /// Its theme has two frames of random pixels.
    pub fn new() -> Self {
        let dir = TestDir::new();
        dir.write(&format!("{THEME_DIR}/values/charger/animation.txt"), ANIMATION_TXT);
        let mut rng = fastrand::Rng::with_seed(3);
        let frames = [TestImage::noise(75, 50, &mut rng), TestImage::noise(75, 50, &mut rng)];
        dir.write(&format!("{THEME_DIR}/images/strip.png"), images::strip(&frames));
        let font = images::font(8, 12, |character| character * 2);
        dir.write(&format!("{THEME_DIR}/images/font.png"), font);
        let config = Self {
            dir,
            machine: PC,
            devices: vec![BOCHS_DISPLAY.into()],
            cpu_count: 1,
            memory_mib: 256,
            kernel_image: "vmlinux",
            kernel_args: String::new(),
            base_initramfs: "base.cpio",
            qemu_options: String::new(),
            modules: "bochs evdev board".into(),
            board_params: String::new(),
            setup_script: String::new(),
            command: "offcharge run".into(),
        };
        config.copy_file("usr/bin/offcharge", build_output("static/x86_64/offcharge"))
    }

    /// Returns the same phone as `new`, but with an arm64 kernel. `target` selects the build of offcharge:
    /// `aarch64` or `armv7`.
    pub fn arm(target: &str) -> Self {
        let devices = [&format!("{BOCHS_DISPLAY},romfile="), "virtio-keyboard-pci"];
        Self { machine: ARM, kernel_image: "vmlinuz", ..Self::new() }
            .hardware(&devices, "bochs evdev virtio_pci virtio_input board")
            .copy_file("usr/bin/offcharge", build_output(&format!("static/{target}/offcharge")))
    }

    /// Configures a virtual machine that boots an initramfs from `tools/prepare-distributions`, without the
    /// theme and the program that `new` adds. The Debian disk image is available as the QEMU drive `root`.
    pub fn debian(base_initramfs: &'static str) -> Self {
        let disk = build_output("guest/amd64/disk.img");
        let qemu_options =
            format!("-drive if=none,id=root,format=raw,snapshot=on,file={}", disk.display());
        Self { dir: TestDir::new(), base_initramfs, qemu_options, ..Self::new() }
    }

    /// Replaces the command that init starts. Use `true` to start nothing.
    pub fn command(self, command: &str) -> Self {
        Self { command: command.into(), ..self }
    }

    /// Appends arguments to the command that init starts.
    pub fn args(self, args: &str) -> Self {
        Self { command: format!("{} {args}", self.command), ..self }
    }

    /// Runs the command as the user `nobody`. Call this after all arguments have been added.
    pub fn unprivileged(self) -> Self {
        Self { command: format!("su nobody -c '{}'", self.command), ..self }
            .file("etc/passwd", "nobody:x:99:99::/:/bin/sh\n")
    }

    /// Disables suspend, so that the virtual machine's shell still responds while the screen is off.
    pub fn without_suspend(self) -> Self {
        self.args("--set suspend=false")
    }

    /// Lets the virtual machine resume from suspend, by using the compressed kernel, which boots more slowly.
    /// On resume, QEMU would load an uncompressed kernel again and overwrite the running one.
    pub fn resumable(self) -> Self {
        Self { kernel_image: "vmlinuz", ..self }
    }

    /// Replaces the QEMU devices, and the kernel modules that init loads.
    pub fn hardware(self, devices: &[&str], modules: &str) -> Self {
        Self {
            devices: devices.iter().map(|device| device.to_string()).collect(),
            modules: modules.into(),
            ..self
        }
    }

    /// Sets the parameters with which the kernel module `fake_drivers/board.c` is loaded.
    pub fn board_params(self, params: &str) -> Self {
        Self { board_params: params.into(), ..self }
    }

    pub fn kernel_args(self, args: &str) -> Self {
        Self { kernel_args: args.into(), ..self }
    }

    /// Adds a shell script that init runs after it has loaded the modules, and before it starts the command.
    pub fn setup(self, script: &str) -> Self {
        Self { setup_script: format!("{}{script}\n", self.setup_script), ..self }
    }

    /// Adds a file to the virtual machine's root file system.
    pub fn file(self, guest_path: &str, contents: impl AsRef<[u8]>) -> Self {
        self.dir.write(&format!("root/{guest_path}"), contents);
        self
    }

    pub fn copy_file(self, guest_path: &str, host_path: impl AsRef<Path>) -> Self {
        let destination = self.dir.path(&format!("root/{guest_path}"));
        fs::create_dir_all(destination.parent().unwrap()).unwrap();
        fs::copy(host_path, destination).unwrap();
        self
    }

    /// Copies a program from the host into the virtual machine, with the shared libraries that it needs.
    pub fn copy_program(mut self, guest_path: &str, host_path: &str) -> Self {
        let ldd = CommandOutput::run(self.dir.command_for("ldd", host_path)).assert_exit_code(0);
        self = self.copy_file(guest_path, host_path);
        for token in ldd.stdout.split_whitespace() {
            if let Some(library_path) = token.strip_prefix('/') {
                self = self.copy_file(library_path, token);
            }
        }
        self
    }

    pub fn boot(self) -> Guest {
        let Self { modules, board_params, setup_script, command, .. } = &self;
        let script = format!(
            "for module in {modules}; do modprobe $module $([ $module != board ] || echo {board_params}); done\n\
             {setup_script}\n({command}; echo \"exit code $?\") &\n"
        );
        Guest::boot(self.file("boot.sh", script))
    }
}
