//! Tests that an output is written whole or not at all, after Ctrl-C and on a full disk.

use std::{
    fs::{self, Permissions},
    os::unix::{fs::PermissionsExt, process::ExitStatusExt},
    path::Path,
};

use nix::sys::{
    inotify::{AddWatchFlags, InitFlags, Inotify},
    signal::Signal,
};

use crate::support::{
    images::{self, GREEN, RED, TestImage},
    process::Process,
    test_dir::{CommandOutput, PROGRAM, TestDir},
};

fn names_in(folder: &Path) -> Vec<String> {
    let mut names = Vec::from_iter(
        folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()),
    );
    names.sort();
    names
}

/// Starts a command, and sends it SIGINT as soon as `event` happens in `folder`. Returns true if that ended it.
fn interrupt(dir: &TestDir, arguments: &str, folder: &str, event: AddWatchFlags) -> bool {
    let inotify = Inotify::init(InitFlags::IN_CLOEXEC).unwrap();
    inotify.add_watch(&dir.path(folder), event).unwrap();
    let mut process = Process(dir.command(arguments).spawn().unwrap());
    inotify.read_events().unwrap();
    process.signal(Signal::SIGINT);
    process.0.wait().unwrap().signal() == Some(Signal::SIGINT as i32)
}

#[test]
fn ctrl_c_leaves_no_temporary_file() {
    let dir = TestDir::new();
    let mut random = fastrand::Rng::with_seed(1);
    dir.write("strip.png", images::strip(&vec![TestImage::noise(200, 200, &mut random); 100]));
    let mut was_interrupted = false;
    for (command, output) in [
        ("import strip.png", "t"),
        ("unpack strip.png", "t"),
        ("pack strip.png", "a.png"),
        ("render --animate", "a.png"),
    ] {
        fs::create_dir(dir.path("out")).unwrap();
        was_interrupted |=
            interrupt(&dir, &format!("{command} -o out/{output}"), "out", AddWatchFlags::IN_CREATE);
        // On a busy machine, a command may finish before the signal arrives.
        let names = names_in(&dir.path("out"));
        assert!(names.is_empty() || names == [output], "{command}: {names:?}");
        fs::remove_dir_all(dir.path("out")).unwrap();
    }
    assert!(was_interrupted);
}

#[test]
fn ctrl_c_does_not_leave_a_repeated_import_half_old() {
    let dir = TestDir::new();
    dir.write("old.png", images::strip(&vec![TestImage::solid(2, 2, RED); 999]));
    dir.write("new.png", images::strip(&vec![TestImage::solid(2, 2, GREEN); 900]));
    dir.run_ok("import old.png --as loop -o t");
    interrupt(&dir, "import new.png --as loop -o t", "t/res", AddWatchFlags::IN_MOVED_TO);
    assert_eq!(names_in(&dir.path("")), ["new.png", "old.png", "t"]);
    assert_eq!(names_in(&dir.path("t/res")).len(), 900);
    // Only an unmodified import is replaced, so this checks the checksum of all files.
    dir.run_ok("import old.png --as loop -o t");
}

#[test]
fn a_write_error_names_the_output() {
    let dir = TestDir::new();
    for (command, expected) in [
        ("render -o a.png", "cannot write a.png"),
        ("render --size 200x200 --animate -o a.gif", "cannot write a.gif"),
        ("new t", "cannot write t/"),
        ("pack --size 200x200 -o t", "cannot write t/"),
    ] {
        // With SIGXFSZ ignored, a write beyond the limit fails as it does on a full disk.
        dir.write("limited", format!("trap '' XFSZ; ulimit -f 1; exec {PROGRAM} {command}"));
        CommandOutput::run(dir.command_for("sh", "limited"))
            .assert_exit_code(1)
            .assert_contains(&[expected]);
        assert_eq!(names_in(&dir.path("")), ["limited"]);
    }
}

#[test]
fn a_replaced_output_keeps_its_permissions() {
    let dir = TestDir::new();
    for (command, output) in [("render -o a.png", "a.png"), ("pack -o t", "t/animation.txt")] {
        dir.run_ok(&format!("{command} --size 40x40"));
        let first = dir.read(output);
        fs::set_permissions(dir.path(output), Permissions::from_mode(0o400)).unwrap();
        dir.run_ok(&format!("{command} --size 50x50"));
        assert_ne!(dir.read(output), first);
        assert_eq!(dir.path(output).metadata().unwrap().permissions().mode() & 0o777, 0o400);
    }
}
