//! fbdev: two pages and panning where the driver can, else one page.

mod colour_map;
mod ioctl;
#[cfg(test)]
mod tests;

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

use colour_map::ColourMaps;
use ioctl::{FbBitfield, FbDriver, FbFixScreeninfo, FbVarScreeninfo};
use memmap2::{MmapMut, MmapOptions};
use nix::libc::ENODEV;

use super::{
    Display, PanelInfo, PresentResult, console::GraphicsMode, interface::buffer_too_small,
};
use crate::{
    engine::{
        geometry::{Rect, Size},
        render::{BufferContents, Canvas, Channel, PixelFormat},
    },
    linux::sysfs,
};

pub fn nodes() -> Vec<PathBuf> {
    ["/dev", "/dev/graphics"].iter().flat_map(|folder| sysfs::device_nodes(folder, "fb")).collect()
}

pub struct FbdevNode {
    pub panel: PanelInfo,
    file: File,
}

impl FbdevNode {
    pub fn open(path: &Path, forced: Option<PixelFormat>) -> io::Result<Self> {
        let file = sysfs::open_read_write(path)?;
        Ok(Self { panel: panel_of(path, &file, forced)?, file })
    }
}

fn panel_of(
    path: &Path,
    driver: &impl FbDriver,
    forced: Option<PixelFormat>,
) -> io::Result<PanelInfo> {
    let (variable, fixed) = driver.info()?;
    let bits = variable.bits_per_pixel;
    let channel = |field: FbBitfield| Channel { shift: field.offset, bits: field.length };
    let is_rgb = fixed.kind == ioctl::FB_TYPE_PACKED_PIXELS
        && [ioctl::FB_VISUAL_TRUECOLOR, ioctl::FB_VISUAL_DIRECTCOLOR].contains(&fixed.visual);
    let name = String::from_utf8_lossy(&fixed.id);
    let stated =
        PixelFormat::from_fields(bits, variable.colours.map(channel), channel(variable.transp))
            .map(|format| as_scanned_out(format, &name));
    let fitting = forced.filter(|format| format.bytes_per_pixel() as u32 * 8 == bits);
    if let Some(forced) = forced.filter(|_| fitting.is_none()) {
        log::warn!(
            "pixel_format {forced} is passed over: {} has {bits} bits a pixel",
            path.display()
        );
    }
    let format = fitting.or(stated.filter(|_| is_rgb)).ok_or_else(|| {
        io::Error::other(format!(
            "its {bits}-bit pixels are not plain RGB; if they are, set `pixel_format`"
        ))
    })?;
    let size = Size::checked_screen(variable.xres, variable.yres).map_err(io::Error::other)?;
    Ok(PanelInfo::new(path, &format!("fbdev {}", name.trim_end_matches('\0')), size, format))
}

/// Qualcomm's older drivers state the bytes R, G, B, A backwards. Believed, they show black as red.
fn as_scanned_out(stated: PixelFormat, driver: &str) -> PixelFormat {
    let is_qualcomms = ["msmfb", "mdssfb"].iter().any(|name| driver.starts_with(name));
    if is_qualcomms && stated == PixelFormat::RGBA8888 { PixelFormat::ABGR8888 } else { stated }
}

struct Page {
    first_row: u32,
    contents: BufferContents,
}

pub struct FbdevDisplay<D: FbDriver = File> {
    driver: D,
    panel: PanelInfo,
    original_var: FbVarScreeninfo,
    var: FbVarScreeninfo,
    colour_maps: Option<ColourMaps>,
    stride: usize,
    memory: MmapMut,
    /// The mapping starts at a page boundary, and the pixels this far in.
    start: usize,
    /// The one to draw into first.
    pages: Vec<Page>,
    is_on: bool,
    /// Dropped last, so that the console redraws itself on a screen that is as we found it.
    _console: Option<GraphicsMode>,
}

impl FbdevDisplay {
    #[expect(unsafe_code, reason = "mmap")]
    pub fn new(FbdevNode { panel, file }: FbdevNode) -> io::Result<Self> {
        let console = GraphicsMode::on_present_console();
        Self::with(file, panel, console, |file, length| {
            // SAFETY: the driver says that its memory is this long. Others may write to it, but
            // we never read it, and any bytes are valid pixels.
            unsafe { MmapOptions::new().len(length).map_mut(file) }
        })
    }
}

