//! Feeds random sequences of power supply values to the charger, and checks when it boots or powers off.

use std::{num::NonZeroU32, time::Duration};

use fastrand::Rng;

use super::FakeBoard;
use crate::engine::charger::{
    Action, Charger, Event, ExitReason, Frame, Level, Millivolts, Playlist, Policy, Temperature,
};

const SEED_COUNT: u64 = 1000;
const STATUSES: [&str; 6] = ["Charging", "Discharging", "Not charging", "Full", "Unknown", "!"];

struct Simulation {
    board: FakeBoard,
    charger: Charger,
}

impl Simulation {
    fn new(board: FakeBoard, policy: Policy) -> Self {
        let frame = Frame::new(Duration::from_secs(1), 0..=100);
        let playlist = Playlist {
            cycles: NonZeroU32::new(1),
            first_frame_repeats: 1,
            frames: vec![frame],
            ..Playlist::default()
        };
        let policy = Policy { shutdown_voltage: Some(Millivolts(3300)), ..policy };
        Self { board, charger: Charger::new(policy, playlist) }
    }

    /// Changes attributes and runs the charger for `duration`. Returns the first boot or power-off, if any.
    fn run_with(&mut self, changes: &str, duration: Duration) -> Option<Action> {
        self.board.set(changes);
        self.read_battery();
        let until = self.board.now + duration;
        loop {
            match self.charger.poll(self.board.now) {
                Some(Action::ReadBattery) => self.read_battery(),
                Some(action @ (Action::Boot(_) | Action::PowerOff(_))) => return Some(action),
                Some(_) => {}
                None if self.board.now == until => return None,
                None => self.board.now = self.charger.deadline().min(until),
            }
        }
    }

    fn read_battery(&mut self) {
        self.charger.handle(Event::Reading(self.board.snapshot().reading), self.board.now);
    }
}

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

fn random_duration(rng: &mut Rng) -> Duration {
    let max_ms = rng.choice([10, 2000, 70_000]).unwrap();
    Duration::from_millis(rng.u64(..max_ms))
}

#[test]
fn the_device_never_powers_off_while_a_trusted_supply_is_online_and_the_battery_is_cool() {
    let names = ["battery", "bms", "kb-boost", "otg", "tcpm-source-psy-0", "z"];
    let types = ["Battery", "Battery", "USB", "Mains", "OTG", "Unknown", "!"];
    for seed in 0..SEED_COUNT {
        let rng = &mut Rng::with_seed(seed);
        let supply_type = pick(rng, &["Mains", "UPS", "Wireless", "Dock", "USB", "USB_PD"]);
        let board = FakeBoard::new(&format!("trusted: type={supply_type}, online=1"));
        let unplug_shutdown = Duration::from_millis(rng.u64(..3000));
        let mut simulation =
            Simulation::new(board, Policy { unplug_shutdown, ..Policy::default() });
        for _ in 0..30 {
            let name = pick(rng, &names);
            let supply_type = pick(rng, &types);
            let changes = format!(
                "trusted: status={}; {name}: type={supply_type}, status={}, online={}, capacity={}, voltage_now={}, temp={}",
                pick(rng, &STATUSES),
                pick(rng, &STATUSES),
                pick(rng, &["0", "1", "!"]),
                pick(rng, &["0", "1", "50", "100", "!"]),
                rng.u32(2_500_000..4_400_000),
                rng.i32(-400..=680),
            );
            assert_eq!(simulation.run_with(&changes, random_duration(rng)), None, "seed {seed}");
        }
    }
}

#[test]
fn no_single_implausible_value_causes_a_power_off_or_a_boot() {
    let valid_battery = "type=Battery, status=Charging, capacity=40, voltage_now=3800000, temp=250";
    let charge_values =
        ["present=1", "charge_now=30, charge_full=100", "charge_now=99, charge_full=100"];
    let external_supplies = ["type=USB, online=1", "type=USB, online=0", "type=BMS, online=1"];
    let second_supplies =
        ["type=BMS", "type=Battery, capacity=0, status=Discharging", "type=Battery, capacity=99"];
    let implausible = [
        ("capacity", &["111", "255", "20160", "-1", "!"][..]),
        ("temp", &["1201", "2100", "65535", "-2731", "9223372036854775807"]),
        ("voltage_now", &["0", "1", "999", "65535", "65410000", "-22"]),
        ("charge_now", &["-22", "!"]),
        ("charge_full", &["-22", "!"]),
    ];
    for seed in 0..SEED_COUNT {
        let rng = &mut Rng::with_seed(seed);
        let healthy = format!(
            "fuel-gauge: {valid_battery}, {}; input: {}; second: {}",
            pick(rng, &charge_values),
            pick(rng, &external_supplies),
            pick(rng, &second_supplies)
        );
        let policy = Policy {
            auto_boot_level: Some(Level::clamped(50)),
            unplug_shutdown: Duration::from_millis(rng.u64(..3000)),
            shutdown_temperature: Some(Temperature(rng.i32(300..1200))),
            ..Policy::default()
        };
        let mut simulation = Simulation::new(FakeBoard::new(&healthy), policy);
        for _ in 0..4 {
            let (file, values) = rng.choice(implausible).unwrap();
            assert_eq!(simulation.run_with(&healthy, random_duration(rng)), None, "seed {seed}");
            let healthy_supplies = simulation.board.supplies.clone();
            let bad_value = format!("fuel-gauge: {file}={}", pick(rng, values));
            assert_eq!(
                simulation.run_with(&bad_value, random_duration(rng)),
                None,
                "seed {seed}: {bad_value}"
            );
            simulation.board.supplies = healthy_supplies;
        }
        // As a control, check that a plausible value does cause a boot or a power-off on the same board.
        let (change, expected_action) = if rng.bool() {
            ("fuel-gauge: capacity=50", Action::Boot(ExitReason::LevelReached))
        } else {
            ("fuel-gauge: temp=1200", Action::PowerOff(ExitReason::Hot))
        };
        assert_eq!(
            simulation.run_with(change, Duration::from_secs(5)),
            Some(expected_action),
            "seed {seed}"
        );
    }
}
