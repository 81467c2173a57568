//! Plays a device's owner during `offcharge selftest`: reads the instructions, looks at the screen and the
//! lights, presses keys and moves the cable.

use super::{
    images::TestImage,
    process::{ensure, eventually},
    qemu_guest::Guest,
};

pub const STEPS: [&str; 9] = [
    "battery",
    "power_key",
    "display",
    "rotation",
    "colors",
    "backlight",
    "leds",
    "cable",
    "suspend",
];
/// Prints everything that the self-test must restore in the lights of `fake_drivers/board.c`.
pub const READ_LIGHTS: &str = "cd /sys/class; cat backlight/panel/brightness backlight/panel/bl_power \
    leds/red:status/brightness leds/green:status/delay_o* 2>/dev/null; grep -ho '\\[.*]' leds/*/trigger; cd /";

pub struct Owner {
    pub guest: Guest,
    /// QEMU's name for the key that is this device's power key.
    pub power_key: &'static str,
    /// Turns the pixels that the display controller sends into what the panel shows to its owner.
    pub panel: fn(&TestImage) -> TestImage,
    started_at: f64,
}

impl Owner {
    pub fn new(guest: Guest) -> Self {
        Self { guest, power_key: "power", panel: TestImage::clone, started_at: 0.0 }
    }

    /// Starts the self-test. Its output goes to the kernel log.
    pub fn start(&mut self, args: &str) {
        self.guest.sh(&format!(
            "(echo starting; offcharge selftest {args}; echo \"selftest exit code $?\") >/dev/kmsg 2>&1 & true"
        ));
        self.started_at = self.guest.wait_for_log_time("starting");
    }

    /// Follows every instruction up to the first line that contains `text`, which is not followed.
    #[track_caller]
    pub fn answer_until(&mut self, text: &str) {
        loop {
            let line = self.guest.log.wait_for("");
            if line.contains(text) {
                return;
            }
            assert!(!line.contains("selftest exit code"), "the test ended before `{text}`");
            if let Some((_, instruction)) = line.split_once("] > ") {
                self.follow(instruction);
            }
        }
    }

    /// Waits for the end, and checks the exit code and the time limit. Returns the report.
    #[track_caller]
    pub fn wait_for_report(&mut self, exit_code: i32, limit_seconds: f64) -> String {
        let ended_at = self.guest.wait_for_log_time("selftest exit code");
        let last_line = self.guest.log.seen.last().unwrap();
        assert!(last_line.ends_with(&format!("exit code {exit_code}")), "{last_line}");
        assert!(
            ended_at - self.started_at < limit_seconds,
            "it took {} s",
            ended_at - self.started_at
        );
        self.guest.sh("cat offcharge-selftest/report.txt")
    }

    /// Returns the lines of `config.toml`, without the comments.
    pub fn settings(&mut self) -> String {
        self.guest.sh("sed -e '/^#/d' -e 's/ #.*//' offcharge-selftest/config.toml")
    }

    pub fn look(&mut self) -> TestImage {
        (self.panel)(&self.guest.screenshot())
    }

    fn follow(&mut self, instruction: &str) {
        let has = |text| instruction.contains(text);
        let should_press = if has("Unplug") || has("Plug in") {
            self.guest.set_board_param("online", has("Plug in").into());
            false
        } else if has("see the test card") {
            self.look_at_card();
            true
        } else if has("arrow points up") {
            // The patches are side by side, at the other end of the card from the arrow's tip.
            let card = self.look_at_card();
            let [_, top, width, height] = card.bounds_of(is_coloured).unwrap();
            width > height && top > card.height / 2
        } else if has("colours match") {
            let card = self.look_at_card();
            let edges = [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
                .map(|colour| Some(card.bounds_of(|pixel| pixel == colour)?[0]));
            !edges.contains(&None) && edges.is_sorted()
        } else if has("brighter and darker") {
            self.guest.log.wait_for("light: backlight 700");
            self.guest.log.wait_for("light: backlight 50");
            true
        } else if has("LED") {
            self.guest.log.wait_for("light: red:status 255");
            self.guest.log.wait_for("light: green:status 255");
            true
        } else {
            has("Press the power key") || has("if no cable") || has("press it again")
        };
        if should_press {
            self.guest.tap(self.power_key);
        }
    }

    fn look_at_card(&mut self) -> TestImage {
        eventually(|| {
            let screen = self.look();
            ensure(screen.bounds_of(is_coloured).is_some(), &screen).map(|()| screen)
        })
    }
}

fn is_coloured([r, g, b]: [u8; 3]) -> bool {
    r != g || g != b
}

/// Returns the results of the steps in a report, separated by spaces.
pub fn results(report: &str) -> String {
    let (_, section) = report.split_once("[selftest]").unwrap();
    let result =
        |step| section.split(&format!("\n{step} = ")).nth(1).unwrap().split(':').next().unwrap();
    STEPS.map(result).join(" ")
}

#[track_caller]
pub fn assert_contains(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "the report does not contain `{part}`:\n{report}");
    }
}
