//! The steps `battery` and `cable`.

use std::time::Duration;

use super::{
    results::Outcome,
    session::{ANSWER_TIME, DISPLAY_TAKEN, Session, StepResult, Stop, tell},
};
use crate::{
    engine::charger::Status,
    linux::power_supply::{AttributeSet, SupplyReader, SupplySnapshot},
};

/// How long the first reading may take, from the start of the program.
const FIRST_READING_TIME: Duration = Duration::from_secs(6);
const CHANGE_TIME: Duration = Duration::from_secs(15);
const POLL_INTERVAL: Duration = Duration::from_millis(200);
/// A driver may send its uevent a moment after its files have changed.
const UEVENT_DELAY: Duration = Duration::from_secs(1);
/// The `poll_interval_s` for a device that does not announce an unplug.
const POLL_INTERVAL_WITHOUT_UEVENTS_S: u32 = 5;

pub fn battery(session: &mut Session) -> StepResult {
    let limit = FIRST_READING_TIME.saturating_sub(session.now());
    let answered = session.wait_for(limit, |session| {
        session.supplies.workers.update(session.uptime.now());
        if session.supplies.workers.is_reading() { None } else { Some(()) }
    })?;
    let snapshot = session.supplies.snapshot(session.now());
    // The problems may name an accessory, so they stay out of the report.
    for problem in snapshot.problems() {
        tell(&problem);
    }
    let level = snapshot.reading.level.map_or("unknown".into(), |level| format!("{level} %"));
    let cable = match snapshot.reading.plugged {
        Some(true) => "plugged in",
        Some(false) => "unplugged",
        None => "unknown",
    };
    session.show(Some(&format!("Battery: {level}\nCable: {cable}")));
    session.sleep(Duration::from_secs(if session.options.is_unattended { 0 } else { 2 }))?;

    let values = format!("level {level}, cable {cable} ({})", snapshot.log_line());
    Ok(if answered.is_none() {
        Outcome::fail(&format!("a power supply's driver does not answer; {values}"))
    } else if !snapshot.has_battery() {
        Outcome::fail("no battery was found: load its driver, or set `level_file`")
    } else if snapshot.reading.level.is_none() {
        Outcome::fail(&format!("{values}; `offcharge status` explains why"))
    } else {
        Outcome::pass(&values)
    })
}

pub fn cable(session: &mut Session) -> StepResult {
    if session.options.is_unattended {
        return Ok(Outcome::skipped("--unattended asks no questions"));
    }
    if session.is_display_taken {
        return Ok(Outcome::skipped(DISPLAY_TAKEN));
    }
    let first = read(session)?;
    let starts_plugged = !first.reading.is_unplugged();
    let can_run_on_battery = first.reading.level > Some(session.settings.critical_level)
        && session.settings.supplies.fake_level.is_none();
    if starts_plugged && !can_run_on_battery {
        return Ok(Outcome::skipped(
            "the level is unknown or very low, so an unplug could turn the device off",
        ));
    }
    let mut details = Vec::new();
    let mut ignored = None;
    let mut lacks_uevent = false;
    for plugs_in in [!starts_plugged, starts_plugged] {
        let mut change = watch_change(session, plugs_in)?;
        if !change.is_recognised
            && !plugs_in
            && let Some(names) = change.always_online()
        {
            details.push(format!("{} stayed online", names.join(" and ")));
            if confirms_no_cable(session)? {
                change.is_recognised = try_ignoring(session, &names)?;
                ignored = Some(session.settings.supplies.ignored.clone());
            } else {
                details.push("a second cable may be connected".into());
            }
        }
        details.push(change.describe(plugs_in));
        if !change.is_recognised {
            return Ok(Outcome::fail(&details.join("; ")));
        }
        lacks_uevent |= !plugs_in && !change.has_uevent;
    }
    let mut outcome = Outcome::pass(&details.join("; "));
    if let Some(ignored) = ignored {
        outcome = outcome.with_setting("ignore_supplies", ignored);
    }
    // `run` already polls plain files and a device without a uevent socket. A fake sysfs sends no uevents.
    let is_polled = session.hotplug.next_poll_at().is_some() || session.options.sysfs.is_some();
    if lacks_uevent && !is_polled {
        outcome = outcome.with_setting("poll_interval_s", POLL_INTERVAL_WITHOUT_UEVENTS_S);
    }
    Ok(outcome)
}

