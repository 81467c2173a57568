//! The colours of the built-in theme and of the fallback pictures.

use crate::palette_png::Rgb;

pub const WHITE: Rgb = [255; 3];
pub const SILVER: Rgb = [214; 3];
pub const GREY: Rgb = [160, 166, 176];
pub const DARK_GREY: Rgb = [66, 70, 78];
pub const GREEN: Rgb = [64, 226, 140];
pub const RED: Rgb = [255, 77, 66];
pub const AMBER: Rgb = [255, 184, 48];
pub const LIGHT_BLUE: Rgb = [120, 200, 255];
pub const DARK_RED: Rgb = [176, 44, 38];
