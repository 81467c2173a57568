//! The step `power_key`.

use std::time::Duration;

use evdev::KeyCode;
use serde_json::{Value, json};

use super::{
    results::Outcome,
    session::{Session, StepResult},
};
use crate::host::config::BackKeys;

const PRESS_TIME: Duration = Duration::from_secs(20);

/// Asks for a press even if a driver lists a power key, because many keyboards list one that they do not have.
pub fn power_key(session: &mut Session) -> StepResult {
    let is_listed = session.input.has_power_key();
    if session.input.key_nodes().is_empty() {
        return Ok(Outcome::fail(match session.input.problems.first() {
            Some(problem) => problem,
            None => "no input device has any key: load the key's driver and `evdev`",
        }));
    }
    if session.options.is_unattended {
        return Ok(if is_listed {
            Outcome::pass("an input device lists the power key; nobody was asked to press it")
        } else {
            Outcome::fail(
                "no input device lists the power key: run the test without --unattended to find it",
            )
        });
    }

    session.ask("Press the power key briefly.")?;
    let until = session.now() + PRESS_TIME;
    let mut previous = None;
    while let Some(key) = session.wait_for_key(until.saturating_sub(session.now()))? {
        if session.settings.power_keys.contains(&key) || previous == Some(key) {
            return Ok(accept(session, key));
        }
        previous = Some(key);
        session.show(Some(&format!(
            "That was {}.\nIf it is the power key, press it again.",
            describe(key)
        )));
    }
    Ok(Outcome::fail(&match previous {
        Some(key) => format!("{} arrived, but was not pressed a second time", describe(key)),
        None if is_listed => {
            "no key press arrived: nobody answered, or the key does not work".into()
        }
        None => "no input device lists the power key, and no key press arrived".into(),
    }))
}

fn accept(session: &mut Session, key: KeyCode) -> Outcome {
    session.can_ask = true;
    let mut outcome = Outcome::pass(&format!("the power key sends {}", describe(key)));
    if session.settings.power_keys.contains(&key) {
        return outcome;
    }
    session.settings.power_keys = vec![key];
    outcome = outcome.with_setting("power_keys", vec![setting_value(key)]);
    if let BackKeys::Named(back_keys) = &session.settings.back_keys
        && back_keys.contains(&key)
    {
        let others = back_keys.iter().filter(|other| **other != key);
        outcome =
            outcome.with_setting("back_keys", Value::from_iter(others.copied().map(setting_value)));
    }
    outcome
}

/// Returns the kernel's name for the key, such as `KEY_POWER`. Vendors also use codes that have none.
fn kernel_name(key: KeyCode) -> Option<String> {
    let name = format!("{key:?}");
    if name.parse::<KeyCode>().is_ok() { Some(name) } else { None }
}

fn describe(key: KeyCode) -> String {
    format!("{} (code {})", kernel_name(key).as_deref().unwrap_or("a key with no name"), key.0)
}

fn setting_value(key: KeyCode) -> Value {
    kernel_name(key).map_or(json!(key.0), Value::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_is_written_by_its_name_or_else_by_its_code() {
        assert_eq!(setting_value(KeyCode(142)), json!("KEY_SLEEP"));
        assert_eq!(setting_value(KeyCode(0x2fe)), json!(766));
        assert_eq!(describe(KeyCode(0x2fe)), "a key with no name (code 766)");
    }
}
