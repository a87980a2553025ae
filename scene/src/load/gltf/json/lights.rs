//! KHR_lights_punctual.

use serde::Deserialize;

#[derive(Deserialize, Default)]
pub struct RootExtensions {
    /// Each light is parsed apart, so that a fault in one does not stop the picture.
    #[serde(rename = "KHR_lights_punctual", default)]
    pub punctual: serde_json::Value,
}

#[derive(Deserialize)]
pub struct Light {
    #[serde(rename = "type")]
    pub kind: String,
    pub color: Option<[f64; 3]>,
    pub intensity: Option<f64>,
    pub range: Option<f64>,
    #[serde(default)]
    pub spot: Spot,
}

#[derive(Deserialize, Default)]
#[serde(default, rename_all = "camelCase")]
pub struct Spot {
    pub inner_cone_angle: f64,
    pub outer_cone_angle: Option<f64>,
}

#[derive(Deserialize, Clone, Copy)]
pub struct LightUse {
    pub light: Option<usize>,
}
