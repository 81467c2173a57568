//! `preview` on a DRM/KMS console.

use crate::support::{
    guest::Guest,
    guest_config::Plan,
    images::{RED, TestImage},
    test_dir::PROGRAM,
};

const DESK: &str = "bochs-display,xres=800,yres=600";
const PREVIEW: &str = "offcharge preview /t --size 200x300 --set long_press_ms=300";

fn desk(command: &str) -> Guest {
    let plan =
        Plan::new().hardware(&[DESK], "bochs evdev board").program("usr/bin/offcharge", PROGRAM);
    let plan = plan
        .file("t/animation.txt", "animation: 0 1\nframe: 1000 0 100 red")
        .file("t/red.png", TestImage::solid(60, 20, RED).png());
    plan.command(command).boot()
}

#[track_caller]
fn shows_red(guest: &mut Guest, size: [usize; 2]) {
    guest.until_screen(|screen| {
        screen.bounds_of(|pixel| pixel == RED).is_some_and(|found| found[2..] == size)
    });
}

#[track_caller]
fn chord(guest: &mut Guest, modifier: &str, key: &str) {
    guest.key(modifier, true);
    guest.tap(key);
    guest.key(modifier, false);
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn the_console_is_given_back_on_every_way_out() {
    // The `read` stands for the shell: it gets what leaks, and shows that the keyboard works again.
    let shell = format!(
        "while :; do {PREVIEW} >/dev/kmsg 2>&1; echo ended $? >/dev/kmsg; read -r typed; echo \\\"typed <$typed>\\\" >/dev/kmsg; done"
    );
    let mut guest = desk(&format!("setsid -c sh -c \"{}\" <>/dev/tty1", shell.replace('$', "\\$")));
    shows_red(&mut guest, [60, 20]);
    guest.tap("r");
    shows_red(&mut guest, [20, 60]);
    guest.key("p", true);
    guest.log.wait_for("the device would boot now");
    guest.key("p", false);

    chord(&mut guest, "alt", "f2");
    guest.until_sh("cat /sys/class/tty/tty0/active", "tty2");
    guest.has_console();
    chord(&mut guest, "alt", "f1");
    shows_red(&mut guest, [20, 60]);

    type Leave = fn(&mut Guest);
    let ways_out: [(Leave, &str); 4] = [
        (|guest| guest.tap("q"), "ended 0"),
        (|guest| chord(guest, "ctrl", "c"), "ended 0"),
        (|guest| drop(guest.sh("killall offcharge")), "ended 0"),
        (|guest| drop(guest.sh("killall -USR1 offcharge")), "ended 101"),
    ];
    for (leave, ending) in ways_out {
        guest.tap("x");
        guest.tap("b");
        guest.until_screen(|screen| screen.count(RED) == 0);
        leave(&mut guest);
        guest.log.wait_for(ending);
        guest.has_console();
        guest.tap("k");
        guest.tap("ret");
        assert!(guest.log.wait_for("typed").ends_with("typed <k>"));
        shows_red(&mut guest, [60, 20]);
    }
    assert!(!guest.sh("dmesg").contains("light: "), "a light was touched");
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn a_held_card_is_explained_and_a_free_terminal_is_taken_from_afar() {
    let mut guest = desk("true");
    let refusal = guest.sh(&format!("(exec 3<>/dev/dri/card0; ! {PREVIEW} --display drm)"));
    assert!(
        ["compositor", "Ctrl+Alt+F3", "--display window"].iter().all(|part| refusal.contains(part)),
        "{refusal}"
    );

    guest.sh(&format!("({PREVIEW} --display drm; echo ended $?) >/dev/kmsg 2>&1 & true"));
    shows_red(&mut guest, [60, 20]);
    guest.until_sh("cat /sys/class/tty/tty0/active", "tty2");
    guest.tap("esc");
    guest.log.wait_for("ended 0");
    guest.until_sh("cat /sys/class/tty/tty0/active", "tty1");
    guest.has_console();
}
