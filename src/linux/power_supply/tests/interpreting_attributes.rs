//! Tests cable detection, battery selection, implausible values and the charging speed.

use super::FakeBoard;
use crate::engine::charger::{Millivolts, Milliwatts, Speed, Status, Temperature};

const PLUGGED: Option<bool> = Some(true);
const UNPLUGGED: Option<bool> = Some(false);

fn board_with_battery(status: &str, other_supplies: &str) -> FakeBoard {
    FakeBoard::new(&format!(
        "battery: type=Battery, capacity=50, status={status}; {other_supplies}"
    ))
}

#[test]
fn a_trusted_supply_means_plugged_in_and_an_untrusted_one_only_if_nothing_discharges() {
    let port = "a-source-psy-0: type=USB, online=1";
    let usb = "usb: type=USB, online=0";
    for (status, other_supplies, plugged) in [
        ("Discharging", "x: type=Mains, online=1", PLUGGED),
        ("Discharging", "x: type=UPS, online=1", PLUGGED),
        ("Discharging", "x: type=Wireless, online=1", PLUGGED),
        ("Discharging", "x: type=Dock, online=1", PLUGGED),
        ("Discharging", "x: type=USB_HVDCP_3, online=2, status=Discharging", PLUGGED),
        ("Discharging", "x: type=BMS, online=1", UNPLUGGED),
        ("Discharging", "x: type=!, online=1", UNPLUGGED),
        ("Discharging", "x: type=USB, online=-22", UNPLUGGED),
        ("Not charging", "x: type=Unknown, online=1", PLUGGED),
        ("Not charging", "x: type=OTG, online=1, status=Discharging", UNPLUGGED),
        ("Discharging", port, PLUGGED),
        ("Not charging", &format!("{port}, status=Discharging"), UNPLUGGED),
        ("Discharging", &format!("{port}; {usb}"), UNPLUGGED),
        ("Not charging", &format!("{port}; {usb}"), PLUGGED),
        ("Discharging", &format!("{port}; b-source-psy-1: type=USB, online=0"), PLUGGED),
        ("Discharging", &format!("kb-boost: type=USB, online=1; {usb}"), UNPLUGGED),
        ("Discharging", &format!("{port}, status=Charging; {usb}"), PLUGGED),
        ("Discharging", &format!("{port}, status=Charging, online=0; {usb}"), UNPLUGGED),
        ("Discharging", &format!("x: type=USB_DCP, scope=Device, online=1; {usb}"), PLUGGED),
        ("Discharging", "x: type=Mains, scope=Device, online=1", PLUGGED),
        ("Full", &format!("x: type=Mains, scope=Device, online=1; {usb}"), PLUGGED),
        ("Discharging", &format!("x: type=Mains, scope=Device, online=1; {usb}"), UNPLUGGED),
        ("Discharging", &format!("test_ac: type=Mains, online=1; {usb}"), UNPLUGGED),
    ] {
        let actual = board_with_battery(status, other_supplies).snapshot().reading.plugged;
        assert_eq!(actual, plugged, "{status}; {other_supplies}");
    }
}

#[test]
fn the_battery_status_decides_the_cable_state_until_a_supply_has_been_online() {
    let mut board = board_with_battery("Charging", "usb: type=USB, online=0");
    for (change, plugged) in [
        ("usb: online=0", PLUGGED),
        ("battery: status=Full", PLUGGED),
        ("battery: status=Discharging", UNPLUGGED),
        ("battery: status=Charging; usb: online=1", PLUGGED),
        ("usb: online=!", PLUGGED),
        ("usb: online=0", UNPLUGGED),
    ] {
        assert_eq!(board.snapshot_after(change).reading.plugged, plugged, "{change}");
    }
}

