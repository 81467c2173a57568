//! Helpers that the integration tests share.

pub mod android_properties;
pub mod android_tree;
pub mod browser;
pub mod fonts;
pub mod guest_config;
pub mod image_formats;
pub mod images;
pub mod lottie;
pub mod module_graph;
pub mod owner;
pub mod page;
pub mod process;
pub mod qemu_guest;
pub mod recordings;
pub mod shared_data;
pub mod test_dir;
pub mod vendor_fb;
pub mod zip;
