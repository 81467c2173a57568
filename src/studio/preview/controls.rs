//! The preview's keys, and the text that explains them.

use crate::engine::charger::Key;

/// The action of a key in the preview.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PreviewControl {
    /// The power key or the back key of the simulated device.
    DeviceKey(Key),
    ToggleCable,
    /// Adds this many percentage points to the battery level.
    ChangeLevel(i8),
    ToggleUnknownLevel,
    ToggleOverheat,
    NextBatteryState,
    NextChargeSpeed,
    TogglePause,
    NextFrame,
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
    /// Returns the action for a key name in lower case. The names from winit, crossterm and evdev are similar
    /// enough to share this table.
    pub fn from_key_name(name: &str) -> Option<Self> {
        Some(match name {
            "p" | " " | "space" | "power" => Self::DeviceKey(Key::Power),
            "b" | "back" => Self::DeviceKey(Key::Back),
            "c" => Self::ToggleCable,
            "up" | "arrowup" | "+" => Self::ChangeLevel(1),
            "down" | "arrowdown" | "-" => Self::ChangeLevel(-1),
            "right" | "arrowright" => Self::ChangeLevel(10),
            "left" | "arrowleft" => Self::ChangeLevel(-10),
            "u" => Self::ToggleUnknownLevel,
            "h" => Self::ToggleOverheat,
            "s" => Self::NextBatteryState,
            "f" => Self::NextChargeSpeed,
            "k" => Self::TogglePause,
            "n" => Self::NextFrame,
            "z" => Self::Zoom,
            "r" => Self::Rotate,
            "q" | "esc" | "escape" => Self::Quit,
            _ => return None,
        })
    }

    /// Returns true if the action repeats while its key is held down.
    pub fn repeats(self) -> bool {
        matches!(self, Self::ChangeLevel(_) | Self::NextFrame)
    }
}

/// The help that is shown beside the preview: each key and its action. An action may be 31 characters long.
pub const KEY_HELP: [(&str, &str); 13] = [
    ("P", "power key; hold to boot"),
    ("B", "back key"),
    ("C", "plug in or unplug"),
    ("Up, Down", "change level by 1"),
    ("Left, Right", "change level by 10"),
    ("U", "unknown level"),
    ("H", "overheat"),
    ("S", "next battery state"),
    ("F", "next charging speed"),
    ("K, N", "pause, next frame"),
    ("Z", "zoom"),
    ("R", "rotate"),
    ("Q", "quit"),
];
