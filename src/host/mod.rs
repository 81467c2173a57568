pub mod atomic_write;
pub mod config;
pub mod disk;
#[cfg(feature = "studio")]
pub mod staged_folder;
pub mod wall_clock;
