//! The fbdev display. It pans between two pages (double buffering) if the driver can, and else uses one page.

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
use ioctl::{
    FB_ACTIVATE_FORCE, FB_ACTIVATE_NOW, FbBitfield, FbDriver, FbFixScreeninfo, FbVarScreeninfo,
};
use memmap2::{MmapMut, MmapOptions};
use nix::libc::ENODEV;

use super::{
    Display, PanelInfo, PresentResult, interface::buffer_too_small, text_console::GraphicsMode,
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
        Ok(Self { panel: read_panel_info(path, &file, forced)?, file })
    }
}

fn read_panel_info(
    path: &Path,
    driver: &impl FbDriver,
    forced: Option<PixelFormat>,
) -> io::Result<PanelInfo> {
    let (var, fix) = driver.get_screeninfo()?;
    let bits = var.bits_per_pixel;
    let name = String::from_utf8_lossy(&fix.id);
    let mut format =
        reported_format(&var, &fix).map(|format| correct_qualcomm_format(format, &name));
    if let Some(forced) = forced {
        if forced.bytes_per_pixel() as u32 * 8 == bits {
            format = Some(forced);
        } else {
            log::warn!(
                "pixel_format {forced} is ignored: {} has {bits} bits per pixel",
                path.display()
            );
        }
    }
    let Some(format) = format else {
        return Err(io::Error::other(format!(
            "the driver reports {bits}-bit pixels that are not plain RGB; if they are, set `pixel_format`"
        )));
    };
    let size = Size::checked_screen(var.xres, var.yres).map_err(io::Error::other)?;
    Ok(PanelInfo::new(path, &format!("fbdev {}", name.trim_end_matches('\0')), size, format))
}

/// Returns the pixel format that the driver reports, or `None` if it is not a packed RGB format.
fn reported_format(var: &FbVarScreeninfo, fix: &FbFixScreeninfo) -> Option<PixelFormat> {
    let is_rgb = fix.type_ == ioctl::FB_TYPE_PACKED_PIXELS
        && [ioctl::FB_VISUAL_TRUECOLOR, ioctl::FB_VISUAL_DIRECTCOLOR].contains(&fix.visual);
    if !is_rgb {
        return None;
    }
    let channel = |field: FbBitfield| Channel { shift: field.offset, bits: field.length };
    let colours = [var.red, var.green, var.blue].map(channel);
    PixelFormat::from_fields(var.bits_per_pixel, colours, channel(var.transp))
}

/// Qualcomm's older drivers scan out the bytes R, G, B, A, but report them in reverse order.
/// With the reported format, black would appear red.
fn correct_qualcomm_format(reported: PixelFormat, driver_name: &str) -> PixelFormat {
    let is_qualcomm = ["msmfb", "mdssfb"].iter().any(|prefix| driver_name.starts_with(prefix));
    if is_qualcomm && reported == PixelFormat::RGBA8888 { PixelFormat::ABGR8888 } else { reported }
}

/// One screen-sized buffer in the framebuffer's memory.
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
    /// The byte offset of the first pixel from the start of `memory`, which is aligned to a memory page.
    pixels_offset: usize,
    /// The screen-sized buffers in the framebuffer. The next frame is drawn into the one at index 0.
    pages: Vec<Page>,
    is_on: bool,
    /// Dropped last, so that the text console redraws itself after the framebuffer has been restored.
    _console: Option<GraphicsMode>,
}

impl FbdevDisplay {
    #[expect(unsafe_code, reason = "mmap")]
    pub fn new(FbdevNode { panel, file }: FbdevNode) -> io::Result<Self> {
        let console = GraphicsMode::enter_on_active_console();
        Self::with_driver(file, panel, console, |file, length| {
            // SAFETY: the driver reports that its memory has this length. Other processes may write to it,
            // but this program never reads it, and any bytes are valid pixels.
            unsafe { MmapOptions::new().len(length).map_mut(file) }
        })
    }
}

impl<D: FbDriver> FbdevDisplay<D> {
    fn with_driver(
        driver: D,
        panel: PanelInfo,
        console: Option<GraphicsMode>,
        mmap: impl FnOnce(&D, usize) -> io::Result<MmapMut>,
    ) -> io::Result<Self> {
        let (original_var, fix) = driver.get_screeninfo()?;
        let height = panel.size.height;
        // DRM's fbdev emulation accepts panning, but with some drivers the second page is never shown.
        let is_emulated = panel.name.contains("drm");
        let allows_two_pages = |fix: &FbFixScreeninfo| {
            !is_emulated
                && u64::from(fix.line_length) * u64::from(2 * height) <= fix.smem_len.into()
        };
        if original_var.yres_virtual < 2 * height && allows_two_pages(&fix) && fix.ypanstep != 0 {
            // If the driver rejects the larger virtual height, a single page is used.
            let _ = driver.put_vscreeninfo(FbVarScreeninfo {
                yres_virtual: 2 * height,
                activate: FB_ACTIVATE_NOW,
                ..original_var
            });
        }
        let (var, fix) = driver.get_screeninfo()?;
        let can_pan = var.yres_virtual >= 2 * height
            && allows_two_pages(&fix)
            && height.checked_rem(fix.ypanstep.into()) == Some(0);
        let page_at = |first_row| Page { first_row, contents: BufferContents::Unknown };
        let pages = if !can_pan {
            vec![page_at(var.yoffset)]
        } else if var.yoffset == 0 {
            vec![page_at(height), page_at(0)]
        } else {
            vec![page_at(0), page_at(height)]
        };
        let stride = if fix.line_length == 0 {
            (var.xres_virtual.max(var.xres) as usize).saturating_mul(panel.format.bytes_per_pixel())
        } else {
            fix.line_length as usize
        };
        let memory_page_size =
            nix::unistd::sysconf(nix::unistd::SysconfVar::PAGE_SIZE)?.unwrap_or(1);
        let pixels_offset =
            (fix.smem_start as usize).checked_rem(memory_page_size as usize).unwrap_or(0);
        let memory = mmap(&driver, pixels_offset.saturating_add(fix.smem_len as usize))?;
        Ok(Self {
            colour_maps: ColourMaps::new(&driver, &var, &fix),
            driver,
            panel,
            original_var,
            var,
            stride,
            memory,
            pixels_offset,
            pages,
            is_on: false,
            _console: console,
        })
    }

