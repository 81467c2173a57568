// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Emulates a phone's hardware in the QEMU virtual machine: power supplies, a backlight, LEDs and a lid
// switch.
// Tests control the hardware through the module parameters.
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/input.h>
#include <linux/leds.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/power_supply.h>
#include <linux/suspend.h>

static struct platform_device *board;
static struct power_supply *battery, *charger;
static struct input_dev *switches;
static struct wakeup_source *wake_lock;

static int level = 42, online = 1, temp = 250, voltage_mv = 3800, lid, hold_wake_lock;
static int online_unreadable, reject_suspend, unplug_in_suspend, uevent_on_resume, rejected_suspends;
// Faults of charger drivers: a plug or an unplug causes no uevent, or a second charger is always online.
static bool silent_cable, always_online_ac;
// Each resume sets the battery level to the next of these values. After the last one, a wake lock keeps the
// virtual machine awake.
static int levels_in_suspend[8], level_count, resume_count;

// The charge controls that the battery has, as one letter each: `t` for the start and end thresholds,
// `b` for charge_behaviour, `s` for the vendor switch charging_enabled, and `k` for the same switch under the
// name battery_charging_enabled.
static char *controls = "";
static int start_threshold = 95, end_threshold = 100, behaviour, charging_enabled = 1;
// The driver rounds the end threshold up to a multiple of this value.
static int threshold_step = 1;
// Faults of the vendor switch: turning it off also disconnects the charger, or does not stop charging.
static int switch_cuts_input, switch_does_nothing;
// The number of future writes to a charge control that fail with EAGAIN.
static int busy_writes;
// The number of future writes after which the vendor switch immediately turns itself on again.
static int undone_writes;
// As in qcom_battmgr: both thresholds read 0 until they are set, and a write is clamped instead of rejected.
static bool clamps_thresholds;
// As in asus-wmi: reading the end threshold fails with ENODATA until it has been written.
static bool hides_threshold;

// The devices whose calls block, as on a dead bus. This is a sum of the values below.
static int stuck;
enum { STUCK_GAUGE = 1, STUCK_CONTROLS = 2, STUCK_BACKLIGHT = 4, STUCK_LEDS = 8, STUCK_KILLABLY = 16 };
static DECLARE_WAIT_QUEUE_HEAD(stuck_calls);
// How long each read of the battery's capacity takes.
static int gauge_delay_ms;

static void block_while_stuck(int device)
{
	if (stuck & device)
		pr_info("board: a call to device %d is stuck\n", device);
	// Most drivers wait in a way that not even SIGKILL ends.
	if (stuck & STUCK_KILLABLY)
		wait_event_killable(stuck_calls, !(stuck & device));
	else
		wait_event(stuck_calls, !(stuck & device));
}

static int set_and_notify(const char *text, const struct kernel_param *param)
{
	int error = param_set_int(text, param);

	if (error || !battery || (param->arg == &online && silent_cable))
		return error;
	if (param->arg == &lid) {
		input_report_switch(switches, SW_LID, lid);
		input_sync(switches);
	} else if (param->arg == &hold_wake_lock) {
		if (hold_wake_lock)
			__pm_stay_awake(wake_lock);
		else
			__pm_relax(wake_lock);
	} else if (param->arg == &stuck) {
		wake_up_all(&stuck_calls);
		power_supply_changed(charger);
	} else {
		if (param->arg == &online)
			power_supply_changed(charger);
		power_supply_changed(battery);
	}
	return 0;
}

