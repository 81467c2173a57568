//! Tests `Presenter`, which puts frames on a display, with displays that are slow, stuck, busy, missing or
//! failing.

use std::{cell::RefCell, fs, path::PathBuf, rc::Rc};

use super::*;
use crate::{
    engine::{
        charger::{Level, Scene, ThemeVars},
        geometry::Rect,
        image::AlphaMode,
        render::{Canvas, TimeOfDay, ViewportSettings},
        theme::{Theme, ThemeSource},
    },
    linux::{display::memory_display::MemoryDisplay, screen::draw_scene},
};

/// Controls how the fake display behaves, and records what was done to it.
#[derive(Default)]
struct FakeState {
    is_missing: bool,
    flips_later: bool,
    fails_with: Option<io::ErrorKind>,
    panel_rotation: Rotation,
    device: PathBuf,
    calls: Vec<&'static str>,
    damage: Rect,
    /// The length of `DisplayOptions::failed` when the display was last opened.
    failed_device_count: usize,
}

struct FakeDisplay {
    memory: MemoryDisplay,
    state: Rc<RefCell<FakeState>>,
}

impl FakeDisplay {
    fn record_call(&self, name: &'static str) -> io::Result<()> {
        let mut state = self.state.borrow_mut();
        state.calls.push(name);
        match state.fails_with {
            Some(kind) => Err(kind.into()),
            None => Ok(()),
        }
    }
}

impl Display for FakeDisplay {
    fn panel(&self) -> &PanelInfo {
        self.memory.panel()
    }

    fn canvas(&mut self) -> io::Result<Canvas<'_>> {
        self.memory.canvas()
    }

    fn present(&mut self, damage: Rect) -> io::Result<PresentResult> {
        self.state.borrow_mut().damage = damage;
        let is_black = *self.canvas()?.contents() == BufferContents::Black;
        self.record_call(if is_black { "black" } else { "frame" })?;
        Ok(if self.state.borrow().flips_later {
            PresentResult::Pending
        } else {
            PresentResult::Shown
        })
    }

    fn blank(&mut self) -> io::Result<()> {
        self.record_call("blank")
    }

    fn invalidate(&mut self) {
        self.memory.invalidate();
    }

    fn read_events(&mut self) -> io::Result<bool> {
        Ok(true)
    }
}

struct Fixture {
    presenter: Presenter,
    renderer: Renderer,
    state: Rc<RefCell<FakeState>>,
}

const PANEL_SIZE: Size = Size::new(200, 400);

impl Fixture {
    fn new(state: FakeState, rotation: Option<Rotation>) -> Self {
        let state = Rc::new(RefCell::new(state));
        let shared = Rc::clone(&state);
        let opener =
            Box::new(move |options: &DisplayOptions| -> anyhow::Result<Box<dyn Display>> {
                let mut state = shared.borrow_mut();
                state.calls.push("open");
                state.failed_device_count = options.failed.len();
                anyhow::ensure!(!state.is_missing, "no display");
                let panel = PanelInfo {
                    rotation: state.panel_rotation,
                    device: state.device.clone(),
                    ..MemoryDisplay::panel_info(PANEL_SIZE, None)
                };
                let memory = MemoryDisplay::new(panel, None)?;
                Ok(Box::new(FakeDisplay { memory, state: Rc::clone(&shared) }))
            });
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/themes/version-1");
        let source = ThemeSource::from_android_res(crate::host::disk::vfs(), folder.as_ref());
        let theme = Theme::load(&source, AlphaMode::Reject).unwrap().0;
        Self {
            presenter: Presenter::new(opener, DisplayOptions::default(), rotation),
            renderer: Renderer::without_screen(theme, ViewportSettings::default()),
            state,
        }
    }

    /// Shows a frame, or turns the screen off, at time `ms`. Returns the calls that the display received.
    fn show(&mut self, frame: Option<usize>, ms: u64) -> Vec<&'static str> {
        let scene = frame.map(|index| Scene::Frame {
            index: Some(index),
            step: 0,
            vars: ThemeVars::charging(Level::FULL),
        });
        let now = Duration::from_millis(ms);
        draw_scene(&mut self.presenter, &mut self.renderer, scene, &TimeOfDay::default(), now)
            .unwrap();
        mem::take(&mut self.state.borrow_mut().calls)
    }

    fn deadline_ms(&self) -> Option<u64> {
        self.presenter.deadline().map(|deadline| deadline.as_millis() as u64)
    }
}

#[test]
fn only_changed_frames_are_presented_and_only_with_their_damage() {
    let mut fixture = Fixture::new(FakeState::default(), None);
    assert_eq!(fixture.show(Some(10), 0), ["open", "frame"]);
    assert_eq!(fixture.state.borrow().damage, Rect::from_size(PANEL_SIZE));
    assert!(fixture.show(Some(10), 1).is_empty());
    assert_eq!(fixture.show(Some(11), 2), ["frame"]);
    assert!(fixture.state.borrow().damage.size().area() * 20 < PANEL_SIZE.area());
    assert_eq!(fixture.show(None, 3), ["black", "blank"]);
    assert!(fixture.show(None, 4).is_empty());
    assert_eq!(fixture.deadline_ms(), None);
}

