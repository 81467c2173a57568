//! A scratch folder, and the program run inside it.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use super::images::{self, BLUE, GREEN, RED, TestImage};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_offcharge");
pub const THREE_FRAMES: &str =
    "animation: 2 2 strip\nframe: 100 0 49\nframe: 200 0 100\nframe: 300 0 100\n";

pub struct TestDir(tempfile::TempDir);

impl TestDir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the theme `t`: `description`, a red, green and blue strip, and a font of 4x6 blocks.
    pub fn with_theme(description: &str) -> Self {
        let scratch = Self::new();
        scratch.write("t/animation.txt", description);
        scratch.write(
            "t/images/strip.png",
            images::strip(&[RED, GREEN, BLUE].map(|it| TestImage::solid(20, 10, it))),
        );
        scratch.write("t/images/font.png", images::font(4, 6, |_| 255));
        scratch
    }

    /// With the theme `t` of one cycle and `lines`, and `red`, `green` and `blue`, each of 20x10.
    pub fn with_layers(lines: &str) -> Self {
        let scratch = Self::with_theme(&format!("animation: 1 1\n{lines}\n"));
        for (name, colour) in [("red", RED), ("green", GREEN), ("blue", BLUE)] {
            scratch.write(&format!("t/{name}.png"), TestImage::solid(20, 10, colour).png());
        }
        scratch
    }

    /// With `sys`: a battery at 42 % and a charger that is online.
    pub fn with_supplies(self) -> Self {
        self.supply(
            "battery",
            "type=Battery capacity=42 status=Charging temp=250 voltage_now=3900000 health=Good",
        );
        self.supply("usb", "type=USB online=1");
        self
    }

    /// Sets files of a supply, given as `name=value` with `_` for a space in `status`.
    pub fn supply(&self, name: &str, files: &str) {
        for (file, value) in files.split(' ').map(|pair| pair.split_once('=').unwrap()) {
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

    /// By renaming, so that a running program never sees half of it.
    pub fn write_atomic(&self, name: &str, contents: impl AsRef<[u8]>) {
        self.write("saving.tmp", contents);
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::rename(self.path("saving.tmp"), self.path(name)).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn link(&self, name: &str, to: &Path) {
        std::os::unix::fs::symlink(to, self.path(name)).unwrap();
    }

    /// `line` is split at spaces.
    pub fn command_for(&self, program: impl AsRef<Path>, line: &str) -> Command {
        let is_shell = program.as_ref() == "sh";
        let means_run = |word| match word {
            "run" | "--shutdown" => true,
            "-c" | "-cr" | "-rc" | "--charger" => !is_shell,
            _ => false,
        };
        let acts = line.split_whitespace().any(means_run) || program.as_ref().ends_with("charger");
        assert!(
            !acts || line.contains("--sysfs") || line.contains("--dry-run"),
            "this would act on the real machine"
        );
        let mut command = Command::new(program.as_ref());
        command.args(line.split_whitespace()).current_dir(self.path("")).stdin(Stdio::null());
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env("TMPDIR", self.path(""));
        command
    }

    pub fn command(&self, line: &str) -> Command {
        self.command_for(PROGRAM, line)
    }

    pub fn run(&self, line: &str) -> CommandOutput {
        CommandOutput::run(self.command(line))
    }

    /// The standard output of a run that must succeed.
    #[track_caller]
    pub fn run_ok(&self, line: &str) -> String {
        self.run(line).assert_exit_code(0).out
    }

    #[track_caller]
    pub fn json(&self, line: &str) -> serde_json::Value {
        serde_json::from_str(&self.run(line).out).unwrap()
    }

    #[track_caller]
    pub fn render(&self, arguments: &str) -> TestImage {
        self.run_ok(&format!("render {arguments} --out rendered.png"));
        TestImage::open(self.path("rendered.png"))
    }

    /// What `simulate` prints for a script whose lines are joined by commas.
    #[track_caller]
    pub fn simulate(&self, arguments: &str, script: &str) -> String {
        self.write("script", script.replace(", ", "\n"));
        self.run_ok(&format!("simulate {arguments} --script script"))
    }

    /// The timeline, without its `state` and `led` lines, joined by commas.
    #[track_caller]
    pub fn timeline(&self, arguments: &str, script: &str) -> String {
        let lines = self.simulate(arguments, script);
        let is_kept = |line: &&str| !line.contains(" state ") && !line.contains(" led ");
        lines.lines().filter(is_kept).collect::<Vec<_>>().join(", ")
    }
}

#[derive(Debug)]
pub struct CommandOutput {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl CommandOutput {
    pub fn run(mut command: Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn assert_exit_code(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "\n{}{}", self.out, self.err);
        self
    }

    /// On either stream.
    #[track_caller]
    pub fn assert_contains(self, parts: &[&str]) -> Self {
        let all = format!("{}{}", self.out, self.err);
        parts.iter().for_each(|part| assert!(all.contains(part), "`{part}` is not in:\n{all}"));
        self
    }
}

/// What `tools/test` has built.
pub fn build_output(name: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name(name);
    assert!(path.exists(), "{} is missing: run tools/test", path.display());
    path
}
