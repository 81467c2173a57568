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
// The level at each resume. After the last, it stays awake.
static int levels_in_suspend[8], level_count, resumes;

// The means of stopping the charge. `controls` has a letter for each that the battery offers.
static char *controls = "";
static int start_threshold = 95, end_threshold = 100, threshold_step = 1;
static int behaviour, charging_enabled = 1, switch_cuts_input, switch_does_nothing, busy_writes, undone_writes;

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
module_param_array(levels_in_suspend, int, &level_count, 0444);
module_param(controls, charp, 0444);
module_param(threshold_step, int, 0444);
module_param(charging_enabled, int, 0644);
module_param(switch_cuts_input, int, 0644);
module_param(switch_does_nothing, int, 0644);
module_param(busy_writes, int, 0644);
module_param(undone_writes, int, 0644);
static bool has_lights = true;
module_param(has_lights, bool, 0444);

static bool is_online(void)
{
	return online && (charging_enabled || !switch_cuts_input);
}

static bool is_stopped(void)
{
	return level >= end_threshold || behaviour || !(charging_enabled || switch_does_nothing);
}

static int get_property(struct power_supply *supply, enum power_supply_property property,
			union power_supply_propval *value)
{
	bool is_mouse = supply->desc->name[0] == 'a';

	switch (property) {
	case POWER_SUPPLY_PROP_CAPACITY:
		value->intval = is_mouse ? 7 : level;
		return value->intval < 0 ? -ENODATA : 0;
	case POWER_SUPPLY_PROP_STATUS:
		value->intval = !is_online() ? POWER_SUPPLY_STATUS_DISCHARGING :
			level == 100 ? POWER_SUPPLY_STATUS_FULL :
			!is_stopped() ? POWER_SUPPLY_STATUS_CHARGING :
			// Vendors' drivers call a stopped battery discharging.
			charging_enabled ? POWER_SUPPLY_STATUS_NOT_CHARGING : POWER_SUPPLY_STATUS_DISCHARGING;
		return 0;
	case POWER_SUPPLY_PROP_TEMP:
		value->intval = temp;
		return 0;
	case POWER_SUPPLY_PROP_VOLTAGE_NOW:
		value->intval = voltage_mv * 1000;
		return 0;
	case POWER_SUPPLY_PROP_ONLINE:
		value->intval = is_online();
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

#define BEHAVIOURS (BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO) | BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE))

struct control {
	struct device_attribute file;
	char letter;
	int *value;
};

static ssize_t show_control(struct device *device, struct device_attribute *asked, char *text)
{
	int *value = container_of(asked, struct control, file)->value;

	if (value == &behaviour)
		return power_supply_charge_behaviour_show(device, BEHAVIOURS, behaviour, text);
	return sysfs_emit(text, "%d\n", *value);
}

static ssize_t store_control(struct device *device, struct device_attribute *asked, const char *text, size_t size)
{
	int *value = container_of(asked, struct control, file)->value, given;

	if (busy_writes && busy_writes--)
		return -EAGAIN;
	if (value == &behaviour)
		given = power_supply_charge_behaviour_parse(BEHAVIOURS, text);
	else if (kstrtoint(text, 10, &given))
		return -EINVAL;
	// As on a ThinkPad, the thresholds may not cross.
	if (given < 0 || (value == &start_threshold && given >= end_threshold) ||
	    (value == &end_threshold && given <= start_threshold))
		return -EINVAL;
	*value = value == &end_threshold ? roundup(given, threshold_step) : given;
	pr_info("board: %s %d\n", asked->attr.name, *value);
	// A charger's own logic may switch it on again before it is read back.
	if (!charging_enabled && undone_writes && undone_writes--)
		charging_enabled = 1;
	power_supply_changed(battery);
	return size;
}

#define CONTROL(name, letter, value) \
	&((struct control){ __ATTR(name, 0644, show_control, store_control), letter, &value }).file.attr
static struct attribute *control_files[] = {
	CONTROL(charge_control_start_threshold, 't', start_threshold),
	CONTROL(charge_control_end_threshold, 't', end_threshold),
	CONTROL(charge_behaviour, 'b', behaviour),
	CONTROL(charging_enabled, 's', charging_enabled),
	NULL,
};

static umode_t is_offered(struct kobject *object, struct attribute *plain, int index)
{
	return strchr(controls, container_of(plain, struct control, file.attr)->letter) ? plain->mode : 0;
}

static const struct attribute_group control_group = { .attrs = control_files, .is_visible = is_offered };
static const struct attribute_group *control_groups[] = { &control_group, NULL };
static const struct power_supply_config configs[] = { {}, {}, { .attr_grp = control_groups } };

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
	if (resumes < level_count) {
		level = levels_in_suspend[resumes++];
		if (resumes == level_count)
			__pm_stay_awake(charging);
	}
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
		if (IS_ERR(supply = devm_power_supply_register(&device->dev, &supplies[i], &configs[i])))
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
