//! A scene with what is prepared once for it, and its draws.

use anyhow::Result;
use glam::{DMat4, DVec3};
use selvedge::{
    Blend, Cull, DepthTest, Draw, Filter, Format, Lighting, Matrix, Mesh, MipChain, PreparedMesh, Stream, Texture,
    Topology, Winding, Wrap,
};

use super::shapes::Shapes;
use crate::demos;
use crate::flags::{CullFlag, SceneFlags, Shade};
use crate::load::{self, LoadOptions};
use crate::scene::{self, Alpha, Bounds, Kind, Scene};

const WIRE_COLOR: [f32; 4] = [0.004, 0.004, 0.008, 1.0];

/// The renderer sees the model on a *stage*: moved to the origin and scaled by a power of two to about unit size, in
/// `f64`. So neither a distant nor a tiny model loses precision.
pub struct Model {
    pub scene: Scene,
    pub is_demo: bool,
    /// A unit cube if the scene is empty or a single point.
    pub bounds: Bounds,
    origin: DVec3,
    /// Stage units for each of the world's.
    pub scale: f64,
    prepared: Vec<PreparedMesh>,
    images: Vec<MipChain>,
    groups: Vec<Group>,
    shapes: Option<Shapes>,
    /// With `--wireframe`, the edges of each mesh.
    wires: Vec<Vec<[u32; 2]>>,
}

/// Instances of one mesh that can be one draw.
struct Group {
    mesh: usize,
    is_mirrored: bool,
    transforms: Vec<Matrix>,
    /// In the world, for a blended instance, which has a group of its own.
    centre: Option<DVec3>,
}

impl Model {
    pub fn open(flags: &SceneFlags) -> Result<Self> {
        let mut model = match flags.input.to_str().and_then(|input| input.strip_prefix("demo:")) {
            Some(name) => match Shapes::open(name)? {
                Some((shapes, scene)) => Self { is_demo: true, shapes: Some(shapes), ..Self::new(scene)? },
                None => Self { is_demo: true, ..Self::new(demos::open(name)?)? },
            },
            None => Self::new(load::open(&flags.input, &LoadOptions { scene: flags.scene.clone() })?)?,
        };
        if flags.wireframe {
            model.wires = model.scene.meshes.iter().map(edges).collect();
        }
        Ok(model)
    }

