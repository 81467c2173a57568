//! Shows the preview on a DRM/KMS console, with the same display code that a device uses.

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

use super::virtual_terminal::{Keyboard, Vt};
use crate::{
    engine::geometry::Rect,
    linux::display::{Display, DisplayOptions, DisplaySpec, PresentResult},
    studio::preview::{
        PreviewSession,
        controls::{KeyInput, PreviewControl},
        event::PreviewEvent,
        event_loop, view,
    },
};

const PAGE_FLIP_TIMEOUT_MS: u16 = 1000;
/// How long to wait before drawing again if the display is busy, or another program has not released it yet.
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

pub fn open(spec: &DisplaySpec, options: &DisplayOptions) -> Result<Box<dyn Display>> {
    spec.open(options).map_err(|error| {
        anyhow!(
            "{error}. Switch to a text console (Ctrl+Alt+F3) and run the preview there as a member of the group `video`, \
             or use --display window or --display terminal"
        )
    })
}

pub fn run(
    display: Box<dyn Display>,
    spec: &DisplaySpec,
    options: &DisplayOptions,
    session: &mut PreviewSession,
) -> Result<()> {
    // Close the display and open it again after acquiring the virtual terminal (VT). On exit, the display is
    // then released before the VT.
    drop(display);
    let (sender, receiver) = event_loop::open_channel(session)?;
    let vt = match Vt::acquire() {
        Ok(vt) => Some(vt),
        Err(error) => {
            log::warn!("cannot acquire a virtual terminal, so keys will not work: {error}");
            None
        }
    };
    if let Some(vt) = &vt {
        let keyboard = vt.keyboard()?;
        thread::spawn(move || {
            let _ = read_keys(keyboard, &sender);
            sender.send(PreviewEvent::InputEnded)
        });
    }
    let mut display = Some(open(spec, options)?);
    let mut is_vt_active = true;
    loop {
        let mut deadline = session.tick();
        event_loop::print_messages(session);
        if is_vt_active && session.needs_redraw {
            if display.is_none() {
                display = spec.open(options).ok();
            }
            let is_shown = match &mut display {
                Some(display) => draw(session, display.as_mut())?,
                None => false,
            };
            session.needs_redraw = !is_shown;
            if !is_shown {
                deadline = deadline.min(Instant::now() + RETRY_INTERVAL);
            }
        }
        for event in event_loop::wait_for_events(&receiver, deadline) {
            if let PreviewEvent::VtSwitch { is_active } = event
                && let Some(vt) = &vt
            {
                display = None;
                is_vt_active = is_active;
                session.needs_redraw = true;
                vt.acknowledge_switch(is_active);
            } else if !event_loop::handle_event(event, session) {
                return Ok(());
            }
        }
    }
}

/// Draws the preview. Returns true if it is on the display, and false if it must be drawn again later.
fn draw(session: &mut PreviewSession, display: &mut dyn Display) -> Result<bool> {
    let size = display.panel().size;
    display.canvas()?.fill(&view::draw(session, size)?.pixels);
    match display.present(Rect::from_size(size)) {
        Ok(PresentResult::Shown) => Ok(true),
        Ok(PresentResult::Pending) => {
            if let Some(fd) = display.event_fd() {
                poll(&mut [PollFd::new(fd, PollFlags::POLLIN)], PAGE_FLIP_TIMEOUT_MS)?;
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

/// Sends key events to the main loop until the user presses Ctrl-C. In `K_MEDIUMRAW` mode the kernel does not
/// handle Ctrl-C or Alt+F1, Alt+F2 and so on, so this function does.
fn read_keys(mut keyboard: Keyboard, sender: &Sender<PreviewEvent>) -> Result<()> {
    let send = |control, is_down| sender.send(PreviewEvent::Input(KeyInput { control, is_down }));
    let mut held_keys = BTreeSet::new();
    let mut got_ctrl_c = false;
    loop {
        let (code, is_down) = keyboard.next_key()?;
        let name = format!("{:?}", KeyCode(code)).trim_start_matches("KEY_").to_lowercase();
        let has_changed =
            if is_down { held_keys.insert(name.clone()) } else { held_keys.remove(&name) };
        let is_held = |modifier: &str| held_keys.iter().any(|name| name.ends_with(modifier));
        let is_shift_held = is_held("shift");
        let function_key = name.strip_prefix('f').and_then(|number| number.parse().ok());

        if got_ctrl_c {
            // Quit only when a key is released, so that the shell does not receive the key's auto-repeat.
            if !is_down {
                return Ok(());
            }
        } else if name == "c" && is_held("ctrl") {
            got_ctrl_c = true;
        } else if let Some(vt_number) = function_key
            && is_down
            && is_held("alt")
        {
            // Release the held keys now, because their real release events will go to the other VT.
            for control in
                held_keys.iter().filter_map(|name| PreviewControl::from_key_name(name, false))
            {
                if control != PreviewControl::Quit {
                    send(control, false)?;
                }
            }
            held_keys.clear();
            keyboard.switch_to_vt(vt_number);
        } else if let Some(control) = PreviewControl::from_key_name(&name, is_shift_held)
            && (has_changed || (is_down && control.repeats()))
        {
            send(control, is_down)?;
        }
    }
}
