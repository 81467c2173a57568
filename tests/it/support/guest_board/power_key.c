// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A power key. Its parameters say what its driver makes of the press that woke the machine.
#include <linux/input.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static struct input_dev *key;
static int irq;

static char *name = "power key";
module_param(name, charp, 0);
// The events that it reports, in order: p for a press and r for a release.
static char *edges = "";
module_param(edges, charp, 0644);
static bool counts_wakeup, has_own_irq;
module_param(counts_wakeup, bool, 0644);
module_param(has_own_irq, bool, 0644);

static void report(const char *events)
{
	for (; *events == 'p' || *events == 'r'; events++) {
		input_report_key(key, KEY_POWER, *events == 'p');
		input_sync(key);
	}
}

// Writing to `now` moves the key while the machine is awake.
static int move(const char *events, const struct kernel_param *param)
{
	report(events);
	return 0;
}

static const struct kernel_param_ops moving = { .set = move };
module_param_cb(now, &moving, NULL, 0200);

static irqreturn_t on_irq(int number, void *unused)
{
	return IRQ_HANDLED;
}

static int resume_noirq(struct device *device)
{
	if (has_own_irq)
		generic_handle_irq_safe(irq);
	return 0;
}

static int resume(struct device *device)
{
	if (counts_wakeup)
		pm_wakeup_event(device, 0);
	report(edges);
	return 0;
}

static const struct dev_pm_ops pm_ops = { .resume_noirq = resume_noirq, .resume = resume };
static struct platform_driver driver = { .driver = { .name = "button0", .pm = &pm_ops } };

static int __init probe(struct platform_device *device)
{
	irq = irq_alloc_desc(0);
	irq_set_chip_and_handler(irq, &dummy_irq_chip, handle_simple_irq);
	irq_clear_status_flags(irq, IRQ_NOREQUEST);
	if (request_irq(irq, on_irq, 0, dev_name(&device->dev), NULL) || enable_irq_wake(irq))
		return -EIO;
	device_init_wakeup(&device->dev, true);

	key = devm_input_allocate_device(&device->dev);
	key->name = name;
	input_set_capability(key, EV_KEY, KEY_POWER);
	return input_register_device(key);
}

static int __init start(void)
{
	return PTR_ERR_OR_ZERO(platform_create_bundle(&driver, probe, NULL, 0, NULL, 0));
}

module_init(start);
MODULE_LICENSE("GPL");
