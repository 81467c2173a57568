// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Emulates a 360x640 framebuffer with the quirks of a vendor's driver. It logs each change of the panel's
// real brightness.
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
// These ioctls are from Allwinner's sunxi_display2.h.
#define DISP_LCD_SET_BRIGHTNESS 0x102
#define DISP_LCD_GET_BRIGHTNESS 0x103

// The driver to imitate: `mdss` (Qualcomm), `dsi` (a DSI panel), `sunxi` (Allwinner) or `directcolor`.
static char *imitate = "";
module_param(imitate, charp, 0);
#define IMITATES(driver) (!strcmp(imitate, driver))

// The panel's real brightness. It may differ from the value that user space reads from sysfs.
static int panel_brightness = 100;
module_param(panel_brightness, int, 0444);
// The red, green and blue channels of the colour map. All entries start as black.
static ushort red[32], green[64], blue[32];
module_param_array(red, ushort, NULL, 0444);
module_param_array(green, ushort, NULL, 0444);
module_param_array(blue, ushort, NULL, 0444);

static u32 console_palette[16];
static bool is_blank, applies_brightness;
static int pending_brightness;

static void set_panel_brightness(int brightness)
{
	panel_brightness = brightness;
	pr_info("panel: brightness %d\n", panel_brightness);
}

// After the display was blanked, Qualcomm's mdss driver only stores a new brightness. It applies the
// brightness at the next commit (FBIOPAN_DISPLAY), and from then on it applies changes immediately.
static void set_led(struct led_classdev *led, enum led_brightness brightness)
{
	if (applies_brightness)
		set_panel_brightness(brightness);
	else
		pending_brightness = brightness;
}

static int pan(struct fb_var_screeninfo *var, struct fb_info *info)
{
	if (pending_brightness && !is_blank) {
		applies_brightness = true;
		set_panel_brightness(xchg(&pending_brightness, 0));
	}
	return 0;
}

// Only the mdss driver turns the backlight off when the display is blanked.
static int blank(int mode, struct fb_info *info)
{
	is_blank = mode != FB_BLANK_UNBLANK;
	if (is_blank && IMITATES("mdss")) {
		applies_brightness = false;
		set_panel_brightness(0);
	}
	return 0;
}

// A DSI panel receives its brightness as a command, which fails while the panel is off.
static int update_backlight(struct backlight_device *backlight)
{
	if (is_blank) {
		pr_info("panel: written to while off\n");
		return -EINVAL;
	}
	set_panel_brightness(backlight->props.brightness);
	return 0;
}

// Returning 0 stops the kernel's backlight core from writing the brightness when the display is blanked.
static int check_fb(struct backlight_device *backlight, struct fb_info *info)
{
	return 0;
}

// Handles the ioctls of Allwinner's /dev/disp. The argument is an array of four longs, which are 32 or 64
// bits wide depending on the calling program. The first is the screen number.
static long disp_ioctl(struct file *file, unsigned int command, unsigned long address)
{
	u64 args[4];

	if (in_compat_syscall()) {
		u32 args32[4];

		if (copy_from_user(args32, (void __user *)address, sizeof(args32)))
			return -EFAULT;
		args[0] = args32[0];
		args[1] = args32[1];
	} else if (copy_from_user(args, (void __user *)address, sizeof(args))) {
		return -EFAULT;
	}
	if (args[0] != 0)
		return -EPERM;
	if (command == DISP_LCD_SET_BRIGHTNESS)
		set_panel_brightness(min_t(u64, args[1], 255));
	return command == DISP_LCD_GET_BRIGHTNESS ? panel_brightness : 0;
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

static int mmap_buffer(struct fb_info *info, struct vm_area_struct *area)
{
	return remap_vmalloc_range(area, info->screen_buffer, area->vm_pgoff);
}

static const struct fb_ops fb_ops = {
	.owner = THIS_MODULE, .fb_pan_display = pan, .fb_blank = blank, .fb_setcolreg = set_colour, .fb_mmap = mmap_buffer,
	.fb_fillrect = cfb_fillrect, .fb_copyarea = cfb_copyarea, .fb_imageblit = cfb_imageblit,
};
static const struct backlight_ops backlight_ops = { .update_status = update_backlight, .check_fb = check_fb };
static struct led_classdev led = { .name = "lcd-backlight", .max_brightness = 255, .brightness_set = set_led };
static const struct file_operations disp_ops = { .unlocked_ioctl = disp_ioctl, .compat_ioctl = disp_ioctl };
static struct miscdevice disp = { .minor = MISC_DYNAMIC_MINOR, .name = "disp", .fops = &disp_ops };

static int __init vendor_fb_init(void)
{
	struct backlight_properties properties = { .type = BACKLIGHT_RAW, .max_brightness = 255, .brightness = panel_brightness };
	struct fb_info *info = framebuffer_alloc(0, NULL);

	info->fbops = &fb_ops;
	info->pseudo_palette = console_palette;
	info->var = (struct fb_var_screeninfo){
		.xres = WIDTH, .yres = HEIGHT, .xres_virtual = WIDTH, .yres_virtual = 2 * HEIGHT, .bits_per_pixel = 16,
		.red = { 11, 5 }, .green = { 5, 6 }, .blue = { 0, 5 },
	};
	info->fix = (struct fb_fix_screeninfo){
		.id = "panel", .line_length = 2 * WIDTH, .smem_len = 4 * WIDTH * HEIGHT, .ypanstep = 1,
		.visual = IMITATES("directcolor") ? FB_VISUAL_DIRECTCOLOR : FB_VISUAL_TRUECOLOR,
	};
	// The mdss driver displays the bytes in the order R, G, B, A, but its bit fields declare the reverse.
	if (IMITATES("mdss")) {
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

	if (IMITATES("mdss")) {
		panel_brightness = 0;
		return led_classdev_register(NULL, &led);
	}
	if (IMITATES("dsi"))
		return PTR_ERR_OR_ZERO(backlight_device_register("dsi", NULL, NULL, &backlight_ops, &properties));
	return IMITATES("sunxi") ? misc_register(&disp) : 0;
}

module_init(vendor_fb_init);
MODULE_LICENSE("GPL");
