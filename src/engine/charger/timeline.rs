//! The timeline that `simulate` and a dry run print. It lists the changes of the [`Outputs`].

use std::{collections::VecDeque, fmt, mem, time::Duration};

use super::{BatteryState, ChargeMode, LedState, Outputs, Scene};

/// An entry of the timeline. Its `Display` text is a stable interface, which users' scripts depend on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimelineEvent {
    Show(Scene),
    /// Always follows the `Show` event of the first frame or image.
    ScreenOn,
    ScreenOff,
    State(BatteryState),
    Led(LedState),
    Charge(ChargeMode),
    /// The state machine allows suspend from now on.
    Suspend,
    /// Like `PowerOff`, this implies that the screen and the LED are off.
    Boot,
    PowerOff,
}

impl TimelineEvent {
    /// Returns the printed line. A `Show` event for a screen with layers but no frame is not printed.
    pub fn line(self, at: Duration) -> Option<impl fmt::Display> {
        if matches!(self, Self::Show(Scene::Frame { index: None, .. })) {
            return None;
        }
        Some(fmt::from_fn(move |f| write!(f, "{} {self}", at.as_millis())))
    }

    /// Returns true if this event ends charger mode.
    pub fn is_final(self) -> bool {
        matches!(self, Self::Boot | Self::PowerOff)
    }
}

impl fmt::Display for TimelineEvent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Show(Scene::Frame { index: Some(index), .. }) => write!(f, "frame {index}"),
            Self::Show(Scene::Frame { index: None, .. }) => f.write_str("no frame"),
            Self::Show(Scene::Special(picture, _)) => write!(f, "picture {}", picture.name()),
            Self::ScreenOn => f.write_str("screen on"),
            Self::ScreenOff => f.write_str("screen off"),
            Self::State(state) => write!(f, "state {}", state.name()),
            Self::Led(LedState::Off) => f.write_str("led off"),
            Self::Led(LedState::Charging) => f.write_str("led charging"),
            Self::Led(LedState::Full) => f.write_str("led full"),
            Self::Charge(ChargeMode::Unlimited) => f.write_str("charge free"),
            Self::Charge(ChargeMode::LimitedTo(_)) => f.write_str("charge limited"),
            Self::Charge(ChargeMode::StoppedAt(_)) => f.write_str("charge stopped"),
            Self::Suspend => f.write_str("suspend"),
            Self::Boot => f.write_str("boot"),
            Self::PowerOff => f.write_str("power-off"),
        }
    }
}

/// Compares each `Outputs` value with the previous one, and queues an event for each difference.
#[derive(Debug)]
pub(super) struct Timeline {
    previous: Outputs,
    could_suspend: bool,
    events: VecDeque<TimelineEvent>,
}

impl Timeline {
    /// Room for the events of one iteration of the event loop, so that a frame allocates no memory.
    const CAPACITY: usize = 16;

    pub fn new() -> Self {
        let events = VecDeque::with_capacity(Self::CAPACITY);
        Self { previous: Outputs::default(), could_suspend: false, events }
    }

    /// The order of these checks is the order of the printed timeline lines within one millisecond.
    pub fn observe(&mut self, new: Outputs) {
        let old = mem::replace(&mut self.previous, new);
        if new.charge_mode != old.charge_mode {
            self.events.push_back(TimelineEvent::Charge(new.charge_mode));
        }
        if let Some(scene) = new.scene
            && new.scene_serial != old.scene_serial
        {
            self.events.push_back(TimelineEvent::Show(scene));
        }
        match (old.scene, new.scene) {
            (None, Some(_)) => self.events.push_back(TimelineEvent::ScreenOn),
            (Some(_), None) => self.events.push_back(TimelineEvent::ScreenOff),
            _ => {}
        }
        if let Some(state) = new.battery_state
            && new.battery_state != old.battery_state
        {
            self.events.push_back(TimelineEvent::State(state));
        }
        if new.led != old.led {
            self.events.push_back(TimelineEvent::Led(new.led));
        }
    }

    /// Called only when no more work is due, because a device suspends only then.
    pub fn observe_idle(&mut self, can_suspend: bool) {
        if can_suspend && !self.could_suspend {
            self.events.push_back(TimelineEvent::Suspend);
        }
        self.could_suspend = can_suspend;
    }

    /// Records a boot or a power-off. The screen and the LED go off without events of their own.
    pub fn observe_exit(&mut self, event: TimelineEvent, outputs: Outputs) {
        self.previous = outputs;
        self.events.push_back(event);
    }

    pub fn pop(&mut self) -> Option<TimelineEvent> {
        self.events.pop_front()
    }
}
