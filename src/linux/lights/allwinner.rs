//! Controls the backlight on Allwinner's vendor kernels, which use ioctls on the display engine's device.
#![expect(unsafe_code, reason = "ioctls")]

use std::{ffi::c_ulong, io, os::fd::AsRawFd};

use crate::linux::sysfs;

pub const DEVICE_PATH: &str = "/dev/disp";
pub const MAX_BRIGHTNESS: u64 = 255;

// These ioctls are from Allwinner's `sunxi_display2.h`.
const DISP_LCD_SET_BRIGHTNESS: u32 = 0x102;
const DISP_LCD_GET_BRIGHTNESS: u32 = 0x103;

/// The screen number, followed by the arguments of the ioctl.
type IoctlArgs = [c_ulong; 4];

nix::ioctl_write_ptr_bad!(disp_lcd_set_brightness, DISP_LCD_SET_BRIGHTNESS, IoctlArgs);
nix::ioctl_write_ptr_bad!(disp_lcd_get_brightness, DISP_LCD_GET_BRIGHTNESS, IoctlArgs);

/// Returns `None` if there is no Allwinner backlight. The oldest chips use other ioctl numbers, so they
/// reject this ioctl and also give `None`.
pub fn brightness() -> Option<u64> {
    let node = sysfs::open_read(DEVICE_PATH.as_ref()).ok()?;
    // SAFETY: the ioctl reads four longs and writes nothing. The brightness is its return value.
    let value = unsafe { disp_lcd_get_brightness(node.as_raw_fd(), &[0; 4]) }.ok()?;
    u64::try_from(value).ok().filter(|brightness| *brightness <= MAX_BRIGHTNESS)
}

pub fn set_brightness(value: u64) -> io::Result<()> {
    let node = sysfs::open_read_write(DEVICE_PATH.as_ref())?;
    let arguments = [0, value.min(MAX_BRIGHTNESS) as c_ulong, 0, 0];
    // SAFETY: the ioctl reads four longs, and uses none of them as a pointer.
    unsafe { disp_lcd_set_brightness(node.as_raw_fd(), &arguments) }?;
    Ok(())
}
