//! Settings: the defaults, then Android's properties, then a TOML file, then `--set`.

mod android_properties;
pub mod boot_marker;
mod keys;
mod locale;
mod settings;
mod toml_file;
mod value;

use std::{path::Path, str::FromStr};

pub use settings::{
    AppliedSetting, BackKeys, BootAction, KEY_MAX, LightSetting, SettingOrigin, Settings,
};
use value::SettingValue;

use crate::engine::{charger::Language, diagnostic::Diagnostics};

const DEFAULT_PATHS: [&str; 2] = ["/etc/offcharge/config.toml", "/vendor/etc/offcharge.toml"];

impl Settings {
    /// What is faulty is reported and left at its default; the rest takes effect.
    pub fn load(
        properties: android_properties::PropertyLookup,
        file: Option<&Path>,
        assignments: &[Assignment],
    ) -> (Self, Diagnostics) {
        let installed = || DEFAULT_PATHS.iter().map(Path::new).find(|path| path.exists());
        let (mut settings, mut report) = (Self::default(), Diagnostics::default());
        android_properties::read(properties, &mut settings);
        if let Some(file) = file.or_else(installed) {
            settings.file = Some(file.to_owned());
            toml_file::read(file, &mut settings, &mut report);
        }
        for Assignment { key, value } in assignments {
            let done = keys::set(
                &mut settings,
                key,
                &SettingValue::from_argument(value),
                SettingOrigin::Argument,
            );
            report.ok_or_add(done.map_err(|fault| fault.in_file(format!("--set {key}").as_ref())));
        }
        android_properties::read_auto_boot(properties, &mut settings);
        if settings.policy.language == Language::default() {
            settings.policy.language = locale::system_language(properties).unwrap_or_default();
        }
        (settings, report)
    }
}

/// A `key=value` of the command line.
#[derive(Clone, Debug)]
pub struct Assignment {
    key: String,
    value: String,
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as boot_min_cap=5")?;
        Ok(Self { key: key.trim().to_owned(), value: value.trim().to_owned() })
    }
}
