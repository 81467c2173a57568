//! A setting's value, from the file or the command line alike.

use std::{fmt::Display, ops::RangeInclusive, str::FromStr};

use toml::de::DeValue;

use crate::engine::{charger::Level, lexer};

/// What a value should have been, as the end of "... must be".
pub type Expected = String;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingValue {
    Single(String),
    List(Vec<String>),
    /// A table, or a list of lists: no setting takes one.
    Nested,
}

impl SettingValue {
    pub fn from_toml(value: &DeValue) -> Self {
        let single = |value: &DeValue| match value {
            DeValue::String(text) => Some(text.to_string()),
            DeValue::Integer(number) => {
                let parsed = i64::from_str_radix(number.as_str(), number.radix());
                Some(parsed.map_or_else(|_| number.to_string(), |number| number.to_string()))
            }
            DeValue::Float(number) => Some(number.as_str().to_owned()),
            DeValue::Boolean(truth) => Some(truth.to_string()),
            DeValue::Datetime(_) | DeValue::Array(_) | DeValue::Table(_) => None,
        };
        let read = match value {
            DeValue::Array(items) => {
                items.iter().map(|it| single(it.get_ref())).collect::<Option<_>>().map(Self::List)
            }
            _ => single(value).map(Self::Single),
        };
        read.unwrap_or(Self::Nested)
    }

    /// On the command line, strings need no quotes and lists no brackets.
    pub fn from_argument(text: &str) -> Self {
        match DeValue::parse(text) {
            Ok(value) if text.starts_with(['"', '\'', '[']) => Self::from_toml(value.get_ref()),
            _ => Self::Single(text.to_owned()),
        }
    }

    pub fn text(&self) -> Result<&str, Expected> {
        match self {
            Self::Single(text) if !text.is_empty() => Ok(text),
            _ => Err("one name, in quotation marks".into()),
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
            .filter(|it| range.contains(it))
            .ok_or_else(|| format!("a number from {} to {}", range.start(), range.end()))
    }

    pub fn level(&self) -> Result<Level, Expected> {
        self.number(0..=100).map(Level::clamped)
    }

    pub fn choice<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T, Expected> {
        let word = lexer::normalized(self.text().unwrap_or_default());
        let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
        let found = choices.iter().find(|(name, _)| *name == word);
        found.map(|(_, choice)| *choice).ok_or_else(|| format!("one of {}", names.join(", ")))
    }

    pub fn boolean(&self) -> Result<bool, Expected> {
        self.choice(&[("true", true), ("false", false)])
    }

    pub fn is_any_of(&self, words: &[&str]) -> bool {
        self.text().is_ok_and(|text| words.iter().any(|word| word.eq_ignore_ascii_case(text)))
    }

    /// `None` for "off".
    pub fn or_off<T>(
        &self,
        read: impl FnOnce(&Self) -> Result<T, Expected>,
    ) -> Result<Option<T>, Expected> {
        if self.is_any_of(&["off", "false"]) {
            return Ok(None);
        }
        read(self).map(Some).map_err(|wanted| wanted + ", or \"off\"")
    }

    /// `None` for "auto".
    pub fn or_auto<T>(
        &self,
        read: impl FnOnce(&Self) -> Result<T, Expected>,
    ) -> Result<Option<T>, Expected> {
        if self.is_any_of(&["auto"]) { Ok(None) } else { read(self).map(Some) }
    }
}
