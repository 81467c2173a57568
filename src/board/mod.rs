//! The real machine: a file for each piece of its hardware, or of its system.

pub mod alarm;
mod allwinner;
pub mod android;
pub mod backlight;
pub mod changes;
pub mod charging;
pub mod input;
pub mod leds;
mod lights;
pub mod logger;
pub mod markers;
mod mode;
pub mod plymouth;
pub mod poller;
pub mod power;
pub mod rtc;
mod settling;
pub mod signals;
pub mod sleep;
pub mod switch;
mod uptime;
pub mod wake;

pub use mode::Mode;
pub use uptime::Uptime;
