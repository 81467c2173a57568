//! Detects hardware changes from kernel uevents, and from device nodes that appear under `/dev`.

use std::{
    io,
    os::fd::{AsRawFd, OwnedFd},
    path::{Path, PathBuf},
    time::Duration,
};

use nix::{
    errno::Errno,
    sys::{
        inotify::{AddWatchFlags as Watch, InitFlags, Inotify, WatchDescriptor},
        socket::{self, AddressFamily, NetlinkAddr, SockFlag, SockProtocol, SockType},
    },
};

use super::{
    android::invalid_charger,
    denial_cache::{self, Access},
    device_rescan::RescanSchedule,
    lights::sysfs_light::{BACKLIGHT_DIR, LEDS_DIR},
    poller::{EventSource, Poller},
    sysfs,
};
use crate::engine::{backoff::Backoff, supply_settings::SupplySettings};

/// These folders are watched because Android's ueventd creates device nodes and sets their owners some time
/// after the uevent.
const NODE_FOLDERS: [&str; 4] = ["/dev", "/dev/input", "/dev/dri", "/dev/graphics"];
/// The first uevent causes a battery reading at once. In a burst, the delay between readings doubles each
/// time, from 100 ms up to 1 s.
const READING_BACKOFF: Backoff = Backoff::new(Duration::from_millis(100), Duration::from_secs(1));
/// The delay between battery readings is reset if it has expired and then no power supply event arrives for
/// this long.
const QUIET_PERIOD: Duration = Duration::from_secs(1);

/// How often the supplies are read while the machine is awake, if their changes cause no uevents.
const POLL_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct HotplugEvents {
    supplies_changed: bool,
    devices_changed: bool,
    supply_added: bool,
    device_added: bool,
}

pub struct Hotplug {
    uevent_socket: Option<OwnedFd>,
    inotify: Option<Inotify>,
    node_watches: Vec<WatchDescriptor>,
    /// Used instead of `/sys/class/power_supply`. It sends no uevents, so inotify watches its files.
    fake_sysfs: Option<PathBuf>,
    watches_nodes: bool,
    reading_throttle: Throttle,
    /// `None` if the supplies need no polling.
    next_poll_at: Option<Duration>,
    supply_rescans: RescanSchedule,
    device_rescans: RescanSchedule,
    /// When the last uevent of a power supply was read.
    pub supply_uevent_at: Option<Duration>,
}

