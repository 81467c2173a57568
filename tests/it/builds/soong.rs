//! `packaging/android/Android.bp`, as Soong reads it.

use std::{fs, os::unix::process::CommandExt, path::Path};

use serde_json::json;

use crate::support::test_dir::{CommandOutput, TestDir, build_output};

/// Stands in for the module of Android's that ours replaces.
const STOCK: &str = r#"cc_binary {
    name: "charger", recovery_available: true, nocrt: true, no_libcrt: true, stl: "none", system_shared_libs: [],
}"#;

/// Soong's plan for a tree that has only our folder, and in it only this program.
fn plan(architecture: &str, variant: &str, program: &str) -> String {
    let scratch = TestDir::new();
    for entry in
        fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("packaging/android")).unwrap()
    {
        let file = entry.unwrap().path();
        if file.is_file() {
            scratch.write(
                &format!("ours/{}", file.file_name().unwrap().display()),
                fs::read(&file).unwrap(),
            );
        }
    }
    scratch.write(&format!("ours/{program}/offcharge"), "");
    scratch.write("Android.bp", STOCK);
    scratch.write("list", "Android.bp\nours/Android.bp\n");
    let product = json!({
        "Platform_sdk_version": 30, "Platform_sdk_codename": "REL", "Platform_vndk_version": "30",
        "DeviceName": "phone", "DeviceArch": architecture, "DeviceArchVariant": variant,
        "DeviceVndkVersion": "current", "HostArch": "x86_64",
    });
    scratch.write("out/soong.variables", product.to_string());
    // It insists on lying in the folder that it builds into.
    scratch.link("out/soong_build", &build_output("soong_build"));
    let arguments = "-b out -n out -o out/build.ninja -globFile out/globs -l list Android.bp";
    let mut soong = scratch.command_for(scratch.path("out/soong_build"), arguments);
    soong.arg0("out/soong_build");
    CommandOutput::run(soong).assert_exit_code(0);
    let plan = String::from_utf8(scratch.read("out/build.ninja")).unwrap();
    Vec::from_iter(plan.split_whitespace().filter(|word| *word != "$")).join(" ").replace(" :", ":")
}

/// The file that `output` is a copy of, through any copies in between.
fn source_of<'a>(plan: &'a str, output: &'a str) -> &'a str {
    let Some((_, step)) = plan.split_once(&format!("build {output}: ")) else { return output };
    let mut words = step.split(' ');
    assert!(words.next().unwrap().starts_with("g.android.Cp"), "{output} is no plain copy");
    source_of(plan, words.next().unwrap())
}

#[test]
#[ignore = "needs Soong: run tools/test"]
fn each_module_installs_its_file_unchanged_and_ours_is_the_charger() {
    for (architecture, variant, program) in [
        ("arm64", "armv8-a", "aarch64"),
        ("arm", "armv7-a-neon", "armv7"),
        ("x86_64", "", "x86_64"),
    ] {
        let plan = plan(architecture, variant, program);
        let installed =
            |file| source_of(&plan, &format!("out/target/product/phone/{file}")).to_owned();
        for file in ["system/bin/charger", "system/bin/offcharge", "vendor/bin/offcharge"] {
            assert_eq!(installed(file), format!("ours/{program}/offcharge"));
        }
        assert_eq!(installed("vendor/etc/init/offcharge-lights.rc"), "ours/offcharge-lights.rc");
    }
}