static const struct kernel_param_ops notifying_param_ops = { .set = set_and_notify, .get = param_get_int };
module_param_cb(level, &notifying_param_ops, &level, 0644);
module_param_cb(online, &notifying_param_ops, &online, 0644);
module_param_cb(temp, &notifying_param_ops, &temp, 0644);
module_param_cb(voltage_mv, &notifying_param_ops, &voltage_mv, 0644);
module_param_cb(lid, &notifying_param_ops, &lid, 0644);
module_param_cb(hold_wake_lock, &notifying_param_ops, &hold_wake_lock, 0644);
module_param_cb(stuck, &notifying_param_ops, &stuck, 0644);
module_param(silent_cable, bool, 0444);
module_param(always_online_ac, bool, 0444);
module_param(gauge_delay_ms, int, 0644);
module_param(clamps_thresholds, bool, 0444);
module_param(hides_threshold, bool, 0444);
module_param(online_unreadable, int, 0644);
module_param(reject_suspend, int, 0644);
module_param(unplug_in_suspend, int, 0644);
module_param(uevent_on_resume, int, 0644);
module_param_array(levels_in_suspend, int, &level_count, 0444);
module_param(controls, charp, 0444);
module_param(threshold_step, int, 0444);
module_param(charging_enabled, int, 0644);
module_param(switch_cuts_input, int, 0644);
module_param(switch_does_nothing, int, 0644);
module_param(busy_writes, int, 0644);
module_param(undone_writes, int, 0644);
static bool has_lights = true, has_gauge = true;
module_param(has_gauge, bool, 0444);
module_param(has_lights, bool, 0444);

static bool is_online(void)
{
	return online && (charging_enabled || !switch_cuts_input);
}

static bool is_charging_stopped(void)
{
	return (end_threshold && level >= end_threshold) || behaviour || !(charging_enabled || switch_does_nothing);
}

static int battery_status(void)
{
	if (!is_online())
		return POWER_SUPPLY_STATUS_DISCHARGING;
	if (level == 100)
		return POWER_SUPPLY_STATUS_FULL;
	if (!is_charging_stopped())
		return POWER_SUPPLY_STATUS_CHARGING;
	// Vendors' drivers report Discharging while their charging switch is off.
	return charging_enabled ? POWER_SUPPLY_STATUS_NOT_CHARGING : POWER_SUPPLY_STATUS_DISCHARGING;
}

static int get_property(struct power_supply *supply, enum power_supply_property property,
			union power_supply_propval *value)
{
	bool is_mouse = !strcmp(supply->desc->name, "a-mouse");

	switch (property) {
	case POWER_SUPPLY_PROP_CAPACITY:
		if (!is_mouse) {
			block_while_stuck(STUCK_GAUGE);
			if (gauge_delay_ms)
				msleep(gauge_delay_ms);
		}
		value->intval = is_mouse ? 7 : level;
		return value->intval < 0 ? -ENODATA : 0;
	case POWER_SUPPLY_PROP_STATUS:
		value->intval = battery_status();
		return 0;
	case POWER_SUPPLY_PROP_TEMP:
		value->intval = temp;
		return 0;
	case POWER_SUPPLY_PROP_VOLTAGE_NOW:
		value->intval = voltage_mv * 1000;
		return 0;
	case POWER_SUPPLY_PROP_ONLINE:
		value->intval = is_online() || supply->desc->type == POWER_SUPPLY_TYPE_MAINS;
		return online_unreadable ? -EACCES : 0;
	case POWER_SUPPLY_PROP_SCOPE:
		value->intval = POWER_SUPPLY_SCOPE_DEVICE;
		return 0;
	default:
		return -EINVAL;
	}
}

static enum power_supply_property battery_props[] = { POWER_SUPPLY_PROP_CAPACITY, POWER_SUPPLY_PROP_STATUS,
	POWER_SUPPLY_PROP_TEMP, POWER_SUPPLY_PROP_VOLTAGE_NOW };
static enum power_supply_property charger_props[] = { POWER_SUPPLY_PROP_ONLINE };
static enum power_supply_property mouse_props[] = { POWER_SUPPLY_PROP_CAPACITY, POWER_SUPPLY_PROP_SCOPE };

#define SUPPLY(supply_name, supply_type, props) { \
	.name = supply_name, .type = supply_type, .properties = props, .num_properties = ARRAY_SIZE(props), \
	.get_property = get_property, .no_thermal = true }
