//! Tests `offcharge selftest` with an owner who answers its questions.

use crate::support::{
    guest_config::{GuestConfig, THEME_DIR},
    images::TestImage,
    owner::{Owner, READ_LIGHTS, assert_contains, results},
    process::{ensure, eventually},
};

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn on_a_working_device_every_step_passes_and_the_running_system_is_left_as_it_was() {
    // The running system has dimmed its screen to 0, has lit one LED, and lets another one blink.
    let setup = "modprobe ledtrig-timer; cd /sys/class; echo 0 >backlight/panel/brightness; \
        echo 77 >leds/red:status/brightness; echo timer >leds/green:status/trigger; \
        echo 54321 >leds/green:status/delay_off; cd /";
    let mut owner = Owner::new(GuestConfig::new().resumable().setup(setup).command("true").boot());
    let lights = owner.guest.sh(READ_LIGHTS);
    assert!(lights.contains("54321") && lights.contains("[timer]"), "{lights}");
    owner.guest.sh("for node in /dev/input/event*; do cat $node >>/tmp/keys & done");

    owner.start("");
    owner.answer_until("> The device will sleep");
    let saved_report = owner.guest.sh("cat offcharge-selftest/report.txt");
    assert_contains(&saved_report, &["cable = pass", "suspend = fail", "may not wake"]);
    assert_eq!(owner.settings(), "suspend = false");
    owner.guest.wait_for_event("SUSPEND");
    owner.guest.wait_for_event("WAKEUP");
    owner.answer_until("suspend: ");

    let report = owner.wait_for_report(0, 180.0);
    assert_eq!(results(&report), ["pass"; 9].join(" "));
    assert_contains(
        &report,
        &[
            "[supply gauge]",
            "level 42 %, cable plugged in",
            "KEY_POWER (code 116)",
            "the unplug changed usb/online after",
            "with a uevent; the plug changed usb/online after",
            "woken by the alarm",
        ],
    );
    assert!(!report.contains("a-mouse"), "{report}");
    assert_eq!(owner.settings(), "");
    assert_eq!(owner.guest.log.received().matches("PM: suspend entry").count(), 1);
    assert_eq!(owner.guest.sh(READ_LIGHTS), lights);
    assert_eq!(owner.guest.sh("ls /run"), "");
    owner.guest.wait_for_text_console();

    // Other programs got no key during the test, and get them again after it.
    assert_eq!(owner.guest.sh("wc -c </tmp/keys"), "0");
    owner.guest.tap("power");
    owner.guest.wait_for_output("test -s /tmp/keys && echo received", "received");
    let status = owner.guest.sh("offcharge status --json --sysfs offcharge-selftest/report.txt");
    assert_contains(&status, &["\"level\": 42"]);
}

/// The panel is mounted sideways, and its red and blue lines are swapped. Its driver knows neither.
fn turned_and_swapped(sent: &TestImage) -> TestImage {
    let mut shown = sent.rotated_clockwise();
    shown.pixels.iter_mut().for_each(|pixel| pixel.reverse());
    shown
}

