//! Controls the display's backlight and the charging LEDs.

pub mod allwinner;
pub mod backlight;
pub mod led_discovery;
pub mod leds;
pub mod sysfs_light;
pub mod workers;
