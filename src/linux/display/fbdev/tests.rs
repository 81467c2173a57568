//! Framebuffer drivers that no emulator has.

use std::cell::RefCell;

use nix::libc::EINVAL;

use super::{ioctl::ColourMap, *};

#[derive(Default)]
struct Fake {
    variable: RefCell<FbVarScreeninfo>,
    fixed: FbFixScreeninfo,
    /// Calls that fail, and with which error.
    refuses: Vec<(&'static str, i32)>,
    calls: RefCell<Vec<String>>,
}

impl Fake {
    /// 4x2 pixels in rows of 20 bytes, with memory for two pages.
    fn new(bits: u32, fields: [(u32, u32); 3]) -> Self {
        let colours = fields.map(|(offset, length)| FbBitfield { offset, length, msb_right: 0 });
        let variable = FbVarScreeninfo {
            xres: 4,
            yres: 2,
            yres_virtual: 2,
            bits_per_pixel: bits,
            colours,
            ..FbVarScreeninfo::default()
        };
        let fixed = FbFixScreeninfo {
            smem_len: 80,
            line_length: 20,
            ypanstep: 1,
            visual: ioctl::FB_VISUAL_TRUECOLOR,
            ..FbFixScreeninfo::default()
        };
        Self { variable: variable.into(), fixed, ..Self::default() }
    }

    fn refusing(refuses: &[(&'static str, i32)]) -> FbdevDisplay<Self> {
        let fake = Self::new(32, [(16, 8), (8, 8), (0, 8)]);
        let panel = panel_of("fb".as_ref(), &fake, None).unwrap();
        let mut fbdev =
            FbdevDisplay::with(fake, panel, None, |_, length| MmapMut::map_anon(length)).unwrap();
        fbdev.driver.refuses = refuses.to_vec();
        fbdev.driver.calls.take();
        fbdev
    }

    fn call(&self, name: &str, detail: impl std::fmt::Display) -> io::Result<()> {
        if let Some((_, error)) = self.refuses.iter().find(|(refused, _)| *refused == name) {
            return Err(io::Error::from_raw_os_error(*error));
        }
        self.calls.borrow_mut().push(format!("{name} {detail}"));
        Ok(())
    }
}

impl FbDriver for Fake {
    fn info(&self) -> io::Result<(FbVarScreeninfo, FbFixScreeninfo)> {
        Ok((*self.variable.borrow(), self.fixed))
    }

    fn put(&self, variable: FbVarScreeninfo) -> io::Result<()> {
        self.call("put", variable.yoffset).map(|()| *self.variable.borrow_mut() = variable)
    }

    fn pan(&self, variable: FbVarScreeninfo) -> io::Result<()> {
        self.call("pan", variable.yoffset)
    }

    fn power(&self, on: bool) -> io::Result<()> {
        self.call("power", on)
    }

    fn get_colours(&self, _: &mut ColourMap) -> io::Result<()> {
        self.call("get colours", "")
    }

    fn put_colours(&self, _: &ColourMap) -> io::Result<()> {
        self.call("put colours", "")
    }
}

fn present(fbdev: &mut FbdevDisplay<Fake>, times: usize) -> Vec<PresentResult> {
    (0..times).map(|_| fbdev.present(Rect::EMPTY).unwrap()).collect()
}

#[test]
fn the_format_comes_from_the_bit_fields() {
    let format = |bits, fields, forced| {
        panel_of("fb".as_ref(), &Fake::new(bits, fields), forced)
            .ok()
            .map(|it| it.format.to_string())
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
fn only_qualcomms_backward_bit_fields_are_disbelieved() {
    let format = |id: &str, [red, green, blue, alpha]: [u32; 4]| {
        let mut fake = Fake::new(32, [(red, 8), (green, 8), (blue, 8)]);
        fake.variable.get_mut().transp = FbBitfield { offset: alpha, length: 8, msb_right: 0 };
        fake.fixed.id[..id.len()].copy_from_slice(id.as_bytes());
        panel_of("fb".as_ref(), &fake, None).unwrap().format.to_string()
    };
    assert_eq!(format("msmfb43_80201", [24, 16, 8, 0]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [24, 16, 8, 0]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [0, 8, 16, 24]), "abgr8888");
    assert_eq!(format("mdssfb_80000", [16, 8, 0, 24]), "argb8888");
    assert_eq!(format("other", [24, 16, 8, 0]), "rgba8888");
}

#[test]
fn the_picture_is_up_before_the_unblank_and_is_drawn_again_after_it() {
    let mut fbdev = Fake::refusing(&[]);
    fbdev.pages.iter_mut().for_each(|page| page.contents = BufferContents::Black);
    assert_eq!(
        present(&mut fbdev, 3),
        [PresentResult::Retry, PresentResult::Shown, PresentResult::Shown]
    );
    assert_eq!(fbdev.driver.calls.take(), ["pan 2", "power true", "pan 0", "pan 2"]);
    assert!(fbdev.pages.iter().all(|page| page.contents == BufferContents::Unknown));
}

#[test]
fn either_call_to_change_pages_may_fail() {
    let mut fbdev = Fake::refusing(&[("pan", EINVAL), ("power", EINVAL)]);
    present(&mut fbdev, 2);
    assert_eq!(fbdev.driver.calls.take(), ["put 2", "put 0"]);
    fbdev.blank().unwrap();

    let mut fbdev = Fake::refusing(&[("put", EINVAL)]);
    present(&mut fbdev, 2);
    assert_eq!(fbdev.driver.calls.take(), ["pan 2", "power true", "pan 0"]);
}

#[test]
fn if_both_fail_it_draws_on_the_page_that_shows() {
    let mut fbdev = Fake::refusing(&[("pan", EINVAL), ("put", EINVAL)]);
    assert_eq!(
        present(&mut fbdev, 3),
        [PresentResult::Retry, PresentResult::Retry, PresentResult::Shown]
    );
    assert_eq!(fbdev.pages.iter().map(|page| page.first_row).collect::<Vec<_>>(), [0]);
}

#[test]
fn a_lost_device_or_a_short_buffer_is_a_failure() {
    assert!(Fake::refusing(&[("pan", ENODEV), ("put", ENODEV)]).present(Rect::EMPTY).is_err());
    let mut fbdev = Fake::refusing(&[]);
    assert!(fbdev.canvas().is_ok());
    fbdev.stride = 30;
    assert!(fbdev.canvas().is_err());
}

#[test]
fn a_linear_colour_map_spans_each_channels_own_bits() {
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
fn the_backlight_is_followed_by_a_commit_of_the_page_that_shows() {
    let mut fbdev = Fake::refusing(&[]);
    present(&mut fbdev, 3);
    fbdev.driver.calls.take();
    fbdev.on_backlight();
    assert_eq!(fbdev.driver.calls.take(), ["pan 2"]);
}
