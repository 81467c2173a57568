//! `detect` on a real kernel: its command line, its files and an I2C bus.

use crate::support::{guest::Guest, guest_config::Plan};

/// What `detect` says on either stream, and its exit code.
fn detect(guest: &mut Guest, setting: &str) -> String {
    let set = if setting.is_empty() { String::new() } else { format!("--set '{setting}'") };
    guest.sh(&format!("offcharge detect {set}; echo $?"))
}

fn boot_with(guest: &mut Guest, arguments: &str) {
    guest.sh(&format!("echo {arguments} >/tmp/cmdline; mount -o bind /tmp/cmdline /proc/cmdline"));
}

fn place_file(guest: &mut Guest, path: &str, text: &str) {
    guest.sh(&format!("mkdir -p $(dirname {path}); echo {text} >{path}"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_power_chips_register_is_read_behind_its_driver() {
    const AXP717: &str = "boot_markers=i2c:axp717:0x20&0x05=0x04";
    let mut guest = Plan::new().before("modprobe i2c-stub chip_addr=0x34").command("true").boot();
    assert!(detect(&mut guest, AXP717).ends_with("there is no chip `axp717`\n1"));
    guest.sh("echo axp717 0x34 >/sys/bus/i2c/devices/i2c-0/new_device");
    assert!(detect(&mut guest, AXP717).ends_with("there is no /dev/i2c-0: load i2c-dev\n1"));
    guest.sh("modprobe i2c-dev; ! i2cget -y 0 0x35 0 && modprobe pmic && ! i2cget -y 0 0x34 0x20");

    for (register, code) in
        [("0x04", "0"), ("0xf6", "0"), ("0x05", "1"), ("0x01", "1"), ("0x00", "1")]
    {
        guest.sh(&format!("i2cset -f -y 0 0x34 0x20 {register}"));
        assert_eq!(detect(&mut guest, AXP717).lines().last(), Some(code), "{register}");
        assert_eq!(guest.sh("i2cget -f -y 0 0x34 0x20"), register);
    }
    guest.sh("i2cset -f -y 0 0x34 0xf5 0x40");
    let by_address = "boot_markers=i2c:0-0034:0xf5&0xc0=0x40";
    assert_eq!(detect(&mut guest, by_address), "i2c:0-0034:0xf5&0xc0=0x40\n0");
    assert!(detect(&mut guest, "boot_markers=i2c:0-0035:1&1=0").contains("cannot be read"));
    boot_with(&mut guest, "androidboot.bootreason=reboot");
    assert!(detect(&mut guest, by_address).ends_with("after `androidboot.bootreason=reboot`\n1"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn platforms_markers_count_and_the_command_line_overrules_them() {
    let mut guest =
        Plan::new().kernel("lpcharge=1 offcharge=on offcharge=off").command("true").boot();
    assert_eq!(detect(&mut guest, "hold_below_level=50"), "1");
    for marker in ["offcharge=on", "bootreason=charger", "startup=0x00010004"] {
        boot_with(&mut guest, marker);
        assert_eq!(detect(&mut guest, ""), format!("{marker}\n0"));
    }

    boot_with(&mut guest, "bootreason=usb");
    assert_eq!(detect(&mut guest, ""), "1");
    assert_eq!(detect(&mut guest, "boot_markers=cable"), "cable\n0");
    guest.sh("mount -t tmpfs none /sys/bus/platform/devices");
    for (reason, code) in [("regular power-up", "0"), ("software reset", "1")] {
        place_file(&mut guest, "/sys/bus/platform/devices/rstc/power_on_reason", reason);
        assert_eq!(detect(&mut guest, "boot_markers=cable").lines().last(), Some(code));
    }

    guest.sh("mount -t tmpfs none /sys/class");
    for (file, charger, other) in [
        ("BOOT/BOOT/boot", "8", "0"),
        ("BOOT/BOOT/boot", "9", "2"),
        ("power_supply/axp2202-battery", "1", "0"),
    ] {
        let path = format!("/sys/class/{file}/boot_mode");
        place_file(&mut guest, &path, charger);
        assert_eq!(detect(&mut guest, ""), format!("{path}={charger}\n0"));
        place_file(&mut guest, &path, other);
        assert_eq!(detect(&mut guest, ""), "1");
    }
}
