//! Tests of how themes are found, parsed and drawn.

mod builtin;
mod compatibility;
mod conditions;
mod file_lookup;
mod folder_layouts;
mod layers;
mod limits;
mod placement;
mod png_rules;
mod text;
mod text_encodings;
