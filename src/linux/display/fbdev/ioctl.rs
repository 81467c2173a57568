//! The structures and calls of `linux/fb.h`.
#![expect(unsafe_code, reason = "ioctls")]

use std::{ffi::c_ulong, fs::File, io, os::fd::AsRawFd, ptr};

pub const FB_TYPE_PACKED_PIXELS: u32 = 0;
pub const FB_VISUAL_TRUECOLOR: u32 = 2;
pub const FB_VISUAL_DIRECTCOLOR: u32 = 4;
pub const FB_ACTIVATE_FORCE: u32 = 128;

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FbBitfield {
    pub offset: u32,
    pub length: u32,
    pub msb_right: u32,
}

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
    pub colours: [FbBitfield; 3],
    pub transp: FbBitfield,
    pub nonstd: u32,
    pub activate: u32,
    /// From `height` to `reserved`.
    pub rest: [u32; 18],
}

#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct FbFixScreeninfo {
    pub id: [u8; 16],
    pub smem_start: c_ulong,
    pub smem_len: u32,
    pub kind: u32,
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

#[repr(C)]
pub struct FbCmap {
    start: u32,
    len: u32,
    colours: [*mut u16; 3],
    transp: *mut u16,
}

/// For each value of a channel, how much red, green or blue the panel gives, out of 65535.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ColourMap(pub Vec<[u16; 3]>);

impl ColourMap {
    /// Lends it to `call` as the kernel has it, with an array for each colour.
    fn lend(&mut self, call: impl FnOnce(&mut FbCmap) -> nix::Result<i32>) -> io::Result<()> {
        let mut arrays = [0, 1, 2].map(|colour| Vec::from_iter(self.0.iter().map(|it| it[colour])));
        let colours = arrays.each_mut().map(|array| array.as_mut_ptr());
        let len = self.0.len() as u32;
        call(&mut FbCmap { start: 0, len, colours, transp: ptr::null_mut() })?;
        for (index, entry) in self.0.iter_mut().enumerate() {
            *entry = arrays.each_ref().map(|array| array[index]);
        }
        Ok(())
    }
}

const _: () = assert!(size_of::<FbVarScreeninfo>() == 160);
const _: () =
    assert!(size_of::<FbFixScreeninfo>() == if size_of::<c_ulong>() == 8 { 80 } else { 68 });

nix::ioctl_read_bad!(get_vscreeninfo, 0x4600, FbVarScreeninfo);
nix::ioctl_readwrite_bad!(put_vscreeninfo, 0x4601, FbVarScreeninfo);
nix::ioctl_read_bad!(get_fscreeninfo, 0x4602, FbFixScreeninfo);
nix::ioctl_readwrite_bad!(get_cmap, 0x4604, FbCmap);
nix::ioctl_readwrite_bad!(put_cmap, 0x4605, FbCmap);
nix::ioctl_readwrite_bad!(pan_display, 0x4606, FbVarScreeninfo);
nix::ioctl_write_int_bad!(set_blank, 0x4611);

/// The calls that a framebuffer answers. Tests stand in for drivers that refuse some.
pub trait FbDriver {
    fn info(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)>;
    fn put(&self, variable: FbVarScreeninfo) -> io::Result<()>;
    fn pan(&self, variable: FbVarScreeninfo) -> io::Result<()>;
    fn power(&self, on: bool) -> io::Result<()>;
    /// Overwrites as much of `map` as the driver has.
    fn get_colours(&self, map: &mut ColourMap) -> io::Result<()>;
    fn put_colours(&self, map: &ColourMap) -> io::Result<()>;
}

impl FbDriver for File {
    fn info(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)> {
        let (mut variable, mut fixed) = Default::default();
        // SAFETY: each call fills one structure, which is laid out as the kernel's and is all integers.
        unsafe {
            get_vscreeninfo(self.as_raw_fd(), &mut variable)?;
            get_fscreeninfo(self.as_raw_fd(), &mut fixed)?;
        }
        Ok((variable, fixed))
    }

    fn put(&self, mut variable: FbVarScreeninfo) -> io::Result<()> {
        // SAFETY: the call reads and writes only `variable`, which is laid out as the kernel's.
        Ok(unsafe { put_vscreeninfo(self.as_raw_fd(), &mut variable) }.map(drop)?)
    }

    fn pan(&self, mut variable: FbVarScreeninfo) -> io::Result<()> {
        // SAFETY: the call reads and writes only `variable`, which is laid out as the kernel's.
        Ok(unsafe { pan_display(self.as_raw_fd(), &mut variable) }.map(drop)?)
    }

    fn power(&self, on: bool) -> io::Result<()> {
        const UNBLANK: i32 = 0;
        const POWERDOWN: i32 = 4;
        // SAFETY: the call takes a plain number.
        Ok(unsafe { set_blank(self.as_raw_fd(), if on { UNBLANK } else { POWERDOWN }) }
            .map(drop)?)
    }

    fn get_colours(&self, map: &mut ColourMap) -> io::Result<()> {
        // SAFETY: the call writes at most `len` entries to each array, and `lend` makes them that long.
        map.lend(|raw| unsafe { get_cmap(self.as_raw_fd(), raw) })
    }

    fn put_colours(&self, map: &ColourMap) -> io::Result<()> {
        // SAFETY: the call reads `len` entries of each array, and `lend` makes them that long.
        map.clone().lend(|raw| unsafe { put_cmap(self.as_raw_fd(), raw) })
    }
}
