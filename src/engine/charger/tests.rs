//! Runs the state machine on seeded random events, and checks the invariants that keep the user and the
//! battery safe.

use std::{num::NonZeroU32, time::Duration};

use fastrand::Rng;

use super::{key_control::WAKE_KEY_TIMEOUT, *};

const SEED_COUNT: u64 = 1500;
const SECOND: Duration = Duration::from_secs(1);

/// A charger on a virtual clock, with a record of its inputs and of its visible behaviour.
struct Simulation {
    seed: u64,
    charger: Charger,
    policy: Policy,
    now: Duration,
    battery: Reading,
    keys_down: [bool; 2],
    is_screen_on: bool,
    has_scene: bool,
    screen_on_duration: Duration,
    screen_on_times: Vec<Duration>,
    unplugged_since: Option<Duration>,
    was_ever_hot: bool,
    exit_requests: Vec<(Duration, TimelineEvent)>,
}

impl Simulation {
    fn new(seed: u64, random: &mut Rng) -> Self {
        let policy = Policy {
            boot_min_cap: random_level(random),
            long_press: Duration::from_millis(random.u64(1..3000)),
            unplug_shutdown: Duration::from_millis(random.u64(0..15_000)),
            auto_boot_level: if random.u8(..4) == 0 { Some(random_level(random)) } else { None },
            charge_limit: if random.bool() {
                Some(Level::clamped(random.i64(10..=100)))
            } else {
                None
            },
            suspend: random.u8(..8) > 0,
            poll_interval: Duration::from_secs(random.u64(1..90)),
            shutdown_voltage: if random.bool() { Some(Millivolts(3300)) } else { None },
            ..Policy::default()
        };
        let random_frame = |random: &mut Rng| Frame {
            duration: Duration::from_millis(random.choice([0, 30, 750]).unwrap()),
            levels: random.i32(-5..70)..=random.i32(30..105),
            condition: if random.bool() { random_condition(random) } else { Condition::default() },
        };
        let playlist = Playlist {
            cycles: NonZeroU32::new(random.u32(0..4)),
            first_frame_repeats: random.u32(0..3),
            frames: (0..random.usize(..5)).map(|_| random_frame(random)).collect(),
            is_layered: random.bool(),
            max_layer_images: random.u32(..4),
            ease: Ease { rise: random.u32(..2) * SECOND, fade: random.u32(..5) * SECOND },
            has_conditions: random.bool(),
            has_intro: random.bool(),
            uses_held: random.bool(),
            uses_hold_progress: random.bool(),
        };
        let mut sim = Self {
            seed,
            charger: Charger::new(policy, playlist),
            policy,
            now: Duration::ZERO,
            battery: Reading::default(),
            keys_down: [false; 2],
            is_screen_on: false,
            has_scene: false,
            screen_on_duration: Duration::ZERO,
            screen_on_times: Vec::new(),
            unplugged_since: None,
            was_ever_hot: false,
            exit_requests: Vec::new(),
        };
        sim.send_random_reading(random);
        sim
    }

    /// Returns a simulation that has run a random sequence of events, with the invariants checked at each.
    fn after_random_events(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut sim = Self::new(seed, random);
        for _ in 0..random.usize(..30) {
            let max_wait_ms = random.choice([1, 300, 4000, 20_000]).unwrap();
            sim.wait(Duration::from_millis(random.u64(..max_wait_ms)));
            let key = random.choice([Key::Power, Key::Back]).unwrap();
            match random.u8(..10) {
                0..3 => sim.send_random_reading(random),
                3..5 => sim.send(Event::Press(key)),
                5..8 => sim.send(Event::Release(key)),
                _ => {
                    let others = [
                        Event::WokenByKey,
                        Event::DoublePress,
                        Event::RestartAnimation,
                        Event::Alarm,
                    ];
                    sim.send(random.choice(others).unwrap());
                }
            }
        }
        sim
    }

