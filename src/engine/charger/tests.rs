//! Seeded random lives of a device, held to the invariants that keep its user and battery safe.

use std::{num::NonZeroU32, time::Duration};

use fastrand::Rng;

use super::*;

const SEEDS: u64 = 1500;
const SECOND: Duration = Duration::from_secs(1);

/// A charger on a virtual clock, and what an onlooker knows of it.
struct Life {
    seed: u64,
    charger: Charger,
    policy: Policy,
    now: Duration,
    battery: Reading,
    keys_down: [bool; 2],
    is_lit: bool,
    has_picture: bool,
    lit_time: Duration,
    lightings: Vec<Duration>,
    unplugged_since: Option<Duration>,
    was_ever_hot: bool,
    endings: Vec<(Duration, Action)>,
}

impl Life {
    fn begin(seed: u64, random: &mut Rng) -> Self {
        let policy = Policy {
            boot_min_cap: level(random),
            long_press: Duration::from_millis(random.u64(1..3000)),
            unplug_shutdown: Duration::from_millis(random.u64(0..15_000)),
            auto_boot_level: (random.u8(..4) == 0).then(|| level(random)),
            charge_limit: random.bool().then(|| Level::clamped(random.i64(10..=100))),
            suspend: random.u8(..8) > 0,
            poll_interval: Duration::from_secs(random.u64(1..90)),
            shutdown_voltage: random.bool().then_some(Millivolts(3300)),
            ..Policy::default()
        };
        let frame = |random: &mut Rng| Frame {
            duration: Duration::from_millis(random.choice([0, 30, 750]).unwrap()),
            levels: random.i32(-5..70)..=random.i32(30..105),
            condition: if random.bool() { condition(random) } else { Condition::default() },
        };
        let playlist = Playlist {
            cycles: NonZeroU32::new(random.u32(0..4)),
            first_frame_repeats: random.u32(0..3),
            frames: (0..random.usize(..5)).map(|_| frame(random)).collect(),
            is_layered: random.bool(),
            longest_layer: random.u32(..4),
        };
        let mut life = Self {
            seed,
            charger: Charger::new(policy, playlist),
            policy,
            now: Duration::ZERO,
            battery: Reading::default(),
            keys_down: [false; 2],
            is_lit: false,
            has_picture: false,
            lit_time: Duration::ZERO,
            lightings: Vec::new(),
            unplugged_since: None,
            was_ever_hot: false,
            endings: Vec::new(),
        };
        life.change_battery(random);
        life
    }

    /// A life of random events, checked at every step.
    fn lived(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut life = Self::begin(seed, random);
        for _ in 0..random.usize(..30) {
            let longest = random.choice([1, 300, 4000, 20_000]).unwrap();
            life.wait(Duration::from_millis(random.u64(..longest)));
            let key = random.choice([Key::Power, Key::Back]).unwrap();
            match random.u8(..10) {
                0..3 => life.change_battery(random),
                3..5 => life.send(Event::Press(key)),
                5..8 => life.send(Event::Release(key)),
                _ => life.send(
                    random
                        .choice([
                            Event::WokenByKey,
                            Event::DoublePress,
                            Event::RestartAnimation,
                            Event::Alarm,
                        ])
                        .unwrap(),
                ),
            }
        }
        life
    }

    fn change_battery(&mut self, random: &mut Rng) {
        let reading = Reading {
            level: (random.u8(..6) > 0).then(|| level(random)),
            status: random
                .choice([Status::Charging, Status::Discharging, Status::Full, Status::Unknown])
                .unwrap(),
            plugged: random.choice([Some(true), Some(true), Some(false), None]).unwrap(),
            temperature: Some(Temperature(if random.u8(..20) == 0 { 700 } else { 250 })),
            voltage: Some(Millivolts(random.u32(3200..4200))),
            charge_control: random
                .choice([None, Some(ChargeControlKind::Threshold), Some(ChargeControlKind::Switch)])
                .unwrap(),
            ..Reading::default()
        };
        self.send(Event::Reading(reading));
    }

    fn send(&mut self, event: Event) {
        match event {
            Event::Reading(reading) => {
                self.battery = reading;
                self.unplugged_since =
                    reading.is_unplugged().then(|| self.unplugged_since.unwrap_or(self.now));
                self.was_ever_hot |= self.policy.is_hot(&reading);
            }
            Event::Press(key) => self.keys_down[key as usize] = true,
            Event::Release(key) => self.keys_down[key as usize] = false,
            _ => {}
        }
        self.charger.handle(event, self.now);
        self.act();
    }

