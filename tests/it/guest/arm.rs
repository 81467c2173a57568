//! The ARM programs on an arm64 kernel. For armv7, every structure of an ioctl has another layout.

use super::driver_quirks;
use crate::support::guest_config::Plan;

fn draws_takes_keys_and_reboots(program: &str) {
    let mut guest = Plan::on_arm(program).awake().boot();
    guest.log.wait_for("atomic), 360x640");
    for next in ["drm-legacy", "fbdev", ""] {
        guest.log.wait_for("Keyboard): power, back");
        guest.animates("");
        guest.tap("power");
        guest.is_dark();
        guest.tap("ac_back");
        guest.animates("");
        if !next.is_empty() {
            guest.sh("killall offcharge; while pidof offcharge; do sleep 0.1; done");
            guest.sh(&format!("offcharge run --set suspend=false --display {next} & true"));
            guest.log.wait_for(if next == "fbdev" {
                "display: /dev/fb0"
            } else {
                "legacy), 360x640"
            });
        }
    }
    guest.key("power", true);
    guest.reboots();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_aarch64_program_draws_takes_keys_and_reboots() {
    draws_takes_keys_and_reboots("aarch64");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_program_draws_takes_keys_and_reboots() {
    draws_takes_keys_and_reboots("armv7");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_program_drives_allwinners_backlight() {
    let mut guest = driver_quirks::panel(Plan::on_arm("armv7"), "sunxi").awake().boot();
    guest.until_sh(driver_quirks::LIGHT, "102");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_program_loads_a_colour_map() {
    driver_quirks::loads_a_linear_colour_map_and_hands_back_the_old(Plan::on_arm("armv7"));
}
