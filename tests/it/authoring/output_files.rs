//! Tests `new`, `render --animate`, `render --sheet` and `manual`, and that no command overwrites user files.

use std::{fs, path::Path};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use crate::support::{
    images::{BLUE, GREEN, RED, TestImage, read_apng_frames},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn a_new_theme_is_the_built_in_one() {
    let dir = TestDir::new();
    dir.run_ok("new mine");
    assert_eq!(dir.run_ok("check mine"), dir.run_ok("check --strict"));
    assert_eq!(
        dir.render("mine --size 300x500 --set language=el-GR"),
        dir.render("--size 300x500")
    );
    assert_eq!(
        dir.render("mine --size 300x500 --set language=ru"),
        dir.render("--size 300x500 --set language=ru")
    );
    assert_eq!(dir.render("mine --size 300x500"), dir.render("--size 300x500"));
    assert_eq!(dir.timeline("mine", ""), dir.timeline("", ""));
}

#[test]
fn the_example_brand_theme_is_valid_and_matches_the_designers_guide() {
    let dir = TestDir::new();
    dir.symlink("t", &Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/brand"));
    let page = include_str!("../../../src/web/page/index.html");
    let values = page.split("<option value=\"").skip(1).filter_map(|rest| rest.split('"').next());
    let presets = Vec::from_iter(values.filter(|value| value.contains('x')));
    assert!(presets.contains(&"454x454") && presets.len() >= 8);
    for rotation in [0, 90] {
        let arguments =
            format!("check t --size {} --set rotation={rotation}", presets.join(" --size "));
        assert_eq!(dir.run_ok(&arguments), "ok: no problems found\n");
    }
    let watch = dir.render("t --size 454x454 --set language=de --level 99");
    assert!(watch.reach_from_centre(watch.at(0, 0)) < 227.0);
    let animation_txt = String::from_utf8(dir.read("t/animation.txt")).unwrap();
    let indented = String::from_iter(animation_txt.lines().map(|line| format!("    {line}\n")));
    assert!(include_str!("../../../docs/guides/designers.md").contains(&indented));
}

#[test]
fn animate_records_every_frame_until_the_screen_turns_off() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    let arguments = "t --size 90x70 --set rotation=90";
    dir.run_ok(&format!("render {arguments} --animate --out a.png"));
    let cycle = [(0, 200), (1, 200), (2, 300)]
        .map(|(frame, ms)| (dir.render(&format!("{arguments} --frame {frame}")), ms));
    assert_eq!(read_apng_frames(&dir.path("a.png")), [cycle.clone(), cycle].concat());

    dir.run_ok("render t --size 90x70 --animate --level unknown --out a.png");
    assert_eq!(
        read_apng_frames(&dir.path("a.png")),
        [(dir.render("t --size 90x70 --level unknown"), 4000)]
    );
    dir.run_ok("render t --size 90x70 --animate --unplugged --out a.png");
    assert_eq!(read_apng_frames(&dir.path("a.png")), [(dir.render("t --size 90x70"), 3000)]);
}

#[test]
fn a_sheet_shows_levels_states_and_special_pictures() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}hot: hot"));
    dir.write("t/hot.png", TestImage::solid(3, 3, BLUE).png());
    let sheet = dir.render("t --size 100x200 --sheet");
    assert_eq!([RED, GREEN, BLUE].map(|colour| sheet.count(colour)), [13 * 200, 7 * 200, 9]);

    // Each battery state or charging speed has a layer of its own colour.
    let terms = ["slow", "fast", "paused", "cold", "warm", "draining", "unplugged", "full"];
    let mut animation_txt = THREE_FRAMES.to_owned();
    for (shade, term) in (1..).zip(terms) {
        dir.write(&format!("t/{term}.png"), TestImage::solid(2, 2, [shade, 99, 0]).png());
        animation_txt += &format!("layer: 0 0 {term} if {term}\n");
    }
    dir.write("t/animation.txt", animation_txt);
    let sheet = dir.render("t --size 100x200 --sheet");
    let screenshot_counts = [1, 2, 3, 4, 5, 6, 7, 8].map(|shade| sheet.count([shade, 99, 0]) / 4);
    assert_eq!(
        screenshot_counts,
        [1, 1, 1, 1, 1, 1, 1, 2],
        "`full` must appear twice, because level 100 is also `full`"
    );
}

#[test]
fn inputs_and_unrelated_files_are_never_overwritten() {
    let dir = TestDir::with_theme(THREE_FRAMES);
    dir.write("d/01.png", "a retouched frame");
    dir.write("other/animation.txt", "another theme");
    dir.symlink("alias.png", &dir.path("t/images/strip.png"));
    dir.symlink("null.png", Path::new("/dev/null"));
    let files = ["t/images/strip.png", "t/animation.txt", "d/01.png", "other/animation.txt"];
    let before = files.map(|file| dir.read(file));
    for command in [
        "render t --size 9x9 --out t/images/strip.png",
        "render t --size 9x9 --out alias.png",
        "render t --size 9x9 --animate --out t/animation.txt",
        "pack t/images/strip.png --out alias.png",
        "render t --size 9x9 --out other/animation.txt",
        "pack t --out t",
        "pack t --out other",
        "unpack t/images/strip.png --out d",
        "new other",
    ] {
        dir.run(command).assert_exit_code(1).assert_contains(&["would be overwritten"]);
    }
    dir.run("render --size 9x9 --out null.png")
        .assert_exit_code(1)
        .assert_contains(&["not a regular file"]);
    assert_eq!(files.map(|file| dir.read(file)), before);
    let entry_count = |folder| dir.path(folder).read_dir().unwrap().count();
    assert_eq!(
        [entry_count("d"), entry_count("other"), entry_count("t")],
        [1, 1, 2],
        "a failed command must leave no files"
    );
}

