// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// A DSI panel of 360x640 behind a card with the rules of Qualcomm's downstream driver: a plane is no
// wider than a mixer, and at most two share a level, side by side, with the lower id on the left.
// What its planes add up to is in /sys/kernel/debug/mixers, as a PPM.
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_drv.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_probe_helper.h>
#include <drm/drm_simple_kms_helper.h>
#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/platform_device.h>

#define WIDTH 360
#define HEIGHT 640
#define PLANES 5
#define PPM "P6\n360 640\n255\n"

static char *topology = "sde_dualpipe";
module_param(topology, charp, 0);
static int line_width = WIDTH / 2;
module_param(line_width, int, 0);
// `always` or `late`: more than one plane is refused in a test commit too, or only in a real one.
static char *refuses = "";
module_param(refuses, charp, 0);

static struct drm_plane planes[PLANES];
static struct drm_crtc crtc;
static struct drm_encoder encoder;
static struct drm_connector connector;
static struct { char header[sizeof(PPM) - 1]; u8 pixels[HEIGHT][WIDTH][3]; } screen = { PPM };

static int check_planes(struct drm_crtc_state *state, bool may_split)
{
	const struct drm_plane_state *placed, *left[PLANES] = {};
	int sharing[PLANES] = {}, count = 0;
	struct drm_plane *plane;

	// In the order of their ids.
	drm_atomic_crtc_state_for_each_plane_state(plane, placed, state) {
		const struct drm_plane_state *other = left[placed->zpos];

		if (placed->src_w >> 16 > line_width)
			return -E2BIG;
		if (placed->src_w >> 16 != placed->crtc_w || placed->crtc_x < 0 || placed->crtc_x + placed->crtc_w > WIDTH)
			return -EINVAL;
		if (++sharing[placed->zpos] > 2 || (other && other->crtc_x + other->crtc_w != placed->crtc_x))
			return -EINVAL;
		left[placed->zpos] = placed;
		count++;
	}
	return count > 1 && !may_split ? -EINVAL : 0;
}

static int check(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	return check_planes(drm_atomic_get_new_crtc_state(state, crtc), strcmp(refuses, "always"));
}

static int commit(struct drm_device *card, struct drm_atomic_state *state, bool nonblock)
{
	struct drm_crtc_state *new = drm_atomic_get_new_crtc_state(state, &crtc);

	return (new ? check_planes(new, strcmp(refuses, "late")) : 0) ?: drm_atomic_helper_commit(card, state, nonblock);
}

// Only the planes of a commit are scanned again.
static void scan(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *placed = drm_atomic_get_new_plane_state(state, plane);
	const u8 *frame = to_drm_shadow_plane_state(placed)->data[0].vaddr;
	int x, y, colour;

	for (y = 0; placed->fb && y < HEIGHT; y++)
		for (x = 0; x < placed->crtc_w; x++) {
			const u8 *pixel = frame + y * placed->fb->pitches[0] + 4 * ((placed->src_x >> 16) + x);
			bool is_red_first = placed->fb->format->format == DRM_FORMAT_XBGR8888;

			for (colour = 0; colour < 3; colour++)
				screen.pixels[y][placed->crtc_x + x][colour] = pixel[is_red_first ? colour : 2 - colour];
		}
}

static void darken(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	memset(screen.pixels, 0, sizeof(screen.pixels));
}

static int get_modes(struct drm_connector *connector)
{
	static const struct drm_display_mode mode = { DRM_MODE_INIT(60, WIDTH, HEIGHT, 60, 110), .name = "360x640x60cmd" };

	drm_mode_probed_add(connector, drm_mode_duplicate(connector->dev, &mode));
	return 1;
}

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane, .disable_plane = drm_atomic_helper_disable_plane,
	DRM_GEM_SHADOW_PLANE_FUNCS, .destroy = drm_plane_cleanup,
};
static const struct drm_plane_helper_funcs plane_helpers = { DRM_GEM_SHADOW_PLANE_HELPER_FUNCS, .atomic_update = scan };
static const struct drm_crtc_funcs crtc_funcs = {
	.reset = drm_atomic_helper_crtc_reset, .destroy = drm_crtc_cleanup,
	.set_config = drm_atomic_helper_set_config, .page_flip = drm_atomic_helper_page_flip,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};
