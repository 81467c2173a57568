//! Tests `detect`, which decides whether the device was started for charging.
//! `guest/boot_markers.rs` tests the signs of a charger boot that need a kernel command line or an I2C bus.

use crate::support::{
    process::RunningProgram,
    test_dir::{CommandOutput, TestDir},
};

#[test]
fn detect_succeeds_only_if_a_boot_marker_matches() {
    let dir = TestDir::new();
    dir.write("reason", "usb\n");
    let detect = |value: &str| {
        dir.run(&format!("detect --set boot_markers={}={value}", dir.path("reason").display()))
    };
    detect("usb").assert_exit_code(0).assert_contains(&["reason=usb"]);
    assert_eq!(detect("key").assert_exit_code(1).stdout, "");
}

#[test]
fn a_marker_with_a_mask_reads_numbers_from_text_and_from_device_tree_cells() {
    let dir = TestDir::new();
    let path = dir.path("mmi,powerup_reason");
    let detect = |contents: &[u8], mask_and_value: &str| {
        dir.write("mmi,powerup_reason", contents);
        dir.run(&format!("detect --set boot_markers=a=b,{}&{mask_and_value},c=d", path.display()))
    };
    for (contents, mask_and_value, exit_code) in [
        (&b"\0\0\x01\x10"[..], "0x180=0x100", 0),
        (b"\0\0\x01\x80", "0x180=0x100", 1),
        (b"\0\0\0\x35", "0xff=0x35", 0),
        (b"5\n", "0xfe=4", 0),
        (b"8\n", "0xfe=4", 1),
        (b"256\n", "0x100=256", 0),
        (b"0x00000100\0", "0x180=0x100", 0),
    ] {
        assert_eq!(
            detect(contents, mask_and_value).assert_exit_code(exit_code).stderr,
            "",
            "{contents:?}"
        );
    }
    for contents in ["", "usb\n", "charger\n"] {
        detect(contents.as_bytes(), "0x80=0")
            .assert_exit_code(1)
            .assert_contains(&["the file holds no number"]);
    }
}

#[test]
fn a_marker_that_would_never_or_always_match_is_rejected() {
    let dir = TestDir::new();
    for marker in [
        "/a&0=0",
        "/a&4=5",
        "/a&x=1",
        "/a&4",
        "i2c:a:0x100&1=1",
        "i2c:a:1&0x100=0",
        "i2c:a:1=1",
        "i2c::1&1=1",
    ] {
        dir.run(&format!("detect --set boot_markers={marker}"))
            .assert_exit_code(1)
            .assert_contains(&["bad value", "&MASK=VALUE"]);
    }
    dir.write("a&b", "usb");
    dir.run_ok(&format!("detect --set boot_markers={}=usb", dir.path("a&b").display()));
}

#[test]
fn the_boot_markers_in_the_porting_guide_are_valid_settings() {
    let dir = TestDir::new();
    let guide = include_str!("../../../docs/guides/porting.md");
    let lines = Vec::from_iter(guide.split('`').filter(|code| code.starts_with("boot_markers = ")));
    assert!(lines.len() >= 6, "{lines:?}");
    for line in lines {
        dir.write("c.toml", line);
        dir.run_ok("simulate --config c.toml");
    }
}

#[test]
fn being_plugged_in_counts_only_if_the_cable_marker_is_set() {
    let dir = TestDir::new().with_supplies();
    dir.run("detect --sysfs sys").assert_exit_code(1);
    assert_eq!(dir.run_ok("detect --sysfs sys --set boot_markers=cable"), "cable\n");
    dir.write_supply("usb", "online=0");
    dir.write_supply("battery", "status=Discharging");
    dir.run("detect --sysfs sys --set boot_markers=cable").assert_exit_code(1);
    std::fs::remove_dir_all(dir.path("sys/usb")).unwrap();
    dir.write_supply("battery", "status=Full");
    dir.run("detect --sysfs sys --set boot_markers=cable").assert_exit_code(1);
}

#[test]
fn detect_succeeds_when_plugged_in_below_hold_below_level() {
    let dir = TestDir::new().with_supplies();
    let detect = |level| -> CommandOutput {
        dir.run(&format!("detect --sysfs sys --set hold_below_level={level}"))
    };
    assert_eq!(detect(43).assert_exit_code(0).stdout, "hold_below_level=43\n");
    detect(42).assert_exit_code(1);
    dir.write_supply("usb", "online=0");
    dir.write_supply("battery", "status=Discharging");
    detect(43).assert_exit_code(1);
    dir.write_supply("usb", "online=1");
    dir.write_supply("battery", "capacity= status=Charging");
    detect(43).assert_exit_code(1);
}

#[test]
fn only_a_boot_delayed_by_hold_below_level_continues_automatically_at_that_level() {
    let dir = TestDir::new();
    let boot_events = |level| {
        let arguments = format!("--set hold_below_level=5 --level {level} --only boot");
        dir.timeline(&arguments, "10000 level 4, 20000 level 5, 90000 level 50")
    };
    assert_eq!(boot_events(2), "23000 boot");
    assert_eq!(
        boot_events(7),
        "3000 boot",
        "the fuel gauge may read a little higher than when `detect` ran"
    );
    assert_eq!(boot_events(8), "");
}

#[test]
fn a_boot_with_a_marker_does_not_continue_automatically_at_hold_below_level() {
    let dir = TestDir::new().with_supplies();
    let start = |arguments: &str| {
        let command_line =
            format!("run --sysfs sys --display none --set hold_below_level=50 {arguments}");
        let mut run = RunningProgram::start(dir.command(&command_line));
        run.stdout.wait_for("state charging");
        run
    };
    let mut without_marker = start("");
    let mut with_marker = start("--set boot_markers=cable");
    dir.write_supply("battery", "capacity=50");
    without_marker.stdout.wait_for("boot");
    // The state becomes `paused` after a debounce time of 5 s. An automatic boot would happen before that.
    dir.write_supply("battery", "status=Not_charging");
    with_marker.stdout.wait_for("state paused");
    with_marker.terminate();
    assert!(!with_marker.stdout.read_to_end().contains("boot"));
}

#[test]
fn a_bit_marker_is_ignored_if_the_cable_is_known_to_be_out() {
    let dir = TestDir::new().with_supplies();
    dir.write("register", "0x40");
    let detect = format!(
        "detect --sysfs sys --set boot_markers={}&0xc0=0x40",
        dir.path("register").display()
    );
    dir.run_ok(&detect);
    dir.write_supply("battery", "status=Unknown");
    dir.write_supply("usb", "online=");
    dir.run_ok(&detect);
    dir.write_supply("usb", "online=0");
    dir.run(&detect).assert_exit_code(1).assert_contains(&["the cable is unplugged"]);
}
