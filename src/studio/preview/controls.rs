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
    /// Moves the zoomed view by this many steps to the right and down.
    Pan(i8, i8),
    SaveScreenshot,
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
    pub fn from_key_name(name: &str, is_shift_held: bool) -> Option<Self> {
        Some(match name.trim_start_matches("arrow") {
            "up" if is_shift_held => Self::Pan(0, -1),
            "down" if is_shift_held => Self::Pan(0, 1),
            "right" if is_shift_held => Self::Pan(1, 0),
            "left" if is_shift_held => Self::Pan(-1, 0),
            "p" | " " | "space" | "power" => Self::DeviceKey(Key::Power),
            "b" | "back" => Self::DeviceKey(Key::Back),
            "c" => Self::ToggleCable,
            "up" | "+" => Self::ChangeLevel(1),
            "down" | "-" => Self::ChangeLevel(-1),
            "right" => Self::ChangeLevel(10),
            "left" => Self::ChangeLevel(-10),
            "u" => Self::ToggleUnknownLevel,
            "h" => Self::ToggleOverheat,
            "s" => Self::NextBatteryState,
            "f" => Self::NextChargeSpeed,
            "k" => Self::TogglePause,
            "n" => Self::NextFrame,
            "z" => Self::Zoom,
            "w" => Self::SaveScreenshot,
            "r" => Self::Rotate,
            "q" | "esc" | "escape" => Self::Quit,
            _ => return None,
        })
    }

    /// Returns true if the action repeats while its key is held down.
    pub fn repeats(self) -> bool {
        matches!(self, Self::ChangeLevel(_) | Self::NextFrame | Self::Pan(..))
    }
}

/// The help that is shown beside the preview: each key and its action. An action may be 31 characters long.
pub const KEY_HELP: [(&str, &str); 14] = [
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
    ("Z", "zoom; Shift and arrows pan"),
    ("W", "save a screenshot"),
    ("R", "rotate"),
    ("Q", "quit"),
];
