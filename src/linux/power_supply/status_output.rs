//! Formats a snapshot of the power supplies as JSON fields and as a log line.

use std::fmt::Display;

use serde_json::{Value, json};

use super::{snapshot::SupplySnapshot, supply::Supply};
use crate::engine::charger::{BatteryState, Reading, Status};

const CHARGER_KINDS: [&str; 4] = ["ac", "usb", "wireless", "dock"];

/// Returns one of `CHARGER_KINDS`. As on Android, a wall charger is `ac` even if it has a USB plug.
fn charger_kind(charger: &Supply) -> &'static str {
    let charger_type = charger.text("type").unwrap_or_default().to_ascii_uppercase();
    if matches!(charger_type.as_str(), "WIRELESS" | "WIPOWER") {
        "wireless"
    } else if charger_type == "DOCK" || charger.has("is_dock") {
        "dock"
    } else if matches!(charger_type.as_str(), "USB" | "USB_PD_DRP") {
        "usb"
    } else {
        "ac"
    }
}

/// The keys and values of a JSON object, in the order in which they are printed. `null` means unknown.
pub type JsonFields = Vec<(&'static str, Value)>;

pub fn to_json(fields: JsonFields) -> Value {
    let mut object = json!({});
    for (key, value) in fields {
        object[key] = value;
    }
    object
}

fn or_question_mark(value: Option<impl Display>) -> String {
    match value {
        Some(value) => value.to_string(),
        None => "?".to_owned(),
    }
}

/// Converts the kernel's `health` text to the value of Android's `BATTERY_HEALTH_*` constant.
fn android_health_code(health: &str) -> u8 {
    match health.to_ascii_lowercase().as_str() {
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
    }
}

/// Converts a status to the value of Android's `BATTERY_STATUS_*` constant.
fn android_status_code(status: Status) -> u8 {
    match status {
        Status::Unknown => 1,
        Status::Charging => 2,
        Status::Discharging => 3,
        Status::NotCharging => 4,
        Status::Full => 5,
    }
}

impl SupplySnapshot {
    fn battery_number(&self, file: &str) -> Option<i64> {
        self.batteries.selected.first()?.number(file)
    }

    fn battery_text(&self, file: &str) -> Option<&str> {
        self.batteries.selected.first()?.text(file)
    }

    fn battery_milliamps(&self) -> Option<i64> {
        Some(self.batteries.selected.first()?.microamps()? / 1000)
    }

    fn active_charger_kinds(&self) -> Vec<&'static str> {
        let active: Vec<&str> = self.active_chargers().map(charger_kind).collect();
        CHARGER_KINDS.into_iter().filter(|kind| active.contains(kind)).collect()
    }

    /// Returns the `battery l=...` line. It has the format of Android's healthd, which engineers search for.
    pub fn log_line(&self) -> String {
        if !self.has_battery() {
            return "battery none".to_owned();
        }
        let level = or_question_mark(self.reading.level);
        let voltage = or_question_mark(self.reading.voltage.map(|voltage| voltage.0));
        let temperature = or_question_mark(self.reading.temperature);
        let health = android_health_code(self.batteries.health().unwrap_or_default());
        let status = android_status_code(self.reading.status);
        let current = match self.battery_milliamps() {
            Some(milliamps) => format!(" c={milliamps}"),
            None => String::new(),
        };
        let chargers: String =
            self.active_charger_kinds().iter().filter_map(|kind| kind.chars().next()).collect();
        format!(
            "battery l={level} v={voltage} t={temperature} h={health} st={status}{current} chg={chargers}"
        )
    }

    /// Returns the fields that `offcharge monitor` prints with each event.
    pub fn summary(&self, state: BatteryState) -> JsonFields {
        let Reading { level, status, plugged, temperature, voltage, .. } = self.reading;
        let is_charging = state == BatteryState::Charging;
        let minutes_to_full = if is_charging { self.reading.minutes_to_full } else { None };
        vec![
            ("level", json!(level.map(|level| level.percent()))),
            ("plugged", json!(plugged)),
            ("state", json!(state.name())),
            ("status", json!(status.name())),
            ("present", json!(self.has_battery())),
            ("voltage_mv", json!(voltage.map(|voltage| voltage.0))),
            ("temperature_c", json!(temperature.map(|temperature| temperature.celsius()))),
            ("health", json!(self.batteries.health())),
            ("chargers", json!(self.active_charger_kinds())),
            ("speed", json!(self.reading.speed.map(|speed| speed.name()))),
            ("charger_watts", json!(self.reading.power.map(|power| power.watts()))),
            ("minutes_to_full", json!(minutes_to_full)),
        ]
    }

    /// Returns the fields that `offcharge status` prints: the summary, plus battery and charger details.
    pub fn details(&self) -> JsonFields {
        let rating = self.rating.unwrap_or_default();
        let mut fields = self.summary(BatteryState::from_reading(&self.reading));
        fields.extend([
            ("technology", json!(self.battery_text("technology"))),
            ("current_ma", json!(self.battery_milliamps())),
            ("charge_counter_uah", json!(self.battery_number("charge_counter"))),
            ("charge_full_uah", json!(self.battery_number("charge_full"))),
            ("cycle_count", json!(self.battery_number("cycle_count"))),
            ("charger_max_current_ma", json!(rating.milliamps)),
            ("charger_max_voltage_mv", json!(rating.voltage.map(|voltage| voltage.0))),
            ("second_battery", json!(self.second_battery())),
        ]);
        fields
    }

    /// Describes the second battery that MediaTek's drivers report in the `*_smb` attributes.
    fn second_battery(&self) -> Option<Value> {
        let present = self.battery_number("present_smb").map(|present| present != 0);
        let level = self.battery_number("capacity_smb");
        // The driver prints the value of the kernel's `POWER_SUPPLY_STATUS_*` constant, not its name.
        let status = self.battery_text("status_smb").map(|text| match text {
            "1" => Status::Charging,
            "2" => Status::Discharging,
            "3" => Status::NotCharging,
            "4" => Status::Full,
            name => Status::from_name(name).unwrap_or_default(),
        });
        if present.is_none() && level.is_none() {
            return None;
        }
        Some(json!({"present": present, "level": level, "status": status.map(Status::name)}))
    }
}
