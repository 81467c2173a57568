//! Tests what `status --report` writes into a bug report, and that `--sysfs` can read the report back.

use std::{fs, path::Path};

use serde_json::Value;

use crate::support::{
    process::RunningProgram,
    shared_data::shared,
    test_dir::{CommandOutput, TestDir},
};

/// Returns the output of `status --json` for a fake sysfs folder or a bug report.
/// The list of problems is replaced by its length, because their text contains the path `sysfs`.
fn comparable_status(dir: &TestDir, sysfs: &str) -> Value {
    let mut status = dir.run_json(&format!("status --json --sysfs {sysfs}"));
    status["problems"] = status["problems"].as_array().unwrap().len().into();
    status
}

/// Returns the keys and values of the `KEY = VALUE` lines in one section of a bug report.
fn section<'a>(report: &'a str, title: &str) -> Vec<(&'a str, &'a str)> {
    let lines = report.lines().skip_while(|line| *line != title).skip(1);
    lines
        .take_while(|line| !line.starts_with('['))
        .filter_map(|line| line.split_once(" = "))
        .collect()
}

#[test]
fn each_stored_bug_report_gives_the_values_in_its_reading_section() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports");
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let dir = TestDir::new();
        let report = fs::read_to_string(&path).unwrap();
        let mut command = dir.command("status --json --sysfs");
        command.arg(&path);
        for (key, value) in section(&report, "[settings]") {
            if value != "(withheld)" {
                command.args(["--set", &format!("{key}={value}")]);
            }
        }
        let status: Value =
            serde_json::from_str(&CommandOutput::run(command).assert_exit_code(0).stdout).unwrap();
        let expected = section(&report, "[reading]");
        assert!(!expected.is_empty(), "{path:?}");
        for (key, value) in expected {
            assert_eq!(status[key].to_string(), value, "{path:?}: {key}");
        }
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_a_bug_report_gives_the_same_status_as_the_sysfs_dump_it_was_made_from() {
    let supplies = shared("supplies");
    let dir = TestDir::new();
    dir.symlink("dumps", &supplies);
    let dumps = supplies.read_dir().unwrap().map(|entry| entry.unwrap());
    let dumps: Vec<_> = dumps.filter(|entry| entry.path().is_dir()).collect();
    assert!(!dumps.is_empty());
    for dump in dumps {
        let folder = format!("dumps/{}", dump.file_name().display());
        dir.run_ok(&format!("status --sysfs {folder} --report r.txt"));
        // A bug report hides the name of an accessory's battery, which may contain a serial number.
        let expected =
            comparable_status(&dir, &folder).to_string().replace("hidpp_battery_8", "accessory0");
        assert_eq!(comparable_status(&dir, "r.txt").to_string(), expected);
    }
}

#[test]
fn a_bug_report_records_read_errors_and_still_parses_after_email_changes_its_whitespace() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply("battery", "capacity= charge_now=1 charge_full=4 status=Not_charging");
    dir.write_supply("a b]", "type=Mains");
    fs::create_dir(dir.path("sys/a b]/online")).unwrap();
    let report = dir.run_ok("status --sysfs sys --report -");
    assert!(report.contains("[supply a b]]\ntype = Mains\nonline ! Is a directory"), "{report}");
    dir.write("r.txt", format!("\u{feff}# my phone\r\n{}", report.replace('\n', " \r\n")));
    assert_eq!(comparable_status(&dir, "r.txt"), comparable_status(&dir, "sys"));
}

#[test]
fn a_bug_report_contains_no_serial_number_or_other_identifier() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply(
        "battery",
        "serial_number=SECRET model_name=SECRET uevent=SECRET vendor_id=SECRET",
    );
    dir.write_supply("hid-SECRET-battery", "type=Battery scope=Device capacity=9");
    dir.write_supply("pad_battery_a4:53:85:0e:1f:22", "type=Battery");
    let settings = "--set theme=/home/SECRET --set time_zone=SECRET-9 --set boot_markers=id=SECRET \
        --set backlight=/home/SECRET --set ignore_supplies=usb,hid-SECRET-battery,absent-SECRET --set boot_min_cap=7";
    let report = dir.run_ok(&format!("status --sysfs sys --report - {settings}"));
    assert!(!report.contains("SECRET") && !report.contains("a4:53"), "{report}");
    for part in [
        "[supply accessory0]\nscope = Device\n",
        "[supply usb]\ntype = USB\nonline = 1\n",
        "theme = (withheld)",
        "ignore_supplies = usb, accessory0, (withheld)\nboot_min_cap = 7\n",
        "[reading]\nlevel = 42\n",
        "osrelease = ",
    ] {
        assert!(report.contains(part), "`{part}` is not in:\n{report}");
    }
}

#[test]
fn run_reads_a_bug_report_again_when_the_file_changes() {
    let dir = TestDir::new().with_supplies();
    let report = dir.run_ok("status --sysfs sys --report -");
    dir.write("r.txt", &report);
    let command_line =
        "run --sysfs r.txt --display none --set unplug_shutdown_ms=1 --set poll_interval_s=9000";
    let mut run = RunningProgram::start(dir.command(command_line));
    run.stderr.wait_for("battery l=42");
    dir.write_atomic("r.txt", report.replace("capacity = 42", "capacity = 43"));
    run.stderr.wait_for("battery l=43");
    dir.write("r.txt", report.replace("online = 1", "online = 0"));
    run.stdout.wait_for("power-off");
}

#[test]
fn an_invalid_bug_report_is_an_error_and_writing_one_never_overwrites_an_input() {
    let dir = TestDir::new().with_supplies();
    dir.write("notes.txt", "hello");
    dir.run("status --sysfs notes.txt")
        .assert_exit_code(1)
        .assert_contains(&["notes.txt: error: this is not a supported bug report"]);
    dir.write("bad.txt", "offcharge report 1\n[supply b]\ncapacity 42\n");
    dir.run("monitor --sysfs bad.txt")
        .assert_exit_code(1)
        .assert_contains(&["bad.txt:3:1", "`FILE = VALUE`"]);

    dir.write("c.toml", "");
    dir.run("status --sysfs sys --report r.txt")
        .assert_exit_code(0)
        .assert_contains(&["wrote r.txt"]);
    for arguments in [
        "--sysfs r.txt --report r.txt",
        "--sysfs sys --config c.toml --report c.toml",
        "--sysfs sys --report sys/usb/online",
    ] {
        dir.run(&format!("status {arguments}"))
            .assert_exit_code(1)
            .assert_contains(&["is one of the inputs"]);
    }
}

#[test]
fn a_bug_report_replaces_only_an_earlier_report() {
    let dir = TestDir::new().with_supplies();
    dir.write("animation.txt", "animation: 1 1");
    dir.run("status --sysfs sys --report animation.txt")
        .assert_exit_code(1)
        .assert_contains(&["animation.txt exists and is not an offcharge report"]);
    assert_eq!(dir.read("animation.txt"), b"animation: 1 1");

    dir.run_ok("status --sysfs sys --report report.txt");
    dir.write_supply("battery", "capacity=77");
    dir.run_ok("status --sysfs sys --report report.txt");
    assert_eq!(dir.run_json("status --json --sysfs report.txt")["level"], 77);
}
