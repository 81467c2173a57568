//! Tests `monitor` with a fake sysfs folder.

use std::{io::Write, os::fd::AsRawFd};

use serde_json::Value;

use crate::support::{
    process::{Process, RunningProgram},
    test_dir::TestDir,
};

/// Returns the names of the events in the JSON lines that `monitor` prints, except for `changed`.
fn events(lines: &str) -> Vec<String> {
    let event_name =
        |line| serde_json::from_str::<Value>(line).unwrap()["event"].as_str().unwrap().to_owned();
    lines.lines().map(event_name).filter(|name| name != "changed").collect()
}

#[test]
fn each_event_is_printed_once() {
    let dir = TestDir::new().with_supplies();
    dir.write("switch/invalid_charger/state", "0");
    let mut monitor = RunningProgram::start(dir.command("monitor --sysfs sys"));
    let first: Value = serde_json::from_str(&monitor.stdout.wait_for("changed")).unwrap();
    assert_eq!(
        (&first["level"], &first["plugged"], &first["voltage_mv"]),
        (&42.into(), &true.into(), &3900.into())
    );
    for (supply, files, expected_output) in [
        ("battery", "capacity=15", "\"level\":15"),
        ("usb", "online=0", "\"low\""),
        ("battery", "capacity=19", "\"level\":19"),
        ("battery", "capacity=5", "critical"),
        ("battery", "capacity=0", "empty"),
        ("usb", "online=1", "\"connected"),
        ("battery", "capacity=20", "okay"),
        ("battery", "temp=700", "overheat"),
        ("../switch/invalid_charger", "state=1", "invalid-charger"),
        ("battery", "temp=300", "\"temperature_c\":30.0"),
        ("battery", "temp=700", "overheat"),
    ] {
        dir.write_supply(supply, files);
        monitor.stdout.wait_for(expected_output);
    }
    monitor.terminate();
    let expected_events = [
        "disconnected",
        "low",
        "critical",
        "empty",
        "connected",
        "okay",
        "overheat",
        "invalid-charger",
        "overheat",
    ];
    assert_eq!(events(&monitor.stdout.read_to_end()), expected_events);
}

#[test]
fn the_full_event_is_always_printed_and_the_high_event_only_if_high_level_is_set() {
    for (high_level, expected_events) in [("off", &["full"][..]), ("80", &["high", "full"])] {
        let dir = TestDir::new().with_supplies();
        let command = dir.command(&format!("monitor --sysfs sys --set high_level={high_level}"));
        let mut monitor = RunningProgram::start(command);
        for level in [79, 80, 99, 100] {
            dir.write_supply("battery", &format!("capacity={level}"));
            monitor.stdout.wait_for(&format!("\"level\":{level}"));
        }
        monitor.terminate();
        assert_eq!(events(&monitor.stdout.read_to_end()), expected_events);
    }
}

#[test]
fn discharging_while_plugged_in_is_reported_after_the_debounce_time() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply("battery", "capacity=9 status=Discharging");
    let mut monitor = RunningProgram::start(dir.command("monitor --sysfs sys"));
    assert!(monitor.stdout.wait_for("changed").contains(r#""state":"charging""#));
    assert!(monitor.stdout.wait_for(r#""low""#).contains(r#""state":"draining""#));
    monitor.terminate();
}

#[test]
fn a_voltage_below_shutdown_voltage_mv_causes_a_shutdown() {
    let dir = TestDir::new();
    dir.write_supply("battery", "type=Battery capacity=1 status=Discharging voltage_now=3100000");
    let output = dir
        .run("monitor --sysfs sys --shutdown --set shutdown_voltage_mv=3200")
        .assert_exit_code(0)
        .assert_contains(&["dry run: power-off"]);
    assert_eq!(events(&output.stdout), ["low", "critical", "empty"]);
}

#[test]
fn a_full_output_pipe_does_not_block_the_shutdown() {
    let dir = TestDir::new();
    dir.write_supply("battery", "type=Battery capacity=0 status=Discharging");
    let (_reader, mut writer) = std::io::pipe().unwrap();
    let pipe_size =
        nix::fcntl::fcntl(writer.as_raw_fd(), nix::fcntl::FcntlArg::F_GETPIPE_SZ).unwrap();
    writer.write_all(&vec![0; pipe_size as usize]).unwrap();
    let mut command = dir.command("monitor --sysfs sys --shutdown");
    let mut monitor =
        Process(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap());
    assert_eq!(monitor.exit_code(), Some(0));
}
