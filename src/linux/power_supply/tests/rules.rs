//! The cable, the choice of battery, impossible values and speed.

use super::Board;
use crate::engine::charger::{Millivolts, Milliwatts, Speed, Status, Temperature};

const IN: Option<bool> = Some(true);
const OUT: Option<bool> = Some(false);

fn with_battery(status: &str, others: &str) -> Board {
    Board::of(&format!("battery: type=Battery, capacity=50, status={status}; {others}"))
}

#[test]
fn a_sure_supply_is_believed_and_a_doubtful_one_only_without_a_discharge() {
    let (port, usb) = ("a-source-psy-0: type=USB, online=1", "usb: type=USB, online=0");
    for (status, others, plugged) in [
        ("Discharging", "x: type=Mains, online=1", IN),
        ("Discharging", "x: type=UPS, online=1", IN),
        ("Discharging", "x: type=Wireless, online=1", IN),
        ("Discharging", "x: type=Dock, online=1", IN),
        ("Discharging", "x: type=USB_HVDCP_3, online=2, status=Discharging", IN),
        ("Discharging", "x: type=BMS, online=1", OUT),
        ("Discharging", "x: type=!, online=1", OUT),
        ("Discharging", "x: type=USB, online=-22", OUT),
        ("Not charging", "x: type=Unknown, online=1", IN),
        ("Not charging", "x: type=OTG, online=1, status=Discharging", OUT),
        ("Discharging", port, IN),
        ("Not charging", &format!("{port}, status=Discharging"), OUT),
        ("Discharging", &format!("{port}; {usb}"), OUT),
        ("Not charging", &format!("{port}; {usb}"), IN),
        ("Discharging", &format!("{port}; b-source-psy-1: type=USB, online=0"), IN),
        ("Discharging", &format!("kb-boost: type=USB, online=1; {usb}"), OUT),
    ] {
        let read = with_battery(status, others).survey().reading.plugged;
        assert_eq!(read, plugged, "{status}; {others}");
    }
}

#[test]
fn the_status_stands_for_the_cable_until_a_supply_has_been_online() {
    let mut board = with_battery("Charging", "usb: type=USB, online=0");
    for (change, plugged) in [
        ("usb: online=0", IN),
        ("battery: status=Full", IN),
        ("battery: status=Discharging", OUT),
        ("battery: status=Charging; usb: online=1", IN),
        ("usb: online=!", IN),
        ("usb: online=0", OUT),
    ] {
        assert_eq!(board.after(change).reading.plugged, plugged, "{change}");
    }
}

#[test]
fn a_cable_with_no_sure_supply_is_out_once_the_level_has_fallen_by_3() {
    for (status, others, claimed, fallen) in [
        ("Charging", "usb: type=USB, online=0", IN, OUT),
        ("Unknown", "bms: type=BMS, online=1", IN, OUT),
        ("Not charging", "bms: type=BMS", None, OUT),
        ("Charging", "usb: type=USB, online=1", IN, IN),
    ] {
        let mut board = with_battery(status, others);
        let levels = [(50, claimed), (52, claimed), (50, claimed), (49, fallen), (30, fallen)];
        for (level, plugged) in levels.into_iter().chain([(31, claimed)]) {
            let read = board.after(&format!("battery: capacity={level}")).reading.plugged;
            assert_eq!(read, plugged, "{status}; {others} at {level}");
        }
    }
}

#[test]
fn of_batteries_that_cannot_be_weighted_the_real_one_gives_the_level() {
    let real = "z: type=Battery, capacity=71";
    for (other, level) in [
        ("a: type=Battery, voltage_now=3700000", 71),
        ("a: type=Battery, capacity=255", 71),
        ("a: type=Battery, capacity=9", 9),
        ("a: type=Battery, capacity=0, voltage_now=3300000", 71),
        ("a: type=Battery, capacity=0, charge_full=9", 71),
        ("a: type=Battery, capacity=0, voltage_now=3300000, charge_full=9", 0),
        ("a: type=Battery, capacity=9; battery: type=Battery, capacity=5", 5),
        ("battery: type=Battery, status=Charging", 71),
    ] {
        assert_eq!(Board::of(&format!("{other}; {real}")).level(), Some(level), "{other}");
    }
    assert_eq!(Board::of("a: type=Battery, capacity=0").level(), Some(0));
}

