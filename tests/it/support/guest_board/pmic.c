// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A power chip's driver, which claims its address on the bus as real ones do.
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/version.h>

static int probe(struct i2c_client *chip)
{
	return 0;
}

static const struct i2c_device_id chips[] = { { "axp717" }, {} };
static struct i2c_driver pmic = {
	.driver.name = "pmic",
	.id_table = chips,
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = probe,
#else
	.probe = probe,
#endif
};

module_i2c_driver(pmic);
MODULE_LICENSE("GPL");
