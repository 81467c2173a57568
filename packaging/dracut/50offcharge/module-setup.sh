#!/bin/bash
# The dracut module for offcharge. Enable it with `add_dracutmodules+=" offcharge "`.
# shellcheck disable=SC2154 # dracut sets these variables.

check() {
    require_binaries offcharge || return 1
    # With 255, dracut includes this module only if it is requested.
    return 255
}

depends() {
    echo drm
}

installkernel() {
    hostonly='' instmods evdev i2c-dev
}

install() {
    inst_binary "$(find_binary offcharge)" /usr/bin/offcharge
    inst_script "$moddir/offcharge-hold.sh" /usr/bin/offcharge-hold
    inst_multiple -o poweroff
    # Themes that show a clock need the time zone.
    inst_multiple -o /etc/localtime
    if [[ -d $dracutsysrootdir/etc/offcharge ]]; then
        cp -rL "$dracutsysrootdir/etc/offcharge" "$initdir/etc/"
    fi

    if dracut_module_included systemd; then
        inst_simple "$moddir/offcharge-initrd.service" "$systemdsystemunitdir/offcharge-initrd.service"
        $SYSTEMCTL -q --root "$initdir" add-wants sysinit.target offcharge-initrd.service
    else
        inst_hook initqueue/finished 00 "$moddir/hold-once.sh"
    fi
}
