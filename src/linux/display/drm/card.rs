//! A card's node, its properties and its dumb buffers.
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

/// Closing it frees every buffer, framebuffer and blob that was made through it.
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

    pub fn require_master(&self) -> io::Result<()> {
        // The first to open a card is its master already, yet older kernels let only root ask.
        // Only a master may vouch for another client, so that call tells.
        let _ = drm::Device::acquire_master_lock(self);
        match drm_ffi::auth::auth_magic_token(self.as_fd(), 0) {
            Err(error) if error.raw_os_error() == Some(EACCES) => Err(io::Error::new(
                io::ErrorKind::ResourceBusy,
                "another program, such as a compositor, holds this card",
            )),
            _ => Ok(()),
        }
    }

    pub fn properties(&self, object: impl ResourceHandle) -> io::Result<DrmProperties> {
        let described = |(handle, value)| Ok((self.get_property(handle)?, value));
        self.get_properties(object)?
            .into_iter()
            .map(described)
            .collect::<io::Result<_>>()
            .map(DrmProperties)
    }
}

pub struct DrmProperties(Vec<(property::Info, u64)>);

impl DrmProperties {
    fn get(&self, name: &str) -> Option<&(property::Info, u64)> {
        self.0.iter().find(|(info, _)| info.name().to_bytes() == name.as_bytes())
    }

    pub fn id(&self, name: &str) -> io::Result<u32> {
        let found = self.get(name).map(|(info, _)| info.handle().into());
        found.ok_or_else(|| io::Error::other(format!("the driver lacks the property {name}")))
    }

    pub fn value(&self, name: &str) -> Option<u64> {
        self.get(name).map(|(_, value)| *value)
    }

    /// The name of an enumerated property's present value.
    pub fn choice(&self, name: &str) -> Option<&str> {
        let (info, value) = self.get(name)?;
        let property::ValueType::Enum(choices) = info.value_type() else { return None };
        choices.values().1.iter().find(|choice| choice.value() == *value)?.name().to_str().ok()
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
        let (fd, Size { width, height }) = (card.as_fd(), panel.size);
        let bits = panel.format.bytes_per_pixel() as u32 * 8;
        let dumb = drm_ffi::mode::dumbbuffer::create(fd, width, height, bits, 0)?;
        let (handles, pitches) = ([dumb.handle, 0, 0, 0], [dumb.pitch, 0, 0, 0]);
        let added = drm_ffi::mode::add_fb2(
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
        // SAFETY: the buffer was made just now, at this length, and no other process has its
        // handle. The display only reads it.
        let pixels = unsafe { MmapOptions::new().offset(offset).len(length).map_mut(&card.0)? };
        let framebuffer = drm::control::from_u32(added.fb_id).ok_or(io::ErrorKind::InvalidData)?;
        // Video memory comes with whatever it held before.
        Ok(Self {
            framebuffer,
            pixels,
            stride: dumb.pitch as usize,
            contents: BufferContents::Unknown,
        })
    }
}
