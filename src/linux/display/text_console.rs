//! Puts a virtual terminal in graphics mode, so that the kernel's text console does not draw on the screen.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    fs::File,
    io,
    os::{fd::AsRawFd, unix::fs::OpenOptionsExt},
};

use nix::libc::{O_NOCTTY, c_int};

use crate::linux::{
    denial_cache::{self, Access},
    state_file::{AttrValue, StateFile},
};

// These constants are from `linux/kd.h`.
const KDSETMODE: u32 = 0x4b3a;
const KDGETMODE: u32 = 0x4b3b;
const KD_GRAPHICS: c_int = 1;

const ACTIVE_CONSOLE: &str = "/dev/tty0";

nix::ioctl_write_int_bad!(kd_setmode, KDSETMODE);
nix::ioctl_read_bad!(kd_getmode, KDGETMODE, c_int);

pub fn open(path: &str) -> io::Result<File> {
    File::options().read(true).write(true).custom_flags(O_NOCTTY).open(path)
}

/// Restores the mode of the console if a killed run has left it in graphics mode.
pub fn restore_after_kill() {
    if let Some(original_mode) = saved_mode()
        && let Ok(terminal) = open(ACTIVE_CONSOLE)
    {
        drop(GraphicsMode { terminal, original_mode, has_state_file: true });
    }
}

fn saved_mode() -> Option<c_int> {
    StateFile::CONSOLE.load().first()?.value.parse().ok()
}

/// Holds a virtual terminal in graphics mode until it is dropped.
pub struct GraphicsMode {
    terminal: File,
    original_mode: c_int,
    has_state_file: bool,
}

impl GraphicsMode {
    pub fn enter(terminal: File) -> io::Result<Self> {
        let mut original_mode = 0;
        // SAFETY: KDGETMODE writes one `c_int`, and KDSETMODE takes an integer, not a pointer.
        unsafe {
            kd_getmode(terminal.as_raw_fd(), &mut original_mode)?;
            kd_setmode(terminal.as_raw_fd(), KD_GRAPHICS)?;
        }
        Ok(Self { terminal, original_mode, has_state_file: false })
    }

    /// Puts the active virtual terminal in graphics mode. Most phones have none, which is not an error.
    pub fn enter_on_active_console() -> Option<Self> {
        let enter = || open(ACTIVE_CONSOLE).and_then(Self::enter);
        match denial_cache::attempt(ACTIVE_CONSOLE.as_ref(), Access::Write, enter) {
            Ok(mut mode) => {
                mode.original_mode = saved_mode().unwrap_or(mode.original_mode);
                mode.has_state_file = true;
                let value = mode.original_mode.to_string();
                StateFile::CONSOLE.store(&[AttrValue { path: ACTIVE_CONSOLE.into(), value }]);
                return Some(mode);
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => denial_cache::warn_once(format!(
                "the text console may draw over the animation: {ACTIVE_CONSOLE}: {error}"
            )),
        }
        None
    }
}

impl Drop for GraphicsMode {
    fn drop(&mut self) {
        // SAFETY: KDSETMODE takes an integer, not a pointer.
        let _ = unsafe { kd_setmode(self.terminal.as_raw_fd(), self.original_mode) };
        if self.has_state_file {
            StateFile::CONSOLE.store(&[]);
        }
    }
}
