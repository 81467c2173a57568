pub mod devices;
pub mod report;