static const struct drm_crtc_helper_funcs crtc_helpers = { .atomic_check = check, .atomic_disable = darken };
static const struct drm_connector_funcs connector_funcs = {
	.reset = drm_atomic_helper_connector_reset, .destroy = drm_connector_cleanup,
	.fill_modes = drm_helper_probe_single_connector_modes,
	.atomic_duplicate_state = drm_atomic_helper_connector_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_connector_destroy_state,
};
static const struct drm_connector_helper_funcs connector_helpers = { .get_modes = get_modes };
static const struct drm_mode_config_funcs card_funcs = {
	.fb_create = drm_gem_fb_create, .atomic_check = drm_atomic_helper_check, .atomic_commit = commit,
};
DEFINE_DRM_GEM_FOPS(fops);
static const struct drm_driver driver = {
	.driver_features = DRIVER_MODESET | DRIVER_GEM | DRIVER_ATOMIC, .fops = &fops, DRM_GEM_SHMEM_DRIVER_OPS,
	.name = "mixers", .desc = "mixers", .date = "0",
};

static void describe_modes(struct drm_device *card)
{
	char *text = kasprintf(GFP_KERNEL, "mode_name=other\ntopology=sde_ppsplit\n"
			       "mode_name=360x640x60cmd\nbit_clk_rate=0\ntopology=%s\n", topology);
	struct drm_property *property =
		drm_property_create(card, DRM_MODE_PROP_BLOB | DRM_MODE_PROP_IMMUTABLE, "mode_properties", 0);

	drm_object_attach_property(&connector.base, property, drm_property_create_blob(card, strlen(text) + 1, text)->base.id);
}

static int __init start(void)
{
	static const u32 formats[] = { DRM_FORMAT_XRGB8888, DRM_FORMAT_XBGR8888 };
	// The primary plane is not the first, and a cursor is of no use.
	static const enum drm_plane_type types[PLANES] = { [1] = DRM_PLANE_TYPE_PRIMARY, [2] = DRM_PLANE_TYPE_CURSOR };
	static struct debugfs_blob_wrapper shown = { &screen, sizeof(screen) };
	struct drm_device *card = drm_dev_alloc(&driver, &platform_device_register_simple("mixers", -1, NULL, 0)->dev);
	int index;

	if (IS_ERR(card) || drmm_mode_config_init(card))
		return -EIO;
	card->mode_config.funcs = &card_funcs;
	card->mode_config.max_width = card->mode_config.max_height = 4096;
	for (index = 0; index < PLANES; index++) {
		if (drm_universal_plane_init(card, &planes[index], 1, &plane_funcs, formats, 2, NULL, types[index], NULL))
			return -EIO;
		drm_plane_helper_add(&planes[index], &plane_helpers);
		drm_plane_create_zpos_property(&planes[index], 0, 0, PLANES - 1);
	}
	drm_crtc_init_with_planes(card, &crtc, &planes[1], &planes[2], &crtc_funcs, NULL);
	drm_crtc_helper_add(&crtc, &crtc_helpers);
	drm_simple_encoder_init(card, &encoder, DRM_MODE_ENCODER_DSI);
	encoder.possible_crtcs = 1;
	drm_connector_init(card, &connector, &connector_funcs, DRM_MODE_CONNECTOR_DSI);
	drm_connector_helper_add(&connector, &connector_helpers);
	drm_connector_attach_encoder(&connector, &encoder);
	describe_modes(card);
	drm_mode_config_reset(card);
	debugfs_create_blob("mixers", 0444, NULL, &shown);
	return drm_dev_register(card, 0);
}
module_init(start);
MODULE_LICENSE("GPL");
