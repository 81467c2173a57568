//! A theme's description: the one that it has, or the one that its files imply.

use super::{legacy, parser, source::ThemeSource, spec::ThemeSpec};
use crate::engine::{
    diagnostic::{Diagnostic, Diagnostics, Location, Problem, Severity},
    image::AlphaMode,
    text_file::TextFile,
};

/// The description's text, if the theme has one.
pub fn read_animation_txt(source: &ThemeSource) -> Option<Result<TextFile, Diagnostic>> {
    source.animation_txt.clone().map(|path| TextFile::open(&source.file(path)))
}

pub fn read_spec(
    source: &ThemeSource,
    alpha: AlphaMode,
    report: &mut Diagnostics,
) -> Option<ThemeSpec> {
    if let Some(text) = read_animation_txt(source) {
        return report.ok_or_add(text).map(|text| parser::parse(source.path(), &text, report));
    }
    let implied = legacy::infer_spec(source, alpha, report);
    let description = report.ok_or_add(implied)?;
    if let Some(help) = legacy::misnamed_animation_txt(source) {
        let message = "there is no animation.txt, so the frames play by default rules";
        report.add(&Location::file(&source.root), Severity::Warning, Problem::new(message, help));
    }
    Some(description)
}
