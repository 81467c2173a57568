//! News of hardware: uevents from the kernel, and nodes that appear under `/dev`.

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
    lights::sysfs_light::{BACKLIGHTS, LEDS},
    poller::{EventSource, Poller},
    rescan::RescanSchedule,
    sysfs,
};
use crate::engine::backoff::Backoff;

/// ueventd makes nodes and sets their owners some time after the uevent.
const NODE_FOLDERS: [&str; 4] = ["/dev", "/dev/input", "/dev/dri", "/dev/graphics"];
/// The first uevent is answered at once. In a storm, the pauses between readings grow.
const HOLD_OFF: Backoff = Backoff::new(Duration::from_millis(100), Duration::from_secs(1));
const CALM: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct HotplugEvents {
    supplies: bool,
    devices: bool,
    added_supply: bool,
    added_device: bool,
}

pub struct Hotplug {
    uevents: Option<OwnedFd>,
    inotify: Option<Inotify>,
    node_watches: Vec<WatchDescriptor>,
    /// A stand-in for the supplies' folder. It sends no uevents, so its files are watched.
    fake_sysfs: Option<PathBuf>,
    watches_nodes: bool,
    throttle: Throttle,
    new_supplies: RescanSchedule,
    new_devices: RescanSchedule,
}

impl Hotplug {
    pub fn new(poller: &Poller, stand_in: Option<&Path>, watches_nodes: bool) -> Self {
        let uevents = uevent_socket()
            .inspect_err(|error| log::warn!("no uevents, so the battery is only polled: {error}"));
        let inotify = Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC);
        let mut changes = Self {
            uevents: uevents.ok(),
            inotify: inotify
                .inspect_err(|error| log::warn!("cannot watch for new device nodes: {error}"))
                .ok(),
            node_watches: Vec::new(),
            fake_sysfs: stand_in.map(Path::to_owned),
            watches_nodes,
            throttle: Throttle::default(),
            new_supplies: RescanSchedule::new(&[sysfs::POWER_SUPPLY_DIR]),
            new_devices: RescanSchedule::new(if watches_nodes {
                &["/dev", BACKLIGHTS, LEDS]
            } else {
                &[]
            }),
        };
        // A board's `on charger` actions run after init has started us.
        changes.new_devices.begin(Duration::ZERO);
        changes.uevents.iter().for_each(|fd| poller.watch(fd, EventSource::Hotplug));
        changes.inotify.iter().for_each(|fd| poller.watch(fd, EventSource::Hotplug));
        changes.watch_folders();
        changes
    }

    fn watch_folders(&mut self) {
        let Some(inotify) = &self.inotify else { return };
        let comings = Watch::IN_CREATE | Watch::IN_DELETE | Watch::IN_MOVE | Watch::IN_ATTRIB;
        let folders = NODE_FOLDERS.into_iter().filter(|_| self.watches_nodes);
        let watch = |folder: &str| {
            denial_cache::attempt(folder.as_ref(), Access::List, || {
                Ok(inotify.add_watch(folder, comings)?)
            })
        };
        self.node_watches = folders.filter_map(|folder| watch(folder).ok()).collect();
        if let Some(root) = &self.fake_sysfs {
            let others = [root.clone(), invalid_charger::folder(root)];
            for folder in sysfs::entries(root, "").into_iter().chain(others) {
                let _ = inotify.add_watch(&folder, comings | Watch::IN_CLOSE_WRITE);
            }
        }
    }

    /// Takes in what has come. Returns whether devices may have come or gone.
    pub fn read(&mut self, now: Duration) -> bool {
        let mut news = self.uevents.as_ref().map(read_uevents).unwrap_or_default();
        let events = self.inotify.as_ref().and_then(|it| it.read_events().ok()).unwrap_or_default();
        for event in &events {
            let (is_node, lost) =
                (self.node_watches.contains(&event.wd), event.mask.contains(Watch::IN_Q_OVERFLOW));
            news.devices |= is_node || lost;
            news.supplies |= !is_node;
            if is_node || lost {
                denial_cache::clear_under("/dev");
            }
        }
        if events.iter().any(|event| !event.mask.contains(Watch::IN_CLOSE_WRITE)) {
            self.watch_folders();
        }
        if news.supplies {
            self.throttle.ask(now);
        }
        if news.added_supply {
            self.new_supplies.begin(now);
        }
        if news.added_device {
            self.new_devices.begin(now);
        }
        news.devices
    }

    /// When news is to be followed up.
    pub fn deadline(&self) -> Option<Duration> {
        let due = [self.throttle.due, self.new_supplies.deadline(), self.new_devices.deadline()];
        due.into_iter().flatten().min()
    }

    /// Whether to look for devices now, though there is no news of them.
    pub fn take_rescan_due(&mut self, now: Duration) -> bool {
        let is_due = self.new_devices.take_due(now);
        if is_due {
            self.watch_folders();
        }
        is_due
    }

    /// Whether to read the supplies now.
    pub fn take_reading_due(&mut self, now: Duration) -> bool {
        if self.new_supplies.take_due(now) {
            self.throttle.ask(now);
        }
        self.throttle.take(now)
    }
}

