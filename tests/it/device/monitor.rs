//! `monitor` against a stand-in for sysfs.

use std::{io::Write, os::fd::AsRawFd};

use serde_json::Value;

use crate::support::{
    process::{Process, RunningProgram},
    test_dir::TestDir,
};

fn events(lines: &str) -> Vec<String> {
    let event =
        |line| serde_json::from_str::<Value>(line).unwrap()["event"].as_str().unwrap().to_owned();
    lines.lines().map(event).filter(|event| event != "changed").collect()
}

#[test]
fn each_event_is_told_once() {
    let scratch = TestDir::new().with_supplies();
    scratch.write("switch/invalid_charger/state", "0");
    let mut monitor = RunningProgram::start(scratch.command("monitor --sysfs sys"));
    let first: Value = serde_json::from_str(&monitor.out.wait_for("changed")).unwrap();
    assert_eq!(
        (&first["level"], &first["plugged"], &first["voltage_mv"]),
        (&42.into(), &true.into(), &3900.into())
    );
    for (supply, files, awaited) in [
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
        scratch.supply(supply, files);
        monitor.out.wait_for(awaited);
    }
    monitor.terminate();
    let told = [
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
    assert_eq!(events(&monitor.out.read_to_end()), told);
}

#[test]
fn full_is_always_told_and_high_if_it_is_set() {
    for (setting, told) in [("off", &["full"][..]), ("80", &["high", "full"])] {
        let scratch = TestDir::new().with_supplies();
        let command = scratch.command(&format!("monitor --sysfs sys --set high_level={setting}"));
        let mut monitor = RunningProgram::start(command);
        for level in [79, 80, 99, 100] {
            scratch.supply("battery", &format!("capacity={level}"));
            monitor.out.wait_for(&format!("\"level\":{level}"));
        }
        monitor.terminate();
        assert_eq!(events(&monitor.out.read_to_end()), told);
    }
}

#[test]
fn a_drain_on_the_cable_is_told_once_it_has_lasted() {
    let scratch = TestDir::new().with_supplies();
    scratch.supply("battery", "capacity=9 status=Discharging");
    let mut monitor = RunningProgram::start(scratch.command("monitor --sysfs sys"));
    assert!(monitor.out.wait_for("changed").contains(r#""state":"charging""#));
    assert!(monitor.out.wait_for(r#""low""#).contains(r#""state":"draining""#));
    monitor.terminate();
}

#[test]
fn a_sinking_voltage_ends_in_a_shutdown() {
    let scratch = TestDir::new();
    scratch.supply("battery", "type=Battery capacity=1 status=Discharging voltage_now=3100000");
    let outcome = scratch
        .run("monitor --sysfs sys --shutdown --set shutdown_voltage_mv=3200")
        .assert_exit_code(0)
        .assert_contains(&["dry run: power-off"]);
    assert_eq!(events(&outcome.out), ["low", "critical", "empty"]);
}

#[test]
fn a_reader_that_has_stalled_does_not_stop_the_shutdown() {
    let scratch = TestDir::new();
    scratch.supply("battery", "type=Battery capacity=0 status=Discharging");
    let (_reader, mut writer) = std::io::pipe().unwrap();
    let room = nix::fcntl::fcntl(writer.as_raw_fd(), nix::fcntl::FcntlArg::F_GETPIPE_SZ).unwrap();
    writer.write_all(&vec![0; room as usize]).unwrap();
    let mut command = scratch.command("monitor --sysfs sys --shutdown");
    let mut monitor =
        Process(command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap());
    assert_eq!(monitor.exit_code(), Some(0));
}
