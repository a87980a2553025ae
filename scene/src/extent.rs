//! How far a model reaches in any direction, by the vertices that are drawn.

use glam::{DMat3, DVec3, Vec3};

use crate::bounds::Bounds;
use crate::cloud;
use crate::model::{Kind, Mesh, Model};

/// The vertices of one mesh that a camera should frame: those that are drawn and finite, and not a cloud's strays.
pub(crate) struct Extent {
    /// `None` if they are all of the mesh's.
    chosen: Option<Vec<[f32; 3]>>,
    pub bounds: Option<Bounds>,
    /// The box around the strays, if there are any.
    strays: Option<Bounds>,
    /// Between the points of a cloud. 0 for any other mesh.
    pub spacing: f32,
}

impl Extent {
    pub fn new(mesh: &Mesh) -> Self {
        let mut is_drawn = vec![false; mesh.positions.len()];
        mesh.indices.iter().for_each(|&index| is_drawn[index as usize] = true);
        let drawn =
            mesh.positions.iter().zip(is_drawn).filter(|(at, is_drawn)| *is_drawn && Vec3::from(**at).is_finite());
        let is_whole = drawn.clone().count() == mesh.positions.len();
        let mut chosen: Option<Vec<[f32; 3]>> = (!is_whole).then(|| drawn.map(|(at, _)| *at).collect());
        let mut strays = None;
        let mut spacing = 0.0;
        if mesh.kind == Kind::Points {
            let points = chosen.as_deref().unwrap_or(&mesh.positions);
            spacing = cloud::spacing(points);
            if let Some((centre, radius)) = cloud::body(points) {
                let is_stray = |point: &&[f32; 3]| centre.distance(Vec3::from(**point)) > radius;
                strays = Bounds::around(points.iter().filter(is_stray).map(widened));
                if strays.is_some() {
                    chosen = Some(points.iter().filter(|point| !is_stray(point)).copied().collect());
                }
            }
        }
        let bounds = Bounds::around(chosen.as_deref().unwrap_or(&mesh.positions).iter().map(widened));
        Self { chosen, bounds, strays, spacing }
    }

    pub fn points<'a>(&'a self, mesh: &'a Mesh) -> &'a [[f32; 3]] {
        self.chosen.as_deref().unwrap_or(&mesh.positions)
    }
}

fn widened(point: &[f32; 3]) -> DVec3 {
    Vec3::from(*point).as_dvec3()
}

/// The greatest `(vertex - origin) · direction` in the world, if anything is drawn. `extents` has one for each mesh.
pub(crate) fn reach(model: &Model, extents: &[Extent], origin: DVec3, direction: DVec3) -> Option<f64> {
    let mut greatest = f64::NEG_INFINITY;
    for instance in &model.instances {
        let extent = &extents[instance.mesh];
        let Some(bounds) = extent.bounds else { continue };
        let in_mesh = DMat3::from_mat4(instance.transform).transpose() * direction;
        let offset = (instance.transform.w_axis.truncate() - origin).dot(direction);
        let of_box = offset + DVec3::select(in_mesh.cmplt(DVec3::ZERO), bounds.min, bounds.max).dot(in_mesh);
        if !of_box.is_finite() || of_box <= greatest {
            continue;
        }
        let is_along_an_axis = in_mesh.cmpne(DVec3::ZERO).bitmask().count_ones() <= 1;
        let along = extent.points(&model.meshes[instance.mesh]).iter().map(|point| widened(point).dot(in_mesh));
        let of_vertices = if is_along_an_axis { of_box } else { offset + along.fold(f64::NEG_INFINITY, f64::max) };
        greatest = greatest.max(of_vertices);
    }
    greatest.is_finite().then_some(greatest)
}

/// The tightest box in the world around what is to be framed.
pub(crate) fn bounds(model: &Model, extents: &[Extent]) -> Option<Bounds> {
    let corner = |sign: f64| {
        let [x, y, z] = DVec3::AXES.map(|axis| reach(model, extents, DVec3::ZERO, sign * axis));
        Some(sign * DVec3::new(x?, y?, z?))
    };
    Some(Bounds { min: corner(-1.0)?, max: corner(1.0)? })
}

/// `bounds`, grown to take the strays in.
pub(crate) fn with_strays(bounds: Bounds, model: &Model, extents: &[Extent]) -> Bounds {
    let strays = model.instances.iter().filter_map(|it| extents[it.mesh].strays?.transformed(it.transform));
    strays.fold(bounds, Bounds::union)
}
