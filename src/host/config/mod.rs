//! Loads the settings. Each of these sources overrides those before it: the defaults, Android's system
//! properties, a TOML file, and `--set` arguments.

mod android_properties;
pub mod boot_marker_parser;
mod key_code;
mod locale;
mod setting_parsers;
mod settings;
mod toml_file;
mod value;

use std::{path::Path, str::FromStr};

pub use settings::{
    AppliedSetting, BackKeys, BootAction, ChargeSwitch, KEY_MAX, LightSetting, PowerOffAction,
    SettingOrigin, Settings,
};
use value::SettingValue;

use crate::engine::{
    charger::Language,
    diagnostic::{Diagnostics, Problem},
    lexer, paths,
};

pub const VENDOR_FILE: &str = "/vendor/etc/offcharge.toml";
const DEFAULT_PATHS: [&str; 2] = ["/etc/offcharge/config.toml", VENDOR_FILE];

impl Settings {
    /// An invalid setting is ignored and added to the returned diagnostics. The valid settings still apply.
    pub fn load(
        properties: android_properties::PropertyLookup,
        file: Option<&Path>,
        assignments: &[Assignment],
    ) -> (Self, Diagnostics) {
        let default_file = || DEFAULT_PATHS.iter().map(Path::new).find(|path| path.exists());
        let mut settings = Self::default();
        let mut diagnostics = Diagnostics::default();
        android_properties::apply(properties, &mut settings);
        if let Some(file) = file.or_else(default_file) {
            settings.file = Some(file.to_owned());
            toml_file::apply(file, &mut settings, &mut diagnostics);
        }
        for Assignment { key, value } in assignments {
            let value = SettingValue::from_argument(value);
            if let Err(problem) =
                setting_parsers::set(&mut settings, key, &value, SettingOrigin::Argument)
            {
                diagnostics.0.push(problem.in_file(format!("--set {key}").as_ref()));
            }
        }
        android_properties::apply_auto_boot(properties, &mut settings);
        if settings.policy.language == Language::default() {
            settings.policy.language = locale::system_language(properties).unwrap_or_default();
        }
        (settings, diagnostics)
    }

    /// Applies the `set` line of a simulation script, unless `--set` has set the same key.
    pub fn apply_script_line(&mut self, assignment: &str, script: &Path) -> Result<(), Problem> {
        let Assignment { key, value } = assignment
            .parse()
            .map_err(|help| Problem::new("`set` needs a key and a value", help))?;
        let mut changed = self.clone();
        let value = SettingValue::from_argument(&value);
        setting_parsers::set(&mut changed, &key, &value, SettingOrigin::File(script.to_owned()))?;
        let key = lexer::normalized(&key);
        if key == "theme" {
            changed.theme = changed.theme.map(|theme| paths::parent(script).join(theme));
        }
        let is_argument = |setting: &AppliedSetting| {
            setting.key == key && matches!(setting.origin, SettingOrigin::Argument)
        };
        if !self.applied.iter().any(is_argument) {
            *self = changed;
        }
        Ok(())
    }
}

/// The `key=value` argument of one `--set` option.
#[derive(Clone, Debug)]
pub struct Assignment {
    key: String,
    value: String,
}

impl Assignment {
    /// Returns the key and the value as they are written in a settings file.
    pub fn to_toml(&self) -> (String, String) {
        // JSON's strings and lists are valid TOML.
        let value = match SettingValue::from_argument(&self.value) {
            SettingValue::Single(text) => serde_json::Value::from(text),
            value => value.list().unwrap_or_default().into(),
        };
        (lexer::normalized(&self.key), value.to_string())
    }
}

impl FromStr for Assignment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (key, value) = text.split_once('=').ok_or("write KEY=VALUE, such as boot_min_cap=5")?;
        Ok(Self { key: key.trim().to_owned(), value: value.trim().to_owned() })
    }
}
