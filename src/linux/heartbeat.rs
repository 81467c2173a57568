//! Charger mode's loop: it carries events to the [`Charger`], and its actions to the hardware.

use std::{
    io::{self, Write},
    ops::ControlFlow,
    path::PathBuf,
    time::Duration,
};

use anyhow::Result;

use super::{
    Mode, Uptime,
    battery::Limiter,
    boot_reason,
    display::{self, Panel, Spec},
    hotplug::Changes,
    input::Input,
    lights::leds::Leds,
    poller::{Poller, Ready, Source},
    power::{
        reboot, rtc,
        suspend::{Count, SYS_POWER, Sleep},
        wake_alarm,
        wakeup_cause::{Cause, SYS, Witness},
    },
    power_supply,
    screen::Front,
    theme_selection,
};
use crate::{
    engine::{
        charger::{Action, Charger, Event, Facts, Led, Scene, State},
        diagnostic::Diagnostic,
        theme::Theme,
    },
    host::config::{BootAction, Settings},
};

/// Init needs the machine awake to load the power key's driver, and only that key wakes it.
const WAIT_FOR_KEYS: Duration = Duration::from_secs(60);
/// The kernel refuses to suspend with an alarm closer than this.
const SHORTEST_SLEEP: Duration = Duration::from_secs(2);

pub struct Options {
    pub theme: Option<PathBuf>,
    pub display: Spec,
    pub sysfs: Option<PathBuf>,
    pub mode: Mode,
}

/// Returns when the program is to exit. By then, all hardware has been handed back.
pub fn run(options: Options, settings: &Settings, uptime: Uptime) -> Result<()> {
    let mut heartbeat = Heartbeat::new(options, settings, uptime)?;
    if heartbeat.beat().is_break() {
        return Ok(());
    }
    // Opening input nodes can be slow, so the first picture does not wait for it.
    heartbeat.on_devices();
    while heartbeat.beat().is_continue() && heartbeat.wait()?.is_continue() {}
    Ok(())
}

struct Heartbeat<'a> {
    settings: &'a Settings,
    mode: Mode,
    uptime: Uptime,
    charger: Charger,
    battery: Limiter,
    front: Front,
    leds: Leds,
    input: Input,
    changes: Changes,
    sleep: Sleep,
    poller: Poller,
    connections: Vec<PathBuf>,
    has_had_display: bool,
    /// The facts whose pictures are all loaded.
    prepared: Option<Facts>,
    alarm_at: Option<Duration>,
    /// This beat's actions. The vector is kept so that a frame allocates nothing.
    actions: Vec<Action>,
}

impl<'a> Heartbeat<'a> {
    fn new(
        Options { theme, display, sysfs, mode }: Options,
        settings: &'a Settings,
        uptime: Uptime,
    ) -> Result<Self> {
        let poller = Poller::new(mode == Mode::Real)?;
        if let Some(why) =
            (mode == Mode::Real && settings.policy.suspend).then(wake_alarm::obstacle).flatten()
        {
            log::warn!("no wake alarm, so the battery goes unread in suspend: {why}");
        }
        let changes = Changes::new(&poller, sysfs.as_deref(), true);
        let theme = theme_selection::choose_and_log(theme.as_deref(), settings)?;
        let source = power_supply::Source::new(sysfs);
        let policy = boot_reason::policy(settings, &source);
        let charger = Charger::new(policy, theme.playlist.clone());
        let front = Front::open(display, theme, settings, mode);
        let mut heartbeat = Self {
            settings,
            mode,
            uptime,
            charger,
            battery: Limiter::new(source, settings, mode),
            has_had_display: front.screen.panel().is_some(),
            front,
            leds: Leds::new(settings, mode),
            input: Input::new(settings),
            changes,
            sleep: Sleep::new(SYS_POWER.as_ref()),
            poller,
            connections: display::connections(),
            prepared: None,
            alarm_at: None,
            actions: Vec::with_capacity(16),
        };
        heartbeat.adopt_display();
        Ok(heartbeat)
    }

