//! The preview's keys, and the text that explains them.

use super::session::Session;
use crate::charger::{Action, Key, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Key(Key),
    Cable,
    Level(i8),
    Unknown,
    Overheat,
    State,
    Speed,
    Pause,
    Step,
    Zoom,
    Rotate,
    Quit,
}

#[derive(Clone, Copy, Debug)]
pub struct Input {
    pub control: Control,
    pub is_down: bool,
}

impl Control {
    /// By a key's lower-case name. Windows, terminals and the kernel all spell them much alike.
    pub fn of_key(name: &str) -> Option<Self> {
        Some(match name {
            "p" | " " | "space" | "power" => Self::Key(Key::Power),
            "b" | "back" => Self::Key(Key::Back),
            "c" => Self::Cable,
            "up" | "arrowup" | "+" => Self::Level(1),
            "down" | "arrowdown" | "-" => Self::Level(-1),
            "right" | "arrowright" => Self::Level(10),
            "left" | "arrowleft" => Self::Level(-10),
            "u" => Self::Unknown,
            "h" => Self::Overheat,
            "s" => Self::State,
            "f" => Self::Speed,
            "k" => Self::Pause,
            "n" => Self::Step,
            "z" => Self::Zoom,
            "r" => Self::Rotate,
            "q" | "esc" | "escape" => Self::Quit,
            _ => return None,
        })
    }

    /// Whether holding its key does it again and again.
    pub fn repeats(self) -> bool {
        matches!(self, Self::Level(_) | Self::Step)
    }
}

pub const KEYS: [(&str, &str); 13] = [
    ("P", "power; hold to boot"),
    ("B", "back"),
    ("C", "cable in or out"),
    ("Up, Down", "level by 1"),
    ("Left, Right", "level by 10"),
    ("U", "unknown level"),
    ("H", "overheat"),
    ("S", "next state"),
    ("F", "next speed"),
    ("K, N", "pause, next frame"),
    ("Z", "zoom"),
    ("R", "rotate"),
    ("Q", "quit"),
];

/// The present state, in a few short lines.
pub fn state(session: &Session) -> [String; 4] {
    let reading = session.handset.reading();
    let level = reading.level.map_or("unknown".to_owned(), |level| format!("{level}%"));
    let cable = if reading.is_unplugged() { "unplugged" } else { "plugged in" };
    let doing = match State::of(&reading) {
        State::Unplugged => reading.status.name(),
        state => state.name(),
    };
    let temperature = reading.temperature.map(|it| format!("{it} °C")).unwrap_or_default();
    let speed = reading.speed.map(|it| format!(", {}", it.name())).unwrap_or_default();
    let screen = session.handset.scene().map_or(Action::ScreenOff, Action::Show);
    let (size, degrees) =
        (session.handset.stage.panel(), session.handset.stage.rotation().degrees());
    [
        format!("level {level}, {cable}"),
        format!("{doing}, {temperature}{speed}"),
        format!("{size}, turned {degrees}°, {screen}"),
        format!(
            "{}, zoom {}x",
            if session.handset.is_paused() { "stopped" } else { "playing" },
            session.zoom
        ),
    ]
}
