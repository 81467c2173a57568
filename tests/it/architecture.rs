//! The rules for the layout of `src/`, which `docs/contributing/architecture.md` explains.

use std::collections::BTreeSet;

use crate::support::module_graph::ModuleGraph;

/// Each folder of `src/`, and the other folders that it may import.
const FOLDERS: [(&str, &[&str]); 7] = [
    ("authoring", &["engine"]),
    ("cli", &["authoring", "engine", "host", "linux", "studio"]),
    ("engine", &[]),
    ("host", &["engine"]),
    ("linux", &["engine", "host"]),
    ("studio", &["authoring", "engine", "host"]),
    ("web", &["authoring", "engine"]),
];
/// The preview also imports `linux`, to draw on a DRM/KMS console.
const PREVIEW: &str = "studio/preview/";
const MAX_SWITCHES: usize = 15;
/// These files differ between Linux, macOS and Windows.
const PLATFORM_FILES: [&str; 3] =
    ["host/config/key_code.rs", "host/disk.rs", "studio/preview/mod.rs"];

fn forbidden_imports(graph: &ModuleGraph) -> Vec<String> {
    let mut forbidden = Vec::new();
    for (path, module) in &graph.0 {
        let Some(folder) = path.first() else { continue };
        let (_, allowed) = FOLDERS.iter().find(|(name, _)| name == folder).unwrap();
        for import in graph.imports(path) {
            let target = import.first().map_or("lib.rs", String::as_str);
            let is_drm_preview = module.file.starts_with(PREVIEW) && target == "linux";
            if target != folder && !allowed.contains(&target) && !is_drm_preview {
                forbidden.push(format!("{} imports {}", module.file, import.join("::")));
            }
        }
    }
    forbidden
}

#[test]
fn src_has_only_the_seven_folders_and_the_crate_roots() {
    let graph = ModuleGraph::of_this_crate();
    let found: BTreeSet<_> =
        graph.0.values().map(|module| module.file.split('/').next().unwrap()).collect();
    let expected = FOLDERS.iter().map(|(name, _)| *name).chain(["lib.rs"]).collect();
    assert_eq!(found, expected);
}

#[test]
fn each_folder_imports_only_the_folders_that_it_may() {
    assert_eq!(forbidden_imports(&ModuleGraph::of_this_crate()), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_cycle() {
    assert_eq!(ModuleGraph::of_this_crate().find_cycle(), None);
}

#[test]
fn engine_and_authoring_use_no_file_system_and_no_clock() {
    const FORBIDDEN_NAMES: [&str; 8] =
        ["fs", "os", "env", "process", "Instant", "SystemTime", "nix", "jiff"];
    const FORBIDDEN_CALLS: [&str; 6] =
        [".exists()", ".is_dir()", ".is_file()", ".metadata()", ".canonicalize()", ".read_dir()"];
    for module in ModuleGraph::of_this_crate().0.values() {
        if !module.file.starts_with("engine/") && !module.file.starts_with("authoring/") {
            continue;
        }
        for name in module.paths.iter().flatten() {
            assert!(!FORBIDDEN_NAMES.contains(&name.as_str()), "{} uses {name}", module.file);
        }
        for call in FORBIDDEN_CALLS {
            assert!(!module.code.contains(call), "{} calls {call}", module.file);
        }
    }
}

#[test]
fn feature_and_platform_switches_are_few_and_only_in_known_files() {
    let mut total = 0;
    for module in ModuleGraph::of_this_crate().0.values() {
        let count = |text| module.code.matches(text).count();
        let switches = count("cfg(") + count("cfg_attr(") + count("cfg!(") + count("cfg_select!")
            - count("cfg(test)");
        let may_switch = module.file == "lib.rs"
            || module.file.starts_with("cli/")
            || PLATFORM_FILES.contains(&&*module.file);
        assert!(switches == 0 || may_switch, "{} has a switch", module.file);
        total += switches;
    }
    assert!(total <= MAX_SWITCHES, "there are {total} switches");
}

#[test]
fn the_checks_see_through_re_exports_and_inline_paths() {
    let graph = ModuleGraph::from_files(&[
        ("lib.rs", ""),
        ("engine/mod.rs", "pub use a::A;"),
        ("engine/a.rs", "pub struct A; fn f() { println!(\"{}\", super::b::B); }"),
        ("engine/b.rs", "use crate::{engine::A, host::{self}}; const B: u8 = host::disk::C;"),
        ("host/mod.rs", ""),
        ("host/disk.rs", ""),
    ]);
    assert_eq!(graph.find_cycle().unwrap(), ["engine/a.rs", "engine/b.rs"]);
    assert_eq!(
        forbidden_imports(&graph),
        ["engine/b.rs imports host", "engine/b.rs imports host::disk"]
    );
}
