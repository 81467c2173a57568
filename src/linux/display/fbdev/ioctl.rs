//! The structures and ioctls of `linux/fb.h`.
#![expect(unsafe_code, reason = "ioctls")]

use std::{ffi::c_ulong, fs::File, io, os::fd::AsRawFd, ptr};

const FBIOGET_VSCREENINFO: u32 = 0x4600;
const FBIOPUT_VSCREENINFO: u32 = 0x4601;
const FBIOGET_FSCREENINFO: u32 = 0x4602;
const FBIOGETCMAP: u32 = 0x4604;
const FBIOPUTCMAP: u32 = 0x4605;
const FBIOPAN_DISPLAY: u32 = 0x4606;
const FBIOBLANK: u32 = 0x4611;

const FB_BLANK_UNBLANK: i32 = 0;
const FB_BLANK_POWERDOWN: i32 = 4;

pub const FB_TYPE_PACKED_PIXELS: u32 = 0;
pub const FB_VISUAL_TRUECOLOR: u32 = 2;
pub const FB_VISUAL_DIRECTCOLOR: u32 = 4;
pub const FB_ACTIVATE_NOW: u32 = 0;
pub const FB_ACTIVATE_FORCE: u32 = 128;

/// The kernel's `struct fb_bitfield`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FbBitfield {
    pub offset: u32,
    pub length: u32,
    pub msb_right: u32,
}

/// The kernel's `struct fb_var_screeninfo`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FbVarScreeninfo {
    pub xres: u32,
    pub yres: u32,
    pub xres_virtual: u32,
    pub yres_virtual: u32,
    pub xoffset: u32,
    pub yoffset: u32,
    pub bits_per_pixel: u32,
    pub grayscale: u32,
    pub red: FbBitfield,
    pub green: FbBitfield,
    pub blue: FbBitfield,
    pub transp: FbBitfield,
    pub nonstd: u32,
    pub activate: u32,
    pub height: u32,
    pub width: u32,
    pub accel_flags: u32,
    pub pixclock: u32,
    pub left_margin: u32,
    pub right_margin: u32,
    pub upper_margin: u32,
    pub lower_margin: u32,
    pub hsync_len: u32,
    pub vsync_len: u32,
    pub sync: u32,
    pub vmode: u32,
    pub rotate: u32,
    pub colorspace: u32,
    pub reserved: [u32; 4],
}

/// The kernel's `struct fb_fix_screeninfo`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FbFixScreeninfo {
    pub id: [u8; 16],
    pub smem_start: c_ulong,
    pub smem_len: u32,
    pub type_: u32,
    pub type_aux: u32,
    pub visual: u32,
    pub xpanstep: u16,
    pub ypanstep: u16,
    pub ywrapstep: u16,
    pub line_length: u32,
    pub mmio_start: c_ulong,
    pub mmio_len: u32,
    pub accel: u32,
    pub capabilities: u16,
    pub reserved: [u16; 2],
}

/// The kernel's `struct fb_cmap`.
#[repr(C)]
pub struct FbCmap {
    start: u32,
    len: u32,
    red: *mut u16,
    green: *mut u16,
    blue: *mut u16,
    transp: *mut u16,
}

/// A lookup table from a channel's value to the red, green and blue intensities, from 0 to 65535.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColourMap(pub Vec<[u16; 3]>);

impl ColourMap {
    /// Passes the map to `ioctl` as an `fb_cmap`, which has one array for each colour, and copies it back.
    fn with_fb_cmap(
        &mut self,
        ioctl: impl FnOnce(&mut FbCmap) -> nix::Result<i32>,
    ) -> io::Result<()> {
        let channel = |index: usize| self.0.iter().map(|entry| entry[index]).collect::<Vec<_>>();
        let [mut red, mut green, mut blue] = [0, 1, 2].map(channel);
        ioctl(&mut FbCmap {
            start: 0,
            len: self.0.len() as u32,
            red: red.as_mut_ptr(),
            green: green.as_mut_ptr(),
            blue: blue.as_mut_ptr(),
            transp: ptr::null_mut(),
        })?;
        for (index, entry) in self.0.iter_mut().enumerate() {
            *entry = [red[index], green[index], blue[index]];
        }
        Ok(())
    }
}