    fn send_random_reading(&mut self, random: &mut Rng) {
        let reading = Reading {
            level: if random.u8(..6) > 0 { Some(random_level(random)) } else { None },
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
                if !reading.is_unplugged() {
                    self.unplugged_since = None;
                } else if self.unplugged_since.is_none() {
                    self.unplugged_since = Some(self.now);
                }
                self.was_ever_hot |= self.policy.is_hot(&reading);
            }
            Event::Press(key) => self.keys_down[key as usize] = true,
            Event::Release(key) => self.keys_down[key as usize] = false,
            _ => {}
        }
        self.charger.handle(event, self.now);
        self.poll_and_check();
    }

    fn wait(&mut self, duration: Duration) {
        let until = self.now + duration;
        while self.now < until {
            let next = self.charger.deadline().min(until);
            if self.is_screen_on {
                self.screen_on_duration += next - self.now;
            }
            self.now = next;
            self.poll_and_check();
        }
    }

    fn poll_and_check(&mut self) {
        let Self { seed, now, .. } = *self;
        let may_power_off = self.battery.is_unplugged() || self.was_ever_hot;
        for step in 0.. {
            assert!(step < 100, "seed {seed}: poll keeps returning actions");
            let action = self.charger.poll(now);
            self.check_timeline();
            let Some(action) = action else { break };
            match action {
                Action::ReadBattery => self.charger.handle(Event::Reading(self.battery), now),
                Action::DisableChargeControl => self.battery.charge_control = None,
                Action::Boot(_) => {
                    let is_allowed =
                        self.battery.level.is_none_or(|level| level >= self.policy.boot_min_cap);
                    assert!(is_allowed, "seed {seed}: a boot below boot_min_cap");
                    self.exit_requests.push((now, TimelineEvent::Boot));
                }
                Action::PowerOff(_) => {
                    assert!(may_power_off, "seed {seed}: a power-off while plugged in and cool");
                    self.exit_requests.push((now, TimelineEvent::PowerOff));
                }
            }
        }
        assert_eq!(self.is_screen_on, self.charger.scene().is_some(), "seed {seed}");
        assert!(self.charger.deadline() > now, "seed {seed}: a deadline in the past");
        if let ChargeMode::StoppedAt(limit) = self.charger.charge_mode() {
            let is_near_limit = self.battery.level > Some(limit.minus(HYSTERESIS));
            assert!(
                is_near_limit && !self.battery.is_unplugged(),
                "seed {seed}: charging is stopped while unplugged or far below the limit"
            );
            assert!(
                self.policy.can_boot(&self.battery),
                "seed {seed}: charging is stopped at a level too low to boot"
            );
        }
        if let Some(Scene::Special(SpecialPicture::Shutdown, _)) = self.charger.scene() {
            let is_empty =
                self.battery.is_unplugged() && self.policy.is_battery_empty(&self.battery);
            assert!(is_empty, "seed {seed}: a cancelled shutdown is still shown");
        }
        if let Some(Scene::Frame { vars, .. }) = self.charger.scene()
            && self.charger.playlist.is_layered
        {
            let is_unplugged = vars.state == BatteryState::Unplugged;
            let is_really_unplugged =
                self.battery.is_unplugged() && !self.charger.charge_limit.is_pausing();
            assert_eq!(
                is_unplugged, is_really_unplugged,
                "seed {seed}: the scene has an outdated cable state"
            );
            assert!(
                self.battery.level.is_none_or(|level| level == vars.level),
                "seed {seed}: the scene has an outdated level"
            );
        }
        if self.charger.can_suspend() {
            assert!(
                self.policy.suspend && !self.is_screen_on,
                "seed {seed}: suspended with the screen on, or with suspend disabled"
            );
            assert_eq!(self.keys_down, [false; 2], "seed {seed}: suspended with a key down");
            let is_pending = self.battery.is_unplugged() || self.policy.is_hot(&self.battery);
            assert!(!is_pending, "seed {seed}: suspended with a power-off pending");
        }
    }

    fn check_timeline(&mut self) {
        let seed = self.seed;
        while let Some(event) = self.charger.take_timeline_event() {
            match event {
                TimelineEvent::Show(_) => self.has_scene = true,
                TimelineEvent::ScreenOn => {
                    assert!(
                        self.has_scene && !self.is_screen_on,
                        "seed {seed}: the screen turned on twice, or with no new scene"
                    );
                    self.is_screen_on = true;
                    self.screen_on_times.push(self.now);
                }
                TimelineEvent::ScreenOff | TimelineEvent::Boot | TimelineEvent::PowerOff => {
                    self.is_screen_on = false;
                    self.has_scene = false;
                }
                TimelineEvent::Suspend => assert!(self.charger.can_suspend(), "seed {seed}"),
                TimelineEvent::State(_) | TimelineEvent::Led(_) | TimelineEvent::Charge(_) => {}
            }
        }
    }

    fn request_times(&self, wanted: TimelineEvent, since: Duration) -> Vec<Duration> {
        self.exit_requests
            .iter()
            .filter(|(at, action)| *action == wanted && *at >= since)
            .map(|(at, _)| *at)
            .collect()
    }
}

