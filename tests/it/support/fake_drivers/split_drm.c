// SPDX-License-Identifier: GPL-2.0 OR Apache-2.0
// Emulates a DRM card with a 360x640 DSI panel, and with the restrictions of Qualcomm's downstream driver:
// - A plane must not be wider than one layer mixer (the hardware unit that blends planes).
// - At most two planes may have the same zpos. They must be adjacent, with the lower plane id on the left.
// The image that all planes form together is in /sys/kernel/debug/mixers, in PPM format.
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
#define PLANE_COUNT 5
#define PPM_HEADER "P6\n360 640\n255\n"

static char *topology = "sde_dualpipe";
module_param(topology, charp, 0);
// The width of a layer mixer in pixels, which is the maximum width of a plane.
static int mixer_width = WIDTH / 2;
module_param(mixer_width, int, 0);
// Makes the driver reject commits that use more than one plane. With `always`, it rejects both test-only
// commits and real commits. With `after_test`, it rejects only real commits.
static char *reject_split = "";
module_param(reject_split, charp, 0);

static struct drm_plane planes[PLANE_COUNT];
static struct drm_crtc crtc;
static struct drm_encoder encoder;
static struct drm_connector connector;
static struct { char header[sizeof(PPM_HEADER) - 1]; u8 pixels[HEIGHT][WIDTH][3]; } screen = { PPM_HEADER };

static int check_planes(struct drm_crtc_state *state, bool may_split)
{
	const struct drm_plane_state *plane_state, *last_at_zpos[PLANE_COUNT] = {};
	int count_at_zpos[PLANE_COUNT] = {}, count = 0;
	struct drm_plane *plane;

	// This loop visits the planes in the order of their ids.
	drm_atomic_crtc_state_for_each_plane_state(plane, plane_state, state) {
		const struct drm_plane_state *left = last_at_zpos[plane_state->zpos];

		if (plane_state->src_w >> 16 > mixer_width)
			return -E2BIG;
		if (plane_state->src_w >> 16 != plane_state->crtc_w)
			return -EINVAL;
		if (plane_state->crtc_x < 0 || plane_state->crtc_x + plane_state->crtc_w > WIDTH)
			return -EINVAL;
		if (++count_at_zpos[plane_state->zpos] > 2)
			return -EINVAL;
		if (left && left->crtc_x + left->crtc_w != plane_state->crtc_x)
			return -EINVAL;
		last_at_zpos[plane_state->zpos] = plane_state;
		count++;
	}
	return count > 1 && !may_split ? -EINVAL : 0;
}

static int check_crtc(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	return check_planes(drm_atomic_get_new_crtc_state(state, crtc), strcmp(reject_split, "always") != 0);
}

static int commit(struct drm_device *card, struct drm_atomic_state *state, bool nonblock)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, &crtc);

	if (crtc_state) {
		int error = check_planes(crtc_state, strcmp(reject_split, "after_test") != 0);

		if (error)
			return error;
	}
	return drm_atomic_helper_commit(card, state, nonblock);
}

// Copies one plane to `screen`. A plane that is not part of a commit is not copied, and keeps its old pixels.
static void copy_plane(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *plane_state = drm_atomic_get_new_plane_state(state, plane);
	const u8 *frame = to_drm_shadow_plane_state(plane_state)->data[0].vaddr;
	int x, y, colour;

	for (y = 0; plane_state->fb && y < HEIGHT; y++)
		for (x = 0; x < plane_state->crtc_w; x++) {
			const u8 *pixel = frame + y * plane_state->fb->pitches[0] + 4 * ((plane_state->src_x >> 16) + x);
			bool is_red_first = plane_state->fb->format->format == DRM_FORMAT_XBGR8888;

			for (colour = 0; colour < 3; colour++)
				screen.pixels[y][plane_state->crtc_x + x][colour] = pixel[is_red_first ? colour : 2 - colour];
		}
}

static void clear_screen(struct drm_crtc *crtc, struct drm_atomic_state *state)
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
static const struct drm_plane_helper_funcs plane_helpers = { DRM_GEM_SHADOW_PLANE_HELPER_FUNCS, .atomic_update = copy_plane };
static const struct drm_crtc_funcs crtc_funcs = {
	.reset = drm_atomic_helper_crtc_reset, .destroy = drm_crtc_cleanup,
	.set_config = drm_atomic_helper_set_config, .page_flip = drm_atomic_helper_page_flip,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};
static const struct drm_crtc_helper_funcs crtc_helpers = { .atomic_check = check_crtc, .atomic_disable = clear_screen };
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

static void add_mode_properties(struct drm_device *card)
{
	char *text = kasprintf(GFP_KERNEL, "mode_name=other\ntopology=sde_ppsplit\n"
			       "mode_name=360x640x60cmd\nbit_clk_rate=0\ntopology=%s\n", topology);
	struct drm_property *property =
		drm_property_create(card, DRM_MODE_PROP_BLOB | DRM_MODE_PROP_IMMUTABLE, "mode_properties", 0);

	drm_object_attach_property(&connector.base, property, drm_property_create_blob(card, strlen(text) + 1, text)->base.id);
}

static int __init split_drm_init(void)
{
	static const u32 formats[] = { DRM_FORMAT_XRGB8888, DRM_FORMAT_XBGR8888 };
	// To test offcharge's choice of planes, the primary plane is not the first, and one is a cursor plane,
	// which cannot show a part of the frame.
	static const enum drm_plane_type types[PLANE_COUNT] = { [1] = DRM_PLANE_TYPE_PRIMARY, [2] = DRM_PLANE_TYPE_CURSOR };
	static struct debugfs_blob_wrapper screen_blob = { &screen, sizeof(screen) };
	struct drm_device *card = drm_dev_alloc(&driver, &platform_device_register_simple("mixers", -1, NULL, 0)->dev);
	int index;

	if (IS_ERR(card) || drmm_mode_config_init(card))
		return -EIO;
	card->mode_config.funcs = &card_funcs;
	card->mode_config.max_width = card->mode_config.max_height = 4096;
	for (index = 0; index < PLANE_COUNT; index++) {
		if (drm_universal_plane_init(card, &planes[index], 1, &plane_funcs, formats, 2, NULL, types[index], NULL))
			return -EIO;
		drm_plane_helper_add(&planes[index], &plane_helpers);
		drm_plane_create_zpos_property(&planes[index], 0, 0, PLANE_COUNT - 1);
	}
	drm_crtc_init_with_planes(card, &crtc, &planes[1], &planes[2], &crtc_funcs, NULL);
	drm_crtc_helper_add(&crtc, &crtc_helpers);
	drm_simple_encoder_init(card, &encoder, DRM_MODE_ENCODER_DSI);
	encoder.possible_crtcs = 1;
	drm_connector_init(card, &connector, &connector_funcs, DRM_MODE_CONNECTOR_DSI);
	drm_connector_helper_add(&connector, &connector_helpers);
	drm_connector_attach_encoder(&connector, &encoder);
	add_mode_properties(card);
	drm_mode_config_reset(card);
	debugfs_create_blob("mixers", 0444, NULL, &screen_blob);
	return drm_dev_register(card, 0);
}
module_init(split_drm_init);
MODULE_LICENSE("GPL");
