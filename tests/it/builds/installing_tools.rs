//! Tests that the scripts in `tools/` say what they install, and ask first on a terminal. The installers are fakes.

use std::{
    env,
    fs::{self, File, Permissions},
    io::Write,
    os::unix::fs::PermissionsExt,
    process::Command,
};

use nix::pty::openpty;

use crate::support::test_dir::{CommandOutput, TestDir};

/// Each call of `tools/lib.sh`, what it must name, and the command with which it installs.
const CALLS: [(&str, &str, &str); 4] = [
    ("need_packages qemu-user", "qemu-user", "apt-get install"),
    ("need_crate cargo-missing", "cargo-missing", "cargo install --locked cargo-missing"),
    ("need_rust_target armv7-missing", "armv7-missing", "rustup target add armv7-missing"),
    ("need_rust_source", "rust-src", "rustup component add rust-src"),
];

/// Returns a command that runs `script` on a machine where nothing is installed. Installers only log their calls.
fn bash(dir: &TestDir, script: &str) -> Command {
    let logger = format!("echo \"${{0##*/}} $*\" >>{}", dir.path("calls").display());
    let fakes = [
        ("apt-get", logger.as_str()),
        ("cargo", &logger),
        ("rustup", &logger),
        ("sudo", "exec \"$@\""),
        ("dpkg-query", "exit 1"),
        ("rustc", "echo /missing"),
    ];
    for (name, body) in fakes {
        dir.write(&format!("bin/{name}"), format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(dir.path(&format!("bin/{name}")), Permissions::from_mode(0o755))
            .unwrap();
    }
    dir.write("calls", "");
    dir.write("script", script.replace("TOOLS", concat!(env!("CARGO_MANIFEST_DIR"), "/tools")));
    let mut command = dir.command_for("bash", "script");
    command.env("PATH", format!("{}:{}", dir.path("bin").display(), env::var("PATH").unwrap()));
    command.env("CARGO_TARGET_DIR", dir.path("target")).env_remove("CI");
    command
}

fn calls(dir: &TestDir) -> String {
    String::from_utf8(dir.read("calls")).unwrap()
}

/// Runs `command` with a terminal as its standard input, on which `answer` has been typed.
fn run_on_terminal(mut command: Command, answer: &str) -> CommandOutput {
    let pty = openpty(None, None).unwrap();
    let mut keyboard = File::from(pty.master);
    keyboard.write_all(answer.as_bytes()).unwrap();
    command.stdin(pty.slave);
    CommandOutput::run(command)
}

#[test]
fn on_a_terminal_nothing_is_installed_without_a_yes() {
    for (call, name, installer) in CALLS {
        let dir = TestDir::new();
        let script = format!("source TOOLS/lib.sh; {call}");
        for answer in ["\n", "n\n"] {
            run_on_terminal(bash(&dir, &script), answer)
                .assert_exit_code(1)
                .assert_contains(&[name, "[y/N]"]);
            assert_eq!(calls(&dir), "");
        }
        run_on_terminal(bash(&dir, &script), "y\n").assert_exit_code(0);
        assert!(calls(&dir).contains(installer));
    }
}

#[test]
fn an_unattended_run_says_what_it_installs_and_does_not_ask() {
    for (call, name, installer) in CALLS {
        let dir = TestDir::new();
        let script = format!("source TOOLS/lib.sh; {call}");
        CommandOutput::run(bash(&dir, &script))
            .assert_exit_code(0)
            .assert_contains(&["installing", name]);
        assert!(calls(&dir).contains(installer));

        let mut command = bash(&dir, &script);
        command.env("CI", "true");
        run_on_terminal(command, "n\n").assert_exit_code(0);
        assert!(calls(&dir).contains(installer));
    }
}

#[test]
fn a_glibc_build_names_the_c_library_that_its_cross_compiler_lacks() {
    let dir = TestDir::new();
    // GCC prints only the name of a file that it cannot find.
    let script =
        "aarch64-linux-gnu-gcc() { echo crt1.o; }; uname() { echo x86_64; }; rustc() { echo /; }
        export -f aarch64-linux-gnu-gcc uname rustc; TOOLS/build-device aarch64-unknown-linux-gnu";
    run_on_terminal(bash(&dir, script), "n\n")
        .assert_exit_code(1)
        .assert_contains(&["libc6-dev-arm64-cross"]);
    assert_eq!(calls(&dir), "");
}