    /// Does all that is due.
    fn beat(&mut self) -> ControlFlow<()> {
        let now = self.uptime.now();
        if self.changes.take_look_due(now) {
            self.on_devices();
        }
        if self.changes.take_reading_due(now) {
            self.read_battery(now);
        }
        if self.alarm_at.take_if(|at| *at <= now).is_some() {
            log::info!("the alarm is due");
            self.charger.handle(Event::Alarm, now);
        }
        self.actions.clear();
        while let Some(action) = self.charger.poll(now) {
            self.actions.push(action);
            match action {
                Action::ReadBattery => self.read_battery(now),
                Action::Led(state) => self.leds.set(state),
                Action::Charge(flow) => self.battery.set(flow),
                Action::GiveUpMeans => self.battery.give_up_means(),
                Action::Boot | Action::PowerOff => break,
                // Only the last scene of a beat is worth drawing.
                Action::Show(_) | Action::ScreenOn | Action::ScreenOff => {}
                Action::State(_) | Action::Suspend => {}
            }
        }
        self.draw(now);
        self.print_timeline();
        match self.actions.last() {
            Some(&act) if act.is_final() => self.leave(act),
            _ => ControlFlow::Continue(()),
        }
    }

    fn read_battery(&mut self, now: Duration) {
        self.charger.handle(Event::Reading(self.battery.read(now)), now);
    }

    fn draw(&mut self, now: Duration) {
        if let Err(fault) = self.front.show(self.charger.scene(), now) {
            self.give_up_theme(&fault);
            let _ = self.front.show(self.charger.scene(), now);
        }
        self.adopt_display();
    }

    fn adopt_display(&mut self) {
        if self.front.screen.take_newly_open() {
            self.front.screen.events().inspect(|fd| self.poller.watch(fd, Source::Display));
            self.charger.set_refresh(self.front.screen.panel().and_then(|panel| panel.refresh));
            let suited = |it: &Panel| {
                theme_selection::for_screen(self.front.screen.theme(), it.size, self.settings)
            };
            if let Some(theme) = self.front.screen.panel().and_then(suited) {
                self.play(theme);
            }
            // Setting a mode may switch the backlight on behind our back.
            self.front.backlight.distrust();
            if !std::mem::replace(&mut self.has_had_display, true) {
                self.charger.handle(Event::ShowAgain, self.uptime.now());
            }
        }
    }

    /// For a picture that turns out to be damaged only when it is needed.
    fn give_up_theme(&mut self, fault: &Diagnostic) {
        log::warn!("{}", fault.one_line());
        if !self.front.screen.theme().source.is_builtin
            && let Ok(builtin) = theme_selection::builtin()
        {
            self.play(builtin);
        }
    }

    fn play(&mut self, theme: Theme) {
        log::info!("theme: {}", theme.source.path().display());
        self.charger.set_playlist(theme.playlist.clone(), self.uptime.now());
        self.front.screen.set_theme(theme);
        self.prepared = None;
    }

    fn print_timeline(&self) {
        for action in self.actions.iter().filter(|_| self.mode == Mode::DryRun) {
            if let Some(line) = action.timeline(self.uptime.now()) {
                let _ = writeln!(io::stdout(), "{line}");
            }
            if matches!(action, Action::Suspend | Action::Led(_) | Action::Charge(_))
                || action.is_final()
            {
                log::info!("dry run: {action}");
            }
        }
    }

    /// Continues if the act has failed. The charger then asks for it again.
    fn leave(&mut self, act: Action) -> ControlFlow<()> {
        if self.mode == Mode::DryRun {
            return ControlFlow::Break(());
        }
        log::info!("{act}");
        self.leds.set(Led::Off);
        self.battery.charging.release();
        match (act, self.settings.boot_action) {
            (Action::PowerOff, _) => reboot::power_off(),
            (_, BootAction::Reboot) => reboot::restart(),
            (_, BootAction::Exit) if !reboot::is_androids_service(&self.settings.boot_markers) => {
                return ControlFlow::Break(());
            }
            (_, BootAction::Exit | BootAction::AndroidContinue) => {
                // Init kills us as soon as the property is set.
                self.front.screen.release();
                self.front.backlight.release();
                self.leds.release();
                if reboot::continue_android() {
                    return ControlFlow::Break(());
                }
                reboot::restart();
                self.front.screen.attach();
                self.draw(self.uptime.now());
            }
        }
        ControlFlow::Continue(())
    }

