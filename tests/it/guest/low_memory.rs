//! Tests large themes on a device with 128 MB of memory and a 1080x2400 screen.

use png::ColorType;

use crate::support::{
    guest_config::GuestConfig,
    image_formats,
    images::{RawPng, TestImage},
    qemu_guest::Guest,
    shared_data::shared,
};

const SCREEN: &str = "--size 1080x2400";
const OUT_OF_MEMORY: &str = "there is not enough memory";

fn small_device() -> GuestConfig {
    let display = "bochs-display,vgamem=64M,xres=1080,yres=2400";
    // The uncompressed kernel does not fit.
    let mut config = GuestConfig::new().hardware(&[display], "bochs evdev board").resumable();
    config.memory_mib = 128;
    // This leaves about 40 MB available.
    config.setup("rm -r /lib/modules").command("true")
}

/// Every tile differs from those of other numbers. The green value is the number.
fn picture(width: usize, height: usize, number: u8) -> TestImage {
    TestImage::new(width, height, |(_, y)| [y as u8, number, 200])
}

/// Adds the theme `/NAME`, with the images `f0.png`, `f1.png` and so on.
fn with_theme(
    mut config: GuestConfig,
    name: &str,
    lines: &str,
    images: impl IntoIterator<Item = Vec<u8>>,
) -> GuestConfig {
    for (index, png) in images.into_iter().enumerate() {
        config = config.file(&format!("{name}/f{index}.png"), png);
    }
    config.file(&format!("{name}/animation.txt"), lines)
}

fn start(guest: &mut Guest, theme: &str) {
    guest.log.received();
    guest.log.seen.clear();
    let settings = "--set boot_action=exit --set screen_timeout_s=never";
    guest.sh(&format!(
        "(offcharge run --theme /{theme} {settings}; echo \"{theme} ended with $?\") >/dev/kmsg 2>&1 &"
    ));
    guest.wait_for_keyboard();
}

fn boot_with_long_press(guest: &mut Guest, theme: &str) {
    guest.key_down("power");
    let line = guest.log.wait_for(&format!("{theme} ended with"));
    assert!(line.ends_with("with 0"), "{line}");
    guest.key_up("power");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn themes_that_are_far_larger_than_the_memory_play_and_a_long_press_boots() {
    let series = |count, width, height| (0..count).map(move |n| picture(width, height, n).png());
    let video = Vec::from_iter(series(4, 1080, 2400));
    let animated = Vec::from_iter((0..8).map(|number| (picture(720, 1600, number), 500)));
    let mut config = small_device();
    for (name, lines, images) in [
        ("background", "background: f*", Vec::from_iter(series(90, 270, 600))),
        ("video", "frames: 30fps 0 100 f*", (0..60).map(|n| video[n % 4].clone()).collect()),
        ("enlarged", "fit: 100\nframes: 30fps 0 100 f*", series(120, 200, 200).collect()),
        ("animated", "frames: - 0 100 f0", vec![image_formats::apng(&animated)]),
        ("reduced", "background: f0", vec![picture(4000, 8000, 3).png()]),
    ] {
        config = with_theme(config, name, &format!("animation: 0 1\n{lines}"), images);
    }
    let mut guest = config.boot();
    for (theme, late_number) in
        [("background", 60), ("video", 3), ("enlarged", 80), ("animated", 5), ("reduced", 3)]
    {
        start(&mut guest, theme);
        guest.wait_for_screen(|screen| matches!(screen.centre(), [_, n, 200] if n >= late_number));
        boot_with_long_press(&mut guest, theme);
        assert!(!guest.log.received().contains(OUT_OF_MEMORY), "{theme}");
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_built_in_theme_replaces_one_whose_strip_or_single_screen_does_not_fit() {
    let rows = (0..90_000).flat_map(|y| [(y % 90 + 1) as u8; 1000]).collect();
    let strip =
        RawPng::new(1000, 90_000, ColorType::Grayscale, 8, rows).chunk(b"tEXt", b"Frames\x0090");
    let layers = String::from_iter((0..12).map(|index| format!("layer: c c f{index}\n")));
    let text = "text: c c 9 9 9 255 builtin:2048 \"ABCDEFGHIJKLMNOPQRSTUVWXYZ\"\n";
    let themes = [
        ("strip", format!("f0\n{}", "frame: 30 0 100\n".repeat(90)), vec![strip.bytes()]),
        ("layers", format!("\n{layers}"), (0..12).map(|n| picture(1080, 2400, n).png()).collect()),
        ("texts", format!("\n{}", text.repeat(10)), Vec::new()),
    ];
    let mut config = small_device();
    for (name, lines, images) in themes {
        config = with_theme(config, name, &format!("animation: 0 1 {lines}"), images);
    }
    let mut guest = config.boot();
    for theme in ["strip", "layers", "texts"] {
        start(&mut guest, theme);
        assert!(guest.log.received().contains(OUT_OF_MEMORY), "{theme}");
        guest.wait_for_builtin_theme(SCREEN);
        boot_with_long_press(&mut guest, theme);
        assert!(!guest.log.received().contains("page flip"), "{theme}");
    }
}

#[test]
#[ignore = "needs QEMU and ../shared: run tools/test"]
fn real_data_the_heaviest_theme_does_not_keep_a_small_device_from_booting() {
    let config = small_device();
    let mut copy = config.dir.command_for("cp", "-r");
    copy.arg(shared("found/statix-2023")).arg("root/statix");
    assert!(copy.status().unwrap().success());
    let mut guest = config.boot();
    start(&mut guest, "statix");
    guest.wait_for_screen(|screen| screen.non_black_bounds().is_some());
    boot_with_long_press(&mut guest, "statix");
}
