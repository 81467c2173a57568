// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Makes the chips on I2C bus 0, which i2c-stub provides, stop answering. It also adds plain I2C transfers,
// which i2c-stub lacks and max17042_battery needs.
#include <linux/i2c.h>
#include <linux/module.h>

enum { NO_FAULT, NO_ACKNOWLEDGE, BUS_STUCK };
static int fault;
module_param(fault, int, 0644);

static const struct i2c_algorithm *original;
static struct i2c_algorithm faulty;

// The I2C core holds the bus's lock during this call, so a stuck transfer blocks all later ones too.
static int transfer(struct i2c_adapter *adapter, u16 address, unsigned short flags, char direction, u8 command,
		    int size, union i2c_smbus_data *data)
{
	while (READ_ONCE(fault) == BUS_STUCK)
		schedule_timeout_uninterruptible(HZ);
	if (fault == NO_ACKNOWLEDGE)
		return -ENXIO;
	return original->smbus_xfer(adapter, address, flags, direction, command, size, data);
}

// Translates the read or the write of a 16-bit register to an SMBus transfer.
static int transfer_messages(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	bool is_read = count == 2 && messages[0].len == 1 && messages[1].len == 2;
	union i2c_smbus_data data;
	int error;

	if (!is_read && (count != 1 || messages[0].len != 3))
		return -EOPNOTSUPP;
	if (!is_read)
		memcpy(&data.word, messages[0].buf + 1, 2);
	error = transfer(adapter, messages[0].addr, 0, is_read ? I2C_SMBUS_READ : I2C_SMBUS_WRITE,
			 messages[0].buf[0], I2C_SMBUS_WORD_DATA, &data);
	if (is_read)
		memcpy(messages[1].buf, &data.word, 2);
	return error ?: count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return original->functionality(adapter) | I2C_FUNC_I2C;
}

static int __init i2c_fault_init(void)
{
	struct i2c_adapter *adapter = i2c_get_adapter(0);

	if (!adapter)
		return -ENODEV;
	original = adapter->algo;
	faulty = *original;
	faulty.smbus_xfer = transfer;
	faulty.master_xfer = transfer_messages;
	faulty.functionality = functionality;
	adapter->algo = &faulty;
	return 0;
}

module_init(i2c_fault_init);
MODULE_LICENSE("GPL");