#[test]
fn a_charger_that_disappears_has_not_reported_an_unplug() {
    for (removed, plugged) in
        [(&["usb"][..], PLUGGED), (&["usb", "battery"], None), (&["usb", "battery", "dc"], None)]
    {
        let mut board =
            board_with_battery("Charging", "usb: type=USB, online=1; dc: type=Mains, online=0");
        board.snapshot();
        board.supplies.retain(|supply| !removed.contains(&supply.name()));
        assert_eq!(board.snapshot().reading.plugged, plugged, "{removed:?}");
    }
}

#[test]
fn a_charger_that_goes_offline_is_an_unplug_even_if_the_other_supplies_cannot_be_read() {
    let mut board = board_with_battery("!", "usb: type=USB, online=1; dc: type=Mains, online=!");
    assert_eq!(board.snapshot().reading.plugged, PLUGGED);
    assert_eq!(board.snapshot_after("usb: online=0").reading.plugged, UNPLUGGED);
    assert_eq!(board.snapshot_after("usb: online=1; dc: online=1").reading.plugged, PLUGGED);
    assert_eq!(board.snapshot_after("usb: online=0; dc: online=!").reading.plugged, UNPLUGGED);
}

#[test]
fn the_dummy_supplies_of_the_kernel_are_used_only_without_a_real_battery() {
    let mut board =
        FakeBoard::new("test_battery: type=Battery, capacity=50; test_ac: type=Mains, online=1");
    assert_eq!((board.level(), board.snapshot().reading.plugged), (Some(50), PLUGGED));
    board.set("z: type=Battery, capacity=7, status=Discharging");
    assert_eq!((board.level(), board.snapshot().reading.plugged), (Some(7), UNPLUGGED));
    board.settings.battery = Some("test_battery".into());
    assert_eq!((board.level(), board.snapshot().reading.plugged), (Some(50), PLUGGED));
}

#[test]
fn a_battery_without_a_status_takes_that_of_the_online_charger() {
    let idle_battery = "keyboard: type=Battery, status=Not charging";
    let port = "a-source-psy-0: type=USB, online=1, status=Charging";
    for (battery_status, online, status) in [
        ("Unknown", 1, Status::Full),
        ("!", 1, Status::Full),
        ("Charging", 1, Status::Charging),
        ("Unknown", 0, Status::NotCharging),
    ] {
        let charger = format!("charger: type=USB, status=Full, online={online}");
        let others = format!("{idle_battery}; {charger}; {port}, online={online}");
        let actual = board_with_battery(battery_status, &others).snapshot().reading.status;
        assert_eq!(actual, status, "{battery_status} {online}");
    }
}

#[test]
fn a_level_of_0_at_the_voltage_of_a_charged_cell_is_unknown() {
    for (attributes, level) in [
        ("capacity=0, voltage_now=3999000", Some(0)),
        ("capacity=0, voltage_now=4000000", None),
        ("capacity=0, voltage_now=4500000", None),
        ("capacity=0, voltage_now=6800000", Some(0)),
        ("capacity=1, voltage_now=4100000", Some(1)),
        ("charge_now=0, charge_full=100, voltage_now=4100000", None),
        ("capacity=0, charge_now=80, charge_full=100, voltage_now=4100000", Some(80)),
    ] {
        assert_eq!(
            FakeBoard::new(&format!("b: type=Battery, {attributes}")).level(),
            level,
            "{attributes}"
        );
    }
}

#[test]
fn without_a_trusted_supply_a_level_drop_of_3_means_unplugged() {
    for (status, other_supplies, before_drop, after_drop) in [
        ("Charging", "usb: type=USB, online=0", PLUGGED, UNPLUGGED),
        ("Unknown", "bms: type=BMS, online=1", PLUGGED, UNPLUGGED),
        ("Not charging", "bms: type=BMS", None, UNPLUGGED),
        ("Charging", "usb: type=USB, online=1", PLUGGED, PLUGGED),
    ] {
        let mut board = board_with_battery(status, other_supplies);
        let levels = [
            (50, before_drop),
            (52, before_drop),
            (50, before_drop),
            (49, after_drop),
            (30, after_drop),
        ];
        for (level, plugged) in levels.into_iter().chain([(31, before_drop)]) {
            let actual =
                board.snapshot_after(&format!("battery: capacity={level}")).reading.plugged;
            assert_eq!(actual, plugged, "{status}; {other_supplies} at {level}");
        }
    }
}

