//! A frame allocates nothing. This is a binary of its own because it replaces the allocator.

#[allow(dead_code, reason = "the pipeline's tests use the rest")]
#[path = "pipeline/support/mod.rs"]
mod support;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use selvedge::{Format, Method, RefinedPixel, Renderer, Target, Texture, render};

use self::support::jobs::Backwards;
use self::support::methods::METHODS;
use self::support::random::Random;

thread_local! {
    static ALLOCATIONS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

#[allow(unsafe_code, reason = "an allocator is unsafe to implement; this one only counts, and passes each call on")]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn allocations<R>(work: impl FnOnce() -> R) -> usize {
    let before = ALLOCATIONS.get();
    std::hint::black_box(work());
    ALLOCATIONS.get() - before
}

#[test]
fn an_allocation_is_counted() {
    assert_eq!(allocations(|| vec![0u8; 9]), 1);
}

#[test]
fn no_method_allocates_in_any_workspace() {
    let mut scene = Random::new(1).medley();
    scene.frame.jobs = Some(&Backwards(3));
    let mut pixels = vec![0u32; scene.pixel_count()];
    for &method in METHODS {
        let size = scene.workspace_size(method).unwrap();
        for mut workspace in [vec![0; size.minimum], vec![0; size.recommended]] {
            let target = Target::new(scene.image(&mut pixels, Format::Rgba8Srgb));
            let frame = || render(&scene.frame_for(method), &scene.draws, target, &mut workspace).unwrap();
            assert_eq!(allocations(frame), 0, "{method:?}");
        }
    }
}

#[test]
fn refining_to_a_list_under_a_budget_allocates_nothing() {
    let mut scene = Random::new(1).medley();
    scene.frame.refinement.pixel_limit = Some(900);
    let base = scene.plane(|[x, y]| (x * y) as u8);
    let mut list = vec![RefinedPixel::default(); 900];
    let mut workspace = vec![0; scene.workspace_size(Method::default()).unwrap().recommended];
    let frame =
        || render(&scene.frame, &scene.draws, Target::refine_base_to_list(base, &mut list), &mut workspace).unwrap();
    assert_eq!(allocations(frame), 0);
}

#[test]
fn preparing_meshes_and_textures_allocates_nothing() {
    let mesh = support::shapes::torus([30, 12]);
    let [mut bytes, mut scratch] = [(); 2].map(|()| vec![0; mesh.adjacency_scratch_bytes()]);
    assert_eq!(allocations(|| mesh.build_adjacency(&mut bytes, &mut scratch).unwrap()), 0);
    assert_eq!(allocations(|| mesh.build_bounds(&mut bytes).unwrap()), 0);
    assert_eq!(allocations(|| Texture::build_mips(&mut bytes, 21, 9, Format::Rgba8Srgb).unwrap()), 0);
}

#[test]
fn a_renderer_on_one_thread_allocates_nothing_after_its_first_frame() {
    let scene = Random::new(1).medley();
    let mut renderer = Renderer::with_threads(1);
    let mut pixels = vec![0u32; scene.pixel_count()];
    let [_, second] = [(); 2].map(|()| {
        let target = Target::new(scene.image(&mut pixels, Format::Rgba8Srgb));
        allocations(|| renderer.render(&scene.frame, &scene.draws, target).unwrap())
    });
    assert_eq!(second, 0);
}
