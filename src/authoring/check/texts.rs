//! Checks that every text can be drawn in every language, and names the system fonts that this needs.

use std::{collections::BTreeSet, path::PathBuf};

use crate::authoring::decode_check::with_outcome;
use crate::engine::{
    charger::{BatteryState, Language, ThemeVars},
    diagnostic::{Diagnostic, Diagnostics, Severity},
    render::Renderer,
    theme::{Theme, strings::StringsFile},
};

/// A set of texts that are on the screen together, and an example of the values with which that happens.
pub struct TextCase {
    pub vars: ThemeVars,
    /// Indexes into `Theme::elements`.
    pub elements: Vec<usize>,
}

/// Returns one case for each set of texts that the screen can show, in each language of the theme.
pub fn cases(theme: &Theme, possible_vars: &[ThemeVars]) -> Vec<TextCase> {
    let texts = Vec::from_iter(
        (0..theme.elements.len()).filter(|index| theme.elements[*index].text().is_some()),
    );
    let case = |vars: ThemeVars| {
        let elements = texts.iter().copied().filter(|index| theme.is_visible(*index, &vars));
        TextCase { vars, elements: elements.collect() }
    };
    let mut cases = Vec::new();
    let mut seen = BTreeSet::new();
    for vars in possible_vars {
        let case = case(*vars);
        let fonts = theme.active_fallback_font_bits(vars);
        // The time to full has a value only while charging.
        if seen.insert((
            vars.language,
            vars.state == BatteryState::Charging,
            case.elements.clone(),
            fonts,
        )) {
            cases.push(case);
        }
    }
    let examples = Vec::from_iter(cases.iter().map(|case| case.vars));
    for language in theme.source.strings_files().iter().filter_map(|file| file.language) {
        for vars in examples.iter().filter(|vars| vars.language == Language::default()) {
            cases.push(case(ThemeVars { language, ..*vars }));
        }
    }
    cases
}

/// Returns notes about the system's fonts.
pub fn check_glyphs(
    renderer: &mut Renderer,
    cases: &[TextCase],
    diagnostics: &mut Diagnostics,
) -> Vec<String> {
    let mut system_fonts = BTreeSet::new();
    let mut languages_without_font = BTreeSet::new();
    let mut reported_files = BTreeSet::new();
    for TextCase { vars, elements } in cases {
        let uses_system = renderer.theme().active_fallback_fonts(vars).any(|line| line.uses_system);
        for element in elements {
            let (problems, fonts) = renderer.inspect_text(*element, vars);
            system_fonts.extend(fonts);
            for diagnostic in problems.0 {
                if diagnostics.0.contains(&diagnostic) {
                    continue;
                }
                let file = renderer.theme().source.file(diagnostic.location.file.clone());
                let translation = StringsFile::from_file(file).and_then(|file| file.language);
                match translation {
                    // Whether the system has a font depends on the machine, so it is not the theme's fault.
                    Some(language) if uses_system => {
                        languages_without_font.insert(language.to_string());
                    }
                    Some(_) if !reported_files.insert(diagnostic.location.file.clone()) => {}
                    Some(_) => {
                        diagnostics.0.push(with_outcome(diagnostic, "the default string is drawn"))
                    }
                    None if diagnostic.severity == Severity::Fallback => {
                        diagnostics.0.push(diagnostic)
                    }
                    None => {
                        let severity =
                            if uses_system { Severity::Warning } else { Severity::Error };
                        let diagnostic = with_outcome(
                            Diagnostic { severity, ..diagnostic },
                            "the line is not drawn",
                        );
                        if !diagnostics.0.contains(&diagnostic) {
                            diagnostics.0.push(diagnostic);
                        }
                    }
                }
            }
        }
    }
    system_font_notes(&system_fonts, languages_without_font)
}

fn system_font_notes(
    fonts: &BTreeSet<PathBuf>,
    languages_without_font: BTreeSet<String>,
) -> Vec<String> {
    let mut notes = Vec::new();
    if !fonts.is_empty() {
        let paths = Vec::from_iter(fonts.iter().map(|path| path.to_string_lossy()));
        notes.push(format!(
            "system fonts used here, which a device may not have: {}",
            paths.join(", ")
        ));
    }
    if !languages_without_font.is_empty() {
        notes.push(format!(
            "there is no system font here for these languages, so the default strings are shown: {}",
            Vec::from_iter(languages_without_font).join(", ")
        ));
    }
    notes
}
