//! A screen that is only memory, for measuring and for tests.

use std::{fs::File, io, path::Path};

use memmap2::MmapMut;

use super::{Display, Panel, Presented, buffer_too_small};
use crate::engine::{
    geometry::{Rect, Size},
    render::{Canvas, Contents, PixelFormat},
};

pub struct Memory {
    panel: Panel,
    stride: usize,
    pixels: MmapMut,
    contents: Contents,
}

impl Memory {
    pub fn panel_of(size: Size, format: Option<PixelFormat>) -> Panel {
        Panel::plain("memory".as_ref(), "no panel", size, format.unwrap_or(PixelFormat::XRGB8888))
    }

    /// With `file`, which must be new, others can look at the pixels.
    pub fn new(panel: Panel, file: Option<&Path>) -> io::Result<Self> {
        let stride = panel.size.width as usize * panel.format.bytes();
        let length = stride * panel.size.height as usize;
        let pixels = match file.map(File::create_new).transpose()? {
            None => MmapMut::map_anon(length)?,
            Some(file) => {
                file.set_len(length as u64)?;
                // SAFETY: we made the file just now, at this length, and never read from it.
                unsafe { MmapMut::map_mut(&file)? }
            }
        };
        Ok(Self { contents: Contents::of_zeros(panel.format), panel, stride, pixels })
    }
}

impl Display for Memory {
    fn panel(&self) -> &Panel {
        &self.panel
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let Panel { size, format, .. } = self.panel;
        Canvas::new(&mut self.pixels, size, self.stride, format, &mut self.contents)
            .ok_or_else(buffer_too_small)
    }

    fn present(&mut self, _: Rect) -> io::Result<Presented> {
        Ok(Presented::Shown)
    }

    fn blank(&mut self) -> io::Result<()> {
        Ok(())
    }

    fn distrust(&mut self) {
        self.contents = Contents::Unknown;
    }
}