const _: () = assert!(size_of::<FbVarScreeninfo>() == 160);
const _: () =
    assert!(size_of::<FbFixScreeninfo>() == if size_of::<c_ulong>() == 8 { 80 } else { 68 });

nix::ioctl_read_bad!(fbioget_vscreeninfo, FBIOGET_VSCREENINFO, FbVarScreeninfo);
nix::ioctl_readwrite_bad!(fbioput_vscreeninfo, FBIOPUT_VSCREENINFO, FbVarScreeninfo);
nix::ioctl_read_bad!(fbioget_fscreeninfo, FBIOGET_FSCREENINFO, FbFixScreeninfo);
nix::ioctl_readwrite_bad!(fbiogetcmap, FBIOGETCMAP, FbCmap);
nix::ioctl_readwrite_bad!(fbioputcmap, FBIOPUTCMAP, FbCmap);
nix::ioctl_readwrite_bad!(fbiopan_display, FBIOPAN_DISPLAY, FbVarScreeninfo);
nix::ioctl_write_int_bad!(fbioblank, FBIOBLANK);

/// The ioctls of a framebuffer device. This is a trait so that tests can fake drivers that reject some.
pub trait FbDriver {
    fn get_screeninfo(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)>;
    fn put_vscreeninfo(&self, var: FbVarScreeninfo) -> io::Result<()>;
    fn pan_display(&self, var: FbVarScreeninfo) -> io::Result<()>;
    /// Unblanks the display, or blanks it and powers it down.
    fn set_power(&self, on: bool) -> io::Result<()>;
    /// Reads the driver's colour map into `map`. Entries that the driver does not have stay unchanged.
    fn get_cmap(&self, map: &mut ColourMap) -> io::Result<()>;
    fn put_cmap(&self, map: &ColourMap) -> io::Result<()>;
}

impl FbDriver for File {
    fn get_screeninfo(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)> {
        let mut var = FbVarScreeninfo::default();
        let mut fix = FbFixScreeninfo::default();
        // SAFETY: each ioctl fills one structure, which has the kernel's layout and contains only integers.
        unsafe {
            fbioget_vscreeninfo(self.as_raw_fd(), &mut var)?;
            fbioget_fscreeninfo(self.as_raw_fd(), &mut fix)?;
        }
        Ok((var, fix))
    }

    fn put_vscreeninfo(&self, mut var: FbVarScreeninfo) -> io::Result<()> {
        // SAFETY: the ioctl reads and writes only `var`, which has the kernel's layout.
        unsafe { fbioput_vscreeninfo(self.as_raw_fd(), &mut var) }?;
        Ok(())
    }

    fn pan_display(&self, mut var: FbVarScreeninfo) -> io::Result<()> {
        // SAFETY: the ioctl reads and writes only `var`, which has the kernel's layout.
        unsafe { fbiopan_display(self.as_raw_fd(), &mut var) }?;
        Ok(())
    }

    fn set_power(&self, on: bool) -> io::Result<()> {
        let blank_mode = if on { FB_BLANK_UNBLANK } else { FB_BLANK_POWERDOWN };
        // SAFETY: FBIOBLANK takes an integer, not a pointer.
        unsafe { fbioblank(self.as_raw_fd(), blank_mode) }?;
        Ok(())
    }

    fn get_cmap(&self, map: &mut ColourMap) -> io::Result<()> {
        // SAFETY: the ioctl writes at most `len` entries to each array, and each array has that length.
        map.with_fb_cmap(|cmap| unsafe { fbiogetcmap(self.as_raw_fd(), cmap) })
    }

    fn put_cmap(&self, map: &ColourMap) -> io::Result<()> {
        // SAFETY: the ioctl reads `len` entries from each array, and each array has that length.
        map.clone().with_fb_cmap(|cmap| unsafe { fbioputcmap(self.as_raw_fd(), cmap) })
    }
}
