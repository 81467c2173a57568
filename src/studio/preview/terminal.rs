//! The preview in a terminal, with two pixels to a character.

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
use nix::sys::signal::Signal;

use super::{
    PreviewSession,
    controls::{self, KeyInput, PreviewControl},
    event_loop::{self, Message},
};
use crate::engine::{
    charger::Key,
    geometry::{Rect, Size},
    image::Bitmap,
};

/// A terminal tells of no release, so a key counts as held for as long as it repeats.
const FIRST_REPEAT: Duration = Duration::from_millis(700);
const NEXT_REPEAT: Duration = Duration::from_millis(250);
const CAPTION_COLUMNS: u16 = 46;

pub(super) fn run(session: &mut PreviewSession) -> Result<()> {
    if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
        bail!("--display terminal needs a terminal: with ssh, add -t");
    }
    let (sender, receiver) = event_loop::channel(session)?;
    let _mode = FullScreen::enter()?;
    thread::spawn(move || {
        let _ = read_keys(&sender);
        sender.send(Message::End)
    });
    let mut rows = Vec::new();
    loop {
        let deadline = session.tick();
        session.take_messages();
        if session.needs_drawing {
            rows = draw(session, &rows)?;
        }
        for message in event_loop::messages(&receiver, deadline) {
            if matches!(message, Message::Signal(Signal::SIGWINCH)) {
                rows.clear();
                session.needs_drawing = true;
            } else if !event_loop::deliver(message, session) {
                return Ok(());
            }
        }
    }
}

/// Gives the terminal back when it is dropped.
struct FullScreen;

impl FullScreen {
    fn enter() -> io::Result<Self> {
        terminal::enable_raw_mode()?;
        let mode = Self;
        execute!(io::stdout(), EnterAlternateScreen, Hide, DisableLineWrap).map(|()| mode)
    }
}

impl Drop for FullScreen {
    fn drop(&mut self) {
        let _ = execute!(io::stdout(), ResetColor, EnableLineWrap, Show, LeaveAlternateScreen);
        let _ = terminal::disable_raw_mode();
    }
}

/// Returns when the user quits.
fn read_keys(sender: &Sender<Message>) -> Result<()> {
    let send = |control, is_down| sender.send(Message::Input(KeyInput { control, is_down }));
    let power = PreviewControl::Key(Key::Power);
    let mut held_until: Option<Instant> = None;
    loop {
        if let Some(until) = held_until
            && !event::poll(until.saturating_duration_since(Instant::now()))?
        {
            held_until = None;
            send(power, false)?;
        }
        let key = match event::read()? {
            Event::Key(key) if key.kind != KeyEventKind::Release => key,
            Event::Resize(..) => {
                sender.send(Message::Signal(Signal::SIGWINCH))?;
                continue;
            }
            _ => continue,
        };
        let name =
            if let KeyCode::Char(c) = key.code { c.to_string() } else { format!("{:?}", key.code) };
        match PreviewControl::of_key(&name.to_lowercase()) {
            _ if key.modifiers.contains(KeyModifiers::CONTROL) && name == "c" => return Ok(()),
            Some(PreviewControl::Quit) => return Ok(()),
            Some(control) if control == power => {
                let wait = if held_until.is_some() { NEXT_REPEAT } else { FIRST_REPEAT };
                if held_until.replace(Instant::now() + wait).is_none() {
                    send(power, true)?;
                }
            }
            Some(control) => send(control, true).and_then(|()| send(control, false))?,
            None => {}
        }
    }
}

/// Rewrites the rows that differ from `before`, and returns all of them.
fn draw(session: &mut PreviewSession, before: &[Vec<u8>]) -> Result<Vec<Vec<u8>>> {
    let (columns, lines) = terminal::size()
        .ok()
        .filter(|(columns, lines)| *columns > 0 && *lines > 0)
        .unwrap_or((80, 24));
    let width = columns.saturating_sub(CAPTION_COLUMNS).clamp(columns.div_ceil(3), 512);
    let mut picture = Bitmap::black(Size::new(width.into(), 2 * u32::from(lines.min(256))))?;
    // There are too few characters for the whole screen, so only its lit part shows.
    if let Some((part, pixels)) = session.lit_part() {
        let size =
            part.size().scaled(part.size().scale_to_fit(picture.size).min(session.zoom.into()));
        let place = Rect::centred(size, picture.size);
        picture.paste(&pixels.zoomed(size)?, place.left, place.top);
    }

    let mut caption =
        caption(session, usize::from(columns.saturating_sub(width + 2)).max(1)).into_iter();
    let (mut rows, mut out) = (Vec::new(), io::stdout().lock());
    for (y, pair) in (0..).zip(picture.pixels.chunks_exact(2 * usize::from(width))) {
        let (mut row, mut colours) = (Vec::new(), None);
        for (upper, lower) in pair.iter().zip(&pair[width.into()..]) {
            if colours.replace((upper, lower)) != Some((upper, lower)) {
                let [upper, lower] = [*upper, *lower].map(|[r, g, b]| Color::Rgb { r, g, b });
                queue!(row, SetColors(Colors::new(upper, lower)))?;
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
        if before.get(usize::from(y)) != Some(&row) {
            queue!(out, MoveTo(0, y))?;
            out.write_all(&row)?;
        }
        rows.push(row);
    }
    out.flush()?;
    Ok(rows)
}

fn caption(session: &PreviewSession, columns: usize) -> Vec<String> {
    let mut lines = session.state().to_vec();
    lines.extend([session.status_line.clone(), String::new()]);
    lines.extend(
        session.device.diagnostics.0.iter().take(3).flat_map(|it| [it.one_line(), String::new()]),
    );
    lines.extend(controls::KEYS.map(|(key, meaning)| format!("{key:<12} {meaning}")));
    let wrapped = |line: &String| {
        let characters: Vec<char> = format!("{line:1}").chars().collect();
        characters.chunks(columns).map(String::from_iter).collect::<Vec<_>>()
    };
    lines.iter().flat_map(wrapped).collect()
}
