//! The preview on a DRM/KMS console, through the display code that the device uses.

use std::{
    collections::BTreeSet,
    io::ErrorKind,
    sync::mpsc::Sender,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, anyhow};
use evdev::KeyCode;
use nix::poll::{PollFd, PollFlags, poll};

use super::{
    PreviewSession,
    controls::{KeyInput, PreviewControl},
    event_loop::{self, Message},
    view,
    vt::{self, Keyboard, Vt},
};
use crate::{
    engine::geometry::Rect,
    linux::display::{Display, DisplayOptions, DisplaySpec, PresentResult},
};

const FLIP_PATIENCE_MS: u16 = 1000;
/// For a display that is busy, or that its last user has not let go of yet.
const RETRY: Duration = Duration::from_millis(100);

pub(super) fn open(spec: &DisplaySpec, wishes: &DisplayOptions) -> Result<Box<dyn Display>> {
    spec.open(wishes).map_err(|error| {
        anyhow!(
            "{error}. Switch to a text console (Ctrl+Alt+F3) and run it there as a member of `video`, \
             or use --display window or --display terminal"
        )
    })
}

pub(super) fn run(
    display: Box<dyn Display>,
    spec: &DisplaySpec,
    wishes: &DisplayOptions,
    session: &mut PreviewSession,
) -> Result<()> {
    // Taken again once the terminal is ours, so that each is handed back in the right order.
    drop(display);
    let (sender, receiver) = event_loop::channel(session)?;
    let vt =
        Vt::take().inspect_err(|error| log::warn!("no virtual terminal, so no keys: {error}")).ok();
    if let Some(keyboard) = vt.as_ref().map(Vt::keyboard).transpose()? {
        thread::spawn(move || {
            let _ = read_keys(keyboard, &sender);
            sender.send(Message::End)
        });
    }
    let (mut display, mut is_in_front) = (Some(open(spec, wishes)?), true);
    loop {
        let mut deadline = session.tick();
        event_loop::print_messages(session);
        if is_in_front && session.needs_drawing {
            display = display.or_else(|| spec.open(wishes).ok());
            let is_shown =
                display.as_mut().map_or(Ok(false), |display| draw(session, display.as_mut()))?;
            session.needs_drawing = !is_shown;
            deadline = if is_shown { deadline } else { deadline.min(Instant::now() + RETRY) };
        }
        for message in event_loop::messages(&receiver, deadline) {
            if let (Message::Signal(signal @ (vt::RELEASE | vt::ACQUIRE)), Some(vt)) =
                (message, &vt)
            {
                display = None;
                is_in_front = signal == vt::ACQUIRE;
                session.needs_drawing = true;
                vt.acknowledge(signal);
            } else if !event_loop::deliver(message, session) {
                return Ok(());
            }
        }
    }
}

/// Returns whether the picture is up.
fn draw(session: &mut PreviewSession, display: &mut dyn Display) -> Result<bool> {
    let area = display.panel().size;
    display.canvas()?.fill(&view::draw(session, area)?.pixels);
    match display.present(Rect::from_size(area)) {
        Ok(PresentResult::Shown) => Ok(true),
        Ok(PresentResult::Pending) => {
            if let Some(events) = display.event_fd() {
                poll(&mut [PollFd::new(events, PollFlags::POLLIN)], FLIP_PATIENCE_MS)?;
            }
            Ok(display.read_events()?)
        }
        Ok(PresentResult::Retry) => Ok(false),
        Err(error) if error.kind() == ErrorKind::ResourceBusy => Ok(false),
        Err(error) => {
            Err(anyhow!("the display {} failed: {error}", display.panel().device.display()))
        }
    }
}

/// The kernel acts on no key now, so Ctrl-C and Alt+Fn are ours to honour. Returns on Ctrl-C.
fn read_keys(mut keyboard: Keyboard, sender: &Sender<Message>) -> Result<()> {
    let send = |control, is_down| sender.send(Message::Input(KeyInput { control, is_down }));
    let mut held = BTreeSet::new();
    let mut is_interrupted = false;
    loop {
        let (code, is_down) = keyboard.next_key()?;
        let name = format!("{:?}", KeyCode(code)).trim_start_matches("KEY_").to_lowercase();
        let is_change = if is_down { held.insert(name.clone()) } else { held.remove(&name) };
        let holds = |modifier: &str| held.iter().any(|name| name.ends_with(modifier));
        match (
            name.strip_prefix('f').and_then(|number| number.parse().ok()),
            PreviewControl::of_key(&name),
        ) {
            // On its release, so that auto-repeat does not run on into the shell.
            _ if is_interrupted && !is_down => return Ok(()),
            _ if is_interrupted || (name == "c" && holds("ctrl")) => is_interrupted = true,
            (Some(number), _) if is_down && holds("alt") => {
                // Their releases will go to the other terminal.
                let controls = held.iter().filter_map(|name| PreviewControl::of_key(name));
                controls
                    .filter(|it| *it != PreviewControl::Quit)
                    .try_for_each(|control| send(control, false))?;
                held.clear();
                keyboard.switch_to(number);
            }
            (_, Some(control)) if is_change || (is_down && control.repeats()) => {
                send(control, is_down)?
            }
            _ => {}
        }
    }
}
