//! Removes temporary files when Ctrl-C or SIGTERM ends a desktop command.

use std::{
    io, process,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
    time::Duration,
};

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::host::temp_paths;

/// A signal handler may do little more than set a flag, and Windows has no call that waits for a signal.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// Calls `handler` on another thread, with the number of the first signal that asks the program to end.
pub fn on_signal(handler: impl FnOnce(i32) + Send + 'static) -> io::Result<()> {
    let received = Arc::new(AtomicUsize::new(0));
    let flag = Arc::clone(&received);
    // The thread starts first. If it cannot, the signals must keep their default action.
    thread::Builder::new().spawn(move || {
        while received.load(Ordering::Relaxed) == 0 {
            thread::sleep(POLL_INTERVAL);
        }
        handler(received.load(Ordering::Relaxed) as i32);
    })?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(signal, Arc::clone(&flag), signal as usize)?;
    }
    Ok(())
}

pub fn clean_up_and_exit(signal: i32) {
    // The lock is held until the process has ended, so that the main thread creates nothing more.
    let mut temp_paths = temp_paths::lock();
    temp_paths.remove_all();
    // A shell stops a loop only if its command was ended by the signal.
    let _ = signal_hook::low_level::emulate_default_handler(signal);
    process::exit(128 + signal);
}
