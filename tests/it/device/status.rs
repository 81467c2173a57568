//! Tests how the power supplies in sysfs are read, by checking the output of `status`.

use std::fs;

use serde_json::{Value, json};

use crate::support::test_dir::TestDir;

/// Writes `supplies` to a fake sysfs folder, and returns the output of `status --json` for it.
fn status_json(supplies: &[(&str, &str)], arguments: &str) -> Value {
    let dir = TestDir::new();
    for (name, files) in supplies {
        dir.write_supply(name, files);
    }
    dir.run_json(&format!("status --sysfs sys --json {arguments}"))
}

#[test]
fn the_level_comes_from_capacity_energy_or_charge() {
    for (files, level) in [
        ("capacity=42 energy_now=1 energy_full=2", json!(42)),
        ("capacity=103", json!(100)),
        ("capacity=-22 energy_now=2 energy_full=3 charge_now=1 charge_full=2", json!(66)),
        ("capacity= charge_now=9223372036854775807 charge_full=9223372036854775807", json!(100)),
        ("capacity=-1", Value::Null),
        ("capacity=lots charge_now=5 charge_full=0", Value::Null),
    ] {
        assert_eq!(
            status_json(&[("b", &format!("type=Battery {files}"))], "")["level"],
            level,
            "{files}"
        );
    }
}

#[test]
fn several_batteries_are_weighted_or_chosen_by_name() {
    let with_energy = [
        ("a", "type=Battery capacity=90 energy_now=9 energy_full=10"),
        ("b", "type=Battery capacity=10 energy_now=3 energy_full=30"),
    ];
    assert_eq!(status_json(&with_energy, "")["level"], 30);
    assert_eq!(status_json(&with_energy, "--set battery=b")["level"], 10);
    assert_eq!(status_json(&with_energy, "--set ignore_supplies=b")["level"], 90);
    let mut without_energy = vec![
        ("0mouse", "type=Battery scope=Device capacity=1"),
        ("1gone", "type=Battery present=0 capacity=2"),
        ("z", "type=Battery capacity=4"),
        ("a", "type=Battery capacity=3"),
    ];
    assert_eq!(status_json(&without_energy, "")["level"], 3);
    without_energy.push(("battery", "type=Battery capacity=5"));
    assert_eq!(status_json(&without_energy, "")["level"], 5);
}

#[test]
fn the_plugged_in_state_comes_from_the_chargers_or_else_from_the_battery_status() {
    for (status, chargers, plugged) in [
        ("Discharging", &["online=0", "online=2"][..], json!(true)),
        ("Charging", &["online=0", "online=0"], json!(true)),
        ("Full", &["online=0", "online=0"], json!(false)),
        ("Charging", &["online=0", "online="], json!(true)),
        ("Discharging", &["online=?"], json!(false)),
        ("Full", &[], json!(true)),
        ("Not_charging", &["online=1 scope=Device"], Value::Null),
    ] {
        let battery = format!("type=Battery online=1 status={status}");
        let mut supplies = vec![("battery", battery.as_str())];
        for (name, files) in ["ac", "usb"].into_iter().zip(chargers) {
            supplies.push((name, files));
        }
        assert_eq!(status_json(&supplies, "")["plugged"], plugged, "{status} {chargers:?}");
    }
}

#[test]
fn all_readings_are_reported() {
    let battery = "type=Battery capacity=42 status=Not_charging batt_vol=3900 batt_temp=-55 health=Cold technology=Li-ion \
                   current_now=-376000 charge_counter=7 charge_full=8 cycle_count=9 present_smb=1 capacity_smb=50 status_smb=3";
    let supplies = [
        ("battery", battery),
        ("bms", "type=BMS"),
        ("dc", "type=Wireless online=1 current_max=1000000 voltage_max=4000000"),
        ("usb", "type=USB online=1 current_max=900000"),
    ];
    let supply = |name, role, why| json!({"name": name, "role": role, "why": why});
    let expected = json!({
        "level": 42, "plugged": true, "state": "cold", "status": "not-charging", "present": true, "voltage_mv": 3900, "temperature_c": -5.5,
        "health": "Cold", "technology": "Li-ion", "current_ma": -376, "charge_counter_uah": 7, "charge_full_uah": 8,
        "cycle_count": 9, "chargers": ["usb", "wireless"], "charger_max_current_ma": 900, "charger_max_voltage_mv": 5000,
        "second_battery": {"present": true, "level": 50, "status": "not-charging"}, "problems": [],
        "speed": "slow", "charger_watts": 4.5, "minutes_to_full": null,
        "reasons": {
            "level": "from `capacity`",
            "plugged": "a trusted power supply is online",
            "state": "the battery is not charging, and its health is Cold or it is below 0 °C",
            "speed": "from the charger's current and voltage: slow below 5 W, fast above `fast_above_w`",
            "minutes_to_full": "the battery is not charging",
        },
        "supplies": [
            supply("battery", "battery", "it provides the battery level"),
            supply("dc", "charger", "it is online"),
            supply("usb", "charger", "it is online"),
            supply("bms", "unused", "it is not a battery, and has no `online` file"),
        ],
    });
    assert_eq!(status_json(&supplies, ""), expected);
}

