//! Shows the preview in a window.

use std::{num::NonZeroU32, rc::Rc};

use anyhow::{Result, anyhow, bail};
use softbuffer::{Context, Surface};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    error::EventLoopError,
    event::{KeyEvent, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::{Key, ModifiersState},
    window::{Window, WindowId},
};

use super::{
    PreviewSession,
    controls::{KeyInput, PreviewControl},
    event::PreviewEvent,
    event_loop, system, view,
};
use crate::engine::{geometry::Size, image::OPAQUE};

/// Connects to the desktop.
pub(super) fn connect() -> Result<EventLoop<PreviewEvent>> {
    system::block_signals()?;
    EventLoop::with_user_event().build().map_err(|error| {
        // winit's error text starts with a location in winit's source code. Keep only the reason after it.
        let text = error.to_string();
        let reason = text.rsplit_once(": ").map_or(text.as_str(), |(_, reason)| reason);
        let reason = reason.trim_end_matches('.');
        anyhow!("cannot open a window: {reason}; set DISPLAY or WAYLAND_DISPLAY, or use --display terminal")
    })
}

pub(super) fn run(winit_loop: EventLoop<PreviewEvent>, session: &mut PreviewSession) -> Result<()> {
    let proxy = winit_loop.create_proxy();
    event_loop::start_listeners(session, move |event| _ = proxy.send_event(event))?;
    let mut app =
        App { session, surface: None, result: Ok(()), modifiers: ModifiersState::empty() };
    match winit_loop.run_app(&mut app) {
        // winit returns `ExitFailure` only when the connection is lost. That error has just a number.
        Err(EventLoopError::ExitFailure(_)) => {
            bail!("the connection to the desktop is lost: start again, or use --display terminal")
        }
        result => result?,
    }
    app.result
}

struct App<'a> {
    session: &'a mut PreviewSession,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    /// The result that `run` returns after the event loop has ended.
    result: Result<()>,
    modifiers: ModifiersState,
}

impl App<'_> {
    fn exit(&mut self, winit_loop: &ActiveEventLoop, result: Result<()>) {
        self.result = result;
        winit_loop.exit();
    }

    fn handle_event(&mut self, winit_loop: &ActiveEventLoop, event: PreviewEvent) {
        if !event_loop::handle_event(event, self.session) {
            self.exit(winit_loop, Ok(()));
        }
    }

    fn open_window(&mut self, winit_loop: &ActiveEventLoop) -> Result<()> {
        let monitor_size = winit_loop
            .primary_monitor()
            .or_else(|| winit_loop.available_monitors().next())
            .map(|monitor| monitor.size());
        let desktop = monitor_size
            .and_then(|size| Size::checked_screen(size.width, size.height).ok())
            .unwrap_or(Size::new(1920, 1080));
        let Size { width, height } =
            view::window_size(self.session.device.renderer.panel_size(), desktop);
        let attributes = Window::default_attributes()
            .with_title("offcharge preview")
            .with_inner_size(PhysicalSize::new(width, height));
        let window = Rc::new(winit_loop.create_window(attributes)?);
        let context = Context::new(Rc::clone(&window)).map_err(draw_error)?;
        self.surface = Some(Surface::new(&context, window).map_err(draw_error)?);
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        let Some(surface) = &mut self.surface else { return Ok(()) };
        let PhysicalSize { width, height } = surface.window().inner_size();
        let (Ok(size), Some(width), Some(height)) =
            (Size::checked_screen(width, height), NonZeroU32::new(width), NonZeroU32::new(height))
        else {
            return Ok(());
        };
        let view = view::draw(self.session, size)?;
        surface.resize(width, height).map_err(draw_error)?;
        let mut buffer = surface.buffer_mut().map_err(draw_error)?;
        // The top byte of a pixel should be ignored, but Weston's software renderer uses it as alpha.
        for (pixel, [r, g, b]) in buffer.iter_mut().zip(view.pixels) {
            *pixel = u32::from_be_bytes([OPAQUE, r, g, b]);
        }
        buffer.present().map_err(draw_error)
    }
}

fn draw_error(error: softbuffer::SoftBufferError) -> anyhow::Error {
    anyhow!("cannot draw in the window: {error}")
}

fn to_key_input(event: &KeyEvent, modifiers: ModifiersState) -> Option<KeyInput> {
    let name = match &event.logical_key {
        Key::Character(text) => text.to_lowercase(),
        Key::Named(named) => format!("{named:?}").to_lowercase(),
        _ => return None,
    };
    let is_down = event.state.is_pressed();
    if modifiers.control_key() && name == "c" {
        // The preview quits when a `Quit` key is released. The press of Ctrl-C is reported as that release,
        // because the user may release Ctrl before C.
        let quit = KeyInput { control: PreviewControl::Quit, is_down: false };
        return if is_down { Some(quit) } else { None };
    }
    let control = PreviewControl::from_key_name(&name, modifiers.shift_key())?;
    if event.repeat && !control.repeats() {
        return None;
    }
    Some(KeyInput { control, is_down })
}

impl ApplicationHandler<PreviewEvent> for App<'_> {
    fn resumed(&mut self, winit_loop: &ActiveEventLoop) {
        if let Err(error) = self.open_window(winit_loop) {
            self.exit(winit_loop, Err(error));
        }
    }

    fn user_event(&mut self, winit_loop: &ActiveEventLoop, event: PreviewEvent) {
        self.handle_event(winit_loop, event);
    }

    fn window_event(&mut self, winit_loop: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => self.exit(winit_loop, Ok(())),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::RedrawRequested => {
                if let Err(error) = self.draw() {
                    self.exit(winit_loop, Err(error));
                }
            }
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let Some(input) = to_key_input(&event, self.modifiers) else { return };
                // winit sends synthetic key events when the focus changes. They are used to release held
                // keys, but they must not press a key or quit the preview.
                if is_synthetic && (input.is_down || input.control == PreviewControl::Quit) {
                    return;
                }
                self.handle_event(winit_loop, PreviewEvent::Input(input));
            }
            _ => {}
        }
    }

    fn about_to_wait(&mut self, winit_loop: &ActiveEventLoop) {
        winit_loop.set_control_flow(ControlFlow::WaitUntil(self.session.tick()));
        event_loop::print_messages(self.session);
        if self.session.needs_redraw
            && let Some(surface) = &self.surface
        {
            self.session.needs_redraw = false;
            surface.window().request_redraw();
        }
    }
}