#[test]
fn if_batteries_cannot_be_weighted_the_working_one_provides_the_level() {
    let working = "z: type=Battery, capacity=71";
    for (other_batteries, level) in [
        ("a: type=Battery, voltage_now=3700000", 71),
        ("a: type=Battery, capacity=255", 71),
        ("a: type=Battery, capacity=9", 9),
        ("a: type=Battery, capacity=0, voltage_now=3300000", 71),
        ("a: type=Battery, capacity=0, charge_full=9", 71),
        ("a: type=Battery, capacity=0, voltage_now=3300000, charge_full=9", 0),
        ("a: type=Battery, capacity=9; battery: type=Battery, capacity=5", 5),
        ("battery: type=Battery, status=Charging", 71),
    ] {
        assert_eq!(
            FakeBoard::new(&format!("{other_batteries}; {working}")).level(),
            Some(level),
            "{other_batteries}"
        );
    }
    assert_eq!(FakeBoard::new("a: type=Battery, capacity=0").level(), Some(0));
}

#[test]
fn weighting_ignores_stubs_and_charge_values_that_contradict_the_capacity() {
    let working = "z: type=Battery, capacity=71, charge_full=100, voltage_now=3900000";
    let stub = "a: type=Battery, capacity=0, charge_now=0, charge_full=200";
    for (other_supplies, level) in [
        (format!("z: charge_now=71; {stub}"), 71),
        (format!("z: charge_now=71; {stub}, voltage_now=3000000"), 23),
        ("z: charge_now=0; a: type=Battery, capacity=71, charge_now=0, charge_full=100".into(), 71),
    ] {
        assert_eq!(
            FakeBoard::new(&format!("{working}; {other_supplies}")).level(),
            Some(level),
            "{other_supplies}"
        );
    }
}

#[test]
fn the_charge_is_ignored_if_the_fuel_gauge_reports_garbage() {
    for (attributes, level) in [
        ("capacity=255, voltage_now=3900000, charge_now=50", Some(50)),
        ("capacity=20160, voltage_now=65410000, charge_now=100", None),
        ("charge_now=299", Some(100)),
        ("charge_now=300", None),
    ] {
        let mut board = FakeBoard::new(&format!("b: type=Battery, charge_full=100, {attributes}"));
        assert_eq!(board.level(), level, "{attributes}");
    }
}

#[test]
fn status_voltage_and_temperature_come_from_the_first_battery_that_reports_them() {
    let stub = "a: type=Battery, status=Charging, voltage_now=3700000, temp=300";
    let mut board = FakeBoard::new(&format!("{stub}; z: type=Battery, capacity=7, status=Unknown"));
    let read_values = |board: &mut FakeBoard| {
        let reading = board.snapshot().reading;
        (reading.status, reading.voltage.unwrap(), reading.temperature.unwrap())
    };
    assert_eq!(read_values(&mut board), (Status::Charging, Millivolts(3700), Temperature(300)));
    board.set("z: status=Discharging, voltage_now=3500000, temp=200");
    assert_eq!(read_values(&mut board), (Status::Discharging, Millivolts(3500), Temperature(200)));
}

#[test]
fn a_failing_fuel_gauge_is_not_replaced_by_another_one() {
    let mut board = FakeBoard::new("a: type=Battery, capacity=9; z: type=Battery, capacity=90");
    for (change, level) in [
        ("a: capacity=9", Some(9)),
        ("a: capacity=255", None),
        ("a: capacity=!", None),
        ("a: capacity=10", Some(10)),
        ("a: present=0", Some(90)),
    ] {
        board.set(change);
        assert_eq!(board.level(), level, "{change}");
    }
}

