#!/bin/sh
# An `initqueue/finished` hook that runs offcharge-hold once, for dracut without systemd.
# dracut runs these hooks when it starts to wait for the root device, and again in every iteration of that
# loop. At the first call, udev is already loading drivers, no password prompt has appeared, and the timeout
# for the root device has not started.

if [ ! -e /tmp/offcharge-asked ]; then
    : >/tmp/offcharge-asked
    offcharge-hold
fi
true
