#!/bin/sh
# A hook for postmarketOS's initramfs.
# If the device booted only to charge, this script pauses the boot and shows the charging screen until a long
# press of the power key.

# shellcheck source=/dev/null
. /init_functions.sh

# Older releases of postmarketOS have other names for these two functions.
if ! command -v splash_hide >/dev/null; then
    splash_hide() { hide_splash; }
    splash_show() { show_splash "Loading..."; }
fi

modprobe -q evdev
modprobe -q i2c-dev
if offcharge detect >/dev/null; then
    splash_hide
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
    splash_show
fi
offcharge restore