#[test]
fn neither_a_stub_nor_a_charge_that_belies_the_capacity_is_weighted() {
    let real = "z: type=Battery, capacity=71, charge_full=100, voltage_now=3900000";
    let stub = "a: type=Battery, capacity=0, charge_now=0, charge_full=200";
    for (others, level) in [
        (format!("z: charge_now=71; {stub}"), 71),
        (format!("z: charge_now=71; {stub}, voltage_now=3000000"), 23),
        ("z: charge_now=0; a: type=Battery, capacity=71, charge_now=0, charge_full=100".into(), 71),
    ] {
        assert_eq!(Board::of(&format!("{real}; {others}")).level(), Some(level), "{others}");
    }
}

#[test]
fn a_garbled_gauges_charge_gives_no_level() {
    for (files, level) in [
        ("capacity=255, voltage_now=3900000, charge_now=50", Some(50)),
        ("capacity=20160, voltage_now=65410000, charge_now=100", None),
        ("charge_now=299", Some(100)),
        ("charge_now=300", None),
    ] {
        let mut board = Board::of(&format!("b: type=Battery, charge_full=100, {files}"));
        assert_eq!(board.level(), level, "{files}");
    }
}

#[test]
fn other_values_come_from_the_first_battery_that_knows_them() {
    let stub = "a: type=Battery, status=Charging, voltage_now=3700000, temp=300";
    let mut board = Board::of(&format!("{stub}; z: type=Battery, capacity=7, status=Unknown"));
    let values = |board: &mut Board| {
        let reading = board.survey().reading;
        (reading.status, reading.voltage.unwrap(), reading.temperature.unwrap())
    };
    assert_eq!(values(&mut board), (Status::Charging, Millivolts(3700), Temperature(300)));
    board.set("z: status=Discharging, voltage_now=3500000, temp=200");
    assert_eq!(values(&mut board), (Status::Discharging, Millivolts(3500), Temperature(200)));
}

#[test]
fn a_gauge_that_falters_does_not_hand_over_to_another() {
    let mut board = Board::of("a: type=Battery, capacity=9; z: type=Battery, capacity=90");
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
fn values_that_cannot_be_are_unknown_and_named() {
    for (file, possible, impossible) in [
        ("capacity", &["0", "110"][..], &["111", "-1"][..]),
        ("temp", &["-400", "1200"], &["-401", "1201", "4294967546"]),
        (
            "voltage_now",
            &["1000", "30000", "1000000", "30000000"],
            &["0", "999", "999999", "30001000"],
        ),
    ] {
        for value in possible.iter().chain(impossible) {
            let survey = Board::of(&format!("b: type=Battery, {file}={value}")).survey();
            let reading = survey.reading;
            let is_known = reading.level.is_some()
                || reading.temperature.is_some()
                || reading.voltage.is_some();
            let is_named = survey.problems().iter().any(|it| it.starts_with(&format!("b/{file} ")));
            assert_eq!(
                (is_known, is_named),
                (possible.contains(value), !is_known),
                "{file}={value}"
            );
        }
    }
    assert_eq!(Board::of("b: type=Battery, capacity=0, charge_full=0").level(), None);
    assert_eq!(Board::of("b: type=Battery, capacity=1, charge_full=0").level(), Some(1));
}

#[test]
fn a_voltage_gives_a_level_only_where_nothing_better_does() {
    let mut board = Board::of("a: type=Battery, voltage_avg=3600000");
    assert_eq!(board.level(), None);
    board.overrides.voltage_range = Some(Millivolts(3400)..Millivolts(4200));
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
fn speed_goes_by_believable_watts_and_else_by_the_type() {
    use Speed::{Fast, Normal, Slow};
    let port = "x-source-psy-0: type=USB, online=1, current_max=3000000, voltage_max=20000000";
    for (files, milliwatts, speed) in [
        ("current_max=500000", Some(2500), Some(Slow)),
        ("current_max=1000000, voltage_max=0", Some(5000), Some(Normal)),
        ("current_max=1500000, type=USB_PD", Some(7500), Some(Normal)),
        ("current_max=2000000, voltage_max=9000000", Some(18_000), Some(Fast)),
        ("current_max=2000, voltage_max=9000", Some(18_000), Some(Fast)),
        ("current_max=500", Some(2500), Some(Slow)),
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
        let survey =
            with_battery("Charging", &format!("usb: type=USB, online=1, {files}")).survey();
        assert_eq!(
            (survey.reading.power, survey.reading.speed),
            (milliwatts.map(Milliwatts), speed),
            "{files}"
        );
    }
}
