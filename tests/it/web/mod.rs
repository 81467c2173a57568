//! The web page, opened from its file in headless Chromium.

mod accessibility_and_security;
mod downloads;
mod editing;
mod playback;
mod uploads;
