//! `offcharge selftest`: tries each part of the hardware with the device code of `run`, asks the owner what
//! happened, and writes a report and the settings that the device needs.
//!
//! Nothing here reboots, powers off or changes the charge control.

mod battery_steps;
mod display_owner;
mod display_steps;
mod key_step;
mod light_steps;
mod options;
mod output_folder;
mod results;
mod session;
mod suspend_step;

use std::time::Duration;

use anyhow::Result;
pub use options::Options;
pub use output_folder::OutputFolder;
use results::{Outcome, Results};
use session::{Session, StepResult, Stop, tell};

use super::{
    Uptime,
    android::property_service,
    power_supply::SupplySource,
    status::report_contents,
    worker::{Worker, threads},
};
use crate::host::config::Settings;

type Step = (&'static str, fn(&mut Session) -> StepResult);

const STEPS: [Step; 9] = [
    ("battery", battery_steps::battery),
    ("power_key", key_step::power_key),
    ("display", display_steps::display),
    ("rotation", display_steps::rotation),
    ("colors", display_steps::colors),
    ("backlight", light_steps::backlight),
    ("leds", light_steps::leds),
    ("cable", battery_steps::cable),
    (results::SUSPEND_STEP, suspend_step::suspend),
];
/// Describing the device reads the supplies up to three times, and a stuck one takes 5 s each time.
const DESCRIPTION_TIME: Duration = Duration::from_secs(16);
const ANDROID_NOTE: &str = "On Android, a root shell may do more than the charger's SELinux domain. \
    A step that passes here can still be denied in charger mode.";

/// Runs all steps. The hardware is restored and the files are written before this returns.
pub fn run(
    options: &Options,
    settings: Settings,
    folder: &OutputFolder,
    uptime: Uptime,
) -> Result<Results> {
    let mut results = Results::new(&STEPS.map(|(name, _)| name), options.is_unattended, &settings);
    folder.save(&results)?;
    if !nix::unistd::geteuid().is_root() {
        results
            .notes
            .push("The test did not run as root, so steps may fail for lack of permission.");
    }
    if property_service::is_available() {
        results.notes.push(ANDROID_NOTE);
    }
    tell(&format!(
        "This test takes at most {} seconds. It never reboots or powers off. Ctrl-C stops it.",
        options.time_limit().as_secs()
    ));

    let mut session = Session::new(options, settings.clone(), uptime)?;
    let mut description = Worker::new(threads::new_runner("report"), None);
    let source = SupplySource::new(options.sysfs.clone());
    description.start(move |text| *text = Some(report_contents::create_report(&source, &settings)));
    let ending = run_steps(&mut session, &mut description, &mut results, folder);
    let outcome_if_stopped = session.outcome_if_stopped.take();
    drop(session);

    if let Err(stop) = ending {
        results.is_interrupted = matches!(stop, Stop::Interrupted);
        results.stop(outcome_if_stopped.unwrap_or_else(|| stop.outcome()));
    }
    // After an early Ctrl-C, the description is not ready yet.
    if results.description.is_none() && description.wait(DESCRIPTION_TIME / 3) {
        results.description = description.state().and_then(Option::take);
    }
    folder.save(&results)?;
    Ok(results)
}

fn run_steps(
    session: &mut Session,
    description: &mut Worker<Option<String>>,
    results: &mut Results,
    folder: &OutputFolder,
) -> Result<(), Stop> {
    // The report describes the device as it was before the test changed anything.
    results.description =
        session.wait_for(DESCRIPTION_TIME, |_| description.state().and_then(Option::take))?;
    for (index, (name, step)) in STEPS.into_iter().enumerate() {
        // If the device hangs in this step, or never wakes, the report still shows where.
        results.start_step();
        folder.save(results)?;
        tell(&format!("[{}/{}] {name}", index + 1, STEPS.len()));
        if index == 0 {
            session.open_screen();
        }
        session.outcome_if_stopped = None;
        let outcome: Outcome = step(session)?;
        tell(&format!("{name}: {outcome}"));
        results.finish_step(outcome);
    }
    Ok(())
}
