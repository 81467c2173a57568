//! The steps `backlight` and `leds`.

use std::{path::PathBuf, rc::Rc, time::Duration};

use super::{
    results::Outcome,
    session::{ANSWER_TIME, Session, StepResult},
};
use crate::{
    engine::{
        charger::{LedState, Level},
        paths::file_name,
    },
    linux::{
        lights::{
            backlight::BacklightDevice, led_discovery::find_led, sysfs_light::RestoreMode,
            workers::LedWorker,
        },
        worker::{self, NewRunner, threads},
    },
};

/// The sweep avoids full brightness, which a nearly empty battery may not be able to supply.
const BACKLIGHT_PERCENTS: [i64; 4] = [70, 30, 5, 30];
const LED_STATES: [LedState; 4] =
    [LedState::Charging, LedState::Off, LedState::Full, LedState::Off];
const STATE_TIME: Duration = Duration::from_millis(400);
const DRIVER_TIMEOUT: Duration = Duration::from_secs(2);
const DRY_RUN: &str = "a dry run does not change the lights";

pub fn backlight(session: &mut Session) -> StepResult {
    if session.options.hardware.is_dry_run() {
        return Ok(Outcome::skipped(DRY_RUN));
    }
    if session.screen.is_err() {
        return Ok(Outcome::skipped("the test has no display"));
    }
    let backlights = BacklightDevice::find_all(&session.settings.backlight);
    if backlights.is_empty() {
        return Ok(Outcome::skipped("no backlight was found; if there is one, set `backlight`"));
    }
    let set_level = |session: &mut Session, level: Level| {
        let Ok(screen) = &mut session.screen else { return false };
        screen.backlight.set_on_level(level);
        session.draw();
        session.screen.as_mut().is_ok_and(|screen| !screen.backlight.is_stuck())
    };
    let mut levels = BACKLIGHT_PERCENTS.into_iter().cycle().map(Level::clamped);
    let instruction = "Press power if the screen gets brighter and darker.";
    let outcome = sweep(session, instruction, backlights, &mut |session| {
        levels.next().is_some_and(|level| set_level(session, level))
    })?;
    set_level(session, session.settings.brightness);
    Ok(outcome)
}

pub fn leds(session: &mut Session) -> StepResult {
    let (hardware, settings) = (session.options.hardware, &session.settings);
    if hardware.is_dry_run() {
        return Ok(Outcome::skipped(DRY_RUN));
    }
    let mut folders: Vec<PathBuf> = Vec::new();
    folders.extend(find_led(&settings.led_charging, LedState::Charging));
    folders.extend(find_led(&settings.led_full, LedState::Full));
    folders.dedup();
    if folders.is_empty() {
        return Ok(Outcome::skipped(
            "no charging LED was found; if there is one, set `led_charging`",
        ));
    }
    let new_runner: NewRunner = Rc::new(threads::new_runner);
    let mut leds = LedWorker::new(hardware.leds(settings, RestoreMode::Exact), &new_runner);
    let mut states = LED_STATES.into_iter().cycle();
    // An LED's brightness is read in the same way as that of a backlight in sysfs.
    let lights = folders.into_iter().map(BacklightDevice::Sysfs).collect();
    sweep(session, "Press power if an LED on the device blinks.", lights, &mut |_| {
        states.next().is_some_and(|state| leds.set_and_wait(state))
    })
}

/// Changes the lights until the owner has seen that, or for one cycle if nobody can be asked. `set_next_state`
/// returns false if the driver is stuck.
fn sweep(
    session: &mut Session,
    instruction: &str,
    lights: Vec<BacklightDevice>,
    set_next_state: &mut dyn FnMut(&mut Session) -> bool,
) -> StepResult {
    let names: Vec<String> =
        lights.iter().map(|light| file_name(&light.path()).to_owned()).collect();
    let names = names.join(", ");
    let no_question_reason = session.no_question_reason();
    match no_question_reason {
        Some(_) => session.show(Some("Testing the lights.")),
        None => session.ask(instruction)?,
    }
    let until = session.now() + ANSWER_TIME;
    let mut readings = Vec::new();
    let mut is_confirmed = false;
    // One whole cycle always runs, so that every light is written.
    while readings.len() < LED_STATES.len()
        || (no_question_reason.is_none() && !is_confirmed && session.now() < until)
    {
        let lights = lights.clone();
        let read_back = move || Vec::from_iter(lights.iter().map(BacklightDevice::brightness));
        let mut reading = None;
        if set_next_state(session) {
            reading = worker::call_with_timeout(DRIVER_TIMEOUT, read_back);
        }
        let Some(reading) = reading else {
            return Ok(Outcome::fail(&format!("{names}: the driver does not answer")));
        };
        readings.push(reading);
        is_confirmed |= session.wait_for_power_key(STATE_TIME)?;
    }
    let has_changed = readings.iter().any(|reading| Some(reading) != readings.first());
    Ok(match no_question_reason {
        None if is_confirmed => Outcome::pass(&format!("{names}: the change was seen")),
        _ if !has_changed => Outcome::fail(&format!("{names}: the brightness cannot be changed")),
        None => Outcome::fail(&format!(
            "{names}: the driver accepted the change, but nobody confirmed it"
        )),
        Some(reason) => {
            Outcome::pass(&format!("{names}: the driver accepted the change; {reason}"))
        }
    })
}
