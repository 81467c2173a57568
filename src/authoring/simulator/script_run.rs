//! Runs a script, and checks its `expect` lines.

use std::{ops::ControlFlow, time::Duration};

use super::{
    fake_battery::FakeBattery,
    script::Script,
    script_time::whole_milliseconds,
    simulation::{Simulation, Step},
    state_expectation::StateExpectation,
};
use crate::{
    authoring::{SimSettings, situation::FIXED_TIME},
    engine::{
        charger::{Charger, TimelineEvent},
        diagnostic::{Diagnostic, Location, Problem, Severity},
        render::Renderer,
    },
};

pub struct ScriptResult {
    /// One error for each expectation that was not met.
    pub failures: Vec<Diagnostic>,
    /// One warning for each other line that lies after the end of the timeline.
    pub unreached: Vec<Diagnostic>,
}

/// Calls `on_event` for each event of the timeline. If that breaks, a script with no `expect` stops early.
pub fn run(
    mut script: Script,
    settings: &SimSettings,
    renderer: &mut Renderer,
    battery: FakeBattery,
    until: Option<Duration>,
    on_event: &mut dyn FnMut(Duration, TimelineEvent) -> ControlFlow<()>,
) -> Result<ScriptResult, Diagnostic> {
    let playlist = renderer.theme().playlist.clone();
    let mut simulation = Simulation::new(settings, playlist, battery, &script, until);
    let mut exit = None;
    while let Some((now, step)) = simulation.step() {
        let now = whole_milliseconds(now);
        let next_change = match step {
            // A change that the simulation will not reach must not end the state early.
            Step::Settled { next_change: Some(time) } if time > simulation.until() => Some(time),
            Step::Settled { next_change } => next_change.map(whole_milliseconds),
            Step::Event(event) => {
                if on_event(now, event).is_break() && !script.has_expectations() {
                    return Ok(ScriptResult { failures: Vec::new(), unreached: Vec::new() });
                }
                if event.line(now).is_some() {
                    let event = event.to_string();
                    for expectation in &mut script.event_expectations {
                        expectation.observe(now, &event);
                    }
                }
                if !event.is_final() {
                    continue;
                }
                exit = Some((now, event));
                Some(now + Duration::from_millis(1))
            }
        };
        let expectations = &mut script.state_expectations;
        observe_state(expectations, simulation.charger(), renderer, now, next_change)?;
    }
    Ok(result(&script, &simulation, until.unwrap_or(Duration::MAX), exit))
}

/// Shows the charger's state to each expectation whose span it lasts into. The state ends at `next_change`.
fn observe_state(
    expectations: &mut [StateExpectation],
    charger: &Charger,
    renderer: &mut Renderer,
    now: Duration,
    next_change: Option<Duration>,
) -> Result<(), Diagnostic> {
    for expectation in expectations {
        let time = now.max(expectation.span.start);
        if time > expectation.span.end || next_change.is_some_and(|next| next <= time) {
            continue;
        }
        let texts = match charger.scene() {
            Some(scene) if expectation.needs_texts() => {
                renderer.visible_texts(scene, &FIXED_TIME)?
            }
            _ => Vec::new(),
        };
        expectation.observe(time, charger, &texts);
    }
    Ok(())
}

fn result(
    script: &Script,
    simulation: &Simulation,
    until: Duration,
    exit: Option<(Duration, TimelineEvent)>,
) -> ScriptResult {
    let exit_time = exit.map(|(time, _)| time);
    let end = exit_time.unwrap_or(until);
    let mut failures = Vec::new();
    let mut unreached: Vec<&Location> = Vec::new();
    let events = script.event_expectations.iter();
    let events = events.map(|line| (line.failure(until), line.span, &line.location));
    let states = script.state_expectations.iter();
    let states = states.map(|line| (line.failure(until, exit_time), line.span, &line.location));
    for (failure, span, location) in events.chain(states) {
        match failure {
            Some(failure) => failures.push(failure),
            None if span.start > end => unreached.push(location),
            None => {}
        }
    }
    unreached.extend(simulation.remaining_steps().filter_map(|step| step.location.as_ref()));
    failures.sort_by_key(|failure| failure.location.line_number());
    unreached.sort_by_key(|location| location.line_number());

    let problem = match exit {
        Some((time, event)) => Problem::new(
            format!(
                "this line never ran, because the timeline ends with `{} {event}`",
                time.as_millis()
            ),
            "remove the line, or give it an earlier time. Instead of a `release` after a boot, use `hold`",
        ),
        None => Problem::new(
            format!("this line never ran, because the timeline stops at {} ms", until.as_millis()),
            "raise --until",
        ),
    };
    let warning = |location| problem.clone().at(location, Severity::Warning);
    ScriptResult { failures, unreached: unreached.into_iter().map(warning).collect() }
}
