#!/bin/sh
# Holds a boot that was for charging until the power key is held.

# The wait for a device that only appears after us, such as an encrypted root, would run out meanwhile.
lift_device_timeouts() {
    [ -d /run/systemd/system ] || return 0
    # Not in /run, which the real system inherits.
    mkdir -p /etc/systemd/system/device.d
    printf '[Unit]\nJobTimeoutSec=infinity\nJobRunningTimeoutSec=infinity\n' \
        >/etc/systemd/system/device.d/zz-offcharge.conf
    systemctl daemon-reload
}

modprobe -q i2c-dev
# Some markers are files of the battery's driver.
udevadm settle --timeout=5
if offcharge detect >/dev/null; then
    lift_device_timeouts
    offcharge run --set boot_action=exit || echo "offcharge: failed with $?, so the boot goes on" >&2
fi
offcharge restore
