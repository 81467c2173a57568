//! Interrupts `install` and `uninstall` at each system call that writes, with strace's fault injection.

use crate::support::{
    android_tree::{
        AARCH64, HEALTH, HEALTH_SCRIPT, HEALTH_SCRIPT_PATH, INSTALL, LPM, Snapshot, UNINSTALL, elf,
    },
    images::{RED, TestImage},
    test_dir::{CommandOutput, PROGRAM, TestDir},
};

/// With `?`, strace ignores a call that this architecture does not have.
const WRITING_CALLS: &str = "?open,openat,write,fchown,fchmod,fsetxattr,fsync,linkat,\
    ?rename,?renameat,?renameat2,?mkdir,mkdirat,?unlink,unlinkat,?rmdir";
const FAULTS: [&str; 2] = ["signal=KILL", "error=ENOSPC"];
const SETTINGS: [&str; 2] = ["/system/etc/offcharge/config.toml", "/vendor/etc/offcharge.toml"];

fn write_inputs(dir: &TestDir, version: usize) {
    dir.write("program", elf(AARCH64, &format!("offcharge {version}")));
    dir.write("t/animation.txt", "animation: 1 1 picture\nframe: 100 0 100\n");
    dir.write("t/picture.png", TestImage::solid(version, 1, RED).png());
}

fn strace(dir: &TestDir, options: &str, command: &str) -> CommandOutput {
    let arguments = format!("-qq -o trace {options} {PROGRAM} {command}");
    CommandOutput::run(dir.command_for("strace", &arguments))
}

/// Runs `command`, and returns the name and the number of each call with which it writes.
fn list_writes(dir: &TestDir, command: &str) -> Vec<(String, usize)> {
    strace(dir, &format!("-y -e trace={WRITING_CALLS}"), command).assert_exit_code(0);
    let trace = String::from_utf8(dir.read("trace")).unwrap();
    let (mut names, mut writes) = (Vec::new(), Vec::new());
    for line in trace.lines() {
        let name = line.split('(').next().unwrap();
        names.push(name);
        if line.contains(dir.path("root").to_str().unwrap()) && !line.contains("O_RDONLY") {
            writes.push((name.to_owned(), names.iter().filter(|other| **other == name).count()));
        }
    }
    writes
}

/// Asserts that init starts a whole program with the original's attributes, and that its theme is whole.
fn assert_charger_works(dir: &TestDir, before: &Snapshot) {
    let now = dir.snapshot();
    let (mut original, mut program) = (LPM, LPM);
    if before.contains_key(HEALTH) {
        (original, program) = (HEALTH, HEALTH);
        assert_eq!(now[HEALTH], before[HEALTH]);
        assert_eq!(now[HEALTH_SCRIPT_PATH].0, before[HEALTH_SCRIPT_PATH].0);
        assert_eq!(now.keys().filter(|path| path.starts_with("/vendor/etc/init/")).count(), 1);
        let script = dir.read_text(HEALTH_SCRIPT_PATH);
        if script != HEALTH_SCRIPT {
            program = "/vendor/bin/hw/offcharge";
            assert_eq!(script.replace(program, HEALTH), HEALTH_SCRIPT);
        }
    }
    assert_eq!(now[program].0, before[original].0);
    let versions = [original, "offcharge 1", "offcharge 2"].map(|text| elf(AARCH64, text));
    assert!(versions.contains(&dir.read(&format!("root{program}"))));
    // The settings matter only to our program.
    if now[program] != before[original] {
        let settings = dir.read_text(SETTINGS[usize::from(original == HEALTH)]);
        let theme = settings.lines().find_map(|line| line.strip_prefix("theme = ")).unwrap();
        dir.render(&format!("root{} --size 8x8", theme.trim_matches('"')));
    }
}

/// Interrupts `command` at each write, in both kinds of tree. `prepare` runs first.
#[expect(clippy::print_stdout, reason = "a failed test shows the fault that it had reached")]
fn interrupt_each_write(prepare: fn(&TestDir), command: &str, min_writes: usize) {
    for dir in [TestDir::with_lpm(), TestDir::with_health_hal()] {
        dir.label_tree();
        let before = dir.snapshot();
        prepare(&dir);
        let writes = list_writes(&dir, command);
        assert!(writes.len() >= min_writes, "{writes:?}");
        dir.run_ok(UNINSTALL);
        for (call, number) in writes {
            // A full partition stays full, so every later call fails too.
            for (fault, installs_again) in FAULTS.into_iter().flat_map(|f| [(f, false), (f, true)])
            {
                println!("{fault} at {call} number {number}");
                prepare(&dir);
                let output =
                    strace(&dir, &format!("-e inject={call}:{fault}:when={number}+"), command);
                let trace = String::from_utf8(dir.read("trace")).unwrap();
                assert!(output.code.is_none() || trace.contains("(INJECTED)"), "{output:?}");
                assert_charger_works(&dir, &before);
                if installs_again {
                    dir.run_ok(&install());
                    assert_charger_works(&dir, &before);
                }
                dir.run_ok(UNINSTALL);
                dir.assert_unchanged(&before);
            }
        }
    }
}

fn install() -> String {
    format!("{INSTALL} --theme t")
}

fn install_first_version(dir: &TestDir) {
    write_inputs(dir, 1);
    dir.run_ok(&install());
    write_inputs(dir, 2);
}

#[test]
#[ignore = "needs strace and root: run tools/test"]
fn as_root_an_interrupted_install_leaves_a_whole_charger() {
    interrupt_each_write(|dir| write_inputs(dir, 1), &install(), 40);
}

#[test]
#[ignore = "needs strace and root: run tools/test"]
fn as_root_an_interrupted_update_leaves_a_whole_charger() {
    interrupt_each_write(install_first_version, &install(), 40);
}

#[test]
#[ignore = "needs strace and root: run tools/test"]
fn as_root_an_interrupted_uninstall_leaves_a_whole_charger() {
    interrupt_each_write(install_first_version, UNINSTALL, 8);
}