static const struct power_supply_desc supplies[] = {
	SUPPLY("a-mouse", POWER_SUPPLY_TYPE_BATTERY, mouse_props),
	SUPPLY("usb", POWER_SUPPLY_TYPE_USB, charger_props),
	SUPPLY("gauge", POWER_SUPPLY_TYPE_BATTERY, battery_props),
};

static const struct power_supply_desc ac_supply = SUPPLY("ac", POWER_SUPPLY_TYPE_MAINS, charger_props);

#define BEHAVIOURS (BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_AUTO) | BIT(POWER_SUPPLY_CHARGE_BEHAVIOUR_INHIBIT_CHARGE))

struct charge_control {
	struct device_attribute dev_attr;
	char letter;
	int *value;
};

static ssize_t show_control(struct device *device, struct device_attribute *dev_attr, char *text)
{
	int *value = container_of(dev_attr, struct charge_control, dev_attr)->value;

	block_while_stuck(STUCK_CONTROLS);
	if (value == &end_threshold && hides_threshold)
		return -ENODATA;
	if (value == &behaviour)
		return power_supply_charge_behaviour_show(device, BEHAVIOURS, behaviour, text);
	return sysfs_emit(text, "%d\n", *value);
}

static ssize_t store_control(struct device *device, struct device_attribute *dev_attr, const char *text, size_t size)
{
	int *value = container_of(dev_attr, struct charge_control, dev_attr)->value, new_value;

	block_while_stuck(STUCK_CONTROLS);
	if (busy_writes) {
		busy_writes--;
		return -EAGAIN;
	}
	if (value == &behaviour)
		new_value = power_supply_charge_behaviour_parse(BEHAVIOURS, text);
	else if (kstrtoint(text, 10, &new_value))
		return -EINVAL;
	if (clamps_thresholds && value == &start_threshold) {
		new_value = clamp(new_value, 50, 95);
		if (new_value > end_threshold)
			end_threshold = new_value + 5;
	} else if (clamps_thresholds && value == &end_threshold) {
		new_value = clamp(new_value, 55, 100);
		if (!start_threshold || start_threshold >= new_value)
			start_threshold = new_value - 5;
	} else if (new_value < 0 || (value == &start_threshold && new_value >= end_threshold) ||
		   (value == &end_threshold && new_value <= start_threshold)) {
		// As on a ThinkPad, the start threshold must stay below the end threshold.
		return -EINVAL;
	}
	if (value == &end_threshold)
		hides_threshold = false;
	*value = value == &end_threshold ? roundup(new_value, threshold_step) : new_value;
	pr_info("board: %s %d\n", dev_attr->attr.name, *value);
	// A real charger chip may turn the switch on again before the value is read back.
	if (!charging_enabled && undone_writes) {
		undone_writes--;
		charging_enabled = 1;
	}
	power_supply_changed(battery);
	return size;
}

#define CONTROL(name, letter, value) \
	&((struct charge_control){ __ATTR(name, 0644, show_control, store_control), letter, &value }).dev_attr.attr
static struct attribute *control_attrs[] = {
	CONTROL(charge_control_start_threshold, 't', start_threshold),
	CONTROL(charge_control_end_threshold, 't', end_threshold),
	CONTROL(charge_behaviour, 'b', behaviour),
	CONTROL(charging_enabled, 's', charging_enabled),
	CONTROL(battery_charging_enabled, 'k', charging_enabled),
	NULL,
};

static umode_t control_is_visible(struct kobject *kobj, struct attribute *attr, int index)
{
	char letter = container_of(attr, struct charge_control, dev_attr.attr)->letter;

	return strchr(controls, letter) ? attr->mode : 0;
}

static const struct attribute_group control_group = { .attrs = control_attrs, .is_visible = control_is_visible };
static const struct attribute_group *control_groups[] = { &control_group, NULL };
// The real driver max17042_battery takes its status from the charger that supplies it.
static char *supplied_batteries[] = { "max170xx_battery" };
static const struct power_supply_config supply_configs[] = {
	{}, { .supplied_to = supplied_batteries, .num_supplicants = 1 }, { .attr_grp = control_groups },
};

