//! Tests the output and the files of `offcharge selftest`, on a fake sysfs. `guest/selftest.rs` tests the steps.

use crate::support::{owner::STEPS, test_dir::TestDir};

const SELFTEST: &str = "selftest --unattended --sysfs sys --display memory:99x120";

#[test]
fn the_json_has_every_step_and_a_failed_step_gives_exit_code_1() {
    let dir = TestDir::new();
    dir.write_supply("usb", "type=USB online=1");
    let output = dir.run(&format!("{SELFTEST} --json")).assert_exit_code(1);
    let json: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    let steps = json["steps"].as_array().unwrap();
    assert_eq!(Vec::from_iter(steps.iter().map(|step| &step["name"])), STEPS);
    assert_eq!(steps[0]["result"], "fail");
    assert!(steps[0]["detail"].as_str().unwrap().contains("no battery"));
    assert_eq!(steps[2]["result"], "pass");
    for step in &steps[3..] {
        assert_eq!(step["result"], "skipped", "{step}");
    }
}

#[test]
fn the_files_of_an_earlier_test_are_kept_and_other_commands_can_read_the_new_ones() {
    let dir = TestDir::new().with_supplies();
    dir.run(&format!("{SELFTEST} --out out"));
    let edited = [dir.read("out/config.toml"), b"brightness = 7\n".to_vec()].concat();
    dir.write("out/config.toml", &edited);
    let first_report = dir.read("out/report.txt");

    dir.write_supply("battery", "capacity=77");
    dir.run(&format!("{SELFTEST} --out out --set brightness=9"))
        .assert_contains(&["out/config.1.toml"]);
    assert_eq!(dir.read("out/config.1.toml"), edited);
    assert_eq!(dir.read("out/report.1.txt"), first_report);
    assert!(
        String::from_utf8(dir.read("out/config.toml")).unwrap().contains("your own brightness")
    );
    assert_eq!(dir.run_json("status --json --sysfs out/report.txt")["level"], 77);
    dir.run_ok("check --config out/config.toml");
}

#[test]
fn a_file_that_no_test_wrote_is_neither_replaced_nor_moved() {
    for name in ["out/config.toml", "out/report.txt", "out"] {
        let dir = TestDir::new().with_supplies();
        dir.write(name, "rotation = 90\n");
        dir.run(&format!("{SELFTEST} --out out"))
            .assert_exit_code(1)
            .assert_contains(&[name, "--out"]);
        assert_eq!(dir.read(name), b"rotation = 90\n");
    }
}

#[test]
fn the_version_has_the_commit_of_a_git_checkout() {
    let dir = TestDir::new();
    let version = dir.run_ok("--version");
    let suffix =
        version.trim().strip_prefix(concat!("offcharge ", env!("CARGO_PKG_VERSION"))).unwrap();
    let git_dir = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(".git");
    if !git_dir.exists() {
        return assert_eq!(suffix, "");
    }
    let head =
        dir.command_for("git", "rev-parse HEAD").env("GIT_DIR", git_dir).output().unwrap().stdout;
    let commit = suffix.trim_matches([' ', '(', ')']).trim_end_matches("-dirty");
    assert!(commit.len() >= 7 && head.starts_with(commit.as_bytes()), "{version}");
}
