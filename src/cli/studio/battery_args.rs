//! The options that set the fake battery.

use clap::{ValueEnum, builder::PossibleValue};

use crate::{
    authoring::simulator::fake_battery::{self, BatteryChange, FakeBattery},
    engine::charger::Status,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Fake battery")]
pub struct BatteryArgs {
    /// The battery level in per cent, 0 to 100 [default: 42]
    #[arg(long, value_name = "N|unknown", value_parser = fake_battery::parse_level)]
    level: Option<BatteryChange>,
    /// The battery's status [default: depends on whether the device is plugged in]
    #[arg(long)]
    status: Option<Status>,
    /// Start with the device unplugged
    #[arg(long)]
    unplugged: bool,
    /// The health that the driver reports; it can give the states cold and warm without a temperature [default: good]
    #[arg(long, value_name = "good|cold|hot", value_parser = fake_battery::parse_health)]
    health: Option<BatteryChange>,
    /// The battery's temperature [default: 25]
    #[arg(long, value_name = "CELSIUS|unknown", allow_negative_numbers = true, value_parser = fake_battery::parse_temperature)]
    temp: Option<BatteryChange>,
    /// The battery's voltage in millivolts [default: 3800]
    #[arg(long, value_name = "MV|unknown", value_parser = fake_battery::parse_voltage)]
    voltage: Option<BatteryChange>,
    /// The charger's power, which determines the charging speed [default: unknown]
    #[arg(long, value_name = "W", value_parser = fake_battery::parse_power)]
    watts: Option<BatteryChange>,
    /// The time until the battery is full [default: unknown]
    #[arg(long, value_name = "MINUTES", value_parser = fake_battery::parse_minutes_to_full)]
    to_full: Option<BatteryChange>,
    /// The battery's charge limit: the level at which it stops charging [default: none]
    #[arg(long, value_name = "N", value_parser = fake_battery::parse_limit)]
    limit: Option<BatteryChange>,
}

impl ValueEnum for Status {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.name()))
    }
}

impl BatteryArgs {
    pub fn battery(&self) -> FakeBattery {
        let mut battery = FakeBattery::default();
        let changes = [
            Some(BatteryChange::Plugged(!self.unplugged)),
            self.level,
            self.status.map(BatteryChange::Status),
            self.health,
            self.temp,
            self.voltage,
            self.watts,
            self.to_full,
            self.limit,
        ];
        for change in changes.into_iter().flatten() {
            battery.apply(change);
        }
        battery
    }
}
