//! The web page, opened from its file in headless Chromium.

mod browser;
mod downloads;
mod drops;
mod editing;
mod page;
mod playing;
mod surface;
