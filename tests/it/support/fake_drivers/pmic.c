// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A fake driver for a power management chip (PMIC). Like a real driver, it claims the chip's I2C address,
// so that ordinary access from user space fails.
#include <linux/i2c.h>
#include <linux/module.h>
#include <linux/version.h>

static int probe(struct i2c_client *client)
{
	return 0;
}

static const struct i2c_device_id pmic_ids[] = { { "axp717" }, {} };
static struct i2c_driver pmic_driver = {
	.driver.name = "pmic",
	.id_table = pmic_ids,
#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 3, 0)
	.probe_new = probe,
#else
	.probe = probe,
#endif
};

module_i2c_driver(pmic_driver);
MODULE_LICENSE("GPL");