    /// Idles, awake or suspended, until something happens, and takes that in.
    fn wait(&mut self) -> Result<ControlFlow<()>> {
        let is_busy = self.prepare_frames();
        let now = self.uptime.now();
        let keys_by = (!self.input.has_power_key() && now < WAIT_FOR_KEYS).then_some(WAIT_FOR_KEYS);
        let chores = [self.front.screen.deadline(), self.changes.deadline(), self.alarm_at];
        let chore = chores.into_iter().flatten().min();
        let is_idle = keys_by.is_none() && chore.is_none_or(|at| at > now + SHORTEST_SLEEP);
        let is_real = self.mode == Mode::Real;
        if self.charger.scene().is_some() {
            self.sleep.start_afresh(now);
        }
        let is_wanted = is_real && is_idle && self.charger.may_sleep() && !self.must_watch_limit();
        let count = self.sleep.drive(is_wanted, &self.poller, now);
        let deadline = chore.into_iter().fold(self.charger.deadline(), Duration::min);
        if let Some(count) = count {
            return self.suspend(count, deadline).map(ControlFlow::Continue);
        }

        let others = [keys_by.filter(|_| is_real), self.sleep.deadline(), is_busy.then_some(now)];
        let deadline = others.into_iter().flatten().fold(deadline, Duration::min);
        let ready = self.poller.wait(&self.uptime, deadline)?;
        if self.poller.is_told_to_end(ready) {
            return Ok(ControlFlow::Break(()));
        }
        self.take_in(ready);
        Ok(ControlFlow::Continue(()))
    }

    /// Asleep with no alarm, it would miss the limit, or never switch charging back on.
    fn must_watch_limit(&self) -> bool {
        self.battery.charging.needs_watching() && wake_alarm::obstacle().is_some()
    }

    fn suspend(&mut self, count: Count, until: Duration) -> Result<()> {
        self.poller.set_deadline(&self.uptime, until)?;
        let alarm_at = wake_alarm::obstacle().is_none().then_some(until);
        let witness = Witness::new(SYS.as_ref(), &self.input.key_nodes(), alarm_at);
        let has_slept = self.sleep.suspend(count, || self.uptime.now());
        let now = self.uptime.now();
        if has_slept {
            self.uptime.take_slept();
            self.on_resume(witness.cause(now));
        }
        self.input.after_suspend(now);
        self.input.read(now);
        self.on_input();
        Ok(())
    }

    /// Uses the time between frames, a picture at a time, so that neither they nor keys wait long.
    /// Returns whether to come back at once.
    fn prepare_frames(&mut self) -> bool {
        let Some(Scene::Frame { facts, .. }) = self.charger.scene() else { return false };
        let is_playing = facts.state != State::Unplugged && self.front.screen.is_lit();
        if !is_playing || self.prepared == Some(facts) {
            return false;
        }
        let prepared = self.front.screen.prepare(&facts);
        if prepared != Ok(true) {
            self.prepared = Some(facts);
        }
        prepared.inspect_err(|fault| self.give_up_theme(fault)).unwrap_or(true)
    }

    fn take_in(&mut self, ready: Ready) {
        let now = self.uptime.now();
        if self.uptime.take_slept() {
            self.on_resume(Cause::Unknown);
        }
        if ready.has(Source::Sleep) {
            self.sleep.on_counted();
        }
        if ready.has(Source::Display) {
            self.front.screen.on_events(now);
        }
        if ready.has(Source::Changes) && self.changes.read(now) {
            self.on_devices();
        }
        if ready.has(Source::Keys) {
            self.input.read(now);
            self.on_input();
        }
    }

    fn on_resume(&mut self, cause: Cause) {
        let now = self.uptime.now();
        self.sleep.start_afresh(now + cause.time_awake());
        // Before any key, whose showing should not open on an old level.
        self.read_battery(now);
        if cause == Cause::Key {
            self.charger.handle(Event::WokenByKey, now);
        }
        self.front.screen.on_resume();
        self.front.backlight.distrust();
        self.leds.refresh();
    }

    fn on_devices(&mut self) {
        self.input.scan();
        self.input.watch(&self.poller);
        self.on_input();

        let connections = display::connections();
        if std::mem::replace(&mut self.connections, connections) != self.connections {
            self.front.screen.release();
        }
        self.front.screen.attach();
        self.adopt_display();
        self.front.backlight.distrust();
        self.leds.refresh();
        if self.settings.boot_on_alarm && self.alarm_at.is_none() {
            self.alarm_at = rtc::time_to_alarm().map(|left| self.uptime.now().saturating_add(left));
        }
    }

    fn on_input(&mut self) {
        let now = self.uptime.now();
        self.input.take_events().for_each(|event| self.charger.handle(event, now));
        self.front.screen.set_lid(self.input.lid_closed());
    }
}
