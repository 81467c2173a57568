//! A temporary folder for one test, with helpers that write files and run offcharge in it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use super::images::{self, BLUE, GREEN, RED, Rgb, TestImage};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_offcharge");
/// An `animation.txt` for the multi-frame PNG strip that [`TestDir::with_theme`] creates.
pub const THREE_FRAMES: &str =
    "animation: 2 2 strip\nframe: 100 0 49\nframe: 200 0 100\nframe: 300 0 100\n";

pub struct TestDir(tempfile::TempDir);

impl TestDir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Creates a folder with the theme `t`. The theme has two images: `strip`, a multi-frame PNG with a red,
    /// a green and a blue frame of 20x10 pixels, and `font`, whose glyphs are solid blocks of 4x6 pixels.
    pub fn with_theme(animation_txt: &str) -> Self {
        let dir = Self::new();
        dir.write("t/animation.txt", animation_txt);
        dir.write(
            "t/images/strip.png",
            images::strip(&[RED, GREEN, BLUE].map(|colour| TestImage::solid(20, 10, colour))),
        );
        dir.write("t/images/font.png", images::font(4, 6, |_| 255));
        dir
    }

    /// Creates a folder with the theme `t`, whose `animation.txt` is `animation: 1 1` followed by `lines`.
    /// The theme has the images of [`Self::with_theme`], and `red`, `green` and `blue` of 20x10 pixels each.
    pub fn with_layers(lines: &str) -> Self {
        let dir = Self::with_theme(&format!("animation: 1 1\n{lines}\n"));
        for (name, colour) in [("red", RED), ("green", GREEN), ("blue", BLUE)] {
            dir.write(&format!("t/{name}.png"), TestImage::solid(20, 10, colour).png());
        }
        dir
    }

    /// Adds the folder `sys` for `--sysfs`, with a battery at 42 % and a charger that is online.
    pub fn with_supplies(self) -> Self {
        self.write_supply(
            "battery",
            "type=Battery capacity=42 status=Charging temp=250 voltage_now=3900000 health=Good",
        );
        self.write_supply("usb", "type=USB online=1");
        self
    }

    /// Writes sysfs attributes of the fake power supply `name`. `attributes` is a space-separated list of
    /// `file=value` pairs. In the value of `status`, write `_` for a space.
    pub fn write_supply(&self, name: &str, attributes: &str) {
        for (file, value) in attributes.split(' ').map(|pair| pair.split_once('=').unwrap()) {
            let value = if file == "status" { value.replace('_', " ") } else { value.to_owned() };
            self.write_atomic(&format!("sys/{name}/{file}"), value + "\n");
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Writes a temporary file and renames it, so that a running program never reads a half-written file.
    pub fn write_atomic(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.write("saving.tmp", contents);
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::rename(self.path("saving.tmp"), self.path(name)).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn symlink(&self, name: &str, target: &Path) {
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
    }

    /// Returns a command that runs `program` in this folder. `arguments` is split at spaces.
    ///
    /// Panics if the command could suspend, reboot, power off or change the machine that runs the tests.
    pub fn command_for(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let is_shell = program.as_ref() == "sh";
        let is_dangerous_argument = |word| match word {
            "run" | "selftest" | "--shutdown" => true,
            "-c" | "-cr" | "-rc" | "--charger" => !is_shell,
            _ => false,
        };
        let is_dangerous = arguments.split_whitespace().any(is_dangerous_argument)
            || program.as_ref().ends_with("charger");
        assert!(
            !is_dangerous || arguments.contains("--sysfs") || arguments.contains("--dry-run"),
            "this command could suspend or power off the real machine: add --sysfs or --dry-run"
        );
        let installs =
            arguments.split_whitespace().any(|word| matches!(word, "install" | "uninstall"));
        assert!(
            !installs || arguments.contains("--root"),
            "this command could change the real machine: add --root"
        );
        let mut command = Command::new(program.as_ref());
        command.args(arguments.split_whitespace()).current_dir(self.path("")).stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("TMPDIR", self.path(""));
        // The language of the machine must not change what a theme shows.
        command.env("LC_ALL", "C.UTF-8").env("LANG", "C.UTF-8");
        command
    }

    pub fn command(&self, arguments: &str) -> Command {
        self.command_for(PROGRAM, arguments)
    }

    pub fn run(&self, arguments: &str) -> CommandOutput {
        CommandOutput::run(self.command(arguments))
    }

    /// Runs offcharge, asserts that it succeeds, and returns its standard output.
    #[track_caller]
    pub fn run_ok(&self, arguments: &str) -> String {
        self.run(arguments).assert_exit_code(0).stdout
    }

    /// Runs offcharge, and parses its standard output as JSON. The exit code is not checked.
    #[track_caller]
    pub fn run_json(&self, arguments: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(arguments).stdout).unwrap()
    }

    /// Runs `offcharge render`, and returns the screenshot. It is also saved as `rendered.png`.
    #[track_caller]
    pub fn render(&self, arguments: &str) -> TestImage {
        self.run_ok(&format!("render {arguments} --out rendered.png"));
        TestImage::open(self.path("rendered.png"))
    }

    /// Runs `offcharge simulate`, and returns its output. The lines of `script` are separated by commas.
    #[track_caller]
    pub fn simulate(&self, arguments: &str, script: &str) -> String {
        self.write("script", script.replace(", ", "\n"));
        self.run_ok(&format!("simulate {arguments} --script script"))
    }

    /// Runs `offcharge simulate`, and returns the lines of its timeline joined by commas.
    /// The `state` and `led` lines are omitted.
    #[track_caller]
    pub fn timeline(&self, arguments: &str, script: &str) -> String {
        let output = self.simulate(arguments, script);
        let is_kept = |line: &&str| !line.contains(" state ") && !line.contains(" led ");
        output.lines().filter(is_kept).collect::<Vec<_>>().join(", ")
    }

    /// Plays the theme `t`, and returns the start time in milliseconds and the centre pixel of each of the
    /// first `count` frames that are shown.
    pub fn played_frames(&self, arguments: &str, count: usize) -> Vec<(u32, Rgb)> {
        let timeline = self.run_ok(&format!("simulate t {arguments} --only frame"));
        let mut frames = Vec::new();
        for line in timeline.lines().take(count) {
            let (start_ms, index) = line.split_once(" frame ").unwrap();
            let screen = self.render(&format!("t {arguments} --size 60x60 --frame {index}"));
            frames.push((start_ms.parse().unwrap(), screen.centre()));
        }
        frames
    }
}

#[derive(Debug)]
pub struct CommandOutput {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl CommandOutput {
    pub fn run(mut command: Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn assert_exit_code(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that each of `parts` appears in the standard output or in the standard error.
    #[track_caller]
    pub fn assert_contains(self, parts: &[&str]) -> Self {
        let output = format!("{}{}", self.stdout, self.stderr);
        for part in parts {
            assert!(output.contains(part), "the output does not contain `{part}`:\n{output}");
        }
        self
    }
}

/// Returns the path of a file or folder that `tools/test` has built in Cargo's target folder.
pub fn build_output(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(name);
    assert!(path.exists(), "{} is missing: run tools/test", path.display());
    path
}
