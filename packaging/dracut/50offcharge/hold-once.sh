#!/bin/sh
# Without systemd, dracut's wait for the root device begins by asking these hooks, and asks again in
# every round. So udev is loading drivers, nothing has asked for a password, and no time is counted yet.

if [ ! -e /tmp/offcharge-asked ]; then
    : >/tmp/offcharge-asked
    offcharge-hold
fi
true
