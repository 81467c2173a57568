//! Compares the result of `diff` with a brute-force search, which simulates a device in every battery state and
//! draws each screen that it shows.

use std::{path::Path, time::Duration};

use fastrand::Rng;

use super::{
    Comparison,
    random_theme::{Mutation, RandomTheme, SCREEN},
};
use crate::{
    authoring::{
        SimSettings, compare_images,
        simulator::{
            fake_battery::FakeBattery,
            script::{self, Script},
            simulation::Simulation,
        },
        situation::FIXED_TIME,
    },
    engine::{
        charger::{BatteryState, Language, Level, Millivolts, Milliwatts, Scene},
        image::Bitmap,
        render::{self, FormatOverride, Renderer},
        text_file::TextFile,
    },
};

const SEEDS: std::ops::Range<u64> = 0..140;

/// Returns a device for each level, state, language, charger and value of `rare_term`.
fn devices(rare_term: &str, shows_watts: bool) -> Vec<(SimSettings, FakeBattery)> {
    let mut settings = SimSettings::default();
    settings.policy.unplug_shutdown = Duration::from_secs(1000);
    settings.policy.shutdown_voltage = Some(Millivolts(3000));
    let mut devices = Vec::new();
    for level in (0..=100).map(|level| Some(Level::clamped(level))).chain([None]) {
        for state in BatteryState::ALL {
            let mut battery = FakeBattery::default();
            battery.set_state(state);
            battery.0.level = level;
            devices.push((settings.clone(), battery));
        }
    }
    let mut add_variants = |change: &dyn Fn(&mut SimSettings, &mut FakeBattery)| {
        for (mut settings, mut battery) in devices.clone() {
            change(&mut settings, &mut battery);
            devices.push((settings, battery));
        }
    };
    add_variants(&|settings, _| settings.policy.language = Language::from_tag("de-AT").unwrap());
    if shows_watts || rare_term == "fast" {
        add_variants(&|_, battery| battery.0.power = Some(Milliwatts(18_000)));
    }
    match rare_term {
        "can-boot" | "refused" => {
            add_variants(&|settings, _| settings.policy.boot_min_cap = Level::FULL)
        }
        "at-limit" => add_variants(&|_, battery| battery.0.limit = Some(Level::EMPTY)),
        _ => {}
    }
    devices
}

fn parse(text: &str) -> Script {
    script::parse(Path::new("s"), &TextFile::read(text.replace(", ", "\n").as_bytes()).unwrap())
        .unwrap()
}

/// Returns a script that lights the screen once the state has settled, and then leads to what `rare_term` tests.
fn script_for(rare_term: &str) -> Script {
    let ending = match rare_term {
        "held" => "20s hold power 1990, +400 hold back 0, +0 hold back 0",
        "refused" => "20s hold power 2.5s",
        "overheated" => "20s temp 90",
        "empty" => "20s voltage 2000",
        _ => "",
    };
    parse(&format!("0 hold back 0, 6s hold back 0, {ending}"))
}

fn screenshot(renderer: &mut Renderer, scene: Scene) -> Bitmap {
    let layout = renderer.layout(scene, &FIXED_TIME).unwrap();
    render::screenshot(renderer, &layout, FormatOverride::None).unwrap()
}

fn look_different(
    renderers: &mut [Renderer; 2],
    scenes: [Option<Scene>; 2],
    tolerance: u8,
) -> bool {
    let [Some(old), Some(new)] = scenes else { return scenes != [None; 2] };
    let [old, new] = [screenshot(&mut renderers[0], old), screenshot(&mut renderers[1], new)];
    compare_images::compare(&old, &new, tolerance).unwrap().is_some()
}

/// Returns a description of the first moment at which the two devices look different.
fn first_difference(
    renderers: &mut [Renderer; 2],
    (settings, battery): &(SimSettings, FakeBattery),
    script: &Script,
    tolerance: u8,
) -> Option<String> {
    let lists = renderers.each_ref().map(|renderer| {
        let playlist = renderer.theme().playlist.clone();
        Simulation::new(settings, playlist, *battery, script, None).screen_changes(usize::MAX).0
    });
    let mut times = Vec::from_iter(lists.iter().flatten().map(|(time, _)| *time));
    times.sort();
    times.dedup();
    let mut drawn = Vec::new();
    for time in times {
        let scenes = lists.each_ref().map(|list| list.iter().rfind(|(start, _)| *start <= time)?.1);
        if !drawn.contains(&scenes) && look_different(renderers, scenes, tolerance) {
            return Some(format!("at {time:?}: {scenes:?}"));
        }
        drawn.push(scenes);
    }
    None
}

fn brute_force(
    themes: &[RandomTheme; 2],
    renderers: &mut [Renderer; 2],
    tolerance: u8,
) -> Option<String> {
    let shows_watts = themes.iter().any(|theme| theme.animation_txt().contains("{watts}"));
    let script = script_for(themes[0].rare_term);
    for device in devices(themes[0].rare_term, shows_watts) {
        if let Some(found) = first_difference(renderers, &device, &script, tolerance) {
            return Some(found);
        }
    }
    let device = (SimSettings::default(), FakeBattery::default());
    ["1 level 43", "0 status not-charging, 0 hold back 0, 4900 hold back 0"]
        .into_iter()
        .find_map(|text| first_difference(renderers, &device, &parse(text), tolerance))
}

#[test]
fn diff_reports_a_change_exactly_if_a_simulated_device_shows_it() {
    // For each kind of change, how many were invisible and how many were visible.
    let mut counts = [[0; 2]; Mutation::ALL.len()];
    for seed in SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let kind = seed as usize % Mutation::ALL.len();
        let old = RandomTheme::new(rng);
        let themes = [old.clone(), old.mutated(Mutation::ALL[kind], rng)];
        let [Some(old), Some(new)] = themes.each_ref().map(RandomTheme::load) else { continue };
        let tolerance = rng.choice([0, 0, 20]).unwrap();
        let mut comparison = Comparison::new([old, new], SCREEN, SimSettings::default(), tolerance);
        let differences = comparison.differences().unwrap();

        let mut renderers = comparison.themes.map(|theme| theme.renderer);
        let seen = brute_force(&themes, &mut renderers, tolerance);
        let report = Vec::from_iter(differences.iter().map(ToString::to_string)).join("\n");
        let [old, new] = themes.each_ref().map(RandomTheme::animation_txt);
        let context = format!(
            "seed {seed}, tolerance {tolerance}\n{old}\n{new}\nseen: {seen:?}\nreported: {report}"
        );
        assert_eq!(!differences.is_empty(), seen.is_some(), "{context}");
        for difference in differences.iter().filter(|difference| difference.pixels.is_some()) {
            assert!(look_different(&mut renderers, difference.scenes, tolerance), "{context}");
        }
        counts[kind][usize::from(seen.is_some())] += 1;
    }
    assert!(counts.as_flattened().iter().all(|count| *count > 0), "{counts:?}");
}
