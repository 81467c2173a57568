//! One folder of `/sys/class/power_supply`.
//!
//! Files are read singly, since one bad property fails the whole `uevent` file.

use std::{cell::RefCell, io::ErrorKind, path::PathBuf};

use crate::{
    charger::{Level, Millivolts, Status, Temperature},
    diagnostic::Escaped,
    files,
};

#[derive(Debug)]
pub struct Supply {
    folder: PathBuf,
    /// What could not be read so far, in words.
    problems: RefCell<Vec<String>>,
}

impl Supply {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, problems: RefCell::default() }
    }

    pub fn name(&self) -> &str {
        files::name_of(&self.folder)
    }

    pub fn problems(&self) -> Vec<String> {
        self.problems.borrow().clone()
    }

    fn note(&self, file: &str, what: &str) {
        let path = self.folder.join(file);
        let problem = Escaped(&format!("{} {what}.", path.display())).to_string();
        let mut problems = self.problems.borrow_mut();
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }

    /// A file that we may not even look at still counts: its silence must not pass for "unplugged".
    pub fn has(&self, file: &str) -> bool {
        let found = self.folder.join(file).symlink_metadata();
        !found.is_err_and(|error| error.kind() == ErrorKind::NotFound)
    }

    pub fn text(&self, file: &str) -> Option<String> {
        match files::read_attribute(&self.folder.join(file)) {
            Ok(text) => return Some(text),
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            Err(error) => self.note(file, &format!("cannot be read: {error}")),
        }
        None
    }

    pub fn says(&self, file: &str, word: &str) -> bool {
        self.text(file).is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn number(&self, file: &str) -> Option<i64> {
        let text = self.text(file)?;
        match text.parse() {
            Ok(number) => return Some(number),
            Err(_) if text.is_empty() => self.note(file, "is empty"),
            Err(_) => self.note(file, &format!("holds `{text}`, which is not a number")),
        }
        None
    }

    /// Drivers leak error codes as negative values.
    pub fn amount(&self, file: &str) -> Option<u64> {
        let number = self.number(file)?;
        u64::try_from(number).map_err(|_| self.note(file, &format!("is negative: {number}"))).ok()
    }

    pub fn status(&self) -> Option<Status> {
        self.text("status").map(|text| Status::from_name(&text).unwrap_or_default())
    }

    pub fn level(&self) -> Option<Level> {
        let capacity = self.amount("capacity").map(|percent| Level::of(percent.into(), 100));
        capacity.or_else(|| Self::joint_level(std::slice::from_ref(self)))
    }

    /// The level of `batteries` taken together, if all tell their energy or all their charge.
    pub fn joint_level(batteries: &[Self]) -> Option<Level> {
        [("energy_now", "energy_full"), ("charge_now", "charge_full")].iter().find_map(
            |(now, full)| {
                let add = |(sum, total): (u128, u128), battery: &Self| {
                    let (now, full) =
                        (battery.amount(now)?, battery.amount(full).filter(|it| *it > 0)?);
                    Some((sum + u128::from(now.min(full)), total + u128::from(full)))
                };
                batteries.iter().try_fold((0, 0), add).map(|(now, full)| Level::of(now, full))
            },
        )
    }

    /// 0 V is a driver that is not ready, and no reason to shut down.
    pub fn voltage(&self) -> Option<Millivolts> {
        let millivolts = self.amount("voltage_now").map(|micro| micro / 1000);
        let millivolts = millivolts.filter(|it| *it > 0).or_else(|| self.amount("batt_vol"))?;
        u32::try_from(millivolts).ok().filter(|it| *it > 0).map(Millivolts)
    }

    pub fn temperature(&self) -> Option<Temperature> {
        let tenths = self.number("temp").or_else(|| self.number("batt_temp"))?;
        Temperature::from_celsius(tenths as f64 / 10.0)
    }
}
