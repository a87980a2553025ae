//! Holds for any set of this crate's features. It is also run with one method, and compiled with no feature.

use selvedge::{ErrorKind, Frame, Method, WorkspaceSize};

/// A program that names no method has them all, as it had in the first release.
const HAS_ALL: bool = cfg!(any(feature = "all-methods", not(feature = "no-default-methods")));

#[cfg(not(feature = "no-default-methods"))]
const _: Option<(selvedge::AggregateBuffer, selvedge::SurfaceBuffer, selvedge::TgaaBuffer)> = None;

#[test]
fn a_method_is_built_if_it_is_named_or_if_none_is() {
    let methods = [
        (Method::None, true),
        (Method::Msaa(4), cfg!(feature = "msaa")),
        (Method::Adaptive(4), cfg!(any(feature = "adaptive", feature = "gpu"))),
        (Method::Surfaces(4), cfg!(feature = "surfaces")),
        (Method::Tgaa(4), cfg!(feature = "tgaa")),
        (Method::Aggregate, cfg!(feature = "aggregate")),
        (Method::Fine, cfg!(feature = "fine")),
    ];
    for (method, is_named) in methods {
        let refusal = WorkspaceSize::new(&Frame::default().with_method(method), [8, 8], 1).err();
        assert_eq!(
            refusal.map(|error| error.kind),
            (!is_named && !HAS_ALL).then_some(ErrorKind::MethodNotBuilt),
            "{method:?}"
        );
    }
}