impl Hotplug {
    pub fn new(
        poller: &Poller,
        fake_sysfs: Option<&Path>,
        supplies: &SupplySettings,
        watches_nodes: bool,
    ) -> Self {
        let uevent_socket = open_uevent_socket();
        if let Err(error) = &uevent_socket {
            log::warn!(
                "cannot receive kernel uevents, so the battery is polled every 2 s: {error}"
            );
        }
        let inotify = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC);
        if let Err(error) = &inotify {
            log::warn!("cannot watch for new device nodes: {error}");
        }
        let device_folders: &[&str] =
            if watches_nodes { &["/dev", BACKLIGHT_DIR, LEDS_DIR] } else { &[] };
        let must_poll = uevent_socket.is_err()
            || supplies.level_file.is_some()
            || supplies.cable_file.is_some();
        let mut hotplug = Self {
            uevent_socket: uevent_socket.ok(),
            inotify: inotify.ok(),
            node_watches: Vec::new(),
            fake_sysfs: fake_sysfs.map(Path::to_owned),
            watches_nodes,
            reading_throttle: Throttle::default(),
            next_poll_at: if must_poll { Some(POLL_INTERVAL) } else { None },
            supply_rescans: RescanSchedule::new(&[sysfs::POWER_SUPPLY_DIR]),
            device_rescans: RescanSchedule::new(device_folders),
            supply_uevent_at: None,
        };
        // Schedule rescans from the program's start (time 0), because Android's init runs a board's
        // `on charger` actions, which may grant access to devices, after it has started this program.
        hotplug.device_rescans.start(Duration::ZERO);
        if let Some(socket) = &hotplug.uevent_socket {
            poller.watch(socket, EventSource::Hotplug);
        }
        if let Some(inotify) = &hotplug.inotify {
            poller.watch(inotify, EventSource::Hotplug);
        }
        hotplug.watch_folders();
        hotplug
    }

    fn watch_folders(&mut self) {
        let Some(inotify) = &self.inotify else { return };
        let mask = Watch::IN_CREATE | Watch::IN_DELETE | Watch::IN_MOVE | Watch::IN_ATTRIB;
        self.node_watches.clear();
        if self.watches_nodes {
            for folder in NODE_FOLDERS.into_iter().filter(|folder| sysfs::can_search(folder)) {
                let add_watch = || Ok(inotify.add_watch(folder, mask)?);
                if let Ok(watch) = denial_cache::attempt(folder.as_ref(), Access::List, add_watch) {
                    self.node_watches.push(watch);
                }
            }
        }
        if let Some(root) = &self.fake_sysfs {
            let other_folders = [root.clone(), invalid_charger::switch_folder(root)];
            for folder in sysfs::list_or_empty(root, "").into_iter().chain(other_folders) {
                let _ = inotify.add_watch(&folder, mask | Watch::IN_CLOSE_WRITE);
            }
        }
    }

    /// Reads the pending uevents and inotify events. Returns true if devices may have been added or removed.
    pub fn read(&mut self, now: Duration) -> bool {
        let mut events = self.uevent_socket.as_ref().map(read_uevents).unwrap_or_default();
        if events.supplies_changed {
            self.supply_uevent_at = Some(now);
        }
        let inotify_events = match &self.inotify {
            Some(inotify) => inotify.read_events().unwrap_or_default(),
            None => Vec::new(),
        };
        for event in &inotify_events {
            let is_node = self.node_watches.contains(&event.wd);
            if is_node || event.mask.contains(Watch::IN_Q_OVERFLOW) {
                events.devices_changed = true;
                denial_cache::clear_under("/dev");
            }
            events.supplies_changed |= !is_node;
        }
        if inotify_events.iter().any(|event| !event.mask.contains(Watch::IN_CLOSE_WRITE)) {
            self.watch_folders();
        }
        if events.supplies_changed {
            self.reading_throttle.request(now);
        }
        if events.supply_added {
            self.supply_rescans.start(now);
        }
        if events.device_added {
            self.device_rescans.start(now);
        }
        events.devices_changed
    }

    /// Returns when the next battery reading or device rescan is due, as a time since the program started.
    pub fn deadline(&self) -> Option<Duration> {
        let deadlines = [
            self.reading_throttle.due_at,
            self.supply_rescans.deadline(),
            self.device_rescans.deadline(),
        ];
        deadlines.into_iter().flatten().min()
    }

    /// Returns when the supplies must be polled next. Unlike [`Self::deadline`], this does not prevent suspend.
    pub fn next_poll_at(&self) -> Option<Duration> {
        self.next_poll_at
    }

    pub fn receives_uevents(&self) -> bool {
        self.uevent_socket.is_some()
    }

    /// Returns true if a scheduled rescan of the devices is due. Such a rescan needs no new event.
    pub fn take_rescan_due(&mut self, now: Duration) -> bool {
        let is_due = self.device_rescans.take_due(now);
        if is_due {
            self.watch_folders();
        }
        is_due
    }

    /// Returns true if the power supplies should be read now.
    pub fn take_reading_due(&mut self, now: Duration) -> bool {
        if self.supply_rescans.take_due(now) {
            self.reading_throttle.request(now);
        }
        let is_poll_due = self.next_poll_at.is_some_and(|poll_at| poll_at <= now);
        if is_poll_due {
            self.next_poll_at = Some(now + POLL_INTERVAL);
        }
        self.reading_throttle.take_due(now) || is_poll_due
    }
}

fn open_uevent_socket() -> io::Result<OwnedFd> {
    const KERNEL_GROUP: u32 = 1;
    let flags = SockFlag::SOCK_NONBLOCK | SockFlag::SOCK_CLOEXEC;
    let fd = socket::socket(
        AddressFamily::Netlink,
        SockType::Datagram,
        flags,
        SockProtocol::NetlinkKObjectUEvent,
    )?;
    socket::bind(fd.as_raw_fd(), &NetlinkAddr::new(0, KERNEL_GROUP))?;
    Ok(fd)
}

