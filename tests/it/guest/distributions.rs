//! The files of `packaging/`, in images that Debian's own tools have made.

use std::{thread, time::Duration};

use serde_json::json;

use crate::support::{
    guest::Guest,
    guest_config::{BOCHS, CHARGER_BOOT, Plan},
};

const GOES_ON: &str = "the boot goes on";
/// After the kernel's time stamp. OpenRC names us too, when our service has to wait for another.
const OUR_LOG: &str = "] offcharge: ";
const BARE_ROOT: &str = "init=/goes-on";
const SPLASH: &str = "splash plymouth.ignore-serial-consoles";
const DISK: &str = "virtio-blk-pci,drive=root";
/// Longer than OpenRC's services wait for one another, and than `rd.timeout` below.
const LONG_CHARGE: Duration = Duration::from_secs(70);

fn boot(initramfs: &'static str, devices: &[&str], arguments: &[&str]) -> Guest {
    let arguments = format!("root=/dev/vda sysctl.kernel.printk=7 {}", arguments.join(" "));
    Plan::of_debian(initramfs).hardware(devices, "").kernel(&arguments).boot()
}

#[track_caller]
fn is_held_until_a_long_press(guest: &mut Guest, charge: Duration) {
    guest.has_keys();
    guest.shows_builtin("--set rotation=180");
    // That nothing times out is no event to wait for.
    thread::sleep(charge);
    let log = guest.log.received();
    assert!(!log.contains(GOES_ON) && !log.contains("re-mounted"), "{log}");
    guest.key("power", true);
    guest.log.wait_for(&format!("{OUR_LOG}boot"));
}

#[track_caller]
fn shows_the_splash(guest: &mut Guest) {
    guest.until_screen(|screen| screen.count([0, 0, 255]) + 8 * 8 >= screen.pixels.len());
}

#[track_caller]
fn passes_straight_through(mut guest: Guest) {
    guest.log.wait_for(GOES_ON);
    assert!(!guest.log.received().contains(OUR_LOG));
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn initramfs_tools_holds_a_charger_boot() {
    let mut guest = boot("initramfs-tools.img", &[BOCHS, DISK], &[CHARGER_BOOT, BARE_ROOT]);
    is_held_until_a_long_press(&mut guest, Duration::ZERO);
    guest.log.wait_for(GOES_ON);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn dracut_holds_a_charger_boot_and_borrows_the_display_from_plymouth() {
    let mut guest = boot("dracut.img", &[BOCHS, DISK], &[CHARGER_BOOT, BARE_ROOT, SPLASH]);
    guest.log.wait_for("Plymouth has let go of the display");
    is_held_until_a_long_press(&mut guest, Duration::ZERO);
    guest.log.wait_for(GOES_ON);
    shows_the_splash(&mut guest);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn dracut_with_systemd_holds_a_charger_boot_past_the_root_devices_timeout() {
    let arguments = [CHARGER_BOOT, BARE_ROOT, SPLASH, "rd.timeout=60"];
    let mut guest = boot("dracut-systemd.img", &[BOCHS], &arguments);
    is_held_until_a_long_press(&mut guest, LONG_CHARGE);
    shows_the_splash(&mut guest);
    // It stands for a root that appears only after us, such as an encrypted one.
    guest.ask("device_add", json!({"driver": "virtio-blk-pci", "drive": "root"}));
    guest.log.wait_for(GOES_ON);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn openrc_holds_a_charger_boot_for_more_than_a_minute() {
    let mut guest = boot("plain.img", &[BOCHS, DISK], &[CHARGER_BOOT]);
    is_held_until_a_long_press(&mut guest, LONG_CHARGE);
    guest.log.wait_for(GOES_ON);
}

#[test]
#[ignore = "needs QEMU and root: run tools/test --all"]
fn each_passes_a_normal_boot_straight_through() {
    for initramfs in ["initramfs-tools.img", "dracut.img", "dracut-systemd.img"] {
        passes_straight_through(boot(initramfs, &[BOCHS, DISK], &[BARE_ROOT]));
    }
    passes_straight_through(boot("plain.img", &[BOCHS, DISK], &[]));
}
