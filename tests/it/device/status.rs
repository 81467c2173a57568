//! Reading the supplies, through `status`.

use std::fs;

use serde_json::{Value, json};

use crate::support::test_dir::TestDir;

fn read(supplies: &[(&str, &str)], arguments: &str) -> Value {
    let scratch = TestDir::new();
    supplies.iter().for_each(|(name, files)| scratch.supply(name, files));
    scratch.json(&format!("status --sysfs sys --json {arguments}"))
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
        assert_eq!(read(&[("b", &format!("type=Battery {files}"))], "")["level"], level, "{files}");
    }
}

#[test]
fn several_batteries_are_weighted_or_chosen_by_name() {
    let sized = [
        ("a", "type=Battery capacity=90 energy_now=9 energy_full=10"),
        ("b", "type=Battery capacity=10 energy_now=3 energy_full=30"),
    ];
    assert_eq!(read(&sized, "")["level"], 30);
    assert_eq!(read(&sized, "--set battery=b")["level"], 10);
    assert_eq!(read(&sized, "--set ignore_supplies=b")["level"], 90);
    let mut plain = vec![
        ("0mouse", "type=Battery scope=Device capacity=1"),
        ("1gone", "type=Battery present=0 capacity=2"),
        ("z", "type=Battery capacity=4"),
        ("a", "type=Battery capacity=3"),
    ];
    assert_eq!(read(&plain, "")["level"], 3);
    plain.push(("battery", "type=Battery capacity=5"));
    assert_eq!(read(&plain, "")["level"], 5);
}

#[test]
fn the_cable_is_told_by_chargers_and_else_by_status() {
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
        let supplies: Vec<_> = [("battery", battery.as_str())]
            .into_iter()
            .chain(["ac", "usb"].into_iter().zip(chargers.iter().copied()))
            .collect();
        assert_eq!(read(&supplies, "")["plugged"], plugged, "{status} {chargers:?}");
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
    let role = |name, role, why| json!({"name": name, "role": role, "why": why});
    let expected = json!({
        "level": 42, "plugged": true, "state": "cold", "status": "not-charging", "present": true, "voltage_mv": 3900, "temperature_c": -5.5,
        "health": "Cold", "technology": "Li-ion", "current_ma": -376, "charge_counter_uah": 7, "charge_full_uah": 8,
        "cycle_count": 9, "chargers": ["usb", "wireless"], "charger_max_current_ma": 900, "charger_max_voltage_mv": 5000,
        "second_battery": {"present": true, "level": 50, "status": "not-charging"}, "problems": [],
        "speed": "slow", "charger_watts": 4.5, "minutes_to_full": null,
        "reasons": {
            "level": "from `capacity`",
            "plugged": "a sure supply is online",
            "state": "it does not charge, and its health is Cold or it is below 0 °C",
            "speed": "from the charger's current and voltage: slow below 5 W, fast above `fast_above_w`",
            "minutes_to_full": "the battery is not charging",
        },
        "supplies": [
            role("battery", "battery", "it gives the level"),
            role("dc", "charger", "it is online"),
            role("usb", "charger", "it is online"),
            role("bms", "unused", "it is no battery, and has no `online` file"),
        ],
    });
    assert_eq!(read(&supplies, ""), expected);
}

#[test]
fn settings_give_a_level_by_voltage_and_move_the_mark_for_fast() {
    let supplies = [
        ("b", "type=Battery voltage_now=3800000"),
        ("usb", "type=USB online=1 current_max=2000000"),
    ];
    let read = |arguments| {
        let status = read(&supplies, arguments);
        (status["level"].clone(), status["speed"].clone())
    };
    assert_eq!(read(""), (Value::Null, json!("fast")));
    assert_eq!(
        read("--set voltage_range_mv=3400,4200 --set fast_above_w=10"),
        (json!(50), json!("normal"))
    );
}

#[test]
fn each_choice_is_explained() {
    let scratch = TestDir::new().with_supplies();
    scratch.supply("battery", "status=Discharging temp=2100");
    scratch.supply("a-keyboard", "type=Battery capacity=0");
    scratch.supply("otg", "type=OTG online=1");
    scratch.run("status --sysfs sys").assert_exit_code(0).assert_contains(&[
        "a-keyboard              unused: it reads 0, and lacks a voltage",
        "otg                     charger: it is online, but doubtful: its type is not that of a power input. It does not count",
        "plugged                 a sure supply is online",
        "state                   the status is Discharging, though the cable is in",
        "sys/battery/temp is 2100, which cannot be",
    ]);
}

#[test]
fn problems_are_put_into_words() {
    let scratch = TestDir::new().with_supplies();
    scratch
        .run("status --sysfs sys")
        .assert_exit_code(0)
        .assert_contains(&["level                   42", "Problems\n  none"]);
    fs::remove_file(scratch.path("sys/usb/online")).unwrap();
    fs::create_dir(scratch.path("sys/usb/online")).unwrap();
    scratch.run("status --sysfs sys").assert_exit_code(0).assert_contains(&[
        "sys/usb/online cannot be read",
        "says \"Charging\", but no charger is online",
    ]);
    scratch
        .run("status --sysfs sys --set ignore_supplies=battery")
        .assert_contains(&["No battery was found"]);
    scratch
        .run("status --sysfs sys --set battery=bat0")
        .assert_contains(&["names `bat0`, but there is no such supply"]);
    scratch
        .run("status --sysfs gone")
        .assert_exit_code(1)
        .assert_contains(&["--sysfs gone must be a folder"]);
}
