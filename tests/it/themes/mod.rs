//! Tests of how themes are found, parsed and drawn.

mod accepted_png_formats;
mod builtin;
mod conditions;
mod fallback_fonts;
mod file_lookup;
mod folder_layouts;
mod layers;
mod limits;
mod memory;
mod motion;
mod placement;
mod released_themes;
mod shaping;
mod special_screens;
mod text;
mod text_encodings;
mod translations;
mod wrapping;
