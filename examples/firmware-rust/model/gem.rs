// Written by `selvedge bake`. Call `look` on a frame, and draw `draws`.

use selvedge_core::*;

static VERTICES_0: [u8; 288] = [
    0,0,255,127,0,0,255,127,76,69,180,0,102,102,92,15,0,0,255,127,76,69,180,0,0,0,92,15,
    154,153,255,127,76,69,180,0,0,0,255,127,0,0,255,127,180,69,180,0,0,0,92,15,154,153,255,127,
    180,69,180,0,154,153,92,15,0,0,255,127,180,69,180,0,0,0,255,127,0,0,255,127,180,69,76,0,
    154,153,92,15,0,0,255,127,180,69,76,0,0,0,92,15,102,102,255,127,180,69,76,0,0,0,255,127,
    0,0,255,127,76,69,76,0,0,0,92,15,102,102,255,127,76,69,76,0,102,102,92,15,0,0,255,127,
    76,69,76,0,0,0,1,128,0,0,255,127,80,199,176,0,0,0,92,15,154,153,255,127,80,199,176,0,
    102,102,92,15,0,0,255,127,80,199,176,0,0,0,1,128,0,0,255,127,176,199,176,0,154,153,92,15,
    0,0,255,127,176,199,176,0,0,0,92,15,154,153,255,127,176,199,176,0,0,0,1,128,0,0,255,127,
    176,199,80,0,0,0,92,15,102,102,255,127,176,199,80,0,154,153,92,15,0,0,255,127,176,199,80,0,
    0,0,1,128,0,0,255,127,80,199,80,0,102,102,92,15,0,0,255,127,80,199,80,0,0,0,92,15,
    102,102,255,127,80,199,80,0,
];
static INDICES_0: [u8; 48] = [
    0,0,1,0,2,0,3,0,4,0,5,0,6,0,7,0,8,0,9,0,10,0,11,0,12,0,13,0,
    14,0,15,0,16,0,17,0,18,0,19,0,20,0,21,0,22,0,23,0,
];
static ADJACENCY_0: [u8; 96] = [
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,255,
    255,255,255,255,255,255,255,255,255,255,255,255,
];
static BOUNDS_0: [u8; 24] = [
    154,205,76,191,0,0,128,191,154,205,76,191,154,205,76,63,0,0,128,63,154,205,76,63,
];
static VERTICES_1: [u8; 80] = [
    1,128,0,0,255,127,255,127,0,127,0,0,0,0,0,0,0,0,128,63,255,127,0,0,255,127,255,127,
    0,127,0,0,0,0,192,64,0,0,128,63,255,127,0,0,1,128,255,127,0,127,0,0,0,0,192,64,
    0,0,160,192,1,128,0,0,1,128,255,127,0,127,0,0,0,0,0,0,0,0,160,192,
];
static INDICES_1: [u8; 12] = [
    0,0,1,0,2,0,0,0,2,0,3,0,
];
static ADJACENCY_1: [u8; 24] = [
    255,255,255,255,255,255,255,255,3,0,0,0,1,0,0,0,255,255,255,255,255,255,255,255,
];
static BOUNDS_1: [u8; 24] = [
    0,0,128,191,0,0,0,0,0,0,128,191,0,0,128,63,0,0,0,0,0,0,128,63,
];
static TEXELS_0: [u8; 85] = [
    0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,
    2,2,2,2,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,2,2,2,2,0,0,0,0,
    2,2,2,2,0,0,0,0,0,0,2,2,0,0,2,2,2,2,0,0,2,2,0,0,0,2,2,0,
    1,
];
static PALETTE_0: [u8; 6] = [
    107,75,116,173,217,222,
];

static TEXTURE_0: Texture = {
    let mut texture = Texture::new(Image::new(&TEXELS_0, 8, 8, Format::Grey8));
    texture.levels = 4;
    texture.wrap = [Wrap::Repeat, Wrap::Repeat];
    texture.magnify = Filter::Linear;
    texture.minify = Filter::Linear;
    texture.mip = Filter::Linear;
    texture.palette = Some(Image::new(&PALETTE_0, 3, 1, Format::Rgb565Le));
    texture
};

pub fn draws() -> [Draw<'static>; 2] {
    [
        {
            let mut draw = Draw::new(Mesh::from_stream(Stream::new(&VERTICES_0[0..], 12, VertexFormat::Snorm16x4), 24));
            draw.mesh.normals = Some(Stream::new(&VERTICES_0[8..], 12, VertexFormat::Snorm8x4));
            draw.mesh.indices = Indices::U16(&INDICES_0);
            draw.mesh.adjacency = Some(&ADJACENCY_0);
            draw.mesh.bounds = Some(&BOUNDS_0);
            draw.transform = [0.078125, 0.0, 0.0, 0.0, 0.0, 0.078125, 0.0, 0.0, 0.0, 0.0, 0.078125, 0.0, 0.0, 0.028125001, 0.0, 1.0];
            draw.color = [0.8, 0.1, 0.15, 1.0];
            draw.cull = Cull::Back;
            draw.front = Winding::CounterClockwise;
            draw.lighting = Lighting::PerVertex;
            draw
        },
        {
            let mut draw = Draw::new(Mesh::from_stream(Stream::new(&VERTICES_1[0..], 20, VertexFormat::Snorm16x4), 4));
            draw.mesh.normals = Some(Stream::new(&VERTICES_1[8..], 20, VertexFormat::Snorm8x4));
            draw.mesh.uvs = Some(Stream::new(&VERTICES_1[12..], 20, VertexFormat::Float2));
            draw.mesh.indices = Indices::U16(&INDICES_1);
            draw.mesh.adjacency = Some(&ADJACENCY_1);
            draw.mesh.bounds = Some(&BOUNDS_1);
            draw.transform = [0.375, 0.0, 0.0, 0.0, 0.0, 0.375, 0.0, 0.0, 0.0, 0.0, 0.375, 0.0, 0.0, 0.0, 0.0, 1.0];
            draw.color = [1.0, 1.0, 1.0, 1.0];
            draw.cull = Cull::Back;
            draw.front = Winding::CounterClockwise;
            draw.lighting = Lighting::PerVertex;
            draw.texture = Some(&TEXTURE_0);
            draw
        },
    ]
}

static LIGHTS: [Light; 1] = [
    {
        let mut light = Light::point([1.0, 2.0, 1.0], 0.0);
        light.diffuse = [0.8, 0.8, 0.8];
        light.specular = [0.25, 0.25, 0.25];
        light
    },
];

/// Gives a frame the camera, the lights and the background that the model was baked with.
pub fn look(frame: &mut Frame) {
    frame.view_projection = [1.6642593, -0.24155559, 0.00976924, -0.38100037, 0.0, 2.3350375, 0.0065128272, -0.25400025, -0.713254, -0.5636297, 0.022794895, -0.8890009, -0.0, -0.0875639, 0.02549775, 0.25558776];
    frame.eye = [0.09375, 0.1, 0.21875];
    frame.background = Background::Color([0.27467734, 0.38642946, 0.55201143, 1.0]);
    frame.depth_range = DepthRange::ZeroToOne;
    frame.reversed_z = true;
    frame.lights.ambient = [0.2, 0.2, 0.2];
    frame.lights.shininess = 32;
    frame.lights.sources = &LIGHTS;
}
