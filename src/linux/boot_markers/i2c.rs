//! Reads one register of a PMIC through i2c-dev, for values that its driver does not expose.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    ffi::c_int,
    fs::File,
    io::{self, ErrorKind},
    os::fd::AsRawFd,
};

use crate::{engine::paths, linux::sysfs};

// From `linux/i2c-dev.h` and `linux/i2c.h`.
const I2C_SLAVE_FORCE: u32 = 0x0706;
const I2C_SMBUS: u32 = 0x0720;
const I2C_SMBUS_READ: u8 = 1;
const I2C_SMBUS_BYTE_DATA: u32 = 2;

/// `union i2c_smbus_data`. A byte read fills only the first byte.
#[repr(C, align(2))]
struct I2cSmbusData([u8; 34]);

/// `struct i2c_smbus_ioctl_data`.
#[repr(C)]
pub struct I2cSmbusIoctlData {
    read_write: u8,
    command: u8,
    size: u32,
    data: *mut I2cSmbusData,
}

nix::ioctl_write_int_bad!(i2c_slave_force, I2C_SLAVE_FORCE);
nix::ioctl_write_ptr_bad!(i2c_smbus, I2C_SMBUS, I2cSmbusIoctlData);

/// `chip` is a name in `/sys/bus/i2c/devices`, or `BUS-ADDRESS` as folders are named there.
pub fn read(chip: &str, register: u8) -> io::Result<u8> {
    let missing = |what: String| io::Error::new(ErrorKind::NotFound, what);
    let (bus, address) = find(chip).ok_or_else(|| missing(format!("there is no chip `{chip}`")))?;
    let node = format!("/dev/i2c-{bus}");
    match File::options().read(true).write(true).open(&node) {
        Ok(bus) => read_byte(&bus, address, register),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(missing(format!("there is no {node}: load i2c-dev")))
        }
        Err(error) => Err(error),
    }
}

/// The address is forced because the chip's own driver has claimed it. That is harmless: the read
/// is one transfer, which the kernel does not mix with the driver's, and it changes no register.
fn read_byte(bus: &File, address: u16, register: u8) -> io::Result<u8> {
    let mut data = I2cSmbusData([0; 34]);
    let request = I2cSmbusIoctlData {
        read_write: I2C_SMBUS_READ,
        command: register,
        size: I2C_SMBUS_BYTE_DATA,
        data: &raw mut data,
    };
    // SAFETY: the first call takes a plain number. The second reads `request` and writes only
    // `data`. Both have the kernel's layout, and both outlive the call.
    unsafe {
        i2c_slave_force(bus.as_raw_fd(), c_int::from(address))?;
        i2c_smbus(bus.as_raw_fd(), &request)?;
    }
    Ok(data.0[0])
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
