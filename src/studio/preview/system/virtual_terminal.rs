//! Takes control of a Linux virtual terminal (VT) for the preview: its graphics mode, its keyboard, and
//! VT switching. See `ioctl_console(2)`.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    fs::File,
    io::{self, Read},
    os::fd::{AsFd, AsRawFd},
    thread,
    time::Duration,
};

use nix::{
    libc::{c_char, c_int, c_short, c_ushort},
    sys::{
        signal::Signal,
        termios::{self, FlushArg, SetArg, Termios},
    },
};

use crate::linux::display::text_console::{self, GraphicsMode};

/// The kernel sends this signal to ask the process to release the VT, when the user switches away from it.
pub const RELEASE_SIGNAL: Signal = Signal::SIGUSR2;
/// The kernel sends this signal when the user switches back to the VT.
pub const ACQUIRE_SIGNAL: Signal = Signal::SIGURG;

const SWITCH_POLL_INTERVAL: Duration = Duration::from_millis(10);
const MAX_SWITCH_POLLS: u32 = 500;

// These constants are from `linux/kd.h`.
const KDGKBMODE: u32 = 0x4b44;
const KDSKBMODE: u32 = 0x4b45;
/// In this keyboard mode, the kernel reports key codes for presses and releases, and handles no key itself.
const K_MEDIUMRAW: c_int = 2;

// These constants are from `linux/vt.h`.
const VT_OPENQRY: u32 = 0x5600;
const VT_SETMODE: u32 = 0x5602;
const VT_GETSTATE: u32 = 0x5603;
const VT_RELDISP: u32 = 0x5605;
const VT_ACTIVATE: u32 = 0x5606;
/// In this mode, the kernel switches VTs without asking the process.
const VT_AUTO: c_char = 0;
/// In this mode, the kernel signals the process before a VT switch, and waits for `VT_RELDISP`.
const VT_PROCESS: c_char = 1;
/// The argument of `VT_RELDISP` that acknowledges a switch back to this VT.
const VT_ACKACQ: c_int = 2;
/// The argument of `VT_RELDISP` that allows a switch away from this VT. The kernel has no name for it.
const ALLOW_RELEASE: c_int = 1;

/// The kernel's `struct vt_mode`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct VtMode {
    mode: c_char,
    waitv: c_char,
    relsig: c_short,
    acqsig: c_short,
    frsig: c_short,
}

/// The kernel's `struct vt_stat`.
#[repr(C)]
#[derive(Default)]
pub struct VtStat {
    v_active: c_ushort,
    v_signal: c_ushort,
    v_state: c_ushort,
}

nix::ioctl_read_bad!(kdgkbmode, KDGKBMODE, c_int);
nix::ioctl_write_int_bad!(kdskbmode, KDSKBMODE);
nix::ioctl_read_bad!(vt_openqry, VT_OPENQRY, c_int);
nix::ioctl_write_ptr_bad!(vt_setmode, VT_SETMODE, VtMode);
nix::ioctl_read_bad!(vt_getstate, VT_GETSTATE, VtStat);
nix::ioctl_write_int_bad!(vt_reldisp, VT_RELDISP);
nix::ioctl_write_int_bad!(vt_activate, VT_ACTIVATE);

pub fn stdin_is_vt() -> bool {
    // SAFETY: `KDGKBMODE` writes one `c_int`.
    unsafe { kdgkbmode(io::stdin().as_raw_fd(), &mut 0) }.is_ok()
}

/// A VT that the preview controls. Dropping it restores the VT's modes and the previously active VT.
pub struct Vt {
    terminal: File,
    saved_termios: Termios,
    saved_keyboard_mode: c_int,
    /// The number of the VT that was active before, if the preview switched to another one.
    previous_vt: Option<c_int>,
    graphics_mode: Option<GraphicsMode>,
}