    /// Shows the page that was just drawn. Command-mode panels, which keep the image in their own memory,
    /// need this for each frame, even with one page.
    fn show_page(&mut self) -> io::Result<()> {
        let var = FbVarScreeninfo {
            xoffset: 0,
            yoffset: self.pages[0].first_row,
            activate: FB_ACTIVATE_NOW,
            ..self.var
        };
        self.commit(var)?;
        self.var = var;
        self.pages.reverse();
        Ok(())
    }

    /// Applies `var` with FBIOPAN_DISPLAY or, if that fails, with a forced FBIOPUT_VSCREENINFO.
    fn commit(&self, var: FbVarScreeninfo) -> io::Result<()> {
        if self.driver.pan_display(var).is_ok() {
            return Ok(());
        }
        self.driver.put_vscreeninfo(FbVarScreeninfo { activate: FB_ACTIVATE_FORCE, ..var })
    }
}

/// Returns true if the ioctl succeeded. Many drivers reject some ioctls and still work, so only ENODEV
/// (the device is gone) is returned as an error.
fn fail_only_on_enodev(result: io::Result<()>) -> io::Result<bool> {
    match result {
        Ok(()) => Ok(true),
        Err(error) if error.raw_os_error() == Some(ENODEV) => Err(error),
        Err(_) => Ok(false),
    }
}

impl<D: FbDriver> Display for FbdevDisplay<D> {
    fn panel(&self) -> &PanelInfo {
        &self.panel
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        let Page { first_row, contents } = &mut self.pages[0];
        let start =
            self.stride.saturating_mul(*first_row as usize).saturating_add(self.pixels_offset);
        let pixels = self.memory.get_mut(start..).unwrap_or_default();
        Canvas::new(pixels, self.panel.size, self.stride, self.panel.format, contents)
            .ok_or_else(buffer_too_small)
    }

    fn present(&mut self, _: Rect) -> io::Result<PresentResult> {
        let is_shown = fail_only_on_enodev(self.show_page())?;
        if !self.is_on {
            fail_only_on_enodev(self.driver.set_power(true))?;
            // Load the colour map after unblanking, because a blank or a resume may have changed it.
            if let Some(maps) = &self.colour_maps {
                fail_only_on_enodev(self.driver.put_cmap(&maps.linear))?;
            }
            // Qualcomm's driver loses the framebuffer's contents while the display is blanked.
            self.invalidate();
            self.is_on = true;
            return Ok(PresentResult::Retry);
        }
        if !is_shown && self.pages.len() > 1 {
            // The driver cannot change pages, so draw only into the visible page.
            self.pages =
                vec![Page { first_row: self.var.yoffset, contents: BufferContents::Unknown }];
            return Ok(PresentResult::Retry);
        }
        Ok(PresentResult::Shown)
    }

    fn blank(&mut self) -> io::Result<()> {
        self.is_on = false;
        fail_only_on_enodev(self.driver.set_power(false))?;
        Ok(())
    }

    /// Qualcomm's driver applies a new brightness only at the next commit. A still image causes no further
    /// commit, so one is made here.
    fn on_backlight_enabled(&mut self) {
        let _ = self.commit(self.var);
    }

    fn invalidate(&mut self) {
        self.is_on = false;
        for page in &mut self.pages {
            page.contents = BufferContents::Unknown;
        }
    }
}

impl<D: FbDriver> Drop for FbdevDisplay<D> {
    fn drop(&mut self) {
        for byte in self.memory.iter_mut().skip(self.pixels_offset) {
            *byte = 0;
        }
        let original_var = FbVarScreeninfo { activate: FB_ACTIVATE_NOW, ..self.original_var };
        if self.driver.put_vscreeninfo(original_var).is_err() {
            let _ = self.driver.pan_display(original_var);
        }
        let _ = self.driver.set_power(true);
        if let Some(maps) = &self.colour_maps {
            let _ = self.driver.put_cmap(&maps.original);
        }
    }
}
