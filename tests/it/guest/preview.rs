//! Tests `offcharge preview` on a Linux virtual terminal, where it draws with DRM/KMS.

use crate::support::{
    guest_config::GuestConfig,
    images::{RED, TestImage},
    qemu_guest::Guest,
    test_dir::PROGRAM,
};

const DESKTOP_DISPLAY: &str = "bochs-display,xres=800,yres=600";
const PREVIEW: &str = "offcharge preview /t --size 200x300 --set long_press_ms=300";

/// Boots a desktop computer that has the full offcharge program, and a theme `/t` that shows a red rectangle.
fn boot_desktop(command: &str) -> Guest {
    let config = GuestConfig::new()
        .hardware(&[DESKTOP_DISPLAY], "bochs evdev board")
        .copy_program("usr/bin/offcharge", PROGRAM);
    let config = config
        .file("t/animation.txt", "animation: 0 1\nframe: 1000 0 100 red\n")
        .file("t/red.png", TestImage::solid(60, 20, RED).png());
    config.command(command).boot()
}

#[track_caller]
fn wait_for_red_rectangle(guest: &mut Guest, size: [usize; 2]) {
    guest.wait_for_screen(|screen| {
        screen.bounds_of(|pixel| pixel == RED).is_some_and(|bounds| bounds[2..] == size)
    });
}

#[track_caller]
fn tap_with_modifier(guest: &mut Guest, modifier: &str, key: &str) {
    guest.key_down(modifier);
    guest.tap(key);
    guest.key_up(modifier);
}

#[track_caller]
fn send_signal(guest: &mut Guest, signal: &str) {
    guest.sh(&format!("killall -{signal} offcharge"));
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_text_console_is_restored_however_the_preview_exits() {
    // The `read` command imitates the user's shell. It would receive any keys that leak from the preview,
    // and it shows that the keyboard works again after the preview exits.
    let shell_loop = format!(
        "while :; do {PREVIEW} >/dev/kmsg 2>&1; echo exited $? >/dev/kmsg; read -r typed; echo \\\"typed <$typed>\\\" >/dev/kmsg; done"
    );
    let mut guest = boot_desktop(&format!(
        "setsid -c sh -c \"{}\" <>/dev/tty1",
        shell_loop.replace('$', "\\$")
    ));
    wait_for_red_rectangle(&mut guest, [60, 20]);
    guest.tap("r");
    wait_for_red_rectangle(&mut guest, [20, 60]);
    guest.key_down("p");
    guest.log.wait_for("the device would boot now");
    guest.key_up("p");

    tap_with_modifier(&mut guest, "alt", "f2");
    guest.wait_for_output("cat /sys/class/tty/tty0/active", "tty2");
    guest.wait_for_text_console();
    tap_with_modifier(&mut guest, "alt", "f1");
    wait_for_red_rectangle(&mut guest, [20, 60]);

    type QuitAction = fn(&mut Guest);
    let ways_to_quit: [(QuitAction, &str); 4] = [
        (|guest| guest.tap("q"), "exited 0"),
        (|guest| tap_with_modifier(guest, "ctrl", "c"), "exited 0"),
        (|guest| send_signal(guest, "TERM"), "exited 0"),
        // SIGUSR1 makes the debug build panic, and a Rust program exits with code 101 after a panic.
        (|guest| send_signal(guest, "USR1"), "exited 101"),
    ];
    for (quit, exit_line) in ways_to_quit {
        guest.tap("x");
        guest.tap("b");
        guest.wait_for_screen(|screen| screen.count(RED) == 0);
        quit(&mut guest);
        guest.log.wait_for(exit_line);
        guest.wait_for_text_console();
        guest.tap("k");
        guest.tap("ret");
        assert!(guest.log.wait_for("typed").ends_with("typed <k>"));
        wait_for_red_rectangle(&mut guest, [60, 20]);
    }
    assert!(!guest.sh("dmesg").contains("light: "), "the preview changed the backlight or an LED");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_busy_drm_card_gives_a_helpful_error_and_a_remote_shell_uses_a_free_virtual_terminal() {
    let mut guest = boot_desktop("true");
    let error = guest.sh(&format!("(exec 3<>/dev/dri/card0; ! {PREVIEW} --display drm)"));
    for expected in ["compositor", "Ctrl+Alt+F3", "--display window"] {
        assert!(error.contains(expected), "`{expected}` is not in:\n{error}");
    }

    guest.sh(&format!("({PREVIEW} --display drm; echo exited $?) >/dev/kmsg 2>&1 & true"));
    wait_for_red_rectangle(&mut guest, [60, 20]);
    guest.wait_for_output("cat /sys/class/tty/tty0/active", "tty2");
    guest.tap("esc");
    guest.log.wait_for("exited 0");
    guest.wait_for_output("cat /sys/class/tty/tty0/active", "tty1");
    guest.wait_for_text_console();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn zoom_shows_actual_pixels_over_the_whole_monitor_and_pans() {
    let mut guest = boot_desktop("true");
    guest.sh("echo 'layer: 0 0 red' >>/t/animation.txt");
    guest.sh("offcharge preview /t --size 800x1200 --display drm >/dev/kmsg 2>&1 & true");
    guest.wait_for_screen(|screen| screen.count(RED) > 0);
    guest.tap("z");
    wait_for_red_rectangle(&mut guest, [60, 20]);
    for _ in 0..3 {
        tap_with_modifier(&mut guest, "shift", "up");
    }
    guest.wait_for_screen(|screen| screen.bounds_of(|pixel| pixel == RED) == Some([0, 0, 60, 20]));
    guest.tap("w");
    guest.log.wait_for("saved offcharge-screenshot-1.png");
}
