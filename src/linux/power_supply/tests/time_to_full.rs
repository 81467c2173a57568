//! The time to full.

use std::time::Duration;

use super::Board;

const CHARGING: &str = "usb: type=USB, online=1; battery: type=Battery, status=Charging";

fn minutes(board: &mut Board, files: &str) -> Option<u32> {
    board.after(&format!("battery: {files}")).reading.minutes_to_full
}

#[test]
fn the_gauge_comes_first_and_what_is_wild_is_unknown() {
    let half = "capacity=50, charge_full=4000000";
    for (files, expected) in [
        ("time_to_full_now=3600, time_to_full_avg=60", Some(60)),
        ("time_to_full_now=!, time_to_full_avg=61", Some(2)),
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
        let files = format!("{half}, {files}");
        assert_eq!(minutes(&mut Board::of(CHARGING), &files), expected, "{files}");
    }
}

#[test]
fn the_rate_seen_serves_until_the_level_stalls_or_jumps() {
    let mut board = Board::of(&format!("{CHARGING}, charge_control_end_threshold=80"));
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
        let found = minutes(&mut board, &format!("capacity={level}"));
        assert_eq!(found, expected, "at {second} s");
    }
}

/// The curve has no current. It is worked out over four minutes, since some rows lag by 4 mAh.
#[test]
#[ignore = "needs ../shared: run tools/test"]
fn real_data_a_real_charge_is_foretold_within_a_quarter_or_10_minutes() {
    let path = crate::shared_data::shared("charge-curve.csv");
    let text = std::fs::read_to_string(path).unwrap();
    let numbers = |line: &str| line.split(',').map(|it| it.parse().unwrap()).collect::<Vec<i64>>();
    let rows: Vec<[i64; 5]> =
        text.lines().skip(1).map(|it| numbers(it).try_into().unwrap()).collect();
    let full_at = rows.last().unwrap()[0];

    for told in ["capacity", "charge", "capacity, current", "capacity, current, afresh"] {
        let (mut board, mut checked, mut worst) = (Board::of(CHARGING), 0, 0.0_f64);
        for &[second, level, now, full, _] in &rows {
            let mut files = format!("charge_now={now}000, charge_full={full}000");
            if told.contains("capacity") {
                files += &format!(", capacity={level}");
            }
            // The charge jumps back where the gauge corrects `charge_full`, which no current does.
            let is_earlier = |row: &&[i64; 5]| row[0] >= second - 240 && row[3] == full;
            let earlier = rows.iter().find(is_earlier).unwrap();
            if told.contains("current") && second - earlier[0] >= 150 {
                let microamps = (now - earlier[2]) * 3_600_000 / (second - earlier[0]);
                files += &format!(", current_now={microamps}");
            }
            if told.contains("afresh") {
                board.history = Default::default();
            }
            board.now = Duration::from_secs(second as u64);
            let (found, truth) = (minutes(&mut board, &files), (full_at - second) as f64 / 60.0);
            assert_eq!(board.survey().reading.plugged, Some(true));
            let miss = found.map(|found| (f64::from(found) - truth).abs());
            let is_close = miss.is_some_and(|miss| miss <= (truth / 4.0).max(10.0));
            if (10..=90).contains(&level) {
                assert!(is_close, "{told}: {found:?} for {truth:.0} minutes at {second} s");
                worst = worst.max(miss.unwrap() / truth);
                checked += 1;
            }
            // The glitches lie before that, and may leave it unknown, but not wild.
            assert!(level > 90 || miss.is_none_or(|miss| miss < truth), "{told} at {second} s");
        }
        assert!(checked > 100);
        println!("{told}: at worst {:.0} % off", worst * 100.0);
    }
}
