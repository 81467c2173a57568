//! The steps `display`, `rotation` and `colors`.

use std::{iter, time::Duration};

use super::{
    display_owner,
    results::Outcome,
    session::{ANSWER_TIME, Session, StepResult, Stop},
};
use crate::{
    engine::render::{FormatOverride, Rotation},
    linux::display::{PanelInfo, Presenter},
};

pub const FRAME_TIMEOUT: Duration = Duration::from_secs(3);
const CHOICE_TIME: Duration = Duration::from_secs(3);
/// The screen is black for this long after each choice. A late press then still counts for that choice.
const CHOICE_GAP: Duration = Duration::from_millis(600);
const ROUNDS: usize = 2;

pub fn display(session: &mut Session) -> StepResult {
    if let Err(outcome) = &session.screen {
        return Ok(outcome.clone());
    }
    let no_question_reason = session.no_question_reason();
    match no_question_reason {
        Some(_) => session.show(Some("This is the test card.")),
        None => session.ask("Press power if you can see the test card.")?,
    }
    let is_shown = session.wait_for_frame(FRAME_TIMEOUT)?;
    let Some(panel) = panel(session).filter(|_| is_shown) else {
        let warning = session.screen.as_ref().map_or("", |screen| screen.presenter.last_warning());
        return Ok(Outcome::fail(&format!("the driver did not show a frame. {warning}")));
    };
    let mut detail = match no_question_reason {
        Some(reason) => {
            session.sleep(Duration::from_secs(1))?;
            format!("{panel}: the driver accepted the test card; {reason}")
        }
        None => {
            session.is_card_visible = session.wait_for_power_key(ANSWER_TIME)?;
            let answer = if session.is_card_visible { "was" } else { "was not" };
            format!("{panel}: the test card {answer} confirmed")
        }
    };
    // Several programs can draw on one fbdev device.
    if !panel.device.starts_with("/dev/dri")
        && let Some(advice) = display_owner::advice(&panel.device.to_string_lossy())
    {
        detail = format!("{detail}. {advice}");
    }
    let has_passed = session.is_card_visible || no_question_reason.is_some();
    Ok(if has_passed { Outcome::pass(&detail) } else { Outcome::fail(&detail) })
}

pub fn rotation(session: &mut Session) -> StepResult {
    let panel = match visible_panel(session) {
        Ok(panel) => panel,
        Err(outcome) => return Ok(outcome),
    };
    let is_outer = panel.is_outer(session.input.lid_closed());
    let setting = session.settings.rotation_for(is_outer);
    let present = setting.unwrap_or(panel.rotation);
    let others = Rotation::ALL.into_iter().filter(|rotation| *rotation != present);
    let choices: Vec<Rotation> = iter::once(present).chain(others).collect();
    let instruction = "Hold the device upright. Press power when the arrow points up.";
    let Some(chosen) = choose(session, instruction, &choices, Presenter::set_rotation)? else {
        return Ok(Outcome::fail("no rotation was confirmed"));
    };
    let outcome = Outcome::pass(&format!(
        "the picture is upright at {} degrees, and the driver reports {}",
        chosen.degrees(),
        panel.rotation.degrees()
    ));
    if setting.is_none() && chosen == panel.rotation {
        return Ok(outcome);
    }
    Ok(outcome.with_setting(if is_outer { "outer_rotation" } else { "rotation" }, chosen.degrees()))
}

pub fn colors(session: &mut Session) -> StepResult {
    let panel = match visible_panel(session) {
        Ok(panel) => panel,
        Err(outcome) => return Ok(outcome),
    };
    let others = panel.format.other_channel_orders().map(FormatOverride::Forced);
    let choices: Vec<FormatOverride> =
        iter::once(session.settings.pixel_format).chain(others).collect();
    let instruction = "Press power when all three colours match their names.";
    Ok(match choose(session, instruction, &choices, Presenter::set_format)? {
        None => Outcome::fail("no pixel format was confirmed"),
        Some(FormatOverride::Forced(format)) => {
            Outcome::pass(&format!("the colours are right with {format}"))
                .with_setting("pixel_format", format.to_string())
        }
        Some(_) => Outcome::pass(&format!("the colours are right with {}", panel.format)),
    })
}

fn panel(session: &Session) -> Option<PanelInfo> {
    session.screen.as_ref().ok()?.presenter.panel().cloned()
}

/// Returns the panel if the owner can be asked about it, and otherwise the result of the step.
fn visible_panel(session: &Session) -> Result<PanelInfo, Outcome> {
    match (session.no_question_reason(), panel(session)) {
        (Some(reason), _) => Err(Outcome::skipped(reason)),
        (None, Some(panel)) if session.is_card_visible => Ok(panel),
        _ => Err(Outcome::skipped("the test card was not seen")),
    }
}

/// Shows the choices in turn until the owner presses power. That choice stays applied, or else the first one.
fn choose<T: Copy>(
    session: &mut Session,
    instruction: &str,
    choices: &[T],
    apply: fn(&mut Presenter, T),
) -> Result<Option<T>, Stop> {
    let set = |session: &mut Session, choice: T| {
        if let Ok(screen) = &mut session.screen {
            apply(&mut screen.presenter, choice);
        }
    };
    for round in 0..ROUNDS {
        for (index, &choice) in choices.iter().enumerate() {
            let message = format!("{instruction}\n({} of {})", index + 1, choices.len());
            set(session, choice);
            if round == 0 && index == 0 {
                session.ask(&message)?;
            } else {
                session.show(Some(&message));
            }
            if session.wait_for_power_key(CHOICE_TIME)? {
                return Ok(Some(choice));
            }
            session.show(None);
            if session.wait_for_power_key(CHOICE_GAP)? {
                return Ok(Some(choice));
            }
        }
    }
    if let Some(&first) = choices.first() {
        set(session, first);
    }
    Ok(None)
}
