//! Turns the display and its backlight on and off, in the order that panels require.

use std::{rc::Rc, time::Duration};

use super::{
    display::{DisplayOptions, DisplaySpec, Presenter},
    hardware::Hardware,
    lights::{sysfs_light::RestoreMode, workers::BacklightWorker},
    plymouth::PlymouthPause,
    theme_selection,
    worker::{NewRunner, threads},
};
use crate::{
    engine::{
        charger::Scene,
        diagnostic::Diagnostic,
        image::limits,
        render::{Clock, Layout, Renderer},
    },
    host::{config::Settings, wall_clock::WallClock},
};

/// Lays out what the screen should show. It is called only when the display can take a frame.
pub type LayoutFn<'a> = &'a mut dyn FnMut(&mut Renderer, &dyn Clock) -> Result<Layout, Diagnostic>;

pub struct Screen {
    /// Puts frames on the display. It is dropped before the backlight, because restoring the panel can reset
    /// the brightness.
    pub presenter: Presenter,
    pub backlight: BacklightWorker,
    /// Dropped after the display and the backlight, so that Plymouth's splash resumes when the display is
    /// free.
    _plymouth: Option<PlymouthPause>,
    clock: WallClock,
}

impl Screen {
    pub fn open(
        display: DisplaySpec,
        settings: &Settings,
        hardware: &dyn Hardware,
        restore_mode: RestoreMode,
    ) -> Self {
        let display = if settings.no_ui { DisplaySpec::None } else { display };
        let plymouth = match display {
            DisplaySpec::None | DisplaySpec::Memory(..) => None,
            _ => PlymouthPause::pause_if_running(),
        };
        let options = DisplayOptions { format: settings.pixel_format, ..DisplayOptions::default() };
        let opener = Box::new(move |options: &DisplayOptions| display.open(options));
        let mut presenter = Presenter::new(opener, options, settings.rotation);
        presenter.outer_rotation = settings.rotation_for(true);
        presenter.open_display();
        let new_runner: NewRunner = Rc::new(threads::new_runner);
        let backlight =
            BacklightWorker::new(hardware.backlight(settings, restore_mode), &new_runner);
        Self { presenter, backlight, _plymouth: plymouth, clock: settings.clock() }
    }

    /// Shows `scene` (an animation frame, or a full-screen image such as `low`). `None` turns the screen off.
    /// Returns false if there is no scene, or if the display cannot take a frame now.
    pub fn show(
        &mut self,
        renderer: &mut Renderer,
        scene: Option<Scene>,
        now: Duration,
    ) -> Result<bool, Diagnostic> {
        let Some(scene) = scene else {
            return self.show_layout(renderer, None, now).map(|()| false);
        };
        let mut is_drawn = false;
        let lay_out: LayoutFn = &mut |renderer, clock| {
            is_drawn = true;
            renderer.layout(scene, clock)
        };
        self.show_layout(renderer, Some(lay_out), now)?;
        Ok(is_drawn)
    }

    /// A DSI panel accepts a brightness only while its output is on. So the backlight is turned off
    /// before the output, turned on after it, and not changed while a page flip is pending.
    pub fn show_layout(
        &mut self,
        renderer: &mut Renderer,
        lay_out: Option<LayoutFn>,
        now: Duration,
    ) -> Result<(), Diagnostic> {
        if lay_out.is_none() {
            self.backlight.set(false);
        }
        // Turning a panel on or off calls the backlight's driver too, and would block while that is stuck.
        self.presenter.is_power_locked = self.backlight.is_stuck();
        let result = theme_selection::catch_crash(renderer, |renderer| {
            draw(&mut self.presenter, renderer, lay_out, &self.clock, now)
        });
        if self.presenter.panel().is_none() {
            self.backlight.set(false);
        } else if self.presenter.is_showing_frame() && self.backlight.set(true) {
            self.presenter.on_backlight_enabled();
        }
        result
    }
}

/// Draws and shows the frame or full-screen image `scene`, unless the display is busy. Only the theme can
/// cause an error.
pub fn draw_scene(
    presenter: &mut Presenter,
    renderer: &mut Renderer,
    scene: Option<Scene>,
    clock: &dyn Clock,
    now: Duration,
) -> Result<(), Diagnostic> {
    let Some(scene) = scene else { return draw(presenter, renderer, None, clock, now) };
    let lay_out: LayoutFn = &mut |renderer, clock| renderer.layout(scene, clock);
    draw(presenter, renderer, Some(lay_out), clock, now)
}

fn draw(
    presenter: &mut Presenter,
    renderer: &mut Renderer,
    lay_out: Option<LayoutFn>,
    clock: &dyn Clock,
    now: Duration,
) -> Result<(), Diagnostic> {
    if !presenter.begin_frame(lay_out.is_some(), now) {
        return Ok(());
    }
    if let Some((size, rotation)) = presenter.geometry() {
        renderer.ensure_screen(size, rotation);
    }
    let mut layout = None;
    if let Some(lay_out) = lay_out {
        layout = Some(lay_out(renderer, clock)?);
        limits::check_memory(presenter.bytes_for_next_frame())
            .map_err(|problem| problem.in_file(renderer.theme().source.path()))?;
    }
    presenter.present(renderer, layout.as_ref(), now);
    Ok(())
}
