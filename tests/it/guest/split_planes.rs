//! Tests splitting a frame over several DRM planes, on the graphics card that `fake_drivers/split_drm.c`
//! emulates.

use crate::support::{
    guest_config::{GuestConfig, SCREEN_SIZE, THEME_DIR},
    qemu_guest::Guest,
    test_dir::CommandOutput,
};

/// A split screen shows the image twice, side by side, so that each of four planes gets a part of it.
const SPLIT_SCREEN: &str = "--set split_screen=true";

fn config_with_split_drm(module_params: &str) -> GuestConfig {
    let load =
        format!("mount -t debugfs none /sys/kernel/debug; modprobe split_drm {module_params}");
    GuestConfig::new().without_suspend().hardware(&[], "evdev board").setup(&load)
}

/// Waits until the image that all planes form together has exactly these pixels.
#[track_caller]
fn wait_for_pixels(guest: &mut Guest, pixels: &[[u8; 3]]) {
    guest.dir.write("expected", [b"P6\n360 640\n255\n", pixels.as_flattened()].concat());
    let md5sum = guest.dir.command_for("md5sum", "expected");
    let checksum_line = CommandOutput::run(md5sum).assert_exit_code(0).stdout;
    guest.wait_for_output(
        "md5sum </sys/kernel/debug/mixers",
        &checksum_line.replace("expected\n", "-"),
    );
}

#[track_caller]
fn wait_for_split_animation(guest: &mut Guest) {
    for frame in [0, 1, 0] {
        let expected = guest
            .dir
            .render(&format!("{THEME_DIR} --size {SCREEN_SIZE} --frame {frame} {SPLIT_SCREEN}"));
        wait_for_pixels(guest, &expected.pixels);
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_frame_is_split_over_as_many_planes_as_the_topology_needs() {
    for (module_params, log_text) in [
        ("topology=sde_singlepipe_dsc mixer_width=360", "atomic), 360x640, abgr8888"),
        ("topology=sde_dualpipemerge mixer_width=180", "atomic, 2 planes)"),
        ("topology=sde_quadpipe_dscmerge mixer_width=90", "atomic, 4 planes)"),
    ] {
        let config = config_with_split_drm(module_params)
            .android_properties("ro.minui.pixel_format=RGBX_8888");
        let mut guest = config.args(SPLIT_SCREEN).boot();
        guest.log.wait_for(&format!("display: /dev/dri/card0 (DSI-1, {log_text}"));
        guest.wait_for_keyboard();
        wait_for_split_animation(&mut guest);
        guest.tap("power");
        guest.wait_for_output("cat /sys/class/drm/card0-DSI-1/dpms", "Off");
        guest.tap("power");
        wait_for_split_animation(&mut guest);
        assert!(!guest.log.received().contains("offcharge: warning"));
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn one_plane_is_used_when_the_driver_rejects_the_split() {
    for when in ["always", "after_test"] {
        let mut guest = config_with_split_drm(&format!("reject_split={when} mixer_width=360"))
            .args(SPLIT_SCREEN)
            .boot();
        guest.log.wait_for("cannot split the frame over DRM planes, so using one plane");
        wait_for_split_animation(&mut guest);
    }
}
