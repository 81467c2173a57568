//! Reads one register of a PMIC through i2c-dev, for values that its driver does not expose.
#![expect(unsafe_code, reason = "ioctls")]

use std::{
    ffi::c_int,
    fs::File,
    io::{self, ErrorKind},
    os::fd::AsRawFd,
};

use crate::{engine::paths, linux::sysfs};

// These constants are from `linux/i2c-dev.h` and `linux/i2c.h`.
const I2C_SLAVE_FORCE: u32 = 0x0706;
const I2C_SMBUS: u32 = 0x0720;
const I2C_SMBUS_READ: u8 = 1;
const I2C_SMBUS_BYTE_DATA: u32 = 2;

/// The kernel's `union i2c_smbus_data`. A byte read fills only the first byte.
#[repr(C, align(2))]
struct I2cSmbusData([u8; 34]);

/// The kernel's `struct i2c_smbus_ioctl_data`.
#[repr(C)]
pub struct I2cSmbusIoctlData {
    read_write: u8,
    command: u8,
    size: u32,
    data: *mut I2cSmbusData,
}

nix::ioctl_write_int_bad!(i2c_slave_force, I2C_SLAVE_FORCE);
nix::ioctl_write_ptr_bad!(i2c_smbus, I2C_SMBUS, I2cSmbusIoctlData);

/// Reads one byte. `chip` is the `name` of a device in `/sys/bus/i2c/devices`, or its bus and address in the
/// form that the folders there use, such as `0-0034`.
pub fn read_register(chip: &str, register: u8) -> io::Result<u8> {
    let not_found = |message: String| io::Error::new(ErrorKind::NotFound, message);
    let Some((bus_number, address)) = find_chip(chip) else {
        return Err(not_found(format!("there is no I2C chip `{chip}`")));
    };
    let path = format!("/dev/i2c-{bus_number}");
    match File::options().read(true).write(true).open(&path) {
        Ok(bus) => read_byte(&bus, address, register),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            Err(not_found(format!("there is no {path}: load the i2c-dev module")))
        }
        Err(error) => Err(error),
    }
}

/// `I2C_SLAVE_FORCE` is needed because the chip's own driver has claimed the address. Forcing is harmless:
/// the read is one transfer, which the kernel does not mix with the driver's, and it changes no register.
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

/// Returns the bus number and the address of `chip`.
fn find_chip(chip: &str) -> Option<(u32, u16)> {
    for device in sysfs::list_or_empty("/sys/bus/i2c/devices".as_ref(), "") {
        if sysfs::read_or_empty(device.join("name")) == chip
            && let Some(bus_and_address) = parse_bus_and_address(paths::file_name(&device))
        {
            return Some(bus_and_address);
        }
    }
    parse_bus_and_address(chip)
}

fn parse_bus_and_address(text: &str) -> Option<(u32, u16)> {
    let (bus, address) = text.split_once('-')?;
    Some((bus.parse().ok()?, u16::from_str_radix(address.trim_start_matches("0x"), 16).ok()?))
}