impl<D: FbDriver> FbdevDisplay<D> {
    fn with(
        driver: D,
        panel: PanelInfo,
        console: Option<GraphicsMode>,
        map: impl FnOnce(&D, usize) -> io::Result<MmapMut>,
    ) -> io::Result<Self> {
        let (found, fixed) = driver.info()?;
        let height = panel.size.height;
        // DRM's emulation agrees to pan, but with some drivers the second page never shows.
        let is_emulated = panel.name.contains("drm");
        let holds_two = |fixed: &FbFixScreeninfo| {
            !is_emulated
                && u64::from(fixed.line_length) * u64::from(2 * height) <= fixed.smem_len.into()
        };
        if found.yres_virtual < 2 * height && holds_two(&fixed) && fixed.ypanstep != 0 {
            // If the driver refuses, one page will do.
            let _ = driver.put(FbVarScreeninfo { yres_virtual: 2 * height, activate: 0, ..found });
        }
        let (variable, fixed) = driver.info()?;
        let can_pan = variable.yres_virtual >= 2 * height
            && holds_two(&fixed)
            && height.checked_rem(fixed.ypanstep.into()) == Some(0);
        let first_rows = match variable.yoffset {
            0 if can_pan => vec![height, 0],
            _ if can_pan => vec![0, height],
            shown => vec![shown],
        };
        let pages = first_rows
            .into_iter()
            .map(|first_row| Page { first_row, contents: BufferContents::Unknown })
            .collect();
        let stride = match fixed.line_length {
            0 => (variable.xres_virtual.max(variable.xres) as usize)
                .saturating_mul(panel.format.bytes_per_pixel()),
            stated => stated as usize,
        };
        let page_size = nix::unistd::sysconf(nix::unistd::SysconfVar::PAGE_SIZE)?.unwrap_or(1);
        let start = (fixed.smem_start as usize).checked_rem(page_size as usize).unwrap_or(0);
        let memory = map(&driver, start.saturating_add(fixed.smem_len as usize))?;
        Ok(Self {
            colour_maps: ColourMaps::of(&driver, &variable, &fixed),
            driver,
            panel,
            original_var: found,
            var: variable,
            stride,
            memory,
            start,
            pages,
            is_on: false,
            _console: console,
        })
    }

    /// Command-mode panels need one of these calls for each frame, even with a single page.
    fn show_page(&mut self) -> io::Result<()> {
        let wanted = FbVarScreeninfo {
            xoffset: 0,
            yoffset: self.pages[0].first_row,
            activate: 0,
            ..self.var
        };
        self.commit(wanted)?;
        self.var = wanted;
        self.pages.reverse();
        Ok(())
    }

    fn commit(&self, wanted: FbVarScreeninfo) -> io::Result<()> {
        let forced = FbVarScreeninfo { activate: ioctl::FB_ACTIVATE_FORCE, ..wanted };
        self.driver.pan(wanted).or_else(|_| self.driver.put(forced))
    }
}

/// Drivers refuse all sorts of calls and work all the same. Only a lost device is a failure.
fn worked(result: io::Result<()>) -> io::Result<bool> {
    match result {
        Err(error) if error.raw_os_error() == Some(ENODEV) => Err(error),
        result => Ok(result.is_ok()),
    }
}

impl<D: FbDriver> Display for FbdevDisplay<D> {
    fn panel(&self) -> &PanelInfo {
        &self.panel
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let Page { first_row, contents } = &mut self.pages[0];
        let start = self.stride.saturating_mul(*first_row as usize).saturating_add(self.start);
        let pixels = self.memory.get_mut(start..).unwrap_or_default();
        Canvas::new(pixels, self.panel.size, self.stride, self.panel.format, contents)
            .ok_or_else(buffer_too_small)
    }

    fn present(&mut self, _: Rect) -> io::Result<PresentResult> {
        let shown = worked(self.show_page())?;
        if !self.is_on {
            worked(self.driver.power(true))?;
            // Only now, since a blank or a resume may have changed the map.
            if let Some(maps) = &self.colour_maps {
                worked(self.driver.put_colours(&maps.linear))?;
            }
            // Qualcomm's driver loses its contents while it is blank.
            self.invalidate();
            self.is_on = true;
            return Ok(PresentResult::Retry);
        }
        if !shown && self.pages.len() > 1 {
            self.pages =
                vec![Page { first_row: self.var.yoffset, contents: BufferContents::Unknown }];
            return Ok(PresentResult::Retry);
        }
        Ok(PresentResult::Shown)
    }

    fn blank(&mut self) -> io::Result<()> {
        self.is_on = false;
        worked(self.driver.power(false)).map(drop)
    }

    /// Qualcomm's driver keeps a brightness back until the next commit, which a still picture never makes.
    fn on_backlight(&mut self) {
        let _ = self.commit(self.var);
    }

    fn invalidate(&mut self) {
        self.is_on = false;
        self.pages.iter_mut().for_each(|page| page.contents = BufferContents::Unknown);
    }
}

impl<D: FbDriver> Drop for FbdevDisplay<D> {
    fn drop(&mut self) {
        self.memory.iter_mut().skip(self.start).for_each(|byte| *byte = 0);
        let found = FbVarScreeninfo { activate: 0, ..self.original_var };
        let _ = self.driver.put(found).or_else(|_| self.driver.pan(found));
        let _ = self.driver.power(true);
        let _ = self.colour_maps.as_ref().map(|maps| self.driver.put_colours(&maps.found));
    }
}
