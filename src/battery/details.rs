//! The readings that no decision hangs on. They are read only when they are asked for.

use std::fmt::Display;

use serde_json::{Value, json};

use super::{Survey, supply::Supply};
use crate::charger::{Reading, State, Status};

/// For a charger that states no voltage.
const USB_MILLIVOLTS: u64 = 5000;

const KINDS: [&str; 4] = ["ac", "usb", "wireless", "dock"];

/// One of `KINDS`, as Android sorts them: a wall charger is AC, whatever its plug.
fn kind_of(charger: &Supply) -> &'static str {
    match charger.text("type").unwrap_or_default().to_ascii_uppercase().as_str() {
        "WIRELESS" | "WIPOWER" => "wireless",
        "DOCK" => "dock",
        _ if charger.has("is_dock") => "dock",
        "USB" | "USB_PD_DRP" => "usb",
        _ => "ac",
    }
}

/// Readings by name, in the order to show them. `null` is unknown.
pub type Details = Vec<(&'static str, Value)>;

pub fn to_json(details: Details) -> Value {
    let mut object = json!({});
    details.into_iter().for_each(|(key, value)| object[key] = value);
    object
}

impl Survey {
    fn number(&self, file: &str) -> Option<i64> {
        self.batteries.first()?.number(file)
    }

    fn text(&self, file: &str) -> Option<String> {
        self.batteries.first()?.text(file)
    }

    fn milliamps(&self) -> Option<i64> {
        self.number("current_now").map(|micro| micro / 1000)
    }

    fn kinds(&self) -> Vec<&'static str> {
        let online: Vec<&str> = self.online().map(kind_of).collect();
        KINDS.into_iter().filter(|kind| online.contains(kind)).collect()
    }

    /// The form that Android's engineers search logs for.
    pub fn log_line(&self) -> String {
        if !self.is_present() {
            return "battery none".to_owned();
        }
        fn known(value: Option<impl Display>) -> String {
            value.map_or_else(|| "?".to_owned(), |value| value.to_string())
        }
        let Reading { level, status, temperature, voltage, .. } = self.reading;
        let (l, v, t) = (known(level), known(voltage.map(|it| it.0)), known(temperature));
        let h = match self.text("health").unwrap_or_default().to_ascii_lowercase().as_str() {
            "good" | "warm" | "cool" => 2,
            "overheat" | "hot" => 3,
            "dead" => 4,
            "over voltage" => 5,
            "unspecified failure"
            | "over current"
            | "watchdog timer expire"
            | "safety timer expire" => 6,
            "cold" => 7,
            _ => 1,
        };
        let st = match status {
            Status::Unknown => 1,
            Status::Charging => 2,
            Status::Discharging => 3,
            Status::NotCharging => 4,
            Status::Full => 5,
        };
        let current = self.milliamps().map(|current| format!(" c={current}")).unwrap_or_default();
        let chargers: String = self.kinds().iter().filter_map(|kind| kind.chars().next()).collect();
        format!("battery l={l} v={v} t={t} h={h} st={st}{current} chg={chargers}")
    }

    /// What `monitor` reports.
    pub fn summary(&self, state: State) -> Details {
        let Reading { level, status, plugged, temperature, voltage, .. } = self.reading;
        vec![
            ("level", json!(level.map(|it| it.percent()))),
            ("plugged", json!(plugged)),
            ("state", json!(state.name())),
            ("status", json!(status.name())),
            ("present", json!(self.is_present())),
            ("voltage_mv", json!(voltage.map(|it| it.0))),
            ("temperature_c", json!(temperature.map(|it| it.celsius()))),
            ("health", json!(self.text("health"))),
            ("chargers", json!(self.kinds())),
        ]
    }

    pub fn details(&self) -> Details {
        let limits = |charger: &Supply| {
            let millivolts =
                charger.amount("voltage_max").map(|micro| micro / 1000).filter(|it| *it > 0);
            (
                charger.amount("current_max").map(|micro| micro / 1000),
                millivolts.unwrap_or(USB_MILLIVOLTS),
            )
        };
        let strongest =
            self.online().map(limits).max_by_key(|(ma, mv)| ma.map(|ma| ma.saturating_mul(*mv)));
        let mut details = self.summary(State::of(&self.reading));
        details.extend([
            ("technology", json!(self.text("technology"))),
            ("current_ma", json!(self.milliamps())),
            ("charge_counter_uah", json!(self.number("charge_counter"))),
            ("charge_full_uah", json!(self.number("charge_full"))),
            ("cycle_count", json!(self.number("cycle_count"))),
            ("charger_max_current_ma", json!(strongest.and_then(|(milliamps, _)| milliamps))),
            ("charger_max_voltage_mv", json!(strongest.map(|(_, millivolts)| millivolts))),
            ("second_battery", json!(self.second_battery())),
        ]);
        details
    }

    /// MediaTek's, whose status comes as the kernel's number for it.
    fn second_battery(&self) -> Option<Value> {
        let (present, level) = (self.number("present_smb"), self.number("capacity_smb"));
        let status = self.text("status_smb").map(|text| match text.as_str() {
            "1" => Status::Charging,
            "2" => Status::Discharging,
            "3" => Status::NotCharging,
            "4" => Status::Full,
            name => Status::from_name(name).unwrap_or_default(),
        });
        let (present, status) = (present.map(|it| it != 0), status.map(Status::name));
        (present.is_some() || level.is_some())
            .then(|| json!({"present": present, "level": level, "status": status}))
    }

    /// Each supply's name, role (`battery`, `charger` or `unused`) and the reason for that.
    pub fn roles(&self) -> Vec<(&str, &'static str, &'static str)> {
        let batteries =
            self.batteries.iter().enumerate().map(|(index, supply)| match self.counted {
                counted if index >= counted => {
                    (supply.name(), "unused", "another battery gives the level")
                }
                1 => (supply.name(), "battery", "it gives the level"),
                _ => (supply.name(), "battery", "it counts towards the level by its size"),
            });
        let chargers = self.chargers.iter().map(|(supply, online)| match online {
            Some(true) => (supply.name(), "charger", "it is online"),
            Some(false) => (supply.name(), "charger", "it is offline"),
            None => (supply.name(), "charger", "its `online` file cannot be read"),
        });
        let unused = self.unused.iter().map(|(supply, reason)| (supply.name(), "unused", *reason));
        batteries.chain(chargers).chain(unused).collect()
    }
}
