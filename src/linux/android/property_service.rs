//! Sets an Android system property by sending a message to init's property service.

use std::{
    io::{self, ErrorKind, Read, Write},
    os::unix::net::UnixStream,
    time::Duration,
};

use nix::unistd::{AccessFlags, access};

use super::Properties;

const SOCKET_PATH: &str = "/dev/socket/property_service";
const TIMEOUT: Duration = Duration::from_secs(3);

// These constants are from bionic's `sys/_system_properties.h` and `sys/system_properties.h`.
const PROP_MSG_SETPROP: u32 = 1;
const PROP_MSG_SETPROP2: u32 = 0x0002_0001;
const PROP_SUCCESS: u32 = 0;
const PROP_ERROR_PERMISSION_DENIED: u32 = 0x18;
const PROP_NAME_MAX: usize = 32;
const PROP_VALUE_MAX: usize = 92;

pub fn is_available() -> bool {
    // Unlike `stat`, `access` with `F_OK` needs no SELinux permission.
    access(SOCKET_PATH, AccessFlags::F_OK).is_ok()
}

/// Tries version 2 of the protocol, and then version 1. The order matters: Android 7 just closes the
/// connection on a version 2 message, but Android 8 misreads a version 1 message.
pub fn set_property(name: &str, value: &str) -> io::Result<()> {
    match set_property_v2(connect()?, name, value) {
        Ok(PROP_SUCCESS) => Ok(()),
        Ok(PROP_ERROR_PERMISSION_DENIED) => Err(permission_denied()),
        Ok(code) => Err(io::Error::other(format!("Android's init returned error {code:#x}"))),
        Err(_) => set_property_v1(connect()?, name, value),
    }
}

fn connect() -> io::Result<UnixStream> {
    let stream = UnixStream::connect(SOCKET_PATH)?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    Ok(stream)
}

/// Uses the protocol of Android 8 and later. Returns init's result code.
fn set_property_v2(mut stream: UnixStream, name: &str, value: &str) -> io::Result<u32> {
    let mut message = PROP_MSG_SETPROP2.to_ne_bytes().to_vec();
    for text in [name, value] {
        message.extend((text.len() as u32).to_ne_bytes());
        message.extend(text.as_bytes());
    }
    stream.write_all(&message)?;
    let mut reply = [0; 4];
    stream.read_exact(&mut reply)?;
    Ok(u32::from_ne_bytes(reply))
}

/// Uses the protocol of Android 7: a 128-byte `prop_msg`. Init sends no reply and closes the connection
/// when it is done, so the property is read back to check that init accepted the value.
fn set_property_v1(mut stream: UnixStream, name: &str, value: &str) -> io::Result<()> {
    let mut message = PROP_MSG_SETPROP.to_ne_bytes().to_vec();
    for (text, field_size) in [(name, PROP_NAME_MAX), (value, PROP_VALUE_MAX)] {
        message.extend(text.bytes().chain(std::iter::repeat(0)).take(field_size));
    }
    stream.write_all(&message)?;
    let is_closed = stream.read(&mut [0])? == 0;
    let is_set = Properties::open().get(name).is_none_or(|read_back| read_back == value);
    if is_closed && is_set { Ok(()) } else { Err(permission_denied()) }
}

fn permission_denied() -> io::Error {
    io::Error::new(ErrorKind::PermissionDenied, "init denied permission to this SELinux domain")
}
