//! A virtual terminal, taken for the preview: its screen, its keys, and the switching away from it.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    fs::File,
    io::{self, Read},
    os::fd::{AsFd, AsRawFd},
    thread,
    time::Duration,
};

use nix::{
    libc::{c_char, c_int, c_short},
    sys::{
        signal::Signal,
        termios::{self, FlushArg, SetArg, Termios},
    },
};

use crate::linux::display::console::{self, GraphicsMode};

/// The kernel asks us to let go of the terminal, and tells us when it is ours again.
pub const RELEASE: Signal = Signal::SIGUSR2;
pub const ACQUIRE: Signal = Signal::SIGURG;

/// The kernel sends key codes, with releases, and acts on none of them.
const K_MEDIUMRAW: c_int = 2;
const VT_PROCESS: c_char = 1;

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct SwitchMode {
    mode: c_char,
    waitv: c_char,
    release: c_short,
    acquire: c_short,
    forced: c_short,
}

nix::ioctl_read_bad!(get_keyboard_mode, 0x4b44, c_int);
nix::ioctl_write_int_bad!(set_keyboard_mode, 0x4b45);
nix::ioctl_read_bad!(find_free, 0x5600, c_int);
nix::ioctl_write_ptr_bad!(set_switch_mode, 0x5602, SwitchMode);
nix::ioctl_read_bad!(get_state, 0x5603, [u16; 3]);
nix::ioctl_write_int_bad!(release_display, 0x5605);
nix::ioctl_write_int_bad!(activate, 0x5606);

pub fn is_standard_input() -> bool {
    // SAFETY: the call fills one `c_int`.
    unsafe { get_keyboard_mode(io::stdin().as_raw_fd(), &mut 0) }.is_ok()
}

/// Dropping it gives everything back.
pub struct Vt {
    terminal: File,
    termios: Termios,
    keyboard_mode: c_int,
    /// The one to return to, if we switched away from it.
    home: Option<c_int>,
    graphics: Option<GraphicsMode>,
}

impl Vt {
    /// The one that we were started on, or else a free one.
    pub fn take() -> io::Result<Self> {
        let (terminal, switch) = if is_standard_input() {
            (File::from(io::stdin().as_fd().try_clone_to_owned()?), None)
        } else {
            let (present, mut free) = (console::open("/dev/tty0")?, 0);
            // SAFETY: the call fills one `c_int`.
            unsafe { find_free(present.as_raw_fd(), &mut free) }?;
            (console::open(&format!("/dev/tty{free}"))?, Some((free, active(&present)?)))
        };
        let (fd, termios, mut keyboard_mode) =
            (terminal.as_raw_fd(), termios::tcgetattr(&terminal)?, 0);
        // SAFETY: the call fills one `c_int`.
        unsafe { get_keyboard_mode(fd, &mut keyboard_mode) }?;

        let mut raw = termios.clone();
        let mut vt = Self {
            terminal,
            termios,
            keyboard_mode,
            home: switch.map(|(_, home)| home),
            graphics: None,
        };
        termios::cfmakeraw(&mut raw);
        // Messages still go to this terminal, to be read afterwards.
        raw.output_flags = vt.termios.output_flags;
        termios::tcsetattr(&vt.terminal, SetArg::TCSAFLUSH, &raw)?;
        let mode = SwitchMode {
            mode: VT_PROCESS,
            release: RELEASE as c_short,
            acquire: ACQUIRE as c_short,
            ..SwitchMode::default()
        };
        // SAFETY: the first call takes a plain number, and the second reads `mode`, which is laid out as the kernel's.
        unsafe {
            set_keyboard_mode(fd, K_MEDIUMRAW)?;
            set_switch_mode(fd, &mode)?;
        }
        vt.graphics = Some(GraphicsMode::enter(vt.terminal.try_clone()?)?);
        if let Some((free, _)) = switch {
            switch_to(&vt.terminal, free);
            // The switch takes a moment. VT_WAITACTIVE would wait for ever if it is refused.
            let mut tries = (0..500).inspect(|_| thread::sleep(Duration::from_millis(10)));
            if !tries.any(|_| active(&vt.terminal).is_ok_and(|number| number == free)) {
                return Err(io::Error::other("the present one does not let go"));
            }
        }
        Ok(vt)
    }

    /// Answers `RELEASE`, once the display has been let go, and `ACQUIRE`.
    pub fn acknowledge(&self, signal: Signal) {
        // SAFETY: the call takes a plain number.
        let _ = unsafe {
            release_display(self.terminal.as_raw_fd(), if signal == RELEASE { 1 } else { 2 })
        };
    }

    pub fn keyboard(&self) -> io::Result<Keyboard> {
        self.terminal.try_clone().map(Keyboard)
    }
}

impl Drop for Vt {
    fn drop(&mut self) {
        // SAFETY: as in `take`. The default mode has the kernel switch terminals by itself.
        unsafe {
            let _ = set_keyboard_mode(self.terminal.as_raw_fd(), self.keyboard_mode);
            let _ = set_switch_mode(self.terminal.as_raw_fd(), &SwitchMode::default());
        }
        let _ = termios::tcflush(&self.terminal, FlushArg::TCIFLUSH);
        let _ = termios::tcsetattr(&self.terminal, SetArg::TCSANOW, &self.termios);
        // The kernel will not switch away from graphics mode by itself.
        self.graphics = None;
        self.home.inspect(|home| switch_to(&self.terminal, *home));
    }
}

fn active(terminal: &File) -> io::Result<c_int> {
    let mut state = [0; 3];
    // SAFETY: the call fills a `vt_stat`, which is three `u16`.
    unsafe { get_state(terminal.as_raw_fd(), &mut state) }?;
    Ok(state[0].into())
}

fn switch_to(terminal: &File, number: c_int) {
    // SAFETY: the call takes a plain number.
    let _ = unsafe { activate(terminal.as_raw_fd(), number) };
}

pub struct Keyboard(File);

impl Keyboard {
    /// Waits for a key's code, and whether it went down.
    pub fn next_key(&mut self) -> io::Result<(u16, bool)> {
        let mut byte = || {
            let mut byte = [0];
            self.0.read_exact(&mut byte).map(|()| u16::from(byte[0]))
        };
        let first = byte()?;
        // A code past 127 comes as a zero and two more bytes.
        let code = if first & 0x7f == 0 {
            ((byte()? & 0x7f) << 7) | (byte()? & 0x7f)
        } else {
            first & 0x7f
        };
        Ok((code, first & 0x80 == 0))
    }

    pub fn switch_to(&self, number: u16) {
        switch_to(&self.0, number.into());
    }
}
