//! Tests a handheld whose level, cable and backlight are plain files, as in the porting guide.

use crate::support::guest_config::{BOCHS_DISPLAY, GuestConfig};

const PWM: &str = "/sys/class/pwm/pwmchip0/pwm0";
const CABLE_FILE: &str = "/sys/class/gpio/gpio59/value";

/// Returns the text of the first code block of the given language in the guide's section about handhelds.
fn example_from_guide(language: &str) -> &'static str {
    let guide = include_str!("../../../docs/guides/porting.md");
    let (_, section) = guide.split_once("## On a handheld").unwrap();
    let (_, block) = section.split_once(&format!("```{language}\n")).unwrap();
    block.split_once("```").unwrap().0
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_example_of_the_porting_guide_charges_and_calls_the_halt_script() {
    let create_files = format!(
        "mount -t tmpfs none /sys/class; mkdir -p {PWM} $(dirname {CABLE_FILE}) /sys/class/power_supply /mnt/sdcard; \
         echo 800 >{PWM}/period; echo 0 >{PWM}/duty_cycle; echo 1 >{CABLE_FILE}; echo 42 >/tmp/battery_level"
    );
    let mut guest = GuestConfig::new()
        .hardware(&[BOCHS_DISPLAY], "bochs evdev")
        .file("etc/offcharge/config.toml", example_from_guide("toml"))
        .file("start", example_from_guide("sh"))
        .file("usr/bin/halt.sh", "#!/bin/sh\necho the halt script runs\n")
        .setup(&format!("chmod +x /usr/bin/halt.sh; {create_files}"))
        .command("sh /start")
        .boot();
    guest.wait_for_keyboard();
    guest.wait_for_animation("--level 42");
    guest.wait_for_output(&format!("echo $(cat {PWM}/duty_cycle)"), "320");
    let status = guest.sh("offcharge status --devices");
    assert!(
        status.contains(&format!("{PWM}/duty_cycle")) && !status.contains("cannot be written"),
        "{status}"
    );

    guest.sh("echo 43 >/tmp/battery_level");
    guest.log.wait_for("battery l=43");
    guest.sh(&format!("echo 0 >{CABLE_FILE}"));
    guest.log.wait_for("powering off in");
    guest.sh(&format!("echo 1 >{CABLE_FILE}"));
    guest.log.wait_for("cancelled the shutdown");
    guest.tap("power");
    guest.log.wait_for("the halt script runs");
    let log = guest.sh("cat /mnt/sdcard/offcharge.log");
    assert!(
        log.contains("power-off: the screen is off") && log.contains("last reading: l=43"),
        "{log}"
    );
}
