//! The judgement, on plain values.

mod rules;
mod sequences;
mod time_to_full;

use std::time::Duration;

use super::{
    snapshot::{SupplyHistory, SupplySnapshot},
    supply::Supply,
};
use crate::{engine::supply_settings::SupplySettings, linux::sysfs::Attribute};

/// Supplies whose files can be changed, and one run's view of them.
#[derive(Default)]
struct Board {
    supplies: Vec<Supply>,
    overrides: SupplySettings,
    history: SupplyHistory,
    now: Duration,
}

impl Board {
    fn of(files: &str) -> Self {
        let mut board = Self::default();
        board.set(files);
        board
    }

    /// Takes `NAME: FILE=VALUE, FILE=VALUE; NAME: ...`. A value of `!` cannot be read.
    fn set(&mut self, files: &str) {
        for (name, pairs) in files.split("; ").map(|supply| supply.split_once(": ").unwrap()) {
            let place = self.supplies.binary_search_by_key(&name, Supply::name);
            let place = place.unwrap_or_else(|place| {
                self.supplies.insert(place, Supply::new(name.into(), Vec::new()));
                place
            });
            for (file, value) in pairs.split(", ").map(|pair| pair.split_once('=').unwrap()) {
                let contents = if value == "!" { Err("no data".into()) } else { Ok(value.into()) };
                let files = &mut self.supplies[place].files;
                files.retain(|old| old.name != file);
                files.push(Attribute { name: file.into(), contents });
            }
        }
    }

    fn survey(&mut self) -> SupplySnapshot {
        SupplySnapshot::new(self.supplies.clone(), &self.overrides, &mut self.history, self.now)
    }

    fn after(&mut self, files: &str) -> SupplySnapshot {
        self.set(files);
        self.survey()
    }

    fn level(&mut self) -> Option<u8> {
        self.survey().reading.level.map(|level| level.percent())
    }
}
