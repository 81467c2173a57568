//! Being started as Android's charger is: under its name, with its flags, or by its init.

use std::{ffi::OsString, os::unix::process::parent_id, path::Path};

use clap::Command;

use crate::linux::{boot_markers, logger};

const MEAN_RUN: [&str; 4] = ["-c", "-cr", "-rc", "--charger"];
/// Android's charger takes it, and does nothing about it.
const IGNORED: &str = "-r";

/// The arguments in our own terms.
pub fn normalize(mut args: Vec<OsString>, command: &Command) -> Vec<OsString> {
    let count = args.len();
    args.retain(|arg| !MEAN_RUN.iter().any(|flag| arg == flag));
    let Some((program, rest)) = args.split_first() else { return args };
    let names_command = |arg| command.find_subcommand(arg).is_some();
    let is_charger = args.len() < count
        || Path::new(program).ends_with("charger")
        || (!rest.iter().any(names_command) && is_started_by_init());
    let settings = count_settings(rest);
    if is_charger && rest.get(settings).is_some_and(names_command) {
        // They mean the same after it.
        args[1..=settings + 1].rotate_right(1);
    } else if is_charger {
        args.retain(|arg| arg != IGNORED);
        args.insert(args.len().min(1), "run".into());
    }
    if args.get(1).is_some_and(|first| first == "run") && is_started_by_init() {
        pass_over_faulty(&mut args, command);
    }
    args
}

/// How many of the first arguments are settings, which may stand before a command.
fn count_settings(args: &[OsString]) -> usize {
    let mut count = 0;
    while let Some(arg) = args.get(count).and_then(|arg| arg.to_str()) {
        match arg.split_once('=') {
            Some(("--set" | "--config", _)) => count += 1,
            None if matches!(arg, "--set" | "--config") => count += 2,
            _ => break,
        }
    }
    count
}

fn is_started_by_init() -> bool {
    parent_id() == 1 && boot_markers::is_android_charger_mode()
}

/// Init restarts a charger that exits, and if the service is `critical`, soon reboots into the bootloader.
fn pass_over_faulty(args: &mut Vec<OsString>, command: &Command) {
    while args.len() > 2 && command.clone().try_get_matches_from(&*args).is_err() {
        logger::to_kernel();
        log::warn!("passing over the argument {}", args.pop().unwrap_or_default().display());
    }
}
