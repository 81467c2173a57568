// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A phone's hardware for the test guest: supplies, a backlight, LEDs and a lid, steered by parameters.
#include <linux/backlight.h>
#include <linux/input.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/power_supply.h>
#include <linux/suspend.h>

static struct platform_device *board;
static struct power_supply *battery;
static struct input_dev *switches;
static struct wakeup_source *charging;

static int level = 42, online = 1, temp = 250, voltage_mv = 3800, lid, hold_awake;
static int online_unreadable, refuse_suspend, unplug_in_suspend, change_in_suspend, refusals;

static int set_and_tell(const char *text, const struct kernel_param *param)
{
	int error = param_set_int(text, param);

	if (error || !battery)
		return error;
	if (param->arg == &lid) {
		input_report_switch(switches, SW_LID, lid);
		input_sync(switches);
	} else if (param->arg == &hold_awake) {
		hold_awake ? __pm_stay_awake(charging) : __pm_relax(charging);
	} else {
		power_supply_changed(battery);
	}
	return 0;
}

static const struct kernel_param_ops telling = { .set = set_and_tell, .get = param_get_int };
module_param_cb(level, &telling, &level, 0644);
module_param_cb(online, &telling, &online, 0644);
module_param_cb(temp, &telling, &temp, 0644);
module_param_cb(voltage_mv, &telling, &voltage_mv, 0644);
module_param_cb(lid, &telling, &lid, 0644);
module_param_cb(hold_awake, &telling, &hold_awake, 0644);
module_param(online_unreadable, int, 0644);
module_param(refuse_suspend, int, 0644);
module_param(unplug_in_suspend, int, 0644);
module_param(change_in_suspend, int, 0644);
static bool has_lights = true;
module_param(has_lights, bool, 0444);

static int get_property(struct power_supply *supply, enum power_supply_property property,
			union power_supply_propval *value)
{
	bool is_mouse = supply->desc->name[0] == 'a';

	switch (property) {
	case POWER_SUPPLY_PROP_CAPACITY:
		value->intval = is_mouse ? 7 : level;
		return value->intval < 0 ? -ENODATA : 0;
	case POWER_SUPPLY_PROP_STATUS:
		value->intval = !online ? POWER_SUPPLY_STATUS_DISCHARGING :
			level == 100 ? POWER_SUPPLY_STATUS_FULL : POWER_SUPPLY_STATUS_CHARGING;
		return 0;
	case POWER_SUPPLY_PROP_TEMP:
		value->intval = temp;
		return 0;
	case POWER_SUPPLY_PROP_VOLTAGE_NOW:
		value->intval = voltage_mv * 1000;
		return 0;
	case POWER_SUPPLY_PROP_ONLINE:
		value->intval = online;
		return online_unreadable ? -EACCES : 0;
	case POWER_SUPPLY_PROP_SCOPE:
		value->intval = POWER_SUPPLY_SCOPE_DEVICE;
		return 0;
	default:
		return -EINVAL;
	}
}

static enum power_supply_property of_battery[] = { POWER_SUPPLY_PROP_CAPACITY, POWER_SUPPLY_PROP_STATUS,
	POWER_SUPPLY_PROP_TEMP, POWER_SUPPLY_PROP_VOLTAGE_NOW };
static enum power_supply_property of_charger[] = { POWER_SUPPLY_PROP_ONLINE };
static enum power_supply_property of_mouse[] = { POWER_SUPPLY_PROP_CAPACITY, POWER_SUPPLY_PROP_SCOPE };

#define SUPPLY(called, kind, list) { .name = called, .type = kind, .properties = list, \
	.num_properties = ARRAY_SIZE(list), .get_property = get_property, .no_thermal = true }
static const struct power_supply_desc supplies[] = {
	SUPPLY("a-mouse", POWER_SUPPLY_TYPE_BATTERY, of_mouse),
	SUPPLY("usb", POWER_SUPPLY_TYPE_USB, of_charger),
	SUPPLY("gauge", POWER_SUPPLY_TYPE_BATTERY, of_battery),
};

// Each change of a light is logged, so that tests can see it even as the guest goes down.
static int update_backlight(struct backlight_device *light)
{
	pr_info("light: backlight %d\n", backlight_get_brightness(light));
	return 0;
}

static void set_led(struct led_classdev *led, enum led_brightness brightness)
{
	pr_info("light: %s %d\n", led->name, brightness);
}

static const struct backlight_ops backlight_ops = { .update_status = update_backlight };
static struct led_classdev leds[] = {
	{ .name = "red:status", .max_brightness = 255, .brightness_set = set_led },
	{ .name = "green:status", .max_brightness = 255, .brightness_set = set_led },
	{ .name = "white:flash", .max_brightness = 255, .brightness_set = set_led },
};

static int on_sleep(struct notifier_block *block, unsigned long step, void *unused)
{
	if (step == PM_SUSPEND_PREPARE && refuse_suspend) {
		pr_info("board: refusal %d\n", ++refusals);
		return notifier_from_errno(-EBUSY);
	}
	return NOTIFY_OK;
}

static int resume(struct device *device)
{
	if (unplug_in_suspend)
		online = 0;
	if (change_in_suspend)
		power_supply_changed(battery);
	return 0;
}

static struct notifier_block sleep_notifier = { .notifier_call = on_sleep };
static const struct dev_pm_ops pm_ops = { .resume = resume };
static struct platform_driver driver = { .driver = { .name = "board", .pm = &pm_ops } };

static int __init probe(struct platform_device *device)
{
	struct backlight_properties light = { .type = BACKLIGHT_RAW, .max_brightness = 1000, .brightness = 700 };
	struct power_supply *supply;
	int i, error;

	for (i = 0; has_lights && i < ARRAY_SIZE(leds); i++)
		if ((error = devm_led_classdev_register(&device->dev, &leds[i])))
			return error;
	if (has_lights)
		devm_backlight_device_register(&device->dev, "panel", &device->dev, NULL, &backlight_ops, &light);
	charging = wakeup_source_register(NULL, "charging");
	if (hold_awake)
		__pm_stay_awake(charging);

	switches = devm_input_allocate_device(&device->dev);
	switches->name = "board switches";
	input_set_capability(switches, EV_SW, SW_LID);
	if ((error = input_register_device(switches)))
		return error;
	input_report_switch(switches, SW_LID, lid);

	for (i = 0; i < ARRAY_SIZE(supplies); i++)
		if (IS_ERR(supply = devm_power_supply_register(&device->dev, &supplies[i], NULL)))
			return PTR_ERR(supply);
	battery = supply;
	return register_pm_notifier(&sleep_notifier);
}

static int __init start(void)
{
	board = platform_create_bundle(&driver, probe, NULL, 0, NULL, 0);
	return PTR_ERR_OR_ZERO(board);
}

module_init(start);
MODULE_LICENSE("GPL");