pub fn random_condition(random: &mut Rng) -> Condition {
    let random_alternative = |random: &mut Rng| {
        let predicates = [
            Predicate::State(random.choice(BatteryState::ALL).unwrap()),
            Predicate::Speed(Speed::Fast),
            Predicate::Levels(Level::EMPTY..=random_level(random)),
            Predicate::CanBoot,
            Predicate::Intro,
            Predicate::Held,
            Predicate::Special(SpecialPicture::Low),
        ];
        Alternative { predicate: random.choice(predicates).unwrap(), is_negated: random.bool() }
    };
    let random_term = |random: &mut Rng| {
        Term((0..random.usize(1..3)).map(|_| random_alternative(random)).collect())
    };
    Condition((0..random.usize(..3)).map(|_| random_term(random)).collect())
}

fn random_level(random: &mut Rng) -> Level {
    Level::clamped(random.i64(-10..110))
}

#[test]
fn unplugged_long_enough_always_powers_off_and_retries() {
    for mut sim in (0..SEED_COUNT).map(Simulation::after_random_events) {
        sim.send(Event::Reading(Reading { plugged: Some(false), ..sim.battery }));
        sim.wait(sim.policy.unplug_shutdown + 64 * SECOND);
        let since = sim.unplugged_since.unwrap();
        let attempts = sim.request_times(TimelineEvent::PowerOff, since);
        let confirm_time =
            if sim.policy.effective_charge_limit().is_some() { 3 * SECOND } else { Duration::ZERO };
        assert!(
            attempts.len() >= 2 && attempts[0] <= since + confirm_time + sim.policy.unplug_shutdown,
            "seed {}",
            sim.seed
        );
    }
}

#[test]
fn a_finite_animation_always_ends() {
    for mut sim in (0..SEED_COUNT).map(Simulation::after_random_events) {
        if sim.charger.playlist.cycles.is_none() {
            continue;
        }
        sim.wait(30 * SECOND);
        assert!(!sim.is_screen_on, "seed {}", sim.seed);
    }
}

#[test]
fn a_loose_cable_leaves_the_screen_off_most_of_the_time() {
    const PERIOD: Duration = Duration::from_secs(300);
    for seed in 0..SEED_COUNT / 5 {
        let random = &mut Rng::with_seed(seed);
        let mut sim = Simulation::new(seed, random);
        let level = [None, Some(Level::EMPTY), Some(random_level(random))][random.usize(..3)];
        sim.send(Event::Reading(Reading { level, ..Reading::default() }));
        if sim.charger.playlist.cycles.is_none() || sim.was_ever_hot {
            continue;
        }
        sim.wait(30 * SECOND);
        sim.screen_on_duration = Duration::ZERO;
        sim.screen_on_times.clear();
        let max_wait_ms = random.choice([200, 2500, 9000, 40_000]).unwrap();
        while sim.now < 3 * PERIOD {
            let plugged = Some(sim.battery.is_unplugged());
            sim.send(Event::Reading(Reading { plugged, ..sim.battery }));
            sim.wait(Duration::from_millis(random.u64(1..max_wait_ms)));
        }
        assert!(
            sim.screen_on_duration < sim.now / 4,
            "seed {seed}: the screen was on for {:?}",
            sim.screen_on_duration
        );
        let is_rate_limited = sim.screen_on_times.windows(5).all(|five| five[4] - five[0] > PERIOD);
        assert!(is_rate_limited, "seed {seed}: the screen turned on at {:?}", sim.screen_on_times);
    }
}