// Each change of the backlight or an LED is logged, so that tests can see it even during a shutdown.
static int update_backlight(struct backlight_device *backlight)
{
	block_while_stuck(STUCK_BACKLIGHT);
	pr_info("light: backlight %d\n", backlight_get_brightness(backlight));
	return 0;
}

static void set_led(struct led_classdev *led, enum led_brightness brightness)
{
	block_while_stuck(STUCK_LEDS);
	pr_info("light: %s %d\n", led->name, brightness);
}

static const struct backlight_ops backlight_ops = { .update_status = update_backlight };
static struct led_classdev leds[] = {
	{ .name = "red:status", .max_brightness = 255, .brightness_set = set_led },
	{ .name = "green:status", .max_brightness = 255, .brightness_set = set_led },
	{ .name = "white:flash", .max_brightness = 255, .brightness_set = set_led },
};

static int on_pm_event(struct notifier_block *block, unsigned long event, void *unused)
{
	if (event == PM_SUSPEND_PREPARE && reject_suspend) {
		pr_info("board: rejected suspend %d\n", ++rejected_suspends);
		return notifier_from_errno(-EBUSY);
	}
	return NOTIFY_OK;
}

static int resume(struct device *device)
{
	if (unplug_in_suspend)
		online = 0;
	if (resume_count < level_count) {
		level = levels_in_suspend[resume_count++];
		if (resume_count == level_count)
			__pm_stay_awake(wake_lock);
	}
	if (uevent_on_resume)
		power_supply_changed(battery);
	return 0;
}

static struct notifier_block pm_notifier = { .notifier_call = on_pm_event };
static const struct dev_pm_ops pm_ops = { .resume = resume };
static struct platform_driver driver = { .driver = { .name = "board", .pm = &pm_ops } };

static int __init probe(struct platform_device *device)
{
	struct backlight_properties props = { .type = BACKLIGHT_RAW, .max_brightness = 1000, .brightness = 700 };
	struct power_supply *supply;
	int i, error;

	for (i = 0; has_lights && i < ARRAY_SIZE(leds); i++) {
		error = devm_led_classdev_register(&device->dev, &leds[i]);
		if (error)
			return error;
	}
	if (has_lights)
		devm_backlight_device_register(&device->dev, "panel", &device->dev, NULL, &backlight_ops, &props);
	wake_lock = wakeup_source_register(NULL, "charging");
	if (hold_wake_lock)
		__pm_stay_awake(wake_lock);

	switches = devm_input_allocate_device(&device->dev);
	switches->name = "board switches";
	input_set_capability(switches, EV_SW, SW_LID);
	error = input_register_device(switches);
	if (error)
		return error;
	input_report_switch(switches, SW_LID, lid);

	if (always_online_ac && IS_ERR(devm_power_supply_register(&device->dev, &ac_supply, &supply_configs[0])))
		return -ENODEV;
	if (clamps_thresholds)
		start_threshold = end_threshold = 0;
	for (i = 0; i < ARRAY_SIZE(supplies) - !has_gauge; i++) {
		supply = devm_power_supply_register(&device->dev, &supplies[i], &supply_configs[i]);
		if (IS_ERR(supply))
			return PTR_ERR(supply);
		if (supplies[i].type == POWER_SUPPLY_TYPE_USB)
			charger = supply;
	}
	// The phone's battery is the last entry of `supplies`. Without it, the charger sends the uevents.
	battery = supply;
	return register_pm_notifier(&pm_notifier);
}

static int __init board_init(void)
{
	board = platform_create_bundle(&driver, probe, NULL, 0, NULL, 0);
	return PTR_ERR_OR_ZERO(board);
}

static void __exit board_exit(void)
{
	unregister_pm_notifier(&pm_notifier);
	wakeup_source_unregister(wake_lock);
	platform_device_unregister(board);
	platform_driver_unregister(&driver);
}

module_init(board_init);
module_exit(board_exit);
MODULE_LICENSE("GPL");
