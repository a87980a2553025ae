//! The metallic-roughness material on the CPU, beside its WGSL twin on lavapipe.

mod stage;

use std::time::Instant;

use anyhow::Result;
use selvedge::gpu::{self, Gpu, Readback, wgpu};
use selvedge::{Draw, Format, Frame, Image, Light, Map, Material, Method, Renderer, Simd, Target};
use selvedge_cli::commands::timing::median;

use self::stage::Stage;

/// Selvedge's method, the twin's, and how many times as fast as the twin it is meant to be.
const DUELS: [(&str, Method, Method, f64); 2] = [
    ("`none` against no anti-aliasing", Method::None, Method::None, 1.5),
    ("`adaptive:16` against 4x MSAA", Method::Adaptive(16), Method::Msaa(4), 3.0),
];

pub struct Contest<'a> {
    pub llvmpipe: &'a Gpu,
    pub renderer: &'a mut Renderer,
    pub simd: Simd,
    pub size: [u32; 2],
    pub rounds: u32,
    pub frames: u32,
}

/// The median milliseconds of a frame in each round, and how alike the pictures are.
struct Duel {
    own: Vec<f64>,
    twin: Vec<f64>,
    psnr: f64,
}

impl Contest<'_> {
    /// A table in Markdown for each of the duels.
    pub fn tables(&mut self) -> Result<String> {
        let stage = Stage::new(self.size[1].next_power_of_two().min(1024))?;
        let studio = stage.studio.environment();
        let trilinear = stage.maps.each_ref().map(|map| map.texture());
        let mut anisotropic = trilinear;
        anisotropic.iter_mut().for_each(|texture| texture.anisotropy = 16);
        let lamps = [-3.0, 0.0, 3.0].map(|x| Light::point([x, 2.0, 1.0], f32::INFINITY));
        let lights = [Light::directional([1.0, 2.0, 1.0]), lamps[0], lamps[1], lamps[2]];
        let scenes = [
            ("factors alone", None, false),
            ("four maps", Some(&trilinear), false),
            ("four maps, 16 taps", Some(&anisotropic), false),
            ("four maps, coat, sheen, four lights", Some(&trilinear), true),
        ];

        let mut text = String::new();
        for (title, own, twin, target) in DUELS {
            text += &format!(
                "\n| {title} | Selvedge, ms | Twin, ms | Times as fast | dB between them |\n|---|--:|--:|--:|--:|\n"
            );
            let mut product = 1.0;
            for (name, maps, is_layered) in scenes {
                let material =
                    material(maps.map(|[_, finish, normals]| [Map::new(finish), Map::new(normals)]), is_layered);
                let mut draws = stage.draws(&material);
                draws.iter_mut().for_each(|draw| draw.texture = maps.map(|[color, ..]| color));
                let mut frame = stage.frame(self.size);
                frame.simd = self.simd;
                frame.lights.environment = Some(&studio);
                frame.lights.sources = if is_layered { &lights } else { &lights[..1] };

                let Duel { own, twin, psnr } = self.duel(&stage, frame, &draws, [own, twin])?;
                let ratio = median(twin.iter().zip(&own).map(|(twin, own)| twin / own).collect());
                text += &format!("| {name} | {:.1} | {:.1} | {ratio:.2} | {psnr:.1} |\n", median(own), median(twin));
                product *= ratio;
            }
            text += &format!(
                "| geometric mean (target {target}) | | | {:.2} | |\n",
                product.powf(1.0 / scenes.len() as f64)
            );
        }
        Ok(text)
    }

    /// The two sides take turns.
    fn duel(&mut self, stage: &Stage, frame: Frame, draws: &[Draw], methods: [Method; 2]) -> Result<Duel> {
        let [mut own_frame, mut twin_frame] = [frame; 2];
        [own_frame.method, twin_frame.method] = methods;
        let [width, height] = self.size;
        let texture = self.llvmpipe.create_target(self.size, wgpu::TextureFormat::Rgba8UnormSrgb)?;
        let mut picture = vec![0; 4 * width as usize * height as usize];
        let mut twin_renderer = gpu::Renderer::new(self.llvmpipe);
        let mut resident = stage.resident();
        let mut own = Vec::new();
        let mut twin = Vec::new();
        for _ in 0..self.rounds {
            own.push(timed(self.frames, || {
                let image = Image::new_mut(&mut picture, width, height, Format::Rgba8Srgb);
                Ok(self.renderer.render(&own_frame, draws, Target::new(image)).map(drop)?)
            })?);
            twin.push(timed(self.frames, || {
                let cpu = &mut |frame: &Frame, draws: &[Draw], list: Target| self.renderer.render(frame, draws, list);
                twin_renderer.render(&twin_frame, draws, &mut resident, gpu::Target::new(&texture), cpu)?;
                Ok(self.llvmpipe.finish()?)
            })?);
        }
        let psnr = psnr(&picture, Readback::new(self.llvmpipe).start(&texture)?.image()?);
        Ok(Duel { own, twin, psnr })
    }
}

/// `maps` are one for occlusion, roughness and metalness, and one of normals.
fn material(maps: Option<[Map; 2]>, is_layered: bool) -> Material {
    let mut material = Material::default();
    material.metallic = 0.8;
    material.roughness = 0.6;
    if let Some([finish, normals]) = maps {
        material.metallic_roughness_map = Some(finish);
        material.occlusion_map = Some(finish);
        material.normal_map = Some(normals);
    }
    if is_layered {
        material.clearcoat = 1.0;
        material.clearcoat_roughness = 0.2;
        material.sheen_color = [0.3; 3];
        material.sheen_roughness = 0.5;
    }
    material
}

/// The median milliseconds of `frames` calls, after one that is not counted.
fn timed(frames: u32, mut draw: impl FnMut() -> Result<()>) -> Result<f64> {
    draw()?;
    let times = (0..frames).map(|_| {
        let start = Instant::now();
        draw().map(|()| start.elapsed().as_secs_f64() * 1e3)
    });
    Ok(median(times.collect::<Result<_>>()?))
}

/// Of the encoded colours.
fn psnr(packed: &[u8], padded: Image<&[u8]>) -> f64 {
    let rows = packed.chunks(4 * padded.width as usize).zip(padded.bytes.chunks(padded.stride as usize));
    let error: f64 = rows.flat_map(|(a, b)| a.iter().zip(b)).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2)).sum();
    10.0 * (255.0 * 255.0 * 0.75 * packed.len() as f64 / error).log10()
}
