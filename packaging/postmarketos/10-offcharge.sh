#!/bin/sh
# A hook for postmarketOS's initramfs.
# If the device booted only to charge, this script pauses the boot and shows the charging screen until a long
# press of the power key.

# shellcheck source=/dev/null
. /init_functions.sh

modprobe -q evdev
modprobe -q i2c-dev
if offcharge detect >/dev/null; then
    splash_hide
    offcharge run --set boot_action=exit || echo "offcharge: run failed with exit code $?, so the boot continues" >&2
    splash_show
fi
offcharge restore
