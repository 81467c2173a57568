// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Emulates a power key. The module parameters select how the driver reports the key press that resumed the
// machine, because real drivers differ in this.
#include <linux/delay.h>
#include <linux/input.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static struct input_dev *key;
static int irq;

static char *name = "power key";
module_param(name, charp, 0);
// The input events to report on each resume, in order: `p` for a press and `r` for a release.
static char *resume_events = "";
module_param(resume_events, charp, 0644);
// If this is set, each resume increments the wakeup count of the key's device.
static bool counts_wakeup;
module_param(counts_wakeup, bool, 0644);
// If this is set, each resume triggers the key's own interrupt, which appears in /sys/power/pm_wakeup_irq.
static bool has_own_irq;
module_param(has_own_irq, bool, 0644);

static void report_events(const char *events)
{
	ktime_t time = ktime_get();

	for (; *events == 'p' || *events == 'r' || *events == '.'; events++) {
		// A dot is a pause of 5 ms. The timestamp is set, because a busy host can make the pause longer.
		if (*events == '.') {
			mdelay(5);
			time = ktime_add_ms(time, 5);
			continue;
		}
		input_set_timestamp(key, time);
		input_report_key(key, KEY_POWER, *events == 'p');
		input_sync(key);
	}
}

// Writing `p` or `r` to the parameter `inject` presses or releases the key while the machine is awake.
static int inject_events(const char *events, const struct kernel_param *param)
{
	report_events(events);
	return 0;
}

static const struct kernel_param_ops inject_ops = { .set = inject_events };
module_param_cb(inject, &inject_ops, NULL, 0200);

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
	report_events(resume_events);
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

static int __init power_key_init(void)
{
	return PTR_ERR_OR_ZERO(platform_create_bundle(&driver, probe, NULL, 0, NULL, 0));
}

module_init(power_key_init);
MODULE_LICENSE("GPL");
