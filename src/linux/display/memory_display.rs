//! A display that only draws into memory, for benchmarks and tests.
#![expect(unsafe_code, reason = "mmap")]

use std::{fs::File, io, path::Path};

use memmap2::MmapMut;

use super::{Display, PanelInfo, PresentResult, interface::buffer_too_small};
use crate::engine::{
    geometry::{Rect, Size},
    render::{BufferContents, Canvas, PixelFormat},
};

pub struct MemoryDisplay {
    panel: PanelInfo,
    stride: usize,
    pixels: MmapMut,
    contents: BufferContents,
}

impl MemoryDisplay {
    pub fn panel_info(size: Size, format: Option<PixelFormat>) -> PanelInfo {
        PanelInfo::new("memory".as_ref(), "no panel", size, format.unwrap_or(PixelFormat::XRGB8888))
    }

    /// If `file` is given, the pixels are mapped to it so that other programs can read them.
    /// The file must not exist yet.
    pub fn new(panel: PanelInfo, file: Option<&Path>) -> io::Result<Self> {
        let stride = panel.size.width as usize * panel.format.bytes_per_pixel();
        let length = stride * panel.size.height as usize;
        let pixels = match file {
            None => MmapMut::map_anon(length)?,
            Some(path) => {
                let file = File::create_new(path).map_err(|error| {
                    let message = format!(
                        "cannot create {}: {error}; name a new file in a folder that exists",
                        path.display()
                    );
                    io::Error::new(error.kind(), message)
                })?;
                file.set_len(length as u64)?;
                // SAFETY: the file was just created with this length, and this program never reads from it.
                unsafe { MmapMut::map_mut(&file)? }
            }
        };
        Ok(Self { contents: BufferContents::zero_filled(panel.format), panel, stride, pixels })
    }
}

impl Display for MemoryDisplay {
    fn panel(&self) -> &PanelInfo {
        &self.panel
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let PanelInfo { size, format, .. } = self.panel;
        Canvas::new(&mut self.pixels, size, self.stride, format, &mut self.contents)
            .ok_or_else(buffer_too_small)
    }

    fn present(&mut self, _: Rect) -> io::Result<PresentResult> {
        Ok(PresentResult::Shown)
    }

    fn blank(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn invalidate(&mut self) {
        self.contents = BufferContents::Unknown;
    }
}
