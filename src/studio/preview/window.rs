//! The preview in a window, on X11 or Wayland.

use std::{num::NonZeroU32, rc::Rc};

use anyhow::{Result, anyhow, bail};
use softbuffer::{Context, Surface};
use winit::{
    application::ApplicationHandler,
    dpi::PhysicalSize,
    error::EventLoopError,
    event::{KeyEvent, WindowEvent},
    event_loop::{ActiveEventLoop, ControlFlow, EventLoop},
    keyboard::Key,
    window::{Window, WindowId},
};

use super::{
    PreviewSession,
    controls::{KeyInput, PreviewControl},
    event_loop::{self, Message},
    view,
};
use crate::engine::{geometry::Size, image::OPAQUE};

pub(super) fn connect() -> Result<EventLoop<Message>> {
    event_loop::block_signals()?;
    let connected = EventLoop::with_user_event().build();
    connected.map_err(|error| {
        // winit puts the place in its own source in front of the reason.
        let error = error.to_string();
        let reason = error.rsplit_once(": ").map_or(error.as_str(), |(_, reason)| reason).trim_end_matches('.');
        anyhow!("cannot open a window: {reason}; set DISPLAY or WAYLAND_DISPLAY, or use --display terminal")
    })
}

pub(super) fn run(events: EventLoop<Message>, session: &mut PreviewSession) -> Result<()> {
    let proxy = events.create_proxy();
    event_loop::listen(session, move |message| _ = proxy.send_event(message))?;
    let mut app = App { session, surface: None, outcome: Ok(()), holds_ctrl: false };
    match events.run_app(&mut app) {
        // winit gives a bare number, and only for this.
        Err(EventLoopError::ExitFailure(_)) => {
            bail!("the connection to the desktop is lost: start again, or use --display terminal")
        }
        ended => ended?,
    }
    app.outcome
}

struct App<'a> {
    session: &'a mut PreviewSession,
    surface: Option<Surface<Rc<Window>, Rc<Window>>>,
    outcome: Result<()>,
    holds_ctrl: bool,
}

impl App<'_> {
    /// Ends the loop unless `going_on` says to go on.
    fn settle(&mut self, events: &ActiveEventLoop, going_on: Result<bool>) {
        if !matches!(going_on, Ok(true)) {
            self.outcome = going_on.map(drop);
            events.exit();
        }
    }

    fn open(&mut self, events: &ActiveEventLoop) -> Result<bool> {
        let desktop = events
            .primary_monitor()
            .or_else(|| events.available_monitors().next())
            .map(|it| it.size());
        let desktop = desktop
            .and_then(|it| Size::checked_screen(it.width, it.height).ok())
            .unwrap_or(Size::new(1920, 1080));
        let Size { width, height } =
            view::window_size(self.session.device.renderer.panel_size(), desktop);
        let attributes = Window::default_attributes()
            .with_title("offcharge preview")
            .with_inner_size(PhysicalSize::new(width, height));
        let window = Rc::new(events.create_window(attributes)?);
        let context = Context::new(Rc::clone(&window)).map_err(cannot_draw)?;
        self.surface = Some(Surface::new(&context, window).map_err(cannot_draw)?);
        Ok(true)
    }

    fn draw(&mut self) -> Result<bool> {
        let Some(surface) = &mut self.surface else { return Ok(true) };
        let PhysicalSize { width, height } = surface.window().inner_size();
        let (Ok(area), Some(width), Some(height)) =
            (Size::checked_screen(width, height), NonZeroU32::new(width), NonZeroU32::new(height))
        else {
            return Ok(true);
        };
        let view = view::draw(self.session, area)?;
        surface.resize(width, height).map_err(cannot_draw)?;
        let mut buffer = surface.buffer_mut().map_err(cannot_draw)?;
        // The spare byte should mean nothing, but Weston's software renderer takes it for alpha.
        buffer
            .iter_mut()
            .zip(view.pixels)
            .for_each(|(out, [r, g, b])| *out = u32::from_be_bytes([OPAQUE, r, g, b]));
        buffer.present().map(|()| true).map_err(cannot_draw)
    }
}

fn cannot_draw(error: softbuffer::SoftBufferError) -> anyhow::Error {
    anyhow!("cannot draw in the window: {error}")
}

fn input_of(event: &KeyEvent, holds_ctrl: bool) -> Option<KeyInput> {
    let name = match &event.logical_key {
        Key::Character(text) => text.to_lowercase(),
        Key::Named(named) => format!("{named:?}").to_lowercase(),
        _ => return None,
    };
    if holds_ctrl && name == "c" {
        // It quits on a release, and Ctrl may be let go before C is.
        return event
            .state
            .is_pressed()
            .then_some(KeyInput { control: PreviewControl::Quit, is_down: false });
    }
    let control =
        PreviewControl::of_key(&name).filter(|control| !event.repeat || control.repeats())?;
    Some(KeyInput { control, is_down: event.state.is_pressed() })
}

impl ApplicationHandler<Message> for App<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        let opened = self.open(events);
        self.settle(events, opened);
    }

    fn user_event(&mut self, events: &ActiveEventLoop, message: Message) {
        let going_on = event_loop::deliver(message, self.session);
        self.settle(events, Ok(going_on));
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let going_on = match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => Ok(false),
            WindowEvent::ModifiersChanged(modifiers) => {
                self.holds_ctrl = modifiers.state().control_key();
                Ok(true)
            }
            WindowEvent::RedrawRequested => self.draw(),
            // Synthetic events let go of held keys when the focus leaves. They must not press or quit.
            WindowEvent::KeyboardInput { event, is_synthetic, .. } => {
                let is_meant = |it: &KeyInput| {
                    !is_synthetic || (!it.is_down && it.control != PreviewControl::Quit)
                };
                input_of(&event, self.holds_ctrl).filter(is_meant).map_or(Ok(true), |it| {
                    Ok(event_loop::deliver(Message::Input(it), self.session))
                })
            }
            _ => Ok(true),
        };
        self.settle(events, going_on);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        events.set_control_flow(ControlFlow::WaitUntil(self.session.tick()));
        event_loop::print_messages(self.session);
        if let Some(surface) = self.surface.as_ref().filter(|_| self.session.needs_drawing) {
            self.session.needs_drawing = false;
            surface.window().request_redraw();
        }
    }
}