    pub fn new(mut scene: Scene) -> Result<Self> {
        let mut bounds = scene.bounds().unwrap_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO });
        if bounds.size() == DVec3::ZERO {
            bounds = Bounds { min: bounds.min - 0.5, max: bounds.max + 0.5 };
        }
        let size = bounds.size().max_element();
        let origin = if bounds.center().abs().max_element() > 4.0 * size { bounds.center() } else { DVec3::ZERO };
        let prepared = scene.meshes.iter().map(|mesh| PreparedMesh::new(&geometry(mesh))).collect::<Result<_, _>>()?;
        let mip_chain = |image: scene::Image| MipChain::new(image.rgba, image.width, image.height, Format::Rgba8Srgb);
        let images = scene.images.drain(..).map(mip_chain).collect::<Result<_, _>>()?;
        let scale = (-size.log2().round()).exp2();
        let mut model = Self {
            scene,
            is_demo: false,
            bounds,
            origin,
            scale,
            prepared,
            images,
            groups: Vec::new(),
            shapes: None,
            wires: Vec::new(),
        };
        model.groups = model.group_instances();
        Ok(model)
    }

    pub fn to_stage(&self, world: DVec3) -> DVec3 {
        (world - self.origin) * self.scale
    }

    /// One for each material.
    pub fn textures(&self) -> Vec<Option<Texture<'_>>> {
        let filter =
            |filter: scene::Filter| if filter == scene::Filter::Nearest { Filter::Nearest } else { Filter::Linear };
        let sampled = |sampler: &scene::Texture| {
            let mut texture = self.images[sampler.image].texture();
            (texture.magnify, texture.minify) = (filter(sampler.mag_filter), filter(sampler.min_filter));
            match sampler.mip_filter {
                Some(mip) => texture.mip = filter(mip),
                None => texture.levels = 1,
            }
            texture.wrap = [sampler.wrap_u, sampler.wrap_v].map(|wrap| match wrap {
                scene::Wrap::Repeat => Wrap::Repeat,
                scene::Wrap::Clamp => Wrap::Clamp,
                scene::Wrap::Mirror => Wrap::Mirror,
            });
            texture
        };
        self.scene.materials.iter().map(|material| material.texture.as_ref().map(sampled)).collect()
    }

    /// Each with the index of its mesh: the opaque ones in the file's order, what they emit, and then the blended from
    /// back to front.
    pub fn draws<'a>(
        &'a self,
        flags: &SceneFlags,
        textures: &'a [Option<Texture>],
        eye: DVec3,
    ) -> Vec<(usize, Draw<'a>)> {
        let nearness = |group: &Group| group.centre.map_or(f64::NEG_INFINITY, |centre| -centre.distance(eye));
        let glows = |group: &&Group| self.scene.materials[self.scene.meshes[group.mesh].material].alpha == Alpha::Glow;
        let (mut glowing, mut groups): (Vec<&Group>, Vec<&Group>) = self.groups.iter().partition(glows);
        // The formulas of `--shade` have no emission.
        glowing.retain(|_| flags.shade.is_none());
        groups.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        let (opaque, blended) = groups.split_at(groups.partition_point(|group| group.centre.is_none()));
        let solid = |&group: &&'a Group| (group.mesh, self.draw(group, flags, textures));
        let shapes = self.shapes.iter().flat_map(|shapes| shapes.draws(self.world_to_stage().as_mat4(), textures));
        let shapes = shapes.map(|mut draw| {
            draw.lighting = flags.shade.map_or(draw.lighting, lighting);
            (usize::MAX, draw)
        });
        let wires = groups.iter().filter_map(|&group| Some((group.mesh, self.wireframe(group, flags)?)));
        opaque.iter().map(solid).chain(shapes).chain(wires).chain(glowing.iter().chain(blended).map(solid)).collect()
    }

    fn wireframe<'a>(&'a self, group: &'a Group, flags: &SceneFlags) -> Option<Draw<'a>> {
        let mut draw = Draw::new(Mesh::new(&self.scene.meshes[group.mesh].positions));
        (draw.mesh.indices, draw.mesh.topology) = (self.wires.get(group.mesh)?.as_flattened().into(), Topology::Lines);
        (draw.color, draw.width) = (WIRE_COLOR, flags.line_width);
        draw.set_instances(&group.transforms);
        Some(draw)
    }

    fn world_to_stage(&self) -> DMat4 {
        DMat4::from_scale(DVec3::splat(self.scale)) * DMat4::from_translation(-self.origin)
    }

    fn draw<'a>(&'a self, group: &'a Group, flags: &SceneFlags, textures: &'a [Option<Texture>]) -> Draw<'a> {
        let mesh = &self.scene.meshes[group.mesh];
        let material = &self.scene.materials[mesh.material];
        let mut draw = Draw::new(self.prepared[group.mesh].attach(geometry(mesh)));
        draw.set_instances(&group.transforms);
        draw.front = if group.is_mirrored { Winding::Clockwise } else { Winding::CounterClockwise };
        let is_two_sided = flags.cull.map_or(material.two_sided, |cull| matches!(cull, CullFlag::None));
        draw.cull = if is_two_sided { Cull::None } else { Cull::Back };
        draw.color = material.color;
        draw.texture = textures[mesh.material].as_ref();
        let own_shade = if material.unlit { Shade::Unlit } else { Shade::Phong };
        draw.lighting = lighting(flags.shade.unwrap_or(own_shade));
        if mesh.kind != Kind::Triangles {
            draw.width = flags.line_width * if mesh.kind == Kind::Points { 2.0 } else { 1.0 };
            draw.lighting = if mesh.normals.is_empty() { Lighting::Unlit } else { draw.lighting };
        } else if flags.wireframe {
            (draw.depth_bias.slope, draw.depth_bias.constant) = (flags.line_width / 2.0 + 0.25, 2e-7);
        }
        match material.alpha {
            Alpha::Opaque => {}
            Alpha::Mask(cutoff) => draw.alpha_cutoff = Some(cutoff),
            Alpha::Blend => (draw.blend, draw.depth_write) = (Blend::Alpha, false),
            Alpha::Glow => {
                (draw.blend, draw.depth_test, draw.depth_write) = (Blend::Premultiplied, DepthTest::Equal, false);
            }
        }
        draw
    }

    fn group_instances(&self) -> Vec<Group> {
        let to_stage = self.world_to_stage();
        let centre_of = |mesh: &scene::Mesh| {
            let bounds = || Bounds::around(mesh.positions.iter().map(|point| DVec3::from_array(point.map(f64::from))));
            (self.scene.materials[mesh.material].alpha == Alpha::Blend)
                .then(|| bounds().map_or(DVec3::ZERO, Bounds::center))
        };
        let centres: Vec<Option<DVec3>> = self.scene.meshes.iter().map(centre_of).collect();
        let (mut groups, mut open) = (Vec::<Group>::new(), vec![[None::<usize>; 2]; centres.len()]);
        for instance in &self.scene.instances {
            let (mesh, is_mirrored) = (instance.mesh, instance.is_mirrored());
            let centre = centres[mesh].map(|centre| instance.transform.transform_point3(centre));
            let known = &mut open[mesh][usize::from(is_mirrored)];
            let index = known.filter(|_| centre.is_none()).unwrap_or_else(|| {
                groups.push(Group { mesh, is_mirrored, transforms: Vec::new(), centre });
                groups.len() - 1
            });
            *known = Some(index);
            groups[index].transforms.push((to_stage * instance.transform).as_mat4().to_cols_array());
        }
        groups
    }
}

fn lighting<'a>(shade: Shade) -> Lighting<'a> {
    if shade == Shade::Unlit { Lighting::Unlit } else { Lighting::Phong }
}

/// Each once.
fn edges(mesh: &scene::Mesh) -> Vec<[u32; 2]> {
    let triangles = if mesh.kind == Kind::Triangles { mesh.indices.as_chunks().0 } else { &[] };
    let mut edges: Vec<[u32; 2]> =
        triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]).map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

fn geometry(mesh: &scene::Mesh) -> Mesh<'_> {
    let mut geometry = Mesh::new(&mesh.positions);
    geometry.indices = mesh.indices[..].into();
    geometry.topology = match mesh.kind {
        Kind::Triangles => Topology::Triangles,
        Kind::Lines => Topology::Lines,
        Kind::Points => Topology::Points,
    };
    geometry.normals = (!mesh.normals.is_empty()).then(|| Stream::floats(&mesh.normals));
    geometry.colors = mesh.colors.as_deref().map(Stream::floats);
    geometry.uvs = mesh.uvs.as_deref().map(Stream::floats);
    geometry
}
