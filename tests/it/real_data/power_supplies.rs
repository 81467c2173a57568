//! Tests `status` and `run` with the power supplies of real boards whose drivers report misleading values.

use serde_json::Value;

use crate::support::{
    process::RunningProgram, recordings::read_json, shared_data::shared, test_dir::TestDir,
};

/// Writes the sysfs attributes of each power supply in `supplies`. Does nothing if `supplies` is JSON null.
fn write_supplies(dir: &TestDir, supplies: &Value) {
    for (name, attributes) in supplies.as_object().into_iter().flatten() {
        for pair in attributes.as_str().unwrap().split(", ") {
            let (file, value) = pair.split_once('=').unwrap();
            dir.write_atomic(&format!("sys/{name}/{file}"), format!("{value}\n"));
        }
    }
}

fn assert_status(dir: &TestDir, board: &str, expected: &Value) {
    let status = dir.run_json("status --json --sysfs sys");
    for (key, value) in expected.as_object().into_iter().flatten() {
        assert_eq!(status.get(key), Some(value), "{board}: {key}");
    }
}

fn check_board(board: &str, case: &Value) {
    // The 6 s animation is longer than the delay before a power-off, and than the time that a charger gets
    // to start charging. So when `suspend` is printed, both of these timers have expired.
    let dir = TestDir::with_theme(
        "animation: 1 1 strip\nframe: 6000 0 100\nframe: 0 101 101\nframe: 0 101 101",
    );
    write_supplies(&dir, &case["supplies"]);
    assert!(case["reads"].is_object());
    assert_status(&dir, board, &case["reads"]);

    let arguments = "run --sysfs sys --theme t --display none --set unplug_shutdown_ms=3000";
    let mut run = RunningProgram::start(dir.command(arguments));
    run.stderr.wait_for("battery l=");
    write_supplies(&dir, &case["then"]);
    assert_status(&dir, board, &case["reads_then"]);
    match case["run"].as_str() {
        Some("powers-off") => {
            run.stdout.wait_for("power-off");
        }
        Some("stays-on") => {
            // Change the voltage last. When the log shows it, the program has also read all earlier changes.
            let battery = dir.run_json("status --json --sysfs sys")["supplies"][0]["name"].clone();
            dir.write_supply(battery.as_str().unwrap(), "voltage_now=3777000");
            run.stderr.wait_for("v=3777");
            run.stdout.wait_for("suspend");
            run.terminate();
            assert!(!run.stdout.read_to_end().contains("power-off"), "{board}");
        }
        other => assert_eq!(other, None, "{board}"),
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn every_board_gives_the_expected_status_and_powers_off_or_stays_on() {
    let files = ["boards.json", "open/boards.json"].map(|name| read_json(&shared(name)));
    assert!(files.iter().all(|boards| !boards.as_object().unwrap().is_empty()));
    std::thread::scope(|scope| {
        for (board, case) in files.iter().flat_map(|boards| boards.as_object().unwrap()) {
            let thread = std::thread::Builder::new().name(board.clone());
            thread.spawn_scoped(scope, move || check_board(board, case)).unwrap();
        }
    });
}
