// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A framebuffer of 360x640 with a vendor driver's habits. It logs what its user would see.
#include <linux/backlight.h>
#include <linux/compat.h>
#include <linux/fb.h>
#include <linux/leds.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/uaccess.h>
#include <linux/vmalloc.h>

#define WIDTH 360
#define HEIGHT 640

// mdss, dsi, sunxi or directcolor.
static char *like = "";
module_param(like, charp, 0);
#define LIKE(driver) (!strcmp(like, driver))

// What the panel gives off, whatever userspace was told.
static int light = 100;
module_param(light, int, 0444);
// The colour map's red, green and blue. At first it is all black.
static ushort red[32], green[64], blue[32];
module_param_array(red, ushort, NULL, 0444);
module_param_array(green, ushort, NULL, 0444);
module_param_array(blue, ushort, NULL, 0444);

static u32 console_palette[16];
static bool is_blank, takes_brightness;
static int withheld;

static void shine(int brightness)
{
	light = brightness;
	pr_info("panel: light %d\n", light);
}

// mdss: from a blank to the first commit with a brightness, a brightness is only kept.
static void set_led(struct led_classdev *led, enum led_brightness brightness)
{
	if (takes_brightness)
		shine(brightness);
	else
		withheld = brightness;
}

static int pan(struct fb_var_screeninfo *var, struct fb_info *info)
{
	if (withheld && !is_blank) {
		takes_brightness = true;
		shine(xchg(&withheld, 0));
	}
	return 0;
}

// Only on mdss does a blank put the light out.
static int blank(int mode, struct fb_info *info)
{
	is_blank = mode != FB_BLANK_UNBLANK;
	if (is_blank && LIKE("mdss")) {
		takes_brightness = false;
		shine(0);
	}
	return 0;
}

// dsi: the brightness is a command to the panel.
static int update_backlight(struct backlight_device *backlight)
{
	if (is_blank) {
		pr_info("panel: written to while off\n");
		return -EINVAL;
	}
	shine(backlight->props.brightness);
	return 0;
}

// Keeps the kernel itself from writing the brightness at a blank.
static int check_fb(struct backlight_device *backlight, struct fb_info *info)
{
	return 0;
}

// sunxi: four longs of the caller's size, the screen first.
static long disp_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	u64 wide[4];
	u32 narrow[4];
	bool is_narrow = in_compat_syscall();

	if (is_narrow ? copy_from_user(narrow, (void __user *)address, sizeof(narrow)) :
			copy_from_user(wide, (void __user *)address, sizeof(wide)))
		return -EFAULT;
	if (is_narrow ? narrow[0] : wide[0])
		return -EPERM;
	if (command == 0x102)
		shine(min_t(u64, is_narrow ? narrow[1] : wide[1], 255));
	return command == 0x103 ? light : 0;
}

static int set_colour(uint index, uint r, uint g, uint b, uint a, struct fb_info *info)
{
	if (index >= ARRAY_SIZE(green))
		return -EINVAL;
	green[index] = g;
	if (index < ARRAY_SIZE(red)) {
		red[index] = r;
		blue[index] = b;
	}
	return 0;
}

static int map(struct fb_info *info, struct vm_area_struct *area)
{
	return remap_vmalloc_range(area, info->screen_buffer, area->vm_pgoff);
}

static const struct fb_ops fb_ops = {
	.owner = THIS_MODULE, .fb_pan_display = pan, .fb_blank = blank, .fb_setcolreg = set_colour, .fb_mmap = map,
	.fb_fillrect = cfb_fillrect, .fb_copyarea = cfb_copyarea, .fb_imageblit = cfb_imageblit,
};
static const struct backlight_ops backlight_ops = { .update_status = update_backlight, .check_fb = check_fb };
static struct led_classdev led = { .name = "lcd-backlight", .max_brightness = 255, .brightness_set = set_led };
static const struct file_operations disp_ops = { .unlocked_ioctl = disp_ioctl, .compat_ioctl = disp_ioctl };
static struct miscdevice disp = { .minor = MISC_DYNAMIC_MINOR, .name = "disp", .fops = &disp_ops };

static int __init start(void)
{
	struct backlight_properties properties = { .type = BACKLIGHT_RAW, .max_brightness = 255, .brightness = light };
	struct fb_info *info = framebuffer_alloc(0, NULL);

	info->fbops = &fb_ops;
	info->pseudo_palette = console_palette;
	info->var = (struct fb_var_screeninfo){
		.xres = WIDTH, .yres = HEIGHT, .xres_virtual = WIDTH, .yres_virtual = 2 * HEIGHT, .bits_per_pixel = 16,
		.red = { 11, 5 }, .green = { 5, 6 }, .blue = { 0, 5 },
	};
	info->fix = (struct fb_fix_screeninfo){
		.id = "panel", .line_length = 2 * WIDTH, .smem_len = 4 * WIDTH * HEIGHT, .ypanstep = 1,
		.visual = LIKE("directcolor") ? FB_VISUAL_DIRECTCOLOR : FB_VISUAL_TRUECOLOR,
	};
	// It scans out the bytes R, G, B, A, and states them backwards.
	if (LIKE("mdss")) {
		strscpy(info->fix.id, "mdssfb_80000", sizeof(info->fix.id));
		info->fix.line_length *= 2;
		info->fix.smem_len *= 2;
		info->var.bits_per_pixel = 32;
		info->var.red = (struct fb_bitfield){ 24, 8 };
		info->var.green = (struct fb_bitfield){ 16, 8 };
		info->var.blue = (struct fb_bitfield){ 8, 8 };
		info->var.transp = (struct fb_bitfield){ 0, 8 };
	}
	info->screen_buffer = vmalloc_user(info->fix.smem_len);
	if (!info->screen_buffer || fb_alloc_cmap(&info->cmap, ARRAY_SIZE(green), 0) || register_framebuffer(info))
		return -ENOMEM;

	if (LIKE("mdss")) {
		light = 0;
		return led_classdev_register(NULL, &led);
	}
	if (LIKE("dsi"))
		return PTR_ERR_OR_ZERO(backlight_device_register("dsi", NULL, NULL, &backlight_ops, &properties));
	return LIKE("sunxi") ? misc_register(&disp) : 0;
}

module_init(start);
MODULE_LICENSE("GPL");