#[test]
fn a_status_that_keeps_changing_cannot_keep_the_screen_on() {
    for seed in 0..SEED_COUNT / 5 {
        let random = &mut Rng::with_seed(seed);
        let mut sim = Simulation::new(seed, random);
        if sim.charger.playlist.cycles.is_none() || sim.was_ever_hot {
            continue;
        }
        let (level, plugged) = (Some(Level::clamped(2)), Some(true));
        sim.charger.policy.debounce = Duration::from_millis(random.u64(..300));
        sim.charger.policy.auto_boot_level = None;
        let max_wait_ms = random.choice([100, 900, 4000]).unwrap();
        while sim.now < 120 * SECOND {
            let status = random
                .choice([Status::Charging, Status::NotCharging, Status::Discharging])
                .unwrap();
            sim.send(Event::Reading(Reading { level, plugged, status, ..Reading::default() }));
            sim.wait(Duration::from_millis(random.u64(1..max_wait_ms)));
        }
        // The longest random animation has an intro of 3 s and three cycles of 3.75 s. It may play twice.
        assert!(
            sim.screen_on_duration < 26 * SECOND,
            "seed {seed}: on for {:?}",
            sim.screen_on_duration
        );
    }
}

#[test]
fn a_long_press_always_boots_with_a_full_and_cool_battery() {
    for mut sim in
        (0..SEED_COUNT).map(Simulation::after_random_events).filter(|sim| !sim.was_ever_hot)
    {
        sim.send(Event::Release(Key::Power));
        sim.send(Event::Reading(Reading {
            level: Some(Level::FULL),
            plugged: Some(true),
            ..sim.battery
        }));
        sim.send(Event::Press(Key::Power));
        sim.wait(sim.policy.long_press);
        assert!(
            sim.request_times(TimelineEvent::Boot, sim.now).contains(&sim.now),
            "seed {}",
            sim.seed
        );
    }
}

#[test]
fn a_wakeup_key_turns_the_screen_on_once_whether_or_not_its_press_is_reported() {
    let is_idle_with_keys_up =
        |sim: &Simulation| sim.charger.is_idle() && sim.keys_down == [false; 2];
    for seed in 0..SEED_COUNT {
        let mut sim = Simulation::after_random_events(seed);
        sim.wait(30 * SECOND);
        if !is_idle_with_keys_up(&sim) {
            continue;
        }
        sim.screen_on_times.clear();
        sim.send(Event::WokenByKey);
        if seed % 2 == 0 {
            sim.send(Event::Press(Key::Back));
            sim.wait(SECOND);
            sim.send(Event::Release(Key::Back));
        }
        sim.wait(30 * SECOND);
        let time_since_screen_on =
            if seed % 2 == 0 { 30 * SECOND } else { 30 * SECOND - WAKE_KEY_TIMEOUT };
        assert_eq!(sim.screen_on_times, [sim.now - time_since_screen_on], "seed {seed}");
    }
}

