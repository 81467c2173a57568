//! Keeping the kernel's text console from drawing over us.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    fs::File,
    io,
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
};

use nix::libc::{O_NOCTTY, c_int};

use crate::linux::denial_cache::{self, Access};

const KD_GRAPHICS: c_int = 1;
nix::ioctl_write_int_bad!(set_mode, 0x4b3a);
nix::ioctl_read_bad!(get_mode, 0x4b3b, c_int);

pub fn open(path: &str) -> io::Result<File> {
    File::options().read(true).write(true).custom_flags(O_NOCTTY).open(path)
}

/// Holds a virtual terminal in graphics mode until it is dropped.
pub struct GraphicsMode {
    terminal: File,
    before: c_int,
}

impl GraphicsMode {
    pub fn enter(terminal: File) -> io::Result<Self> {
        let mut before = 0;
        // SAFETY: the first call fills one `c_int`, and the second takes a plain number.
        unsafe {
            get_mode(terminal.as_raw_fd(), &mut before)?;
            set_mode(terminal.as_raw_fd(), KD_GRAPHICS)?;
        }
        Ok(Self { terminal, before })
    }

    /// Most phones have no text console, and that is no fault.
    pub fn on_present_console() -> Option<Self> {
        const CONSOLE: &str = "/dev/tty0";
        let enter = || open(CONSOLE).and_then(Self::enter);
        match denial_cache::attempt(CONSOLE.as_ref(), Access::Write, enter) {
            Ok(mode) => return Some(mode),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => denial_cache::warn_once(format!(
                "the text console may draw over the picture: {CONSOLE}: {error}"
            )),
        }
        None
    }
}

impl Drop for GraphicsMode {
    fn drop(&mut self) {
        // SAFETY: the call takes a plain number.
        let _ = unsafe { set_mode(self.terminal.as_raw_fd(), self.before) };
    }
}
