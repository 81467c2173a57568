//! Tests of how themes are found, parsed and drawn.

mod accepted_png_formats;
mod builtin;
mod conditions;
mod file_lookup;
mod folder_layouts;
mod layers;
mod limits;
mod placement;
mod released_themes;
mod text;
mod text_encodings;
