//! Remembers the original values of the battery attributes that were changed, so that they can be restored.
//!
//! The values are also saved in a state file, so that the next run can restore them after a SIGKILL.

use std::io::{self, ErrorKind};

use super::attributes::{self, END_THRESHOLD, NO_LIMIT};
use crate::linux::{
    denial_cache,
    state_file::{AttrValue, StateFile},
    sysfs,
};

#[derive(Debug, Default)]
pub struct SavedAttrs(Vec<AttrValue>);

impl SavedAttrs {
    /// Loads the values that a killed run saved in the state file and did not restore.
    pub fn load() -> Self {
        let mut saved = Self::default();
        for original in StateFile::CHARGING.load() {
            saved.insert(original);
        }
        saved
    }

    /// Saves an attribute's value, unless one is saved already. Call this before changing the attribute.
    pub fn add(&mut self, original: AttrValue) {
        if !self.0.iter().any(|saved| saved.path == original.path) {
            self.insert(original);
            StateFile::CHARGING.store(&self.0);
        }
    }

    fn insert(&mut self, mut original: AttrValue) {
        if !original.path.ends_with(END_THRESHOLD) {
            self.0.push(original);
            return;
        }
        // An end threshold of 0 means that none is set. Writing 0 back would set the driver's lowest limit.
        if original.value == "0" {
            original.value = NO_LIMIT.to_string();
        }
        // The end threshold is restored first, because drivers keep the start threshold below it.
        self.0.insert(0, original);
    }

    /// Restores all saved values. A value that cannot be written stays saved for the next attempt.
    pub fn restore(&mut self) {
        if self.0.is_empty() {
            return;
        }
        // Two passes are needed, because a driver may reject or change an end threshold that is below the
        // present start threshold.
        self.0.retain(|saved| restore_attr(saved).is_err());
        self.0.retain(|saved| {
            let Err(error) = restore_attr(saved) else { return false };
            let AttrValue { path, value } = saved;
            denial_cache::warn_once(format!(
                "cannot restore {} to {value}: {error}",
                path.display()
            ));
            // A value that the driver has accepted and changed would be changed again.
            error.kind() != ErrorKind::InvalidData
        });
        StateFile::CHARGING.store(&self.0);
    }
}

fn restore_attr(original: &AttrValue) -> io::Result<()> {
    let AttrValue { path, value } = original;
    match sysfs::write_attribute(path, value) {
        Ok(()) => {
            attributes::verify(original)?;
            log::info!("restored {} to {value}", path.display());
            Ok(())
        }
        // The driver has been unloaded. It will start with its default values when it is loaded again.
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        Err(error) => Err(error),
    }
}
