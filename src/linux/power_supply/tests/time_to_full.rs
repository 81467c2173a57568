//! Tests the estimate of the time until the battery is full.

use std::time::Duration;

use super::FakeBoard;

const CHARGING: &str = "usb: type=USB, online=1; battery: type=Battery, status=Charging";

fn minutes_to_full_after(board: &mut FakeBoard, attributes: &str) -> Option<u32> {
    board.snapshot_after(&format!("battery: {attributes}")).reading.minutes_to_full
}

#[test]
fn the_fuel_gauge_estimate_is_preferred_and_implausible_estimates_are_unknown() {
    let half_full = "capacity=50, charge_full=4000000";
    for (attributes, expected) in [
        ("time_to_full_now=3600, time_to_full_avg=60", Some(60)),
        ("time_to_full_now=!, time_to_full_avg=1801", Some(31)),
        // At six full charges per hour, the second half of a charge takes 497 s.
        ("time_to_full_now=496", None),
        ("time_to_full_now=497", Some(9)),
        ("time_to_full_now=60, current_now=2000000", Some(100)),
        ("time_to_full_now=65535", None),
        ("time_to_full_now=-1", None),
        ("time_to_full_now=3600, status=Not charging", None),
        ("time_to_full_now=0, current_now=2000000", Some(100)),
        ("current_now=-2000000", Some(100)),
        ("energy_full=40000000, power_now=20000000", Some(100)),
        ("current_now=2000000, status=Unknown", None),
        ("current_now=2000", None),
        ("current_now=2000000000", None),
        ("current_now=2000000, charge_control_end_threshold=80", Some(37)),
        ("current_now=2000000, charge_control_end_threshold=50", None),
        ("time_to_full_now=6000, charge_control_end_threshold=80", Some(37)),
    ] {
        let attributes = format!("{half_full}, {attributes}");
        assert_eq!(
            minutes_to_full_after(&mut FakeBoard::new(CHARGING), &attributes),
            expected,
            "{attributes}"
        );
    }
}

#[test]
fn the_observed_charge_rate_is_used_until_the_level_stalls_or_jumps() {
    let mut board = FakeBoard::new(&format!("{CHARGING}, charge_control_end_threshold=80"));
    for (second, level, expected) in [
        (0, 10, None),
        (5, 11, None),
        (65, 12, None),
        (125, 13, Some(67)),
        (155, 12, Some(68)),
        (365, 13, Some(134)),
        (9000, 13, None),
        (9060, 60, None),
    ] {
        board.now = Duration::from_secs(second);
        let estimate = minutes_to_full_after(&mut board, &format!("capacity={level}"));
        assert_eq!(estimate, expected, "at {second} s");
    }
}

/// Replays a recorded charge curve. The recording has no current, so the test calculates it from the change
/// of the charge. It averages over four minutes, because the charge in some rows lags by 4 mAh.
#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_time_to_full_is_accurate_to_25_percent_or_10_minutes() {
    let path = crate::shared_data::shared("charge-curve.csv");
    let text = std::fs::read_to_string(path).unwrap();
    let parse_row =
        |line: &str| line.split(',').map(|field| field.parse().unwrap()).collect::<Vec<i64>>();
    let rows: Vec<[i64; 5]> =
        text.lines().skip(1).map(|line| parse_row(line).try_into().unwrap()).collect();
    let full_at = rows.last().unwrap()[0];

    for inputs in ["capacity", "charge", "capacity, current", "capacity, current, no history"] {
        let mut board = FakeBoard::new(CHARGING);
        let mut checked_rows = 0;
        let mut worst_error = 0.0_f64;
        for &[second, level, charge_now, charge_full, _] in &rows {
            let mut attributes =
                format!("charge_now={charge_now}000, charge_full={charge_full}000");
            if inputs.contains("capacity") {
                attributes += &format!(", capacity={level}");
            }
            // Look back at most 240 s (`row[0]` is the time). The charge jumps back when the fuel gauge
            // corrects `charge_full` (`row[3]`). That jump is not a current, so only rows with the same
            // `charge_full` are compared.
            let is_in_window = |row: &&[i64; 5]| row[0] >= second - 240 && row[3] == charge_full;
            let earlier = rows.iter().find(is_in_window).unwrap();
            if inputs.contains("current") && second - earlier[0] >= 150 {
                let microamps = (charge_now - earlier[2]) * 3_600_000 / (second - earlier[0]);
                attributes += &format!(", current_now={microamps}");
            }
            if inputs.contains("no history") {
                board.history = Default::default();
            }
            board.now = Duration::from_secs(second as u64);
            let estimate = minutes_to_full_after(&mut board, &attributes);
            let actual = (full_at - second) as f64 / 60.0;
            assert_eq!(board.snapshot().reading.plugged, Some(true));
            let error = estimate.map(|estimate| (f64::from(estimate) - actual).abs());
            let is_close = error.is_some_and(|error| error <= (actual / 4.0).max(10.0));
            if (10..=90).contains(&level) {
                assert!(is_close, "{inputs}: {estimate:?} for {actual:.0} minutes at {second} s");
                worst_error = worst_error.max(error.unwrap() / actual);
                checked_rows += 1;
            }
            // The recording has glitches below 10 %. There the estimate may be unknown, but not far off.
            // Levels above 90 % are not checked.
            assert!(
                level > 90 || error.is_none_or(|error| error < actual),
                "{inputs} at {second} s"
            );
        }
        assert!(checked_rows > 100);
        println!("{inputs}: the largest error is {:.0} %", worst_error * 100.0);
    }
}
