//! One power supply: the attributes that were read from its folder in `/sys/class/power_supply`.

use std::{cell::RefCell, path::PathBuf};

use crate::{
    engine::{
        diagnostic::{Escaped, excerpt},
        paths,
    },
    linux::sysfs::Attribute,
};

/// A setting that names a plain file, which is read as if it were a power supply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlainFile {
    Level,
    Cable,
}

#[derive(Clone, Debug)]
pub struct Supply {
    /// For a plain file, this is the path of that file.
    pub folder: PathBuf,
    pub plain_file: Option<PlainFile>,
    pub attributes: Vec<Attribute>,
    /// Messages about unreadable or invalid attributes. A message is added only when the attribute is
    /// used, because drivers have many attributes that nobody needs.
    problems: RefCell<Vec<String>>,
}

impl Supply {
    pub fn new(folder: PathBuf, attributes: Vec<Attribute>) -> Self {
        Self { folder, plain_file: None, attributes, problems: RefCell::default() }
    }

    pub fn name(&self) -> &str {
        match self.plain_file {
            Some(PlainFile::Level) => "level_file",
            Some(PlainFile::Cable) => "cable_file",
            None => paths::file_name(&self.folder),
        }
    }

    pub fn problems(&self) -> Vec<String> {
        self.problems.borrow().clone()
    }

    /// Records the sentence "PATH MESSAGE.", where PATH is the path of `file`. Duplicates are skipped.
    pub(super) fn add_problem(&self, file: &str, message: &str) {
        let path =
            if self.plain_file.is_some() { self.folder.clone() } else { self.folder.join(file) };
        let problem = Escaped(&format!("{} {message}.", path.display())).to_string();
        let mut problems = self.problems.borrow_mut();
        if !problems.contains(&problem) {
            problems.push(problem);
        }
    }

    fn contents(&self, file: &str) -> Option<&Result<String, String>> {
        let attribute = self.attributes.iter().find(|attribute| attribute.name == file)?;
        Some(&attribute.contents)
    }

    /// Returns true if the file exists, even if it is unreadable. Otherwise a charger with an
    /// unreadable `online` file would be ignored, and the device could appear to be unplugged.
    pub fn has(&self, file: &str) -> bool {
        self.contents(file).is_some()
    }

    pub fn text(&self, file: &str) -> Option<&str> {
        match self.contents(file)? {
            Ok(text) => Some(text),
            Err(error) => {
                self.add_problem(file, &format!("cannot be read: {error}"));
                None
            }
        }
    }

    pub fn text_equals(&self, file: &str, expected: &str) -> bool {
        self.text(file).is_some_and(|text| text.eq_ignore_ascii_case(expected))
    }

    /// Returns true if this is the battery of an accessory, such as a wireless mouse. A charger with the same
    /// `scope` is not one: Qualcomm's USB driver reports it whenever the port is not a USB host.
    pub fn is_accessory(&self) -> bool {
        self.has_device_scope()
            && (self.text("type").is_none() || self.text_equals("type", "Battery"))
    }

    pub fn has_device_scope(&self) -> bool {
        self.text_equals("scope", "Device")
    }

    /// Returns true if this supply belongs to the kernel's `test_power` module, which reports constant values.
    pub fn is_dummy(&self) -> bool {
        ["test_ac", "test_usb", "test_battery"].contains(&self.name())
    }

    pub fn number(&self, file: &str) -> Option<i64> {
        let text = self.text(file)?;
        if let Ok(number) = text.parse() {
            return Some(number);
        }
        if text.is_empty() {
            self.add_problem(file, "is empty");
        } else {
            self.add_problem(file, &format!("holds `{}`, which is not a number", excerpt(text)));
        }
        None
    }

    /// Reads a number and rejects it if it is negative, because some drivers report error codes as values.
    pub fn unsigned(&self, file: &str) -> Option<u64> {
        let number = self.number(file)?;
        let unsigned = u64::try_from(number).ok();
        if unsigned.is_none() {
            self.add_problem(file, &format!("is negative: {number}"));
        }
        unsigned
    }

    /// Reads a number that even working drivers do not always provide, so no problem is recorded if it
    /// is unavailable. The value 0 is treated as unavailable.
    pub fn optional_number(&self, file: &str) -> Option<i64> {
        let text = self.contents(file)?.as_ref().ok()?;
        text.parse().ok().filter(|number| *number != 0)
    }
}
