//! The preview's keys, and the text that explains them.

use crate::engine::charger::Key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PreviewControl {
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
pub struct KeyInput {
    pub control: PreviewControl,
    pub is_down: bool,
}

impl PreviewControl {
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
