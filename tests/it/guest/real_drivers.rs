//! Tests with fuel gauge drivers of Debian's kernel. Their chips are register files of `i2c-stub`.

use crate::support::{guest_config::GuestConfig, qemu_guest::Guest};

/// The `REGISTER=VALUE` lists give the 16-bit registers for each state of the battery.
struct Chip {
    module: &'static str,
    name: &'static str,
    address: &'static str,
    /// 42 %, 3.9 V and 25 °C, while charging.
    charging: &'static str,
    at_43_percent: &'static str,
    full: &'static str,
    /// The start of the log line while the chip does not acknowledge.
    no_acknowledge_log: &'static str,
}

/// The registers are those of the Smart Battery Data Specification.
const SMART_BATTERY: Chip = Chip {
    module: "sbs-battery",
    name: "sbs-battery",
    address: "0x0b",
    charging: "0x08=2981 0x09=3900 0x0a=1000 0x0d=42 0x0f=1260 0x10=3000 0x16=0x0080",
    at_43_percent: "0x0d=43",
    full: "0x0a=0 0x0d=98 0x16=0x00a0",
    // This driver reports a chip that does not answer as an absent battery.
    no_acknowledge_log: "battery none",
};

/// The registers are Temp, VCELL, AvgVCELL, VFSOC, RepSOC, RepCap and FullCAP.
const MAX17042: Chip = Chip {
    module: "max17042_battery",
    name: "max17042",
    address: "0x36",
    charging: "0x08=0x1900 0x09=49920 0x19=49920 0xff=0x2a00 0x06=0x2a00 0x05=2520 0x10=6000 0x0a=6400 0x0b=6400",
    at_43_percent: "0xff=0x2b00 0x06=0x2b00",
    full: "0xff=0x6200 0x06=0x6200 0x05=6000",
    no_acknowledge_log: "battery l=?",
};

impl Chip {
    fn write_command(&self, registers: &str) -> String {
        let write =
            |pair: &str| format!("i2cset -f -y 0 {} {} w", self.address, pair.replace('=', " "));
        registers.split(' ').map(write).collect::<Vec<_>>().join(" && ")
    }

    /// These chips have no interrupt here, so offcharge sees a change only when it polls.
    fn boot(&self) -> Guest {
        let Self { module, name, address, .. } = self;
        GuestConfig::new()
            .board_params("has_gauge=0")
            .setup(&format!(
                "modprobe i2c-dev; modprobe i2c-stub chip_addr={address}; modprobe i2c_fault"
            ))
            .setup(&self.write_command(self.charging))
            .setup(&format!(
                "modprobe {module}; echo {name} {address} >/sys/bus/i2c/devices/i2c-0/new_device"
            ))
            .args("--set poll_interval_s=1 --set unplug_shutdown_ms=500")
            .boot()
    }

    /// Charges the battery until it is full, and then makes the chip fail in two ways.
    fn charge_and_fail(&self) -> Guest {
        let mut guest = self.boot();
        let line = guest.log.wait_for("battery l=42 v=3900 t=25.0");
        assert!(line.contains("st=2"), "{line}");
        guest.wait_for_animation("--level 42");
        guest.sh(&self.write_command(self.at_43_percent));
        guest.wait_for_animation("--level 43");
        guest.sh(&self.write_command(self.full));
        guest.log.wait_for("light: green:status 255");
        guest.wait_for_animation("--level 98 --status full");

        for (fault, log) in
            [(1, self.no_acknowledge_log), (0, "battery l=98"), (2, "does not answer")]
        {
            guest.log.received();
            guest.sh(&format!("echo {fault} >/sys/module/i2c_fault/parameters/fault"));
            guest.log.wait_for(log);
        }
        guest
    }
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn sbs_battery_charges_and_an_unplug_powers_off_after_its_bus_gets_stuck() {
    let mut guest = SMART_BATTERY.charge_and_fail();
    guest.set_board_param("online", 0);
    guest.wait_for_power_off();
}

#[test]
#[ignore = "needs QEMU: run tools/test"]
fn max17042_charges_and_a_long_press_boots_after_its_bus_gets_stuck() {
    let mut guest = MAX17042.charge_and_fail();
    guest.key_down("power");
    guest.wait_for_reboot();
}
