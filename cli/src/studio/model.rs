//! A scene with what is prepared once for it, and its draws.

use anyhow::Result;
use glam::{DMat4, DVec3};
use selvedge::{
    Blend, Cull, Draw, Filter, Format, Lighting, Matrix, Mesh, MipChain, PreparedMesh, Stream, Texture, Winding, Wrap,
};

use crate::demos;
use crate::flags::{CullFlag, SceneFlags, Shade};
use crate::load::{self, LoadOptions};
use crate::scene::{self, Alpha, Bounds, Kind, Scene};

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
        match flags.input.to_str().and_then(|input| input.strip_prefix("demo:")) {
            Some(name) => Ok(Self { is_demo: true, ..Self::new(demos::open(name)?)? }),
            None => Self::new(load::open(&flags.input, &LoadOptions { scene: flags.scene.clone() })?),
        }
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
        let mut model = Self { scene, is_demo: false, bounds, origin, scale, prepared, images, groups: Vec::new() };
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

    /// Each with the index of its mesh: the opaque ones in the file's order, then the blended from back to front.
    pub fn draws<'a>(
        &'a self,
        flags: &SceneFlags,
        textures: &'a [Option<Texture>],
        eye: DVec3,
    ) -> Vec<(usize, Draw<'a>)> {
        let nearness = |group: &Group| group.centre.map_or(f64::NEG_INFINITY, |centre| -centre.distance(eye));
        let mut groups: Vec<&Group> = self.groups.iter().collect();
        groups.sort_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        groups.into_iter().map(|group| (group.mesh, self.draw(group, flags, textures))).collect()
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
        let is_unlit = flags.shade.map_or(material.unlit, |shade| shade == Shade::Unlit);
        draw.lighting = if is_unlit { Lighting::Unlit } else { Lighting::Phong };
        match material.alpha {
            Alpha::Opaque => {}
            Alpha::Mask(cutoff) => draw.alpha_cutoff = Some(cutoff),
            Alpha::Blend => (draw.blend, draw.depth_write) = (Blend::Alpha, false),
        }
        draw
    }

    fn group_instances(&self) -> Vec<Group> {
        let to_stage = DMat4::from_scale(DVec3::splat(self.scale)) * DMat4::from_translation(-self.origin);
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

fn geometry(mesh: &scene::Mesh) -> Mesh<'_> {
    let mut geometry = Mesh::new(&mesh.positions);
    geometry.indices = if mesh.kind == Kind::Triangles { &mesh.indices[..] } else { &[] }.into();
    geometry.normals = (!mesh.normals.is_empty()).then(|| Stream::floats(&mesh.normals));
    geometry.colors = mesh.colors.as_deref().map(Stream::floats);
    geometry.uvs = mesh.uvs.as_deref().map(Stream::floats);
    geometry
}
