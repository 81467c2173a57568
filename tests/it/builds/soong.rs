//! Checks `packaging/android/Android.bp` with Soong, which is Android's build system.

use std::{fs, os::unix::process::CommandExt, path::Path};

use serde_json::json;

use crate::support::test_dir::{CommandOutput, TestDir, build_output};

/// A stub of Android's own `charger` module, which the offcharge module replaces.
const STOCK_CHARGER_MODULE: &str = r#"cc_binary {
    name: "charger", recovery_available: true, nocrt: true, no_libcrt: true, stl: "none", system_shared_libs: [],
}"#;

/// Runs Soong on a source tree that contains only `packaging/android` and the offcharge build for `target`.
/// Returns the generated `build.ninja` as one line, with its whitespace normalised.
fn generate_ninja(architecture: &str, variant: &str, target: &str) -> String {
    let dir = TestDir::new();
    let packaging_dir = Path::new(env!("CARGO_MANIFEST_DIR")).join("packaging/android");
    for entry in fs::read_dir(packaging_dir).unwrap() {
        let file = entry.unwrap().path();
        if file.is_file() {
            dir.write(
                &format!("offcharge/{}", file.file_name().unwrap().display()),
                fs::read(&file).unwrap(),
            );
        }
    }
    dir.write(&format!("offcharge/{target}/offcharge"), "");
    dir.write("Android.bp", STOCK_CHARGER_MODULE);
    dir.write("list", "Android.bp\noffcharge/Android.bp\n");
    let product = json!({
        "Platform_sdk_version": 30, "Platform_sdk_codename": "REL", "Platform_vndk_version": "30",
        "DeviceName": "phone", "DeviceArch": architecture, "DeviceArchVariant": variant,
        "DeviceVndkVersion": "current", "HostArch": "x86_64",
    });
    dir.write("out/soong.variables", product.to_string());
    // soong_build runs only if it is located in its output folder.
    dir.symlink("out/soong_build", &build_output("soong_build"));
    let arguments = "-b out -n out -o out/build.ninja -globFile out/globs -l list Android.bp";
    let mut soong = dir.command_for(dir.path("out/soong_build"), arguments);
    soong.arg0("out/soong_build");
    CommandOutput::run(soong).assert_exit_code(0);
    let ninja = String::from_utf8(dir.read("out/build.ninja")).unwrap();
    // In a Ninja file, `$` continues a line.
    let tokens: Vec<_> = ninja.split_whitespace().filter(|token| *token != "$").collect();
    tokens.join(" ").replace(" :", ":")
}

/// Follows the chain of copy rules that produces `output`, and returns the original source file.
fn source_of<'a>(ninja: &'a str, output: &'a str) -> &'a str {
    let Some((_, rule)) = ninja.split_once(&format!("build {output}: ")) else { return output };
    let mut tokens = rule.split(' ');
    assert!(
        tokens.next().unwrap().starts_with("g.android.Cp"),
        "{output} is not built by a copy rule"
    );
    source_of(ninja, tokens.next().unwrap())
}

#[test]
#[ignore = "needs Soong: run tools/test"]
fn each_module_installs_its_file_unchanged_and_offcharge_replaces_the_stock_charger() {
    for (architecture, variant, target) in [
        ("arm64", "armv8-a", "aarch64"),
        ("arm", "armv7-a-neon", "armv7"),
        ("x86_64", "", "x86_64"),
    ] {
        let ninja = generate_ninja(architecture, variant, target);
        let source_of_installed =
            |file| source_of(&ninja, &format!("out/target/product/phone/{file}")).to_owned();
        for file in ["system/bin/charger", "system/bin/offcharge", "vendor/bin/offcharge"] {
            assert_eq!(source_of_installed(file), format!("offcharge/{target}/offcharge"));
        }
        assert_eq!(
            source_of_installed("vendor/etc/init/offcharge-lights.rc"),
            "offcharge/offcharge-lights.rc"
        );
    }
}
