//! The file of the `log_file` setting. It keeps the log of a charger boot, which a power-off would lose.
//!
//! The file is opened for each line, so that it never keeps its file system from becoming read-only.

use std::{
    fs::{self, File},
    io::{self, Write},
    os::unix::fs::OpenOptionsExt,
    path::Path,
};

use nix::libc::{O_NOCTTY, O_NONBLOCK};

/// The kernel keeps what is written here over a reboot, in `/sys/fs/pstore`.
pub const PMSG: &str = "/dev/pmsg0";
/// A full file is renamed to `FILE.old`, so the log takes at most twice this size.
const MAX_BYTES: u64 = 128 << 10;

fn open(path: &Path) -> io::Result<File> {
    let mut options = File::options();
    // A missing device, such as `/dev/pmsg0`, must not become a regular file.
    options
        .append(true)
        .create(!path.starts_with("/dev"))
        .custom_flags(O_NONBLOCK | O_NOCTTY)
        .open(path)
}

pub fn append(path: &Path, line: &str) -> io::Result<()> {
    let mut file = open(path)?;
    // Android's policy allows writing to `/dev/pmsg0`, but not `stat`.
    if path != PMSG
        && let metadata = file.metadata()?
        && metadata.is_file()
        && metadata.len().saturating_add(line.len() as u64) > MAX_BYTES
    {
        fs::rename(path, path.with_added_extension("old"))?;
        file = open(path)?;
    }
    file.write_all(line.as_bytes())
}

pub fn sync(path: &Path) -> io::Result<()> {
    open(path)?.sync_all()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_keeps_its_latest_lines_in_two_files_of_limited_size() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("charger.log");
        // 128 of these lines fill a file.
        for number in 0..300 {
            append(&path, &format!("{number:1023}\n")).unwrap();
        }
        let numbers = |name| {
            let text = fs::read_to_string(folder.path().join(name)).unwrap();
            Vec::from_iter(text.lines().map(|line| line.trim().parse::<u32>().unwrap()))
        };
        assert_eq!(numbers("charger.log.old"), Vec::from_iter(128..256));
        assert_eq!(numbers("charger.log"), Vec::from_iter(256..300));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2);
    }
}
