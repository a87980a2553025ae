//! From an outline to a draw.
//!
//! Each curve gets a triangle that no other part of the outline enters. What is left of the shape is a polygon, which
//! lyon cuts into plain triangles.

mod hulls;
mod winding;

use lyon_tessellation::geom::point;
use lyon_tessellation::{BuffersBuilder, FillOptions, FillTessellator, FillVertex, VertexBuffers};
use selvedge_core::{CurveVertex, Draw, Error, ErrorKind, Mesh, Shape, Stream, VertexFormat};

use self::hulls::{Piece, Point, Segment, doubled_area, separate};
use self::winding::Windings;
use crate::PreparedMesh;

/// Which parts of a [`Path`] are inside.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FillRule {
    /// As in fonts: a hole runs the other way round.
    #[default]
    NonZero,
    /// Every outline that is crossed turns inside to outside.
    EvenOdd,
}

/// Closed outlines of lines and Bézier curves. They may cross.
#[derive(Clone, Default)]
pub struct Path {
    contours: Vec<Vec<Segment>>,
    pen: Point,
}

impl std::fmt::Debug for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("Path").field("contours", &self.contours.len()).finish_non_exhaustive()
    }
}

impl Path {
    /// With no outline, and its pen at the origin.
    pub fn new() -> Self {
        Self::default()
    }

    /// Starts another outline. Each is closed with a straight line.
    pub fn move_to(&mut self, to: Point) -> &mut Self {
        self.contours.push(Vec::new());
        self.pen = to;
        self
    }

    /// Adds a straight line.
    pub fn line_to(&mut self, to: Point) -> &mut Self {
        self.add(Segment::Line([self.pen, to]), to)
    }

    /// Adds a quadratic curve.
    pub fn quadratic_to(&mut self, control: Point, to: Point) -> &mut Self {
        self.add(Segment::Quadratic([self.pen, control, to]), to)
    }

    /// Adds a cubic curve.
    pub fn cubic_to(&mut self, first: Point, second: Point, to: Point) -> &mut Self {
        self.add(Segment::Cubic([self.pen, first, second, to]), to)
    }

    /// The triangles that fill it, in the plane z = 0. Fails if a coordinate is not finite, or beyond 1e15.
    pub fn fill(&self, rule: FillRule) -> Result<FilledPath, Error> {
        selvedge_core::with_default_float_state(|| self.triangulate(rule))
    }

    fn triangulate(&self, rule: FillRule) -> Result<FilledPath, Error> {
        let coordinates = self.contours.iter().flatten().flat_map(|segment| segment.points().as_flattened());
        if !coordinates.clone().all(|value| value.abs() <= 1e15) {
            return Err(ErrorKind::InvalidNumber.into());
        }
        let contours = separate(&self.contours);
        let windings = Windings::new(contours.iter().flatten().map(Piece::chord).collect());
        let is_inside = |winding: i32| if rule == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 };

        let mut polygon = lyon_tessellation::path::Path::builder();
        let mut curves = Vec::new();
        for contour in &contours {
            polygon.begin(contour[0].chord()[0].into());
            for piece in contour {
                if let Piece::Curve(curve) = piece {
                    let corners = piece.corners();
                    let outside =
                        windings.at([0, 1].map(|axis| corners.iter().map(|corner| corner[axis]).sum::<f64>() / 3.0));
                    match [outside + doubled_area(corners).signum() as i32, outside].map(is_inside) {
                        [true, false] => curves.push(curve.convex),
                        [false, true] => {
                            curves.push(curve.concave);
                            polygon.line_to(point(curve.concave[1].position[0], curve.concave[1].position[1]));
                        }
                        _ => {}
                    }
                }
                polygon.line_to(piece.chord()[1].into());
            }
            polygon.close();
        }
        let extent = coordinates.fold(1e-20, |extent: f32, value| extent.max(value.abs()));
        FilledPath::new(tessellate(&polygon.build(), rule, extent)?, &curves)
    }

    fn add(&mut self, segment: Segment, to: Point) -> &mut Self {
        match self.contours.last_mut() {
            Some(contour) => contour.push(segment),
            None => self.contours.push(vec![segment]),
        }
        self.pen = to;
        self
    }
}

fn tessellate(
    polygon: &lyon_tessellation::path::Path,
    rule: FillRule,
    extent: f32,
) -> Result<VertexBuffers<CurveVertex, u32>, Error> {
    let options = if rule == FillRule::EvenOdd { FillOptions::even_odd() } else { FillOptions::non_zero() };
    let solid =
        |vertex: FillVertex| CurveVertex { position: [vertex.position().x, vertex.position().y, 0.0], curve: [0.0; 4] };
    let mut buffers = VertexBuffers::new();
    FillTessellator::new()
        .tessellate_path(
            polygon,
            &options.with_tolerance(extent * f32::EPSILON),
            &mut BuffersBuilder::new(&mut buffers, solid),
        )
        .map_err(|_| ErrorKind::InvalidNumber)?;
    Ok(buffers)
}

/// A [`Path`] as triangles, which stay smooth at any scale. Seen from +z with y up, they face the viewer.
#[derive(Clone)]
pub struct FilledPath {
    vertices: Vec<CurveVertex>,
    indices: Vec<u32>,
    prepared: PreparedMesh,
}

impl std::fmt::Debug for FilledPath {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_struct("FilledPath").field("triangles", &(self.indices.len() / 3)).finish_non_exhaustive()
    }
}

impl FilledPath {
    fn new(
        VertexBuffers { mut vertices, mut indices }: VertexBuffers<CurveVertex, u32>,
        curves: &[[CurveVertex; 3]],
    ) -> Result<Self, Error> {
        indices.extend((vertices.len() as u32..).take(3 * curves.len()));
        vertices.extend(curves.as_flattened());
        for triangle in indices.as_chunks_mut::<3>().0 {
            let corner = |index: u32| [0, 1].map(|axis| f64::from(vertices[index as usize].position[axis]));
            if doubled_area(triangle.map(corner)) < 0.0 {
                triangle.swap(1, 2);
            }
        }
        Ok(Self { prepared: PreparedMesh::new(&mesh(&vertices, &indices))?, vertices, indices })
    }

    /// An opaque, white, unlit draw of it. Its uvs are the path's own coordinates.
    pub fn draw(&self) -> Draw<'_> {
        let mut draw = Draw::new(self.prepared.attach(mesh(&self.vertices, &self.indices)));
        draw.shape =
            Shape::Curves(stream(&self.vertices, std::mem::offset_of!(CurveVertex, curve), VertexFormat::Float4));
        draw
    }

    /// To keep, or to hand to C or to firmware.
    pub fn vertices(&self) -> &[CurveVertex] {
        &self.vertices
    }

    /// Three for each triangle.
    pub fn indices(&self) -> &[u32] {
        &self.indices
    }
}

fn mesh<'a>(vertices: &'a [CurveVertex], indices: &'a [u32]) -> Mesh<'a> {
    const UP: &[u8] = &[0, 0, 127, 0];
    let mut mesh = Mesh::from_stream(stream(vertices, 0, VertexFormat::Float3), vertices.len());
    mesh.uvs = Some(stream(vertices, 0, VertexFormat::Float2));
    mesh.normals = Some(Stream::new(UP, 0, VertexFormat::Snorm8x4));
    mesh.indices = indices.into();
    mesh
}

fn stream(vertices: &[CurveVertex], offset: usize, format: VertexFormat) -> Stream<'_> {
    Stream::new(bytemuck::cast_slice(vertices).get(offset..).unwrap_or_default(), size_of::<CurveVertex>(), format)
}
