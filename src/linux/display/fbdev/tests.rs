//! Tests the fbdev display with a fake driver, for driver behaviour that no emulator provides.

use std::cell::RefCell;

use nix::libc::EINVAL;

use super::{ioctl::ColourMap, *};

#[derive(Default)]
struct FakeDriver {
    var: RefCell<FbVarScreeninfo>,
    fix: FbFixScreeninfo,
    /// The name and errno of each call that fails.
    failing_calls: Vec<(&'static str, i32)>,
    calls: RefCell<Vec<String>>,
}

impl FakeDriver {
    /// Creates a 4x2 framebuffer with rows of 20 bytes, and memory for two pages.
    /// `fields` holds the bit offset and bit length of red, green and blue within a pixel.
    fn new(bits: u32, fields: [(u32, u32); 3]) -> Self {
        let [red, green, blue] =
            fields.map(|(offset, length)| FbBitfield { offset, length, msb_right: 0 });
        let var = FbVarScreeninfo {
            xres: 4,
            yres: 2,
            yres_virtual: 2,
            bits_per_pixel: bits,
            red,
            green,
            blue,
            ..FbVarScreeninfo::default()
        };
        let fix = FbFixScreeninfo {
            smem_len: 80,
            line_length: 20,
            ypanstep: 1,
            visual: ioctl::FB_VISUAL_TRUECOLOR,
            ..FbFixScreeninfo::default()
        };
        Self { var: var.into(), fix, ..Self::default() }
    }

