//! Pauses Plymouth's boot splash screen to free the display, in the same way as a display manager.

use std::{
    io::{self, ErrorKind, Read, Write},
    os::{
        linux::net::SocketAddrExt,
        unix::net::{SocketAddr, UnixStream},
    },
    time::Duration,
};

const SOCKET: &str = "/org/freedesktop/plymouthd";
const DEACTIVATE: &[u8] = b"D\0";
const REACTIVATE: &[u8] = b"r\0";
const ACK: u8 = 0x06;
/// Plymouth replies only after its animation has stopped.
const TIMEOUT: Duration = Duration::from_secs(3);

/// Plymouth does not use the display until this is dropped.
pub struct PlymouthPause(());

impl PlymouthPause {
    /// Returns `None` if Plymouth is not running.
    pub fn pause_if_running() -> Option<Self> {
        match send_request(connect().ok()?, DEACTIVATE) {
            Ok(()) => log::info!("Plymouth has released the display"),
            Err(error) => log::warn!("Plymouth may still hold the display: {error}"),
        }
        Some(Self(()))
    }
}

impl Drop for PlymouthPause {
    fn drop(&mut self) {
        resume();
    }
}

/// Lets Plymouth use the display again. This has no effect if Plymouth was not paused.
pub fn resume() {
    if let Ok(stream) = connect()
        && let Err(error) = send_request(stream, REACTIVATE)
    {
        log::warn!("cannot give the display back to Plymouth: {error}");
    }
}

fn connect() -> io::Result<UnixStream> {
    UnixStream::connect_addr(&SocketAddr::from_abstract_name(SOCKET)?)
}

fn send_request(mut stream: UnixStream, request: &[u8]) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(request)?;
    let mut reply = [0];
    stream.read_exact(&mut reply)?;
    if reply == [ACK] { Ok(()) } else { Err(ErrorKind::PermissionDenied.into()) }
}