#[test]
fn late_polls_do_not_make_the_frame_timing_drift() {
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

/// Returns a charger that has had its first reading at time 0, and whose animation lasts 1 s.
fn started_charger(policy: Policy, reading: Reading) -> Charger {
    let frames = vec![Frame::new(SECOND, 0..=100)];
    let playlist = Playlist {
        cycles: NonZeroU32::new(1),
        first_frame_repeats: 1,
        frames,
        ..Playlist::default()
    };
    let mut charger = Charger::new(policy, playlist);
    charger.handle(Event::Reading(reading), Duration::ZERO);
    charger
}

/// Returns the first boot or power-off between `from` and `until` seconds, with its time. Each request for a
/// reading is answered with `reading`, if there is one.
fn next_exit(
    charger: &mut Charger,
    reading: Option<Reading>,
    from: u32,
    until: u32,
) -> Option<(Duration, Action)> {
    let mut now = from * SECOND;
    while now <= until * SECOND {
        match (charger.poll(now), reading) {
            (Some(Action::ReadBattery), Some(reading)) => {
                charger.handle(Event::Reading(reading), now)
            }
            (Some(action @ (Action::Boot(_) | Action::PowerOff(_))), _) => {
                return Some((now, action));
            }
            (Some(_), _) => {}
            (None, _) => now = charger.deadline(),
        }
    }
    None
}

#[test]
fn with_no_power_key_and_an_unknown_cable_the_device_boots_once_the_level_allows_it() {
    let policy = Policy {
        boot_without_key: 30 * SECOND,
        boot_min_cap: Level::clamped(5),
        ..Policy::default()
    };
    let boot = Action::Boot(ExitReason::NoPowerKey);
    let at_level = |level| Reading { level: Some(Level::clamped(level)), ..Reading::default() };
    for (reading, has_power_key, exit) in [
        (Reading::default(), false, Some((30 * SECOND, boot))),
        (Reading::default(), true, None),
        (Reading { plugged: Some(true), ..Reading::default() }, false, None),
        (at_level(4), false, None),
    ] {
        let mut charger = started_charger(policy, reading);
        charger.handle(Event::HasPowerKey(has_power_key), Duration::ZERO);
        assert_eq!(next_exit(&mut charger, Some(reading), 0, 100), exit, "{reading:?}");
        if reading.level.is_some() {
            assert_eq!(
                next_exit(&mut charger, Some(at_level(5)), 100, 200),
                Some((120 * SECOND, boot))
            );
        }
    }
}

#[test]
fn a_reading_that_never_arrives_delays_a_power_off_by_10_s_and_a_long_press_not_at_all() {
    let unplugged =
        Reading { level: Some(Level::FULL), plugged: Some(false), ..Reading::default() };
    let mut charger = started_charger(Policy::default(), unplugged);
    let power_off = Action::PowerOff(ExitReason::Unplugged);
    assert_eq!(next_exit(&mut charger, None, 0, 30), Some((20 * SECOND, power_off)));

    let mut charger = started_charger(Policy::default(), unplugged);
    charger.handle(Event::Press(Key::Power), SECOND);
    let boot = Action::Boot(ExitReason::LongPress);
    assert_eq!(next_exit(&mut charger, None, 1, 20), Some((3 * SECOND, boot)));
}

#[test]
fn an_alarm_keeps_the_device_on_despite_power_off_when() {
    let policy = Policy { power_off_when: PowerOffWhen::Dark, ..Policy::default() };
    let reading = Reading { level: Some(Level::FULL), ..Reading::default() };
    let mut charger = started_charger(policy, reading);
    charger.handle(Event::AlarmSet, Duration::ZERO);
    assert_eq!(next_exit(&mut charger, Some(reading), 0, 100), None);
    charger.handle(Event::Alarm, 100 * SECOND);
    let boot = Action::Boot(ExitReason::Alarm);
    assert_eq!(next_exit(&mut charger, Some(reading), 100, 200), Some((103 * SECOND, boot)));
}

#[test]
fn a_power_off_waits_for_values_that_were_measured_after_it_became_due() {
    let safe = Reading { level: Some(Level::FULL), plugged: Some(true), ..Reading::default() };
    let hot = Reading { temperature: Some(Temperature(700)), ..safe };
    let unplugged = Reading { plugged: Some(false), ..safe };
    for (dangerous, due) in [(hot, 1), (unplugged, 10)] {
        for is_confirmed in [false, true] {
            let mut charger = started_charger(Policy::default(), dangerous);
            let repeated = Reading { age: 99 * SECOND, ..dangerous };
            assert_eq!(next_exit(&mut charger, Some(repeated), 0, due + 6), None);
            let new = Reading { age: 4 * SECOND, ..if is_confirmed { dangerous } else { safe } };
            charger.handle(Event::Reading(new), (due + 6) * SECOND);
            let exit = next_exit(&mut charger, Some(new), due + 6, due + 9);
            assert_eq!(exit.is_some(), is_confirmed, "{dangerous:?}");
        }
    }
}
