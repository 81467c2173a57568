//! Wraps a DRM card's device node, the properties of its objects, and its dumb buffers.
#![expect(unsafe_code, reason = "mmap")]

use std::{
    fs::File,
    io,
    os::fd::{AsFd, BorrowedFd},
    path::Path,
};

use drm::{
    buffer::DrmFourcc,
    control::{Device, ResourceHandle, framebuffer, property},
};
use memmap2::{MmapMut, MmapOptions};
use nix::libc::EACCES;

use crate::{
    engine::{geometry::Size, render::BufferContents},
    linux::{display::PanelInfo, sysfs},
};

/// An open DRM device. Closing it frees every buffer, framebuffer and property blob created through it.
#[derive(Debug)]
pub struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl Device for Card {}

impl Card {
    pub fn open(path: &Path) -> io::Result<Self> {
        sysfs::open_read_write(path).map(Self)
    }

    /// Becomes the DRM master. Fails with `ResourceBusy` if another program is the master.
    pub fn require_master(&self) -> io::Result<()> {
        // The first process to open a card is already its master, but older kernels allow
        // DRM_IOCTL_SET_MASTER only for root. So that result is ignored, and DRM_IOCTL_AUTH_MAGIC is the
        // test: it fails with EACCES for every client except the master.
        let _ = drm::Device::acquire_master_lock(self);
        match drm_ffi::auth::auth_magic_token(self.as_fd(), 0) {
            Err(error) if error.raw_os_error() == Some(EACCES) => Err(io::Error::new(
                io::ErrorKind::ResourceBusy,
                "another program, such as a compositor, is using this DRM card",
            )),
            _ => Ok(()),
        }
    }

    pub fn properties(&self, object: impl ResourceHandle) -> io::Result<DrmProperties> {
        let mut properties = Vec::new();
        for (handle, value) in self.get_properties(object)? {
            properties.push((self.get_property(handle)?, value));
        }
        Ok(DrmProperties(properties))
    }
}

pub struct DrmProperties(Vec<(property::Info, u64)>);

impl DrmProperties {
    fn get(&self, name: &str) -> Option<&(property::Info, u64)> {
        self.0.iter().find(|(info, _)| info.name().to_bytes() == name.as_bytes())
    }

    pub fn id(&self, name: &str) -> io::Result<u32> {
        match self.get(name) {
            Some((info, _)) => Ok(info.handle().into()),
            None => Err(io::Error::other(format!("the driver lacks the DRM property {name}"))),
        }
    }

    pub fn value(&self, name: &str) -> Option<u64> {
        self.get(name).map(|(_, value)| *value)
    }

    /// Returns the name of the current value of an enum property.
    pub fn enum_name(&self, name: &str) -> Option<&str> {
        let (info, value) = self.get(name)?;
        let property::ValueType::Enum(enum_values) = info.value_type() else { return None };
        let (_, entries) = enum_values.values();
        entries.iter().find(|entry| entry.value() == *value)?.name().to_str().ok()
    }
}

pub struct DumbBuffer {
    pub framebuffer: framebuffer::Handle,
    pub pixels: MmapMut,
    pub stride: usize,
    pub contents: BufferContents,
}

impl DumbBuffer {
    pub fn new(card: &Card, panel: &PanelInfo, fourcc: DrmFourcc) -> io::Result<Self> {
        let fd = card.as_fd();
        let Size { width, height } = panel.size;
        let bits_per_pixel = panel.format.bytes_per_pixel() as u32 * 8;
        let dumb = drm_ffi::mode::dumbbuffer::create(fd, width, height, bits_per_pixel, 0)?;
        let handles = [dumb.handle, 0, 0, 0];
        let pitches = [dumb.pitch, 0, 0, 0];
        let fb_cmd = drm_ffi::mode::add_fb2(
            fd,
            width,
            height,
            fourcc as u32,
            &handles,
            &pitches,
            &[0; 4],
            &[0; 4],
            0,
        )?;
        let offset = drm_ffi::mode::dumbbuffer::map(fd, dumb.handle, 0, 0)?.offset;
        let length = usize::try_from(dumb.size).map_err(io::Error::other)?;
        // SAFETY: the buffer was just created with this length, and no other process has its
        // handle. The display only reads it.
        let pixels = unsafe { MmapOptions::new().offset(offset).len(length).map_mut(&card.0)? };
        let framebuffer = drm::control::from_u32(fb_cmd.fb_id).ok_or(io::ErrorKind::InvalidData)?;
        // New video memory may not be cleared, so its contents are unknown.
        Ok(Self {
            framebuffer,
            pixels,
            stride: dumb.pitch as usize,
            contents: BufferContents::Unknown,
        })
    }
}
