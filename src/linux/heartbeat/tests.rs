//! Runs the controller, the key filter and the workers on a virtual clock, with devices that fail, are slow, get
//! stuck or disappear at random. The power supplies are real files.

use std::{
    cell::RefCell,
    collections::{BTreeMap, VecDeque},
    fs,
    num::NonZeroU32,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use fastrand::Rng;

use super::controller::Controller;
use crate::{
    engine::charger::{Action, Charger, Event, ExitReason, Frame, Key, LedState, Level, Playlist},
    host::config::Settings,
    linux::{
        battery::Battery,
        hardware::{DryRun, Hardware},
        input::key_filter::{KeyFilter, PhysicalKey},
        lights::{
            backlight::Backlight,
            sysfs_light::RestoreMode,
            workers::{BacklightWorker, LedWorker},
        },
        power_supply::SupplySource,
        worker::runner::{Job, NewRunner, Runner},
    },
};

const SEED_COUNT: u64 = 120;
const SECOND: Duration = Duration::from_secs(1);
const SUPPLIES: [&str; 3] = ["dc", "gauge", "usb"];
const DEVICES: [&str; 6] = ["dc", "gauge", "usb", "charge control", "backlight", "leds"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    None,
    Slow(Duration),
    Stuck,
    /// The supply's files hold no values.
    Failing,
    Gone,
}

/// The virtual clock, and the jobs that are waiting for their devices.
#[derive(Default)]
struct Drivers {
    now: Duration,
    faults: BTreeMap<String, Fault>,
    jobs: Vec<(String, Duration, Job)>,
}

impl Drivers {
    fn fault(&self, device: &str) -> Fault {
        self.faults.get(device).copied().unwrap_or(Fault::None)
    }

    fn end_of(&self, device: &str, started_at: Duration) -> Duration {
        match self.fault(device) {
            Fault::Stuck => Duration::MAX,
            Fault::Slow(time) => started_at + time,
            Fault::None | Fault::Failing | Fault::Gone => started_at + Duration::from_millis(1),
        }
    }

    fn next_job_end(&self) -> Duration {
        let ends = self.jobs.iter().map(|(device, started_at, _)| self.end_of(device, *started_at));
        ends.min().unwrap_or(Duration::MAX)
    }

    fn advance_to(&mut self, time: Duration) {
        self.now = self.now.max(time);
        for (device, started_at, job) in std::mem::take(&mut self.jobs) {
            if self.end_of(&device, started_at) <= self.now {
                job();
            } else {
                self.jobs.push((device, started_at, job));
            }
        }
    }
}

struct VirtualRunner {
    device: String,
    drivers: Rc<RefCell<Drivers>>,
    started_at: Duration,
}

impl Runner for VirtualRunner {
    fn start(&mut self, job: Job) {
        let mut drivers = self.drivers.borrow_mut();
        assert!(
            drivers.jobs.iter().all(|(device, ..)| *device != self.device),
            "two jobs for {}",
            self.device
        );
        self.started_at = drivers.now;
        drivers.jobs.push((self.device.clone(), self.started_at, job));
    }

    fn wait(&self, limit: Duration) {
        let mut drivers = self.drivers.borrow_mut();
        let end = drivers.end_of(&self.device, self.started_at);
        drivers.advance_to(end.min(self.started_at + limit));
    }
}

struct FakeBacklight(Arc<AtomicBool>);

impl Backlight for FakeBacklight {
    fn set(&mut self, on: bool) {
        self.0.store(on, Ordering::SeqCst);
    }

    fn release(&mut self) {}
}

struct Device {
    seed: u64,
    random: Rng,
    sysfs: tempfile::TempDir,
    drivers: Rc<RefCell<Drivers>>,
    controller: Controller,
    backlight: BacklightWorker,
    is_backlight_on: Arc<AtomicBool>,
    keys: KeyFilter,
    key_changes: VecDeque<(Duration, Key, bool)>,
    level: u8,
    is_plugged: bool,
    /// A supply that gets no more faults.
    spared: &'static str,
    screen_on_time: Duration,
}

impl Device {
    /// Returns a plugged-in device that has run for a while with random faults.
    fn after_random_faults(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let drivers = Rc::new(RefCell::new(Drivers::default()));
        let shared = Rc::clone(&drivers);
        let new_runner: NewRunner = Rc::new(move |device| {
            Box::new(VirtualRunner {
                device: device.into(),
                drivers: Rc::clone(&shared),
                started_at: Duration::ZERO,
            })
        });
        let mut settings = Settings::default();
        settings.policy.boot_min_cap = Level::clamped(5);
        settings.policy.charge_limit = random.choice([None, Some(Level::clamped(50))]).unwrap();
        let frames = vec![Frame::new(2 * SECOND, 0..=100)];
        let playlist = Playlist {
            cycles: NonZeroU32::new(3),
            first_frame_repeats: 1,
            frames,
            ..Playlist::default()
        };
        let sysfs = tempfile::tempdir().unwrap();
        let source = SupplySource::new(Some(sysfs.path().to_owned()));
        let is_backlight_on = Arc::new(AtomicBool::new(false));
        let mut device = Self {
            seed,
            sysfs,
            controller: Controller::new(
                Charger::new(settings.policy, playlist),
                Battery::new(source, &settings, DryRun.charge_writer(), Rc::clone(&new_runner)),
                LedWorker::new(DryRun.leds(&settings, RestoreMode::ForBoot), &new_runner),
            ),
            drivers,
            backlight: BacklightWorker::new(
                Box::new(FakeBacklight(Arc::clone(&is_backlight_on))),
                &new_runner,
            ),
            is_backlight_on,
            keys: KeyFilter::new(settings.policy.long_press),
            key_changes: VecDeque::new(),
            level: random.u8(5..100),
            is_plugged: true,
            spared: "",
            screen_on_time: Duration::ZERO,
            random,
        };
        device.write_supplies();
        assert_eq!(device.run_for(SECOND), None);
        let duration = Duration::from_millis(device.random.u64(..40_000));
        assert_eq!(device.run_with_faults(duration), None, "seed {seed}");
        device
    }

    fn now(&self) -> Duration {
        self.drivers.borrow().now
    }

    fn write_supplies(&self) {
        for supply in SUPPLIES {
            self.write_supply(supply);
        }
    }

    fn write_supply(&self, supply: &str) {
        let folder = self.sysfs.path().join(supply);
        let fault = self.drivers.borrow().fault(supply);
        if fault == Fault::Gone {
            let _ = fs::remove_dir_all(folder);
            return;
        }
        let level = self.level.to_string();
        let status = if self.is_plugged { "Charging" } else { "Discharging" };
        let (supply_type, values) = match supply {
            "gauge" => (
                "Battery",
                vec![("capacity", &*level), ("status", status), ("charging_enabled", "1")],
            ),
            "usb" => ("USB", vec![("online", if self.is_plugged { "1" } else { "0" })]),
            _ => ("Mains", vec![("online", "0")]),
        };
        fs::create_dir_all(&folder).unwrap();
        fs::write(folder.join("type"), supply_type).unwrap();
        for (file, value) in values {
            fs::write(folder.join(file), if fault == Fault::Failing { "" } else { value }).unwrap();
        }
    }

    /// Changes a device's fault. Not every driver sends a uevent for a change.
    fn set_fault(&mut self, device: &str, fault: Fault) {
        self.drivers.borrow_mut().faults.insert(device.into(), fault);
        if SUPPLIES.contains(&device) {
            self.write_supply(device);
        }
        if self.random.bool() {
            self.controller.handle(Event::ReadingOutdated, self.now());
        }
    }

    fn run_with_faults(&mut self, duration: Duration) -> Option<Action> {
        let until = self.now() + duration;
        while self.now() < until {
            let slow = Fault::Slow(Duration::from_millis(self.random.u64(..15_000)));
            let fault = self.random.choice([
                Fault::None,
                Fault::None,
                slow,
                Fault::Stuck,
                Fault::Failing,
                Fault::Gone,
            ]);
            let device = self.random.choice(DEVICES).unwrap();
            if device != self.spared {
                self.set_fault(device, fault.unwrap());
            }
            let step = Duration::from_millis(self.random.u64(1..3000)).min(until - self.now());
            if let Some(action) = self.run_for(step) {
                return Some(action);
            }
        }
        None
    }

    /// Does what the main loop does, without a display. Returns at the end of a boot's or power-off's clean-up.
    fn run_for(&mut self, duration: Duration) -> Option<Action> {
        let until = self.now() + duration;
        for _ in 0..10_000 {
            let now = self.now();
            while let Some((at, role, is_down)) =
                self.key_changes.pop_front_if(|(at, ..)| *at <= now)
            {
                self.keys.set(PhysicalKey { device: 0, code: role as u16, role }, is_down, at);
            }
            self.keys.advance(now);
            for (event, at) in self.keys.take_events() {
                self.controller.handle(event, at);
            }
            let exit_action = self.controller.poll(now);
            let is_screen_on = self.controller.charger.scene().is_some();
            self.backlight.set(is_screen_on);
            if exit_action.is_some() {
                self.controller.leds.set_and_wait(LedState::Off);
                self.controller.battery.restore_charge_control();
                return exit_action;
            }
            if now >= until {
                return None;
            }
            let deadlines =
                [self.keys.deadline(), self.key_changes.front().map(|(at, ..)| *at), Some(until)];
            let mut next =
                deadlines.into_iter().flatten().fold(self.controller.deadline(), Duration::min);
            // A job that finished during the wait for the backlight has woken the loop.
            if self.now() > now {
                next = now;
            }
            let mut drivers = self.drivers.borrow_mut();
            let next = next.min(drivers.next_job_end());
            drivers.advance_to(next);
            if is_screen_on {
                self.screen_on_time += drivers.now - now;
            }
        }
        panic!("seed {}: the loop never waits", self.seed);
    }
}

#[test]
fn with_faulty_devices_a_long_press_always_boots() {
    for seed in 0..SEED_COUNT {
        let mut device = Device::after_random_faults(seed);
        let start = device.now();
        // The back key is stuck, and the power key bounces at its press and in the middle of the hold.
        device.key_changes.push_back((start, Key::Back, true));
        for (index, ms) in [0, 3, 6, 900, 905, 2100].into_iter().enumerate() {
            device.key_changes.push_back((
                start + Duration::from_millis(ms),
                Key::Power,
                index % 2 == 0,
            ));
        }
        let action = device.run_with_faults(5 * SECOND);
        assert_eq!(action, Some(Action::Boot(ExitReason::LongPress)), "seed {seed}");
        // The lights get up to 2 s each, and the charge control up to 10 s.
        assert!(device.now() <= start + 16 * SECOND, "seed {seed}");
    }
}

#[test]
fn with_faulty_devices_an_unplug_that_one_supply_reports_always_powers_off() {
    for seed in 0..SEED_COUNT {
        let mut device = Device::after_random_faults(seed);
        device.spared = device.random.choice(["usb", "gauge"]).unwrap();
        let delay = device.random.choice([0, 4000, 12_000]).unwrap();
        device.set_fault(device.spared, Fault::Slow(Duration::from_millis(delay)));
        assert_eq!(device.run_with_faults(90 * SECOND), None, "seed {seed}");

        let stay_stuck = device.random.bool();
        for other in DEVICES {
            if stay_stuck && other != device.spared {
                device.set_fault(other, Fault::Stuck);
            }
        }
        device.is_plugged = false;
        device.write_supplies();
        // Without a uevent, the next poll can take 60 s. Giving up a stuck supply can take another 60 s.
        let limit = 150 * SECOND;
        let action = if stay_stuck { device.run_for(limit) } else { device.run_with_faults(limit) };
        assert_eq!(action, Some(Action::PowerOff(ExitReason::Unplugged)), "seed {seed}");
    }
}

#[test]
fn faulty_devices_do_not_keep_the_screen_on_or_power_off_a_device_that_charges() {
    for seed in 0..SEED_COUNT {
        let mut device = Device::after_random_faults(seed);
        assert_eq!(device.run_with_faults(300 * SECOND), None, "seed {seed}");
        assert!(device.screen_on_time < 60 * SECOND, "seed {seed}: {:?}", device.screen_on_time);

        let now = device.now();
        device
            .key_changes
            .extend([(now, Key::Power, true), (now + SECOND / 10, Key::Power, false)]);
        assert_eq!(device.run_with_faults(15 * SECOND), None, "seed {seed}");
        device.set_fault("backlight", Fault::None);
        assert_eq!(device.run_for(30 * SECOND), None, "seed {seed}");
        assert_eq!(device.controller.charger.scene(), None, "seed {seed}");
        assert!(!device.is_backlight_on.load(Ordering::SeqCst), "seed {seed}");
    }
}