fn read_uevents(socket: &OwnedFd) -> HotplugEvents {
    /// This limit stops a flood of uevents from delaying key presses.
    const MAX_UEVENTS_PER_READ: usize = 256;
    let mut events = HotplugEvents::default();
    let mut buffer = [0; 8192];
    for _ in 0..MAX_UEVENTS_PER_READ {
        match socket::recvfrom::<NetlinkAddr>(socket.as_raw_fd(), &mut buffer) {
            Ok((length, Some(sender))) if sender.pid() == 0 => {
                events.add(buffer.get(..length).unwrap_or_default())
            }
            Ok(_) => {}
            // The socket overflowed and uevents were lost, so anything may have changed.
            Err(Errno::ENOBUFS) => events = HotplugEvents::ALL,
            Err(_) => break,
        }
    }
    events
}

impl HotplugEvents {
    const ALL: Self = Self {
        supplies_changed: true,
        devices_changed: true,
        supply_added: true,
        device_added: true,
    };

    fn add(&mut self, uevent: &[u8]) {
        let field =
            |key: &[u8]| uevent.split(|byte| *byte == 0).find_map(|pair| pair.strip_prefix(key));
        let action = field(b"ACTION=").unwrap_or_default();
        match (field(b"SUBSYSTEM=").unwrap_or_default(), action) {
            (b"power_supply" | b"switch", _) => {
                self.supplies_changed = true;
                self.supply_added |= action == b"add";
            }
            // The `change` action is ignored except for DRM, because this program's own writes to a backlight
            // or an LED cause it.
            (b"drm", _)
            | (b"graphics" | b"input" | b"backlight" | b"leds" | b"rtc", b"add" | b"remove") => {
                self.devices_changed = true;
                self.device_added |= action == b"add";
            }
            _ => {}
        }
    }
}

/// Limits how often the battery is read. Requests that arrive too soon are merged into one later reading.
struct Throttle {
    due_at: Option<Duration>,
    not_before: Duration,
    backoff: Backoff,
}

impl Default for Throttle {
    fn default() -> Self {
        Self { due_at: None, not_before: Duration::ZERO, backoff: READING_BACKOFF }
    }
}

impl Throttle {
    fn request(&mut self, now: Duration) {
        if self.due_at.is_some() {
            return;
        }
        if now > self.not_before + QUIET_PERIOD {
            self.backoff.reset();
        }
        self.due_at = Some(self.not_before.max(now));
    }

    fn take_due(&mut self, now: Duration) -> bool {
        let is_due = self.due_at.is_some_and(|due_at| due_at <= now);
        if is_due {
            self.due_at = None;
            self.not_before = now + self.backoff.next_delay();
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_of_uevents_causes_few_readings_and_one_after_the_last_uevent() {
        let mut throttle = Throttle::default();
        let mut readings = Vec::new();
        for ms in 5000..9000 {
            let now = Duration::from_millis(ms);
            if ms < 6000 {
                throttle.request(now);
            }
            if throttle.take_due(now) {
                readings.push(ms);
            }
        }
        assert_eq!(readings, [5000, 5100, 5300, 5700, 6500]);

        let after_quiet_period = Duration::from_secs(10);
        throttle.request(after_quiet_period);
        assert!(throttle.take_due(after_quiet_period));
        assert_eq!(throttle.not_before, after_quiet_period + Duration::from_millis(100));
    }

    #[test]
    fn uevents_are_classified_by_subsystem() {
        let classify = |action: &str, subsystem: &str| {
            let mut events = HotplugEvents::default();
            events.add(
                format!("{action}@/devices/x\0ACTION={action}\0SUBSYSTEM={subsystem}\0").as_bytes(),
            );
            (events.supplies_changed, events.devices_changed)
        };
        assert_eq!(classify("change", "power_supply"), (true, false));
        assert_eq!(classify("change", "drm"), (false, true));
        assert_eq!(classify("add", "backlight"), (false, true));
        assert_eq!(classify("change", "backlight"), (false, false));
        assert_eq!(classify("add", "block"), (false, false));
    }
}
