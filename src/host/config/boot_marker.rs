//! A marker of a boot for charging, as `boot_markers` spells it.

use std::path::{Path, PathBuf};

use super::value::{Expected, SettingValue};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BootMarker {
    pub text: String,
    pub kind: MarkerKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MarkerKind {
    /// The text is a word of the command line, an entry of bootconfig, or Android's `ro.NAME=VALUE`.
    Token,
    File {
        path: PathBuf,
        value: String,
    },
    Bits {
        number: NumberSource,
        mask: u32,
        value: u32,
    },
    Cable,
}

/// Where a number is read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NumberSource {
    File(PathBuf),
    Register { chip: String, register: u8 },
}

impl BootMarker {
    pub fn parse(text: &str) -> Result<Self, Expected> {
        let sign = match text.split_once('=') {
            _ if text == "cable" => MarkerKind::Cable,
            _ if text.starts_with("i2c:") => register_bits(text).ok_or(
                "i2c:CHIP:REGISTER&MASK=VALUE, each number a byte and VALUE within MASK, such as \"i2c:axp717:0x20&0x05=0x04\"",
            )?,
            _ if is_masked_path(text) => file_bits(text).ok_or(
                "/PATH&MASK=VALUE, with VALUE within MASK, such as \"/proc/sys/kernel/boot_reason&0xff=5\"",
            )?,
            Some((path, value)) if path.starts_with('/') => {
                MarkerKind::File { path: path.into(), value: value.into() }
            }
            _ => MarkerKind::Token,
        };
        Ok(Self { text: text.to_owned(), kind: sign })
    }

    pub(super) fn list(value: &SettingValue) -> Result<Vec<Self>, Expected> {
        let mut texts: Vec<String> = Vec::new();
        for piece in value.list()? {
            // Names in a device tree have commas, at which a list with no quotes has been split.
            let is_cut = |last: &&mut String| {
                matches!(value, SettingValue::Single(_))
                    && last.starts_with('/')
                    && !last.contains('=')
            };
            match texts.last_mut().filter(is_cut) {
                Some(last) => last.extend([",", &piece]),
                None => texts.push(piece),
            }
        }
        texts.iter().map(|text| Self::parse(text)).collect()
    }
}

/// Decimal, or hexadecimal after `0x`.
pub fn parse_number(text: &str) -> Option<u32> {
    match text.trim().to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.trim().parse().ok(),
    }
}

/// A file may really have `&` in its name.
fn is_masked_path(text: &str) -> bool {
    let path = text.split_once('=').map_or(text, |(path, _)| path);
    path.starts_with('/') && path.contains('&') && !Path::new(path).exists()
}

/// `PLACE&MASK=VALUE`. An empty mask would hold every boot, and a value outside it none.
fn masked(text: &str) -> Option<(&str, u32, u32)> {
    let (left, value) = text.split_once('=')?;
    let (place, mask) = left.rsplit_once('&')?;
    let (mask, value) = (parse_number(mask)?, parse_number(value)?);
    (mask != 0 && value & mask == value).then_some((place.trim(), mask, value))
}

fn file_bits(text: &str) -> Option<MarkerKind> {
    let (path, mask, value) = masked(text)?;
    Some(MarkerKind::Bits { number: NumberSource::File(path.into()), mask, value })
}

fn register_bits(text: &str) -> Option<MarkerKind> {
    let (place, mask, value) = masked(text.strip_prefix("i2c:")?)?;
    let (chip, register) = place.rsplit_once(':')?;
    let register = parse_number(register)?.try_into().ok()?;
    let number = NumberSource::Register { chip: chip.to_owned(), register };
    (!chip.is_empty() && mask <= 0xff).then_some(MarkerKind::Bits { number, mask, value })
}
