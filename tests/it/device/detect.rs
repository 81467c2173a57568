//! Telling a boot for charging. What needs a kernel's command line or a bus is in `guest/markers.rs`.

use crate::support::{
    process::RunningProgram,
    test_dir::{CommandOutput, TestDir},
};

#[test]
fn detect_goes_by_markers() {
    let scratch = TestDir::new();
    scratch.write("reason", "usb\n");
    let detect = |value: &str| {
        scratch
            .run(&format!("detect --set boot_markers={}={value}", scratch.path("reason").display()))
    };
    detect("usb").assert_exit_code(0).assert_contains(&["reason=usb"]);
    assert_eq!(detect("key").assert_exit_code(1).out, "");
}

#[test]
fn masks_read_text_and_device_tree_cells() {
    let scratch = TestDir::new();
    let path = scratch.path("mmi,powerup_reason");
    let detect = |contents: &[u8], bits: &str| {
        scratch.write("mmi,powerup_reason", contents);
        scratch.run(&format!("detect --set boot_markers=a=b,{}&{bits},c=d", path.display()))
    };
    for (contents, bits, code) in [
        (&b"\0\0\x01\x10"[..], "0x180=0x100", 0),
        (b"\0\0\x01\x80", "0x180=0x100", 1),
        (b"\0\0\0\x35", "0xff=0x35", 0),
        (b"5\n", "0xfe=4", 0),
        (b"8\n", "0xfe=4", 1),
        (b"256\n", "0x100=256", 0),
        (b"0x00000100\0", "0x180=0x100", 0),
    ] {
        assert_eq!(detect(contents, bits).assert_exit_code(code).err, "", "{contents:?}");
    }
    for contents in ["", "usb\n", "charger\n"] {
        detect(contents.as_bytes(), "0x80=0")
            .assert_exit_code(1)
            .assert_contains(&["it holds no number"]);
    }
}

#[test]
fn a_marker_that_could_never_or_would_always_hold_is_refused() {
    let scratch = TestDir::new();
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
        scratch
            .run(&format!("detect --set boot_markers={marker}"))
            .assert_exit_code(1)
            .assert_contains(&["bad value", "&MASK=VALUE"]);
    }
    scratch.write("a&b", "usb");
    scratch.run_ok(&format!("detect --set boot_markers={}=usb", scratch.path("a&b").display()));
}

#[test]
fn the_porting_guides_lines_are_sound_settings() {
    let scratch = TestDir::new();
    let guide = include_str!("../../../docs/guides/porting.md");
    let lines = Vec::from_iter(guide.split('`').filter(|code| code.starts_with("boot_markers = ")));
    assert!(lines.len() >= 6, "{lines:?}");
    for line in lines {
        scratch.write("c.toml", line);
        scratch.run_ok("simulate --config c.toml");
    }
}

#[test]
fn a_cable_counts_only_when_asked_for() {
    let scratch = TestDir::new().with_supplies();
    scratch.run("detect --sysfs sys").assert_exit_code(1);
    assert_eq!(scratch.run_ok("detect --sysfs sys --set boot_markers=cable"), "cable\n");
    scratch.supply("usb", "online=0");
    scratch.supply("battery", "status=Discharging");
    scratch.run("detect --sysfs sys --set boot_markers=cable").assert_exit_code(1);
    std::fs::remove_dir_all(scratch.path("sys/usb")).unwrap();
    scratch.supply("battery", "status=Full");
    scratch.run("detect --sysfs sys --set boot_markers=cable").assert_exit_code(1);
}

#[test]
fn a_flat_battery_on_its_cable_holds_any_boot() {
    let scratch = TestDir::new().with_supplies();
    let detect = |level| -> CommandOutput {
        scratch.run(&format!("detect --sysfs sys --set hold_below_level={level}"))
    };
    assert_eq!(detect(43).assert_exit_code(0).out, "hold_below_level=43\n");
    detect(42).assert_exit_code(1);
    scratch.supply("usb", "online=0");
    scratch.supply("battery", "status=Discharging");
    detect(43).assert_exit_code(1);
    scratch.supply("usb", "online=1");
    scratch.supply("battery", "capacity= status=Charging");
    detect(43).assert_exit_code(1);
}

#[test]
fn a_held_boot_goes_on_at_that_level_and_no_other_does() {
    let scratch = TestDir::new();
    let boots = |level| {
        let arguments = format!("--set hold_below_level=5 --level {level} --only boot");
        scratch.timeline(&arguments, "10000 level 4, 20000 level 5, 90000 level 50")
    };
    assert_eq!(boots(2), "23000 boot");
    assert_eq!(boots(7), "3000 boot", "the gauge has jumped since `detect` asked");
    assert_eq!(boots(8), "");
}

#[test]
fn a_flat_boot_that_bears_a_marker_waits_for_its_key() {
    let scratch = TestDir::new().with_supplies();
    let start = |more: &str| {
        let run = format!("run --sysfs sys --display none --set hold_below_level=50 {more}");
        let mut run = RunningProgram::start(scratch.command(&run));
        run.out.wait_for("state charging");
        run
    };
    let (mut held, mut marked) = (start(""), start("--set boot_markers=cable"));
    scratch.supply("battery", "capacity=50");
    held.out.wait_for("boot");
    // A stall is believed after 5 s, which is longer than a boot takes to settle.
    scratch.supply("battery", "status=Not_charging");
    marked.out.wait_for("state paused");
    marked.terminate();
    assert!(!marked.out.read_to_end().contains("boot"));
}
