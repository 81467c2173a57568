//! `new`, `render --animate` and `--sheet`, the manual, and the care taken of people's files.

use std::{fs, io::Cursor, path::Path};

use nix::sys::inotify::{AddWatchFlags, InitFlags, Inotify};

use crate::support::{
    images::{BLUE, GREEN, RED, TestImage},
    test_dir::{THREE_FRAMES, TestDir},
};

#[test]
fn a_new_theme_is_the_built_in_one() {
    let scratch = TestDir::new();
    scratch.run_ok("new mine");
    assert_eq!(scratch.run_ok("check mine"), "ok: no faults found\n");
    assert_eq!(scratch.render("mine --size 300x500"), scratch.render("--size 300x500"));
    assert_eq!(scratch.timeline("mine", ""), scratch.timeline("", ""));
}

#[test]
fn the_guides_brand_theme_is_sound_and_is_what_the_guide_prints() {
    let scratch = TestDir::new();
    scratch.link("t", &Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/brand"));
    assert_eq!(scratch.run_ok("check t --size 720x1600"), "ok: no faults found\n");
    let description = String::from_utf8(scratch.read("t/animation.txt")).unwrap();
    let indented = String::from_iter(description.lines().map(|line| format!("    {line}\n")));
    assert!(include_str!("../../../docs/guides/designers.md").contains(&indented));
}

/// Each frame of an animated PNG, laid over those before it, with its time in ms.
pub fn animation(path: &Path) -> Vec<(TestImage, u32)> {
    let mut reader = png::Decoder::new(Cursor::new(fs::read(path).unwrap())).read_info().unwrap();
    let mut screen =
        TestImage::solid(reader.info().width as usize, reader.info().height as usize, [1; 3]);
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let next = |_| {
        reader.next_frame(&mut bytes).unwrap();
        let frame = reader.info().frame_control.unwrap();
        for (index, pixel) in (0..frame.width * frame.height).zip(bytes.as_chunks().0) {
            let (x, y) =
                (frame.x_offset + index % frame.width, frame.y_offset + index / frame.width);
            screen.pixels[y as usize * screen.width + x as usize] = *pixel;
        }
        (screen.clone(), u32::from(frame.delay_num) * 1000 / u32::from(frame.delay_den))
    };
    let count = png::Decoder::new(Cursor::new(fs::read(path).unwrap()))
        .read_info()
        .unwrap()
        .info()
        .animation_control
        .unwrap()
        .num_frames;
    (0..count).map(next).collect()
}

#[test]
fn an_animation_is_the_whole_showing() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    let arguments = "t --size 90x70 --set rotation=90";
    scratch.run_ok(&format!("render {arguments} --animate --out a.png"));
    let cycle = [(0, 200), (1, 200), (2, 300)]
        .map(|(frame, ms)| (scratch.render(&format!("{arguments} --frame {frame}")), ms));
    assert_eq!(animation(&scratch.path("a.png")), [cycle.clone(), cycle].concat());

    scratch.run_ok("render t --size 90x70 --animate --level unknown --out a.png");
    assert_eq!(
        animation(&scratch.path("a.png")),
        [(scratch.render("t --size 90x70 --level unknown"), 4000)]
    );
    scratch.run_ok("render t --size 90x70 --animate --unplugged --out a.png");
    assert_eq!(animation(&scratch.path("a.png")), [(scratch.render("t --size 90x70"), 3000)]);
}

#[test]
fn a_sheet_shows_levels_states_and_special_pictures() {
    let scratch = TestDir::with_theme(&format!("{THREE_FRAMES}hot: hot"));
    scratch.write("t/hot.png", TestImage::solid(3, 3, BLUE).png());
    let sheet = scratch.render("t --size 100x200 --sheet");
    assert_eq!([RED, GREEN, BLUE].map(|colour| sheet.count(colour)), [13 * 200, 7 * 200, 9]);

    // Each state has a layer of its own colour.
    let terms = ["slow", "fast", "paused", "cold", "warm", "draining", "unplugged", "full"];
    let mut description = THREE_FRAMES.to_owned();
    for (shade, term) in (1..).zip(terms) {
        scratch.write(&format!("t/{term}.png"), TestImage::solid(2, 2, [shade, 99, 0]).png());
        description += &format!("layer: 0 0 {term} if {term}\n");
    }
    scratch.write("t/animation.txt", description);
    let sheet = scratch.render("t --size 100x200 --sheet");
    let cells = [1, 2, 3, 4, 5, 6, 7, 8].map(|shade| sheet.count([shade, 99, 0]) / 4);
    assert_eq!(cells, [1, 1, 1, 1, 1, 1, 1, 2], "level 100 is full too");
}

#[test]
fn inputs_and_other_work_are_never_overwritten() {
    let scratch = TestDir::with_theme(THREE_FRAMES);
    scratch.write("d/01.png", "a retouched frame");
    scratch.write("other/animation.txt", "another theme");
    scratch.link("alias.png", &scratch.path("t/images/strip.png"));
    scratch.link("null.png", Path::new("/dev/null"));
    let files = ["t/images/strip.png", "t/animation.txt", "d/01.png", "other/animation.txt"];
    let before = files.map(|file| scratch.read(file));
    for line in [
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
        scratch.run(line).assert_exit_code(1).assert_contains(&["would be lost"]);
    }
    scratch
        .run("render --size 9x9 --out null.png")
        .assert_exit_code(1)
        .assert_contains(&["not a regular file"]);
    assert_eq!(files.map(|file| scratch.read(file)), before);
    let entries = |folder| scratch.path(folder).read_dir().unwrap().count();
    assert_eq!([entries("d"), entries("other"), entries("t")], [1, 1, 2], "nothing is left behind");
}

