//! Shows the preview in a terminal. Each character cell shows two pixels, using the upper half block `▀`.

use std::{
    io::{self, IsTerminal, Write},
    sync::mpsc::Sender,
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use crossterm::{
    cursor::{Hide, MoveTo, Show},
    event::{self, Event, KeyCode, KeyEventKind, KeyModifiers},
    execute, queue,
    style::{Color, Colors, Print, ResetColor, SetColors},
    terminal::{
        self, Clear, ClearType, DisableLineWrap, EnableLineWrap, EnterAlternateScreen,
        LeaveAlternateScreen,
    },
};

use super::{
    PreviewSession,
    controls::{self, KeyInput, PreviewControl},
    event::PreviewEvent,
    event_loop,
};
use crate::engine::{
    charger::Key,
    geometry::{Rect, Size},
    image::Bitmap,
};

/// A terminal does not report key releases, so the power key counts as held while it auto-repeats.
/// It counts as released if the first repeat does not arrive within this time.
const FIRST_REPEAT_TIMEOUT: Duration = Duration::from_millis(700);
/// After the first repeat, the power key counts as released if no repeat arrives within this time.
const NEXT_REPEAT_TIMEOUT: Duration = Duration::from_millis(250);
const CAPTION_COLUMNS: u16 = 46;

pub(super) fn run(session: &mut PreviewSession) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("--display terminal needs a terminal: with ssh, add -t");
    }
    let (sender, receiver) = event_loop::open_channel(session)?;
    let _full_screen = FullScreen::enter()?;
    thread::spawn(move || {
        let _ = read_keys(&sender);
        sender.send(PreviewEvent::InputEnded)
    });
    let mut rows = Vec::new();
    loop {
        let deadline = session.tick();
        // Discard the messages, because printing them would corrupt the screen. The caption shows the latest.
        session.take_messages();
        if session.needs_redraw {
            rows = draw(session, &rows)?;
        }
        for event in event_loop::wait_for_events(&receiver, deadline) {
            if matches!(event, PreviewEvent::TerminalResized) {
                rows.clear();
                session.needs_redraw = true;
            } else if !event_loop::handle_event(event, session) {
                return Ok(());
            }
        }
    }
}

/// Keeps the terminal in raw mode and on the alternate screen. Dropping it restores the terminal.
struct FullScreen;

impl FullScreen {
    fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        // Create the guard first, so that raw mode is disabled again if the next call fails.
        let guard = Self;
        execute!(io::stdout(), EnterAlternateScreen, Hide, DisableLineWrap)?;
        Ok(guard)
    }
}

impl Drop for FullScreen {
    fn drop(&mut self) {
        let _ = execute!(io::stdout(), ResetColor, EnableLineWrap, Show, LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}

/// Sends key events to the main loop until the user quits.
fn read_keys(sender: &Sender<PreviewEvent>) -> Result<()> {
    let send = |control, is_down| sender.send(PreviewEvent::Input(KeyInput { control, is_down }));
    let power = PreviewControl::DeviceKey(Key::Power);
    let mut power_release_at: Option<Instant> = None;
    loop {
        if let Some(release_at) = power_release_at
            && !event::poll(release_at.saturating_duration_since(Instant::now()))?
        {
            power_release_at = None;
            send(power, false)?;
        }
        let key = match event::read()? {
            Event::Key(key) if key.kind != KeyEventKind::Release => key,
            Event::Resize(..) => {
                sender.send(PreviewEvent::TerminalResized)?;
                continue;
            }
            _ => continue,
        };
        let name = match key.code {
            KeyCode::Char(c) => c.to_string(),
            code => format!("{code:?}"),
        };
        if key.modifiers.contains(KeyModifiers::CONTROL) && name == "c" {
            return Ok(());
        }
        let is_shift_held = key.modifiers.contains(KeyModifiers::SHIFT);
        match PreviewControl::from_key_name(&name.to_lowercase(), is_shift_held) {
            Some(PreviewControl::Quit) => return Ok(()),
            Some(control) if control == power => {
                let is_repeat = power_release_at.is_some();
                let timeout = if is_repeat { NEXT_REPEAT_TIMEOUT } else { FIRST_REPEAT_TIMEOUT };
                power_release_at = Some(Instant::now() + timeout);
                if !is_repeat {
                    send(power, true)?;
                }
            }
            Some(control) => {
                send(control, true)?;
                send(control, false)?;
            }
            None => {}
        }
    }
}

/// Draws the preview, but prints only the rows that differ from `previous_rows`. Returns all the new rows.
fn draw(session: &mut PreviewSession, previous_rows: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
    let (columns, lines) = match terminal::size() {
        Ok((columns, lines)) if columns > 0 && lines > 0 => (columns, lines),
        _ => (80, 24),
    };
    let width = columns.saturating_sub(CAPTION_COLUMNS).clamp(columns.div_ceil(3), 512);
    let mut image = Bitmap::black(Size::new(width.into(), 2 * u32::from(lines.min(256))))?;
    // A terminal has too few cells for the whole screen, so the black area around the content is left out.
    if let Some((content_rect, content)) = session.render_content() {
        let panel = session.device.renderer.panel_size();
        let picture =
            session.zoom.draw(content_rect, panel, Some((content_rect, content)), image.size)?;
        let target = Rect::centred(picture.size, image.size);
        image.paste(&picture, target.left, target.top);
    }

    let caption_columns = usize::from(columns.saturating_sub(width + 2)).max(1);
    let mut caption = caption_lines(session, caption_columns).into_iter();
    let mut rows = Vec::new();
    let mut out = io::stdout().lock();
    for (y, two_pixel_rows) in (0..).zip(image.pixels.chunks_exact(2 * usize::from(width))) {
        let (upper_pixels, lower_pixels) = two_pixel_rows.split_at(width.into());
        let mut row = Vec::new();
        let mut current_colours = None;
        for (upper, lower) in upper_pixels.iter().zip(lower_pixels) {
            if current_colours != Some((upper, lower)) {
                current_colours = Some((upper, lower));
                let [foreground, background] =
                    [*upper, *lower].map(|[r, g, b]| Color::Rgb { r, g, b });
                queue!(row, SetColors(Colors::new(foreground, background)))?;
            }
            queue!(row, Print('▀'))?;
        }
        queue!(
            row,
            ResetColor,
            Clear(ClearType::UntilNewLine),
            Print("  "),
            Print(caption.next().unwrap_or_default())
        )?;
        if previous_rows.get(usize::from(y)) != Some(&row) {
            queue!(out, MoveTo(0, y))?;
            out.write_all(&row)?;
        }
        rows.push(row);
    }
    out.flush()?;
    Ok(rows)
}

/// Returns the text beside the image (the status, diagnostics and key help), wrapped to `columns`.
fn caption_lines(session: &PreviewSession, columns: usize) -> Vec<String> {
    let mut lines = session.state_lines().to_vec();
    lines.extend([session.status_line.clone(), String::new()]);
    for diagnostic in session.device.diagnostics.0.iter().take(3) {
        lines.extend([diagnostic.one_line(), String::new()]);
    }
    lines.extend(controls::KEY_HELP.map(|(key, action)| format!("{key:<12} {action}")));

    let mut wrapped = Vec::new();
    for line in &lines {
        // An empty line is padded to one space, so that it still takes up a row.
        let characters: Vec<char> = format!("{line:1}").chars().collect();
        wrapped.extend(characters.chunks(columns).map(String::from_iter));
    }
    wrapped
}
