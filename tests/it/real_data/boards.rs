//! The supplies of real boards that mislead, through `status` and `run`.

use serde_json::Value;

use crate::support::{process::RunningProgram, shared_data::shared, test_dir::TestDir};

fn set(scratch: &TestDir, supplies: &Value) {
    for (name, files) in supplies.as_object().into_iter().flatten() {
        for pair in files.as_str().unwrap().split(", ") {
            let (file, value) = pair.split_once('=').unwrap();
            scratch.write_atomic(&format!("sys/{name}/{file}"), format!("{value}\n"));
        }
    }
}

fn assert_reads(scratch: &TestDir, board: &str, expected: &Value) {
    let status = scratch.json("status --json --sysfs sys");
    for (key, value) in expected.as_object().into_iter().flatten() {
        assert_eq!(status.get(key), Some(value), "{board}: {key}");
    }
}

fn check(board: &str, case: &Value) {
    // Its showing outlasts each wait for a power-off or a stall, so that `suspend` proves both over.
    let scratch = TestDir::with_theme(
        "animation: 1 1 strip\nframe: 6000 0 100\nframe: 0 101 101\nframe: 0 101 101",
    );
    set(&scratch, &case["supplies"]);
    assert!(case["reads"].is_object());
    assert_reads(&scratch, board, &case["reads"]);

    let line = "run --sysfs sys --theme t --display none --set unplug_shutdown_ms=3000";
    let mut run = RunningProgram::start(scratch.command(line));
    run.err.wait_for("battery l=");
    set(&scratch, &case["then"]);
    assert_reads(&scratch, board, &case["reads_then"]);
    match case["run"].as_str() {
        Some("powers-off") => drop(run.out.wait_for("power-off")),
        Some("stays-on") => {
            // A last change, which the log shows, proves that it has seen all before it.
            let battery = scratch.json("status --json --sysfs sys")["supplies"][0]["name"].clone();
            scratch.supply(battery.as_str().unwrap(), "voltage_now=3777000");
            run.err.wait_for("v=3777");
            run.out.wait_for("suspend");
            run.terminate();
            assert!(!run.out.read_to_end().contains("power-off"), "{board}");
        }
        other => assert_eq!(other, None, "{board}"),
    }
}

#[test]
#[ignore = "needs ../shared: run tools/test"]
fn every_board_reads_and_ends_as_it_should() {
    let path = shared("boards.json");
    let boards: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(!boards.as_object().unwrap().is_empty());
    std::thread::scope(|scope| {
        for (board, case) in boards.as_object().unwrap() {
            let thread = std::thread::Builder::new().name(board.clone());
            thread.spawn_scoped(scope, move || check(board, case)).unwrap();
        }
    });
}
