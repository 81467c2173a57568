//! Bug reports: what goes into one, and reading one back.

use std::{fs, path::Path};

use serde_json::Value;

use crate::support::{
    process::RunningProgram,
    shared_data::shared,
    test_dir::{CommandOutput, TestDir},
};

/// `status --json` of a stand-in, less the problems, which hold its path.
fn judgement(scratch: &TestDir, sysfs: &str) -> Value {
    let mut status = scratch.json(&format!("status --json --sysfs {sysfs}"));
    status["problems"] = status["problems"].as_array().unwrap().len().into();
    status
}

/// The `KEY = VALUE` lines below a title.
fn section<'a>(report: &'a str, title: &str) -> Vec<(&'a str, &'a str)> {
    let lines = report.lines().skip_while(|line| *line != title).skip(1);
    lines.take_while(|line| !line.starts_with('[')).filter_map(|it| it.split_once(" = ")).collect()
}

#[test]
fn each_kept_report_reads_as_its_reading_section_says() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/reports");
    let paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let (scratch, report) = (TestDir::new(), fs::read_to_string(&path).unwrap());
        let mut command = scratch.command("status --json --sysfs");
        command.arg(&path);
        for (key, value) in section(&report, "[settings]") {
            if value != "(withheld)" {
                command.args(["--set", &format!("{key}={value}")]);
            }
        }
        let status: Value =
            serde_json::from_str(&CommandOutput::run(command).assert_exit_code(0).out).unwrap();
        let expected = section(&report, "[reading]");
        assert!(!expected.is_empty(), "{path:?}");
        for (key, value) in expected {
            assert_eq!(status[key].to_string(), value, "{path:?}: {key}");
        }
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_a_report_of_real_supplies_reads_as_they_do() {
    let supplies = shared("supplies");
    let scratch = TestDir::new();
    scratch.link("dumps", &supplies);
    let dumps = supplies.read_dir().unwrap().map(|entry| entry.unwrap());
    let dumps: Vec<_> = dumps.filter(|entry| entry.path().is_dir()).collect();
    assert!(!dumps.is_empty());
    for dump in dumps {
        let folder = format!("dumps/{}", dump.file_name().display());
        scratch.run_ok(&format!("status --sysfs {folder} --report r.txt"));
        let expected =
            judgement(&scratch, &folder).to_string().replace("hidpp_battery_8", "accessory0");
        assert_eq!(judgement(&scratch, "r.txt").to_string(), expected);
    }
}

#[test]
fn a_report_keeps_files_that_fail_and_survives_being_mailed() {
    let scratch = TestDir::new().with_supplies();
    scratch.supply("battery", "capacity= charge_now=1 charge_full=4 status=Not_charging");
    scratch.supply("a b]", "type=Mains");
    fs::create_dir(scratch.path("sys/a b]/online")).unwrap();
    let report = scratch.run_ok("status --sysfs sys --report -");
    assert!(report.contains("[supply a b]]\ntype = Mains\nonline ! Is a directory"), "{report}");
    scratch.write("r.txt", format!("\u{feff}# my phone\r\n{}", report.replace('\n', " \r\n")));
    assert_eq!(judgement(&scratch, "r.txt"), judgement(&scratch, "sys"));
}

#[test]
fn a_report_holds_no_identifier() {
    let scratch = TestDir::new().with_supplies();
    scratch
        .supply("battery", "serial_number=SECRET model_name=SECRET uevent=SECRET vendor_id=SECRET");
    scratch.supply("hid-SECRET-battery", "type=Battery scope=Device capacity=9");
    scratch.supply("pad_battery_a4:53:85:0e:1f:22", "type=Battery");
    let settings = "--set theme=/home/SECRET --set time_zone=SECRET-9 --set boot_markers=id=SECRET \
        --set backlight=/home/SECRET --set ignore_supplies=usb,hid-SECRET-battery,absent-SECRET --set boot_min_cap=7";
    let report = scratch.run_ok(&format!("status --sysfs sys --report - {settings}"));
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
fn run_follows_a_report_as_it_changes() {
    let scratch = TestDir::new().with_supplies();
    let report = scratch.run_ok("status --sysfs sys --report -");
    scratch.write("r.txt", &report);
    let line =
        "run --sysfs r.txt --display none --set unplug_shutdown_ms=1 --set poll_interval_s=9000";
    let mut run = RunningProgram::start(scratch.command(line));
    run.err.wait_for("battery l=42");
    scratch.write_atomic("r.txt", report.replace("capacity = 42", "capacity = 43"));
    run.err.wait_for("battery l=43");
    scratch.write("r.txt", report.replace("online = 1", "online = 0"));
    run.out.wait_for("power-off");
}

#[test]
fn a_faulty_report_is_named_and_no_input_is_replaced() {
    let scratch = TestDir::new().with_supplies();
    scratch.write("notes.txt", "hello");
    scratch
        .run("status --sysfs notes.txt")
        .assert_exit_code(1)
        .assert_contains(&["notes.txt: error: this is no report"]);
    scratch.write("bad.txt", "offcharge report 1\n[supply b]\ncapacity 42\n");
    scratch
        .run("monitor --sysfs bad.txt")
        .assert_exit_code(1)
        .assert_contains(&["bad.txt:3:1", "`FILE = VALUE`"]);

    scratch.write("c.toml", "");
    scratch
        .run("status --sysfs sys --report r.txt")
        .assert_exit_code(0)
        .assert_contains(&["wrote r.txt"]);
    for line in [
        "--sysfs r.txt --report r.txt",
        "--sysfs sys --config c.toml --report c.toml",
        "--sysfs sys --report sys/usb/online",
    ] {
        scratch
            .run(&format!("status {line}"))
            .assert_exit_code(1)
            .assert_contains(&["is one of the inputs"]);
    }
}