#[test]
fn settings_estimate_the_level_from_the_voltage_and_change_the_fast_charging_threshold() {
    let supplies = [
        ("b", "type=Battery voltage_now=3800000"),
        ("usb", "type=USB online=1 current_max=2000000"),
    ];
    let level_and_speed = |arguments| {
        let status = status_json(&supplies, arguments);
        (status["level"].clone(), status["speed"].clone())
    };
    assert_eq!(level_and_speed(""), (Value::Null, json!("fast")));
    assert_eq!(
        level_and_speed("--set voltage_range_mv=3400,4200 --set fast_above_w=10"),
        (json!(50), json!("normal"))
    );
}

#[test]
fn status_explains_each_of_its_decisions() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply("battery", "status=Discharging temp=2100");
    dir.write_supply("a-keyboard", "type=Battery capacity=0");
    dir.write_supply("otg", "type=OTG online=1");
    dir.run("status --sysfs sys").assert_exit_code(0).assert_contains(&[
        "a-keyboard              unused: it looks like a driver stub: it reports 0 %, and lacks a voltage",
        "otg                     charger: it is online, but untrusted: its type is not a power input. It is ignored",
        "plugged                 a trusted power supply is online",
        "state                   the status is Discharging, although a charger is connected",
        "sys/battery/temp is 2100, which is implausible",
    ]);
}

#[test]
fn status_describes_each_problem() {
    let dir = TestDir::new().with_supplies();
    dir.run("status --sysfs sys")
        .assert_exit_code(0)
        .assert_contains(&["level                   42", "Problems\n  none"]);
    fs::remove_file(dir.path("sys/usb/online")).unwrap();
    fs::create_dir(dir.path("sys/usb/online")).unwrap();
    dir.run("status --sysfs sys").assert_exit_code(0).assert_contains(&[
        "sys/usb/online cannot be read",
        "reports \"Charging\", but no charger is online",
    ]);
    dir.run("status --sysfs sys --set ignore_supplies=battery")
        .assert_contains(&["No battery was found"]);
    dir.run("status --sysfs sys --set battery=bat0")
        .assert_contains(&["names `bat0`, but there is no such supply"]);
    dir.run("status --sysfs gone")
        .assert_exit_code(1)
        .assert_contains(&["--sysfs gone must be a folder"]);
}

#[test]
fn plain_files_replace_the_level_and_the_chargers() {
    let dir = TestDir::new().with_supplies();
    let status = |level: &str, cable: &str| {
        dir.write("level", level);
        dir.write("cable", cable);
        let status =
            dir.run_json("status --json --sysfs sys --set level_file=level --set cable_file=cable");
        [&status["level"], &status["plugged"], &status["temperature_c"]]
            .map(Value::to_string)
            .join(" ")
    };
    assert_eq!(status("77\n", "1\n"), "77 true 25.0");
    dir.write_supply("battery", "status=Unknown");
    assert_eq!(status("77", "0"), "77 false 25.0");
    assert_eq!(status("500", "yes"), "null null 25.0");
    dir.run("status --sysfs sys --set level_file=gone").assert_contains(&["gone cannot be read"]);
}

#[test]
fn status_reports_lights_and_charge_controls_that_run_could_not_use() {
    let dir = TestDir::new().with_supplies();
    dir.write_supply("battery", "batt_slate_mode=0");
    dir.write("file", "0");
    let file = dir.path("file").display().to_string();
    let status = dir.run_json(&format!(
        "status --json --devices --sysfs sys --set backlight={file} --set led_full={file} --set charge_switch=gone,1,0"
    ));
    assert_eq!(status["devices"]["charge_control"], Value::Null);
    let problems = status["problems"].to_string();
    assert_eq!(problems.matches(&file).count(), 1, "{problems}");
    assert!(problems.contains("file/brightness cannot be written"), "{problems}");
    assert!(problems.contains("`charge_switch` setting names gone"), "{problems}");
}
