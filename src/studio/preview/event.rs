//! The events that other threads send to the preview's main loop.

use super::controls::KeyInput;

#[derive(Clone, Copy, Debug)]
pub enum PreviewEvent {
    Input(KeyInput),
    ThemeChanged,
    TerminalResized,
    /// The user is switching to or from the preview's virtual terminal.
    VtSwitch {
        is_active: bool,
    },
    /// A signal asks the program to end.
    ExitSignal,
    /// A debug build has got SIGUSR1, with which tests check the clean-up after a panic.
    TestPanic,
    /// The thread that reads keys has ended, because the user quit or the keyboard cannot be read.
    InputEnded,
}
