//! Reads the modules of `src/`, and finds out which of them import which.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path below the crate root, such as `["engine", "theme", "parser"]`.
pub type ItemPath = Vec<String>;

/// One source file, without its unit tests.
pub struct Module {
    /// The path of the source file, relative to `src/`.
    pub file: String,
    pub code: String,
    /// Every path of two or more segments in the code, as it is written. Re-exports are not here.
    pub paths: Vec<ItemPath>,
    /// The path behind each name that the module re-exports, as it is written.
    re_exports: BTreeMap<String, ItemPath>,
}

pub struct ModuleGraph(pub BTreeMap<ItemPath, Module>);

impl ModuleGraph {
    pub fn of_this_crate() -> Self {
        let mut files = Vec::new();
        read_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), "", &mut files);
        Self::from_files(&files)
    }

    /// Takes each file's path below `src/`, and its text.
    pub fn from_files(files: &[(impl AsRef<str>, impl AsRef<str>)]) -> Self {
        let mut modules = BTreeMap::new();
        for (file, text) in files {
            let mut path = ItemPath::new();
            for segment in file.as_ref().trim_end_matches(".rs").split('/') {
                if segment != "mod" && segment != "lib" {
                    path.push(segment.to_owned());
                }
            }
            modules.insert(path, Module::parse(file.as_ref(), text.as_ref()));
        }
        Self(modules)
    }

    /// The other modules that `importer` uses. A re-exported item counts for the module that defines it.
    pub fn imports(&self, importer: &ItemPath) -> BTreeSet<ItemPath> {
        let paths = &self.0[importer].paths;
        let mut imports: BTreeSet<_> =
            paths.iter().filter_map(|path| self.defining_module(importer, path)).collect();
        imports.remove(importer);
        imports
    }

    /// The files of one import cycle, if there is any.
    pub fn find_cycle(&self) -> Option<Vec<&str>> {
        let mut graph: BTreeMap<_, _> = self.0.keys().map(|key| (key, self.imports(key))).collect();
        // Remove modules that import nothing, until only cycles and their importers are left.
        while let Some((&leaf, _)) = graph.iter().find(|(_, imports)| imports.is_empty()) {
            graph.remove(leaf);
            for imports in graph.values_mut() {
                imports.remove(leaf);
            }
        }
        let mut current = *graph.keys().next()?;
        let mut visited = Vec::new();
        while !visited.contains(&current) {
            visited.push(current);
            current = graph[current].first()?;
        }
        let cycle = visited.into_iter().skip_while(|module| *module != current);
        Some(cycle.map(|module| self.0[module].file.as_str()).collect())
    }

    /// Returns `None` for a path that does not start with a module of this crate.
    fn defining_module(&self, start: &ItemPath, path: &[String]) -> Option<ItemPath> {
        let mut module = start.clone();
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            if segment == "crate" {
                module.clear();
            } else if segment == "super" {
                module.pop();
            } else if self.0.contains_key(&child) {
                module = child;
            } else if let Some(target) = self.0.get(&module)?.re_exports.get(segment) {
                return self.defining_module(&module, target);
            } else if index == 0 {
                return self.through_use(start, path);
            } else {
                break;
            }
        }
        Some(module)
    }

    /// Resolves a path such as `render::Layout`, whose first segment a `use` has brought into scope.
    fn through_use(&self, start: &ItemPath, path: &[String]) -> Option<ItemPath> {
        let mut known = self.0[start].paths.iter();
        let import = known.find(|known| {
            matches!(known[0].as_str(), "crate" | "super") && known.last() == path.first()
        })?;
        self.defining_module(start, &[&import[..], &path[1..]].concat())
    }
}

fn read_folder(folder: &Path, prefix: &str, files: &mut Vec<(String, String)>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = format!("{prefix}{}", path.file_name().unwrap().display());
        if name.ends_with("tests") || name.ends_with("tests.rs") || name == "main.rs" {
            continue;
        }
        if path.is_dir() {
            read_folder(&path, &format!("{name}/"), files);
        } else if name.ends_with(".rs") {
            files.push((name, fs::read_to_string(path).unwrap()));
        }
    }
}

impl Module {
    fn parse(file: &str, text: &str) -> Self {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let mut module = Self {
            file: file.to_owned(),
            code: code.to_owned(),
            paths: Vec::new(),
            re_exports: BTreeMap::new(),
        };
        module.scan(code.parse().unwrap());
        module
    }

    fn scan(&mut self, stream: TokenStream) {
        let tokens = Vec::from_iter(stream);
        let mut rest = &tokens[..];
        while let Some(first) = rest.first() {
            let is_re_export = matches!(rest, [TokenTree::Ident(a), TokenTree::Ident(b), ..] if a == "pub" && b == "use");
            let mut found = Vec::new();
            if is_re_export {
                rest = read_paths(&rest[2..], Vec::new(), &mut found);
                for path in found {
                    self.re_exports.insert(path.last().unwrap().clone(), path);
                }
            } else if let TokenTree::Ident(_) = first {
                rest = read_paths(rest, Vec::new(), &mut found);
                self.paths.extend(found.into_iter().filter(|path| path.len() > 1));
            } else {
                if let TokenTree::Group(group) = first {
                    self.scan(group.stream());
                }
                rest = &rest[1..];
            }
        }
    }
}

/// Reads `a::b` or `a::{b, c::d}` into `found`. Returns the tokens after it.
fn read_paths<'a>(
    tokens: &'a [TokenTree],
    mut path: ItemPath,
    found: &mut Vec<ItemPath>,
) -> &'a [TokenTree] {
    match tokens {
        [TokenTree::Group(list), rest @ ..] if list.delimiter() == Delimiter::Brace => {
            let items = Vec::from_iter(list.stream());
            for item in items.split(|token| is_punctuation(token, ',')) {
                if !item.is_empty() {
                    read_paths(item, path.clone(), found);
                }
            }
            rest
        }
        [TokenTree::Ident(segment), rest @ ..] => {
            if segment != "self" {
                path.push(segment.to_string());
            }
            match rest {
                [a, b, rest @ ..] if is_punctuation(a, ':') && is_punctuation(b, ':') => {
                    read_paths(rest, path, found)
                }
                _ => {
                    found.push(path);
                    rest
                }
            }
        }
        _ => {
            found.push(path);
            tokens
        }
    }
}

fn is_punctuation(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punctuation) if punctuation.as_char() == character)
}