    fn wait(&mut self, time: Duration) {
        let until = self.now + time;
        while self.now < until {
            let next = self.charger.deadline().min(until);
            if self.is_lit {
                self.lit_time += next - self.now;
            }
            self.now = next;
            self.act();
        }
    }

    fn act(&mut self) {
        let (seed, now) = (self.seed, self.now);
        let has_cause = self.battery.is_unplugged() || self.was_ever_hot;
        for step in 0.. {
            assert!(step < 100, "seed {seed}: a busy loop");
            let action = self.charger.poll(now);
            self.check_timeline();
            let Some(action) = action else { break };
            match action {
                Action::ReadBattery => self.charger.handle(Event::Reading(self.battery), now),
                Action::DisableChargeControl => self.battery.charge_control = None,
                Action::Boot => {
                    let is_allowed =
                        self.battery.level.is_none_or(|level| level >= self.policy.boot_min_cap);
                    assert!(is_allowed, "seed {seed}: a boot below boot_min_cap");
                    self.endings.push((now, action));
                }
                Action::PowerOff => {
                    assert!(has_cause, "seed {seed}: a power-off while plugged in and cool");
                    self.endings.push((now, action));
                }
            }
        }
        assert_eq!(self.is_lit, self.charger.scene().is_some(), "seed {seed}");
        assert!(self.charger.deadline() > now, "seed {seed}: a deadline in the past");
        if let ChargeMode::StoppedAt(limit) = self.charger.charge_mode() {
            let is_near = self.battery.level > Some(limit.minus(HYSTERESIS));
            assert!(is_near && !self.battery.is_unplugged(), "seed {seed}: it cannot charge");
            assert!(self.policy.can_boot(&self.battery), "seed {seed}: stopped too low to boot");
        }
        if self.charger.scene() == Some(Scene::Special(SpecialPicture::Shutdown)) {
            let is_empty = self.battery.is_unplugged() && self.policy.is_empty(&self.battery);
            assert!(is_empty, "seed {seed}: it shows a shutdown that was called off");
        }
        if let Some(Scene::Frame { vars: facts, .. }) = self.charger.scene()
            && self.charger.playlist.is_layered
        {
            let is_unplugged = facts.state == BatteryState::Unplugged;
            let is_gone = self.battery.is_unplugged() && !self.charger.charge_limit.is_pausing();
            assert_eq!(is_unplugged, is_gone, "seed {seed}: an old cable");
            assert!(
                self.battery.level.is_none_or(|it| it == facts.level),
                "seed {seed}: an old level"
            );
        }
        if self.charger.can_suspend() {
            assert!(self.policy.suspend && !self.is_lit, "seed {seed}: asleep with the screen lit");
            assert_eq!(self.keys_down, [false; 2], "seed {seed}: asleep with a key down");
            let is_pending = self.battery.is_unplugged() || self.policy.is_hot(&self.battery);
            assert!(!is_pending, "seed {seed}: asleep with a power-off pending");
        }
    }

    fn check_timeline(&mut self) {
        let seed = self.seed;
        while let Some(event) = self.charger.take_timeline_event() {
            match event {
                TimelineEvent::Show(_) => self.has_picture = true,
                TimelineEvent::ScreenOn => {
                    assert!(
                        self.has_picture && !self.is_lit,
                        "seed {seed}: lit with no new picture"
                    );
                    self.is_lit = true;
                    self.lightings.push(self.now);
                }
                TimelineEvent::ScreenOff | TimelineEvent::Boot | TimelineEvent::PowerOff => {
                    self.is_lit = false;
                    self.has_picture = false;
                }
                TimelineEvent::Suspend => assert!(self.charger.can_suspend(), "seed {seed}"),
                TimelineEvent::State(_) | TimelineEvent::Led(_) | TimelineEvent::Charge(_) => {}
            }
        }
    }

    fn times_of(&self, act: Action, since: Duration) -> Vec<Duration> {
        self.endings
            .iter()
            .filter(|(at, action)| *action == act && *at >= since)
            .map(|(at, _)| *at)
            .collect()
    }
}

pub fn condition(random: &mut Rng) -> Condition {
    let choice = |random: &mut Rng| {
        let tests = [
            Predicate::State(random.choice(BatteryState::ALL).unwrap()),
            Predicate::Speed(Speed::Fast),
            Predicate::Levels(Level::EMPTY..=level(random)),
            Predicate::CanBoot,
        ];
        Alternative { predicate: random.choice(tests).unwrap(), is_negated: random.bool() }
    };
    let term = |random: &mut Rng| Term((0..random.usize(1..3)).map(|_| choice(random)).collect());
    Condition((0..random.usize(..3)).map(|_| term(random)).collect())
}

