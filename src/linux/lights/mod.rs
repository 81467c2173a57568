pub mod allwinner;
pub mod backlight;
pub mod led_discovery;
pub mod leds;
pub mod sysfs_light;
