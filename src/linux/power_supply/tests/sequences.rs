//! Seeded random boards, read by the judgement and acted on by the charger.

use std::{num::NonZeroU32, time::Duration};

use fastrand::Rng;

use super::Board;
use crate::engine::charger::{
    Action, Charger, Event, Frame, Level, Millivolts, Playlist, Policy, Temperature,
};

const SEEDS: u64 = 1000;
const STATUSES: [&str; 6] = ["Charging", "Discharging", "Not charging", "Full", "Unknown", "!"];

struct Life {
    board: Board,
    charger: Charger,
}

impl Life {
    fn begin(board: Board, policy: Policy) -> Self {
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

    /// Changes files, and lets time pass. Returns the boot or power-off that came, if any did.
    fn after(&mut self, files: &str, time: Duration) -> Option<Action> {
        self.board.set(files);
        self.read();
        let until = self.board.now + time;
        loop {
            match self.charger.poll(self.board.now) {
                Some(Action::ReadBattery) => self.read(),
                Some(action @ (Action::Boot | Action::PowerOff)) => return Some(action),
                Some(_) => {}
                None if self.board.now == until => return None,
                None => self.board.now = self.charger.deadline().min(until),
            }
        }
    }

    fn read(&mut self) {
        self.charger.handle(Event::Reading(self.board.survey().reading), self.board.now);
    }
}

fn pick<'a>(random: &mut Rng, from: &[&'a str]) -> &'a str {
    from[random.usize(..from.len())]
}

fn a_while(random: &mut Rng) -> Duration {
    let longest_ms = random.choice([10, 2000, 70_000]).unwrap();
    Duration::from_millis(random.u64(..longest_ms))
}

#[test]
fn it_never_powers_off_while_a_sure_supply_is_online_and_the_battery_is_cool() {
    let names = ["battery", "bms", "kb-boost", "otg", "tcpm-source-psy-0", "z"];
    let types = ["Battery", "Battery", "USB", "Mains", "OTG", "Unknown", "!"];
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let kind = pick(random, &["Mains", "UPS", "Wireless", "Dock", "USB", "USB_PD"]);
        let board = Board::of(&format!("sure: type={kind}, online=1"));
        let unplug_shutdown = Duration::from_millis(random.u64(..3000));
        let mut life = Life::begin(board, Policy { unplug_shutdown, ..Policy::default() });
        for _ in 0..30 {
            let (name, kind) = (pick(random, &names), pick(random, &types));
            let files = format!(
                "sure: status={}; {name}: type={kind}, status={}, online={}, capacity={}, voltage_now={}, temp={}",
                pick(random, &STATUSES),
                pick(random, &STATUSES),
                pick(random, &["0", "1", "!"]),
                pick(random, &["0", "1", "50", "100", "!"]),
                random.u32(2_500_000..4_400_000),
                random.i32(-400..=680),
            );
            assert_eq!(life.after(&files, a_while(random)), None, "seed {seed}");
        }
    }
}

#[test]
fn no_single_impossible_value_causes_a_power_off_or_a_boot() {
    let sound = "type=Battery, status=Charging, capacity=40, voltage_now=3800000, temp=250";
    let sizes = ["present=1", "charge_now=30, charge_full=100", "charge_now=99, charge_full=100"];
    let cables = ["type=USB, online=1", "type=USB, online=0", "type=BMS, online=1"];
    let seconds =
        ["type=BMS", "type=Battery, capacity=0, status=Discharging", "type=Battery, capacity=99"];
    let impossible = [
        ("capacity", &["111", "255", "20160", "-1", "!"][..]),
        ("temp", &["1201", "2100", "65535", "-2731", "9223372036854775807"]),
        ("voltage_now", &["0", "1", "999", "65535", "65410000", "-22"]),
        ("charge_now", &["-22", "!"]),
        ("charge_full", &["-22", "!"]),
    ];
    for seed in 0..SEEDS {
        let random = &mut Rng::with_seed(seed);
        let healthy = format!(
            "gauge: {sound}, {}; inlet: {}; second: {}",
            pick(random, &sizes),
            pick(random, &cables),
            pick(random, &seconds)
        );
        let policy = Policy {
            auto_boot_level: Some(Level::clamped(50)),
            unplug_shutdown: Duration::from_millis(random.u64(..3000)),
            shutdown_temperature: Some(Temperature(random.i32(300..1200))),
            ..Policy::default()
        };
        let mut life = Life::begin(Board::of(&healthy), policy);
        for _ in 0..4 {
            let (file, values) = random.choice(impossible).unwrap();
            assert_eq!(life.after(&healthy, a_while(random)), None, "seed {seed}");
            let before = life.board.supplies.clone();
            let fault = format!("gauge: {file}={}", pick(random, values));
            assert_eq!(life.after(&fault, a_while(random)), None, "seed {seed}: {fault}");
            life.board.supplies = before;
        }
        // The same board does act on a value that can be.
        let (cause, act) = match random.bool() {
            true => ("gauge: capacity=50", Action::Boot),
            false => ("gauge: temp=1200", Action::PowerOff),
        };
        assert_eq!(life.after(cause, Duration::from_secs(5)), Some(act), "seed {seed}");
    }
}
