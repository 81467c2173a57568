//! A theme's description: the one that it has, or the one that its files imply.

use super::{legacy, parser, source::Source, spec::Description};
use crate::engine::{
    diagnostic::{Diagnostic, Fault, Place, Report, Severity},
    image::Alpha,
    text_file::Text,
};

/// The description's text, if the theme has one.
pub fn text_of(source: &Source) -> Option<Result<Text, Diagnostic>> {
    source.description.clone().map(|path| Text::open(&source.asset(path)))
}

pub fn describe(source: &Source, alpha: Alpha, report: &mut Report) -> Option<Description> {
    if let Some(text) = text_of(source) {
        return report.keep(text).map(|text| parser::parse(source.path(), &text, report));
    }
    let implied = legacy::describe(source, alpha, report);
    let description = report.keep(implied)?;
    if let Some(help) = legacy::misnamed_description(source) {
        let message = "there is no animation.txt, so the frames play by default rules";
        report.add(&Place::file(&source.root), Severity::Warning, Fault::new(message, help));
    }
    Some(description)
}
