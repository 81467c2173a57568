//! Displays that are slow, stuck, busy, missing or failing.

use std::{cell::RefCell, rc::Rc};

use super::*;
use crate::{
    engine::{
        charger::{Level, Scene, ThemeVars},
        geometry::Rect,
        image::AlphaMode,
        render::{Canvas, TimeOfDay, ViewportSettings},
        theme::{Theme, ThemeSource},
    },
    linux::{display::memory::MemoryDisplay, screen::draw_scene},
};

#[derive(Default)]
struct Hardware {
    is_missing: bool,
    flips_later: bool,
    fails_with: Option<io::ErrorKind>,
    mounted: Rotation,
    calls: Vec<&'static str>,
    damage: Rect,
    avoided: usize,
}

struct Fake(MemoryDisplay, Rc<RefCell<Hardware>>);

impl Fake {
    fn call(&self, name: &'static str) -> io::Result<()> {
        self.1.borrow_mut().calls.push(name);
        self.1.borrow().fails_with.map_or(Ok(()), |kind| Err(kind.into()))
    }
}

impl Display for Fake {
    fn panel(&self) -> &PanelInfo {
        self.0.panel()
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        self.0.canvas()
    }

    fn present(&mut self, damage: Rect) -> io::Result<PresentResult> {
        self.1.borrow_mut().damage = damage;
        let name =
            if *self.canvas()?.contents() == BufferContents::Black { "black" } else { "picture" };
        self.call(name).map(|()| {
            if self.1.borrow().flips_later { PresentResult::Pending } else { PresentResult::Shown }
        })
    }

    fn blank(&mut self) -> io::Result<()> {
        self.call("blank")
    }

    fn invalidate(&mut self) {
        self.0.invalidate();
    }

    fn read_events(&mut self) -> io::Result<bool> {
        Ok(true)
    }
}

struct Bench {
    screen: Presenter,
    renderer: Renderer,
    hardware: Rc<RefCell<Hardware>>,
}

const PANEL: Size = Size::new(200, 400);

impl Bench {
    fn new(hardware: Hardware, rotation: Option<Rotation>) -> Self {
        let hardware = Rc::new(RefCell::new(hardware));
        let shared = Rc::clone(&hardware);
        let open = Box::new(move |wishes: &DisplayOptions| -> anyhow::Result<Box<dyn Display>> {
            let mut hardware = shared.borrow_mut();
            hardware.calls.push("open");
            hardware.avoided = wishes.failed.len();
            anyhow::ensure!(!hardware.is_missing, "no display");
            let panel =
                PanelInfo { rotation: hardware.mounted, ..MemoryDisplay::panel_of(PANEL, None) };
            Ok(Box::new(Fake(MemoryDisplay::new(panel, None)?, Rc::clone(&shared))))
        });
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/themes/version-1");
        let source = ThemeSource::from_android_res(crate::host::disk::vfs(), folder.as_ref());
        let theme = Theme::load(&source, AlphaMode::Reject).unwrap().0;
        Self {
            screen: Presenter::new(open, DisplayOptions::default(), rotation),
            renderer: Renderer::without_screen(theme, ViewportSettings::default()),
            hardware,
        }
    }

    /// Shows a frame, or nothing, at a time in ms. Returns what the display was asked to do.
    fn show(&mut self, frame: Option<usize>, ms: u64) -> Vec<&'static str> {
        let scene = frame.map(|index| Scene::Frame {
            index: Some(index),
            step: 0,
            vars: ThemeVars::charging(Level::FULL),
        });
        let now = Duration::from_millis(ms);
        draw_scene(&mut self.screen, &mut self.renderer, scene, &TimeOfDay::default(), now)
            .unwrap();
        mem::take(&mut self.hardware.borrow_mut().calls)
    }

    fn deadline_ms(&self) -> Option<u64> {
        self.screen.deadline().map(|at| at.as_millis() as u64)
    }
}

