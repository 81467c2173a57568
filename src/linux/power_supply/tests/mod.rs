//! Tests how power supply attributes are interpreted. The supplies are fakes in memory, not files.

mod interpreting_attributes;
mod random_sequences;
mod time_to_full;

use std::time::Duration;

use super::{
    snapshot::{SupplyHistory, SupplySnapshot},
    supply::Supply,
};
use crate::{engine::supply_settings::SupplySettings, linux::sysfs::Attribute};

/// Fake power supplies whose attributes a test can change, and the history that is kept between snapshots.
#[derive(Default)]
struct FakeBoard {
    supplies: Vec<Supply>,
    settings: SupplySettings,
    history: SupplyHistory,
    now: Duration,
}

impl FakeBoard {
    fn new(attributes: &str) -> Self {
        let mut board = Self::default();
        board.set(attributes);
        board
    }

    /// Sets attributes, given as `SUPPLY: FILE=VALUE, FILE=VALUE; SUPPLY: ...`. The value `!` makes a file
    /// unreadable.
    fn set(&mut self, attributes: &str) {
        for supply_text in attributes.split("; ") {
            let (name, assignments) = supply_text.split_once(": ").unwrap();
            let index = match self.supplies.binary_search_by_key(&name, Supply::name) {
                Ok(index) => index,
                Err(index) => {
                    self.supplies.insert(index, Supply::new(name.into(), Vec::new()));
                    index
                }
            };
            let supply = &mut self.supplies[index];
            for assignment in assignments.split(", ") {
                let (file, value) = assignment.split_once('=').unwrap();
                let contents = if value == "!" { Err("no data".into()) } else { Ok(value.into()) };
                supply.attributes.retain(|attribute| attribute.name != file);
                supply.attributes.push(Attribute { name: file.into(), contents });
            }
        }
    }

    fn snapshot(&mut self) -> SupplySnapshot {
        SupplySnapshot::new(self.supplies.clone(), &self.settings, &mut self.history, self.now)
    }

    fn snapshot_after(&mut self, changes: &str) -> SupplySnapshot {
        self.set(changes);
        self.snapshot()
    }

    fn level(&mut self) -> Option<u8> {
        self.snapshot().reading.level.map(|level| level.percent())
    }
}
