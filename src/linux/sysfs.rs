//! Helpers that read, write and list sysfs and procfs files and device nodes. They use `denial_cache`, so an
//! access that was recently denied is not tried again.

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

/// Opens a kernel file or device node for non-blocking reads.
pub fn open_read(path: &Path) -> io::Result<File> {
    let open = || File::options().read(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path);
    denial_cache::attempt(path, Access::Read, open)
}

/// Opens a device node for non-blocking reads and writes.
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

/// Returns the error from opening `path` for writing, or `None` if it is writable.
///
/// `access(2)` is not used, because it ignores the capabilities of a user other than root.
pub fn unwritable_reason(path: &Path) -> Option<Errno> {
    let open = || File::options().write(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path);
    let result = denial_cache::attempt(path, Access::Write, open);
    result.err()?.raw_os_error().map(Errno::from_raw)
}

/// Reads a sysfs or procfs file, and trims whitespace and NUL bytes from both ends.
pub fn read_attribute(path: &Path) -> io::Result<String> {
    const MAX_BYTES: u64 = 64 << 10;
    let file = open_read(path)?;
    let mut bytes = Vec::with_capacity(64);
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes)
        .trim_matches(|c: char| c.is_whitespace() || c == '\0')
        .to_owned())
}

/// Like [`read_attribute`], but an unreadable file gives an empty string.
pub fn read_or_empty(path: impl AsRef<Path>) -> String {
    read_attribute(path.as_ref()).unwrap_or_default()
}

/// Returns `None` if the file cannot be read or does not contain a number.
pub fn read_number(path: &Path) -> Option<u64> {
    read_attribute(path).ok()?.parse().ok()
}

/// The name of a sysfs file, and the result of reading it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: String,
    /// The file's text, or the error message if it could not be read.
    pub contents: Result<String, String>,
}

impl Attribute {
    /// Returns `None` if there is no such file.
    pub fn read(folder: &Path, name: &str) -> Option<Self> {
        let contents = match read_attribute(&folder.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return None,
            result => result.map_err(|error| error.to_string()),
        };
        Some(Self { name: name.to_owned(), contents })
    }
}

/// Returns the selected entry of a sysfs list, which is in brackets: `timer` for `none [timer] mmc0`.
pub fn selected_choice(choices: &str) -> Option<&str> {
    let (_, after_bracket) = choices.split_once('[')?;
    let (selected, _) = after_bracket.split_once(']')?;
    Some(selected)
}

/// Returns the name of the driver for a device folder under `/sys/class`.
pub fn driver_name(folder: &Path) -> Option<String> {
    let driver = folder.join("device/driver").read_link().ok()?;
    Some(file_name(&driver).to_owned())
}

/// Writes `value` to a sysfs file in a single write call.
pub fn write_attribute(path: &Path, value: impl ToString) -> io::Result<()> {
    open_write(path)?.write_all(value.to_string().as_bytes())
}

/// Returns true if a write to `output` would block because its reader has stalled.
pub fn would_block(output: impl AsFd + IsTerminal) -> bool {
    const TIMEOUT_MS: u8 = 100;
    // Only terminals, pipes and sockets can have a stalled reader. Other files must not be polled,
    // because some of them, such as /dev/kmsg, never report that they are writable.
    let file_type = fstat(output.as_fd().as_raw_fd()).map(|stat| stat.st_mode & S_IFMT);
    let has_reader = output.is_terminal() || matches!(file_type, Ok(S_IFIFO | S_IFSOCK));
    has_reader && poll(&mut [PollFd::new(output.as_fd(), PollFlags::POLLOUT)], TIMEOUT_MS) == Ok(0)
}

/// Like [`list`], but a folder that cannot be listed gives an empty list.
pub fn list_or_empty(folder: &Path, prefix: &str) -> Vec<PathBuf> {
    list(folder, prefix).unwrap_or_default()
}

/// Returns the sorted entries of `folder` whose names start with `prefix`.
pub fn list(folder: &Path, prefix: &str) -> io::Result<Vec<PathBuf>> {
    let mut paths = denial_cache::attempt(folder, Access::List, || disk::list(folder))?;
    paths.retain(|path| file_name(path).starts_with(prefix));
    Ok(paths)
}

/// Returns false if `folder` is missing, or if every access to a file in it would be denied.
pub fn can_search(folder: &str) -> bool {
    let search = || Ok(access(format!("{folder}/.").as_str(), AccessFlags::F_OK)?);
    denial_cache::attempt(folder.as_ref(), Access::Search, search).is_ok()
}

/// Returns the numbered device nodes in `folder`, such as `event0` and `event1`.
///
/// Android's SELinux policy allows opening some nodes but not listing their folder. In that case, each
/// possible name is tried.
pub fn device_nodes(folder: &str, prefix: &str) -> Vec<PathBuf> {
    const MAX_NODES: u8 = 32;
    if !can_search(folder) {
        return Vec::new();
    }
    match list(folder.as_ref(), prefix) {
        Err(error) if denial_cache::is_denial(&error) => (0..MAX_NODES)
            .map(|number| PathBuf::from(format!("{folder}/{prefix}{number}")))
            // Unlike `stat`, `access` with `F_OK` needs no SELinux permission.
            .filter(|node| access(node, AccessFlags::F_OK).is_ok())
            .collect(),
        result => result.unwrap_or_default(),
    }
}