#[test]
fn the_backlight_and_the_next_frame_wait_for_the_page_flip() {
    let mut fixture = Fixture::new(FakeState { flips_later: true, ..FakeState::default() }, None);
    fixture.show(Some(0), 0);
    assert!(!fixture.presenter.is_showing_frame() && fixture.show(Some(1), 5).is_empty());
    fixture.presenter.read_events(Duration::from_millis(9));
    assert!(fixture.presenter.is_showing_frame());
    assert_eq!(fixture.show(Some(2), 9), ["frame"]);
}

#[test]
fn a_flip_that_never_completes_times_out_and_the_screen_still_turns_off() {
    let mut fixture = Fixture::new(FakeState { flips_later: true, ..FakeState::default() }, None);
    fixture.show(Some(0), 0);
    assert_eq!(fixture.deadline_ms(), Some(1000));
    assert_eq!(fixture.show(Some(1), 1000), ["frame"]);
    assert!(fixture.presenter.is_showing_frame());
    assert!(fixture.show(None, 1001).is_empty() && !fixture.presenter.is_showing_frame());
    assert_eq!([fixture.show(None, 2000), fixture.show(None, 3000)], [["black"], ["blank"]]);
}

#[test]
fn a_busy_display_is_retried_with_backoff_but_at_once_when_the_screen_turns_on() {
    let mut fixture = Fixture::new(FakeState::default(), None);
    fixture.show(Some(0), 0);
    fixture.state.borrow_mut().fails_with = Some(io::ErrorKind::ResourceBusy);
    let mut now = 0;
    for delay in [20, 40, 80, 160] {
        assert_eq!(fixture.show(None, now), ["black"]);
        assert_eq!(fixture.deadline_ms(), Some(now + delay));
        now += delay;
    }
    fixture.state.borrow_mut().fails_with = None;
    assert_eq!(fixture.show(Some(1), now - 100), ["frame"]);
}

#[test]
fn a_display_that_fails_is_opened_again_and_others_are_preferred() {
    let mut fixture = Fixture::new(
        FakeState { fails_with: Some(io::ErrorKind::Other), ..FakeState::default() },
        None,
    );
    fixture.show(Some(0), 0);
    assert!(fixture.presenter.panel().is_none() && !fixture.presenter.is_showing_frame());
    fixture.state.borrow_mut().fails_with = None;
    assert_eq!(fixture.show(Some(0), 20), ["open", "frame"]);
    assert_eq!(fixture.state.borrow().failed_device_count, 1);
}

#[test]
fn a_new_driver_that_reuses_the_path_of_a_failed_one_is_preferred_again() {
    let folder = tempfile::tempdir().unwrap();
    let device = folder.path().join("card0");
    fs::write(&device, "").unwrap();
    let fails_with = Some(io::ErrorKind::Other);
    let mut fixture = Fixture::new(
        FakeState { fails_with, device: device.clone(), ..FakeState::default() },
        None,
    );
    fixture.show(Some(0), 0);
    fixture.show(Some(0), 20);
    assert_eq!(fixture.state.borrow().failed_device_count, 1);

    fs::rename(&device, folder.path().join("old")).unwrap();
    fs::write(&device, "").unwrap();
    fixture.show(Some(0), 100);
    assert_eq!(fixture.state.borrow().failed_device_count, 0);
}

#[test]
fn a_missing_display_is_looked_for_only_while_there_is_something_to_show() {
    let mut fixture = Fixture::new(FakeState { is_missing: true, ..FakeState::default() }, None);
    assert_eq!(
        [fixture.show(Some(0), 0), fixture.show(Some(1), 10), fixture.show(Some(1), 20)].concat(),
        ["open", "open"]
    );
    assert!(fixture.show(None, 30).is_empty());
    assert_eq!(fixture.deadline_ms(), None);
}

#[test]
fn a_resume_redraws_the_frame_or_blanks_the_panel_again() {
    let mut fixture = Fixture::new(FakeState::default(), None);
    fixture.show(Some(0), 0);
    fixture.presenter.on_resume();
    assert_eq!(fixture.show(Some(0), 1), ["frame"]);
    fixture.show(None, 2);
    fixture.presenter.on_resume();
    assert_eq!(fixture.show(None, 3), ["blank"]);
}

#[test]
fn the_panel_orientation_is_used_unless_rotation_is_set() {
    for (setting, expected) in [(None, Rotation::Deg180), (Some(Rotation::Deg0), Rotation::Deg0)] {
        let mut fixture = Fixture::new(
            FakeState { panel_rotation: Rotation::Deg180, ..FakeState::default() },
            setting,
        );
        fixture.show(Some(0), 0);
        assert_eq!(fixture.renderer.rotation(), expected);
    }
}
