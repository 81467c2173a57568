//! A frame split over several planes, on the card of `guest_board/split_drm.c`.

use crate::support::{
    guest::Guest,
    guest_config::{Plan, SCREEN, THEME},
    test_dir::CommandOutput,
};

/// So that some of the picture lies on each of four planes.
const SPLIT: &str = "--set split_screen=true";

fn with_card(parameters: &str) -> Plan {
    let load = format!("mount -t debugfs none /sys/kernel/debug; modprobe split_drm {parameters}");
    Plan::new().awake().hardware(&[], "evdev board").before(&load)
}

/// Waits until the planes add up to these pixels.
#[track_caller]
fn shows(guest: &mut Guest, pixels: &[[u8; 3]]) {
    guest.scratch.write("expected", [b"P6\n360 640\n255\n", pixels.as_flattened()].concat());
    let sum =
        CommandOutput::run(guest.scratch.command_for("md5sum", "expected")).assert_exit_code(0).out;
    guest.until_sh("md5sum </sys/kernel/debug/mixers", sum.replace("expected\n", "-").as_str());
}

#[track_caller]
fn animates(guest: &mut Guest) {
    for frame in [0, 1, 0] {
        let expected =
            guest.scratch.render(&format!("{THEME} --size {SCREEN} --frame {frame} {SPLIT}"));
        shows(guest, &expected.pixels);
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_frame_is_split_as_the_topology_asks() {
    for (card, used) in [
        ("topology=sde_singlepipe_dsc line_width=360", "atomic), 360x640, abgr8888"),
        ("topology=sde_dualpipemerge line_width=180", "atomic, 2 planes)"),
        ("topology=sde_quadpipe_dscmerge line_width=90", "atomic, 4 planes)"),
    ] {
        let plan = with_card(card).properties("ro.minui.pixel_format=RGBX_8888");
        let mut guest = plan.with(SPLIT).boot();
        guest.log.wait_for(&format!("display: /dev/dri/card0 (DSI-1, {used}"));
        guest.has_keys();
        animates(&mut guest);
        guest.tap("power");
        guest.until_sh("cat /sys/class/drm/card0-DSI-1/dpms", "Off");
        guest.tap("power");
        animates(&mut guest);
        assert!(!guest.log.received().contains("offcharge: warning"));
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_split_that_is_refused_gives_way_to_one_plane() {
    for refuses in ["always", "late"] {
        let mut guest = with_card(&format!("refuses={refuses} line_width=360")).with(SPLIT).boot();
        guest.log.wait_for("so one must do");
        animates(&mut guest);
    }
}
