// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// LEDs as leds-pwm makes them, which go out in suspend: those that `names` lists, or a multicolour one.
#include <linux/led-class-multicolor.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static char *names[4];
static int count;
module_param_array(names, charp, &count, 0);

static void set_plain(struct led_classdev *led, enum led_brightness brightness)
{
	pr_info("light: %s %d\n", led->name, brightness);
}

// Not in the order of their name, as on real boards.
static struct mc_subled colours[] = {
	{ .color_index = LED_COLOR_ID_BLUE }, { .color_index = LED_COLOR_ID_GREEN }, { .color_index = LED_COLOR_ID_RED },
};

static void set_mixed(struct led_classdev *led, enum led_brightness brightness)
{
	led_mc_calc_color_components(lcdev_to_mccdev(led), brightness);
	pr_info("light: red %d green %d blue %d\n", colours[2].brightness, colours[1].brightness, colours[0].brightness);
}

static struct led_classdev plain[ARRAY_SIZE(names)];
static struct led_classdev_mc mixed = {
	.led_cdev = { .name = "rgb:status", .max_brightness = 511, .brightness_set = set_mixed,
		      .flags = LED_CORE_SUSPENDRESUME },
	.num_colors = ARRAY_SIZE(colours), .subled_info = colours,
};

static int __init probe(struct platform_device *device)
{
	int i, error = count ? 0 : devm_led_classdev_multicolor_register(&device->dev, &mixed);

	for (i = 0; i < count && !error; i++) {
		plain[i] = (struct led_classdev){ .name = names[i], .max_brightness = 255, .brightness_set = set_plain,
						  .flags = LED_CORE_SUSPENDRESUME };
		error = devm_led_classdev_register(&device->dev, &plain[i]);
	}
	return error;
}

static struct platform_driver driver = { .driver = { .name = "leds_pwm" } };

static int __init start(void)
{
	return PTR_ERR_OR_ZERO(platform_create_bundle(&driver, probe, NULL, 0, NULL, 0));
}

module_init(start);
MODULE_LICENSE("GPL");
