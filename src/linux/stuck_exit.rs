//! Keeps a stuck driver from blocking the boot.
//!
//! A process does not end until all its threads have left the kernel, and the start script waits for that. A
//! thread that waits for a dead bus may never leave. Only another process can act then.
#![expect(unsafe_code, reason = "fork")]

use std::{
    fs::File,
    io::{self, PipeReader, Read, Write},
    os::fd::{AsFd, AsRawFd},
    process, thread,
    time::{Duration, Instant},
};

use nix::{
    errno::Errno,
    libc::{self, STDERR_FILENO, STDOUT_FILENO},
    poll::{PollFd, PollFlags, PollTimeout, poll},
    sys::{
        reboot::{RebootMode, reboot},
        signal::{Signal, kill},
        signalfd::{SfdFlags, SignalFd},
        wait::waitpid,
    },
    unistd::{ForkResult, Pid, close, fork, sync},
};

use super::signals::{exit_signals, read_signal};

/// Runs `command` in a child process, and returns its result even if that process cannot end. Returns `None`
/// if there is no result within `limit`. Call this only before any thread has been started.
pub fn run_in_child(limit: Duration, command: impl FnOnce() -> bool) -> Option<bool> {
    let result = match start_child(|| command().into()) {
        Ok(child) if becomes_readable(&child.result_pipe, limit) => child.read_result()?,
        Ok(_) => return None,
        Err(result) => result,
    };
    Some(result != 0)
}

/// Like [`run_in_child`], for a command that handles the exit signals itself and returns an exit code. The
/// signals are passed on to it. It is killed if there is no result in time.
pub fn run_in_child_with_signals(limit: Duration, command: impl FnOnce() -> u8) -> Option<u8> {
    /// How long the child may take to release the hardware after a signal.
    const RELEASE_TIME: Duration = Duration::from_secs(10);
    let mut deadline = Instant::now() + limit;
    // Ctrl-Z is blocked too, because a stopped process would keep the display and the keys.
    (exit_signals() | Signal::SIGTSTP).thread_block().ok()?;
    let child = match start_child(command) {
        Ok(child) => child,
        Err(result) => return Some(result),
    };
    let signals = SignalFd::with_flags(&exit_signals(), SfdFlags::SFD_NONBLOCK).ok()?;
    while let Some(remaining) = deadline.checked_duration_since(Instant::now()) {
        let mut fds = [child.result_pipe.as_fd(), signals.as_fd()]
            .map(|fd| PollFd::new(fd, PollFlags::POLLIN));
        let _ = poll(&mut fds, PollTimeout::try_from(remaining).unwrap_or(PollTimeout::MAX));
        if becomes_readable(&child.result_pipe, Duration::ZERO) {
            return child.read_result();
        }
        if let Some(signal) = read_signal(&signals) {
            let _ = kill(child.pid, signal);
            if signal != Signal::SIGHUP {
                deadline = deadline.min(Instant::now() + RELEASE_TIME);
            }
        }
    }
    let _ = kill(child.pid, Signal::SIGKILL);
    None
}

struct Child {
    pid: Pid,
    result_pipe: PipeReader,
}

/// If no process can be started, `command` runs in this one, and the error is its result.
fn start_child(command: impl FnOnce() -> u8) -> Result<Child, u8> {
    let Ok((result_pipe, mut writer)) = io::pipe() else { return Err(command()) };
    // SAFETY: the process has only one thread, so the child may call any function.
    match unsafe { fork() } {
        Ok(ForkResult::Parent { child }) => Ok(Child { pid: child, result_pipe }),
        Ok(ForkResult::Child) => {
            let result = command();
            // A caller that reads the output must not wait for a child that cannot end.
            let _ = (close(STDOUT_FILENO), close(STDERR_FILENO));
            let _ = writer.write_all(&[result]);
            process::exit(0);
        }
        Err(_) => Err(command()),
    }
}

impl Child {
    fn read_result(mut self) -> Option<u8> {
        const EXIT_WAIT: Duration = Duration::from_secs(1);
        let mut result = [0];
        self.result_pipe.read_exact(&mut result).ok()?;
        // The pipe is closed when the child's last thread ends.
        if becomes_readable(&self.result_pipe, EXIT_WAIT) {
            let _ = waitpid(self.pid, None);
        }
        Some(result[0])
    }
}

/// Starts a process that reboots or powers off the machine unless this process ends within `limit`.
pub fn start_watchdog(limit: Duration, mode: RebootMode) -> io::Result<()> {
    /// This is more than the number of files that the program ever has open.
    const MAX_FD: i32 = 1024;
    let (reader, writer) = io::pipe()?;
    // SAFETY: the child makes only system calls. It takes no lock and allocates no memory.
    if let ForkResult::Child = unsafe { fork() }? {
        // The child must not keep the display or the pipe's other end open.
        for fd in (0..MAX_FD).filter(|fd| *fd != reader.as_raw_fd()) {
            let _ = close(fd);
        }
        if !becomes_readable(&reader, limit) {
            sync();
            emergency_remount();
            let _ = reboot(mode);
        }
        // SAFETY: `_exit` has no preconditions, and runs none of the parent's clean-up code.
        unsafe { libc::_exit(0) };
    }
    // The kernel closes this end when the last thread of this process has ended.
    std::mem::forget(writer);
    Ok(())
}

/// Asks the kernel to make all file systems read-only, if it has the SysRq interface. This allocates no memory.
fn emergency_remount() {
    /// The kernel does the work in the background.
    const REMOUNT_TIME: Duration = Duration::from_secs(1);
    let trigger = File::options().write(true).open("/proc/sysrq-trigger");
    if trigger.and_then(|mut trigger| trigger.write_all(b"u")).is_ok() {
        thread::sleep(REMOUNT_TIME);
    }
}

/// Returns true if the pipe has data, or is closed, within `limit`.
fn becomes_readable(pipe: &PipeReader, limit: Duration) -> bool {
    let timeout = PollTimeout::try_from(limit).unwrap_or(PollTimeout::MAX);
    loop {
        match poll(&mut [PollFd::new(pipe.as_fd(), PollFlags::POLLIN)], timeout) {
            Err(Errno::EINTR) => {}
            result => return result != Ok(0),
        }
    }
}