fn level(random: &mut Rng) -> Level {
    Level::clamped(random.i64(-10..110))
}

#[test]
fn unplugged_long_enough_always_ends_in_power_off_and_tries_again() {
    for mut life in (0..SEEDS).map(Life::lived) {
        life.send(Event::Reading(Reading { plugged: Some(false), ..life.battery }));
        life.wait(life.policy.unplug_shutdown + 64 * SECOND);
        let since = life.unplugged_since.unwrap();
        let attempts = life.times_of(Action::PowerOff, since);
        let doubt = if life.policy.effective_charge_limit().is_some() {
            3 * SECOND
        } else {
            Duration::ZERO
        };
        assert!(
            attempts.len() >= 2 && attempts[0] <= since + doubt + life.policy.unplug_shutdown,
            "seed {}",
            life.seed
        );
    }
}

#[test]
fn a_finite_showing_always_ends() {
    for mut life in
        (0..SEEDS).map(Life::lived).filter(|life| life.charger.playlist.cycles.is_some())
    {
        life.wait(30 * SECOND);
        assert!(!life.is_lit, "seed {}", life.seed);
    }
}

#[test]
fn however_the_cable_flaps_the_screen_is_dark_most_of_the_time() {
    const PERIOD: Duration = Duration::from_secs(300);
    for seed in 0..SEEDS / 5 {
        let random = &mut Rng::with_seed(seed);
        let mut life = Life::begin(seed, random);
        let level = [None, Some(Level::EMPTY), Some(level(random))][random.usize(..3)];
        life.send(Event::Reading(Reading { level, ..Reading::default() }));
        if life.charger.playlist.cycles.is_none() || life.was_ever_hot {
            continue;
        }
        life.wait(30 * SECOND);
        (life.lit_time, life.lightings) = (Duration::ZERO, Vec::new());
        let longest_ms = random.choice([200, 2500, 9000, 40_000]).unwrap();
        while life.now < 3 * PERIOD {
            let plugged = Some(life.battery.is_unplugged());
            life.send(Event::Reading(Reading { plugged, ..life.battery }));
            life.wait(Duration::from_millis(random.u64(1..longest_ms)));
        }
        assert!(life.lit_time < life.now / 4, "seed {seed}: lit for {:?}", life.lit_time);
        let is_rare = life.lightings.windows(5).all(|five| five[4] - five[0] > PERIOD);
        assert!(is_rare, "seed {seed}: lit at {:?}", life.lightings);
    }
}

#[test]
fn a_long_press_always_boots_a_sound_battery() {
    for mut life in (0..SEEDS).map(Life::lived).filter(|life| !life.was_ever_hot) {
        life.send(Event::Release(Key::Power));
        life.send(Event::Reading(Reading {
            level: Some(Level::FULL),
            plugged: Some(true),
            ..life.battery
        }));
        life.send(Event::Press(Key::Power));
        life.wait(life.policy.long_press);
        assert!(life.times_of(Action::Boot, life.now).contains(&life.now), "seed {}", life.seed);
    }
}

#[test]
fn a_key_that_wakes_the_device_lights_it_once_whether_or_not_its_press_is_reported() {
    let is_dark_at_rest = |life: &Life| life.charger.is_idle() && life.keys_down == [false; 2];
    for seed in 0..SEEDS {
        let mut life = Life::lived(seed);
        life.wait(30 * SECOND);
        if !is_dark_at_rest(&life) {
            continue;
        }
        life.lightings.clear();
        life.send(Event::WokenByKey);
        if seed % 2 == 0 {
            life.send(Event::Press(Key::Back));
            life.wait(SECOND);
            life.send(Event::Release(Key::Back));
        }
        life.wait(30 * SECOND);
        let lit_after = if seed % 2 == 0 { 30 * SECOND } else { 30 * SECOND - WAKE_KEY_TIMEOUT };
        assert_eq!(life.lightings, [life.now - lit_after], "seed {seed}");
    }
}

#[test]
fn late_wake_ups_do_not_add_up() {
    let frame = Frame::new(Duration::from_millis(100), 0..=100);
    let playlist = Playlist { first_frame_repeats: 1, frames: vec![frame], ..Playlist::default() };
    let mut charger = Charger::new(Policy::default(), playlist);
    charger.handle(
        Event::Reading(Reading { level: Some(Level::FULL), ..Reading::default() }),
        Duration::ZERO,
    );
    for _ in 0..50 {
        let late = charger.deadline() + Duration::from_millis(7);
        while charger.poll(late).is_some() {}
    }
    assert_eq!(charger.deadline(), Duration::from_millis(5100));
}
