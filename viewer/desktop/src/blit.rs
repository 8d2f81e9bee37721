//! Puts pictures on the screen by plain copying, where OpenGL runs in software.
//!
//! Mesa's llvmpipe takes some 30 ns to shade a textured pixel, which is more than a frame's time for the panes alone.
//! A blit between equal sizes and formats it turns into a copy of memory.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use eframe::egui_glow::CallbackFn;
use eframe::glow::{self, HasContext};
use egui::{Id, PaintCallback, Rect};
use image::RgbaImage;

/// Each pane's last picture, as OpenGL holds it.
#[derive(Clone, Default)]
pub(crate) struct Blitter(Arc<Mutex<HashMap<Id, Canvas>>>);

struct Canvas {
    texture: glow::Texture,
    framebuffer: glow::Framebuffer,
    size_px: [i32; 2],
    picture: Option<Arc<RgbaImage>>,
    bgra: Vec<u8>,
}

/// Has pictures blitted from now on, if the window's OpenGL is Mesa's software renderer.
#[expect(unsafe_code, reason = "OpenGL has no safe interface")]
pub fn blit_if_software(creation: &eframe::CreationContext) {
    let Some(gl) = creation.gl.as_ref().filter(|gl| !gl.version().is_embedded && gl.version().major >= 3) else {
        return;
    };
    // SAFETY: eframe has made this context current on this thread, and the query writes to no memory of ours.
    let renderer = unsafe { gl.get_parameter_string(glow::RENDERER) };
    tracing::info!(renderer, "started OpenGL");
    if ["llvmpipe", "softpipe"].iter().any(|name| renderer.contains(name)) {
        creation.egui_ctx.data_mut(|data| data.insert_temp(Id::NULL, Blitter::default()));
    }
}

impl Blitter {
    pub(crate) fn of(context: &egui::Context) -> Option<Self> {
        context.data(|data| data.get_temp(Id::NULL))
    }

    /// The shape that stretches a pane's picture over a rectangle.
    pub(crate) fn shape(self, pane: Id, rect: Rect, picture: Arc<RgbaImage>) -> PaintCallback {
        let blit = CallbackFn::new(move |info, painter| {
            let place = info.viewport_in_pixels();
            let mut canvases = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(mut canvas) = canvases.remove(&pane).or_else(|| Canvas::new(painter.gl())) {
                canvas.blit(
                    painter.gl(),
                    &picture,
                    [place.left_px, place.from_bottom_px],
                    [place.width_px, place.height_px],
                );
                canvases.insert(pane, canvas);
            }
        });
        PaintCallback { rect, callback: Arc::new(blit) }
    }
}

#[expect(unsafe_code, reason = "OpenGL has no safe interface, and shading these pixels was a third of a frame's time")]
impl Canvas {
    fn new(gl: &glow::Context) -> Option<Self> {
        // SAFETY: paint callbacks run with the context current.
        let (texture, framebuffer) = unsafe { (gl.create_texture().ok()?, gl.create_framebuffer().ok()?) };
        Some(Self { texture, framebuffer, size_px: [0; 2], picture: None, bgra: Vec::new() })
    }

    fn blit(&mut self, gl: &glow::Context, picture: &Arc<RgbaImage>, [left, bottom]: [i32; 2], size_px: [i32; 2]) {
        use glow::{BGRA, COLOR_ATTACHMENT0, READ_FRAMEBUFFER, TEXTURE_2D, UNSIGNED_BYTE};
        let [width, height] = size_px.map(|side| side.max(1));
        let resized = std::mem::replace(&mut self.size_px, size_px) != size_px;
        let changed = resized || !self.picture.replace(picture.clone()).is_some_and(|old| Arc::ptr_eq(&old, picture));
        if changed {
            endorama_review::picture::stretch_to_bgra(picture, [width as usize, height as usize], &mut self.bgra);
        }
        if self.bgra.len() != 4 * width as usize * height as usize {
            return;
        }
        let pixels = || glow::PixelUnpackData::Slice(Some(&self.bgra));
        // SAFETY: paint callbacks run with the context current, both objects were made in it, and the buffer has
        // just been checked to hold every pixel that OpenGL reads. egui restores its own state afterwards.
        unsafe {
            gl.bind_texture(TEXTURE_2D, Some(self.texture));
            gl.bind_framebuffer(READ_FRAMEBUFFER, Some(self.framebuffer));
            if resized {
                gl.tex_image_2d(TEXTURE_2D, 0, glow::RGBA as i32, width, height, 0, BGRA, UNSIGNED_BYTE, pixels());
                gl.framebuffer_texture_2d(READ_FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, Some(self.texture), 0);
            } else if changed {
                gl.tex_sub_image_2d(TEXTURE_2D, 0, 0, 0, width, height, BGRA, UNSIGNED_BYTE, pixels());
            }
            gl.disable(glow::SCISSOR_TEST);
            // The picture's first row is its top, and OpenGL counts rows from the bottom.
            let (right, top) = (left + width, bottom + height);
            gl.blit_framebuffer(0, 0, width, height, left, top, right, bottom, glow::COLOR_BUFFER_BIT, glow::NEAREST);
            gl.bind_framebuffer(READ_FRAMEBUFFER, None);
        }
    }
}
