#!/bin/sh
# If the device booted only to charge, this script pauses the boot and shows the charging screen until a long
# press of the power key.

# Some devices, such as an encrypted root, appear only after this script ends. systemd's wait for them would
# time out while the battery charges.
disable_device_timeouts() {
    [ -d /run/systemd/system ] || return 0
    # Write to the initramfs's /etc. A file in /run would also apply to the system after switch-root.
    mkdir -p /etc/systemd/system/device.d
    printf '[Unit]\nJobTimeoutSec=infinity\nJobRunningTimeoutSec=infinity\n' \
        >/etc/systemd/system/device.d/zz-offcharge.conf
    systemctl daemon-reload
}

modprobe -q i2c-dev
# Wait for the battery driver, because `offcharge detect` reads some boot markers from its sysfs files.
udevadm settle --timeout=5
if offcharge detect >/dev/null; then
    disable_device_timeouts
    # If `run` crashes or is killed, try once more. Otherwise an empty battery would have to boot.
    for theme_flag in "" --builtin-theme; do
        offcharge run --set boot_action=exit ${theme_flag:+"$theme_flag"} && break
        exit_code=$?
        if [ "$exit_code" = 3 ]; then
            poweroff -f || echo o >/proc/sysrq-trigger
        fi
        echo "offcharge: run failed with exit code $exit_code" >&2
        offcharge restore
    done
fi
offcharge restore
