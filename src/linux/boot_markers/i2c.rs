//! Reading one register of a power chip, whose driver does not pass it on.

use std::io::{self, ErrorKind};

use i2cdev::{core::I2CDevice, linux::LinuxI2CDevice};

use crate::{engine::paths, linux::sysfs};

/// `chip` is a name in `/sys/bus/i2c/devices`, or `BUS-ADDRESS` as folders are named there.
pub fn read(chip: &str, register: u8) -> io::Result<u8> {
    let missing = |what: String| io::Error::new(ErrorKind::NotFound, what);
    let (bus, address) = find(chip).ok_or_else(|| missing(format!("there is no chip `{chip}`")))?;
    let node = format!("/dev/i2c-{bus}");
    // SAFETY: what is at stake is the chip's driver, not our memory. The read is one transfer, which
    // the kernel does not mix with the driver's, and it changes no register.
    let device = unsafe { LinuxI2CDevice::force_new(&node, address) };
    match device
        .and_then(|mut device| device.smbus_read_byte_data(register))
        .map_err(io::Error::from)
    {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(missing(format!("there is no {node}: load i2c-dev")))
        }
        read => read,
    }
}

fn find(chip: &str) -> Option<(u32, u16)> {
    let devices = sysfs::entries("/sys/bus/i2c/devices".as_ref(), "");
    let named = devices.iter().filter(|device| sysfs::read_or_empty(device.join("name")) == chip);
    named.map(|device| paths::file_name(device)).chain([chip]).find_map(place)
}

fn place(name: &str) -> Option<(u32, u16)> {
    let (bus, address) = name.split_once('-')?;
    Some((bus.parse().ok()?, u16::from_str_radix(address.trim_start_matches("0x"), 16).ok()?))
}
