//! The backlight on Allwinner's vendor kernels, where it is an ioctl of the display engine.
#![expect(unsafe_code, reason = "ioctls")]

use std::{ffi::c_ulong, io, os::fd::AsRawFd};

use crate::linux::sysfs;

pub const NODE: &str = "/dev/disp";
pub const MAX_BRIGHTNESS: u64 = 255;

/// The screen's number, and then the call's arguments.
type Arguments = [c_ulong; 4];

nix::ioctl_write_ptr_bad!(lcd_set_brightness, 0x102, Arguments);
nix::ioctl_write_ptr_bad!(lcd_get_brightness, 0x103, Arguments);

/// `None` where there is no such backlight. The oldest chips number their calls otherwise, and refuse this one.
pub fn brightness() -> Option<u64> {
    let node = sysfs::open_read(NODE.as_ref()).ok()?;
    // SAFETY: the call reads four longs, and answers with its return value.
    let answer = unsafe { lcd_get_brightness(node.as_raw_fd(), &[0; 4]) }.ok()?;
    u64::try_from(answer).ok().filter(|brightness| *brightness <= MAX_BRIGHTNESS)
}

pub fn set_brightness(value: u64) -> io::Result<()> {
    let node = sysfs::open_read_write(NODE.as_ref())?;
    let arguments = [0, value.min(MAX_BRIGHTNESS) as c_ulong, 0, 0];
    // SAFETY: the call reads four longs, and takes none of them for a pointer.
    Ok(unsafe { lcd_set_brightness(node.as_raw_fd(), &arguments) }.map(drop)?)
}
