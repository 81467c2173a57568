//! Tests with the themes and power supplies of real devices. The data is in `../shared`.

mod boards;
mod recordings;
mod repository_themes;
