//! The services and actions of init's scripts, and the parser that adds one script to them.
//!
//! Only what decides which programs start is kept. Like init, the parser skips what it does not understand.

use std::{
    ops::Range,
    path::{Path, PathBuf},
};

use super::lexer::{Statements, Word};

/// The commands that start or stop a program, directly or through another action.
const KEPT_COMMANDS: [&str; 12] = [
    "class_reset",
    "class_start",
    "class_stop",
    "enable",
    "exec",
    "exec_background",
    "exec_start",
    "restart",
    "setprop",
    "start",
    "stop",
    "trigger",
];

#[derive(Debug, Default)]
pub struct Scripts {
    /// The definition that init uses for each service.
    pub services: Vec<Service>,
    /// Definitions that init ignores, because another one has the same name.
    pub duplicates: Vec<Service>,
    pub actions: Vec<Action>,
    /// The folders in which init reads every file as a script.
    pub folders: Vec<PathBuf>,
    /// How many words have been kept. The time that a simulated boot takes depends on this number.
    pub word_count: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Service {
    pub name: String,
    pub program: PathBuf,
    pub arguments: Vec<String>,
    /// The resolved path of the script that defines the service.
    pub script: PathBuf,
    /// Where `program` is written in that script, in bytes.
    pub program_span: Range<usize>,
    /// The lines below the `service` line, each as a keyword and its arguments.
    options: Vec<Vec<String>>,
}

impl Service {
    /// Returns the arguments of the last option that has this keyword.
    pub fn option(&self, keyword: &str) -> Option<&[String]> {
        let mut options = self.options.iter().rev().filter_map(|words| words.split_first());
        options.find(|(first, _)| *first == keyword).map(|(_, arguments)| arguments)
    }

    pub fn has_option(&self, keyword: &str) -> bool {
        self.option(keyword).is_some()
    }

    pub fn is_in_class(&self, class: &str) -> bool {
        match self.option("class") {
            Some(classes) => classes.iter().any(|name| name == class),
            None => class == "default",
        }
    }

    fn is_vendors(&self) -> bool {
        ["/vendor", "/odm"].iter().any(|partition| self.script.starts_with(partition))
    }
}

#[derive(Debug, Default)]
pub struct Action {
    /// The event that runs the action. Without one, a change of one of the properties runs it.
    pub event: Option<String>,
    /// The names of properties, and the values that they must have.
    pub conditions: Vec<(String, String)>,
    pub commands: Vec<Vec<String>>,
}

enum Section {
    None,
    Service(Service),
    Action(Action),
}

impl Scripts {
    /// Adds the script at `path`, and returns what it imports. It stops early once `word_count` has passed
    /// `max_words`. With `separates_vendor`, a vendor's service and a system's service cannot override each other.
    pub fn parse(
        &mut self,
        path: &Path,
        script: &[u8],
        separates_vendor: bool,
        max_words: usize,
    ) -> Vec<String> {
        let mut imports = Vec::new();
        let mut section = Section::None;
        for words in Statements::new(script) {
            let Some((keyword, arguments)) = words.split_first() else { continue };
            let keyword = keyword.text.as_str();
            if matches!(keyword, "service" | "on" | "import") {
                self.finish(section, separates_vendor);
                section = Section::None;
            }
            match (keyword, &mut section) {
                ("service", _) => section = start_service(path, arguments),
                ("on", _) => section = start_action(arguments),
                ("import", _) => imports.extend(arguments.first().map(|word| word.text.clone())),
                (_, Section::Service(service)) => service.options.push(texts(&words)),
                (_, Section::Action(action)) if KEPT_COMMANDS.contains(&keyword) => {
                    action.commands.push(texts(&words));
                }
                _ => continue,
            }
            self.word_count += words.len();
            if self.word_count > max_words {
                break;
            }
        }
        self.finish(section, separates_vendor);
        imports
    }

    fn finish(&mut self, section: Section, separates_vendor: bool) {
        match section {
            Section::None => {}
            Section::Action(action) if action.commands.is_empty() => {}
            Section::Action(action) => self.actions.push(action),
            Section::Service(mut service) => {
                let Some(earlier) =
                    self.services.iter_mut().find(|other| other.name == service.name)
                else {
                    return self.services.push(service);
                };
                let is_refused = separates_vendor && earlier.is_vendors() != service.is_vendors();
                if service.has_option("override") && !is_refused {
                    std::mem::swap(earlier, &mut service);
                }
                self.duplicates.push(service);
            }
        }
    }
}

fn texts(words: &[Word]) -> Vec<String> {
    words.iter().map(|word| word.text.clone()).collect()
}

fn start_service(script: &Path, words: &[Word]) -> Section {
    let [name, program, arguments @ ..] = words else { return Section::None };
    Section::Service(Service {
        name: name.text.clone(),
        program: program.text.clone().into(),
        arguments: texts(arguments),
        script: script.to_owned(),
        program_span: program.span.clone(),
        options: Vec::new(),
    })
}

/// Parses triggers such as `charger && property:ro.debuggable=1`.
fn start_action(words: &[Word]) -> Section {
    let mut action = Action::default();
    for (index, Word { text, .. }) in words.iter().enumerate() {
        if index % 2 == 1 {
            if text != "&&" {
                return Section::None;
            }
        } else if let Some(condition) = text.strip_prefix("property:") {
            let Some((name, value)) = condition.split_once('=') else { return Section::None };
            action.conditions.push((name.into(), value.into()));
        } else if action.event.replace(text.clone()).is_some() {
            return Section::None;
        }
    }
    if words.is_empty() { Section::None } else { Section::Action(action) }
}
