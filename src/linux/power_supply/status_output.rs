//! A survey as JSON, and as a line for the log.

use std::fmt::Display;

use serde_json::{Value, json};

use super::{snapshot::SupplySnapshot, supply::Supply};
use crate::engine::charger::{BatteryState, Reading, Status};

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
pub type JsonFields = Vec<(&'static str, Value)>;

pub fn to_json(details: JsonFields) -> Value {
    let mut object = json!({});
    details.into_iter().for_each(|(key, value)| object[key] = value);
    object
}

impl SupplySnapshot {
    fn number(&self, file: &str) -> Option<i64> {
        self.batteries.selected.first()?.number(file)
    }

    fn text(&self, file: &str) -> Option<&str> {
        self.batteries.selected.first()?.text(file)
    }

    fn milliamps(&self) -> Option<i64> {
        self.batteries.selected.first()?.current().map(|micro| micro / 1000)
    }

    fn kinds(&self) -> Vec<&'static str> {
        let online: Vec<&str> = self.chargers().map(kind_of).collect();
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
        let h = match self.batteries.health().unwrap_or_default().to_ascii_lowercase().as_str() {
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
    pub fn summary(&self, state: BatteryState) -> JsonFields {
        let Reading { level, status, plugged, temperature, voltage, .. } = self.reading;
        vec![
            ("level", json!(level.map(|it| it.percent()))),
            ("plugged", json!(plugged)),
            ("state", json!(state.name())),
            ("status", json!(status.name())),
            ("present", json!(self.is_present())),
            ("voltage_mv", json!(voltage.map(|it| it.0))),
            ("temperature_c", json!(temperature.map(|it| it.celsius()))),
            ("health", json!(self.batteries.health())),
            ("chargers", json!(self.kinds())),
            ("speed", json!(self.reading.speed.map(|it| it.name()))),
            ("charger_watts", json!(self.reading.power.map(|it| it.watts()))),
            ("minutes_to_full", json!(self.reading.minutes_to_full)),
        ]
    }

    pub fn details(&self) -> JsonFields {
        let offer = self.rating.unwrap_or_default();
        let mut details = self.summary(BatteryState::from_reading(&self.reading));
        details.extend([
            ("technology", json!(self.text("technology"))),
            ("current_ma", json!(self.milliamps())),
            ("charge_counter_uah", json!(self.number("charge_counter"))),
            ("charge_full_uah", json!(self.number("charge_full"))),
            ("cycle_count", json!(self.number("cycle_count"))),
            ("charger_max_current_ma", json!(offer.milliamps)),
            ("charger_max_voltage_mv", json!(offer.voltage.map(|it| it.0))),
            ("second_battery", json!(self.second_battery())),
        ]);
        details
    }

    /// MediaTek's, whose status comes as the kernel's number for it.
    fn second_battery(&self) -> Option<Value> {
        let (present, level) = (self.number("present_smb"), self.number("capacity_smb"));
        let status = self.text("status_smb").map(|text| match text {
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
}
