################################################################################
#
# offcharge
#
################################################################################

# Run `cargo package`, copy the .crate file next to this file, and change its extension to .tar.gz.
OFFCHARGE_VERSION = 0.1.0
OFFCHARGE_SOURCE = offcharge-$(OFFCHARGE_VERSION).tar.gz
OFFCHARGE_SITE = $(abspath $(OFFCHARGE_PKGDIR))
OFFCHARGE_SITE_METHOD = file
OFFCHARGE_LICENSE = Apache-2.0
OFFCHARGE_LICENSE_FILES = LICENSE
OFFCHARGE_CARGO_BUILD_OPTS = --no-default-features
OFFCHARGE_CARGO_INSTALL_OPTS = --no-default-features

ifeq ($(BR2_PACKAGE_OFFCHARGE_AS_CHARGER),y)
# Install the start script, not a symlink to the program. When the program is started under the name
# `charger`, it shows the charging screen on every boot.
define OFFCHARGE_INSTALL_CHARGER
	$(INSTALL) -D -m 0755 $(@D)/packaging/buildroot/S11offcharge $(TARGET_DIR)/usr/bin/charger
endef
OFFCHARGE_POST_INSTALL_TARGET_HOOKS += OFFCHARGE_INSTALL_CHARGER
else
define OFFCHARGE_INSTALL_INIT_SYSV
	$(INSTALL) -D -m 0755 $(@D)/packaging/buildroot/S11offcharge $(TARGET_DIR)/etc/init.d/S11offcharge
endef

define OFFCHARGE_INSTALL_INIT_SYSTEMD
	$(INSTALL) -D -m 0644 $(@D)/packaging/systemd/offcharge.service \
		$(TARGET_DIR)/usr/lib/systemd/system/offcharge.service
endef
endif

$(eval $(cargo-package))
