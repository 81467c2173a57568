//! Files, settings and the wall clock of the machine that the program runs on.

pub mod atomic_write;
pub mod config;
pub mod disk;
pub mod staged_folder;
pub mod temp_paths;
pub mod wall_clock;
