// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Emulates LEDs of the leds-pwm driver, which turn off during suspend. It creates one single-colour LED for
// each entry of the parameter `names`, or one multicolour LED if `names` is empty.
#include <linux/led-class-multicolor.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static char *names[4];
static int name_count;
module_param_array(names, charp, &name_count, 0);

static void set_single_colour(struct led_classdev *led, enum led_brightness brightness)
{
	pr_info("light: %s %d\n", led->name, brightness);
}

// The LED's name says "rgb", but its channels are in a different order, as on real boards.
static struct mc_subled colours[] = {
	{ .color_index = LED_COLOR_ID_BLUE }, { .color_index = LED_COLOR_ID_GREEN }, { .color_index = LED_COLOR_ID_RED },
};

static void set_multicolour(struct led_classdev *led, enum led_brightness brightness)
{
	led_mc_calc_color_components(lcdev_to_mccdev(led), brightness);
	pr_info("light: red %d green %d blue %d\n", colours[2].brightness, colours[1].brightness, colours[0].brightness);
}

static struct led_classdev single_colour_leds[ARRAY_SIZE(names)];
static struct led_classdev_mc multicolour_led = {
	.led_cdev = { .name = "rgb:status", .max_brightness = 511, .brightness_set = set_multicolour,
		      .flags = LED_CORE_SUSPENDRESUME },
	.num_colors = ARRAY_SIZE(colours), .subled_info = colours,
};

static int __init probe(struct platform_device *device)
{
	int i, error = 0;

	if (!name_count)
		return devm_led_classdev_multicolor_register(&device->dev, &multicolour_led);

	for (i = 0; i < name_count && !error; i++) {
		single_colour_leds[i] = (struct led_classdev){
			.name = names[i], .max_brightness = 255, .brightness_set = set_single_colour,
			.flags = LED_CORE_SUSPENDRESUME,
		};
		error = devm_led_classdev_register(&device->dev, &single_colour_leds[i]);
	}
	return error;
}

static struct platform_driver driver = { .driver = { .name = "leds_pwm" } };

static int __init pwm_leds_init(void)
{
	return PTR_ERR_OR_ZERO(platform_create_bundle(&driver, probe, NULL, 0, NULL, 0));
}

module_init(pwm_leds_init);
MODULE_LICENSE("GPL");