/// What the drivers reported after the owner was asked to plug or unplug the cable.
struct CableChange {
    /// Each value that changed, and how long after the request.
    noticed: Vec<(String, Duration)>,
    online_before: Vec<(String, bool)>,
    online_after: Vec<(String, bool)>,
    /// True if `run` would have drawn the right conclusion.
    is_recognised: bool,
    has_uevent: bool,
}

impl CableChange {
    /// Returns the supplies that stayed online, if another one has gone offline.
    fn always_online(&self) -> Option<Vec<String>> {
        let was_online = |name: &String| self.online_before.contains(&(name.clone(), true));
        let (online, offline): (Vec<_>, Vec<_>) = self
            .online_after
            .iter()
            .filter(|(name, _)| was_online(name))
            .partition(|(_, is_online)| *is_online);
        if online.is_empty() || offline.is_empty() {
            return None;
        }
        Some(online.into_iter().map(|(name, _)| name.clone()).collect())
    }

    fn describe(&self, plugs_in: bool) -> String {
        let action = if plugs_in { "plug" } else { "unplug" };
        if self.noticed.is_empty() {
            return format!(
                "no supply noticed the {action}: nobody did it, or no driver reports it"
            );
        }
        let describe_value =
            |(name, delay): &(String, Duration)| format!("{name} after {} ms", delay.as_millis());
        format!(
            "the {action} changed {}, {} a uevent{}",
            Vec::from_iter(self.noticed.iter().map(describe_value)).join(" and "),
            if self.has_uevent { "with" } else { "without" },
            if self.is_recognised { "" } else { ", but offcharge did not recognise it" }
        )
    }
}

fn watch_change(session: &mut Session, plugs_in: bool) -> Result<CableChange, Stop> {
    let before = read(session)?;
    session.show(Some(if plugs_in { "Plug in the charger." } else { "Unplug every cable." }));
    let asked_at = session.now();
    let mut change = CableChange {
        noticed: Vec::new(),
        online_before: before.online_values(),
        online_after: Vec::new(),
        is_recognised: false,
        has_uevent: false,
    };
    // A gauge may send uevents all the time, so only those near the first change count.
    let mut unchanged_at = asked_at;
    while !change.is_recognised && session.now() < asked_at + CHANGE_TIME {
        session.sleep(POLL_INTERVAL)?;
        let read_at = session.now();
        let snapshot = read(session)?;
        change.online_after = snapshot.online_values();
        for name in changed_values(&change, before.reading.status, snapshot.reading.status) {
            if change.noticed.iter().all(|(earlier, _)| *earlier != name) {
                change.noticed.push((name, session.now() - asked_at));
            }
        }
        if change.noticed.is_empty() {
            unchanged_at = read_at;
        }
        change.is_recognised = snapshot.reading.plugged == Some(plugs_in);
    }
    let uevent_at = session.wait_for(UEVENT_DELAY, |session| {
        session.hotplug.supply_uevent_at.filter(|at| *at >= unchanged_at)
    })?;
    change.has_uevent = uevent_at.is_some();
    Ok(change)
}

fn changed_values(change: &CableChange, old_status: Status, new_status: Status) -> Vec<String> {
    let mut names = Vec::new();
    for value in &change.online_after {
        if !change.online_before.contains(value) {
            names.push(format!("{}/online", value.0));
        }
    }
    if new_status != old_status {
        names.push("the battery's status".into());
    }
    names
}

/// A supply that stays online may be right, and `run` would power off while charging if it ignored that one.
fn confirms_no_cable(session: &mut Session) -> Result<bool, Stop> {
    if session.no_question_reason().is_some() {
        return Ok(false);
    }
    session.ask("Press power if no cable, dock or wireless charger is connected.")?;
    session.wait_for_power_key(ANSWER_TIME)
}

/// Adds `names` to the setting `ignore_supplies`. Returns true if the device then counts as unplugged.
fn try_ignoring(session: &mut Session, names: &[String]) -> Result<bool, Stop> {
    session.settings.supplies.ignored.extend_from_slice(names);
    let source = session.supplies.source.clone();
    session.supplies =
        SupplyReader::new(source, &session.settings.supplies, AttributeSet::Required);
    Ok(read(session)?.reading.is_unplugged())
}

/// Reads the supplies as `run` does: one that is slow keeps its previous values.
fn read(session: &mut Session) -> Result<SupplySnapshot, Stop> {
    session.supplies.start(session.now());
    while let Some(until) = session.supplies.workers.wait_until(session.now()) {
        session.handle_events(until)?;
        session.supplies.workers.update(session.now());
    }
    Ok(session.supplies.snapshot(session.now()))
}
