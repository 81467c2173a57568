//! Borrowing the display from Plymouth's splash screen, as a display manager does.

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
const DONE: u8 = 0x06;
/// It answers once its animation has come to rest.
const TIMEOUT: Duration = Duration::from_secs(3);

/// Plymouth keeps off the display until this is dropped.
pub struct PlymouthPause(());

impl PlymouthPause {
    /// `None` if Plymouth is not running.
    pub fn if_running() -> Option<Self> {
        match ask(connect().ok()?, DEACTIVATE) {
            Ok(()) => log::info!("Plymouth has let go of the display"),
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

/// A Plymouth that was not paused takes no notice.
pub fn resume() {
    if let Ok(Err(error)) = connect().map(|stream| ask(stream, REACTIVATE)) {
        log::warn!("cannot give the display back to Plymouth: {error}");
    }
}

fn connect() -> io::Result<UnixStream> {
    UnixStream::connect_addr(&SocketAddr::from_abstract_name(SOCKET)?)
}

fn ask(mut stream: UnixStream, request: &[u8]) -> io::Result<()> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.write_all(request)?;
    let mut answer = [0];
    stream.read_exact(&mut answer)?;
    if answer == [DONE] { Ok(()) } else { Err(ErrorKind::PermissionDenied.into()) }
}