#[test]
fn implausible_values_are_unknown_and_reported_as_problems() {
    for (file, plausible, implausible) in [
        ("capacity", &["0", "110"][..], &["111", "-1"][..]),
        ("temp", &["-400", "1200"], &["-401", "1201", "4294967546"]),
        (
            "voltage_now",
            &["1000", "30000", "1000000", "30000000"],
            &["0", "999", "999999", "30001000"],
        ),
    ] {
        for value in plausible.iter().chain(implausible) {
            let snapshot = FakeBoard::new(&format!("b: type=Battery, {file}={value}")).snapshot();
            let reading = snapshot.reading;
            let is_known = reading.level.is_some()
                || reading.temperature.is_some()
                || reading.voltage.is_some();
            let path = format!("b/{file} ");
            let is_reported = snapshot.problems().iter().any(|problem| problem.starts_with(&path));
            assert_eq!(
                (is_known, is_reported),
                (plausible.contains(value), !is_known),
                "{file}={value}"
            );
        }
    }
    assert_eq!(FakeBoard::new("b: type=Battery, capacity=0, charge_full=0").level(), None);
    assert_eq!(FakeBoard::new("b: type=Battery, capacity=1, charge_full=0").level(), Some(1));
}

#[test]
fn the_level_is_estimated_from_the_voltage_only_as_a_last_resort() {
    let mut board = FakeBoard::new("a: type=Battery, voltage_avg=3600000");
    assert_eq!(board.level(), None);
    board.settings.voltage_range = Some(Millivolts(3400)..Millivolts(4200));
    for (change, level) in [
        ("a: voltage_avg=3600000", 25),
        ("a: voltage_now=3000", 0),
        ("a: voltage_now=4350000", 100),
        ("z: type=Battery, capacity=0", 100),
        ("z: type=Battery, capacity=71", 71),
    ] {
        board.set(change);
        assert_eq!(board.level(), Some(level), "{change}");
    }
}

#[test]
fn the_speed_comes_from_a_plausible_power_or_else_from_the_charger_type() {
    use Speed::{Fast, Normal, Slow};
    let port = "x-source-psy-0: type=USB, online=1, current_max=3000000, voltage_max=20000000";
    for (attributes, milliwatts, speed) in [
        ("current_max=500000", Some(2500), Some(Slow)),
        ("current_max=1000000, voltage_max=0", Some(5000), Some(Normal)),
        ("current_max=1500000, type=USB_PD", Some(7500), Some(Normal)),
        ("current_max=2000000, voltage_max=9000000", Some(18_000), Some(Fast)),
        ("current_max=2000, voltage_max=9000", Some(18_000), Some(Fast)),
        ("current_max=500", Some(2500), Some(Slow)),
        ("current_max=1500000, voltage_max=0, voltage_now=8938620", Some(13_500), Some(Fast)),
        ("current_max=1500000, voltage_now=5120000", Some(7500), Some(Normal)),
        ("current_max=1000000, voltage_now=4400000", Some(5000), Some(Normal)),
        ("current_max=0, input_current_limit=450000", Some(2250), Some(Slow)),
        ("current_max=2000", None, None),
        ("current_max=2000000000", None, None),
        ("current_max=2000000, voltage_max=99000000", None, None),
        ("charge_type=Fast", None, None),
        ("type=USB_HVDCP, current_max=-22", None, Some(Fast)),
        ("usb_type=SDP DCP [PD_PPS]", None, Some(Fast)),
        ("usb_type=[SDP] DCP PD", None, None),
        ("type=USB_PD, real_type=USB", None, None),
        ("online=0, current_max=3000000", None, None),
        (&format!("type=Mains; {port}"), Some(60_000), Some(Fast)),
        (&format!("current_max=500000; {port}"), Some(2500), Some(Slow)),
    ] {
        let snapshot =
            board_with_battery("Charging", &format!("usb: type=USB, online=1, {attributes}"))
                .snapshot();
        assert_eq!(
            (snapshot.reading.power, snapshot.reading.speed),
            (milliwatts.map(Milliwatts), speed),
            "{attributes}"
        );
    }
}
