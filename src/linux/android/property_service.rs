//! Setting a property through Android's init.

use std::{
    io::{self, ErrorKind, Read, Write},
    os::unix::net::UnixStream,
    time::Duration,
};

use nix::unistd::{AccessFlags, access};

use super::Properties;

const SOCKET: &str = "/dev/socket/property_service";
const TIMEOUT: Duration = Duration::from_secs(3);

pub fn is_available() -> bool {
    // Unlike `stat`, this needs no leave from SELinux.
    access(SOCKET, AccessFlags::F_OK).is_ok()
}

/// The newer message goes first: Android 7 hangs up on it, whereas Android 8 garbles the older one.
pub fn set_property(name: &str, value: &str) -> io::Result<()> {
    const DENIED: u32 = 0x18;
    match set_property_v2(connect()?, name, value) {
        Ok(0) => Ok(()),
        Ok(DENIED) => Err(denied()),
        Ok(code) => Err(io::Error::other(format!("init answers {code:#x}"))),
        Err(_) => set_property_v1(connect()?, name, value),
    }
}

fn connect() -> io::Result<UnixStream> {
    let stream = UnixStream::connect(SOCKET)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    Ok(stream)
}

/// From Android 8 on. Returns init's answer.
fn set_property_v2(mut stream: UnixStream, name: &str, value: &str) -> io::Result<u32> {
    const SET_PROPERTY: u32 = 0x0002_0001;
    let mut message = SET_PROPERTY.to_ne_bytes().to_vec();
    for text in [name, value] {
        message.extend((text.len() as u32).to_ne_bytes());
        message.extend(text.as_bytes());
    }
    stream.write_all(&message)?;
    let mut reply = [0; 4];
    stream.read_exact(&mut reply)?;
    Ok(u32::from_ne_bytes(reply))
}

/// Android 7 takes 128 bytes, and hangs up when it is done. Only the property shows whether it agreed.
fn set_property_v1(mut stream: UnixStream, name: &str, value: &str) -> io::Result<()> {
    const SET_PROPERTY: u32 = 1;
    let mut message = SET_PROPERTY.to_ne_bytes().to_vec();
    for (text, room) in [(name, 32), (value, 92)] {
        message.extend(text.bytes().chain(std::iter::repeat(0)).take(room));
    }
    stream.write_all(&message)?;
    let has_hung_up = stream.read(&mut [0])? == 0;
    let is_set = Properties::open().get(name).is_none_or(|now| now == value);
    if has_hung_up && is_set { Ok(()) } else { Err(denied()) }
}

fn denied() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "init denies it to this SELinux domain")
}