#[test]
fn a_new_folder_comes_in_one_step() {
    for line in ["new o/d", "unpack t/images/strip.png --out o/d/", "pack t --size 9x9 --out o/d"] {
        let scratch = TestDir::with_theme(THREE_FRAMES);
        fs::create_dir(scratch.path("o")).unwrap();
        let watch = Inotify::init(InitFlags::IN_NONBLOCK).unwrap();
        let arrivals = AddWatchFlags::IN_CREATE | AddWatchFlags::IN_MOVED_TO;
        watch.add_watch(&scratch.path("o"), arrivals).unwrap();
        scratch.run_ok(line);
        let events = watch.read_events().unwrap();
        let own = events.iter().filter(|event| event.name.as_ref().is_some_and(|it| it == "d"));
        let ways = Vec::from_iter(own.map(|event| event.mask & arrivals));
        assert_eq!(ways, [AddWatchFlags::IN_MOVED_TO], "{line}");
        let mode = |name| scratch.path(name).metadata().unwrap().permissions();
        assert_eq!(mode("o/d"), mode("o"));
        assert_eq!(scratch.path("o").read_dir().unwrap().count(), 1);
    }
}

#[test]
fn a_folder_that_cannot_take_all_files_gets_none() {
    let scratch = TestDir::new();
    scratch.write("m/man5", "a file where a folder has to go");
    scratch.run("manual m").assert_exit_code(1).assert_contains(&["cannot write into m"]);
    assert_eq!(scratch.path("m/man1").read_dir().unwrap().count(), 0);
}

#[test]
fn an_export_is_replaced_only_while_no_one_has_changed_it() {
    let scratch =
        TestDir::with_theme(&format!("{THREE_FRAMES}percent_display: 1 1 9 9 9 255 font"));
    for file in
        ["animation.txt", "images/charger/battery_scale.png", "images/charger/percent_font.png"]
    {
        scratch.run_ok("pack t --size 50x50 --out e");
        scratch.run_ok("pack t --size 10x10 --out e");
        let edited = [scratch.read(&format!("e/{file}")), b"\n".into()].concat();
        scratch.write(&format!("e/{file}"), &edited);
        scratch
            .run("pack t --size 10x10 --out e")
            .assert_exit_code(1)
            .assert_contains(&["would be lost"]);
        assert_eq!(scratch.read(&format!("e/{file}")), edited);
        fs::remove_dir_all(scratch.path("e")).unwrap();
    }
}

#[test]
fn a_forgotten_output_name_costs_no_frame() {
    let scratch = TestDir::new();
    ["1.png", "2.png", "3.png"]
        .iter()
        .for_each(|name| scratch.write(name, TestImage::solid(2, 2, RED).png()));
    scratch
        .run("pack --out 1.png 2.png 3.png")
        .assert_exit_code(1)
        .assert_contains(&["1.png is a picture and no strip"]);
    scratch.run_ok("pack . --out strip.png");
    assert_eq!(scratch.run_ok("pack . --out strip.png"), "wrote strip.png: 3 frames of 2x2\n");
    assert_eq!(scratch.run_ok("pack . --out other.png"), "wrote other.png: 3 frames of 2x2\n");
    scratch
        .run("pack 1.png strip.png --out other.png")
        .assert_exit_code(0)
        .assert_contains(&["strip.png is itself a strip"]);
}

#[test]
fn an_animation_that_is_cut_off_says_so() {
    let scratch = TestDir::with_theme(&THREE_FRAMES.replace("2 2", "100000000 1"));
    scratch
        .run("render t --size 1x1 --animate --out a.png")
        .assert_exit_code(0)
        .assert_contains(&["cut off"]);
}

#[test]
fn usage() {
    let scratch = TestDir::new();
    scratch.run("").assert_exit_code(0).assert_contains(&["Usage:", "preview", "detect"]);
    for line in [
        "paint",
        "render --size 9x9",
        "simulate --level 101",
        "check --set rotation",
        "render --size 9x9 --out f --time 24:00",
    ] {
        scratch.run(line).assert_exit_code(2);
    }
}

#[test]
fn the_manual_covers_every_command_and_setting() {
    let scratch = TestDir::new();
    scratch.run_ok("manual m");
    let text = |file: &str| String::from_utf8(scratch.read(&format!("m/{file}"))).unwrap();
    for command in [
        "run", "preview", "render", "simulate", "check", "import", "pack", "unpack", "new",
        "status", "monitor", "detect", "restore",
    ] {
        assert!(text(&format!("man1/offcharge-{command}.1")).contains("\\-\\-config"), "{command}");
        assert!(
            ["offcharge.bash", "_offcharge", "offcharge.fish"]
                .iter()
                .all(|it| text(&format!("completions/{it}")).contains(command))
        );
    }
    let listing = scratch.run("check --set ?=1").assert_exit_code(1).err;
    let keys: Vec<&str> =
        listing.split_once("use one of: ").unwrap().1.trim().split(", ").collect();
    assert!(keys.len() > 25);
    for page in [
        text("man5/offcharge.toml.5"),
        include_str!("../../../docs/reference/settings.md").to_owned(),
    ] {
        keys.iter().for_each(|key| assert!(page.contains(key), "{key} is not documented"));
    }
}