    fn display_with_failures(failing_calls: &[(&'static str, i32)]) -> FbdevDisplay<Self> {
        let driver = Self::new(32, [(16, 8), (8, 8), (0, 8)]);
        let panel = read_panel_info("fb".as_ref(), &driver, None).unwrap();
        let mut fbdev =
            FbdevDisplay::with_driver(driver, panel, None, |_, length| MmapMut::map_anon(length))
                .unwrap();
        fbdev.driver.failing_calls = failing_calls.to_vec();
        fbdev.driver.calls.take();
        fbdev
    }

    fn record_call(&self, name: &str, detail: impl std::fmt::Display) -> io::Result<()> {
        if let Some((_, errno)) = self.failing_calls.iter().find(|(failing, _)| *failing == name) {
            return Err(io::Error::from_raw_os_error(*errno));
        }
        self.calls.borrow_mut().push(format!("{name} {detail}"));
        Ok(())
    }
}

impl FbDriver for FakeDriver {
    fn get_screeninfo(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)> {
        Ok((*self.var.borrow(), self.fix))
    }

    fn put_vscreeninfo(&self, var: FbVarScreeninfo) -> io::Result<()> {
        self.record_call("put", var.yoffset)?;
        *self.var.borrow_mut() = var;
        Ok(())
    }

    fn pan_display(&self, var: FbVarScreeninfo) -> io::Result<()> {
        self.record_call("pan", var.yoffset)
    }

    fn set_power(&self, on: bool) -> io::Result<()> {
        self.record_call("power", on)
    }

    fn get_cmap(&self, _: &mut ColourMap) -> io::Result<()> {
        self.record_call("get colours", "")
    }

    fn put_cmap(&self, _: &ColourMap) -> io::Result<()> {
        self.record_call("put colours", "")
    }
}

fn present(fbdev: &mut FbdevDisplay<FakeDriver>, times: usize) -> Vec<PresentResult> {
    (0..times).map(|_| fbdev.present(Rect::EMPTY).unwrap()).collect()
}

#[test]
fn the_format_comes_from_the_bit_fields() {
    let format = |bits, fields, forced| {
        read_panel_info("fb".as_ref(), &FakeDriver::new(bits, fields), forced)
            .ok()
            .map(|panel| panel.format.to_string())
    };
    assert_eq!(format(32, [(0, 8), (8, 8), (16, 8)], None).unwrap(), "xbgr8888");
    assert_eq!(format(32, [(24, 8), (16, 8), (8, 8)], None).unwrap(), "rgbx8888");
    assert_eq!(format(24, [(16, 8), (8, 8), (0, 8)], None).unwrap(), "rgb888");
    assert_eq!(
        format(16, [(0, 5), (5, 6), (11, 5)], Some(PixelFormat::XRGB8888)).unwrap(),
        "bgr565"
    );
    assert_eq!(format(32, [(0, 0); 3], Some(PixelFormat::XRGB8888)).unwrap(), "xrgb8888");
    for (bits, fields) in [
        (8, [(0, 8); 3]),
        (32, [(0, 0); 3]),
        (16, [(16, 8), (8, 8), (0, 8)]),
        (32, [(u32::MAX, 99); 3]),
    ] {
        assert_eq!(format(bits, fields, None), None);
    }
}

#[test]
fn reversed_bit_fields_are_corrected_only_for_qualcomm_drivers() {
    let format = |id: &str, [red, green, blue, alpha]: [u32; 4]| {
        let mut driver = FakeDriver::new(32, [(red, 8), (green, 8), (blue, 8)]);
        driver.var.get_mut().transp = FbBitfield { offset: alpha, length: 8, msb_right: 0 };
        driver.fix.id[..id.len()].copy_from_slice(id.as_bytes());
        read_panel_info("fb".as_ref(), &driver, None).unwrap().format.to_string()
    };
    assert_eq!(format("msmfb43_80201", [24, 16, 8, 0]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [24, 16, 8, 0]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [0, 8, 16, 24]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [16, 8, 0, 24]), "argb8888");
    assert_eq!(format("other", [24, 16, 8, 0]), "rgba8888");
}

#[test]
fn the_frame_is_shown_before_the_unblank_and_is_drawn_again_after_it() {
    let mut fbdev = FakeDriver::display_with_failures(&[]);
    for page in &mut fbdev.pages {
        page.contents = BufferContents::Black;
    }
    assert_eq!(
        present(&mut fbdev, 3),
        [PresentResult::Retry, PresentResult::Shown, PresentResult::Shown]
    );
    assert_eq!(fbdev.driver.calls.take(), ["pan 2", "power true", "pan 0", "pan 2"]);
    assert!(fbdev.pages.iter().all(|page| page.contents == BufferContents::Unknown));
}

#[test]
fn pages_still_change_if_either_pan_or_put_fails() {
    let mut fbdev = FakeDriver::display_with_failures(&[("pan", EINVAL), ("power", EINVAL)]);
    present(&mut fbdev, 2);
    assert_eq!(fbdev.driver.calls.take(), ["put 2", "put 0"]);
    fbdev.blank().unwrap();

    let mut fbdev = FakeDriver::display_with_failures(&[("put", EINVAL)]);
    present(&mut fbdev, 2);
    assert_eq!(fbdev.driver.calls.take(), ["pan 2", "power true", "pan 0"]);
}

#[test]
fn only_the_visible_page_is_used_if_both_pan_and_put_fail() {
    let mut fbdev = FakeDriver::display_with_failures(&[("pan", EINVAL), ("put", EINVAL)]);
    assert_eq!(
        present(&mut fbdev, 3),
        [PresentResult::Retry, PresentResult::Retry, PresentResult::Shown]
    );
    assert_eq!(fbdev.pages.iter().map(|page| page.first_row).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_lost_device_or_a_short_buffer_is_a_failure() {
    assert!(
        FakeDriver::display_with_failures(&[("pan", ENODEV), ("put", ENODEV)])
            .present(Rect::EMPTY)
            .is_err()
    );
    let mut fbdev = FakeDriver::display_with_failures(&[]);
    assert!(fbdev.canvas().is_ok());
    fbdev.stride = 30;
    assert!(fbdev.canvas().is_err());
}

#[test]
fn a_linear_colour_map_spans_the_full_range_of_each_channel() {
    let linear = |bits: [u32; 3]| {
        colour_map::linear(bits.map(|length| FbBitfield { length, ..FbBitfield::default() }))
    };
    let ColourMap(map) = linear([5, 6, 5]).unwrap();
    assert_eq!(map.len(), 64);
    assert_eq!([map[0], map[31], map[63]], [[0; 3], [65535, 32247, 65535], [65535; 3]]);
    assert_eq!(linear([8; 3]).unwrap().0[0x80], [0x8080; 3]);
    assert_eq!([linear([0, 8, 8]), linear([8, 8, u32::MAX])], [None, None]);
}

#[test]
fn turning_on_the_backlight_commits_the_visible_page_again() {
    let mut fbdev = FakeDriver::display_with_failures(&[]);
    present(&mut fbdev, 3);
    fbdev.driver.calls.take();
    fbdev.on_backlight_enabled();
    assert_eq!(fbdev.driver.calls.take(), ["pan 2"]);
}