fn uevent_socket() -> io::Result<OwnedFd> {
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
    /// So that a flood cannot keep us from the keys.
    const MOST_AT_ONCE: usize = 256;
    let (mut news, mut buffer) = (HotplugEvents::default(), [0; 8192]);
    for _ in 0..MOST_AT_ONCE {
        match socket::recvfrom::<NetlinkAddr>(socket.as_raw_fd(), &mut buffer) {
            Ok((length, Some(sender))) if sender.pid() == 0 => {
                news.add(buffer.get(..length).unwrap_or_default())
            }
            Ok(_) => {}
            Err(Errno::ENOBUFS) => news = HotplugEvents::ALL,
            Err(_) => break,
        }
    }
    news
}

impl HotplugEvents {
    const ALL: Self =
        Self { supplies: true, devices: true, added_supply: true, added_device: true };

    fn add(&mut self, uevent: &[u8]) {
        let field =
            |key: &[u8]| uevent.split(|byte| *byte == 0).find_map(|pair| pair.strip_prefix(key));
        let action = field(b"ACTION=").unwrap_or_default();
        match (field(b"SUBSYSTEM=").unwrap_or_default(), action) {
            (b"power_supply" | b"switch", _) => {
                self.supplies = true;
                self.added_supply |= action == b"add";
            }
            // Our own writes to a light come back as `change`.
            (b"drm", _)
            | (b"graphics" | b"input" | b"backlight" | b"leds" | b"rtc", b"add" | b"remove") => {
                self.devices = true;
                self.added_device |= action == b"add";
            }
            _ => {}
        }
    }
}

struct Throttle {
    due: Option<Duration>,
    not_before: Duration,
    hold_off: Backoff,
}

impl Default for Throttle {
    fn default() -> Self {
        Self { due: None, not_before: Duration::ZERO, hold_off: HOLD_OFF }
    }
}

impl Throttle {
    fn ask(&mut self, now: Duration) {
        if self.due.is_none() && now > self.not_before + CALM {
            self.hold_off.reset();
        }
        self.due.get_or_insert(self.not_before.max(now));
    }

    fn take(&mut self, now: Duration) -> bool {
        let is_due = self.due.take_if(|at| *at <= now).is_some();
        if is_due {
            self.not_before = now + self.hold_off.next_delay();
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_storm_costs_a_handful_of_readings_and_its_last_word_is_heard() {
        let (mut throttle, mut readings) = (Throttle::default(), Vec::new());
        for ms in 5000..9000 {
            let now = Duration::from_millis(ms);
            if ms < 6000 {
                throttle.ask(now);
            }
            readings.extend(throttle.take(now).then_some(ms));
        }
        assert_eq!(readings, [5000, 5100, 5300, 5700, 6500]);

        let after_calm = Duration::from_secs(10);
        throttle.ask(after_calm);
        assert!(throttle.take(after_calm));
        assert_eq!(throttle.not_before, after_calm + Duration::from_millis(100));
    }

    #[test]
    fn uevents_are_sorted_by_subsystem() {
        let news_of = |action: &str, subsystem: &str| {
            let mut news = HotplugEvents::default();
            news.add(
                format!("{action}@/devices/x\0ACTION={action}\0SUBSYSTEM={subsystem}\0").as_bytes(),
            );
            (news.supplies, news.devices)
        };
        assert_eq!(news_of("change", "power_supply"), (true, false));
        assert_eq!(news_of("change", "drm"), (false, true));
        assert_eq!(news_of("add", "backlight"), (false, true));
        assert_eq!(news_of("change", "backlight"), (false, false));
        assert_eq!(news_of("add", "block"), (false, false));
    }
}
