//! All of a theme's strings files, for tools that look at every language.

use std::collections::BTreeMap;

use crate::engine::{
    charger::{Language, ThemeVars},
    diagnostic::Diagnostics,
    theme::{
        Theme,
        spec::{TextContent, TextLine},
        strings::{self, StringsFile},
        text_template::{Placeholder, Template},
    },
};

pub struct Translations {
    files: Vec<StringsFile>,
    /// The strings of each file. The language of `default.txt` is `None`.
    strings: BTreeMap<Option<Language>, BTreeMap<String, Template>>,
}

impl Translations {
    /// Invalid lines are left out, as on a device.
    pub fn read(theme: &Theme) -> Self {
        let has_keys = theme.elements.iter().any(|element| !element.keys().is_empty());
        let files = if has_keys { theme.source.strings_files() } else { Vec::new() };
        let mut strings = BTreeMap::new();
        for file in &files {
            let entries = file.read(&mut Diagnostics::default()).into_iter();
            strings
                .insert(file.language, entries.map(|entry| (entry.key, entry.template)).collect());
        }
        Self { files, strings }
    }

    pub fn languages(&self) -> impl Iterator<Item = Language> {
        self.files.iter().filter_map(|file| file.language)
    }

    /// Returns the placeholders that `line` has in any language.
    pub fn placeholders(&self, line: &TextLine) -> Vec<Placeholder> {
        let templates: Vec<&Template> = match &line.content {
            TextContent::Quoted(template) => vec![template],
            TextContent::Keys(keys) => {
                let files = self.strings.values();
                files.flat_map(|file| keys.iter().filter_map(|key| file.get(key))).collect()
            }
        };
        let mut placeholders = Vec::new();
        for placeholder in templates.into_iter().flat_map(Template::placeholders) {
            if !placeholders.contains(&placeholder) {
                placeholders.push(placeholder);
            }
        }
        placeholders
    }

    /// Returns the best translation of each of the line's keys, or its quoted text.
    pub fn templates<'a>(&'a self, line: &'a TextLine, language: Language) -> Vec<&'a Template> {
        match &line.content {
            TextContent::Quoted(template) => vec![template],
            TextContent::Keys(keys) => {
                let files = strings::search_order(&self.files, language);
                let translate =
                    |key| files.iter().find_map(|file| self.strings.get(&file.language)?.get(key));
                keys.iter().filter_map(translate).collect()
            }
        }
    }

    /// Returns the text that `line` shows on a device that has a font for every language.
    pub fn template<'a>(&'a self, line: &'a TextLine, vars: &ThemeVars) -> Option<&'a Template> {
        self.templates(line, vars.language).into_iter().find(|template| template.has_values(vars))
    }
}
