//! Tests of the commands for theme authors, such as `check`, `import`, `pack`, `preview` and `render`.

mod check;
mod check_layers;
mod diff;
mod export_layered;
mod import_as_browsers_show;
mod import_boot_animation;
mod import_classification;
mod import_formats;
mod import_lottie;
mod interrupted_output;
mod output_files;
mod pack;
mod preview;
mod render;
mod zips;
