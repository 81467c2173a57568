mod boards;
mod found_themes;
pub mod recordings;
