//! Reads a theme's spec from its `animation.txt`, or infers the spec from its images if it has no such file.

use super::{file_lookup::ThemeSource, parser, spec::ThemeSpec, without_animation_txt};
use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::AlphaMode,
    text_file::TextFile,
};

/// Returns `None` if the theme has no `animation.txt`.
pub fn read_animation_txt(source: &ThemeSource) -> Option<Result<TextFile, Diagnostic>> {
    let path = source.animation_txt.clone()?;
    Some(TextFile::open(&source.file(path)))
}

pub fn read_spec(
    source: &ThemeSource,
    alpha: AlphaMode,
    diagnostics: &mut Diagnostics,
) -> Option<ThemeSpec> {
    if let Some(result) = read_animation_txt(source) {
        let text = diagnostics.ok_or_add(result)?;
        return Some(parser::parse(source.path(), &text, diagnostics));
    }
    let inferred = without_animation_txt::infer_spec(source, alpha, diagnostics);
    let spec = diagnostics.ok_or_add(inferred)?;
    if let Some(help) = without_animation_txt::misnamed_animation_txt_help(source) {
        let message = "there is no animation.txt, so the frames play by default rules";
        diagnostics.add(
            &Location::file(&source.root),
            Severity::Warning,
            Problem::new(message, help),
        );
    }
    Some(spec)
}
