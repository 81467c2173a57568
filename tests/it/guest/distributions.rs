//! Tests the boot scripts of `packaging/`, in initramfs and disk images that Debian's own tools have built.
//! `tools/prepare-distributions` creates the images.

use std::{thread, time::Duration};

use serde_json::json;

use crate::support::{
    guest_config::{BOCHS_DISPLAY, CHARGER_BOOT, GuestConfig},
    qemu_guest::Guest,
};

/// The root file system prints this line when the boot has continued past offcharge.
const BOOT_CONTINUED: &str = "the boot goes on";
/// The start of a line in offcharge's log. It includes the `]` of the kernel's timestamp, because OpenRC also
/// prints `offcharge: ` when that service has to wait for another.
const OFFCHARGE_LOG: &str = "] offcharge: ";
/// This kernel argument replaces the root file system's init with a script that only prints `BOOT_CONTINUED`.
const MINIMAL_INIT: &str = "init=/goes-on";
const SPLASH_ARGS: &str = "splash plymouth.ignore-serial-consoles";
const ROOT_DISK: &str = "virtio-blk-pci,drive=root";
/// This is longer than OpenRC's timeout for a service's dependencies, and than the `rd.timeout=60` of the
/// dracut test.
const LONG_CHARGE_TIME: Duration = Duration::from_secs(70);

fn boot(initramfs: &'static str, devices: &[&str], kernel_args: &[&str]) -> Guest {
    let kernel_args = format!("root=/dev/vda sysctl.kernel.printk=7 {}", kernel_args.join(" "));
    GuestConfig::debian(initramfs).hardware(devices, "").kernel_args(&kernel_args).boot()
}

#[track_caller]
fn assert_boot_waits_for_long_press(guest: &mut Guest, charge_time: Duration) {
    guest.wait_for_keyboard();
    guest.wait_for_builtin_theme("--set rotation=180");
    // Sleep for a fixed time, because no event shows that a timeout did not expire.
    thread::sleep(charge_time);
    let log = guest.log.received();
    assert!(!log.contains(BOOT_CONTINUED) && !log.contains("re-mounted"), "{log}");
    guest.key_down("power");
    guest.log.wait_for(&format!("{OFFCHARGE_LOG}boot"));
}

#[track_caller]
fn wait_for_splash_screen(guest: &mut Guest) {
    // The Plymouth theme of these images is blue, except for a moving logo of 8x8 pixels.
    guest.wait_for_screen(|screen| screen.count([0, 0, 255]) + 8 * 8 >= screen.pixels.len());
}

#[track_caller]
fn assert_boot_skips_charger_mode(mut guest: Guest) {
    guest.log.wait_for(BOOT_CONTINUED);
    assert!(!guest.log.received().contains(OFFCHARGE_LOG));
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn initramfs_tools_pauses_a_charger_boot_until_a_long_press() {
    let mut guest =
        boot("initramfs-tools.img", &[BOCHS_DISPLAY, ROOT_DISK], &[CHARGER_BOOT, MINIMAL_INIT]);
    assert_boot_waits_for_long_press(&mut guest, Duration::ZERO);
    guest.log.wait_for(BOOT_CONTINUED);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn dracut_pauses_a_charger_boot_and_restores_the_plymouth_splash_afterwards() {
    let mut guest =
        boot("dracut.img", &[BOCHS_DISPLAY, ROOT_DISK], &[CHARGER_BOOT, MINIMAL_INIT, SPLASH_ARGS]);
    guest.log.wait_for("Plymouth has released the display");
    assert_boot_waits_for_long_press(&mut guest, Duration::ZERO);
    guest.log.wait_for(BOOT_CONTINUED);
    wait_for_splash_screen(&mut guest);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn dracut_with_systemd_pauses_a_charger_boot_beyond_the_root_device_timeout() {
    let kernel_args = [CHARGER_BOOT, MINIMAL_INIT, SPLASH_ARGS, "rd.timeout=60"];
    let mut guest = boot("dracut-systemd.img", &[BOCHS_DISPLAY], &kernel_args);
    assert_boot_waits_for_long_press(&mut guest, LONG_CHARGE_TIME);
    wait_for_splash_screen(&mut guest);
    // Add the disk late, like a root device that appears only after charger mode, such as an encrypted one.
    guest.qmp_command("device_add", json!({"driver": "virtio-blk-pci", "drive": "root"}));
    guest.log.wait_for(BOOT_CONTINUED);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn openrc_pauses_a_charger_boot_for_more_than_a_minute() {
    let mut guest = boot("plain.img", &[BOCHS_DISPLAY, ROOT_DISK], &[CHARGER_BOOT]);
    assert_boot_waits_for_long_press(&mut guest, LONG_CHARGE_TIME);
    guest.log.wait_for(BOOT_CONTINUED);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn a_normal_boot_skips_charger_mode_with_every_image() {
    for initramfs in ["initramfs-tools.img", "dracut.img", "dracut-systemd.img"] {
        assert_boot_skips_charger_mode(boot(
            initramfs,
            &[BOCHS_DISPLAY, ROOT_DISK],
            &[MINIMAL_INIT],
        ));
    }
    assert_boot_skips_charger_mode(boot("plain.img", &[BOCHS_DISPLAY, ROOT_DISK], &[]));
}
