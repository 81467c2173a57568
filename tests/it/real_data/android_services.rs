//! Installs offcharge in the init scripts of real Android devices.

use std::{fs, path::Path};

use serde_json::{Map, Value};

use crate::support::{
    android_tree::{INSTALL, UNINSTALL},
    shared_data::shared,
    test_dir::TestDir,
};

/// Returns a tree with the device's scripts, in which the program of every service exists.
fn build_tree(files: &Map<String, Value>) -> TestDir {
    let dir = TestDir::with_android();
    for (path, script) in files {
        let script = script.as_str().unwrap();
        dir.write(&format!("root{path}"), script);
        for stanza in script.lines().filter_map(|line| line.strip_prefix("service ")) {
            match stanza.split_whitespace().nth(1).unwrap() {
                "/charger" if dir.path("root/charger").is_symlink() => {}
                "/charger" => {
                    dir.write_program("/sbin/charger");
                    dir.symlink("root/charger", Path::new("/sbin/charger"));
                }
                program => dir.write_program(program),
            }
        }
    }
    dir.label_tree();
    dir
}

#[test]
#[ignore = "needs ../shared and root: run tools/test"]
fn as_root_each_device_gets_the_right_service_and_method_and_is_restored() {
    let devices: Map<String, Value> =
        serde_json::from_slice(&fs::read(shared("android/services.json")).unwrap()).unwrap();
    assert!(devices.len() >= 14);
    for (name, device) in &devices {
        println!("{name}");
        let dir = build_tree(device["files"].as_object().unwrap());
        let program = device["program"].as_str().unwrap();
        let file = if program == "/charger" { "/sbin/charger" } else { program };
        let domain = device["domain"].as_str().unwrap().split(' ').next().unwrap();
        let is_shared = device["shared_with_normal_boot"] == true;
        // A shared program has the label of its other job, so only the script names the charger's domain.
        dir.set_label(file, &format!("{}_exec", if is_shared { "hal_health" } else { domain }));
        let before = dir.snapshot();

        let mut plan = dir.run_json(&format!("{INSTALL} --json"));
        if domain == "kpoc_charger" {
            assert_eq!(plan["method"], "none");
            dir.assert_unchanged(&before);
            plan = dir.run_json(&format!("{INSTALL} --json --force"));
        }
        assert_eq!([&plan["service"], &plan["program"]], [&device["service"], &device["program"]]);
        assert_eq!(plan["domain"], domain);
        assert_eq!(plan["method"], if is_shared { "redirect" } else { "replace" });

        let installed = if is_shared { "/vendor/bin/hw/offcharge" } else { file };
        assert_eq!(dir.read(&format!("root{installed}")), dir.read("program"));
        assert_eq!(dir.snapshot()[installed].0, before[file].0);
        let mut overwritten = dir.changed_paths(&before);
        overwritten.retain(|path| before.contains_key(path));
        assert_eq!(overwritten.len(), 1, "{overwritten:?}");
        assert_eq!(overwritten[0].ends_with(".rc"), is_shared);

        dir.run_ok(UNINSTALL);
        dir.assert_unchanged(&before);
    }
}
