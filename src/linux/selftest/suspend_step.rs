//! The step `suspend`. It suspends once, and only if an alarm can wake the device.

use std::time::Duration;

use super::{
    display_steps::FRAME_TIMEOUT,
    results::Outcome,
    session::{ANSWER_TIME, DISPLAY_TAKEN, Session, StepResult, Stop},
};
use crate::linux::{
    power::{
        rtc,
        suspend::{self, SYS_POWER},
        timed_suspend::suspend_until,
        wake_alarm,
        wakeup_cause::{MAX_ALARM_EARLINESS, MAX_ALARM_LATENESS, WakeupCause},
    },
    worker::threads,
};

const WARNING_TIME: Duration = Duration::from_secs(3);
/// How long to keep trying while a driver keeps the device awake.
const ATTEMPT_TIME: Duration = Duration::from_secs(5);
const SLEEP_TIME: Duration = Duration::from_secs(6);

pub fn suspend(session: &mut Session) -> StepResult {
    if let Some(reason) = skip_reason(session) {
        return Ok(Outcome::skipped(&reason));
    }
    let warned_at = session.now();
    if session.options.is_unattended {
        session.show(Some("The device will sleep for 6 seconds."));
    } else {
        session.show(Some(
            "The device will sleep for 6 seconds. If it stays dark for 30 seconds, press power.",
        ));
        session.sleep(WARNING_TIME)?;
    }
    session.turn_screen_off()?;
    let wakeup = suspend_once(session)?;
    session.show(Some("The device is awake."));
    let Some((cause, time_asleep)) = wakeup else {
        return Ok(
            match session.suspender.as_ref().map_or("", |suspender| suspender.last_problem()) {
                "" => Outcome::skipped(
                    "a driver kept the device awake, as many do while the cable is in",
                ),
                problem => Outcome::fail(&format!(
                    "the device did not suspend, so `run` would stay awake: {problem}"
                )),
            },
        );
    };

    let by = match cause {
        WakeupCause::Alarm => "the alarm",
        WakeupCause::Key => "a key",
        WakeupCause::Unknown => "an unknown cause",
    };
    let woken = format!("woken by {by} after {} s", time_asleep.as_secs());
    let fail =
        |problem| Outcome::fail(&format!("{woken}; {problem}")).with_setting("suspend", false);
    if time_asleep > SLEEP_TIME + MAX_ALARM_LATENESS {
        return Ok(fail("the alarm did not wake the device"));
    }
    session.outcome_if_stopped = Some(fail("the test ended before the display was confirmed"));
    let display = match check_display(session)? {
        Ok(display) => display,
        Err(problem) => {
            session.outcome_if_stopped = Some(fail(problem));
            keep_keys_grabbed(session, warned_at)?;
            return Ok(fail(problem));
        }
    };
    if cause == WakeupCause::Key || time_asleep + MAX_ALARM_EARLINESS < SLEEP_TIME {
        return Ok(Outcome::skipped(&format!("{woken}, so the alarm was not tested; {display}")));
    }
    Ok(Outcome::pass(&format!("{woken}; {display}")))
}

/// Describes the display after the resume. The inner error means that it may not have come back.
fn check_display(session: &mut Session) -> Result<Result<&'static str, &'static str>, Stop> {
    if session.screen.is_err() {
        return Ok(Ok("the test has no display"));
    }
    if !session.wait_for_frame(FRAME_TIMEOUT)? {
        return Ok(Err("the display did not come back"));
    }
    if !session.is_card_visible {
        return Ok(Ok("the display's driver accepted a frame again"));
    }
    session.ask("Press power if you can see the test card again.")?;
    if !session.wait_for_power_key(ANSWER_TIME)? {
        return Ok(Err("nobody confirmed that the display came back"));
    }
    Ok(Ok("the display came back"))
}

/// An owner who sees a dark screen presses power after 30 seconds, as told. The running system could power off
/// if it received that press.
fn keep_keys_grabbed(session: &mut Session, warned_at: Duration) -> Result<(), Stop> {
    const GRAB_TIME: Duration = Duration::from_secs(45);
    if session.options.is_unattended {
        return Ok(());
    }
    session.show(Some("The test ends in a moment."));
    session.sleep((warned_at + GRAB_TIME).saturating_sub(session.now()))
}

fn skip_reason(session: &Session) -> Option<String> {
    let settings = &session.settings;
    let reason = if !session.options.may_suspend {
        "--no-suspend is given"
    } else if session.suspender.is_none() {
        "a dry run does not suspend"
    } else if session.is_display_taken {
        DISPLAY_TAKEN
    } else if settings.is_set_by_user("suspend") && !settings.policy.suspend {
        "the setting `suspend` is false"
    } else if let Some(reason) = suspend::unsupported_reason(SYS_POWER.as_ref()) {
        return Some(reason);
    } else if let Some(reason) = wake_alarm::unsupported_reason() {
        return Some(format!("no alarm could wake the device: {reason}"));
    } else if rtc::is_wakeup_disabled(rtc::RTC_CLASS.as_ref()) {
        "no alarm could wake the device: wakeup is disabled for the real-time clock"
    } else if !threads::wait_for_jobs(Duration::from_secs(1)) {
        "a driver does not answer, and the kernel cannot suspend meanwhile"
    } else if session.time_left() < ATTEMPT_TIME + SLEEP_TIME + FRAME_TIMEOUT {
        "the earlier steps have used up the time"
    } else {
        return None;
    };
    Some(reason.to_owned())
}

/// Returns what woke the device and how long it slept, or `None` if it did not suspend.
fn suspend_once(session: &mut Session) -> Result<Option<(WakeupCause, Duration)>, Stop> {
    let give_up_at = session.now() + ATTEMPT_TIME;
    while session.now() < give_up_at {
        let now = session.now();
        let Session { suspender: Some(suspender), poller, input, uptime, .. } = session else {
            break;
        };
        if let Some(count) = suspender.poll(true, poller, now)
            && let Some(cause) =
                suspend_until(now + SLEEP_TIME, count, suspender, poller, input, uptime)?
        {
            if let Ok(screen) = &mut session.screen {
                screen.presenter.on_resume();
                screen.backlight.invalidate();
            }
            return Ok(Some((cause, session.now() - now)));
        }
        let retry_at = suspender.deadline().unwrap_or(give_up_at);
        session.handle_events(retry_at.min(give_up_at))?;
    }
    Ok(None)
}
