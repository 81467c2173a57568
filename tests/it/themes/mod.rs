//! Tests of how themes are found, parsed and drawn.

mod builtin;
mod compatibility;
mod conditions;
mod file_lookup;
mod layers;
mod limits;
mod placement;
mod png_rules;
mod source_trees;
mod text;
mod text_encodings;