#[test]
fn a_new_folder_appears_atomically() {
    for command in
        ["new o/d", "unpack t/images/strip.png --out o/d/", "pack t --size 9x9 --out o/d"]
    {
        let dir = TestDir::with_theme(THREE_FRAMES);
        fs::create_dir(dir.path("o")).unwrap();
        let inotify = Inotify::init(InitFlags::IN_NONBLOCK).unwrap();
        let event_mask = AddWatchFlags::IN_CREATE | AddWatchFlags::IN_MOVED_TO;
        inotify.add_watch(&dir.path("o"), event_mask).unwrap();
        dir.run_ok(command);
        let events = inotify.read_events().unwrap();
        let folder_events =
            events.iter().filter(|event| event.name.as_ref().is_some_and(|name| name == "d"));
        let event_kinds = Vec::from_iter(folder_events.map(|event| event.mask & event_mask));
        assert_eq!(event_kinds, [AddWatchFlags::IN_MOVED_TO], "{command}");
        let mode = |name| dir.path(name).metadata().unwrap().permissions();
        assert_eq!(mode("o/d"), mode("o"));
        assert_eq!(dir.path("o").read_dir().unwrap().count(), 1);
    }
}

#[test]
fn if_one_file_cannot_be_written_none_is_written() {
    let dir = TestDir::new();
    dir.write("m/man5", "a file where a folder has to go");
    dir.run("manual m").assert_exit_code(1).assert_contains(&["cannot write into m"]);
    assert_eq!(dir.path("m/man1").read_dir().unwrap().count(), 0);
}

#[test]
fn an_earlier_export_is_replaced_only_if_it_is_unmodified() {
    let dir = TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    for file in
        ["animation.txt", "images/charger/battery_scale.png", "images/charger/percent_font.png"]
    {
        dir.run_ok("pack t --size 50x50 --out e");
        dir.run_ok("pack t --size 10x10 --out e");
        let edited = [dir.read(&format!("e/{file}")), b"\n".into()].concat();
        dir.write(&format!("e/{file}"), &edited);
        dir.run("pack t --size 10x10 --out e")
            .assert_exit_code(1)
            .assert_contains(&["would be overwritten"]);
        assert_eq!(dir.read(&format!("e/{file}")), edited);
        fs::remove_dir_all(dir.path("e")).unwrap();
    }
}

#[test]
fn forgetting_the_output_name_does_not_overwrite_a_frame() {
    let dir = TestDir::new();
    for name in ["1.png", "2.png", "3.png"] {
        dir.write(name, TestImage::solid(2, 2, RED).png());
    }
    dir.run("pack --out 1.png 2.png 3.png")
        .assert_exit_code(1)
        .assert_contains(&["1.png is an image but not a multi-frame PNG"]);
    dir.run_ok("pack . --out strip.png");
    assert_eq!(dir.run_ok("pack . --out strip.png"), "wrote strip.png: 3 frames of 2x2\n");
    assert_eq!(dir.run_ok("pack . --out other.png"), "wrote other.png: 3 frames of 2x2\n");
    dir.run("pack 1.png strip.png --out other.png")
        .assert_exit_code(0)
        .assert_contains(&["strip.png is itself a multi-frame PNG"]);
}

#[test]
fn animate_warns_when_it_cuts_off_a_long_animation() {
    let dir = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "100000000 1"));
    dir.run("render t --size 1x1 --animate --out a.png")
        .assert_exit_code(0)
        .assert_contains(&["cut off"]);
}

#[test]
fn no_arguments_print_the_usage_and_invalid_arguments_exit_with_2() {
    let dir = TestDir::new();
    dir.run("").assert_exit_code(0).assert_contains(&["Usage:", "preview", "detect"]);
    for command in [
        "paint",
        "render --size 9x9",
        "simulate --level 101",
        "check --set rotation",
        "render --size 9x9 --out f --time 24:00",
    ] {
        dir.run(command).assert_exit_code(2);
    }
}

#[test]
fn the_manual_covers_every_command_and_setting() {
    let dir = TestDir::new();
    dir.run_ok("manual m");
    let read_text = |file: &str| String::from_utf8(dir.read(&format!("m/{file}"))).unwrap();
    for command in [
        "run", "preview", "render", "simulate", "check", "import", "pack", "unpack", "new",
        "status", "monitor", "detect", "restore",
    ] {
        assert!(
            read_text(&format!("man1/offcharge-{command}.1")).contains("\\-\\-config"),
            "{command}"
        );
        for script in ["offcharge.bash", "_offcharge", "offcharge.fish"] {
            assert!(
                read_text(&format!("completions/{script}")).contains(command),
                "{script}: {command}"
            );
        }
    }
    // The error for an unknown setting lists all valid settings.
    let stderr = dir.run("check --set ?=1").assert_exit_code(1).stderr;
    let keys: Vec<&str> = stderr.split_once("use one of: ").unwrap().1.trim().split(", ").collect();
    assert!(keys.len() > 25);
    for page in [
        read_text("man5/offcharge.toml.5"),
        include_str!("../../../docs/reference/settings.md").to_owned(),
    ] {
        for key in &keys {
            assert!(page.contains(key), "{key} is not documented");
        }
    }
}
