//! A workload, drawn through OpenGL. What it creates there lives until the program ends.

#![allow(
    unsafe_code,
    reason = "every OpenGL call is unsafe; here each has a current context and indices within their buffers"
)]

use std::mem::offset_of;

use anyhow::{Error, Result, ensure};
use glow::{Context, HasContext, PixelPackData, PixelUnpackData};
use selvedge::{Blend, MipChain};

use crate::workload::{BACKGROUND, Geometry, Material, Vertex, Workload};

/// sRGB colours and a depth buffer.
pub struct Framebuffer {
    size: [i32; 2],
    drawn: glow::Framebuffer,
    /// The same one, unless that has several samples.
    resolved: glow::Framebuffer,
}

impl Framebuffer {
    /// 0 samples is no MSAA.
    pub fn new(gl: &Context, size: [u32; 2], samples: i32) -> Result<Self> {
        let size = size.map(|side| side as i32);
        let create = |samples| unsafe {
            let framebuffer = gl.create_framebuffer().map_err(Error::msg)?;
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
            for (attachment, format) in
                [(glow::COLOR_ATTACHMENT0, glow::SRGB8_ALPHA8), (glow::DEPTH_ATTACHMENT, glow::DEPTH_COMPONENT32F)]
            {
                let buffer = Some(gl.create_renderbuffer().map_err(Error::msg)?);
                gl.bind_renderbuffer(glow::RENDERBUFFER, buffer);
                gl.renderbuffer_storage_multisample(glow::RENDERBUFFER, samples, format, size[0], size[1]);
                gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, attachment, glow::RENDERBUFFER, buffer);
            }
            let is_complete = gl.check_framebuffer_status(glow::FRAMEBUFFER) == glow::FRAMEBUFFER_COMPLETE;
            ensure!(is_complete, "llvmpipe has no framebuffer of {size:?} pixels and {samples} samples");
            Ok(framebuffer)
        };
        let drawn = create(samples)?;
        Ok(Self { size, drawn, resolved: if samples == 0 { drawn } else { create(0)? } })
    }

    /// RGBA, from the top row.
    pub fn read(&self, gl: &Context) -> Result<Vec<u8>> {
        let [width, height] = self.size;
        let mut bytes = vec![0; 4 * width as usize * height as usize];
        let error = unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(self.resolved));
            gl.read_pixels(
                0,
                0,
                width,
                height,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                PixelPackData::Slice(Some(&mut bytes)),
            );
            gl.get_error()
        };
        ensure!(error == glow::NO_ERROR, "OpenGL reports the error {error:#x}");
        Ok(bytes.rchunks(4 * width as usize).flatten().copied().collect())
    }
}

/// With its buffers, textures and shaders made, and the state of its material set. So only the latest can draw.
pub struct Uploaded<'a> {
    gl: &'a Context,
    workload: &'a Workload,
    arrays: Vec<glow::VertexArray>,
    textures: Vec<glow::Texture>,
    transform: Option<glow::UniformLocation>,
}

impl<'a> Uploaded<'a> {
    pub fn new(gl: &'a Context, workload: &'a Workload) -> Result<Self> {
        let program = link(gl, workload)?;
        let transform = unsafe {
            gl.use_program(Some(program));
            let uniform = |name| gl.get_uniform_location(program, name);
            let bones = Vec::from_iter(workload.bones.iter().flat_map(glam::Mat4::to_cols_array));
            gl.uniform_matrix_4_f32_slice(uniform("bones").as_ref(), false, &bones);
            gl.uniform_matrix_4_f32_slice(
                uniform("view_projection").as_ref(),
                false,
                workload.camera.view_projection.as_ref(),
            );
            gl.uniform_3_f32_slice(uniform("eye").as_ref(), workload.camera.eye.as_ref());
            let is_overlay = matches!(workload.material, Material::Overlay(_));
            switch(gl, glow::FRAMEBUFFER_SRGB, true);
            switch(gl, glow::CULL_FACE, workload.material == Material::Solid);
            switch(gl, glow::DEPTH_TEST, !is_overlay);
            switch(gl, glow::BLEND, is_overlay);
            let kept =
                if workload.material == Material::Overlay(Blend::Add) { glow::ONE } else { glow::ONE_MINUS_SRC_ALPHA };
            gl.blend_func_separate(glow::SRC_ALPHA, kept, glow::ONE, kept);
            uniform("transform")
        };
        let arrays = workload.geometries.iter().map(|geometry| upload_geometry(gl, geometry)).collect::<Result<_>>()?;
        let textures = workload.textures.iter().map(|chain| upload_texture(gl, chain)).collect::<Result<_>>()?;
        Ok(Self { gl, workload, arrays, textures, transform })
    }