fn assert_the_written_settings_make_run_right(config: GuestConfig, display: &str) {
    let mut owner = Owner::new(config.command("true").boot());
    owner.power_key = "ac_back";
    owner.panel = turned_and_swapped;
    owner.start(&format!("--no-suspend --display {display}"));
    owner.answer_until("suspend: ");
    let report = owner.wait_for_report(0, 180.0);
    assert_eq!(results(&report), "pass pass pass pass pass pass pass pass skipped");
    assert_contains(&report, &["KEY_BACK (code 158)", "setting.rotation = 270"]);
    assert_eq!(
        owner.settings(),
        "power_keys = [\"KEY_BACK\"]\nback_keys = []\nrotation = 270\npixel_format = \"abgr8888\""
    );

    owner.guest.sh("mkdir /etc/offcharge; cp offcharge-selftest/config.toml /etc/offcharge/");
    owner.guest.sh(&format!("offcharge run --display {display} & true"));
    owner.guest.log.wait_for("eyboard): power");
    let expected = owner.guest.dir.render(&format!("{THEME_DIR} --frame 0 --size 640x360"));
    eventually(|| {
        let seen = owner.look();
        ensure(seen == expected, seen)
    });
    owner.guest.key_down("ac_back");
    owner.guest.wait_for_reboot();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_settings_for_a_turned_panel_with_swapped_colours_and_another_key_make_run_right() {
    assert_the_written_settings_make_run_right(GuestConfig::new(), "auto");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_aarch64_build_finds_the_same_settings_on_fbdev() {
    assert_the_written_settings_make_run_right(GuestConfig::arm("aarch64"), "fbdev");
}

#[test]
#[ignore = "needs QEMU: run tools/test --all"]
fn the_armv7_build_finds_the_same_settings() {
    assert_the_written_settings_make_run_right(GuestConfig::arm("armv7"), "auto");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_settings_for_a_charger_that_is_always_online_and_sends_no_uevent_make_run_power_off() {
    let config = GuestConfig::new().board_params("always_online_ac=1 silent_cable=1");
    let mut owner = Owner::new(config.command("true").boot());
    // Until the owner confirms that no cable is in, the supply that stays online may be right.
    owner.start("--no-suspend");
    owner.answer_until("if no cable");
    assert_contains(&owner.wait_for_report(1, 180.0), &["a second cable may be connected"]);
    assert_eq!(owner.settings(), "");
    owner.guest.set_board_param("online", 1);

    owner.start("--no-suspend --set ignore_supplies=hid-SERIAL-battery");
    owner.answer_until("> Unplug");
    // An adb shell ends when the cable is unplugged.
    owner.guest.sh("killall -HUP offcharge");
    owner.guest.set_board_param("online", 0);
    owner.answer_until("suspend: ");
    let report = owner.wait_for_report(0, 180.0);
    assert_contains(&report, &["ac stayed online", "without a uevent"]);
    assert!(!report.contains("SERIAL"), "{report}");
    assert_eq!(
        owner.settings(),
        "ignore_supplies = [\"hid-SERIAL-battery\",\"ac\"]\npoll_interval_s = 5"
    );

    let settings = "--config offcharge-selftest/config.toml --set unplug_shutdown_ms=100";
    owner.guest.sh(&format!("offcharge run {settings} & true"));
    owner.guest.wait_for_keyboard();
    owner.guest.set_board_param("online", 0);
    owner.guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn ctrl_c_at_each_step_restores_the_hardware_and_leaves_a_report() {
    let mut owner = Owner::new(GuestConfig::new().command("true").boot());
    let lights = owner.guest.sh(READ_LIGHTS);
    let moments = [
        "> Battery:",
        "> Press the power key",
        "> Press power if you can see",
        "arrow points up",
        "colours match",
        "brighter and darker",
        "an LED",
        "> Unplug",
        "> The device will sleep",
    ];
    for (index, moment) in moments.into_iter().enumerate() {
        owner.start("");
        owner.answer_until(moment);
        // A terminal signals both processes, `kill` only the first, and a grabbed keyboard neither.
        match index % 3 {
            0 => drop(owner.guest.sh("killall -INT offcharge")),
            1 => drop(
                owner.guest.sh("kill -INT $(pidof offcharge | xargs -n1 | sort -n | head -n1)"),
            ),
            _ => {
                owner.guest.key_down("ctrl");
                owner.guest.tap("c");
                owner.guest.key_up("ctrl");
            }
        }
        let report = owner.wait_for_report(130, 180.0);
        let expected = [vec!["pass"; index], vec!["skipped"; moments.len() - index]].concat();
        assert_eq!(results(&report), expected.join(" "));
        assert_contains(&report, &["[supply gauge]", "the test was interrupted"]);
        assert_eq!(owner.settings(), "");
        assert_eq!(owner.guest.sh(READ_LIGHTS), lights, "{moment}");
        assert_eq!(owner.guest.sh("pidof offcharge; ls /run"), "");
        owner.guest.wait_for_text_console();
    }
    assert!(!owner.guest.log.received().contains("PM: suspend entry"));
}
