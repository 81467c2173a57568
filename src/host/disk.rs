//! The files that people supply, on this machine.

use std::{
    fs::{self, File},
    io::{self, BufReader},
    os::unix::fs::{FileTypeExt, OpenOptionsExt},
    path::{Path, PathBuf},
    rc::Rc,
};

use nix::libc::{O_NOCTTY, O_NONBLOCK};

use crate::{
    engine::{
        diagnostic::Fault,
        vfs::{Asset, Files, Kind, Stream, unreadable},
    },
    linux::sysfs,
};

pub fn files() -> Rc<dyn Files> {
    Rc::new(Disk)
}

pub fn asset(path: &Path) -> Asset {
    Asset::new(files(), path.to_owned())
}

#[derive(Debug)]
pub struct Disk;

impl Files for Disk {
    fn kind(&self, path: &Path) -> io::Result<Kind> {
        let own = path.symlink_metadata()?;
        Ok(match if own.is_symlink() { path.metadata() } else { Ok(own) } {
            Ok(target) if target.is_dir() => Kind::Folder,
            Ok(_) => Kind::File,
            Err(_) => Kind::BrokenLink,
        })
    }

    fn entries(&self, folder: &Path) -> Vec<PathBuf> {
        sysfs::entries(folder, "")
    }

    fn open(&self, file: &Path) -> Result<(Box<dyn Stream>, u64), Fault> {
        let file = open_regular(file)?;
        let length = file.metadata().map_err(unreadable)?.len();
        Ok((Box::new(BufReader::new(file)), length))
    }

    fn whole_path(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_default()
    }
}

/// Opens `path` only if it is a regular file: a FIFO or a device could block us for ever.
pub fn open_regular(path: &Path) -> Result<File, Fault> {
    let kind = fs::metadata(path).map_err(unreadable)?.file_type();
    if !kind.is_file() {
        let what = match kind {
            _ if kind.is_dir() => "a folder",
            _ if kind.is_fifo() => "a FIFO",
            _ if kind.is_socket() => "a socket",
            _ => "a device",
        };
        return Err(Fault::new(
            format!("this is {what}, not a regular file"),
            "put a regular file in its place",
        ));
    }
    File::options().read(true).custom_flags(O_NONBLOCK | O_NOCTTY).open(path).map_err(unreadable)
}