impl Vt {
    /// Takes control of the VT on standard input. If standard input is not a VT, switches to a free one.
    pub fn acquire() -> io::Result<Self> {
        let (terminal, new_vt, previous_vt) = if stdin_is_vt() {
            (File::from(io::stdin().as_fd().try_clone_to_owned()?), None, None)
        } else {
            let tty0 = text_console::open("/dev/tty0")?;
            let mut free_vt = 0;
            // SAFETY: `VT_OPENQRY` writes one `c_int`.
            unsafe { vt_openqry(tty0.as_raw_fd(), &mut free_vt) }?;
            let terminal = text_console::open(&format!("/dev/tty{free_vt}"))?;
            (terminal, Some(free_vt), Some(active_vt(&tty0)?))
        };
        let fd = terminal.as_raw_fd();
        let saved_termios = termios::tcgetattr(&terminal)?;
        let mut saved_keyboard_mode = 0;
        // SAFETY: `KDGKBMODE` writes one `c_int`.
        unsafe { kdgkbmode(fd, &mut saved_keyboard_mode) }?;

        let mut raw_termios = saved_termios.clone();
        let mut vt =
            Self { terminal, saved_termios, saved_keyboard_mode, previous_vt, graphics_mode: None };
        termios::cfmakeraw(&mut raw_termios);
        // Keep output processing, so that messages printed to this VT are readable after the preview ends.
        raw_termios.output_flags = vt.saved_termios.output_flags;
        termios::tcsetattr(&vt.terminal, SetArg::TCSAFLUSH, &raw_termios)?;
        let vt_mode = VtMode {
            mode: VT_PROCESS,
            relsig: RELEASE_SIGNAL as c_short,
            acqsig: ACQUIRE_SIGNAL as c_short,
            ..VtMode::default()
        };
        // SAFETY: `KDSKBMODE` takes an integer. `VT_SETMODE` reads a `VtMode`, which has the kernel's layout.
        unsafe {
            kdskbmode(fd, K_MEDIUMRAW)?;
            vt_setmode(fd, &vt_mode)?;
        }
        vt.graphics_mode = Some(GraphicsMode::enter(vt.terminal.try_clone()?)?);
        if let Some(number) = new_vt {
            switch_to_vt(&vt.terminal, number);
            wait_until_active(&vt.terminal, number)?;
        }
        Ok(vt)
    }

    /// Answers `RELEASE_SIGNAL` or `ACQUIRE_SIGNAL`. Close the display before answering `RELEASE_SIGNAL`.
    pub fn acknowledge_switch(&self, is_acquiring: bool) {
        let answer = if is_acquiring { VT_ACKACQ } else { ALLOW_RELEASE };
        // SAFETY: `VT_RELDISP` takes an integer.
        let _ = unsafe { vt_reldisp(self.terminal.as_raw_fd(), answer) };
    }

    pub fn keyboard(&self) -> io::Result<Keyboard> {
        self.terminal.try_clone().map(Keyboard)
    }
}

impl Drop for Vt {
    fn drop(&mut self) {
        let vt_mode = VtMode { mode: VT_AUTO, ..VtMode::default() };
        // SAFETY: `KDSKBMODE` takes an integer. `VT_SETMODE` reads a `VtMode`, which has the kernel's layout.
        unsafe {
            let _ = kdskbmode(self.terminal.as_raw_fd(), self.saved_keyboard_mode);
            let _ = vt_setmode(self.terminal.as_raw_fd(), &vt_mode);
        }
        let _ = termios::tcflush(&self.terminal, FlushArg::TCIFLUSH);
        let _ = termios::tcsetattr(&self.terminal, SetArg::TCSANOW, &self.saved_termios);
        // Leave graphics mode first. With `VT_AUTO`, the kernel does not switch away from a VT in that mode.
        self.graphics_mode = None;
        if let Some(number) = self.previous_vt {
            switch_to_vt(&self.terminal, number);
        }
    }
}

/// Returns the number of the active VT.
fn active_vt(terminal: &File) -> io::Result<c_int> {
    let mut vt_stat = VtStat::default();
    // SAFETY: `VT_GETSTATE` writes a `VtStat`, which has the kernel's layout.
    unsafe { vt_getstate(terminal.as_raw_fd(), &mut vt_stat) }?;
    Ok(vt_stat.v_active.into())
}

fn switch_to_vt(terminal: &File, number: c_int) {
    // SAFETY: `VT_ACTIVATE` takes an integer.
    let _ = unsafe { vt_activate(terminal.as_raw_fd(), number) };
}

/// Polls until a VT switch is complete. `VT_WAITACTIVE` would block for ever if the switch is refused.
fn wait_until_active(terminal: &File, number: c_int) -> io::Result<()> {
    for _ in 0..MAX_SWITCH_POLLS {
        thread::sleep(SWITCH_POLL_INTERVAL);
        if active_vt(terminal).is_ok_and(|active| active == number) {
            return Ok(());
        }
    }
    Err(io::Error::other("VT switch timed out after 5 s"))
}

/// Reads key events from a VT that is in `K_MEDIUMRAW` mode.
pub struct Keyboard(File);

impl Keyboard {
    /// Waits for a key event. Returns the key code, and true for a press or false for a release.
    pub fn next_key(&mut self) -> io::Result<(u16, bool)> {
        let mut read_byte = || {
            let mut buffer = [0];
            self.0.read_exact(&mut buffer).map(|()| u16::from(buffer[0]))
        };
        let first = read_byte()?;
        // The low 7 bits (0x7f) are the key code, and the top bit (0x80) is set for a release. A key code
        // above 127 is sent as code 0, followed by two bytes with 7 bits of the code in each.
        let code = if first & 0x7f == 0 {
            ((read_byte()? & 0x7f) << 7) | (read_byte()? & 0x7f)
        } else {
            first & 0x7f
        };
        Ok((code, first & 0x80 == 0))
    }

    pub fn switch_to_vt(&self, number: u16) {
        switch_to_vt(&self.0, number.into());
    }
}