#[test]
fn each_frame_that_changes_is_presented_with_its_damage_and_no_other() {
    let mut bench = Bench::new(Hardware::default(), None);
    assert_eq!(bench.show(Some(10), 0), ["open", "picture"]);
    assert_eq!(bench.hardware.borrow().damage, Rect::from_size(PANEL));
    assert!(bench.show(Some(10), 1).is_empty());
    assert_eq!(bench.show(Some(11), 2), ["picture"]);
    assert!(bench.hardware.borrow().damage.size().area() * 20 < PANEL.area());
    assert_eq!(bench.show(None, 3), ["black", "blank"]);
    assert!(bench.show(None, 4).is_empty());
    assert_eq!(bench.deadline_ms(), None);
}

#[test]
fn the_backlight_waits_for_the_picture_and_frames_wait_for_the_flip() {
    let mut bench = Bench::new(Hardware { flips_later: true, ..Hardware::default() }, None);
    bench.show(Some(0), 0);
    assert!(!bench.screen.is_lit() && bench.show(Some(1), 5).is_empty());
    bench.screen.on_events(Duration::from_millis(9));
    assert!(bench.screen.is_lit());
    assert_eq!(bench.show(Some(2), 9), ["picture"]);
}

#[test]
fn a_flip_that_never_completes_is_given_up_and_the_screen_still_goes_dark() {
    let mut bench = Bench::new(Hardware { flips_later: true, ..Hardware::default() }, None);
    bench.show(Some(0), 0);
    assert_eq!(bench.deadline_ms(), Some(1000));
    assert_eq!(bench.show(Some(1), 1000), ["picture"]);
    assert!(bench.screen.is_lit());
    assert!(bench.show(None, 1001).is_empty() && !bench.screen.is_lit());
    assert_eq!([bench.show(None, 2000), bench.show(None, 3000)], [["black"], ["blank"]]);
}

#[test]
fn a_busy_display_is_retried_ever_more_slowly_but_at_once_for_a_key() {
    let mut bench = Bench::new(Hardware::default(), None);
    bench.show(Some(0), 0);
    bench.hardware.borrow_mut().fails_with = Some(io::ErrorKind::ResourceBusy);
    let mut now = 0;
    for wait in [20, 40, 80, 160] {
        assert_eq!(bench.show(None, now), ["black"]);
        assert_eq!(bench.deadline_ms(), Some(now + wait));
        now += wait;
    }
    bench.hardware.borrow_mut().fails_with = None;
    assert_eq!(bench.show(Some(1), now - 100), ["picture"]);
}

#[test]
fn a_display_that_fails_is_opened_again_and_others_are_preferred() {
    let mut bench = Bench::new(
        Hardware { fails_with: Some(io::ErrorKind::Other), ..Hardware::default() },
        None,
    );
    bench.show(Some(0), 0);
    assert!(bench.screen.panel().is_none() && !bench.screen.is_lit());
    bench.hardware.borrow_mut().fails_with = None;
    assert_eq!(bench.show(Some(0), 20), ["open", "picture"]);
    assert_eq!(bench.hardware.borrow().avoided, 1);
}

#[test]
fn a_missing_display_is_looked_for_only_while_there_is_something_to_show() {
    let mut bench = Bench::new(Hardware { is_missing: true, ..Hardware::default() }, None);
    assert_eq!(
        [bench.show(Some(0), 0), bench.show(Some(1), 10), bench.show(Some(1), 20)].concat(),
        ["open", "open"]
    );
    assert!(bench.show(None, 30).is_empty());
    assert_eq!(bench.deadline_ms(), None);
}

#[test]
fn a_resume_restores_the_picture_or_the_dark() {
    let mut bench = Bench::new(Hardware::default(), None);
    bench.show(Some(0), 0);
    bench.screen.on_resume();
    assert_eq!(bench.show(Some(0), 1), ["picture"]);
    bench.show(None, 2);
    bench.screen.on_resume();
    assert_eq!(bench.show(None, 3), ["blank"]);
}

#[test]
fn the_panels_orientation_counts_unless_rotation_is_set() {
    for (setting, expected) in [(None, Rotation::Deg180), (Some(Rotation::Deg0), Rotation::Deg0)] {
        let mut bench =
            Bench::new(Hardware { mounted: Rotation::Deg180, ..Hardware::default() }, setting);
        bench.show(Some(0), 0);
        assert_eq!(bench.renderer.rotation(), expected);
    }
}
