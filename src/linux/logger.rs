//! Logs to the kernel log on a device, and to standard error otherwise. Logging errors are ignored.
#![expect(unsafe_code, reason = "borrows a file descriptor that is inherited from init")]

use std::{
    env,
    fs::File,
    io::{self, IsTerminal, Write},
    os::fd::{BorrowedFd, RawFd},
    path::PathBuf,
    sync::{
        OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use log::{Level, LevelFilter, Log, Metadata, Record};

use super::{Uptime, log_file, sysfs};
use crate::engine::diagnostic::Escaped;

/// Lines are cut to this length, because `/dev/kmsg` rejects long records.
const MAX_RECORD_BYTES: usize = 900;

/// The `log_file` setting, and the clock for its timestamps.
static LOG_FILE: OnceLock<(PathBuf, Uptime)> = OnceLock::new();

enum Logger {
    StandardError,
    Kernel { inherited: Option<File> },
}

pub fn start_stderr_log(level: LevelFilter) {
    start(Logger::StandardError, level);
}

pub fn start_kernel_log() {
    start(Logger::Kernel { inherited: inherited_kmsg() }, LevelFilter::Info);
    std::panic::set_hook(Box::new(|panic| log::error!("{panic}")));
}

/// Also appends all later lines to `path`, if there is one.
pub fn add_file(path: Option<PathBuf>, uptime: Uptime) {
    if let Some(path) = path {
        let _ = LOG_FILE.set((path, uptime));
    }
}

/// The file is tried again for each line, because its file system may be mounted later.
fn write_file(line: &str) {
    static HAS_WARNED: AtomicBool = AtomicBool::new(false);
    let Some((path, uptime)) = LOG_FILE.get() else { return };
    let now = uptime.now();
    let line = format!("[{:5}.{:03}] {line}\n", now.as_secs(), now.subsec_millis());
    if let Err(error) = log_file::append(path, &line)
        && !HAS_WARNED.swap(true, Ordering::Relaxed)
    {
        log::warn!(
            "cannot write the log to {}: {error}; check the `log_file` setting",
            path.display()
        );
    }
}

fn start(logger: Logger, level: LevelFilter) {
    static LOGGER: OnceLock<Logger> = OnceLock::new();
    let _ = log::set_logger(LOGGER.get_or_init(|| logger));
    log::set_max_level(level);
}

/// Android's init can open `/dev/kmsg` for a service that lacks the permission, and pass on the descriptor.
fn inherited_kmsg() -> Option<File> {
    let fd: RawFd = env::var("ANDROID_FILE__dev_kmsg").ok()?.parse().ok()?;
    nix::fcntl::fcntl(fd, nix::fcntl::FcntlArg::F_GETFD).ok()?;
    // SAFETY: the descriptor is open, as just checked, and there is no other thread to close it.
    unsafe { BorrowedFd::borrow_raw(fd) }.try_clone_to_owned().ok().map(File::from)
}

/// Writes one line to the kernel log. Returns true on success.
fn write_kmsg(inherited: Option<&File>, priority: u8, line: &str) -> bool {
    // The kernel limits each open file to ten lines in five seconds, and a start-up with a few warnings
    // logs more than that. So the file is opened again for each line.
    let opened = sysfs::open_write("/dev/kmsg".as_ref()).ok();
    let record = format!("<{priority}>{}\n", &line[..line.floor_char_boundary(MAX_RECORD_BYTES)]);
    let Some(mut kmsg) = opened.as_ref().or(inherited) else { return false };
    kmsg.write_all(record.as_bytes()).is_ok()
}

/// Samsung's policy denies the kernel log, but Android lets every domain write to this one.
fn write_pmsg(line: &str) {
    let is_log_file = LOG_FILE.get().is_some_and(|(path, _)| path == log_file::PMSG);
    if !is_log_file && let Ok(mut pmsg) = sysfs::open_write(log_file::PMSG.as_ref()) {
        let _ = pmsg.write_all(format!("{line}\n").as_bytes());
    }
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.target().starts_with(env!("CARGO_CRATE_NAME"))
    }

    fn log(&self, record: &Record) {
        if !self.enabled(record.metadata()) {
            return;
        }
        let (priority, label) = match record.level() {
            Level::Error => (3, "error: "),
            Level::Warn => (4, "warning: "),
            _ => (6, ""),
        };
        let line = format!("offcharge: {label}{}", Escaped(&record.args().to_string()));
        write_file(&line);
        let is_in_kernel_log = match self {
            Self::Kernel { inherited } => write_kmsg(inherited.as_ref(), priority, &line),
            Self::StandardError => false,
        };
        if !is_in_kernel_log && matches!(self, Self::Kernel { .. }) {
            write_pmsg(&line);
        }
        if (!is_in_kernel_log || io::stderr().is_terminal()) && !sysfs::would_block(io::stderr()) {
            let _ = io::stderr().write_all((line + "\n").as_bytes());
        }
    }

    fn flush(&self) {
        if let Some((path, _)) = LOG_FILE.get() {
            let _ = log_file::sync(path);
        }
    }
}
