//! One folder of `/sys/class/power_supply`, as the text that its files held.

use std::{cell::RefCell, path::PathBuf};

use crate::{
    engine::{
        diagnostic::{Escaped, excerpt},
        paths,
    },
    linux::sysfs::Attribute,
};

#[derive(Clone, Debug)]
pub struct Supply {
    pub folder: PathBuf,
    pub files: Vec<Attribute>,
    /// What was amiss with the files that have been asked for. Drivers have many that nobody needs.
    problems: RefCell<Vec<String>>,
}

impl Supply {
    pub fn new(folder: PathBuf, files: Vec<Attribute>) -> Self {
        Self { folder, files, problems: RefCell::default() }
    }

    pub fn name(&self) -> &str {
        paths::file_name(&self.folder)
    }

    pub fn problems(&self) -> Vec<String> {
        self.problems.borrow().clone()
    }

    pub(super) fn add_problem(&self, file: &str, what: &str) {
        let path = self.folder.join(file);
        let problem = Escaped(&format!("{} {what}.", path.display())).to_string();
        let mut problems = self.problems.borrow_mut();
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }

    fn contents(&self, file: &str) -> Option<&Result<String, String>> {
        self.files.iter().find(|found| found.name == file).map(|found| &found.contents)
    }

    /// A file that we may not even look at still counts: its silence must not pass for "unplugged".
    pub fn has(&self, file: &str) -> bool {
        self.contents(file).is_some()
    }

    pub fn text(&self, file: &str) -> Option<&str> {
        let contents = self.contents(file)?.as_deref();
        contents
            .inspect_err(|error| self.add_problem(file, &format!("cannot be read: {error}")))
            .ok()
    }

    pub fn text_equals(&self, file: &str, word: &str) -> bool {
        self.text(file).is_some_and(|text| text.eq_ignore_ascii_case(word))
    }

    pub fn is_accessory(&self) -> bool {
        self.text_equals("scope", "Device")
    }

    pub fn number(&self, file: &str) -> Option<i64> {
        let text = self.text(file)?;
        match text.parse() {
            Ok(number) => return Some(number),
            Err(_) if text.is_empty() => self.add_problem(file, "is empty"),
            Err(_) => {
                self.add_problem(file, &format!("holds `{}`, which is not a number", excerpt(text)))
            }
        }
        None
    }

    /// Drivers leak error codes as negative values.
    pub fn unsigned(&self, file: &str) -> Option<u64> {
        let number = self.number(file)?;
        u64::try_from(number)
            .map_err(|_| self.add_problem(file, &format!("is negative: {number}")))
            .ok()
    }

    /// A value that sound drivers withhold at times, so that its lack is no problem.
    pub fn optional_number(&self, file: &str) -> Option<i64> {
        self.contents(file)?.as_ref().ok()?.parse().ok().filter(|number| *number != 0)
    }
}
