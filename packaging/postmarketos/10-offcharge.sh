#!/bin/sh
# A hook of postmarketOS's initramfs: holds a boot that was for charging until the power key is held.

# shellcheck source=/dev/null
. /init_functions.sh

modprobe -q evdev
modprobe -q i2c-dev
if offcharge detect >/dev/null; then
    splash_hide
    offcharge run --set boot_action=exit || echo "offcharge: failed with $?, so the boot goes on" >&2
    splash_show
fi
offcharge restore
