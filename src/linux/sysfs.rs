//! The kernel's files and devices, and listing folders.

use std::{
    fs::File,
    io::{self, IsTerminal, Read, Write},
    os::{
        fd::{AsFd, AsRawFd},
        unix::fs::OpenOptionsExt,
    },
    path::{Path, PathBuf},
};

use nix::{
    errno::Errno,
    libc::{O_NOCTTY, O_NONBLOCK, S_IFIFO, S_IFMT, S_IFSOCK},
    poll::{PollFd, PollFlags, poll},
    sys::stat::fstat,
    unistd::{AccessFlags, access},
};

use super::denial_cache::{self, Access};
use crate::{engine::paths::file_name, host::disk};

pub const POWER_SUPPLY_DIR: &str = "/sys/class/power_supply";

/// Opens one of the kernel's files or devices, on which no read will wait.
pub fn open_read(path: &Path) -> io::Result<File> {
    let open = || File::options().read(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path);
    denial_cache::attempt(path, Access::Read, open)
}

/// Opens a device for reading and writing, likewise.
pub fn open_read_write(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.read(true).write(true).custom_flags(O_NONBLOCK | O_NOCTTY);
    denial_cache::attempt(path, Access::Write, || options.open(path))
}

pub fn open_write(path: &Path) -> io::Result<File> {
    denial_cache::attempt(path, Access::Write, || {
        File::options().write(true).truncate(true).open(path)
    })
}

/// Why `path` cannot be written, if it cannot. `access` would overlook an ordinary user's capabilities.
pub fn write_error(path: &Path) -> Option<Errno> {
    let open = || File::options().write(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path);
    let asked = denial_cache::attempt(path, Access::Write, open);
    asked.err()?.raw_os_error().map(Errno::from_raw)
}

/// The value in a file of sysfs or procfs.
pub fn read_attribute(path: &Path) -> io::Result<String> {
    const LONGEST: u64 = 64 << 10;
    let file = open_read(path)?;
    let mut bytes = Vec::with_capacity(64);
    file.take(LONGEST).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes)
        .trim_matches(|c: char| c.is_whitespace() || c == '\0')
        .to_owned())
}

/// Like [`read_attribute`], but an unreadable file gives an empty string.
pub fn read_or_empty(path: impl AsRef<Path>) -> String {
    read_attribute(path.as_ref()).unwrap_or_default()
}

/// `None` if it cannot be read, or holds anything else.
pub fn read_number(path: &Path) -> Option<u64> {
    read_attribute(path).ok()?.parse().ok()
}

/// A file of sysfs, as it was read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: String,
    /// Or why it could not be read.
    pub contents: Result<String, String>,
}

impl Attribute {
    /// `None` if there is no such file.
    pub fn read(folder: &Path, name: &str) -> Option<Self> {
        let contents = match read_attribute(&folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            read => read.map_err(|error| error.to_string()),
        };
        Some(Self { name: name.to_owned(), contents })
    }
}

/// Of the choices that a file of sysfs lists, the one in brackets.
pub fn selected_choice(choices: &str) -> Option<&str> {
    Some(choices.split_once('[')?.1.split_once(']')?.0)
}

/// The name of the driver behind a folder of `/sys/class`.
pub fn driver_name(folder: &Path) -> Option<String> {
    Some(file_name(&folder.join("device/driver").read_link().ok()?).to_owned())
}

/// Sets a file of sysfs, in one write.
pub fn write_attribute(path: &Path, value: impl ToString) -> io::Result<()> {
    open_write(path)?.write_all(value.to_string().as_bytes())
}

/// Whether a write would wait for a reader that has stalled.
pub fn would_block(output: impl AsFd + IsTerminal) -> bool {
    const PATIENCE_MS: u8 = 100;
    // Others have no reader to wait for, and some, such as /dev/kmsg, never poll as writable.
    let kind = fstat(output.as_fd().as_raw_fd()).map(|it| it.st_mode & S_IFMT);
    (output.is_terminal() || matches!(kind, Ok(S_IFIFO | S_IFSOCK)))
        && poll(&mut [PollFd::new(output.as_fd(), PollFlags::POLLOUT)], PATIENCE_MS) == Ok(0)
}

/// The entries of `folder` whose names start with `prefix`, sorted. None if it cannot be listed.
pub fn entries(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    list(folder, prefix).unwrap_or_default()
}

/// Likewise, or why it cannot be listed.
pub fn list(folder: &Path, prefix: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths = denial_cache::attempt(folder, Access::List, || disk::list(folder))?;
    paths.retain(|path| file_name(path).starts_with(prefix));
    Ok(paths)
}

/// The numbered device nodes in `folder`. Android lets us open some whose folder we may not list.
pub fn device_nodes(folder: &str, prefix: &str) -> Vec<PathBuf> {
    const NUMBERS: u8 = 32;
    match list(folder.as_ref(), prefix) {
        Err(error) if denial_cache::is_denial(&error) => (0..NUMBERS)
            .map(|number| PathBuf::from(format!("{folder}/{prefix}{number}")))
            // Unlike `stat`, this needs no leave from SELinux.
            .filter(|node| access(node, AccessFlags::F_OK).is_ok())
            .collect(),
        listed => listed.unwrap_or_default(),
    }
}