    /// Clears, draws, resolves and waits. Between calls it sets only the state that changes.
    pub fn draw(&self, framebuffer: &Framebuffer) {
        let Self { gl, workload, .. } = self;
        let [width, height] = framebuffer.size;
        let [red, green, blue, alpha] = BACKGROUND;
        let has_depth = !matches!(workload.material, Material::Overlay(_));
        let mut geometry = usize::MAX;
        let mut texture = usize::MAX;
        unsafe {
            gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer.drawn));
            gl.viewport(0, 0, width, height);
            gl.clear_color(red, green, blue, alpha);
            gl.clear(glow::COLOR_BUFFER_BIT | if has_depth { glow::DEPTH_BUFFER_BIT } else { 0 });
            for call in &workload.calls {
                if std::mem::replace(&mut geometry, call.geometry) != call.geometry {
                    gl.bind_vertex_array(Some(self.arrays[geometry]));
                }
                if std::mem::replace(&mut texture, call.texture) != call.texture {
                    gl.bind_texture(glow::TEXTURE_2D, Some(self.textures[texture]));
                }
                switch(gl, glow::SCISSOR_TEST, call.scissor.is_some());
                if let Some(rect) = call.scissor {
                    gl.scissor(rect.x, height - rect.y - rect.height as i32, rect.width as i32, rect.height as i32);
                }
                gl.uniform_matrix_4_f32_slice(self.transform.as_ref(), false, call.transform.as_ref());
                gl.draw_elements(
                    glow::TRIANGLES,
                    workload.geometries[geometry].indices.len() as i32,
                    glow::UNSIGNED_INT,
                    0,
                );
            }
            switch(gl, glow::SCISSOR_TEST, false);
            if framebuffer.resolved != framebuffer.drawn {
                gl.bind_framebuffer(glow::DRAW_FRAMEBUFFER, Some(framebuffer.resolved));
                gl.blit_framebuffer(0, 0, width, height, 0, 0, width, height, glow::COLOR_BUFFER_BIT, glow::NEAREST);
            }
            gl.finish();
        }
    }
}

fn switch(gl: &Context, capability: u32, is_on: bool) {
    unsafe { if is_on { gl.enable(capability) } else { gl.disable(capability) } }
}

/// With only the features that the workload uses.
fn link(gl: &Context, workload: &Workload) -> Result<glow::Program> {
    let features = [
        ("LIT", !matches!(workload.material, Material::Overlay(_))),
        ("CUTOUT", workload.material == Material::Cutout),
        ("COLORED", workload.geometries.iter().any(|geometry| geometry.has_colors)),
    ];
    let mut preamble = format!("#version 420 core\n#define BONES {}\n", workload.bones.len());
    preamble.extend(features.iter().filter(|(_, is_used)| *is_used).map(|(name, _)| format!("#define {name}\n")));
    unsafe {
        let program = gl.create_program().map_err(Error::msg)?;
        for (stage, name) in [(glow::VERTEX_SHADER, "VERTEX"), (glow::FRAGMENT_SHADER, "FRAGMENT")] {
            let shader = gl.create_shader(stage).map_err(Error::msg)?;
            gl.shader_source(shader, &format!("{preamble}#define {name}\n{}", include_str!("shader.glsl")));
            gl.compile_shader(shader);
            ensure!(gl.get_shader_compile_status(shader), gl.get_shader_info_log(shader));
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        ensure!(gl.get_program_link_status(program), gl.get_program_info_log(program));
        Ok(program)
    }
}

fn upload_geometry(gl: &Context, geometry: &Geometry) -> Result<glow::VertexArray> {
    let buffers = [
        (glow::ARRAY_BUFFER, bytemuck::cast_slice(&geometry.vertices)),
        (glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(&geometry.indices)),
    ];
    let attributes = [
        (3, glow::FLOAT, offset_of!(Vertex, position)),
        (3, glow::FLOAT, offset_of!(Vertex, normal)),
        (2, glow::FLOAT, offset_of!(Vertex, uv)),
        (4, glow::UNSIGNED_BYTE, offset_of!(Vertex, color)),
        (1, glow::FLOAT, offset_of!(Vertex, joint)),
    ];
    unsafe {
        let array = gl.create_vertex_array().map_err(Error::msg)?;
        gl.bind_vertex_array(Some(array));
        for (target, bytes) in buffers {
            gl.bind_buffer(target, Some(gl.create_buffer().map_err(Error::msg)?));
            gl.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
        }
        for (location, (count, kind, offset)) in (0..).zip(attributes) {
            gl.enable_vertex_attrib_array(location);
            gl.vertex_attrib_pointer_f32(
                location,
                count,
                kind,
                kind != glow::FLOAT,
                size_of::<Vertex>() as i32,
                offset as i32,
            );
        }
        Ok(array)
    }
}

/// With Selvedge's own mip levels, so that both filter the same texels.
fn upload_texture(gl: &Context, chain: &MipChain) -> Result<glow::Texture> {
    let source = chain.texture();
    let mut bytes = source.image.bytes;
    unsafe {
        let texture = gl.create_texture().map_err(Error::msg)?;
        gl.bind_texture(glow::TEXTURE_2D, Some(texture));
        gl.tex_parameter_i32(glow::TEXTURE_2D, glow::TEXTURE_MIN_FILTER, glow::LINEAR_MIPMAP_LINEAR as i32);
        for level in 0..source.levels as i32 {
            let [width, height] = [source.image.width, source.image.height].map(|side| (side as i32 >> level).max(1));
            let (texels, smaller) = bytes.split_at(4 * (width * height) as usize);
            let texels = PixelUnpackData::Slice(Some(texels));
            gl.tex_image_2d(
                glow::TEXTURE_2D,
                level,
                glow::SRGB8_ALPHA8 as i32,
                width,
                height,
                0,
                glow::RGBA,
                glow::UNSIGNED_BYTE,
                texels,
            );
            bytes = smaller;
        }
        Ok(texture)
    }
}
