//! Lets the program replace Android's charger. It acts as `offcharge run` if it is started under the name
//! `charger`, with that program's flags, or by Android's init in charger mode.

use std::{ffi::OsString, os::unix::process::parent_id, path::Path};

use clap::Command;

use crate::linux::{boot_markers, logger};

/// The flags that start Android's charger. They select the `run` command.
const CHARGER_FLAGS: [&str; 4] = ["-c", "-cr", "-rc", "--charger"];
/// Android's charger accepts this flag and ignores it.
const IGNORED_FLAG: &str = "-r";

/// Rewrites the arguments of Android's charger as an offcharge command line. Any other command line is
/// returned unchanged.
pub fn normalize(mut args: Vec<OsString>, command: &Command) -> Vec<OsString> {
    let original_count = args.len();
    args.retain(|arg| !CHARGER_FLAGS.iter().any(|flag| arg == flag));
    let had_charger_flag = args.len() < original_count;
    let Some((program, rest)) = args.split_first() else { return args };
    let is_subcommand = |arg| command.find_subcommand(arg).is_some();
    let is_charger = had_charger_flag
        || Path::new(program).ends_with("charger")
        || (!rest.iter().any(is_subcommand) && is_started_by_android_init());
    let settings_count = count_leading_settings_args(rest);
    if is_charger && rest.get(settings_count).is_some_and(is_subcommand) {
        // Move the subcommand in front of `--set` and `--config`, which have the same meaning after it.
        args[1..=settings_count + 1].rotate_right(1);
    } else if is_charger {
        args.retain(|arg| arg != IGNORED_FLAG);
        args.insert(args.len().min(1), "run".into());
    }
    if args.get(1).is_some_and(|first| first == "run") && is_started_by_android_init() {
        remove_invalid_args(&mut args, command);
    }
    args
}

/// Counts the arguments at the start that belong to `--set` and `--config`, which may precede a subcommand.
fn count_leading_settings_args(args: &[OsString]) -> usize {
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

fn is_started_by_android_init() -> bool {
    parent_id() == 1 && boot_markers::may_be_android_charger_mode()
}

/// Removes arguments from the end until the command line is valid. Exiting with a usage error is not safe:
/// Android's init restarts the charger, and soon reboots into the bootloader if the service is `critical`.
fn remove_invalid_args(args: &mut Vec<OsString>, command: &Command) {
    while args.len() > 2 && command.clone().try_get_matches_from(&*args).is_err() {
        logger::start_kernel_log();
        let removed = args.pop().unwrap_or_default();
        log::warn!("invalid command line: ignoring the argument {}", removed.display());
    }
}
