//! How the size of an image on the screen is determined.

use crate::engine::{
    geometry::{Rect, Size},
    image::Scaling,
};

#[derive(Clone, Copy, Debug)]
pub enum Sizing {
    Scale(f64),
    /// Scales the image to cover this size, keeping its aspect ratio, and crops the rest.
    Cover(Size),
}

impl Sizing {
    pub fn apply(self, original_size: Size) -> Scaling {
        match self {
            Self::Scale(factor) => Scaling::to(original_size.scaled(factor)),
            Self::Cover(area) => {
                let size = Size::bounding(
                    [original_size.scaled(1.0 / area.scale_to_fit(original_size)), area]
                        .into_iter(),
                );
                Scaling { size, window: Rect::centred(area, size) }
            }
        }
    }
}
