//! Converts the value of a setting, from the TOML file or from `--set`, to the type that the setting needs.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use toml::de::DeValue;

use crate::engine::{charger::Level, lexer};

/// The error for an invalid value. Its text describes the valid values, and completes "it must be ...".
pub type Expected = String;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingValue {
    Single(String),
    List(Vec<String>),
    /// A TOML table, or a list of lists. No setting accepts such a value.
    Nested,
}

impl SettingValue {
    pub fn from_toml(value: &DeValue) -> Self {
        let parsed = match value {
            DeValue::Array(items) => {
                let texts: Option<_> =
                    items.iter().map(|item| scalar_text(item.get_ref())).collect();
                texts.map(Self::List)
            }
            _ => scalar_text(value).map(Self::Single),
        };
        parsed.unwrap_or(Self::Nested)
    }

    /// Parses the value of a `--set` option. Quotes around strings and brackets around lists are optional.
    pub fn from_argument(text: &str) -> Self {
        match DeValue::parse(text) {
            Ok(value) if text.starts_with(['"', '\'', '[']) => Self::from_toml(value.get_ref()),
            _ => Self::Single(text.to_owned()),
        }
    }

    pub fn text(&self) -> Result<&str, Expected> {
        match self {
            Self::Single(text) if !text.is_empty() => Ok(text),
            _ => Err("a single name, in quotation marks".into()),
        }
    }

    pub fn list(&self) -> Result<Vec<String>, Expected> {
        match self {
            Self::Single(text) => {
                let items = text.trim_matches(['[', ']']).split(',').map(str::trim);
                Ok(items.filter(|item| !item.is_empty()).map(str::to_owned).collect())
            }
            Self::List(items) => Ok(items.clone()),
            Self::Nested => Err("a list, such as [\"a\", \"b\"]".into()),
        }
    }

    pub fn number<T: FromStr + PartialOrd + Display>(
        &self,
        range: RangeInclusive<T>,
    ) -> Result<T, Expected> {
        let number = self.text().ok().and_then(|text| text.parse().ok());
        number
            .filter(|number| range.contains(number))
            .ok_or_else(|| format!("a number from {} to {}", range.start(), range.end()))
    }

    pub fn level(&self) -> Result<Level, Expected> {
        self.number(0..=100).map(Level::clamped)
    }

    /// Returns the entry of `choices` whose name matches this value, ignoring case.
    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Expected> {
        let keyword = lexer::normalized(self.text().unwrap_or_default());
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let found = choices.iter().find(|(name, _)| *name == keyword);
        found.map(|(_, choice)| *choice).ok_or_else(|| format!("one of {}", names.join(", ")))
    }

    pub fn boolean(&self) -> Result<bool, Expected> {
        self.choice(&[("true", true), ("false", false)])
    }

    pub fn is_any_of(&self, keywords: &[&str]) -> bool {
        self.text()
            .is_ok_and(|text| keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(text)))
    }

    /// Returns `None` if the value is "off" or "false". Any other value is converted with `parse`.
    pub fn or_off<T>(
        &self,
        parse: impl FnOnce(&Self) -> Result<T, Expected>,
    ) -> Result<Option<T>, Expected> {
        if self.is_any_of(&["off", "false"]) {
            return Ok(None);
        }
        parse(self).map(Some).map_err(|expected| expected + ", or \"off\"")
    }

    /// Returns `None` if the value is "auto". Any other value is converted with `parse`.
    pub fn or_auto<T>(
        &self,
        parse: impl FnOnce(&Self) -> Result<T, Expected>,
    ) -> Result<Option<T>, Expected> {
        if self.is_any_of(&["auto"]) { Ok(None) } else { parse(self).map(Some) }
    }
}

/// Returns the text of a TOML string, number or boolean. An integer is converted to decimal.
fn scalar_text(value: &DeValue) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) => match i64::from_str_radix(number.as_str(), number.radix()) {
            Ok(parsed) => Some(parsed.to_string()),
            Err(_) => Some(number.to_string()),
        },
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        DeValue::Boolean(boolean) => Some(boolean.to_string()),
        DeValue::Datetime(_) | DeValue::Array(_) | DeValue::Table(_) => None,
    }
}
