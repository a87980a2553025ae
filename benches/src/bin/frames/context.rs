//! An OpenGL context on llvmpipe, without a window.

#![allow(unsafe_code, reason = "EGL is a C interface")]

use anyhow::{Context, Result, anyhow, ensure};
use glow::HasContext;
use khronos_egl as egl;

/// From EGL_MESA_platform_surfaceless.
const SURFACELESS: egl::Enum = 0x31DD;

/// Current on the thread that opened it, until the program ends.
pub struct Llvmpipe {
    pub gl: glow::Context,
    /// With Mesa's version.
    pub name: String,
}

impl Llvmpipe {
    /// # Safety
    /// The program has no other thread yet, because Mesa takes its settings from the environment.
    pub unsafe fn open(threads: usize) -> Result<Self> {
        // With 0 it draws on the calling thread, which is its fastest way to use one core.
        let workers = if threads == 1 { 0 } else { threads }.to_string();
        for (name, value) in
            [("LIBGL_ALWAYS_SOFTWARE", "1"), ("GALLIUM_DRIVER", "llvmpipe"), ("LP_NUM_THREADS", &workers)]
        {
            // SAFETY: no other thread reads the environment.
            unsafe { std::env::set_var(name, value) };
        }
        // SAFETY: the system's EGL, which stays loaded for good.
        let library = unsafe { egl::DynamicInstance::<egl::EGL1_5>::load_required() };
        let egl = Box::leak(Box::new(library.map_err(|error| anyhow!("{error}"))?));
        // SAFETY: this platform takes the default display.
        let display = unsafe { egl.get_platform_display(SURFACELESS, egl::DEFAULT_DISPLAY, &[egl::ATTRIB_NONE]) }?;
        egl.initialize(display)?;
        egl.bind_api(egl::OPENGL_API)?;
        let wanted = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_BIT, egl::NONE];
        let config = egl.choose_first_config(display, &wanted)?.context("EGL offers no OpenGL")?;
        let version = [egl::CONTEXT_MAJOR_VERSION, 4, egl::CONTEXT_MINOR_VERSION, 2, egl::NONE];
        egl.make_current(display, None, None, Some(egl.create_context(display, config, None, &version)?))?;
        let address = |name: &str| egl.get_proc_address(name).map_or(std::ptr::null(), |function| function as _);
        // SAFETY: the context is current, and these are its functions.
        let gl = unsafe { glow::Context::from_loader_function(address) };
        // SAFETY: it is current.
        let name =
            [glow::RENDERER, glow::VERSION].map(|what| unsafe { gl.get_parameter_string(what) }).join(", OpenGL ");
        ensure!(name.contains("llvmpipe"), "the driver is {name}");
        Ok(Self { gl, name })
    }
}
