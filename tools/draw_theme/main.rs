//! Draws the images of the built-in theme, the fallback pictures, and the example theme of the designer's
//! guide. Run it with `cargo run --example draw-theme`.

mod builtin_theme;
mod colours;
mod example_theme;
mod fallback_pictures;
mod icons;
mod palette_png;
mod shapes;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    example_theme::draw()?;
    fallback_pictures::draw()?;
    builtin_theme::draw()
}
