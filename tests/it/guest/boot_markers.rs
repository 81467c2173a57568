//! Tests how `offcharge detect` reads boot markers (signs that a charger started the device) from the kernel
//! command line, sysfs and an I2C chip.

use crate::support::{guest_config::GuestConfig, qemu_guest::Guest};

/// Runs `offcharge detect`. Returns its stdout and stderr, followed by a line with its exit code.
fn detect(guest: &mut Guest, setting: &str) -> String {
    let set_option = if setting.is_empty() { String::new() } else { format!("--set '{setting}'") };
    guest.sh(&format!("offcharge detect {set_option}; echo $?"))
}

/// Replaces the contents of `/proc/cmdline`, to change the kernel command line without a reboot.
fn set_kernel_cmdline(guest: &mut Guest, cmdline: &str) {
    guest.sh(&format!("echo {cmdline} >/tmp/cmdline; mount -o bind /tmp/cmdline /proc/cmdline"));
}

fn write_file(guest: &mut Guest, path: &str, text: &str) {
    guest.sh(&format!("mkdir -p $(dirname {path}); echo {text} >{path}"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_pmic_register_is_read_even_when_a_driver_has_claimed_the_chip() {
    const BY_CHIP_NAME: &str = "boot_markers=i2c:axp717:0x20&0x05=0x04";
    let mut guest =
        GuestConfig::new().setup("modprobe i2c-stub chip_addr=0x34").command("true").boot();
    assert!(detect(&mut guest, BY_CHIP_NAME).ends_with("there is no I2C chip `axp717`\n1"));
    guest.sh("echo axp717 0x34 >/sys/bus/i2c/devices/i2c-0/new_device");
    assert!(
        detect(&mut guest, BY_CHIP_NAME)
            .ends_with("there is no /dev/i2c-0: load the i2c-dev module\n1")
    );
    // Once the PMIC driver has claimed the chip at I2C address 0x34, ordinary reads fail. offcharge must
    // still read the register.
    guest.sh("modprobe i2c-dev; ! i2cget -y 0 0x35 0 && modprobe pmic && ! i2cget -y 0 0x34 0x20");

    for (register_value, exit_code) in
        [("0x04", "0"), ("0xf6", "0"), ("0x05", "1"), ("0x01", "1"), ("0x00", "1")]
    {
        guest.sh(&format!("i2cset -f -y 0 0x34 0x20 {register_value}"));
        assert_eq!(
            detect(&mut guest, BY_CHIP_NAME).lines().last(),
            Some(exit_code),
            "{register_value}"
        );
        assert_eq!(guest.sh("i2cget -f -y 0 0x34 0x20"), register_value);
    }
    guest.sh("i2cset -f -y 0 0x34 0xf5 0x40");
    let by_address = "boot_markers=i2c:0-0034:0xf5&0xc0=0x40";
    assert_eq!(detect(&mut guest, by_address), "i2c:0-0034:0xf5&0xc0=0x40\n0");
    assert!(detect(&mut guest, "boot_markers=i2c:0-0035:1&1=0").contains("cannot be read"));
    set_kernel_cmdline(&mut guest, "androidboot.bootreason=reboot");
    assert!(detect(&mut guest, by_address).ends_with(
        "is ignored: `androidboot.bootreason=reboot` shows that a charger did not cause this boot\n1"
    ));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn platform_boot_markers_are_detected_and_the_kernel_command_line_overrides_them() {
    let mut guest = GuestConfig::new()
        .kernel_args("lpcharge=1 offcharge=on offcharge=off")
        .command("true")
        .boot();
    assert_eq!(detect(&mut guest, "hold_below_level=50"), "1");
    for marker in ["offcharge=on", "bootreason=charger", "startup=0x00010004"] {
        set_kernel_cmdline(&mut guest, marker);
        assert_eq!(detect(&mut guest, ""), format!("{marker}\n0"));
    }

    set_kernel_cmdline(&mut guest, "bootreason=usb");
    assert_eq!(detect(&mut guest, ""), "1");
    assert_eq!(detect(&mut guest, "boot_markers=cable"), "cable\n0");
    guest.sh("mount -t tmpfs none /sys/bus/platform/devices");
    for (reason, exit_code) in [("regular power-up", "0"), ("software reset", "1")] {
        write_file(&mut guest, "/sys/bus/platform/devices/rstc/power_on_reason", reason);
        assert_eq!(detect(&mut guest, "boot_markers=cable").lines().last(), Some(exit_code));
    }

    guest.sh("mount -t tmpfs none /sys/class");
    for (folder, charger_mode, other_mode) in [
        ("BOOT/BOOT/boot", "8", "0"),
        ("BOOT/BOOT/boot", "9", "2"),
        ("power_supply/axp2202-battery", "1", "0"),
    ] {
        let path = format!("/sys/class/{folder}/boot_mode");
        write_file(&mut guest, &path, charger_mode);
        assert_eq!(detect(&mut guest, ""), format!("{path}={charger_mode}\n0"));
        write_file(&mut guest, &path, other_mode);
        assert_eq!(detect(&mut guest, ""), "1");
    }
}
