//! Parses boot markers, as written in the `boot_markers` setting. A boot marker is a value, such as a kernel
//! argument or a PMIC register, which shows that the device was started for charging.

use std::path::{Path, PathBuf};

use super::value::{Expected, SettingValue};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BootMarker {
    /// The boot marker as it was written, such as `androidboot.mode=charger`.
    pub text: String,
    pub kind: MarkerKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MarkerKind {
    /// The marker's text is a kernel command line argument, a bootconfig entry, or an Android property
    /// written as `ro.NAME=VALUE`.
    Token,
    /// Matches if the file at `path` contains exactly `value`.
    File { path: PathBuf, value: String },
    /// Matches if `number & mask == value`. Like `Cable`, it is ignored if a charger did not cause the boot.
    Bits { number: NumberSource, mask: u32, value: u32 },
    /// Matches if the device is plugged in. It is ignored if a reboot, a watchdog, an alarm or a key started
    /// the device.
    Cable,
}

/// The file or I2C register that holds the number for a [`MarkerKind::Bits`] marker.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NumberSource {
    File(PathBuf),
    Register { chip: String, register: u8 },
}

impl BootMarker {
    pub fn parse(text: &str) -> Result<Self, Expected> {
        let kind = if text == "cable" {
            MarkerKind::Cable
        } else if text.starts_with("i2c:") {
            parse_register_bits(text).ok_or(
                "i2c:CHIP:REGISTER&MASK=VALUE, where each number is a byte and VALUE has no bits outside MASK, such as \"i2c:axp717:0x20&0x05=0x04\"",
            )?
        } else if is_path_with_mask(text) {
            parse_file_bits(text).ok_or(
                "/PATH&MASK=VALUE, where VALUE has no bits outside MASK, such as \"/proc/sys/kernel/boot_reason&0xff=5\"",
            )?
        } else if let Some((path, value)) = text.split_once('=')
            && path.starts_with('/')
        {
            MarkerKind::File { path: path.into(), value: value.into() }
        } else {
            MarkerKind::Token
        };
        Ok(Self { text: text.to_owned(), kind })
    }

    pub(super) fn parse_list(value: &SettingValue) -> Result<Vec<Self>, Expected> {
        let was_split_at_commas = matches!(value, SettingValue::Single(_));
        let mut texts: Vec<String> = Vec::new();
        for item in value.list()? {
            // A device tree path can contain a comma, as in `mmi,powerup_reason`. If an unquoted list was
            // split at such a comma, join the two parts again.
            if was_split_at_commas
                && let Some(previous) = texts.last_mut()
                && previous.starts_with('/')
                && !previous.contains('=')
            {
                previous.push(',');
                previous.push_str(&item);
            } else {
                texts.push(item);
            }
        }
        texts.iter().map(|text| Self::parse(text)).collect()
    }
}

/// Parses a decimal number, or a hexadecimal number that starts with `0x`.
pub fn parse_number(text: &str) -> Option<u32> {
    match text.trim().to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.trim().parse().ok(),
    }
}

/// Returns true if `text` starts with `/PATH&MASK`. If a file with that whole name exists, the `&` is
/// part of the file name instead.
fn is_path_with_mask(text: &str) -> bool {
    let path = text.split_once('=').map_or(text, |(path, _)| path);
    path.starts_with('/') && path.contains('&') && !Path::new(path).exists()
}

/// Parses `SOURCE&MASK=VALUE`. A mask of 0 is rejected because it would match every boot, and a value with
/// bits outside the mask is rejected because it would never match.
fn parse_mask_expression(text: &str) -> Option<(&str, u32, u32)> {
    let (source_and_mask, value) = text.split_once('=')?;
    let (source, mask) = source_and_mask.rsplit_once('&')?;
    let mask = parse_number(mask)?;
    let value = parse_number(value)?;
    if mask == 0 || value & mask != value {
        return None;
    }
    Some((source.trim(), mask, value))
}

fn parse_file_bits(text: &str) -> Option<MarkerKind> {
    let (path, mask, value) = parse_mask_expression(text)?;
    Some(MarkerKind::Bits { number: NumberSource::File(path.into()), mask, value })
}

fn parse_register_bits(text: &str) -> Option<MarkerKind> {
    let (source, mask, value) = parse_mask_expression(text.strip_prefix("i2c:")?)?;
    let (chip, register) = source.rsplit_once(':')?;
    let register = parse_number(register)?.try_into().ok()?;
    if chip.is_empty() || mask > 0xff {
        return None;
    }
    let number = NumberSource::Register { chip: chip.to_owned(), register };
    Some(MarkerKind::Bits { number, mask, value })
}
