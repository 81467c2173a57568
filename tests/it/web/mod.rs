//! Tests of the web page `offcharge-studio.html`, which headless Chromium opens as a local file.

mod accessibility_and_security;
mod downloads;
mod editing;
mod files;
mod import;
mod layout;
mod playback;
mod storage;
mod uploads;
